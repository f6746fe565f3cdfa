# SPDX-License-Identifier: MIT
"""ecgctl doctor names each fault that the model can inject, with and without the daemon."""
import json

import pytest
from rig import ecg
from rig.chip import electrode_bits, knobs
from rig.wiring import Wiring

SETTINGS = "show $iio/{sampling_frequency,*_input_mux,lead_off_rld_en,buffer/{enable,length}}"


def doctor(guest, options="--idle --seconds 0.2"):
    report = json.loads(guest.run(f"ecgctl doctor --json {options} 2>/dev/null || [ $? = 1 ]"))
    print(json.dumps(report, indent=1))
    return report["checks"]


def faults(checks):
    """Leaves out what a board without systemd always lacks."""
    return {name: check["verdict"] for name, check in checks.items()
            if check["verdict"] in ("warning", "failed") and name not in ("permissions", "daemon")}


def test_a_sound_chip_passes_and_keeps_its_settings(chip):
    chip.fit()
    before = chip.guest.run(SETTINGS)
    checks = doctor(chip.guest)
    assert faults(checks) == {}
    for name in "drdy", "loss", "self_test", "electrodes":
        assert checks[name]["verdict"] == "ok"
    assert chip.guest.run(SETTINGS) == before


def test_no_overlay(chip):
    assert faults(doctor(chip.guest)) == {"overlay": "failed"}


@pytest.mark.parametrize("wiring, fault, name, verdict, words", [
    (Wiring(), {"id": 0x00}, "id", "failed", "no supply"),
    (Wiring(), {"id": 0xff}, "id", "failed", "no supply"),
    (Wiring(), {"id": 0x3e}, "overlay", "failed", "ti,ads1299"),
    (Wiring(), {"vcap1_ms": 5000}, "id", "failed", "VCAP1"),
    (Wiring(), {"fail_commands": 1_000_000}, "id", "failed", "SPI controller"),
    (Wiring(properties='ti,rld-inputs = "in9p";'), {}, "overlay", "failed", "in9p"),
    (Wiring(), {"mute_drdys": 4_000_000_000}, "drdy", "failed", "another pin"),
    (Wiring(), {"drdy_needs_pinctrl": 1}, "drdy", "failed", "pinctrl"),
    (Wiring(pins=False), {"start_opcode_dead": 1}, "drdy", "failed", "START pin"),
    (Wiring(), {"start_pin_open": 1}, "drdy", "warning", "START pin"),
    (Wiring(), {"isolator_hz": 7_000_000}, "spi_clock", "warning", "isolator"),
])
def test_start_up_fault(chip, wiring, fault, name, verdict, words):
    chip.fit(wiring, **fault)
    checks = doctor(chip.guest)
    assert faults(checks) == {name: verdict}
    assert words in " ".join(checks[name].values())
    # A driver cannot keep the datasheet's rules with a chip that does not.
    chip.guest.run(f": >$model/overlay; {knobs(defaults=1)}")


def test_a_slow_controller(chip):
    chip.fit(sclk_limit_hz=1_000_000)
    checks = doctor(chip.guest)
    assert faults(checks) == {"spi_clock": "failed", "loss": "failed"}
    assert checks["self_test"]["verdict"] == "ok"


@pytest.mark.parametrize("late_us, verdict", [(300, "warning"), (2000, "failed")])
def test_late_interrupts_and_a_loose_right_leg(chip, late_us, verdict):
    chip.fit()
    chip.set(holdoff_us=late_us, holdoff_hz=20, electrodes_off=electrode_bits("RL"))
    checks = doctor(chip.guest)
    assert faults(checks) == {"loss": verdict, "electrodes": "warning"}
    assert "held up" in checks["loss"]["cause"] and checks["electrodes"]["finding"] == "off: N"


def test_beside_the_daemon_the_patients_signal_goes_on(service):
    service.start(ecg.regular(75))
    recording = service.watch("ecgctl doctor --json --seconds 0.2 >report")
    report = json.loads(service.guest.take("report"))
    assert {check["verdict"] for check in report["checks"].values()} == {"ok"}, report
    assert "under load" in report["checks"]["loss"]["finding"]
    assert "daemon at 40" in report["checks"]["priorities"]["finding"]
    recording.assert_unbroken()

    service.guest.run("chgrp root $iio/buffer/enable")
    service.chip.set(holdoff_us=300, holdoff_hz=20)
    checks = doctor(service.guest, "--idle --seconds 0.5")
    assert faults(checks) == {"loss": "warning"} and "udev" in checks["permissions"]["cure"]
