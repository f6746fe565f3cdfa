# SPDX-License-Identifier: MIT
"""The overlays are the same with the kernel's dt-bindings in place of our copy of their values."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

OVERLAYS = Path(__file__).parents[2] / "dt-overlays"
BINDINGS = ("gpio/gpio.h", "interrupt-controller/irq.h", "input/linux-event-codes.h",
            "pinctrl/bcm2835.h", "pinctrl/am33xx.h")


@pytest.mark.parametrize("name", sorted(path.stem for path in OVERLAYS.glob("*.dtso")))
def test_overlay(tmp_path, name):
    folder = shutil.copytree(OVERLAYS, tmp_path / "overlays")
    (folder / "constants.dtsi").write_text(
        "".join(f"#include <dt-bindings/{header}>\n" for header in BINDINGS))
    source = subprocess.check_output(["cpp", "-nostdinc", "-undef", "-xassembler-with-cpp",
                                      f"-I{os.environ['DT_INCLUDE']}", folder / f"{name}.dtso"])
    expected = subprocess.check_output(["dtc", "-@", "-q", "-Odtb", "-"], input=source)
    assert Path(os.environ["ECG_BUILD"], f"overlays/{name}.dtbo").read_bytes() == expected
