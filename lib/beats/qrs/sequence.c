// SPDX-License-Identifier: MIT
#include "beats/qrs/sequence.h"

#include <math.h>

#define FROM_LAST (-1)
#define REFRACTORY 22.0F // ticks: 176 ms, a little under the interval at 300 a minute
#define SURE_EVIDENCE 8.0F

// The density of intervals is over their natural logarithm.
#define BINS_PER_E 22.0F
#define KERNEL_BINS 1.2F
#define KERNEL_PEAK 0.37F // of Student's t with three degrees of freedom
#define MEMORY_BEATS 25.0F
#define FIRST_DENSITY 0.6F // of every interval, before any is known
#define MIN_DENSITY 0.08F
#define INTERVAL_WEIGHT 0.75F
#define SHORT_TICKS 40.0F // under 320 ms, an interval that has not been seen is rarer still
#define SHORT_RARITY 3.0F
#define RUN_STRICTNESS 10.0F // log odds lost for each unit of log interval off a run's period
#define RUN_SHORTEST (-0.35F)

// A wave beside a beat is the more surely its T or P wave, the nearer and blunter it is.
#define T_END_TICKS 56.0F
#define P_END_TICKS 40.0F
#define FADE_TICKS 12.0F
#define T_BLUNTER_FROM 1.2F
#define T_BLUNTER_TO 2.2F
#define P_BLUNTER_FROM 1.0F
#define P_BLUNTER_TO 2.5F
#define T_MAX_BULK 0.9F	 // with more it is a ventricular beat on the T wave
#define WAVE_MARGIN 2.0F // such a wave loses its evidence, and this much more
// A tall T wave is hardly blunter than its beat, but it is far rounder, and early.
#define TALL_T_END_TICKS 48.0F
#define TALL_T_ROUNDER_FROM 1.2F
#define TALL_T_ROUNDER_TO 1.7F
#define TALL_T_BLUNTER_TO 0.4F

#define SAME_WAVE_TICKS 6
#define NO_RIVALS ((struct qrs_rivals){.evidence = -10})

static struct sequence_node *node_at(struct beat_sequence *sequence, int64_t index)
{
	return &sequence->nodes[index % MAX_PENDING];
}

void beat_sequence_restart(struct beat_sequence *sequence)
{
	sequence->first = sequence->end = 0;
	sequence->has_last = false;
	sequence->next_rivals = NO_RIVALS;
}

static float bin_of(int64_t interval)
{
	float bin = BINS_PER_E * logf((float)interval / REFRACTORY);

	return MIN(bin, INTERVAL_BINS - 1);
}

