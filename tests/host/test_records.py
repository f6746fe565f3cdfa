"""The patient, records and the store."""
import contextlib
import json
import os
import random
import re
import signal
import sqlite3
import subprocess
import time
from datetime import datetime, timedelta
from pathlib import Path

import dbus
import numpy as np
import pytest

from conftest import NAME, PATH
from support import BUILD, LEADS, parse_csv, wait_for, write_wfdb

RECORDS = f"{NAME}.Records"
FAMILY, GIVEN = "Ёлкина-O'Neil <b>", '=山田 "^\\%'


def call(daemon, method, signature, *arguments):
    connection = dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
    with contextlib.closing(connection):
        return connection.call_blocking(NAME, PATH, RECORDS, method, signature, arguments,
                                        byte_arrays=True)


@contextlib.contextmanager
def sent(daemon, *calls):
    """Sends each (interface, method, signature, *arguments) without waiting for the one before.

    Gives a list, which holds their answers once the block has ended.
    """
    connection = dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
    pending, answers = [], []
    with contextlib.closing(connection):
        for interface, method, signature, *arguments in calls:
            message = dbus.lowlevel.MethodCallMessage(NAME, PATH, interface, method)
            message.append(*arguments, signature=signature)
            pending.append(connection.send_message_with_reply(
                message, lambda reply: answers.append(reply.get_args_list()), 120,
                require_main_loop=False))
        connection.call_blocking(NAME, PATH, RECORDS, "GetPatient", "", ())
        yield answers
        for each in pending:
            each.block()


def samples(daemon, record):
    """(microvolts, flags), by the layout of docs/dbus.md."""
    values, marks = b"", b""
    n_leads = 1
    while True:
        n_leads, uv, flags, _ = call(daemon, "ReadFrames", "ttu", record, len(marks) // n_leads,
                                     3333)
        if not flags:
            return (np.frombuffer(values, "<f4").reshape(-1, n_leads),
                    np.frombuffer(marks, "u1").reshape(-1, n_leads))
        values, marks = values + uv, marks + flags


def open_store(daemon):
    return contextlib.closing(sqlite3.connect(daemon.state_dir / "ecgd.db", timeout=60))


def take(daemon, *arguments):
    return int(daemon.ctl("record", *arguments).stdout)


def ramp_source(folder):
    """Each sample is one more than the last, so a record shows any hole or mix-up."""
    ramp = np.arange(240_000.0)[:, None] / 4 + [0, 1000]
    return f"replay:{write_wfdb(folder / 'ramp.hea', ramp, 1000, ['V1', 'V2'])}"


def assert_ramp(daemon, record):
    uv, _ = samples(daemon, record)
    assert len(uv) == daemon.json("show", record)["frames"] > 0
    np.testing.assert_allclose(np.diff(uv, axis=0), 0.25, atol=0.01)


def test_a_resting_record_holds_everything(start_daemon, watch_signals, tmp_path):
    daemon = start_daemon("simulator:paced", env={"TZ": "IST-5:30"})
    seen = watch_signals(daemon)
    assert "next 10 s" in daemon.ctl("record", status=1).stderr
    daemon.ctl("patient", "--id", "ZX-77", "--name", FAMILY, "--given-name", GIVEN, "--sex", "F",
               "--birth-date", "29.02.1952", "--height", 161, "--weight", "58,5")
    daemon.ctl("set", "lowpass", 35)
    record = int(daemon.ctl("record", "--no-wait", "next").stdout)
    daemon.ctl("mark")
    assert daemon.status()["capturing"] == "next" and daemon.json("list") == []
    assert "being taken" in daemon.ctl("record", "next", status=1).stderr
    wait_for(lambda: any(s["member"] == "Stored" for s in seen()), "the record")
    _, _, live = parse_csv(daemon.ctl("stream", "--back", 16, "--seconds", 15,
                                      "--unfiltered").stdout)

    shown = daemon.json("show", record)
    assert shown["patient"] == {"id": "ZX-77", "family_name": FAMILY, "given_name": GIVEN,
                                "birth_date": "1952-02-29", "sex": "female", "height_cm": 161,
                                "weight_kg": 58.5} == daemon.json("patient")
    start = datetime.fromisoformat(shown["start"])
    assert start.utcoffset() == timedelta(hours=5.5) and 10 < time.time() - start.timestamp() < 99
    assert (shown["leads"], shown["frames"], shown["rate_hz"]) == (LEADS, 10000, 1000)
    assert shown["origin"] == "simulated" and shown["setting"]["lowpass"] == "35"
    assert shown["software"].startswith("ecgd ") and shown["device"]
    assert "PACE" in [s["code"] for s in shown["analysis"]["statements"]]

    uv, flags = samples(daemon, record)
    at = np.argmin(abs(live * 1000 - uv[-1]).sum(1))
    np.testing.assert_allclose(uv[-3000:], live[at - 2999:at + 1] * 1000, atol=0.1)
    events = call(daemon, "Fetch", "t", record)[2]
    types = [event[1] for event in events]
    assert types.count(15) == 1 and types.count(1) >= 9 and (flags & 0x20).any()
    assert abs(types.count(2) - shown["heart_rate_bpm"] / 6) <= 1

    daemon.ctl("fetch", record, tmp_path / "out.csv")
    lines = [line for line in (tmp_path / "out.csv").read_text().splitlines() if line[0] != "#"]
    np.testing.assert_allclose(parse_csv("\n".join(lines))[2] * 1000, uv, atol=0.1)
    public = json.dumps(seen(), ensure_ascii=False) + daemon.log() + str(daemon.status())
    assert not [word for word in ("Ёлкина", "山田", "ZX-77", "1952") if word in public]


