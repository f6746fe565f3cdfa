# SPDX-License-Identifier: MIT
"""The overlays on the boards' own trees, and the binding on good and bad nodes."""
import os
import re
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["ECG_BUILD"])
BOARDS = Path(os.environ["LINUX_EXTRACT"], "arch/arm/boot/dts")
TOP = Path(__file__).parents[2]
BINDING = TOP / "kernel/Documentation/bindings/ti,ads129x.yaml"
PI4 = "broadcom/bcm2711-rpi-4-b.dts"
BONE = "ti/omap/am335x-boneblack.dts"
FALLING_EDGE, ACTIVE_LOW, PULL_UP = 2, 1, 16
FAMILIES = {"": "ti,ads1298", "-ads1292": "ti,ads1292", "-ads1299": "ti,ads1299"}


def run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def compile_tree(source, tree):
    plain = run("cpp", "-nostdinc", "-undef", "-D__DTS__", "-xassembler-with-cpp",
                f"-I{os.environ['DT_INCLUDE']}", f"-I{BOARDS}", "-", text=source).stdout
    run("dtc", "-@", "-q", f"-i{BOARDS}", f"-i{BOARDS}/ti/omap", "-o", tree, "-", text=plain)
    return tree


def apply(tmp_path, source, *overlays, build=BUILD):
    base = compile_tree(source, tmp_path / "base.dtb")
    tree = tmp_path / "applied.dtb"
    run("fdtoverlay", "-i", base, "-o", tree, *(build / f"overlays/{o}.dtbo" for o in overlays))
    return tree


def string(tree, node, name):
    return run("fdtget", tree, node, name).stdout.strip()


def cells(tree, node, name):
    return [int(cell) for cell in run("fdtget", "-tu", tree, node, name).stdout.split()]


def complaints(tree, schema="ti,ads129x"):
    done = run("dt-validate", "-s", BUILD / "bindings/schema.json", "-l", schema, tree)
    return done.stdout + done.stderr


def check_chip(tree, bus_label, gpio_label, drdy, reset):
    bus = string(tree, "/__symbols__", bus_label)
    gpio = cells(tree, string(tree, "/__symbols__", gpio_label), "phandle")
    assert string(tree, bus, "status") == "okay"
    assert cells(tree, f"{bus}/adc@0", "interrupt-parent") == gpio
    assert cells(tree, f"{bus}/adc@0", "interrupts") == [drdy, FALLING_EDGE]
    assert cells(tree, f"{bus}/adc@0", "reset-gpios") == gpio + [reset, ACTIVE_LOW]
    assert complaints(tree) == ""
    return bus


def pins(tree, name):
    """A property of the pin configuration that the chip's node asks for"""
    chip, group = (string(tree, "/__symbols__", label) for label in ("ecg_adc", "ecg_control_pins"))
    assert cells(tree, chip, "pinctrl-0") == cells(tree, group, "phandle")
    return cells(tree, group, name)


def properties(tree, node):
    return run("fdtget", "-p", tree, node).stdout.split()


@pytest.mark.parametrize("family", FAMILIES)
def test_raspberry_pi_4(tmp_path, family):
    tree = apply(tmp_path, f'#include "{PI4}"', f"ecgd-rpi4{family}")
    bus = check_chip(tree, "spi", "gpio", 25, 24)
    assert bus.endswith("spi@7e204000")
    assert string(tree, f"{bus}/adc@0", "compatible") == FAMILIES[family]
    assert cells(tree, f"{bus}/adc@0", "spi-max-frequency") < [7_000_000]
    assert ("ti,srb1" in properties(tree, f"{bus}/adc@0")) == (family == "-ads1299")
    assert cells(tree, "/regulator-ecg-avdd", "regulator-min-microvolt") == [
        5_000_000 if family == "-ads1299" else 3_000_000]


def test_beaglebone_black(tmp_path):
    tree = apply(tmp_path, f'#include "{BONE}"', "ecgd-boneblack")
    assert "target-module@30000" in check_chip(tree, "spi0", "gpio1", 17, 16)
    # GPMC_A1 as an input with a pull-up, in mode 7
    assert pins(tree, "pinctrl-single,pins")[:3] == [0x44, 0x30, 7]


def test_raspberry_pi_5_on_a_stand_in(tmp_path):
    """Linux 6.12 has no tree with the Pi 5's header, so this one has only the vendor's labels."""
    tree = apply(tmp_path, """/dts-v1/; / {
        gpio: gpio { gpio-controller; #gpio-cells = <2>;
                     interrupt-controller; #interrupt-cells = <2>; };
        spi0: spi { spidev@0 { compatible = "spidev"; reg = <0>; }; }; };""",
                 "ecgd-rpi5", "ecgd-panel-rpi")
    bus = check_chip(tree, "spi0", "gpio", 25, 24)
    assert string(tree, f"{bus}/spidev@0", "status") == "disabled"
    assert (pins(tree, "brcm,pins"), pins(tree, "brcm,function")) == ([25], [0])