static void learn_interval(struct beat_sequence *sequence, int64_t interval)
{
	float centre = bin_of(interval);

	sequence->learnt += (1 - sequence->learnt) / MEMORY_BEATS;
	for (int i = 0; i < INTERVAL_BINS; i++) {
		float away = ((float)i - centre) * (1 / KERNEL_BINS);
		float spread = 1 + away * away * (1.0F / 3);
		float density = KERNEL_PEAK * BINS_PER_E / KERNEL_BINS / (spread * spread);

		sequence->intervals[i] += (density - sequence->intervals[i]) * (1 / MEMORY_BEATS);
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
	return MIN(candidate->evidence, SURE_EVIDENCE + 0.1F * candidate->evidence);
}

static float rarest_interval_odds(void)
{
	return INTERVAL_WEIGHT * logf(MIN_DENSITY);
}

static float interval_odds(const struct beat_sequence *sequence, int64_t interval)
{
	float density = MIN_DENSITY + FIRST_DENSITY * (1 - sequence->learnt) +
			sequence->intervals[lrintf(bin_of(interval))];

	return INTERVAL_WEIGHT * logf(density) -
	       SHORT_RARITY * ramp((float)interval, SHORT_TICKS, REFRACTORY) * MIN_DENSITY /
		       density;
}

// The log odds lost because one of two near waves looks like the other's T or P wave.
static float odds_against_pair(const struct qrs_candidate *first,
			       const struct qrs_candidate *second)
{
	float interval = (float)(second->tick - first->tick), as_t = 0, as_p;
	float blunter = logf((first->sharpness + TINY) / (second->sharpness + TINY));
	float rounder = logf((first->crispness + TINY) / (second->crispness + TINY));

	if (second->bulk < T_MAX_BULK || second->bulk < first->bulk / 2) {
		float as_tall_t =
			ramp(rounder, TALL_T_ROUNDER_FROM, TALL_T_ROUNDER_TO) *
			ramp(blunter, 0, TALL_T_BLUNTER_TO) *
			ramp(interval, TALL_T_END_TICKS, TALL_T_END_TICKS - FADE_TICKS / 2);

		as_t = ramp(blunter, T_BLUNTER_FROM, T_BLUNTER_TO) *
		       ramp(interval, T_END_TICKS, T_END_TICKS - FADE_TICKS);
		as_t = fmaxf(as_t, as_tall_t);
	}
	as_p = ramp(-blunter, P_BLUNTER_FROM, P_BLUNTER_TO) *
	       ramp(interval, P_END_TICKS, P_END_TICKS - FADE_TICKS);
	return as_t * MAX(gain(second) + WAVE_MARGIN, 0) + as_p * MAX(gain(first) + WAVE_MARGIN, 0);
}

// The log odds of `next` following `beat`.
static float step_odds(const struct beat_sequence *sequence, const struct qrs_candidate *beat,
		       const struct qrs_candidate *next)
{
	int64_t interval = next->tick - beat->tick;

	if ((float)interval < REFRACTORY)
		return -INFINITY;
	if (beat->period && next->period) {
		float off = logf((float)interval / (float)MIN(beat->period, next->period));

		return off < RUN_SHORTEST
			       ? -INFINITY
			       : fmaxf(1 - RUN_STRICTNESS * fabsf(off), rarest_interval_odds());
	}
	return interval_odds(sequence, interval) -
	       ((float)interval < T_END_TICKS ? odds_against_pair(beat, next) : 0);
}

static void link_node(struct beat_sequence *sequence, int64_t index)
{
	struct sequence_node *node = node_at(sequence, index);

	node->from = FROM_LAST;
	node->score = sequence->has_last
			      ? step_odds(sequence, &sequence->last.candidate, &node->candidate)
			      : rarest_interval_odds();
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

static int64_t off_centre(const struct qrs_candidate *candidate)
{
	return llabs(candidate->tick - candidate->wave_tick);
}

static bool on_one_wave(const struct qrs_candidate *first, const struct qrs_candidate *second)
{
	return second->wave_tick - first->wave_tick <= SAME_WAVE_TICKS &&
	       (off_centre(first) || off_centre(second));
}

void beat_sequence_add(struct beat_sequence *sequence, const struct qrs_candidate *candidate)
{
	struct qrs_candidate *before = sequence->end > sequence->first
					       ? &node_at(sequence, sequence->end - 1)->candidate
					       : NULL;

	// Of the candidates on one broad wave, the most central stands for all.
	if (before && on_one_wave(before, candidate)) {
		float evidence = fmaxf(before->evidence, candidate->evidence);

		if (off_centre(candidate) < off_centre(before))
			*before = *candidate;
		before->evidence = evidence;
	} else {
		node_at(sequence, sequence->end++)->candidate = *candidate;
	}
	link_node(sequence, sequence->end - 1);
}

// A candidate too near a beat is a part of it, and no rival.
static void pass_over(struct beat_sequence *sequence, const struct qrs_candidate *candidate,
		      const struct qrs_candidate *next_beat)
{
	struct qrs_rivals *rivals = &sequence->next_rivals;

	if ((sequence->has_last &&
	     (float)(candidate->tick - sequence->last.candidate.tick) < REFRACTORY) ||
	    (next_beat && (float)(next_beat->tick - candidate->tick) < REFRACTORY))
		return;
	rivals->evidence = MAX(rivals->evidence, candidate->evidence);
	rivals->size = MAX(rivals->size, candidate->size);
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
			sequence->rivals = sequence->next_rivals;
			sequence->next_rivals = NO_RIVALS;
			*ret_next = next == FROM_LAST
					    ? 0
					    : (int)(node_at(sequence, next)->candidate.tick -
						    oldest->candidate.tick);
		} else {
			pass_over(sequence, &oldest->candidate,
				  next == FROM_LAST ? NULL : &node_at(sequence, next)->candidate);
		}
		for (int64_t i = sequence->first; i < sequence->end; i++)
			if (chosen || node_at(sequence, i)->from >= sequence->first - 1)
				link_node(sequence, i);
		if (chosen)
			return &sequence->last.candidate;
	}
	return NULL;
}
