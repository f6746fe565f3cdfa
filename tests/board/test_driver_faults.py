# SPDX-License-Identifier: MIT
"""After each fault the stream is whole again, with its settings, and the gap is accounted for."""
import numpy as np
import pytest
from rig.chip import knobs
from rig.iio import ESTIMATED, SETTLING, Device
from rig.wiring import Wiring

RATE = 1000
GAIN = 4
RECOVERY_S = 2


def set_up(chip, wiring=Wiring(), rate=RATE):
    device = Device(chip, wiring)
    device.set(lead_off_current=12, **{f"in_voltage{n}_hardwaregain": GAIN for n in range(8)})
    device.play_pattern(rate)
    return device


@pytest.mark.parametrize("fault, counter, least", [
    (knobs(fail_reads=1), "spi_error", 1),
    (knobs(fail_reads=50), "spi_error", 50),
    (knobs(corrupt_reads=1), "bad_status", 1),
    (knobs(corrupt_reads=50), "bad_status", 50),
    (knobs(late_start_us=1200), "overrun", 1),
    (knobs(late_start_us=20_500), "overrun", 20),
    (knobs(late_finish_us=20_500), "overrun", 19),
    ("kill -STOP $reader; pause 0.4; kill -CONT $reader\n", "buffer_full", 100),
], ids=lambda value: str(value).strip())
def test_gap_is_exact_while_drdy_runs(chip, fault, counter, least):
    capture = set_up(chip).capture(f"pause 0.1; {fault}pause 0.2", length=256)
    capture.assert_consistent()
    capture.assert_pattern(gain=GAIN)
    assert len(capture.gaps) == 1 and capture.gaps[0] < len(capture.scans) - 100
    assert capture.counters[counter] == capture.lost >= least
    assert capture.counters["reset"] == 0 and not np.any(capture.status & ESTIMATED)


@pytest.mark.parametrize("late_us", [1100, 1900, 3500])
def test_late_read_is_dropped_though_no_interrupt_came(chip, late_us):
    """As when DRDY's processor has interrupts off and the thread runs on another"""
    capture = set_up(chip).capture(f"pause 0.1; {knobs(masked_read_us=late_us)}pause 0.1")
    capture.assert_consistent()
    capture.assert_pattern(gain=GAIN)
    assert len(capture.gaps) == 1 and 0 <= capture.lost - late_us // 1000 <= 1


def test_missed_interrupts_are_counted_from_the_time(chip):
    capture = set_up(chip).capture(f"pause 0.1; {knobs(mute_drdys=7)}pause 0.1")
    capture.assert_consistent()
    capture.assert_pattern(gain=GAIN)
    assert capture.counters["missed"] == capture.lost == 7
    assert np.array_equal(np.flatnonzero(capture.status & ESTIMATED), capture.gaps)


def assert_restarted(capture, within_s=RECOVERY_S):
    """One gap, as long as the clock says, and after it the same settings"""
    capture.assert_consistent()
    (gap,) = capture.gaps
    gap_s = (capture.time_ns[gap] - capture.time_ns[gap - 1]) / 1e9
    assert gap_s < within_s
    assert capture.lost == pytest.approx(gap_s * RATE - 1, abs=1)
    assert capture.status[gap] & ESTIMATED and not capture.status[-1] & SETTLING
    capture.assert_pattern(slice(gap), gain=GAIN)
    capture.assert_pattern(slice(gap, None), start=capture.sequence[gap], gain=GAIN)
    assert capture.model["reg04"] == 0x07


@pytest.mark.parametrize("pins", [True, False], ids=["pins", "no pins"])
@pytest.mark.parametrize("fault", [
    knobs(upset=1),
    knobs(hang=1),
    knobs(bad_id=0xc0, bad_id_resets=3, upset=1),
    knobs(hang=1, fail_commands=4),
], ids=["reset", "DRDY stopped", "reset with a bad ID", "DRDY stopped and SPI errors"])
def test_watchdog_restores_the_chip(chip, fault, pins):
    device = set_up(chip, Wiring(pins=pins))
    capture = device.capture(f"pause 0.1; {fault}pause 1.5")
    assert_restarted(capture)
    assert capture.counters["reset"] == 1


@pytest.mark.parametrize("part, rate", [("ads1298", 250), ("ads1298", 8000), ("ads1292", 125)])
def test_chip_that_converts_on_after_a_reset_gives_no_scan(chip, part, rate):
    """START is high, and this chip answers RDATA with good-looking frames at the wrong gain."""
    device = Device(chip, Wiring(part=part), rdata_in_rdatac=1)
    device.set(sampling_frequency=rate, in_voltage1_hardwaregain=GAIN)
    chip.play({"LA": 1000, "LL": 1000})
    capture = device.capture(f"pause 0.15; {knobs(upset=1)}pause 0.9", channels=[1])
    assert np.allclose(capture.scans["codes"], capture.scans["codes"][0], atol=1)
    assert capture.counters["reset"] == 1 and capture.counters["bad_status"] > 0
    assert capture.counters["spi_slowdown"] == 0 and capture.gaps[-1] < len(capture.scans) - 10


def test_chip_that_reset_while_idle_is_restored_before_use(checked_chip):
    device = set_up(checked_chip)
    checked_chip.set(upset=1)
    device.capture("pause 0.05").assert_pattern(gain=GAIN)


@pytest.mark.parametrize("pins", [True, False], ids=["pins", "no pins"])
def test_suspend_while_streaming(chip, pins):
    device = set_up(chip, Wiring(pins=pins))
    assert_restarted(device.capture("pause 0.1; suspend_board; pause 0.2"), within_s=2 + RECOVERY_S)


def test_suspend_while_idle(checked_chip):
    device = set_up(checked_chip)
    device.guest.run("suspend_board")
    device.capture("pause 0.05").assert_pattern(gain=GAIN)


@pytest.mark.parametrize("clock_hz", [1_996_800, 2_099_200])
def test_oscillator_at_its_limits_is_no_loss(chip, clock_hz):
    chip.set(clock_hz=clock_hz)
    capture = set_up(chip).capture("pause 0.5")
    assert capture.lost == 0 and capture.counters["reset"] == 0
    seconds = (capture.time_ns[-1] - capture.time_ns[0]) / 1e9
    assert capture.sequence[-1] / seconds == pytest.approx(clock_hz / 2048, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_no_scan_is_wrong_under_random_faults(chip, seed):
    random = np.random.default_rng(seed)
    most = dict(fail_reads=4, corrupt_reads=4, late_start_us=400, late_finish_us=400, mute_drdys=4,
                masked_read_us=400)
    script = "".join(knobs(**{name: random.integers(1, most[name])}) + "pause 0.002\n"
                     for name in random.choice(list(most), 200))
    capture = set_up(chip, rate=8000).capture(f"pause 0.01\n{script}pause 0.01")
    capture.assert_consistent()
    capture.assert_pattern(gain=GAIN)
    assert len(capture.gaps) > 100


def test_recovery_under_lockdep(checked_chip):
    """The checks delay interrupts, so this board may lose more than the faults alone would."""
    faults = [knobs(fail_reads=2), knobs(corrupt_reads=2), knobs(late_start_us=9000),
              knobs(mute_drdys=2), knobs(upset=1), "pause 0.5; suspend_board\n"]
    capture = set_up(checked_chip, rate=250).capture(
        "".join(f"pause 0.05; {fault}" for fault in faults) + "pause 0.1")
    capture.assert_consistent()
    assert len(capture.gaps) >= len(faults) and capture.counters["reset"] == 1
