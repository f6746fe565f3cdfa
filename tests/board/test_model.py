# SPDX-License-Identifier: MIT
"""The model against the datasheet (TI SBAS459K), through a driver that can break its rules."""
import pytest
from rig.wiring import Wiring

POKE = Wiring(compatible="ecgd,ads129x-poke", switched_supply=False, sclk_hz=40_000_000)
LEGAL_BUS = "mode=1 hz=2000000 hold=3000 high=2000 "
POWER_UP = "reset=0 start=0 pwdn=0 pwdn=1 us=130000 reset=1 us=10 "
READY = LEGAL_BUS + POWER_UP + "11 "
FRAME = "00" * 27

OFFENCES = {
    "spi-mode": READY + "mode=0 11",
    "sclk-rate": READY + "hz=21000000 11",
    "decode-time": READY + "hz=4200000 200000",
    "cs-hold": READY + "hold=1900 11",
    "cs-high": READY + "high=900 11/11",
    "cut-command": READY + "410186",
    "opcode": READY + "0c",
    "din": READY + "08 drdy 1200ff",
    "unpowered": READY + "pwdn=0 11",
    "power-on-wait": READY + "pwdn=0 pwdn=1 us=127000 11",
    "power-on-reset": READY + "pwdn=0 pwdn=1 us=130000 11 200000",
    "reset-wait": READY + "06/11",
    "standby": READY + "04 08",
    "start-pin": READY + "start=1 08",
    "rdatac-command": READY + "10 200000",
    # At 32 kSPS DRDY comes 144.5 us after START, and this RDATAC 65 + 65 + 13.3 us after it.
    "rdatac-window": READY + "410080 high=65000 hold=65000 hz=600000 08/10",
    "rdatac-read": READY + f"410080 10 08 drdy {FRAME}",
    "address": READY + "39010000",
    "fixed-bits": READY + "430080",
    "forbidden-code": READY + "450070",
    "off-not-shorted": READY + "450080",
    "reference-4v": READY + "4300e0",
    "lead-off-mode": READY + "4f0001 08 drdy",
    "test-and-pace": READY + "450005 550001 08 drdy",
}


@pytest.fixture
def poke(chip):
    def send(script):
        return bytes.fromhex(chip.guest.run(f"echo {script} >$spi/script; echo $(<$spi/script)"))

    chip.fit(POKE)
    return send


def first_channel(frame):
    return int.from_bytes(frame[-24:-21], "big", signed=True)


def test_every_rule_has_an_offence(chip):
    assert set(chip.rules()) == {*OFFENCES, "reset-pulse", "drdy-trigger"}


@pytest.mark.parametrize("rule", OFFENCES)
def test_broken_rule_is_recorded(chip, poke, rule):
    poke(OFFENCES[rule])
    assert list(chip.remove()) == [rule]


def test_short_reset_pulse_is_recorded(chip, poke):
    poke(READY)
    # No GPIO is quick enough to fit within two periods of the true clock.
    chip.set(clock_hz=20_000)
    poke("reset=0 us=50 reset=1")
    assert list(chip.remove()) == ["reset-pulse"]


def test_wrong_trigger_is_recorded(chip):
    level_low = 8
    chip.fit(Wiring(compatible=POKE.compatible, switched_supply=False, trigger=level_low))
    assert list(chip.remove()) == ["drdy-trigger"]


def test_one_word_message_is_lost_on_a_beaglebone(chip, poke):
    poke(READY)
    before = chip.state()["conversions"]
    chip.set(word_cs=1)
    poke("08 us=50000")
    assert chip.state()["conversions"] == before and list(chip.remove()) == ["cs-hold"]


def test_isolator_delays_dout(chip, poke):
    chip.set(isolator_hz=1_500_000)
    assert poke(READY + "200000")[2] == 0x92 >> 1
    assert poke("hz=1500000 200000")[2] == 0x92


def test_glitch_spoils_one_word_of_one_frame(chip, poke):
    poke(READY + "4300c0 us=150000 08 drdy 0a us=10000")
    chip.set(glitch_channels=0b10)
    spoilt, clean = poke(f"12{FRAME}"), poke(f"12{FRAME}")
    assert bytes(a ^ b for a, b in zip(spoilt, clean)) == bytes(7) + b"\x01" + bytes(20)


def test_reset_values(poke):
    assert poke(READY + "2019" + "00" * 26)[2:] == bytes(
        [0x92, 0x06, 0x40, 0x40, *[0] * 16, 0x0f, *[0] * 5])


def test_registers_are_out_of_reach_after_reset(chip, poke):
    assert poke(READY + "06 us=10 410086 200000") == bytes(3)
    assert poke("11 210000")[2] == 0x06
    assert list(chip.remove()) == ["rdatac-command"]


@pytest.mark.parametrize("read", ["11 08 drdy 12", "10 08 drdy "])
def test_frame_in_both_read_modes(chip, poke, read):
    chip.play({"V6": 1000})
    chip.set(gpio_levels=0b0101)
    frame = poke(READY + f"4300c0 58010bd4 us=150000 {read}{FRAME}")
    assert frame[-27:-24] == bytes([0xc0, 0x00, 0x05])
    assert first_channel(frame) == pytest.approx(1000 / 0.04768, rel=1e-3)


def test_chest_leads_rail_without_the_wilson_terminal(poke):
    assert first_channel(poke(READY + f"4300c0 us=150000 08 drdy 12{FRAME}")) == 0x7fffff


def test_reference_takes_150_ms(chip, poke):
    chip.play({"V6": 1000})
    early = first_channel(poke(READY + f"58010bd4 4300c0 08 drdy 12{FRAME}"))
    assert early > 5 * first_channel(poke(f"us=150000 drdy 12{FRAME}"))


def test_one_conversion_follows_stop(chip, poke):
    poke(READY + "08 drdy drdy 0a us=20000")
    assert chip.state()["conversions"] == 3


def test_single_shot(chip, poke):
    poke(READY + "570008 08 us=50000")
    assert chip.state()["conversions"] == 1


def test_unread_frames_are_counted(chip, poke):
    poke(READY + f"08 drdy 12{FRAME} 12{FRAME} drdy drdy drdy 12{FRAME}")
    state = chip.state()
    assert (state["frames_read"], state["frames_lost"]) == (2, 2)
