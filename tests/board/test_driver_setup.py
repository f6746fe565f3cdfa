# SPDX-License-Identifier: MIT
"""The driver finds the chip, follows the device tree, and shares the board with mainline's."""
import numpy as np
import pytest
from rig.iio import BIND, UNBIND, Device
from rig.wiring import PARTS, Wiring


@pytest.mark.parametrize("wiring, reference_uv", [
    (Wiring(pins=False, switched_supply=False), 2.4e6),
    (Wiring(pins=False), 2.4e6),
    (Wiring(avdd_uv=5_000_000), 4e6),
    (Wiring(vref_uv=2_500_000), 2.5e6),
    (Wiring(sclk_hz=1_000_000), 2.4e6),
], ids=["no pins", "only the supply", "5 V supply", "external reference", "slow bus"])
def test_board_streams_from_the_first_scan(chip, wiring, reference_uv):
    chip.play({"LA": 1000})
    device = Device(chip, wiring)
    assert device.millivolts(1) == pytest.approx(1, abs=1e-3)
    device.play_pattern(500)
    device.capture("pause 0.1").assert_pattern(reference_uv=reference_uv, within_uv=0.4)


@pytest.mark.parametrize("clock_hz", [1_945_600, 2_240_000])
def test_external_clock(chip, clock_hz):
    device = Device(chip, Wiring(external_clock_hz=clock_hz))
    rate = clock_hz / 2048
    device.set(sampling_frequency=int(rate))
    assert float(device.get("sampling_frequency")) == pytest.approx(rate, abs=1)
    capture = device.capture("pause 0.3")
    assert capture.lost == 0
    assert 1e9 / np.median(np.diff(capture.time_ns)) == pytest.approx(rate, rel=1e-3)


# Register: (mask, value), from SBAS459K 9.6
@pytest.mark.parametrize("properties, registers", [
    ("", {0x03: (0x0c, 0x0c), 0x0d: (0xff, 0x06), 0x0e: (0xff, 0x02), 0x0f: (0xff, 0xff),
          0x10: (0xff, 0x02), 0x15: (0x01, 0), 0x18: (0xff, 0x0b), 0x19: (0xff, 0xd4)}),
    ('ti,wct-inputs = "in1p", "in4n", "in3n";', {0x18: (0xff, 0x08), 0x19: (0xff, 0xfd)}),
    ('ti,wct-inputs = "none";', {0x18: (0x08, 0), 0x19: (0xc0, 0)}),
    ('ti,rld-inputs = "in8p", "in1n"; ti,rld-external-reference;',
     {0x03: (0x0c, 0x04), 0x0d: (0xff, 0x80), 0x0e: (0xff, 0x01)}),
    ('ti,rld-inputs = "none";', {0x03: (0x04, 0)}),
    ('ti,lead-off-inputs = "in3p", "in3n";', {0x0f: (0xff, 0x04), 0x10: (0xff, 0x04)}),
    ('ti,lead-off-inputs = "none";', {0x0f: (0xff, 0), 0x10: (0xff, 0)}),
    ("ti,pace-channels = <6 3>;", {0x15: (0xff, 0x13)}),
    ("ti,clock-output;", {0x01: (0x20, 0x20)}),
    ("gpio-controller; #gpio-cells = <2>; a-hog { gpio-hog; gpios = <1 0>; output-high; };",
     {0x14: (0x2f, 0x2d)}),
])
def test_device_tree_reaches_the_registers(chip, properties, registers):
    Device(chip, Wiring(properties=properties))
    state = chip.state()
    assert registers == {address: (mask, state[f"reg{address:02x}"] & mask)
                         for address, (mask, _) in registers.items()}


@pytest.mark.parametrize("part, properties, cause", [
    ("ads1298", 'ti,wct-inputs = "in5p", "in2p", "in3p";', "ti,wct-inputs"),
    ("ads1298", 'ti,rld-inputs = "left leg";', "ti,rld-inputs"),
    ("ads1294", 'ti,lead-off-inputs = "in8p";', "ti,lead-off-inputs"),
    ("ads1298", "ti,pace-channels = <3 2>;", "ti,pace-channels"),
])
def test_wrong_device_tree_is_named(checked_chip, part, properties, cause):
    checked_chip.fit(Wiring(properties=properties), id=PARTS[part])
    checked_chip.guest.run("test ! -e $spi/driver")
    assert cause in checked_chip.guest.console()


@pytest.mark.parametrize("pins", [True, False])
@pytest.mark.parametrize("bad_id", [0x00, 0x80, 0xc0])
def test_failed_power_up_is_retried(checked_chip, bad_id, pins):
    device = Device(checked_chip, Wiring(pins=pins))
    device.guest.run(UNBIND)
    checked_chip.set(bad_id=bad_id, bad_id_resets=3)
    begin, end = device.guest.run(f"echo $EPOCHREALTIME; {BIND}echo $EPOCHREALTIME").split()
    assert float(end) - float(begin) < 2
    assert device.get("name") == "ads1298"
    device.play_pattern(1000)
    device.capture("pause 0.05").assert_pattern()


@pytest.mark.parametrize("chip_id", [0x00, 0xff, 0x93, 0x3e])
def test_absent_or_foreign_chip_is_refused(checked_chip, chip_id):
    checked_chip.fit(id=chip_id)
    checked_chip.guest.run("test ! -e $spi/driver")
    assert f"0x{chip_id:02x}" in checked_chip.guest.console()
    assert not checked_chip.state()["powered"]


def test_unbinding_switches_the_chip_off(checked_chip):
    Device(checked_chip).guest.run(UNBIND)
    assert not checked_chip.state()["powered"]


def test_our_driver_wins_when_mainline_is_asked_for_first(checked_chip):
    guest = checked_chip.guest
    guest.run("rmmod ti_ads129x; modprobe ti-ads1298")
    Device(checked_chip)
    assert guest.run("readlink $spi/driver; rmmod ti_ads1298").endswith("/ads129x")
