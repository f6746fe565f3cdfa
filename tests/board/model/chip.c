// SPDX-License-Identifier: GPL-2.0
/* Power, reset, and when conversions happen (SBAS459K 9.4, 10.1) */
#include <linux/unaligned.h>

#include "model.h"

#define STOP_LEAD_CLOCKS	16
#define WAKEUP_NS		(9 * NSEC_PER_MSEC)
#define STATUS_PREFIX		0xc00000

s64 chip_period_ns(const struct model *m)
{
	return clocks_ns(m, m->chip.setup.period_clocks);
}

/* The first result is already settled, so it takes four periods or more. */
void chip_restart_filter(struct model *m)
{
	struct chip *chip = &m->chip;

	m->analog.filter_empty = true;
	chip->last_drdy = NEVER;
	chip->next_drdy = NEVER;
	if (chip->started && !chip->standby)
		chip->next_drdy = m->now + clocks_ns(m, 8) +
				  chip_period_ns(m) * chip->family->first_half_periods / 2;
}

static void start(struct model *m)
{
	struct chip *chip = &m->chip;

	chip->started = true;
	chip->single_shot = chip->setup.single_shot;
	chip->frame.number = 0;
	chip->last_read = 0;
	m->counters.conversions = 0;
	m->counters.frames_read = 0;
	m->counters.frames_lost = 0;
	m->counters.holdoffs = 0;
	m->analog.signal_origin = NEVER;
	chip_restart_filter(m);
}

/* The running conversion completes; so does the next, if STOP comes too late for it. */
static void stop(struct model *m)
{
	struct chip *chip = &m->chip;

	if (chip->started && chip->next_drdy != NEVER) {
		chip->last_drdy = chip->next_drdy;
		if (chip->next_drdy - m->now < clocks_ns(m, STOP_LEAD_CLOCKS))
			chip->last_drdy += chip_period_ns(m);
	}
	chip->started = false;
}

static void halt(struct model *m)
{
	m->chip.started = false;
	m->chip.next_drdy = NEVER;
}

static void load_defaults(struct model *m)
{
	struct chip *chip = &m->chip;

	registers_reset(m);
	halt(m);
	chip->continuous = true;
	chip->standby = false;
	chip->frame = (struct frame){};
	m->faults.hang = 0;
	if (pin_high(m, PIN_START) && pin_high(m, PIN_RESET))
		start(m);
}

void chip_reset(struct model *m)
{
	load_defaults(m);
	use_up(&m->faults.bad_id_resets);
	m->chip.reset_at = m->now;
	m->counters.resets++;
	if (!too_soon(m, m->chip.powered_at, fitted_family(m)->power_on_clocks))
		m->chip.needs_reset = false;
}

static void power_changed(struct model *m)
{
	struct chip *chip = &m->chip;

	chip->powered = pin_high(m, PIN_SUPPLY) && pin_high(m, PIN_PWDN);
	if (!chip->powered) {
		halt(m);
		return;
	}
	chip->powered_at = m->now;
	chip->needs_reset = true;
	load_defaults(m);
}

static void reset_changed(struct model *m)
{
	const struct family *family = fitted_family(m);

	if (!pin_high(m, PIN_RESET)) {
		m->chip.reset_fell_at = m->now;
		halt(m);
	} else if (family->power_down_clocks &&
		   !too_soon(m, m->chip.reset_fell_at, family->power_down_clocks)) {
		power_changed(m);
	} else if (too_soon(m, m->chip.reset_fell_at, family->reset_pulse_clocks)) {
		rule_broken(m, RULE_RESET_PULSE, "low for %lld ns", m->now - m->chip.reset_fell_at);
	} else {
		chip_reset(m);
	}
}

