// SPDX-License-Identifier: GPL-2.0
/* The register file, and what may be written to it */
#include "model.h"

#define MIN_REFERENCE_HEADROOM_UV	360000
/* What a chip gives if it was reset before VCAP1 had charged */
#define UNCHARGED_ID			0x80

/* Any other ID, even that of no chip, behaves as an ADS1298. */
static const struct part {
	u8 id;
	const struct family *family;
	bool respiration;
} parts[] = {
	{ 0x53, &ads1292 }, { 0x73, &ads1292, true },
	{ 0xd0, &ads1298, true }, { 0xd1, &ads1298, true }, { 0xd2, &ads1298, true },
	{ 0x3c, &ads1299 }, { 0x3d, &ads1299 }, { 0x3e, &ads1299 },
	{ 0x92, &ads1298 },
};

static const struct part *fitted(const struct model *m)
{
	const struct part *part = parts;

	while (part->id != m->board.id && part < &parts[ARRAY_SIZE(parts) - 1])
		part++;
	return part;
}

const struct family *fitted_family(const struct model *m)
{
	return fitted(m)->family;
}

static void decode(struct model *m)
{
	struct chip *chip = &m->chip;

	chip->setup = (struct setup){};
	chip->family->decode(m, &chip->setup);
	memcpy(chip->setup.chset, chip->regs + chip->family->first_chset, chip->setup.channels);
}

static bool is_chset(const struct chip *chip, u8 address)
{
	return in_range(address, chip->family->first_chset, chip->setup.channels);
}

/* The smaller parts lack the upper channels' registers and bits. */
static u8 present_bits(const struct chip *chip, u8 address)
{
	unsigned int channels = chip->setup.channels;

	if (chip->family == &ads1292)
		return 0xff;
	if (address >= CHSET(channels) && address < CHSET(MAX_CHANNELS))
		return 0;
	if (address >= RLD_SENSP && address <= LOFF_STATN)
		return GENMASK(channels - 1, 0);
	return 0xff;
}

void registers_reset(struct model *m)
{
	struct chip *chip = &m->chip;

	chip->family = fitted_family(m);
	for (int i = 0; i < REGISTERS; i++)
		chip->regs[i] = chip->family->map[i].reset;
	chip->regs[ID] = m->faults.bad_id_resets ? m->faults.bad_id : m->board.id;
	if (ktime_ms_delta(m->now, chip->powered_at) < m->board.vcap1_ms)
		chip->regs[ID] = UNCHARGED_ID;
	decode(m);
}

u8 registers_gpio_levels(const struct model *m)
{
	const struct setup *s = &m->chip.setup;

	return (s->gpio_outputs & ~s->gpio_inputs) | (m->board.gpio_levels & s->gpio_inputs);
}

u8 registers_read(struct model *m, u8 address)
{
	return m->chip.family->read(m, address, m->chip.regs[address]);
}

static void check_value(struct model *m, u8 address, u8 value)
{
	const struct family *family = m->chip.family;
	const struct register_rules *rules = &family->map[address];
	enum rule rule;

	if ((value & rules->fixed) != rules->fixed_value ||
	    (!fitted(m)->respiration && family->needs_r_part &&
	     family->needs_r_part(address, value)))
		rule = RULE_FIXED_BITS;
	else if (rules->field && (value & rules->field) == rules->forbidden)
		rule = RULE_FORBIDDEN_CODE;
	else if (is_chset(&m->chip, address) && (value & CHSET_OFF) &&
		 FIELD_GET(CHSET_MUX, value) != MUX_SHORTED)
		rule = RULE_OFF_NOT_SHORTED;
	else
		return;

	rule_broken(m, rule, "%#04x written to register %#04x", value, address);
}

void registers_write(struct model *m, u8 address, u8 value)
{
	struct chip *chip = &m->chip;
	u8 writable = present_bits(chip, address) & ~chip->family->map[address].read_only;
	u8 changed = (chip->regs[address] ^ value) & writable;
	u32 old_uv = chip->setup.reference_uv;

	if (!writable)
		return;

	check_value(m, address, value);
	chip->regs[address] ^= changed;
	chip->unchecked = true;
	decode(m);

	if (chip->setup.reference_uv != old_uv) {
		chip->reference_at = m->now;
		if (chip->setup.reference_uv + MIN_REFERENCE_HEADROOM_UV > m->board.avdd_uv)
			rule_broken(m, RULE_REFERENCE_4V, "a reference of %u uV",
				    chip->setup.reference_uv);
	}
	if (changed && (address == CONFIG1 || (address == RESP && chip->family == &ads1298)))
		chip_restart_filter(m);
}

/* Rules that span registers, and so can only be judged once the chip converts */
void registers_check(struct model *m)
{
	const u8 *regs = m->chip.regs;

	if (m->chip.family != &ads1298)
		return;
	if ((regs[LOFF_SENSP] | regs[LOFF_SENSN]) &&
	    FIELD_GET(LOFF_FLEAD, regs[LOFF]) == FLEAD_NONE)
		rule_broken(m, RULE_LEAD_OFF_MODE, "inputs are sensed while FLEAD_OFF is 00");

	for (int i = 0; i < m->chip.setup.channels; i++)
		if (FIELD_GET(CHSET_MUX, regs[CHSET(i)]) == MUX_TEST && (regs[PACE] & PACE_ON))
			rule_broken(m, RULE_TEST_AND_PACE,
				    "channel %d takes the test signal while pace is on", i + 1);
}
