// SPDX-License-Identifier: GPL-2.0
/* The registers of the ADS1292 and ADS1292R (SBAS502) */
#include "model.h"

enum {
	R_ID, R_CONFIG1, R_CONFIG2, R_LOFF, R_CH1SET, R_CH2SET, R_RLD_SENS, R_LOFF_SENS,
	R_LOFF_STAT, R_RESP1, R_RESP2, R_GPIO, R_END
};

#define ID_R_PART	BIT(5)
#define SINGLE_SHOT	BIT(7)
#define PDB_LOFF_COMP	BIT(6)
#define PDB_REFBUF	BIT(5)
#define VREF_4V		BIT(4)
#define INT_TEST	BIT(1)
#define TEST_FREQ	BIT(0)
#define FLEAD_OFF_AC	BIT(0)
#define PDB_RLD		BIT(5)
#define FLIP		GENMASK(5, 4)
#define CLK_DIV		BIT(6)
#define RESP_FREQ	BIT(2)
#define GPIOC		GENMASK(3, 2)
#define GPIOD		GENMASK(1, 0)
#define MODULATOR_HZ	128000

static const struct register_rules map[REGISTERS] = {
	[R_ID] = { .read_only = 0xff },
	[R_CONFIG1] = { .reset = 0x02, .fixed = 0x78, .field = CONFIG1_DR, .forbidden = 7 },
	[R_CONFIG2] = { .reset = 0x80, .fixed = 0x84, .fixed_value = 0x80 },
	[R_LOFF] = { .reset = 0x10, .fixed = 0x12, .fixed_value = 0x10 },
	[R_CH1SET ... R_CH2SET] = { .field = CHSET_GAIN, .forbidden = CHSET_GAIN },
	[R_RLD_SENS] = { .field = 0xc0, .forbidden = 0x40 },
	[R_LOFF_SENS] = { .fixed = 0xc0 },
	[R_LOFF_STAT] = { .read_only = 0x1f, .fixed = 0xa0 },
	[R_RESP1] = { .fixed = 0x02, .fixed_value = 0x02 },
	[R_RESP2] = { .reset = 0x02, .fixed = 0x79, .fixed_value = 0x01 },
	[R_GPIO] = { .reset = 0x0c, .fixed = 0xf0 },
};

static void decode(const struct model *m, struct setup *s)
{
	static const u8 two_leads[] = { LA, RA, LL, RA }, breakout[] = { NOTHING, NOTHING, LA, RA };
	static const u32 currents_na[] = { 6, 22, 6000, 22000 };
	const u8 *regs = m->chip.regs;
	unsigned int divider = regs[R_LOFF_STAT] & CLK_DIV ? 16 : 4;
	bool r_part = m->board.id & ID_R_PART;

	s->channels = 2;
	memcpy(s->wiring, r_part ? breakout : two_leads, sizeof(two_leads));
	s->period_clocks = divider * 1024 >> FIELD_GET(CONFIG1_DR, regs[R_CONFIG1]);
	s->single_shot = regs[R_CONFIG1] & SINGLE_SHOT;
	if (regs[R_CONFIG2] & PDB_REFBUF)
		s->reference_uv = regs[R_CONFIG2] & VREF_4V ? 4033000 : 2420000;
	s->test_size = !!(regs[R_CONFIG2] & INT_TEST);
	if (regs[R_CONFIG2] & TEST_FREQ)
		s->test_half_clocks = divider * MODULATOR_HZ / 2;

	for (int input = 0; input < 2 * SIDES && !(regs[R_LOFF] & FLEAD_OFF_AC); input++)
		if (regs[R_LOFF_SENS] & BIT(input))
			s->sensed[input % SIDES] |= BIT(input / SIDES);
	s->flipped = FIELD_GET(FLIP, regs[R_LOFF_SENS]);
	s->lead_off_na = currents_na[FIELD_GET(LOFF_CURRENT, regs[R_LOFF])];
	s->comparators_on = regs[R_CONFIG2] & PDB_LOFF_COMP;
	s->threshold = FIELD_GET(LOFF_THRESHOLD, regs[R_LOFF]);
	s->drive_on = regs[R_RLD_SENS] & PDB_RLD;
	s->respiration = r_part && (regs[R_RESP1] & RESP_CIRCUITS) == RESP_CIRCUITS;
	s->gpio_inputs = FIELD_GET(GPIOC, regs[R_GPIO]);
	s->gpio_outputs = FIELD_GET(GPIOD, regs[R_GPIO]);
}

/* IN1P, IN1N, IN2P and IN2N, from the lowest bit up */
static u8 inputs_off(const struct model *m)
{
	u8 bits = 0;

	for (int input = 0; input < 2 * SIDES; input++)
		if (m->analog.off[input % SIDES] & BIT(input / SIDES))
			bits |= BIT(input);
	return bits;
}

static u8 read(const struct model *m, u8 address, u8 value)
{
	if (address == R_LOFF_STAT)
		return value | inputs_off(m);
	return address == R_GPIO ? (value & GPIOC) | registers_gpio_levels(m) : value;
}

static u32 status(const struct model *m)
{
	return inputs_off(m) << 15 | registers_gpio_levels(m) << 13;
}

static bool needs_r_part(u8 address, u8 value)
{
	return (address == R_RESP1 && value != 0x02) ||
	       (address == R_RESP2 && !(value & RESP_FREQ));
}

/* Times are for the 512 kHz clock, at which the modulator takes four periods. */
const struct family ads1292 = {
	.map = map,
	.registers = R_END,
	.first_chset = R_CH1SET,
	.gains = { 6, 1, 2, 3, 4, 8, 12 },
	.dvdd_channels = 0x02,
	.power_on_clocks = 4 * BIT(12),
	.reset_pulse_clocks = 4,
	.reset_wait_clocks = 4 * 18,
	.power_down_clocks = 4 * BIT(9),
	.first_half_periods = 8,
	.decode = decode,
	.read = read,
	.status = status,
	.needs_r_part = needs_r_part,
};
