# SPDX-License-Identifier: MIT
"""Each row of the driver's table of parts, and the right-leg electrode on each family."""
import numpy as np
import pytest
from rig.chip import electrode_bits, knobs
from rig.iio import RLD_OFF, Device, attributes
from rig.wiring import PARTS, Wiring

REFERENCE_UV = {"ads1292": 2.42e6, "ads1298": 2.4e6, "ads1299": 4.5e6}
CHEST = [f"V{n}" for n in range(1, 7)]
P, N = 12, 4


def channels_of(part):
    return range(8 if part == "ads1299" else int(part.rstrip("r")[-1]))


def registers(chip, count):
    state = chip.state()
    return bytes(state[f"reg{address:02x}"] for address in range(count)).hex(" ")


@pytest.mark.parametrize("part", PARTS)
def test_part_streams(chip, part):
    wiring = Wiring(part=part, sclk_hz=6_000_000)
    device = Device(chip, wiring)
    assert device.get("name") == part
    assert len(device.guest.run("echo $iio/in_voltage*_raw").split()) == len(channels_of(part))
    assert device.guest.attempt("test -e $iio/respiration_en")[0] == (not part.endswith("r"))
    device.play_pattern(8000)
    capture = device.capture("pause 0.25", channels=channels_of(part))
    assert capture.lost == capture.counters["reset"] == 0
    capture.assert_consistent()
    capture.assert_pattern(reference_uv=REFERENCE_UV[wiring.family])


@pytest.mark.parametrize("part, rates, gains, currents, test_uv", [
    ("ads1292", [125 << n for n in range(7)], [1, 2, 3, 4, 6, 8, 12], "6 22", 1008),
    ("ads1299", [250 << n for n in range(7)], [1, 2, 4, 6, 8, 12, 24], "6 24", 1875),
])
def test_settings(chip, part, rates, gains, currents, test_uv):
    chip.play({"LA": 1000})
    device = Device(chip, Wiring(part=part))
    assert device.get("sampling_frequency") == "250"
    assert device.get("in_voltage0_hardwaregain") == "6"
    assert device.get("sampling_frequency_available").split() == [str(rate) for rate in rates]
    assert device.get("lead_off_current_available") == currents
    for rate, gain in zip(rates, gains, strict=True):
        device.set(sampling_frequency=rate, in_voltage0_hardwaregain=gain)
        assert device.millivolts(0) == pytest.approx(1, abs=1e-3)
        capture = device.capture(f"pause {0.01 + 10 / rate}", channels=[0])
        assert 1e9 / np.median(np.diff(capture.time_ns)) == pytest.approx(rate, rel=0.01)

    device.set(sampling_frequency=250, in_voltage1_input_mux="test")
    assert device.get("test_signal_amplitude") == str(test_uv)
    wave = device.capture("pause 1.1", channels=[1]).microvolts(reference_uv=REFERENCE_UV[part])
    assert [wave.min(), wave.max()] == pytest.approx([-test_uv, test_uv], abs=1)


def test_ads1292r_with_respiration(chip):
    chip.play({"LA": 1000, "THORAX": 7000})
    device = Device(chip, Wiring(part="ads1292r"), gpio_levels=0b10)
    device.set(respiration_en=1, sampling_frequency=500)
    assert [device.millivolts(0), device.millivolts(1)] == pytest.approx([7, 1], abs=1e-3)
    # 2C, EA and 03 are also what other people's firmware for this breakout writes.
    assert registers(chip, 12) == "73 02 e0 10 00 00 2c 0c 00 ea 03 0e"
    assert set(device.capture("pause 0.05", channels=[0, 1]).status & 0xfffff) == {0b10}
    assert device.refusal(test_signal="fast") == "Invalid argument"
    device.set(respiration_frequency=64000)
    assert registers(chip, 11).endswith("d6 07")


