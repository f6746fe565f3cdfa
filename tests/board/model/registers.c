// SPDX-License-Identifier: GPL-2.0
/* The register file, and what may be written to it (SBAS459K 9.6) */
#include "model.h"

#define MIN_AVDD_FOR_4V_UV	4400000

static const struct {
	u8 reset;
	u8 read_only;
	u8 fixed;		/* bits that must be written ... */
	u8 fixed_value;		/* ... like this */
	u8 field;		/* a field that has ... */
	u8 forbidden;		/* ... this one illegal code */
} map[REGISTERS] = {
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

unsigned int registers_channels(const struct model *m)
{
	return min(4 + 2 * FIELD_GET(ID_CHANNELS, m->chip.regs[ID]), MAX_CHANNELS);
}

/* The smaller parts lack the upper channels' registers and bits. */
static u8 present_bits(const struct model *m, u8 address)
{
	unsigned int channels = registers_channels(m);

	if (address >= CHSET(channels) && address < CHSET(MAX_CHANNELS))
		return 0;
	if (address >= RLD_SENSP && address <= LOFF_STATN)
		return GENMASK(channels - 1, 0);
	return 0xff;
}

void registers_reset(struct model *m)
{
	for (int i = 0; i < REGISTERS; i++)
		m->chip.regs[i] = map[i].reset;
	m->chip.regs[ID] = m->faults.bad_id_resets ? m->faults.bad_id : m->board.id;
}

u8 registers_read(struct model *m, u8 address)
{
	u8 value = m->chip.regs[address];

	if (address == GPIO) {
		u8 inputs = FIELD_PREP(GPIO_DATA, value & GPIO_INPUTS);

		return (value & ~inputs) | (FIELD_PREP(GPIO_DATA, m->board.gpio_levels) & inputs);
	}
	return value;
}

static void check_value(struct model *m, u8 address, u8 value)
{
	bool plain = !(m->board.id & ID_RESPIRATION);
	enum rule rule;

	if ((value & map[address].fixed) != map[address].fixed_value ||
	    (address == RESP && plain && (value & RESP_CIRCUITS)))
		rule = RULE_FIXED_BITS;
	else if (map[address].field && (value & map[address].field) == map[address].forbidden)
		rule = RULE_FORBIDDEN_CODE;
	else if (address >= CHSET(0) && address < CHSET(MAX_CHANNELS) && (value & CHSET_OFF) &&
		 FIELD_GET(CHSET_MUX, value) != MUX_SHORTED)
		rule = RULE_OFF_NOT_SHORTED;
	else if (address == CONFIG3 && (value & CONFIG3_VREF_4V) &&
		 m->board.avdd_uv < MIN_AVDD_FOR_4V_UV)
		rule = RULE_REFERENCE_4V;
	else
		return;

	rule_broken(m, rule, "%#04x written to register %#04x", value, address);
}

void registers_write(struct model *m, u8 address, u8 value)
{
	u8 writable = present_bits(m, address) & ~map[address].read_only;
	u8 changed = (m->chip.regs[address] ^ value) & writable;

	if (!writable)
		return;

	check_value(m, address, value);
	m->chip.regs[address] ^= changed;
	m->chip.unchecked = true;

	if (address == CONFIG3 && (changed & (CONFIG3_REFBUF_ON | CONFIG3_VREF_4V)))
		m->chip.reference_at = m->now;
	if ((address == CONFIG1 || address == RESP) && changed)
		chip_restart_filter(m);
}

/* Rules that span registers, and so can only be judged once the chip converts */
void registers_check(struct model *m)
{
	const u8 *regs = m->chip.regs;

	if ((regs[LOFF_SENSP] | regs[LOFF_SENSN]) &&
	    FIELD_GET(LOFF_FLEAD, regs[LOFF]) == FLEAD_NONE)
		rule_broken(m, RULE_LEAD_OFF_MODE, "inputs are sensed while FLEAD_OFF is 00");

	for (int i = 0; i < registers_channels(m); i++)
		if (FIELD_GET(CHSET_MUX, regs[CHSET(i)]) == MUX_TEST && (regs[PACE] & PACE_ON))
			rule_broken(m, RULE_TEST_AND_PACE,
				    "channel %d takes the test signal while pace is on", i + 1);
}