def test_search_amend_and_delete(daemon):
    daemon.ctl("patient", "--name", FAMILY, "--id", "A%1")
    daemon.wait_seconds(10)
    first = take(daemon)
    daemon.ctl("patient", "--unknown")
    second = take(daemon, "next")

    def found(*words):
        return [record["id"] for record in daemon.json("list", *words)]
    assert found() == found("resting", daemon.json("show", first)["start"][:4]) == [second, first]
    assert found("ёЛКИНА") == found("%") == [first] and found("'; --") == []

    analysis = daemon.json("show", second)["analysis"]
    t_end = analysis["markers"]["t_end_ms"]
    daemon.ctl("amend", second, "--name", "Straße", "--sex", "m", "--comment", "late",
               "--marker", f"t_end_ms={t_end + 40}")
    amended = daemon.json("show", second)
    assert amended["analysis"]["qt_ms"] == pytest.approx(analysis["qt_ms"] + 40, abs=1)
    assert amended["patient"]["sex"] == "male" and "amended" in amended
    assert found("STRAßE") == [second]
    daemon.ctl("amend", second, "--marker", "t_end_ms=1", "--name", "No", status=1)
    with pytest.raises(dbus.DBusException, match="can be amended"):
        call(daemon, "Amend", "ta{ss}", second, {"origin": "patient"})
    assert daemon.json("show", second) == amended
    daemon.ctl("amend", second, "--marker", "t_end_ms=", "--name", "")
    assert daemon.json("show", second)["analysis"]["qt_ms"] == analysis["qt_ms"]

    daemon.ctl("delete", first)
    assert "no record" in daemon.ctl("show", first, status=1).stderr and found() == [second]
    assert not any("лкина".encode() in file.read_bytes() for file in daemon.state_dir.iterdir())
    daemon.ctl("delete", second)
    assert take(daemon) > second


def test_rhythm_records_end_early_and_say_why(start_daemon, tmp_path):
    daemon = start_daemon(ramp_source(tmp_path))
    daemon.wait_seconds(0.1)
    whole = take(daemon, "rhythm", 6)
    assert daemon.json("show", whole)["frames"] == 6000
    assert_ramp(daemon, whole)
    for command, why in ((["record", "finish"], None), (["set", "output-rate", 500], "changed"),
                         (["stop"], "stopped")):
        record = int(daemon.ctl("record", "--no-wait", "rhythm", 3600).stdout)
        daemon.ctl("stream", "--seconds", 1)
        daemon.ctl(*command)
        wait_for(lambda: daemon.ctl("show", record, status=None).returncode == 0, "the record")
        shown = daemon.json("show", record)
        assert why in shown["interrupted"] if why else "interrupted" not in shown
        assert 1 <= shown["seconds"] < 60


