// SPDX-License-Identifier: GPL-2.0
/*
 * From the electrodes to the codes (SBAS459K 9.3). Potentials are in nanovolts
 * from mid-supply. There is no noise, offset or gain error: a test that wants
 * them puts them in its signal.
 */
#include <linux/minmax.h>

#include "model.h"

#define FULL_SCALE		0x7fffff
#define REFERENCE_RISE_NS	(150 * NSEC_PER_MSEC)
#define DIODE_25C_UV		145300
#define DIODE_UV_PER_K		490
#define TEST_DIVISOR		2400

/* The signal repeats, and is linear between its samples. */
static void sample_sources(struct model *m, ktime_t time, s64 *nv)
{
	struct analog *a = &m->analog;
	s32 (*table)[SOURCES] = a->live ? a->live_nv : a->signal_nv;
	size_t len = a->live ? LIVE_FRAMES : a->signal_len;
	const s32 *from, *to;
	s64 position, part;

	if (a->signal_origin == NEVER)
		a->signal_origin = time;

	position = (time - a->signal_origin) * m->board.signal_hz;
	WRITE_ONCE(a->signal_position, position / NSEC_PER_SEC);
	if (!len)
		return;

	from = table[a->signal_position % len];
	to = table[(a->signal_position + 1) % len];
	part = position % NSEC_PER_SEC;
	for (int i = 0; i < SOURCES; i++)
		nv[i] = from[i] + ((s64)to[i] - from[i]) * part / NSEC_PER_SEC;
}

/* With an amplifier off, or fed from its own output, the terminal drifts to a rail. */
static s64 wilson_nv(const struct model *m, const s64 *nv)
{
	const struct setup *s = &m->chip.setup;

	return s->wct_on ? (nv[s->wct[0]] + nv[s->wct[1]] + nv[s->wct[2]]) / 3 : -rail_nv(m);
}

/* The internal reference rises over 150 ms; until then the codes are too large. */
static s64 reference_nv(const struct model *m)
{
	s64 risen_ns = min_t(s64, m->now - m->chip.reference_at, REFERENCE_RISE_NS);

	if (!m->chip.setup.reference_uv)
		return m->board.vref_uv * NV_PER_UV;
	return m->chip.setup.reference_uv * NV_PER_UV * risen_ns / REFERENCE_RISE_NS;
}

static s64 test_nv(const struct model *m)
{
	const struct setup *s = &m->chip.setup;
	s64 level = -reference_nv(m) * s->test_size / TEST_DIVISOR;
	s64 half_ns = clocks_ns(m, s->test_half_clocks);

	return half_ns && (m->now - m->chip.reset_at) / half_ns % 2 ? -level : level;
}

static s64 input_nv(const struct model *m, int channel, const s64 *nv)
{
	const struct setup *s = &m->chip.setup;

	switch (FIELD_GET(CHSET_MUX, s->chset[channel])) {
	case MUX_PINS:
		if (!channel && s->respiration)
			return nv[THORAX];
		return nv[s->wiring[channel][POSITIVE]] - nv[s->wiring[channel][NEGATIVE]];
	case MUX_SUPPLY:
		if (m->chip.family->dvdd_channels & BIT(channel))
			return m->board.dvdd_uv * NV_PER_UV / 4;
		return rail_nv(m);
	case MUX_TEMPERATURE:
		return (DIODE_25C_UV + ((s64)m->board.celsius - 25) * DIODE_UV_PER_K) * NV_PER_UV;
	case MUX_TEST:
		return test_nv(m);
	default:
		/* Shorted, or the right-leg drive, which rests at its reference */
		return 0;
	}
}

/*
 * The sinc3 filter's impulse response, taken at the middle of each of its three
 * periods, is (1, 6, 1) / 8. That keeps its delay, settling time and droop.
 */
static s32 filter(struct model *m, int channel, s32 code)
{
	s32 *history = m->analog.history[channel];
	s32 out;

	if (m->analog.filter_empty) {
		history[0] = code;
		history[1] = code;
	}
	out = (code + 6 * history[0] + history[1] + 4) >> 3;
	history[1] = history[0];
	history[0] = code;
	return out;
}

void analog_convert(struct model *m, s32 codes[MAX_CHANNELS])
{
	const u8 *gains = m->chip.family->gains;
	s64 reference = max(reference_nv(m), 1);
	s64 nv[NODES] = {};

	sample_sources(m, m->now - chip_period_ns(m) / 2, nv);
	electrodes_apply(m, nv);
	nv[WCT] = wilson_nv(m, nv);

	for (int i = 0; i < m->chip.setup.channels; i++) {
		u8 set = m->chip.setup.chset[i];
		s64 code = input_nv(m, i, nv) * gains[FIELD_GET(CHSET_GAIN, set)] * FULL_SCALE /
			   reference;

		code = set & CHSET_OFF ? 0 : clamp(code, -FULL_SCALE - 1, FULL_SCALE);
		codes[i] = filter(m, i, code);
	}
	m->analog.filter_empty = false;
}
