"""The daemon as its clients see it: state, stream, settings and signals."""
import json
import os
import re
import select
import signal
import socket
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import dbus
import numpy as np
import pytest

from conftest import NAME, PATH, Daemon
from support import BUILD, LEADS, ROOT, data, ecgctl, parse_csv, wait_for, write_wfdb


def events_of(daemon, path, *arguments):
    daemon.ctl("stream", *arguments, "--events", path)
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_simulator_gives_twelve_consistent_leads(daemon):
    names, time_s, mv = parse_csv(daemon.ctl("stream", "--seconds", 3).stdout)
    assert names == LEADS and len(time_s) == 3000
    np.testing.assert_allclose(np.diff(time_s), 0.001, atol=2e-6)
    np.testing.assert_allclose(mv[:, 2], mv[:, 1] - mv[:, 0], atol=1e-3)
    assert 0.8 < np.ptp(mv[:, 1]) < 3
    status = wait_for(lambda: (s := daemon.status())["heart_rate_bpm"] and s, "a heart rate")
    assert 50 < status["heart_rate_bpm"] < 100
    assert not status["cannot_analyse"] and status["lead_quality"]["II"] > 50
    assert wait_for(lambda: daemon.status()["signal_quality"], "a quality") > 50
    assert (status["state"], status["origin"]) == ("running", "simulated")
    assert (status["input_rate_hz"], status["output_rate_hz"]) == (8000, 1000)
    assert status["electrodes"]["C1"] == "on"


@pytest.mark.parametrize("record", ["statements/00001_hr.hea", "beats/102.hea", 8000])
def test_stream_of_a_replay_equals_process(start_daemon, tmp_path, record):
    if record == 8000:
        noise = np.cumsum(np.random.default_rng(2).normal(0, 3, (20 * 8000, 3)), 0)
        file = write_wfdb(tmp_path / "walk.hea", noise + 250e3, 8000, ["I", "II", "V1"])
    else:
        file = data(record)
    names, time_s, mv = parse_csv(ecgctl("process", file).stdout)
    daemon = start_daemon(f"replay:{file}")
    live = parse_csv(daemon.ctl("stream", "--back", 16, "--seconds", 4).stdout)
    assert live[0] == names and daemon.status()["origin"] == "replayed"
    np.testing.assert_allclose(live[1], time_s[:len(live[1])], atol=2e-6)
    np.testing.assert_allclose(live[2], mv[:len(live[1])], atol=1.5e-4)


def test_replay_loops(start_daemon, tmp_path):
    wave = 500 * np.sin(np.arange(250) * 2 * np.pi / 250)[:, None]
    daemon = start_daemon(f"replay:{write_wfdb(tmp_path / 'w.hea', wave, 500, ['II'])}")
    _, time_s, mv = parse_csv(daemon.ctl("stream", "--seconds", 2, "--unfiltered").stdout)
    np.testing.assert_allclose(mv[:, 0], 0.5 * np.sin(time_s * 4 * np.pi), atol=1e-3)


def test_replay_gives_the_stored_pulses_and_marks_on_every_pass(start_daemon, tmp_path):
    daemon = start_daemon("simulator:paced")
    daemon.wait_seconds(0.1)
    record = int(daemon.ctl("record", "--no-wait", "rhythm", 4).stdout)
    daemon.ctl("mark")
    file = tmp_path / "paced.hea"
    wait_for(lambda: daemon.ctl("fetch", record, file, status=None).returncode == 0, "the record")
    daemon.stop()
    ecgctl("process", file, "--events", tmp_path / "once")
    once = [json.loads(line) for line in (tmp_path / "once").read_text().splitlines()]

    daemon = start_daemon(f"replay:{file}")
    live = events_of(daemon, tmp_path / "live", "--back", 16, "--seconds", 9)
    for kind in ("pace", "mark"):
        times = [event["time_s"] for event in once if event["type"] == kind]
        assert times
        np.testing.assert_allclose(
            [event["time_s"] for event in live if event["type"] == kind and event["time_s"] < 8],
            times + [time_s + 4 for time_s in times], atol=1e-4)


def test_settings_change_without_a_gap_and_survive_a_kill(daemon):
    daemon.ctl("set", "lowpass", "35", "mains=50", "pause", "2500")
    assert daemon.busctl("set-property", NAME, "Highpass", "s", "drift").returncode == 0
    daemon.ctl("set", "labels", "aha")
    _, time_s, mv = parse_csv(daemon.ctl("stream", "--back", 5, "--seconds", 5).stdout)
    assert len(time_s) == 5000 and not np.isnan(mv).any()
    before = daemon.status()
    assert not before["diagnostic"] and "35 Hz" in before["filter_notice"]
    daemon.kill()
    after = daemon.start().status()["settings"]
    assert after == before["settings"]
    assert (after["lowpass"], after["highpass"], after["pause"]) == ("35", "drift", 2500)


