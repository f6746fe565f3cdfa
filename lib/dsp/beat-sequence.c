// SPDX-License-Identifier: MIT
#include "dsp/beat-sequence.h"

#include <math.h>

#define FROM_LAST (-1)
#define REFRACTORY 22.0F // ticks: 176 ms, a little under the interval at 300 a minute
#define BINS_PER_E 22.0F
#define MEMORY 0.04F
#define FLOOR 0.08F
#define RRW 0.75F
#define BIAS 0.0F
#define CAP 8.0F
#define TWAVE 1.0F
#define TX 2.0F
#define TEND 56.0F
#define PWAVE 1.5F
#define PEND 40.0F
#define SHORTW 3.0F
#define SHORTE 40.0F
#define KERN 1.2F
#define TB 1.2F
#define PB 1.0F
#define TBULK 0.9F
#define FRESH 0.6F
#define PERW 10.0F

static struct sequence_node *node_at(struct beat_sequence *sequence, int64_t index)
{
	return &sequence->nodes[index % MAX_PENDING];
}

void beat_sequence_restart(struct beat_sequence *sequence)
{
	sequence->first = sequence->end = 0;
	sequence->has_last = false;
}

static float bin_of(int64_t interval)
{
	return fminf(BINS_PER_E * logf((float)interval / REFRACTORY), INTERVAL_BINS - 1);
}

static void learn_interval(struct beat_sequence *sequence, int64_t interval)
{
	float centre = bin_of(interval);

	sequence->learnt += MEMORY * (1 - sequence->learnt);

	for (int i = 0; i < INTERVAL_BINS; i++) {
		float away = ((float)i - centre) / KERN;
		float spread = 1 + away * away / 3;

		sequence->intervals[i] += MEMORY * (0.37F * BINS_PER_E / KERN / (spread * spread) -
						    sequence->intervals[i]);
	}
}

// From 0 at `low` to 1 at `high`.
static float ramp(float value, float low, float high)
{
	return CLAMP((value - low) / (high - low), 0.0F, 1.0F);
}

// Even the best evidence may be an artefact's, so beyond a point it adds little.
static float gain(const struct qrs_candidate *candidate)
{
	return MIN(candidate->evidence, CAP + 0.1F * candidate->evidence) + BIAS;
}

// The log odds of `next` following `beat`.
static float step_odds(const struct beat_sequence *sequence, const struct qrs_candidate *beat,
		       const struct qrs_candidate *next)
{
	float interval = (float)(next->tick - beat->tick), odds, density, blunter;

	if (interval < REFRACTORY)
		return -INFINITY;
	density = sequence->intervals[(int)(bin_of(next->tick - beat->tick) + 0.5F)];
	density += FRESH * (1 - sequence->learnt);
	odds = RRW * logf(FLOOR + density);
	if (beat->period && next->period) {
		float off = logf(interval / (float)MIN(beat->period, next->period));

		return off < -0.35F ? -INFINITY : fmaxf(1 - PERW * fabsf(off), RRW * logf(FLOOR));
	}
	if (interval < SHORTE)
		odds -= SHORTW * (SHORTE - interval) / (SHORTE - REFRACTORY) * FLOOR /
			(FLOOR + density);
	if (interval >= TEND)
		return odds;
	blunter = logf((beat->sharpness + 1e-6F) / (next->sharpness + 1e-6F));
	if (next->bulk < TBULK || next->bulk < beat->bulk / 2)
		odds -= ramp(blunter, TB, TB + TWAVE) * ramp(-interval, -TEND, 12 - TEND) *
			fmaxf(gain(next) + TX, 0);
	odds -= ramp(-blunter, PB, PB + PWAVE) * ramp(-interval, -PEND, 12 - PEND) *
		fmaxf(gain(beat) + TX, 0);
	return odds;
}

static void link_node(struct beat_sequence *sequence, int64_t index)
{
	struct sequence_node *node = node_at(sequence, index);

	node->from = FROM_LAST;
	node->score = sequence->has_last
			      ? step_odds(sequence, &sequence->last.candidate, &node->candidate)
			      : RRW * logf(FLOOR);
	for (int64_t i = sequence->first; i < index; i++) {
		const struct sequence_node *before = node_at(sequence, i);
		float score =
			before->score + step_odds(sequence, &before->candidate, &node->candidate);

		if (score > node->score) {
			node->score = score;
			node->from = i;
		}
	}
	node->score += gain(&node->candidate);
}

void beat_sequence_add(struct beat_sequence *sequence, const struct qrs_candidate *candidate)
{
	node_at(sequence, sequence->end)->candidate = *candidate;
	link_node(sequence, sequence->end++);
}

const struct qrs_candidate *beat_sequence_decide(struct beat_sequence *sequence, int64_t until,
						 int *ret_next)
{
	while (sequence->first < sequence->end &&
	       node_at(sequence, sequence->first)->candidate.tick <= until) {
		const struct sequence_node *oldest = node_at(sequence, sequence->first);
		int64_t best = FROM_LAST, next = FROM_LAST;
		float best_score = 0;
		bool chosen;

		for (int64_t i = sequence->first; i < sequence->end; i++) {
			if (node_at(sequence, i)->score > best_score) {
				best_score = node_at(sequence, i)->score;
				best = i;
			}
		}
		for (; best > sequence->first; best = node_at(sequence, best)->from)
			next = best;

		chosen = best == sequence->first++;
		if (chosen) {
			if (sequence->has_last)
				learn_interval(sequence, oldest->candidate.tick -
								 sequence->last.candidate.tick);
			sequence->last = *oldest;
			sequence->has_last = true;
			*ret_next = next == FROM_LAST
					    ? 0
					    : (int)(node_at(sequence, next)->candidate.tick -
						    oldest->candidate.tick);
		}
		for (int64_t i = sequence->first; i < sequence->end; i++)
			if (chosen || node_at(sequence, i)->from >= sequence->first - 1)
				link_node(sequence, i);
		if (chosen)
			return &sequence->last.candidate;
	}
	return NULL;
}
