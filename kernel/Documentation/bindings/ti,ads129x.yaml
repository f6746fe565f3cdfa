# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/ti,ads129x.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Texas Instruments ADS1292, ADS1294, ADS1296, ADS1298 and ADS1299

maintainers:
  - The ecgd authors <ecgd@example.invalid>

description: |
  Simultaneous 24-bit converters with right-leg drive and lead-off comparators.
  The ADS1294, ADS1296 and ADS1298 (TI SBAS459) have four, six or eight, and a
  Wilson central terminal. The ADS1292 (SBAS502) has two. The R parts of both
  add impedance respiration. The ADS1299 (SBAS499) has four, six or eight.

  Inputs are named as the pins are: "in1p", "in1n" ... "in8p", "in8n". The
  defaults are each part's usual wiring:

    ADS1294/6/8  RA on IN2N, LA on IN2P, LL on IN3P, and a chest electrode on
                 each other positive input (TI's evaluation board, SBAU181)
    ADS1292      RA on IN1N and IN2N, LA on IN1P, LL on IN2P
    ADS1292R     RA on IN2N, LA on IN2P; channel 1 is for respiration
    ADS1299      RA on every negative input; LA, LL and V1 to V6 on the
                 positive ones

properties:
  compatible:
    description:
      The ID register tells the parts apart, so the last string serves for any
      part of its datasheet.
    oneOf:
      - enum:
          - ti,ads1292
          - ti,ads1298
          - ti,ads1299
      - items:
          - const: ti,ads1292r
          - const: ti,ads1292
      - items:
          - enum:
              - ti,ads1299-4
              - ti,ads1299-6
          - const: ti,ads1299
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
      The ADS1292's are 4.033 and 2.42 V; the ADS1299's is always 4.5 V.

  dvdd-supply: true

  vref-supply:
    description: External reference. Without it the internal one is used.

  clocks:
    description:
      External clock of 1.94 to 2.25 MHz, with CLKSEL low; the ADS1292 also
      takes a quarter of that. Without it the internal oscillator is assumed.
    maxItems: 1

  reset-gpios:
    description:
      RESET, or PWDN/RESET on the ADS1292; active low. The RESET command is sent
      as well.
    maxItems: 1

  powerdown-gpios:
    description: PWDN, active low.
    maxItems: 1

  start-gpios:
    description:
      START, active high; without it the pin must be tied low. The START command
      is used if there is no such line, or if it starts no conversion.
    maxItems: 1

  label: true

  gpio-controller:
    description: Offers GPIO1 to GPIO4 (GPIO2 on the ADS1292) as lines from 0.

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
      drive off. The default is one input for each limb electrode.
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
      one input for each electrode.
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

  ti,srb1:
    description: The SRB1 pin takes the place of every negative input.
    type: boolean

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
  - if:
      properties:
        compatible:
          not:
            contains:
              const: ti,ads1298
    then:
      properties:
        ti,wct-inputs: false
        ti,pace-channels: false
  - if:
      properties:
        compatible:
          not:
            contains:
              const: ti,ads1299
    then:
      properties:
        ti,srb1: false
  - if:
      properties:
        compatible:
          contains:
            const: ti,ads1292
    then:
      properties:
        powerdown-gpios: false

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
            spi-max-frequency = <6000000>;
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