def test_lead_systems_and_rates(start_daemon):
    daemon = start_daemon(config="[leads]\nCM5 = C5 - R\nii = II\n")
    for system, rate, expected in (("frank", 500, list("XYZ")), ("nehb", 125, list("DAJ")),
                                   ("custom", 250, ["CM5", "II"])):
        daemon.ctl("set", "leads", system, "output-rate", rate)
        wait_for(lambda: daemon.status()["leads"] == expected, system)
        names, time_s, _ = parse_csv(daemon.ctl("stream", "--seconds", 0.4).stdout)
        assert names == expected
        np.testing.assert_allclose(np.diff(time_s)[-10:], 1 / rate, atol=2e-6)


def test_refusals_have_names_and_change_nothing(daemon):
    ecg = dbus.Interface(dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
                         .get_object(NAME, PATH), NAME)
    before = daemon.status()["settings"]
    daemon.ctl("stop")
    for call, name, words in (
            (lambda: ecg.Configure({"mains": "50", "lowpass": "40"}), "InvalidArgument", "40"),
            (lambda: ecg.Configure({"leads": "custom"}), "InvalidArgument", "lead"),
            (lambda: ecg.Configure({"colour": "red"}), "InvalidArgument", "colour"),
            (lambda: ecg.SetScenario("dancing"), "InvalidArgument", "sinus"),
            (lambda: ecg.Calibrate(10**6), "InvalidArgument", "600"),
            (ecg.Settle, "NoSignal", "stopped")):
        with pytest.raises(dbus.DBusException, match=words) as refusal:
            call()
        assert refusal.value.get_dbus_name() == f"{NAME}.Error.{name}"
    assert daemon.status()["settings"] == before


def test_stop_leaves_nothing_stale_and_start_marks_the_gap(daemon, tmp_path):
    wait_for(lambda: daemon.status()["heart_rate_bpm"], "a heart rate")
    daemon.ctl("stop")
    status = daemon.status()
    assert status["state"] == "stopped" and status["heart_rate_bpm"] is None
    assert status["cannot_analyse"] == "no_signal" and status["signal_quality"] is None
    assert set(status["electrodes"].values()) == {"unknown"} and status["st_uv"] == {}
    assert "acquisition is stopped" in daemon.ctl("stream", "--seconds", 1, status=1).stderr
    daemon.ctl("start")
    events = events_of(daemon, tmp_path / "events", "--back", 16, "--seconds", 16)
    gaps = [event for event in events if event["type"] == "gap"]
    assert len(gaps) == 1 and daemon.status()["counters"]["gaps"] == 1
    _, time_s, _ = parse_csv(daemon.ctl("stream", "--back", 60, "--seconds", 16).stdout)
    assert np.diff(time_s).max() > 5


def test_settings_changed_while_stopped_leave_no_old_format(daemon):
    daemon.ctl("stop")
    daemon.ctl("set", "leads", "frank", "output-rate", 125)
    status = daemon.status()
    assert (status["leads"], status["output_rate_hz"], status["diagnostic"]) == ([], None, False)


def test_calibrator_is_one_millivolt_and_ends_by_itself(daemon):
    daemon.ctl("calibrate", 60)
    wait_for(lambda: set(daemon.status()["lead_states"].values()) == {"calibration"}, "it")
    _, _, mv = parse_csv(daemon.ctl("stream", "--seconds", 2, "--unfiltered").stdout)
    low, high = np.percentile(mv, (15, 85), axis=0)
    np.testing.assert_allclose(high - low, 1, rtol=0.05)
    daemon.ctl("calibrate", 1)
    wait_for(lambda: not daemon.status()["calibrating"], "the calibrator to end")


def test_self_test_at_power_on_and_on_request(start_daemon):
    daemon = start_daemon(config="[source]\nself-test = always\n")
    wait_for(lambda: daemon.status()["self_test"] == "passed", "the self-test")
    results = daemon.json("self-test")
    assert results["passed"] and abs(results["channel8"]["gain_error_percent"]) < 5


def test_lead_off_reaches_properties_and_stream(daemon):
    daemon.ctl("scenario", "lead-off")
    status = wait_for(lambda: "off" in (s := daemon.status())["electrodes"].values() and s, "off")
    assert "lead_off" in status["lead_states"].values()
    assert "ok" in status["lead_states"].values()
    _, _, mv = parse_csv(daemon.ctl("stream", "--back", 2, "--seconds", 2).stdout)
    assert np.isnan(mv).any() and not np.isnan(mv).all()


