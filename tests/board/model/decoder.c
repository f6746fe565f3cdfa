// SPDX-License-Identifier: GPL-2.0
/* The serial interface, a byte at a time (SBAS459K 9.5) */
#include <linux/unaligned.h>

#include "model.h"

#define DECODE_CLOCKS		4

static void check_decode_time(struct model *m, u8 in)
{
	if (too_soon(m, m->decoder.last_command, DECODE_CLOCKS))
		rule_broken(m, RULE_DECODE_TIME, "%#04x came %lld ns after the byte before", in,
			    m->now - m->decoder.last_command);
	m->decoder.last_command = m->now;
}

static u8 send_frame(struct model *m, const struct frame *frame)
{
	struct decoder *d = &m->decoder;
	u8 out;

	if (d->sent >= frame->len)
		return 0;

	if (!d->sent)
		d->corrupt = use_up(&m->faults.corrupt_reads);
	out = frame->bytes[d->sent++];
	/* One slipped clock: the prefix reads 0110, and the voltages are wrong too. */
	if (d->corrupt)
		return out >> 1;
	if (d->sent == frame->len)
		chip_count_read(m, frame);
	return out;
}

/* In RDATAC the output register itself is shifted out, whatever comes in. */
static u8 send_continuous(struct model *m, u8 in)
{
	s64 left_ns = m->chip.next_drdy - m->now;

	if (!in && left_ns < clocks_ns(m, UPDATE_CLOCKS))
		rule_broken(m, RULE_RDATAC_READ, "still reading %lld ns before DRDY", left_ns);
	return send_frame(m, &m->chip.frame);
}

static void glitch(struct model *m, struct frame *frame)
{
	for (int i = 0; m->faults.glitch_channels; i++, m->faults.glitch_channels >>= 1) {
		u8 *word = frame->bytes + 3 + 3 * i;

		if ((m->faults.glitch_channels & 1) && i < MAX_CHANNELS)
			put_unaligned_be24(get_unaligned_be24(word) ^ m->faults.glitch_bits, word);
	}
}

static void take_opcode(struct model *m, u8 in)
{
	struct decoder *d = &m->decoder;
	u8 kind = in & ~OP_OPERAND;

	check_decode_time(m, in);
	if (kind != OP_RREG && kind != OP_WREG && in != OP_SDATAC &&
	    (in % 2 || in > OP_RDATA || (in > OP_STOP && in < OP_RDATAC))) {
		rule_broken(m, RULE_OPCODE, "%#04x is no command", in);
		return;
	}
	if (m->chip.continuous && in >= OP_RDATA && !(in == OP_RDATA && m->board.rdata_in_rdatac)) {
		rule_broken(m, RULE_RDATAC_COMMAND, "%#04x without SDATAC first", in);
		d->state = SENDING_FRAME;
		d->frame.len = 0;
		return;
	}

	chip_command(m, in);
	if (in == OP_RDATA) {
		d->state = SENDING_FRAME;
		d->frame = m->chip.frame;
		glitch(m, &d->frame);
		d->sent = 0;
	} else if (kind) {
		d->state = WANT_COUNT;
		d->writing = kind == OP_WREG;
		d->address = in & OP_OPERAND;
	}
}

static u8 take_data(struct model *m, u8 in)
{
	struct decoder *d = &m->decoder;
	u8 address = d->address++;

	check_decode_time(m, in);
	if (!--d->remaining)
		d->state = WANT_OPCODE;

	if (address >= m->chip.family->registers)
		rule_broken(m, RULE_ADDRESS, "there is no register %#04x", address);
	else if (d->writing)
		registers_write(m, address, in);
	else
		return registers_read(m, address);
	return 0;
}

/* Takes the byte whose last clock is now, and gives the one that went out meanwhile. */
u8 decoder_shift(struct model *m, u8 in)
{
	struct decoder *d = &m->decoder;
	u8 out = 0;

	/* Nearly every byte takes this path, so it comes before the checks. */
	if (d->state == SENDING_FRAME) {
		if (in && d->sent < d->frame.len)
			rule_broken(m, RULE_DIN, "%#04x during a frame", in);
		return send_frame(m, &d->frame);
	}

	if (!m->chip.powered) {
		rule_broken(m, RULE_UNPOWERED, "SCLK runs while the chip is off");
		return 0;
	}
	if (!pin_high(m, PIN_RESET) ||
	    too_soon(m, m->chip.reset_at + m->bus.byte_ns, m->chip.family->reset_wait_clocks)) {
		rule_broken(m, RULE_RESET_WAIT, "%#04x during a reset", in);
		return 0;
	}

	switch (d->state) {
	case WANT_COUNT:
		check_decode_time(m, in);
		d->remaining = (in & OP_OPERAND) + 1;
		d->state = WANT_DATA;
		return 0;
	case WANT_DATA:
		return take_data(m, in);
	default:
		if (m->chip.continuous)
			out = send_continuous(m, in);
		if (in)
			take_opcode(m, in);
		return out;
	}
}

void decoder_deselect(struct model *m)
{
	struct decoder *d = &m->decoder;

	if (d->state == WANT_COUNT || d->state == WANT_DATA)
		rule_broken(m, RULE_CUT_COMMAND, "CS rose at register %#04x", d->address);
	d->state = WANT_OPCODE;
	d->sent = 0;
}

/* A conversion reloads the output register, under any RDATAC read that is going on. */
void decoder_drdy(struct model *m)
{
	struct decoder *d = &m->decoder;

	if (!m->chip.continuous || d->state != WANT_OPCODE)
		return;
	if (d->sent > 1 && d->sent < m->chip.frame.len)
		rule_broken(m, RULE_RDATAC_READ, "DRDY fell after byte %u", d->sent);
	d->sent = 0;
}
