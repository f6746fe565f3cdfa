# SPDX-License-Identifier: MIT
"""The overlays on the boards' own trees, and the binding on good and bad nodes."""
import os
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["ECG_BUILD"])
BOARDS = Path(os.environ["LINUX_EXTRACT"], "arch/arm/boot/dts")
BINDING = Path(__file__).parents[2] / "kernel/Documentation/bindings/ti,ads129x.yaml"
PI4 = "broadcom/bcm2711-rpi-4-b.dts"
FALLING_EDGE, ACTIVE_LOW, PULL_UP = 2, 1, 16


def run(*command, text=None):
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def compile_tree(source, tree):
    plain = run("cpp", "-nostdinc", "-undef", "-D__DTS__", "-xassembler-with-cpp",
                f"-I{os.environ['DT_INCLUDE']}", f"-I{BOARDS}", "-", text=source).stdout
    run("dtc", "-@", "-q", f"-i{BOARDS}", f"-i{BOARDS}/ti/omap", "-o", tree, "-", text=plain)
    return tree


def apply(tmp_path, source, *overlays):
    base = compile_tree(source, tmp_path / "base.dtb")
    tree = tmp_path / "applied.dtb"
    run("fdtoverlay", "-i", base, "-o", tree, *(BUILD / f"overlays/{o}.dtbo" for o in overlays))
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


def test_raspberry_pi_4(tmp_path):
    tree = apply(tmp_path, f'#include "{PI4}"', "ecgd-rpi4")
    assert check_chip(tree, "spi", "gpio", 25, 24).endswith("spi@7e204000")


def test_beaglebone_black(tmp_path):
    tree = apply(tmp_path, '#include "ti/omap/am335x-boneblack.dts"', "ecgd-boneblack")
    assert "target-module@30000" in check_chip(tree, "spi0", "gpio1", 17, 16)


def test_raspberry_pi_5_on_a_stand_in(tmp_path):
    """Linux 6.12 has no tree with the Pi 5's header, so this one has only the vendor's labels."""
    tree = apply(tmp_path, """/dts-v1/; / {
        gpio: gpio { gpio-controller; #gpio-cells = <2>;
                     interrupt-controller; #interrupt-cells = <2>; };
        spi0: spi { spidev@0 { compatible = "spidev"; reg = <0>; }; }; };""",
                 "ecgd-rpi5", "ecgd-panel-rpi")
    bus = check_chip(tree, "spi0", "gpio", 25, 24)
    assert string(tree, f"{bus}/spidev@0", "status") == "disabled"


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
    ("<16000000>", "<25000000>", "spi-max-frequency"),
    ("avdd-supply", "dvdd-supply", "avdd-supply"),
])
def test_binding_refuses(tmp_path, old, new, named):
    assert named in complaints(example(tmp_path, old, new))
