// SPDX-License-Identifier: MIT
#include "chain/respiration/breaths.h"

#include <math.h>

#define TICK_NS (40 * NS_PER_MS)
#define TICK_S 0.04
// Two poles at 1.5 Hz, which pass an infant's breathing and weaken the heart's ripple.
#define SMOOTHING 0.31
#define LEARNING_TICKS 75
#define MAX_MISSING_TICKS 25
// The signal has turned when it has come back by this share of a usual breath.
#define TURN_SHARE 0.3
// Without breaths that share falls, to follow shallow breathing, but not down to the heart's
// ripple.
#define FORGETTING_S 15.0
#define MIN_TURN_SHARE 0.1
// About three standard deviations of white noise.
#define ROUGHNESS_FACTOR 1.5
#define ROUGHNESS_TICKS 100
// Breaths are regular if all but one of the last five are this near their median.
#define REGULAR_SHARE 0.2
// Chance makes five regular swings now and then, but does not keep it up.
#define REGULARITY_BREATHS 12
#define MIN_REGULARITY 0.6

void ecg_breaths_init(struct ecg_breaths *breaths, bool derived, struct ecg_event_queue *events)
{
	*breaths = (struct ecg_breaths){
		.events = events, .derived = derived, .regularity = MIN_REGULARITY};
}

static double median_length_s(const struct ecg_breaths *breaths)
{
	for (unsigned i = 0; i < breaths->n_lengths; i++) {
		unsigned rank = 0;

		for (unsigned k = 0; k < breaths->n_lengths; k++)
			rank += breaths->lengths_s[k] < breaths->lengths_s[i] ||
				(breaths->lengths_s[k] == breaths->lengths_s[i] && k < i);
		if (rank == breaths->n_lengths / 2)
			return breaths->lengths_s[i];
	}
	return NAN;
}

static unsigned count_near(const struct ecg_breaths *breaths, double median_s)
{
	unsigned n_near = 0;

	for (unsigned i = 0; i < breaths->n_lengths; i++)
		n_near += fabs(breaths->lengths_s[i] - median_s) <= REGULAR_SHARE * median_s;
	return n_near;
}

static void report(struct ecg_breaths *breaths, int64_t time_ns, int64_t due_ns)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_BREATH, time_ns);

	if (breaths->has_last) {
		memmove(breaths->lengths_s + 1, breaths->lengths_s,
			sizeof(breaths->lengths_s) - sizeof(breaths->lengths_s[0]));
		breaths->lengths_s[0] = (double)(time_ns - breaths->last_ns) / NS_PER_S;
		breaths->n_lengths = MIN(breaths->n_lengths + 1, ECG_BREATHS_KEPT);
		event.value[0] = (float)(1000 * breaths->lengths_s[0]);
	}
	breaths->has_last = true;
	breaths->last_ns = time_ns;

	const double median_s = median_length_s(breaths);
	const unsigned n_near = count_near(breaths, median_s);
	const bool regular = n_near >= ECG_BREATHS_KEPT - 1 && median_s >= breaths->shortest_s;
	if (breaths->n_lengths == ECG_BREATHS_KEPT)
		breaths->regularity +=
			((regular ? 1 : 0) - breaths->regularity) / REGULARITY_BREATHS;
	// Movement makes swings of any length, which have no rate.
	if (n_near >= 2 && 2 * n_near > breaths->n_lengths)
		event.value[1] = (float)(60 / median_s);
	event.code = breaths->derived;
	if (!breaths->derived || (regular && breaths->regularity > MIN_REGULARITY))
		ecg_event_queue_add(breaths->events, &event, due_ns);
}

// A movement must not set the scale for the breaths after it.
static void learn_swing(struct ecg_breaths *breaths)
{
	double swing = breaths->high - breaths->low;

	breaths->swing += (MIN(swing, 2 * breaths->swing) - breaths->swing) / 4;
	breaths->min_threshold = MIN_TURN_SHARE * breaths->swing;
}

static void follow(struct ecg_breaths *breaths, double before, double now, int64_t due_ns)
{
	breaths->low = MIN(breaths->low, now);
	breaths->high = MAX(breaths->high, now);
	if (breaths->n_ticks < LEARNING_TICKS) {
		breaths->swing = breaths->high - breaths->low;
		// The first breath must be seen from its start.
		breaths->breathing_in = true;
		return;
	}
	if (breaths->n_ticks == LEARNING_TICKS)
		breaths->high = now;

	const double floor = MAX(ROUGHNESS_FACTOR * breaths->roughness, breaths->min_swing);
	breaths->swing = MAX(breaths->swing * (1 - TICK_S / FORGETTING_S), floor);

	const double threshold =
		MAX(MAX(TURN_SHARE * breaths->swing, breaths->min_threshold), floor);
	if (breaths->breathing_in && now < breaths->high - threshold) {
		learn_swing(breaths);
		breaths->breathing_in = false;
		breaths->low = now;
	} else if (!breaths->breathing_in && now > breaths->low + threshold) {
		// The tick stands for its middle, and the smoothing is late too.
		double ticks_ago = 0.5 + 2 * (1 - SMOOTHING) / SMOOTHING;

		if (now > before)
			ticks_ago += MIN((now - breaths->low - threshold) / (now - before), 1);
		report(breaths, breaths->tick_ns - llround(ticks_ago * TICK_NS), due_ns);
		learn_swing(breaths);
		breaths->breathing_in = true;
		breaths->high = now;
	}
}

static void add_tick(struct ecg_breaths *breaths, double value, int64_t due_ns)
{
	if (breaths->n_ticks == 0) {
		breaths->past[0] = breaths->past[1] = value;
		breaths->smooth[0] = breaths->smooth[1] = value;
		breaths->low = breaths->high = value;
	}

	const double bend = fabs(value - 2 * breaths->past[0] + breaths->past[1]);
	const double before = breaths->smooth[1];
	breaths->n_ticks = MIN(breaths->n_ticks + 1, ROUGHNESS_TICKS);
	breaths->roughness += (bend - breaths->roughness) / breaths->n_ticks;
	breaths->past[1] = breaths->past[0];
	breaths->past[0] = value;
	breaths->smooth[0] += SMOOTHING * (value - breaths->smooth[0]);
	breaths->smooth[1] += SMOOTHING * (breaths->smooth[0] - breaths->smooth[1]);
	follow(breaths, before, breaths->smooth[1], due_ns);
}

void ecg_breaths_add(struct ecg_breaths *breaths, int64_t time_ns, float value)
{
	// No breath is measured across a hole, in which others may have been.
	if (breaths->n_missing > MAX_MISSING_TICKS ||
	    time_ns - breaths->tick_ns > MAX_MISSING_TICKS * TICK_NS)
		ecg_breaths_init(breaths, breaths->derived, breaths->events);
	if (breaths->n_ticks == 0 && breaths->n_summed == 0)
		breaths->tick_ns = time_ns + TICK_NS;

	if (time_ns >= breaths->tick_ns) {
		breaths->n_missing = breaths->n_summed > 0 ? 0 : breaths->n_missing + 1;
		if (breaths->n_summed > 0)
			add_tick(breaths, breaths->sum / breaths->n_summed, time_ns);
		breaths->tick_ns += TICK_NS;
		breaths->sum = 0;
		breaths->n_summed = 0;
	}
	if (isfinite(value)) {
		breaths->sum += value;
		breaths->n_summed++;
	}
}
