# SPDX-License-Identifier: MIT
"""The driver on boards that are as awkward as real ones are known to be."""
import numpy as np
import pytest
from rig.chip import knobs
from rig.iio import BIND, UNBIND, Device
from rig.wiring import Wiring

# What the overlays ask for
OVERLAY = Wiring(sclk_hz=6_000_000, pinctrl=True)
ISOLATOR_HZ = 7_000_000


def assert_streams(device, rate=8000, seconds=0.1):
    device.play_pattern(rate)
    capture = device.capture(f"pause {seconds}")
    capture.assert_pattern()
    assert capture.lost == capture.counters["reset"] == 0, capture.counters


def test_raspberry_pi_5(chip):
    """A read of RP1's registers takes 1.6 us. The watchdog reads back all of the chip's."""
    assert_streams(Device(chip, OVERLAY, drdy_needs_pinctrl=1, register_read_ns=1600), seconds=3)


@pytest.mark.parametrize("pins", [True, False])
def test_beaglebone(chip, pins):
    assert_streams(Device(chip, Wiring(pins=pins, sclk_hz=OVERLAY.sclk_hz), word_cs=1))


def test_silent_drdy_is_named_and_can_be_mended(chip):
    device = Device(chip, drdy_needs_pinctrl=1)
    assert device.get("start_method") == "none"
    assert "no interrupt: check DRDY" in chip.guest.console()
    assert device.guest.attempt("cat $iio/in_voltage0_raw")[1].endswith("Connection timed out")
    capture = device.capture(f"pause 0.3; {knobs(drdy_needs_pinctrl=0)}pause 1.2")
    assert len(capture.scans) > 50 and device.get("start_method") != "none"


@pytest.mark.parametrize("wiring, board, method", [
    (Wiring(), dict(start_opcode_dead=1), "pin"),
    (Wiring(switched_supply=False), dict(start_pin_open=1, reset_pin_open=1), "command"),
    (Wiring(pins=False), {}, "command"),
], ids=["only the pin works", "pins described but not wired", "no pins"])
def test_start(chip, wiring, board, method):
    device = Device(chip, wiring, **board)
    assert device.get("start_method") == method
    assert_streams(device)
    assert not chip.state()["converting"]


@pytest.mark.parametrize("vcap1_ms", [500, 1100])
def test_slow_vcap1(chip, vcap1_ms):
    assert_streams(Device(chip, vcap1_ms=vcap1_ms))


def test_vcap1_that_never_charges_is_named(chip):
    chip.fit(vcap1_ms=5000)
    chip.guest.run("test ! -e $spi/driver")
    assert "wrong ID 0x80" in chip.guest.console()


def test_slow_vcap1_after_a_suspend(chip):
    capture = Device(chip, vcap1_ms=900).capture("pause 0.1; suspend_board; pause 1.5")
    assert len(capture.scans) - capture.gaps[-1] > 50


def test_default_clock_passes_an_isolator(chip):
    device = Device(chip, OVERLAY, isolator_hz=ISOLATOR_HZ)
    assert_streams(device)
    assert (device.get("spi_frequency"), device.get("spi_slowdown_count")) == ("6000000", "0")


@pytest.mark.parametrize("isolator_hz, rate", [(ISOLATOR_HZ, 8000), (1_000_000, 2000)])
def test_probe_finds_the_clock_that_the_wires_carry(chip, isolator_hz, rate):
    device = Device(chip, Wiring(sclk_hz=16_000_000), isolator_hz=isolator_hz)
    assert isolator_hz * 0.66 <= int(device.get("spi_frequency")) <= isolator_hz
    assert device.get("spi_frequency_max") == "16000000"
    assert "SPI is unreliable at 16000000 Hz" in chip.guest.console()
    assert_streams(device, rate)


def test_clock_is_what_the_controller_achieves(chip):
    assert Device(chip, sclk_limit_hz=3_906_250).get("spi_frequency") == "3906250"


def test_clock_steps_down_within_a_stream(chip):
    device = Device(chip, Wiring(sclk_hz=16_000_000))
    device.play_pattern(8000)
    capture = device.capture(f"pause 0.05; {knobs(isolator_hz=ISOLATOR_HZ)}pause 0.8")
    capture.assert_consistent()
    capture.assert_pattern()
    assert capture.counters["reset"] == 0 and capture.counters["spi_slowdown"] == 3
    assert capture.lost < 0.5 * 8000 and capture.gaps[-1] < len(capture.scans) - 0.3 * 8000

    device.guest.run(knobs(isolator_hz=0) + UNBIND + BIND)
    assert device.get("spi_frequency") == "16000000"


def test_wires_that_become_too_slow_for_commands(chip):
    device = Device(chip, OVERLAY)
    capture = device.capture(f"pause 0.05; {knobs(isolator_hz=1_000_000)}pause 1")
    assert int(device.get("spi_frequency")) <= 1_000_000
    assert len(capture.scans) - capture.gaps[-1] > 50


def test_rare_bad_frames_lower_the_clock_but_not_too_far(chip):
    device = Device(chip, OVERLAY)
    device.play_pattern(8000)
    capture = device.capture(12 * f"pause 0.11; {knobs(corrupt_reads=1)}" + "pause 0.3")
    assert capture.lost == 12 and np.all(capture.missing_before <= 1)
    assert 2_600_000 < int(device.get("spi_frequency")) < 3_000_000
    assert "cannot be slower" in chip.guest.console()


def test_one_burst_of_bad_frames_is_forgiven(chip):
    capture = Device(chip).capture(f"pause 0.05; {knobs(corrupt_reads=10)}pause 0.5")
    assert capture.lost == 10 and capture.counters["spi_slowdown"] == 0