def test_a_gap_keeps_samples_and_events_at_their_true_times(start_daemon, tmp_path):
    """The ring has no frames for a gap of more than 2 s, so the capture must put them in."""
    daemon = start_daemon(ramp_source(tmp_path))
    daemon.wait_seconds(0.1)
    record = int(daemon.ctl("record", "--no-wait", "rhythm", 3600).stdout)
    daemon.ctl("stream", "--seconds", 1.2)
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(3)
    daemon.process.send_signal(signal.SIGCONT)
    daemon.ctl("stream", "--seconds", 1)
    daemon.ctl("record", "finish")
    wait_for(lambda: daemon.json("list"), "the record")

    uv, flags = samples(daemon, record)
    lost = flags[:, 0] & 0x01 != 0
    assert lost.sum() >= 2900 and not lost[-100:].any()
    assert np.isnan(uv[lost]).all() and daemon.json("show", record)["rate_hz"] == 1000
    np.testing.assert_allclose(uv[~lost, 0] - uv[0, 0], np.flatnonzero(~lost) / 4, atol=0.01)
    gaps = [event for event in call(daemon, "Fetch", "t", record)[2] if event[1] == 7]
    assert gaps[0][0] / 1e6 == pytest.approx(np.argmax(lost), abs=1)
    assert sum(gap[4] for gap in gaps) == pytest.approx(lost.sum(), abs=len(gaps))


def test_the_signal_from_before_a_stop_is_not_the_last_ten_seconds(daemon):
    daemon.wait_seconds(10.1)
    daemon.ctl("stop")
    time.sleep(1.1)
    with sent(daemon, (NAME, "Start", ""), (RECORDS, "Take", "su", "last", 0)) as answers:
        pass
    assert re.search("no signal|wait", str(answers[1]))


def test_a_record_gets_the_patient_who_still_waits_for_the_disk(daemon):
    daemon.ctl("patient", "--name", "Before")
    daemon.wait_seconds(0.1)
    with open_store(daemon) as store:
        store.execute("BEGIN IMMEDIATE")
        with sent(daemon, (RECORDS, "SetPatient", "a{ss}", {"family_name": "Now"}),
                  (RECORDS, "Take", "su", "rhythm", 1)):
            store.rollback()
    records = wait_for(lambda: daemon.json("list"), "the record")
    assert records[0]["patient"] == {"family_name": "Now"}


def test_requests_that_wait_for_the_disk_do_not_cost_a_record(start_daemon, tmp_path):
    daemon = start_daemon(ramp_source(tmp_path))
    daemon.wait_seconds(0.1)
    with open_store(daemon) as store:
        store.execute("BEGIN EXCLUSIVE")
        with sent(daemon, *[(RECORDS, "List", "suu", "", 0, 1)] * 70,
                  (RECORDS, "Take", "su", "rhythm", 1)) as answers:
            store.rollback()
    assert "too many requests" in str(answers[-2]) and answers[-1] == [1]
    wait_for(lambda: daemon.json("list"), "the record")
    assert_ramp(daemon, 1)


def test_a_record_that_the_daemons_end_completes_is_announced(daemon, watch_signals):
    seen = watch_signals(daemon)
    daemon.wait_seconds(0.1)
    daemon.ctl("record", "--no-wait", "rhythm", 3600)
    daemon.stop()
    wait_for(lambda: any(s["member"] == "Stored" for s in seen()), "the announcement")


def test_a_crash_keeps_the_patient_and_most_of_a_long_record(start_daemon, tmp_path):
    daemon = start_daemon(ramp_source(tmp_path))
    daemon.ctl("patient", "--name", FAMILY)
    daemon.wait_seconds(0.1)
    record = int(daemon.ctl("record", "--no-wait", "rhythm", 3600).stdout)
    daemon.ctl("stream", "--seconds", 6)
    daemon.ctl("list")
    daemon.kill()
    daemon.start()
    assert daemon.json("patient") == {"family_name": FAMILY}
    shown = daemon.json("show", record)
    assert shown["seconds"] >= 5 and shown["interrupted"]
    assert_ramp(daemon, record)


def test_the_patient_of_an_earlier_boot_is_erased(daemon):
    daemon.ctl("patient", "--name", FAMILY)
    daemon.stop()
    with open_store(daemon) as store, store:
        store.execute("PRAGMA secure_delete = ON")
        assert store.execute("UPDATE state SET area = 'patient 0123'").rowcount == 1
    assert daemon.start().json("patient") == {} and daemon.json("list") == []
    assert not any("лкина".encode() in file.read_bytes() for file in daemon.state_dir.iterdir())


