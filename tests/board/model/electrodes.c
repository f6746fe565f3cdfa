// SPDX-License-Identifier: GPL-2.0
/*
 * The patient, the lead-off currents and the right-leg drive. While the drive is on and
 * attached, it takes up the sum of those currents and holds the body at mid-supply. Otherwise
 * they charge the cable until the body is at a rail, as users of the chip report.
 */
#include <linux/minmax.h>

#include "model.h"

#define CABLE_NF	1
/* Sources and sinks never match, so even a balanced pair drifts. */
#define MISMATCH_NA	(-1)

/* Of the current at IN1P, IN1N, IN2P ...: 1 towards the upper rail, -1, or 0 if there is none */
static int direction(const struct setup *s, int input)
{
	u8 bit = BIT(input / SIDES);

	if (!(s->sensed[input % SIDES] & bit))
		return 0;
	return (input % SIDES == POSITIVE) != !!(s->flipped & bit) ? 1 : -1;
}

static u8 node_at(const struct setup *s, int input)
{
	return s->wiring[input / SIDES][input % SIDES];
}

static bool is_open(const struct model *m, u8 node)
{
	return node < SOURCES && (m->board.electrodes_off & BIT(node));
}

static bool is_driven(const struct model *m)
{
	return m->chip.setup.drive_on && !(m->board.electrodes_off & RL_OFF);
}

static s64 body_nv(const struct model *m)
{
	const struct setup *s = &m->chip.setup;
	s64 net_na = MISMATCH_NA;

	if (is_driven(m) || !(s->sensed[POSITIVE] | s->sensed[NEGATIVE]))
		return 0;
	for (int i = 0; i < SIDES * s->channels; i++)
		if (node_at(s, i) < SOURCES && !is_open(m, node_at(s, i)))
			net_na += direction(s, i) * (s64)s->lead_off_na;
	return clamp(m->analog.body_nv + net_na * chip_period_ns(m) / CABLE_NF, -rail_nv(m),
		     rail_nv(m));
}

static void compare(struct model *m, const s64 *nv)
{
	static const u16 thousandths[] = { 950, 925, 900, 875, 850, 800, 750, 700 };
	const struct setup *s = &m->chip.setup;
	s64 limit_nv = rail_nv(m) * (thousandths[s->threshold] - 500) / 500;

	for (int i = 0; i < SIDES * s->channels; i++)
		if (direction(s, i) * nv[node_at(s, i)] > limit_nv)
			m->analog.off[i % SIDES] |= BIT(i / SIDES);
}

/* Turns potentials on the skin into those at the inputs, and sets the lead-off comparators. */
void electrodes_apply(struct model *m, s64 nv[NODES])
{
	const struct setup *s = &m->chip.setup;

	m->analog.body_nv = body_nv(m);
	memset(m->analog.off, 0, sizeof(m->analog.off));
	if (!m->board.electrodes_off && !m->analog.body_nv)
		return;

	/* An open electrode floats, unless its current pulls it to a rail. */
	for (int i = RA; i <= V6; i++)
		nv[i] = is_open(m, i) ? 0 :
					clamp(nv[i] + m->analog.body_nv, -rail_nv(m), rail_nv(m));
	if (is_open(m, THORAX))
		nv[THORAX] = 0;
	for (int i = 0; i < SIDES * s->channels; i++)
		if (direction(s, i) && is_open(m, node_at(s, i)))
			nv[node_at(s, i)] = direction(s, i) * rail_nv(m);
	if (s->comparators_on)
		compare(m, nv);
}
