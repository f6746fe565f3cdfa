# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/ti,ads129x.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Texas Instruments ADS1294, ADS1296 and ADS1298 ECG front ends

maintainers:
  - The ecgd authors <ecgd@example.invalid>

description: |
  Four, six or eight simultaneous 24-bit converters with right-leg drive, a
  Wilson central terminal and lead-off comparators. The R parts add impedance
  respiration. Datasheet: TI SBAS459.

  Inputs are named as the pins are: "in1p", "in1n" ... "in8p", "in8n". Every
  default is the 12-lead wiring of TI's evaluation board (SBAU181): RA on IN2N,
  LA on IN2P, LL on IN3P, and a chest electrode on each other positive input.

properties:
  compatible:
    description:
      The ID register tells the parts apart, so "ti,ads1298" serves for any.
    oneOf:
      - const: ti,ads1298
      - items:
          - enum:
              - ti,ads1294
              - ti,ads1294r
              - ti,ads1296
              - ti,ads1296r
              - ti,ads1298r
          - const: ti,ads1298

  reg:
    maxItems: 1

  spi-cpha: true

  spi-max-frequency:
    maximum: 20000000

  interrupts:
    description: DRDY, on its falling edge.
    maxItems: 1

  avdd-supply:
    description:
      AVDD - AVSS. From 4.4 V up, the internal reference is 4 V, else 2.4 V.

  dvdd-supply: true

  vref-supply:
    description: External reference. Without it the internal one is used.

  clocks:
    description:
      External clock of 1.94 to 2.25 MHz, with CLKSEL low. Without it the
      internal oscillator is assumed.
    maxItems: 1

  reset-gpios:
    description: RESET, active low. Without it the RESET command is used.
    maxItems: 1

  powerdown-gpios:
    description: PWDN, active low.
    maxItems: 1

  start-gpios:
    description:
      START, active high; without it the pin must be tied low. It is held low
      and the START command is used, so that a chip that resets itself falls
      silent instead of converting with the wrong settings.
    maxItems: 1

  label: true

  gpio-controller:
    description: Offers GPIO1 to GPIO4 as lines 0 to 3.

  '#gpio-cells':
    const: 2

  gpio-line-names:
    maxItems: 4

  '#io-channel-cells':
    const: 1

  ti,wct-inputs:
    description:
      Inputs of the Wilson terminal's amplifiers A, B and C (RA, LA, LL), or
      "none". The default is "in2n", "in2p", "in3p".
    $ref: /schemas/types.yaml#/definitions/string-array
    oneOf:
      - const: none
      - minItems: 3
        maxItems: 3
        items:
          pattern: '^in[1-4][pn]$'

  ti,rld-inputs:
    description:
      Inputs whose mean the right-leg drive cancels, or "none" to switch the
      drive off. The default is "in2p", "in2n", "in3p".
    $ref: /schemas/types.yaml#/definitions/string-array
    minItems: 1
    maxItems: 16
    items:
      pattern: '^(none|in[1-8][pn])$'

  ti,rld-external-reference:
    description: The RLDREF pin is driven by the board, not set to mid-supply.
    type: boolean

  ti,lead-off-inputs:
    description:
      Inputs that carry the DC lead-off current, or "none". The default is
      every positive input and "in2n".
    $ref: /schemas/types.yaml#/definitions/string-array
    minItems: 1
    maxItems: 16
    items:
      pattern: '^(none|in[1-8][pn])$'

  ti,pace-channels:
    description:
      The even channel for PACE_OUT1 and the odd channel for PACE_OUT2, counted
      from 1. Without it the pace amplifiers are off. They are also off while
      the test signal, which shares their pins, is in use.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    items:
      - enum: [2, 4, 6, 8]
      - enum: [1, 3, 5, 7]

  ti,clock-output:
    description: Drive the internal oscillator out on the CLK pin.
    type: boolean

required:
  - compatible
  - reg
  - interrupts
  - avdd-supply

dependencies:
  gpio-controller: ['#gpio-cells']

allOf:
  - $ref: /schemas/spi/spi-peripheral-props.yaml#
  - if:
      required:
        - clocks
    then:
      properties:
        ti,clock-output: false

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>

    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        adc@0 {
            compatible = "ti,ads1298r", "ti,ads1298";
            reg = <0>;
            spi-cpha;
            spi-max-frequency = <16000000>;
            interrupt-parent = <&gpio>;
            interrupts = <25 IRQ_TYPE_EDGE_FALLING>;
            avdd-supply = <&avdd>;
            reset-gpios = <&gpio 24 GPIO_ACTIVE_LOW>;
            powerdown-gpios = <&gpio 23 GPIO_ACTIVE_LOW>;
            start-gpios = <&gpio 22 GPIO_ACTIVE_HIGH>;
            ti,wct-inputs = "in2n", "in2p", "in3p";
            ti,rld-inputs = "in2n", "in2p", "in3p";
            ti,lead-off-inputs = "in2n", "in2p", "in3p", "in8p";
            ti,pace-channels = <2 3>;
        };
    };
...