def test_a_dangerous_rhythm_saves_a_strip_and_only_strips_are_evicted(start_daemon):
    daemon = start_daemon(config="[records]\nstrips-kept = 10\n")
    daemon.wait_seconds(0.1)
    operators = take(daemon, "rhythm", 7)
    with open_store(daemon) as store, store:
        for _ in range(10):
            store.execute("INSERT INTO record SELECT NULL, state, 'strip', 0, 'strip', fields"
                          " FROM record WHERE id = ?", (operators,))
    daemon.ctl("scenario", "asystole")
    strip = wait_for(lambda: daemon.json("list", "asystole"), "a strip", 90)[0]
    assert strip["onset_s"] == pytest.approx(6, abs=0.01) and strip["seconds"] >= 19.99
    uv, _ = samples(daemon, strip["id"])
    assert np.ptp(uv[:6000, 1]) > 800 > 2 * np.ptp(uv[7000:9500, 1])
    kept = [record["id"] for record in daemon.json("list")]
    assert kept == [*range(strip["id"], operators + 1, -1), operators] and len(kept) == 11


@pytest.mark.parametrize("seed", range(4))
def test_fifty_kills_lose_no_announced_record(start_daemon, tmp_path, seed):
    daemon = start_daemon(ramp_source(tmp_path))
    chance = random.Random(seed)
    command = [BUILD / "bin/ecgctl", "--bus", "user", "record", "rhythm", "60"]
    connection = dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
    announced, delay = [], 0.01
    for _ in range(50):
        daemon.wait_seconds(0)
        with subprocess.Popen(command, env=daemon.env, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as operator:
            wait_for(lambda: daemon.status()["capturing"], "the capture")
            # Stopping makes the daemon write; the delay hunts for the moment it announces.
            connection.call_blocking(NAME, PATH, NAME, "Stop", "", ())
            time.sleep(chance.uniform(0, 2 * delay))
            daemon.kill()
            output = operator.communicate(timeout=60)[0]
        announced += [int(output)] if operator.returncode == 0 else []
        delay *= 0.75 if operator.returncode == 0 else 1.33
        daemon.start()
    assert 0 < len(announced) < 50
    listed = [record["id"] for record in daemon.json("list")]
    assert set(announced) <= set(listed)
    for record in listed:
        assert_ramp(daemon, record)
    with open_store(daemon) as store:
        assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_full_disk_fails_the_record_and_nothing_else(start_daemon, tmp_path):
    (tmp_path / "state").mkdir()
    small_disk = ["unshare", "--map-current-user", "--keep-caps", "--mount", "sh", "-c",
                  'mount -t tmpfs -o size=6m none "$0" && exec "$@"', tmp_path / "state"]
    if subprocess.run([*small_disk, "true"], capture_output=True).returncode:
        pytest.skip("cannot mount a small file system in a namespace")
    daemon = start_daemon(ramp_source(tmp_path), wrapper=small_disk)
    daemon.ctl("patient", "--name", "Old")
    daemon.wait_seconds(10)
    kept, spare = take(daemon), take(daemon)
    filler = Path(f"/proc/{daemon.process.pid}/root{daemon.state_dir}/filler")
    with open(filler, "wb", buffering=0) as file, pytest.raises(OSError):
        while True:
            file.write(bytes(4096))

    assert "disk is full" in daemon.ctl("record", status=1).stderr
    assert "disk is full" in daemon.ctl("patient", "--name", "New", status=1).stderr
    assert daemon.json("patient") == {}
    daemon.ctl("set", "mains", 50)
    status = daemon.status()
    assert "disk is full" in status["storage_error"] and status["settings"]["mains"] == "50"
    assert status["state"] == "running" and status["counters"]["gaps"] == 0
    daemon.ctl("delete", spare)
    assert_ramp(daemon, kept)
    os.unlink(filler)
    assert_ramp(daemon, take(daemon, "rhythm", 1))
    assert daemon.status()["storage_error"] == ""


@pytest.mark.parametrize("damage, words", [
    ("PRAGMA user_version = 99", "later ecgd"), ("PRAGMA application_id = 1", "another program")])
def test_a_store_it_cannot_use_is_left_alone(daemon, damage, words):
    daemon.stop()
    path = daemon.state_dir / "ecgd.db"
    with contextlib.closing(sqlite3.connect(path)) as store:
        store.execute(damage)
    before = path.read_bytes()
    daemon.start().ctl("stream", "--seconds", 0.5)
    assert words in daemon.ctl("record", "next", status=1).stderr
    assert words in daemon.status()["storage_error"] and daemon.log().count("cannot keep") == 1
    assert path.read_bytes() == before
