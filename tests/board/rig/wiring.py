# SPDX-License-Identifier: MIT
"""Device-tree overlays that wire a front end to the model's bus and pins."""
import subprocess
from dataclasses import dataclass

# The model's GPIO lines and the usual interrupt flag
RESET, PWDN, START, SUPPLY = range(4)
EDGE_FALLING = 2


@dataclass(frozen=True)
class Wiring:
    """By default the host controls everything it can. With `pins` off it has only SPI and DRDY."""

    compatible: str = "ti,ads1298"
    pins: bool = True
    switched_supply: bool = True
    sclk_hz: int = 20_000_000
    trigger: int = EDGE_FALLING
    avdd_uv: int = 3_000_000
    vref_uv: int = 0
    external_clock_hz: int = 0
    properties: str = ""

    def knobs(self):
        """What the model must know of this board"""
        clock = {"clock_hz": self.external_clock_hz} if self.external_clock_hz else {}
        return {"avdd_uv": self.avdd_uv, "vref_uv": self.vref_uv, **clock}

    def source(self):
        switch = f"gpio = <&model {SUPPLY} 0>; enable-active-high;"
        nodes = _regulator("avdd", self.avdd_uv, switch if self.switched_supply else "")
        properties = ""
        if self.pins:
            properties += f"""reset-gpios = <&model {RESET} 1>; start-gpios = <&model {START} 0>;
                powerdown-gpios = <&model {PWDN} 1>;"""
        if self.vref_uv:
            nodes += _regulator("vref", self.vref_uv, "")
            properties += "vref-supply = <&vref>;"
        if self.external_clock_hz:
            nodes += f"""clock: front-end-clock {{ compatible = "fixed-clock"; #clock-cells = <0>;
                clock-frequency = <{self.external_clock_hz}>; }};"""
            properties += "clocks = <&clock>;"
        return f"""/dts-v1/; /plugin/;
            &{{/}} {{ {nodes} }};
            &model_spi {{ adc@0 {{
                compatible = "{self.compatible}";
                reg = <0>;
                spi-cpha;
                spi-max-frequency = <{self.sclk_hz}>;
                interrupts-extended = <&model {self.trigger}>;
                avdd-supply = <&avdd>;
                {properties} {self.properties}
            }}; }};"""

    def overlay(self):
        return subprocess.run(["dtc", "-q", "-I", "dts", "-O", "dtb"], check=True,
                              input=self.source().encode(), stdout=subprocess.PIPE).stdout


def _regulator(name, microvolts, more):
    return f"""{name}: regulator-{name} {{ compatible = "regulator-fixed";
        regulator-name = "{name}"; regulator-min-microvolt = <{microvolts}>;
        regulator-max-microvolt = <{microvolts}>; {more} }};"""
