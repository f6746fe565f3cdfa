# SPDX-License-Identifier: MIT
"""Each attribute of the driver's ABI page does to the chip what the page says."""
import numpy as np
import pytest
from rig.chip import electrode_bits, knobs
from rig.iio import (FULL_SCALE, GENERATION_SHIFT, SETTLING, Device, attributes, channel_inputs_uv)
from rig.wiring import Wiring

GAINS = [1, 2, 3, 4, 6, 8, 12]
LEVELS = dict(RA=-300, LA=500, LL=1100, V1=-900, V2=1300, V3=1700, V4=2100, V5=2500, V6=2900)
BUSY, INVALID = "Device or resource busy", "Invalid argument"


@pytest.fixture
def device(checked_chip):
    checked_chip.play(LEVELS)
    return Device(checked_chip)


def numbers(text):
    return [float(word) for word in text.split()]


def test_raw_readings(device):
    assert [device.millivolts(channel) for channel in range(8)] == pytest.approx(
        channel_inputs_uv(LEVELS)[0] / 1000, abs=5e-4)


def test_rates(device):
    rates = [250 << octave for octave in range(8)]
    assert numbers(device.get("sampling_frequency_available")) == rates
    for asked, given in [(1, 250), (300, 500), (8100, 8000), (9000, 16000)]:
        device.set(sampling_frequency=asked)
        assert float(device.get("sampling_frequency")) == given
    assert int(device.get("oversampling_ratio")) == 32
    for wrong in (0, -1, 64000):
        assert device.refusal(sampling_frequency=wrong) == INVALID


def test_gain_and_scale_are_two_views(device):
    assert numbers(device.get("in_voltage_hardwaregain_available")) == GAINS
    scales = sorted(device.get("in_voltage_scale_available").split(), key=float, reverse=True)
    for gain, scale in zip(GAINS, scales, strict=True):
        assert float(scale) == pytest.approx(2400 / gain / FULL_SCALE, rel=1e-4)
        device.set(in_voltage1_hardwaregain=gain, in_voltage2_scale=scale)
        assert float(device.get("in_voltage2_hardwaregain")) == gain
        assert [device.millivolts(1), device.millivolts(2)] == pytest.approx([0.8, 1.4], abs=1e-3)
    assert float(device.get("in_voltage3_hardwaregain")) == 6


@pytest.mark.parametrize("name, value", [
    ("in_voltage0_hardwaregain", 5), ("in_voltage0_scale", 0.5), ("in_voltage0_input_mux", "air"),
    ("test_signal", "sine"), ("test_signal_amplitude", 1500), ("lead_off_current", 7),
    ("lead_off_threshold", 1000), ("lead_off_en", "maybe"),
])
def test_wrong_value_changes_nothing(device, name, value):
    before = device.get(name)
    assert device.refusal(**{name: value}) == INVALID
    assert device.get(name) == before


def test_clipping(device):
    device.chip.play({"LA": 500_000, "LL": -500_000})
    assert (device.get("in_voltage1_raw"), device.get("in_voltage2_raw")) == ("8388607", "-8388608")