def test_ads1299_registers(chip):
    Device(chip, Wiring(part="ads1299"))
    assert registers(chip, 24) == "3e 96 c0 ec 00 " + 8 * "30 " + "03 01 ff 01 00 00 00 0f 20 00 02"


@pytest.mark.parametrize("wiring, reference_uv", [
    (Wiring(part="ads1292", external_clock_hz=512_000), 2.42e6),
    (Wiring(part="ads1292", external_clock_hz=2_048_000, avdd_uv=5_000_000), 4.033e6),
    (Wiring(part="ads1292", pins=False), 2.42e6),
], ids=["slow clock", "fast clock and 5 V", "no pins"])
def test_ads1292_boards(chip, wiring, reference_uv):
    device = Device(chip, wiring)
    device.play_pattern(1000)
    device.capture("pause 0.05", channels=[0, 1]).assert_pattern(reference_uv=reference_uv)


def test_overlay_for_another_family_is_named(chip):
    chip.fit(id=PARTS["ads1299"])
    assert 'it is an ads1299, which needs compatible "ti,ads1299"' in chip.guest.console()


def lead_off(device, *electrodes, seconds=0.1, first=""):
    """The lead-off bits at the end, and whether any scan blamed the right leg"""
    status = device.capture(
        f"pause 0.05; {knobs(electrodes_off=electrode_bits(*electrodes))}pause {seconds}\n{first}",
        channels=channels_of(device.part)).status
    device.chip.set(electrodes_off=0)
    return status[-1] & (RLD_OFF | 0xffff0), np.count_nonzero(status & RLD_OFF)


@pytest.mark.parametrize("part, bits", [
    ("ads1292", dict(RA=2 << N, LA=1 << P, LL=2 << P)),
    ("ads1292r", dict(RA=2 << N, LA=2 << P)),
    ("ads1299", dict(RA=1 << N, LA=1 << P, LL=2 << P, V6=0x80 << P)),
    ("ads1298", dict(RA=2 << N, LA=2 << P, LL=4 << P, V1=0x80 << P)),
])
def test_each_electrode_is_told_from_the_right_leg(chip, part, bits):
    device = Device(chip, Wiring(part=part))
    device.set(lead_off_rld_en=1, sampling_frequency=500)
    assert device.get("lead_off_inputs").endswith(" rld")
    for electrode in bits:
        found, blamed = lead_off(device, electrode)
        # The comparators are quicker than the filter, by a scan at most.
        assert found == bits[electrode] and blamed <= 1
    assert lead_off(device, "RL", seconds=1.6 if part == "ads1292r" else 0.4)[0] & RLD_OFF


@pytest.mark.parametrize("gain", [1, 12])
def test_same_bits_from_open_electrodes_are_not_blamed_on_the_right_leg(chip, gain):
    device = Device(chip)
    device.set(lead_off_rld_en=1, in_voltage1_hardwaregain=gain)
    assert lead_off(device, "LA", "LL", *CHEST)[0] == 0xff << P
    assert lead_off(device, "RA", "LA", "LL", "RL", *CHEST)[0] == 0xff << P | 2 << N
    assert lead_off(device, "RL")[0] == 0xff << P | RLD_OFF
    assert lead_off(device, "RL", first=knobs(electrodes_off=0) + "pause 0.05")[0] == 0


def test_test_signal_neither_hides_nor_fakes_the_right_leg(chip):
    device = Device(chip)
    device.set(lead_off_rld_en=1)
    calibrate = attributes(in_voltage1_input_mux="test") + "pause 0.1"
    assert lead_off(device, "RL", first=calibrate)[0] & RLD_OFF
    assert lead_off(device, "LA", "LL", *CHEST) == (0xff << P, 0)


def test_status_word_is_as_released_unless_asked(chip):
    """TI's forum has this very word, 0xcff000, from a real ADS1298R without its right leg."""
    device = Device(chip)
    assert lead_off(device, "RL") == (0xff << P, 0)
    assert "rld" not in device.get("lead_off_inputs")
