# SPDX-License-Identifier: MIT
"""No frame is lost at any rate, and when the bus cannot keep up, the loss is told truly."""
import numpy as np
import pytest
from rig.chip import knobs
from rig.iio import Device
from rig.wiring import Wiring

# The size of the least useful bit at gain 6: 17 bits at 32 kSPS and 19 at 16
RESOLUTION_UV = {32000: 6.2, 16000: 1.7}


@pytest.mark.parametrize("rate, seconds", [
    (250, 1), (500, 1), (1000, 0.5), (2000, 0.5), (4000, 0.5), (8000, 60), (16000, 10),
    (32000, 10)])
def test_no_frame_is_lost(chip, rate, seconds):
    device = Device(chip)
    device.play_pattern(rate)
    capture = device.capture(f"pause {seconds + 0.05}")
    assert len(capture.scans) >= rate * seconds
    assert capture.lost == capture.model["frames_lost"] == 0, capture.counters
    capture.assert_consistent()
    capture.assert_pattern(within_uv=RESOLUTION_UV.get(rate, 0.2))
    lateness_ns = capture.time_ns - capture.model["signal_origin_ns"] - (
        capture.sequence + 0.5) * 1e9 / rate
    assert lateness_ns.min() >= 0 and np.median(lateness_ns) < 10_000


def test_16_bit_words_at_32_ksps(chip):
    device = Device(chip, short_words=1)
    device.play_pattern(32000)
    device.capture("pause 0.05").assert_pattern(within_uv=2 * RESOLUTION_UV[32000])


# At 8 kSPS a frame needs 1.84 MHz.
@pytest.mark.parametrize("sclk_hz", [1_750_000, 1_200_000, 400_000])
def test_loss_on_a_slow_bus_is_what_the_model_counted(chip, sclk_hz):
    device = Device(chip)
    device.play_pattern(8000)
    capture = device.capture(f"pause 0.01; {knobs(sclk_limit_hz=sclk_hz)}pause 0.5; "
                             f"{knobs(sclk_limit_hz=0)}pause 0.01")
    capture.assert_consistent()
    capture.assert_pattern()
    assert capture.lost == capture.model["frames_lost"] > 100


@pytest.mark.parametrize("clock_hz", [2_000_000, 2_097_152], ids=["2.3 % slow", "2.4 % fast"])
def test_every_scan_keeps_its_number_while_interrupts_are_held_off(chip, clock_hz):
    """500 times, at all points of a conversion"""
    device = Device(chip, Wiring(sclk_hz=6_000_000), clock_hz=clock_hz)
    device.set(sampling_frequency=8000)
    # A ramp of 100 mV a second gives the time of each conversion.
    chip.play({"LA": np.arange(300) * 1000}, 100)
    capture = device.capture(f"pause 0.2; {knobs(holdoff_us=300, holdoff_hz=250)}pause 2; "
                             f"{knobs(holdoff_us=0)}pause 0.02")
    capture.assert_consistent()
    conversions = capture.microvolts()[:, 1] / 1e5 * clock_hz / 256 + 1
    assert np.array_equal(np.rint(conversions[2:]), capture.sequence[2:])
    assert capture.model["holdoffs"] == pytest.approx(500, abs=10)
    assert capture.missing_before.max() <= 4
    # Besides those never read, one may have been read at a time that cannot be proved.
    assert 0 <= capture.lost - capture.model["frames_lost"] <= capture.model["holdoffs"]


def test_processor_stays_out_of_deep_sleep_while_streaming(chip):
    device = Device(chip)
    device.set(sampling_frequency=8000)
    latency = "od -An -td4 -N4 /dev/cpu_dma_latency"
    device.capture(f"{latency} >streaming")
    assert int(device.guest.run("cat streaming")) <= 125 / 8
    assert int(device.guest.run(latency)) > 1_000_000
