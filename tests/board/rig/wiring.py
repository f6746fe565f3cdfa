# SPDX-License-Identifier: MIT
"""Device-tree overlays that wire a front end to the model's bus and pins."""
import subprocess
from dataclasses import dataclass

# The model's GPIO lines and the usual interrupt flag
RESET, PWDN, START, SUPPLY = range(4)
EDGE_FALLING = 2

# The ID register of each part
PARTS = {"ads1292": 0x53, "ads1292r": 0x73, "ads1294": 0x90, "ads1296": 0x91, "ads1298": 0x92,
         "ads1294r": 0xd0, "ads1296r": 0xd1, "ads1298r": 0xd2,
         "ads1299-4": 0x3c, "ads1299-6": 0x3d, "ads1299": 0x3e}


@dataclass(frozen=True)
class Wiring:
    """By default the host controls everything it can. With `pins` off it has only SPI and DRDY."""

    part: str = "ads1298"
    compatible: str = ""
    pins: bool = True
    pinctrl: bool = False
    switched_supply: bool = True
    sclk_hz: int = 20_000_000
    trigger: int = EDGE_FALLING
    avdd_uv: int = 0
    vref_uv: int = 0
    external_clock_hz: int = 0
    properties: str = ""

    @property
    def family(self):
        return self.part[:7] if self.part[6] in "29" else "ads1298"

    @property
    def supply_uv(self):
        return self.avdd_uv or (5_000_000 if self.family == "ads1299" else 3_000_000)

    def knobs(self):
        """What the model must know of this board"""
        clock_hz = self.external_clock_hz or (512_000 if self.family == "ads1292" else 0)
        return {"id": PARTS[self.part], "avdd_uv": self.supply_uv, "vref_uv": self.vref_uv,
                **({"clock_hz": clock_hz} if clock_hz else {})}

    def source(self):
        switch = f"gpio = <&model {SUPPLY} 0>; enable-active-high;"
        nodes = _regulator("avdd", self.supply_uv, switch if self.switched_supply else "")
        properties = "ti,srb1;" if self.family == "ads1299" else ""
        if self.pins:
            properties += f"reset-gpios = <&model {RESET} 1>; start-gpios = <&model {START} 0>;"
        if self.pins and self.family != "ads1292":
            properties += f"powerdown-gpios = <&model {PWDN} 1>;"
        if self.pinctrl:
            properties += 'pinctrl-names = "default"; pinctrl-0 = <&model_drdy>;'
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
                compatible = "{self.compatible or f'ti,{self.family}'}";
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
