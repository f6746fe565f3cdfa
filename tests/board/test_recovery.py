# SPDX-License-Identifier: MIT
"""Whatever fails under the running service, a display soon has data again and is told the gap."""
import json

import numpy as np
import pytest
from rig.chip import electrode_bits, knobs
from rig.iio import BIND, UNBIND
from rig.service import DAEMON_PID, EVENT_LEAD_OFF, LEAD_OFF
from support import LEADS

RECOVERY_S = 2
SAMPLE_MS = 0.125


@pytest.fixture
def tuned(running):
    """The service with a setting and a patient, which must outlast the test"""
    guest = running.guest
    guest.run("ecgctl set lowpass 35; ecgctl patient --id P-17")
    yield running
    assert running.status()["settings"]["lowpass"] == "35"
    assert json.loads(guest.run("ecgctl patient --json"))["id"] == "P-17"


def assert_recovered(recording, within_s=RECOVERY_S):
    """Returns the gaps' length as reported, having checked it against the frames' times."""
    assert len(recording.gaps) > 0
    assert recording.longest_wait_s() < within_s
    assert recording.whole["sequence"][-1] == recording.frames["sequence"][-1]
    reported_ms = recording.gaps["value"][:, 0].sum()
    steps_ms = np.diff(recording.whole["time_ns"]) / 1e6
    # The filters spread a gap over a few more frames, but never over fewer.
    assert reported_ms <= steps_ms[steps_ms > 1.5].sum() < reported_ms + 50 * len(recording.gaps)
    return reported_ms


@pytest.mark.parametrize("fault, counter", [
    (knobs(fail_reads=40), "spi_errors"),
    (knobs(late_start_us=30_000), "overruns"),
    (knobs(corrupt_reads=3), "bad_status_words"),
], ids=["SPI error", "late transfer", "corrupt status"])
def test_short_gap_is_reported_exactly(tuned, fault, counter):
    before = tuned.status()["counters"]
    recording = tuned.watch(f"{fault}pause 1.1")
    after = tuned.status()["counters"]
    lost = after["samples_lost"] - before["samples_lost"]
    assert lost == after[counter] - before[counter] == recording.gaps["value"][:, 1].sum()
    if lost * SAMPLE_MS <= 1:
        assert lost == after["samples_bridged"] - before["samples_bridged"] > 0
        assert len(recording.whole) == len(recording.frames)
    else:
        assert assert_recovered(recording) == pytest.approx(lost * SAMPLE_MS, rel=1e-3)
    assert not recording.gaps["code"].any()


def test_full_buffer(tuned):
    before = tuned.status()["counters"]
    recording = tuned.watch(f"pid={DAEMON_PID}; kill -STOP $pid; pause 2.5; kill -CONT $pid; "
                            "pause 1.1")
    lost = tuned.status()["counters"]["full_buffers"] - before["full_buffers"]
    assert assert_recovered(recording, 2.5 + RECOVERY_S) == pytest.approx(lost * SAMPLE_MS, 1e-3)


@pytest.mark.parametrize("fault", [
    knobs(upset=1),
    knobs(hang=1),
    knobs(bad_id=0xc0, bad_id_resets=3, upset=1),
    UNBIND + BIND,
    UNBIND + knobs(bad_id=0, bad_id_resets=2) + BIND,
    "echo 0 >$iio/buffer/enable\n",
    f"kill -KILL {DAEMON_PID}\n",
], ids=["chip reset", "DRDY stopped", "ID 0xc0", "unbind", "unbind and ID 0x00", "buffer stopped",
        "daemon killed"])
def test_stream_returns(tuned, fault):
    assert_recovered(tuned.watch(f"{fault}pause {RECOVERY_S}"))
    assert tuned.guest.run("cat $iio/in_voltage1_hardwaregain $iio/sampling_frequency").split() == [
        "3", "8000"]


def test_suspend(tuned):
    assert_recovered(tuned.watch("suspend_board; pause 1"), 2 + RECOVERY_S)


def test_watchdog_restarts_a_hung_daemon(tuned):
    watchdog_s = int(tuned.guest.run("systemctl show --value -p WatchdogUSec ecgd").rstrip("s"))
    # With the chip silent meanwhile, this takes the host little time.
    recording = tuned.watch(f"""
        pid={DAEMON_PID}
        kill -STOP $pid
        echo 0 >$iio/buffer/enable
        await {watchdog_s + 2} test ! -e /proc/$pid
        pause {RECOVERY_S}""")
    assert_recovered(recording, watchdog_s + RECOVERY_S)
    assert "Watchdog timeout" in tuned.log()


def test_bus_restart_does_not_stop_acquisition(tuned):
    pid = tuned.guest.run(f"echo {DAEMON_PID}")
    tuned.watch("systemctl restart dbus; await 5 ecgctl status >/dev/null 2>&1").assert_unbroken()
    assert tuned.guest.run(f"echo {DAEMON_PID}") == pid


@pytest.mark.parametrize("electrode, name, spared", [
    ("LA", "L", {"II"}), ("V3", "C3", set(LEADS) - {"V3"})])
def test_lead_off(running, electrode, name, spared):
    recording = running.watch(f"""
        {knobs(electrodes_off=electrode_bits(electrode))}
        echo "$(<$model/state)" >pulled
        pause 0.6""")
    off = {key for key, state in running.status()["electrodes"].items() if state == "off"}
    running.chip.set(electrodes_off=0)
    assert off == {name}
    assert {lead for lead, flags in zip(LEADS, recording.flags[-1]) if not flags & 0x0f} == spared
    assert np.count_nonzero(recording.events["type"] == EVENT_LEAD_OFF) == 1
    told_ns = recording.frames["arrival_ns"][np.any(recording.flags & LEAD_OFF, axis=1)][0]
    assert told_ns - running.chip.state("pulled")["now_ns"] < 300e6
    running.guest.run("pause 1")
