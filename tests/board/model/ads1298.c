// SPDX-License-Identifier: GPL-2.0
/* The registers of the ADS1294/6/8(R) (SBAS459K 9.6) and of the ADS1299 (SBAS499C 9.6) */
#include "model.h"

#define MISC1			0x15
#define  MISC1_SRB1		BIT(5)
#define MISC2			0x16
#define TEST_SLOW_CLOCKS	BIT(21)

static const struct register_rules ads1298_map[REGISTERS] = {
	[ID] = { .read_only = 0xff },
	[CONFIG1] = { .reset = 0x06, .fixed = 0x18, .field = CONFIG1_DR, .forbidden = 7 },
	[CONFIG2] = { .reset = 0x40, .fixed = 0xc8, .field = CONFIG2_TEST_FREQ,
		      .forbidden = TEST_UNUSED },
	[CONFIG3] = { .reset = 0x40, .read_only = 0x01, .fixed = 0x40, .fixed_value = 0x40 },
	[LOFF] = { .field = LOFF_FLEAD, .forbidden = FLEAD_FORBIDDEN },
	[CHSET(0) ... CHSET(7)] = { .fixed = 0x08, .field = CHSET_GAIN, .forbidden = CHSET_GAIN },
	[LOFF_STATP ... LOFF_STATN] = { .read_only = 0xff },
	[GPIO] = { .reset = 0x0f },
	[PACE] = { .fixed = 0xe0 },
	[RESP] = { .fixed = 0x20, .fixed_value = 0x20, .field = RESP_PHASE,
		   .forbidden = RESP_PHASE },
	[CONFIG4] = { .fixed = 0x11 },
};

static const struct register_rules ads1299_map[REGISTERS] = {
	[ID] = { .read_only = 0xff },
	[CONFIG1] = { .reset = 0x96, .fixed = 0x98, .fixed_value = 0x90, .field = CONFIG1_DR,
		      .forbidden = 7 },
	[CONFIG2] = { .reset = 0xc0, .fixed = 0xe8, .fixed_value = 0xc0,
		      .field = CONFIG2_TEST_FREQ, .forbidden = TEST_UNUSED },
	[CONFIG3] = { .reset = 0x60, .read_only = 0x01, .fixed = 0x60, .fixed_value = 0x60 },
	[LOFF] = { .fixed = 0x10 },
	[CHSET(0) ... CHSET(7)] = { .reset = 0x61, .field = CHSET_GAIN, .forbidden = CHSET_GAIN },
	[LOFF_STATP ... LOFF_STATN] = { .read_only = 0xff },
	[GPIO] = { .reset = 0x0f },
	[MISC1] = { .fixed = 0xdf },
	[MISC2] = { .fixed = 0xff },
	[CONFIG4] = { .fixed = 0xf5 },
};

static void decode_shared(const u8 *regs, bool dc_lead_off, struct setup *s)
{
	unsigned int shape = FIELD_GET(CONFIG2_TEST_FREQ, regs[CONFIG2]);

	s->channels = min(4 + 2 * FIELD_GET(ID_CHANNELS, regs[ID]), MAX_CHANNELS);
	s->single_shot = regs[CONFIG4] & CONFIG4_SINGLE_SHOT;
	if (regs[CONFIG2] & CONFIG2_INT_TEST)
		s->test_size = regs[CONFIG2] & CONFIG2_TEST_AMP ? 2 : 1;
	if (shape != TEST_DC)
		s->test_half_clocks = TEST_SLOW_CLOCKS / (shape == TEST_FAST ? 4 : 2);
	if (dc_lead_off)
		memcpy(s->sensed, regs + LOFF_SENSP, SIDES);
	s->flipped = regs[LOFF_FLIP];
	s->comparators_on = regs[CONFIG4] & CONFIG4_LOFF_COMP_ON;
	s->threshold = FIELD_GET(LOFF_THRESHOLD, regs[LOFF]);
	s->drive_on = regs[CONFIG3] & CONFIG3_RLD_ON;
	s->gpio_inputs = FIELD_GET(GPIO_INPUTS, regs[GPIO]);
	s->gpio_outputs = FIELD_GET(GPIO_DATA, regs[GPIO]);
}