def merge_parameter(overlay, name, value):
    """Does what the Pi's firmware does for an integer and for an inverted boolean."""
    labels = properties(overlay, "/__symbols__")
    nodes = {cells(overlay, node, "phandle")[0]: node
             for node in (string(overlay, "/__symbols__", label) for label in labels)}
    data = bytes(map(int, run("fdtget", "-tbu", overlay, "/__overrides__", name).stdout.split()))
    for phandle, target in re.findall(rb"(....)([^\0]+)\0", data, re.DOTALL):
        node, target = nodes[int.from_bytes(phandle, "big")], target.decode()
        if target.endswith("!"):
            run("fdtput", "-d", overlay, node, target[:-1])
        else:
            target, offset = target.split(":")
            words = cells(overlay, node, target)
            words[int(offset) // 4] = value
            run("fdtput", "-tx", overlay, node, target, *map(hex, words))


def test_parameters_of_config_txt(tmp_path):
    (tmp_path / "overlays").mkdir()
    overlay = tmp_path / "overlays/mine.dtbo"
    overlay.write_bytes((BUILD / "overlays/ecgd-rpi4.dtbo").read_bytes())
    for name, value in dict(speed=2_000_000, avdd_uv=5_000_000, drdy=26, reset=5, pwdn=6,
                            start=13).items():
        merge_parameter(overlay, name, value)
    tree = apply(tmp_path, f'#include "{PI4}"', "mine", build=tmp_path)
    chip = check_chip(tree, "spi", "gpio", 26, 5) + "/adc@0"
    assert pins(tree, "brcm,pins") == [26]
    assert [cells(tree, chip, f"{pin}-gpios")[1] for pin in ("powerdown", "start")] == [6, 13]
    assert cells(tree, chip, "spi-max-frequency") == [2_000_000]
    for end in ("min", "max"):
        assert cells(tree, "/regulator-ecg-avdd", f"regulator-{end}-microvolt") == [5_000_000]

    for name in ("no_reset", "no_pwdn", "no_start"):
        merge_parameter(overlay, name, True)
    node = string(overlay, "/__symbols__", "ecg_adc")
    assert not [name for name in properties(overlay, node) if name.endswith("-gpios")]


def test_parameters_of_make(tmp_path):
    for wiring in ("", "SPI_HZ=3000000 DRDY=13 DRDY_PAD=0x834 START=-1 VREF_UV=2500000 "
                       "CLOCK_HZ=2000000"):
        run("make", "-C", TOP, f"O={tmp_path}", f"WIRING={wiring}",
            tmp_path / "overlays/ecgd-boneblack.dtbo")
    tree = apply(tmp_path, f'#include "{BONE}"', "ecgd-boneblack", build=tmp_path)
    chip = check_chip(tree, "spi0", "gpio1", 13, 16) + "/adc@0"
    assert cells(tree, chip, "spi-max-frequency") == [3_000_000]
    assert pins(tree, "pinctrl-single,pins")[::3] == [0x34, 0x40, 0x78]
    assert {"start-gpios", "vref-supply", "clocks"} & {*properties(tree, chip)} == {
        "vref-supply", "clocks"}
    assert cells(tree, "/regulator-ecg-vref", "regulator-min-microvolt") == [2_500_000]
    assert cells(tree, "/clock-ecg", "clock-frequency") == [2_000_000]


def test_panel_has_f1_to_f12_on_pins_of_its_own(tmp_path):
    tree = apply(tmp_path, f'#include "{PI4}"', "ecgd-rpi4", "ecgd-panel-rpi")
    keys = [f"/ecgd-panel/{key}" for key in run("fdtget", "-l", tree, "/ecgd-panel").stdout.split()]
    lines = {cells(tree, key, "gpios")[1] for key in keys}
    assert string(tree, "/ecgd-panel", "label") == "ecgd-panel"
    assert {cells(tree, key, "linux,code")[0] for key in keys} == {*range(59, 69), 87, 88}
    assert {cells(tree, key, "gpios")[2] for key in keys} == {ACTIVE_LOW | PULL_UP}
    assert len(lines) == 12 and not lines & {*range(7, 12), 14, 15, *range(22, 26)}
    assert complaints(tree, "gpio-keys") == ""


def example(tmp_path, old="", new=""):
    source = run("dt-extract-example", BINDING).stdout
    assert old in source
    return compile_tree(source.replace(old, new), tmp_path / "example.dtb")


@pytest.mark.parametrize("old, new", [
    ("", ""),
    ('ti,wct-inputs = "in2n", "in2p", "in3p"', 'ti,wct-inputs = "none"'),
    ('"ti,ads1298r", "ti,ads1298"', '"ti,ads1298"'),
])
def test_binding_accepts(tmp_path, old, new):
    assert complaints(example(tmp_path, old, new)) == ""


@pytest.mark.parametrize("old, new, named", [
    ('ti,wct-inputs = "in2n"', 'ti,wct-inputs = "in5n"', "ti,wct-inputs"),
    ('"in8p"', '"in9p"', "ti,lead-off-inputs"),
    ("<2 3>", "<3 2>", "ti,pace-channels"),
    ("<6000000>", "<25000000>", "spi-max-frequency"),
    ('"ti,ads1298r", "ti,ads1298"', '"ti,ads1299"', "ti,wct-inputs"),
    ('"ti,ads1298r", "ti,ads1298"', '"ti,ads1292r", "ti,ads1292"', "powerdown-gpios"),
    ("spi-cpha;", "spi-cpha; ti,srb1;", "ti,srb1"),
    ("avdd-supply", "dvdd-supply", "avdd-supply"),
])
def test_binding_refuses(tmp_path, old, new, named):
    assert named in complaints(example(tmp_path, old, new))