def test_a_loose_right_leg_is_named_alone(daemon):
    wait_for(lambda: set(daemon.status()["electrodes"].values()) == {"on"}, "contact")
    daemon.ctl("scenario", "right-leg-off")
    status = wait_for(lambda: "off" in (s := daemon.status())["electrodes"].values()
                      and set(s["lead_states"].values()) == {"lead_off"} and s, "off")
    assert status["electrodes"].pop("N") == "off"
    assert set(status["electrodes"].values()) == {"unknown"}


def test_signals(daemon, watch_signals):
    seen = watch_signals(daemon)
    daemon.ctl("set", "mains", 60)
    wait_for(lambda: any(s["member"] == "PropertiesChanged"
                         and s["payload"]["data"][1].get("Mains", {}).get("data") == "60"
                         for s in seen()), "the change signal")
    beats = wait_for(lambda: [s["payload"]["data"] for s in seen() if s["member"] == "Beat"][2:],
                     "beats")
    assert beats[0][1] == "N" and 600 < beats[0][2] < 1200


def test_a_change_is_signalled_before_its_call_is_answered(daemon, tmp_path):
    with open(tmp_path / "traffic", "wb") as output, subprocess.Popen(
            ["busctl", "--user", "monitor", "--json=short"], env=daemon.env, stdout=output,
            stderr=subprocess.DEVNULL) as monitor:
        def traffic():
            return [json.loads(line)
                    for line in (tmp_path / "traffic").read_text().split("\n")[:-1]]
        try:
            daemon.wait_seconds(0.1)
            wait_for(traffic, "the monitor")
            for changed, method, *arguments in (
                    ("Mains", "Configure", NAME, "a{ss}", "1", "mains", "60"),
                    ("Capturing", "Take", f"{NAME}.Records", "su", "rhythm", "60"),
                    ("State", "Stop", NAME)):
                assert daemon.busctl("call", arguments[0], method, *arguments[1:]).returncode == 0

                def until_the_answer():
                    seen = traffic()
                    return next((seen[i:j] for i, call in enumerate(seen)
                                 if call.get("member") == method for j, reply in enumerate(seen)
                                 if (reply.get("reply_cookie"), reply.get("destination"))
                                 == (call["cookie"], call["sender"])), None)
                assert any(s.get("member") == "PropertiesChanged"
                           and changed in s["payload"]["data"][1]
                           for s in wait_for(until_the_answer, "the answer"))
        finally:
            monitor.terminate()


def members(xml):
    return {(interface.get("name"), member.tag, tuple(sorted(member.attrib.items())),
             tuple(tuple(sorted(arg.attrib.items())) for arg in member.findall("arg")))
            for interface in ElementTree.fromstring(xml) if NAME in interface.get("name")
            for member in interface}


def test_the_interface_is_the_documented_xml(daemon):
    live = members(daemon.busctl("introspect", "--xml-interface").stdout)
    assert live == members((ROOT / "daemon/data/org.ecgd.Ecg1.xml").read_text())
    assert members((ROOT / "tests/surface/org.ecgd.Ecg1.xml").read_text()) <= live
    manual = (ROOT / "docs/dbus.md").read_text()
    assert not [name for member in live
                if not re.search(f"`{(name := dict(member[2])['name'])}\\b", manual)]


def test_no_capability_is_left_and_only_acquisition_is_real_time(daemon):
    if "libtsan" in Path(f"/proc/{daemon.process.pid}/maps").read_text():
        pytest.skip("ThreadSanitizer adds a thread of its own")
    for task in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        status = dict(line.split(":\t") for line in (task / "status").read_text().splitlines())
        assert int(status["CapEff"], 16) == int(status["CapPrm"], 16) == 0
        real_time = os.sched_getscheduler(int(task.name)) == os.SCHED_FIFO
        assert real_time == (status["Name"] == "acquisition" and daemon.status()["real_time"])


def test_without_privileges_it_says_so_once_and_runs(start_daemon):
    drop = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
    daemon = start_daemon(wrapper=["prlimit", "--rtprio=0", "--memlock=65536", *drop])
    daemon.ctl("stream", "--seconds", 1)
    assert daemon.log().count("without real-time priority") == 1
    assert not daemon.status()["real_time"]


