// SPDX-License-Identifier: GPL-2.0
/*
 * From the electrodes to the codes (SBAS459K 9.3). Potentials are in nanovolts
 * from mid-supply. There is no noise, offset or gain error: a test that wants
 * them puts them in its signal.
 */
#include <linux/minmax.h>

#include "model.h"

#define FULL_SCALE		0x7fffff
#define NV_PER_UV		1000LL
#define REFERENCE_RISE_NS	(150 * NSEC_PER_MSEC)
#define DIODE_25C_UV		145300
#define DIODE_UV_PER_K		490
#define TEST_DIVISOR		2400
#define TEST_SLOW_CLOCKS	BIT(21)
#define WCT			SOURCES

/* TI SBAU181B. The order is that of the WCT's input codes: IN1P, IN1N, IN2P ... */
static const u8 wiring[2 * MAX_CHANNELS] = {
	V6, WCT, LA, RA, LL, RA, V2, WCT, V3, WCT, V4, WCT, V5, WCT, V1, WCT,
};

static const u8 gains[] = { 6, 1, 2, 3, 4, 8, 12, 0 };

static s64 rail_nv(const struct model *m)
{
	return m->board.avdd_uv * NV_PER_UV / 2;
}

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

/* An open electrode floats, unless the lead-off current pulls it to a rail. */
static void open_electrodes(struct model *m, s64 *nv)
{
	u8 *regs = m->chip.regs;
	u32 open = m->board.electrodes_off;

	regs[LOFF_STATP] = 0;
	regs[LOFF_STATN] = 0;
	if (!open)
		return;

	for (int i = 0; i < SOURCES; i++)
		if (open & BIT(i))
			nv[i] = 0;
	if (FIELD_GET(LOFF_FLEAD, regs[LOFF]) != FLEAD_DC)
		return;

	for (int input = 0; input < ARRAY_SIZE(wiring); input++) {
		bool negative = input % 2;
		u8 bit = BIT(input / 2);
		bool flipped = regs[LOFF_FLIP] & bit;

		if (!(open & BIT(wiring[input])) || !(regs[LOFF_SENSP + negative] & bit))
			continue;
		nv[wiring[input]] = negative == flipped ? rail_nv(m) : -rail_nv(m);
		if (regs[CONFIG4] & CONFIG4_LOFF_COMP_ON)
			regs[LOFF_STATP + negative] |= bit;
	}
}

/* With an amplifier off, or fed from its own output, the terminal drifts to a rail. */
static s64 wilson_nv(const struct model *m, const s64 *nv)
{
	const u8 *regs = m->chip.regs;
	u8 a = wiring[FIELD_GET(WCT1_A, regs[WCT1])];
	u8 b = wiring[FIELD_GET(WCT2_B, regs[WCT2])];
	u8 c = wiring[FIELD_GET(WCT2_C, regs[WCT2])];

	if (!(regs[WCT1] & WCT1_A_ON) || (regs[WCT2] & WCT2_B_C_ON) != WCT2_B_C_ON ||
	    a == WCT || b == WCT || c == WCT)
		return -rail_nv(m);
	return (nv[a] + nv[b] + nv[c]) / 3;
}

/* The internal reference rises over 150 ms; until then the codes are too large. */
static s64 reference_nv(const struct model *m)
{
	u8 config = m->chip.regs[CONFIG3];
	s64 risen_ns = min_t(s64, m->now - m->chip.reference_at, REFERENCE_RISE_NS);

	if (!(config & CONFIG3_REFBUF_ON))
		return m->board.vref_uv * NV_PER_UV;
	return (config & CONFIG3_VREF_4V ? 4000000 : 2400000) * NV_PER_UV * risen_ns /
	       REFERENCE_RISE_NS;
}

static s64 test_nv(const struct model *m)
{
	u8 config = m->chip.regs[CONFIG2];
	unsigned int shape = FIELD_GET(CONFIG2_TEST_FREQ, config);
	s64 level = -reference_nv(m) * (config & CONFIG2_TEST_AMP ? 2 : 1) / TEST_DIVISOR;
	s64 half_ns = clocks_ns(m, TEST_SLOW_CLOCKS / (shape == TEST_FAST ? 4 : 2));

	if (!(config & CONFIG2_INT_TEST))
		return 0;
	return shape != TEST_DC && (m->now - m->chip.reset_at) / half_ns % 2 ? -level : level;
}

static s64 input_nv(const struct model *m, int channel, const s64 *nv)
{
	const u8 *regs = m->chip.regs;

	switch (FIELD_GET(CHSET_MUX, regs[CHSET(channel)])) {
	case MUX_PINS:
		if (!channel && (regs[ID] & ID_RESPIRATION) && (regs[RESP] & RESP_INTERNAL) &&
		    (regs[RESP] & RESP_CIRCUITS) == RESP_CIRCUITS)
			return nv[THORAX];
		return nv[wiring[2 * channel]] - nv[wiring[2 * channel + 1]];
	case MUX_SUPPLY:
		return channel == 2 || channel == 3 ? m->board.dvdd_uv * NV_PER_UV / 4 : rail_nv(m);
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
	s64 reference = max(reference_nv(m), 1);
	s64 nv[SOURCES + 1] = {};

	sample_sources(m, m->now - chip_period_ns(m) / 2, nv);
	open_electrodes(m, nv);
	nv[WCT] = wilson_nv(m, nv);

	for (int i = 0, n = registers_channels(m); i < n; i++) {
		u8 set = m->chip.regs[CHSET(i)];
		s64 code = input_nv(m, i, nv) * gains[FIELD_GET(CHSET_GAIN, set)] * FULL_SCALE /
			   reference;

		code = set & CHSET_OFF ? 0 : clamp(code, -FULL_SCALE - 1, FULL_SCALE);
		codes[i] = filter(m, i, code);
	}
	m->analog.filter_empty = false;
}