@pytest.mark.parametrize("channel, mux, millivolts", [
    (0, "shorted", 0), (1, "rld", 0), (0, "supply", 1500), (2, "supply", 825),
    (7, "temperature", 145.3 + 0.49 * 12),
])
def test_input_selection(device, channel, mux, millivolts):
    device.chip.set(celsius=37)
    assert mux in device.get("in_voltage_input_mux_available").split()
    device.set(**{f"in_voltage{channel}_hardwaregain": 1, f"in_voltage{channel}_input_mux": mux})
    assert device.millivolts(channel) == pytest.approx(millivolts, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("shape, peak_uv, half_period_s", [("slow", 1000, 0.512),
                                                           ("fast", 2000, 0.256)])
def test_test_signal(device, shape, peak_uv, half_period_s):
    device.set(in_voltage4_input_mux="test", test_signal=shape, test_signal_amplitude=peak_uv)
    wave = device.capture(f"pause {2.2 * half_period_s}").microvolts()[:, 4]
    assert [wave.min(), wave.max()] == pytest.approx([-peak_uv, peak_uv], abs=1)
    edges = np.flatnonzero(np.diff(wave > 0))
    assert edges[1] - edges[0] == 250 * half_period_s


def test_pace_outputs_give_way_to_the_test_signal(checked_chip):
    device = Device(checked_chip, Wiring(properties="ti,pace-channels = <2 3>;"))
    script = "pause 0.02\n".join(attributes(in_voltage0_input_mux=mux)
                                 for mux in ["test", "electrodes"] * 3)
    assert device.capture(script + "pause 0.02").model["reg15"] & 1


@pytest.mark.parametrize("electrodes, bits", [
    (["RA"], 0x02 << 4), (["LA"], 0x02 << 12), (["V1", "V6"], 0x81 << 12), ([], 0)])
def test_lead_off_bits(device, electrodes, bits):
    device.chip.set(electrodes_off=electrode_bits(*electrodes))
    assert set(device.capture("pause 0.05").status & 0xffff0) == {bits}


def test_lead_off_and_drive_settings(device):
    assert device.get("lead_off_inputs").split().count("in2n") == 1
    assert numbers(device.get("lead_off_current_available")) == [6, 12, 18, 24]
    device.set(lead_off_current=18, lead_off_threshold=750, rld_en=0)
    state = device.chip.state()
    assert (state["reg04"], state["reg03"] & 0x04) == (0b110_0_10_11, 0)

    device.set(lead_off_en=0)
    device.chip.set(electrodes_off=electrode_bits("LA"))
    assert device.get("lead_off_inputs") == ""
    assert set(device.capture("pause 0.05").status & 0xffff0) == {0}


def test_gpio_levels_are_in_the_status(device):
    capture = device.capture(f"pause 0.05; {knobs(gpio_levels=0b1010)}pause 0.05")
    assert (capture.status[0] & 0xf, capture.status[-1] & 0xf) == (0, 0b1010)


def test_respiration(checked_chip):
    checked_chip.play({"V6": 1000, "THORAX": 7000})
    device = Device(checked_chip, id=0xd2)
    assert device.millivolts(0) == pytest.approx(1, abs=1e-3)
    device.set(respiration_en=1)
    assert device.millivolts(0) == pytest.approx(7, abs=1e-3)
    # The datasheet's example: 32 kHz and 112.5 degrees
    state = checked_chip.state()
    assert (state["reg16"], state["reg17"] >> 5, state["reg0f"] & 1) == (0xf2, 1, 0)
    device.set(respiration_frequency=64000, respiration_phase=22500)
    state = checked_chip.state()
    assert (state["reg16"], state["reg17"] >> 5) == (0xe2, 0)


def test_unused_channels_are_off_and_the_scan_is_packed(device):
    capture = device.capture('pause 0.05; echo "$(<$model/state)" >streaming', channels=[1, 2, 7])
    assert np.allclose(capture.microvolts(), channel_inputs_uv(LEVELS)[0, [1, 2, 7]], atol=0.1)
    assert device.chip.state("streaming")["reg08"] & 0x87 == 0x81


def test_streaming_refuses_what_would_disturb_it(device):
    device.guest.run("echo 1 >$iio/scan_elements/in_voltage0_en; echo 1 >$iio/buffer/enable")
    assert device.refusal(sampling_frequency=500) == BUSY
    assert device.guest.attempt("cat $iio/in_voltage0_raw")[1].endswith(BUSY)


@pytest.mark.parametrize("rate", [250, 8000, 32000])
def test_no_scan_is_misscaled_while_the_gain_changes(chip, rate):
    chip.play({"LA": 20_000})
    device = Device(chip)
    device.set(sampling_frequency=rate)
    first = int(device.get("settings_generation"))
    gains = [6, 1, 12, 2, 8]
    pause = f"pause {0.01 + 20 / rate}\n"
    capture = device.capture(pause + "".join(attributes(in_voltage1_hardwaregain=gain) + pause
                                             for gain in gains[1:]))
    capture.assert_consistent()
    assert rate > 8000 or capture.lost == 0
    settled = capture.status & SETTLING == 0
    change = ((capture.status[settled] >> GENERATION_SHIFT).astype(int) - first) % 32
    assert set(change) == set(range(len(gains)))
    assert np.allclose(capture.microvolts(gain=1)[settled, 1] / np.take(gains, change), 20_000,
                       atol=40)