static void ads1298_decode(const struct model *m, struct setup *s)
{
	/* TI SBAU181B. The order is that of the WCT's input codes: IN1P, IN1N, IN2P ... */
	static const u8 wiring[SIDES * MAX_CHANNELS] = {
		V6, WCT, LA, RA, LL, RA, V2, WCT, V3, WCT, V4, WCT, V5, WCT, V1, WCT,
	};
	const u8 *regs = m->chip.regs;
	unsigned int dr = FIELD_GET(CONFIG1_DR, regs[CONFIG1]);
	bool high_resolution = regs[CONFIG1] & CONFIG1_HR;

	decode_shared(regs, FIELD_GET(LOFF_FLEAD, regs[LOFF]) == FLEAD_DC, s);
	memcpy(s->wiring, wiring, sizeof(wiring));
	s->period_clocks = (high_resolution ? 64 : 128) << dr;
	s->may_shorten_words = high_resolution && !dr;
	/* The two fastest settings resolve only 17 and 19 bits. */
	s->empty_bits = dr > 1 ? 0 : 7 - 2 * dr;
	if (regs[CONFIG3] & CONFIG3_REFBUF_ON)
		s->reference_uv = regs[CONFIG3] & CONFIG3_VREF_4V ? 4000000 : 2400000;
	s->lead_off_na = 6 * (FIELD_GET(LOFF_CURRENT, regs[LOFF]) + 1);
	s->respiration = (regs[ID] & ID_RESPIRATION) && (regs[RESP] & RESP_INTERNAL) &&
			 (regs[RESP] & RESP_CIRCUITS) == RESP_CIRCUITS;

	s->wct[0] = wiring[FIELD_GET(WCT1_A, regs[WCT1])];
	s->wct[1] = wiring[FIELD_GET(WCT2_B, regs[WCT2])];
	s->wct[2] = wiring[FIELD_GET(WCT2_C, regs[WCT2])];
	s->wct_on = (regs[WCT1] & WCT1_A_ON) && (regs[WCT2] & WCT2_B_C_ON) == WCT2_B_C_ON &&
		    !memchr(s->wct, WCT, sizeof(s->wct));
}

/* As on a HAT for the Raspberry Pi: the negative pins are unused, and RA is on SRB1. */
static void ads1299_decode(const struct model *m, struct setup *s)
{
	static const u32 currents_na[] = { 6, 24, 6000, 24000 };
	const u8 *regs = m->chip.regs;

	decode_shared(regs, !FIELD_GET(LOFF_FLEAD, regs[LOFF]), s);
	for (int i = 0; i < MAX_CHANNELS; i++) {
		s->wiring[i][POSITIVE] = LA + i;
		s->wiring[i][NEGATIVE] = regs[MISC1] & MISC1_SRB1 ? RA : NOTHING;
	}
	s->period_clocks = 128 << FIELD_GET(CONFIG1_DR, regs[CONFIG1]);
	if (regs[CONFIG3] & CONFIG3_REFBUF_ON)
		s->reference_uv = 4500000;
	s->lead_off_na = currents_na[FIELD_GET(LOFF_CURRENT, regs[LOFF])];
}

static u8 read_shared(const struct model *m, u8 address, u8 value)
{
	if (address == LOFF_STATP || address == LOFF_STATN)
		return m->analog.off[address - LOFF_STATP];
	if (address == GPIO)
		return FIELD_PREP(GPIO_DATA, registers_gpio_levels(m)) | (value & GPIO_INPUTS);
	return value;
}

static u32 status_shared(const struct model *m)
{
	return m->analog.off[POSITIVE] << 12 | m->analog.off[NEGATIVE] << 4 |
	       registers_gpio_levels(m);
}

static bool ads1298_needs_r_part(u8 address, u8 value)
{
	return address == RESP && (value & RESP_CIRCUITS);
}

const struct family ads1298 = {
	.map = ads1298_map,
	.registers = REGISTERS,
	.first_chset = CHSET(0),
	.gains = { 6, 1, 2, 3, 4, 8, 12 },
	.dvdd_channels = 0x0c,
	.power_on_clocks = BIT(18),
	.reset_pulse_clocks = 2,
	.reset_wait_clocks = 18,
	.first_half_periods = 9,
	.decode = ads1298_decode,
	.read = read_shared,
	.status = status_shared,
	.needs_r_part = ads1298_needs_r_part,
};

const struct family ads1299 = {
	.map = ads1299_map,
	.registers = CONFIG4 + 1,
	.first_chset = CHSET(0),
	.gains = { 1, 2, 4, 6, 8, 12, 24 },
	.dvdd_channels = 0x0c,
	.power_on_clocks = BIT(18),
	.reset_pulse_clocks = 2,
	.reset_wait_clocks = 18,
	.first_half_periods = 8,
	.decode = ads1299_decode,
	.read = read_shared,
	.status = status_shared,
};