void chip_pin_changed(struct model *m, enum pin pin)
{
	if (pin == PIN_SUPPLY || pin == PIN_PWDN)
		power_changed(m);
	else if (!m->chip.powered)
		return;
	else if (pin == PIN_RESET)
		reset_changed(m);
	else if (!pin_high(m, PIN_START))
		stop(m);
	else if (pin_high(m, PIN_RESET))
		start(m);
}

/* Judges any opcode by the chip's state, and carries out those of one byte. */
void chip_command(struct model *m, u8 opcode)
{
	struct chip *chip = &m->chip;

	if (too_soon(m, chip->powered_at, fitted_family(m)->power_on_clocks))
		rule_broken(m, RULE_POWER_ON_WAIT, "%#04x after %lld ns", opcode,
			    m->now - chip->powered_at);
	else if (chip->needs_reset && opcode != OP_RESET && opcode != OP_SDATAC)
		rule_broken(m, RULE_POWER_ON_RESET, "%#04x before any reset", opcode);

	if (chip->standby && opcode != OP_WAKEUP) {
		rule_broken(m, RULE_STANDBY, "%#04x in standby", opcode);
		return;
	}

	switch (opcode) {
	case OP_WAKEUP:
		if (!chip->standby)
			break;
		chip->standby = false;
		chip_restart_filter(m);
		if (chip->started)
			chip->next_drdy += WAKEUP_NS;
		break;
	case OP_STANDBY:
		chip->standby = true;
		chip->next_drdy = NEVER;
		break;
	case OP_RESET:
		chip_reset(m);
		break;
	case OP_START:
	case OP_STOP:
		if (pin_high(m, PIN_START))
			rule_broken(m, RULE_START_PIN, "%#04x while the pin is high", opcode);
		else if (opcode == OP_STOP)
			stop(m);
		else if (!chip->started && !m->board.start_opcode_dead)
			start(m);
		break;
	case OP_RDATAC:
		if (chip->next_drdy - m->now < clocks_ns(m, UPDATE_CLOCKS))
			rule_broken(m, RULE_RDATAC_WINDOW, "%lld ns before DRDY",
				    chip->next_drdy - m->now);
		chip->continuous = true;
		break;
	case OP_SDATAC:
		chip->continuous = false;
		m->rules.excused = false;
		break;
	}
}

static void convert(struct model *m)
{
	struct chip *chip = &m->chip;
	bool short_words = m->board.short_words && chip->setup.may_shorten_words;
	u32 useful = ~0U << chip->setup.empty_bits;
	s32 codes[MAX_CHANNELS];
	u8 *out = chip->frame.bytes;

	analog_convert(m, codes);
	put_unaligned_be24(STATUS_PREFIX | chip->family->status(m), out);
	out += 3;
	for (int i = 0; i < chip->setup.channels; i++) {
		put_unaligned_be24(codes[i] & useful, out);
		out += short_words ? 2 : 3;
	}
	chip->frame.len = out - chip->frame.bytes;
	chip->frame.number = ++m->counters.conversions;
}

/* Plays the conversion that ends at next_drdy. */
void chip_step(struct model *m)
{
	struct chip *chip = &m->chip;

	if (m->faults.hang) {
		halt(m);
		return;
	}
	if (chip->unchecked)
		registers_check(m);
	chip->unchecked = false;

	convert(m);
	decoder_drdy(m);
	if (!use_up(&m->faults.mute_drdys) && (m->pins.drdy_muxed || !m->board.drdy_needs_pinctrl))
		m->pins.drdy_fell = true;
	holdoff_arm(m);

	if (chip->single_shot || m->now >= chip->last_drdy)
		halt(m);
	else
		chip->next_drdy += chip_period_ns(m);
}

/* A frame has left the chip unharmed. */
void chip_count_read(struct model *m, const struct frame *frame)
{
	if (frame->number <= m->chip.last_read)
		return;
	m->counters.frames_read++;
	m->counters.frames_lost += frame->number - m->chip.last_read - 1;
	m->chip.last_read = frame->number;
}