def test_acquisition_outlives_the_bus(bus, daemon):
    example = subprocess.Popen([BUILD / "bin/ecgctl", "--bus", "user", "stream", "--seconds", "4"],
                               env=daemon.env, stdout=subprocess.PIPE, text=True)
    header = example.stdout.readline()
    bus.stop()
    _, time_s, mv = parse_csv(header + example.stdout.read())
    assert example.wait() == 0 and len(time_s) == 4000 and not np.isnan(mv).any()
    bus.start()
    wait_for(lambda: daemon.ctl("status", status=None).returncode == 0, "the daemon")
    assert daemon.status()["counters"]["gaps"] == 0


def test_a_suspended_daemon_reports_what_it_lost(daemon):
    daemon.wait_seconds(0.5)
    daemon.process.send_signal(signal.SIGSTOP)
    with pytest.raises(subprocess.TimeoutExpired):
        daemon.process.wait(3)
    daemon.process.send_signal(signal.SIGCONT)
    lost = wait_for(lambda: daemon.status()["counters"]["samples_lost"], "the loss")
    assert lost > 2.9 * 8000


def test_readiness_and_watchdog(start_daemon, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(60)
        daemon = start_daemon(env={"NOTIFY_SOCKET": str(tmp_path / "notify"),
                                   "WATCHDOG_USEC": "1000000"})
        for command, awaited in (("status", b"READY=1"), ("status", b"WATCHDOG=1"),
                                 ("stop", b"STATUS=stopped"), ("status", b"WATCHDOG=1")):
            daemon.ctl(command)
            wait_for(lambda: manager.recv(4096) == awaited, awaited)


def test_a_bus_that_does_not_answer_does_not_starve_the_watchdog(bus, start_daemon, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        daemon = start_daemon(env={"NOTIFY_SOCKET": str(tmp_path / "notify"),
                                   "WATCHDOG_USEC": "8000000"})
        bus.stop()
        with socket.socket(socket.AF_UNIX) as mute:
            mute.bind(str(bus.socket))
            mute.listen()
            # Well short of the 90 s for which sd-bus waits for a bus to greet it.
            for each in (mute, manager):
                each.settimeout(20)
            while select.select([manager], [], [], 0)[0]:
                manager.recv(4096)
            with mute.accept()[0]:
                for _ in range(3):
                    wait_for(lambda: manager.recv(4096) == b"WATCHDOG=1", "the watchdog")
        bus.socket.unlink()
    bus.start()
    wait_for(lambda: daemon.ctl("status", status=None).returncode == 0, "the daemon")
    assert daemon.log().count("the bus has gone") == 1


def test_no_device_is_one_line_and_a_state(start_daemon):
    if any(Path("/sys/bus/iio/devices").glob("*")):
        pytest.skip("this machine has IIO devices")
    daemon = start_daemon("iio")
    assert "ADS129x" in daemon.ctl("stream", "--seconds", 1, status=1).stderr
    assert daemon.status()["state"] == "waiting"
    assert daemon.log().count("ADS129x") == 1


@pytest.mark.parametrize("source, words", [
    ("replay:/nonexistent/a.hea", "/nonexistent/a.hea: cannot open: No such file"),
    ("replay", "needs a file"), ("simulator:dancing", "dancing"), ("simulator", "another ecgd")])
def test_failure_to_start_is_one_line(bus, daemon, tmp_path, source, words):
    done = subprocess.run(Daemon(bus, tmp_path, source).command, env=bus.env, text=True,
                          capture_output=True, timeout=60)
    assert done.returncode == 1 and words in done.stderr and done.stderr.count("\n") == 1


def test_no_daemon_is_one_line(bus):
    assert ecgctl("--bus", "user", "status", env=bus.env, status=1).stderr \
        == "ecgctl: ecgd is not running on the user bus\n"


def test_help_version_and_usage_everywhere():
    commands = re.findall(r"^  ([a-z-]+) ", ecgctl("--help").stdout, re.M)
    assert {"status", "stream", "process"} <= set(commands)
    for command in commands:
        assert ecgctl(command, "--help").stdout.startswith(f"Usage: ecgctl {command}")
        assert "ecgd" in ecgctl(command, "--version").stdout
        assert ecgctl(command, "--no-such-option", status=2).stderr.count("\n") == 1
    for option, status in (("--help", 0), ("--version", 0), ("--bus=tram", 2), ("--source=x", 2)):
        assert subprocess.run([BUILD / "bin/ecgd", option],
                              capture_output=True).returncode == status


def test_demo_shows_the_leads_without_a_screen():
    env = {k: v for k, v in os.environ.items() if "DISPLAY" not in k}
    shown = subprocess.run([BUILD / "bin/ecgd-demo"], env=env, capture_output=True, text=True,
                           check=True, timeout=120).stdout
    assert "SIMULATED" in shown and all(f" {lead} " in shown for lead in LEADS)
    assert len(set(re.findall("[\u2801-\u28ff]", shown))) > 20
