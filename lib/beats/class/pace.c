// SPDX-License-Identifier: MIT
#include "beats/class/pace.h"

#include <math.h>

#define LATENCY_NS (80 * NS_PER_MS)	 // longest from a ventricular pulse to the onset of its QRS
#define TAIL_BEFORE_NS (120 * NS_PER_MS) // the pulse of a tail lies this near the candidate
#define TAIL_AFTER_NS (80 * NS_PER_MS)
#define TAIL_TICKS TICKS(176)
#define FEWEST_TICKS 6
#define BEFORE_TICKS TICKS(72)
// IEC 60601-2-27 has tails with time constants of 4 to 100 ms.
#define FASTEST_TAIL_MS 4.0F
#define N_TAILS 11	 // each half an octave slower than the last
#define LEFT_SHARE 0.03F // what a tail leaves unexplained, against the power of the beats
// Spikes that are still in the signal swell the level and the noise, so neither can be the measure.
#define SPIKE_LEFT_UV2 (60.0F * 60.0F)

void beat_pace_add(struct beat_pace *pace, int64_t time_ns)
{
	pace->time_ns[pace->n_pulses++ % MAX_PULSES] = time_ns;
}

void beat_pace_add_gap(struct beat_pace *pace, int64_t time_ns)
{
	pace->gap_ns[pace->n_gaps++ % MAX_GAPS] = time_ns;
}

// The last in the range, or INT64_MIN, of `n` times that were put in a ring of this size.
static int64_t last_within(const int64_t *ring_ns, size_t size, uint64_t n, int64_t from_ns,
			   int64_t to_ns)
{
	for (uint64_t back = 1; back <= MIN(n, size); back++) {
		int64_t time_ns = ring_ns[(n - back) % size];

		if (time_ns <= to_ns)
			return time_ns >= from_ns ? time_ns : INT64_MIN;
	}
	return INT64_MIN;
}

static int64_t last_pulse(const struct beat_pace *pace, int64_t from_ns, int64_t to_ns)
{
	return last_within(pace->time_ns, MAX_PULSES, pace->n_pulses, from_ns, to_ns);
}

bool beat_pace_between(const struct beat_pace *pace, int64_t from_ns, int64_t to_ns)
{
	return last_pulse(pace, from_ns, to_ns) != INT64_MIN;
}

int64_t beat_pace_next(const struct beat_pace *pace, int64_t after_ns)
{
	int64_t next_ns = INT64_MAX;

	for (uint64_t back = 1; back <= MIN(pace->n_pulses, MAX_PULSES); back++) {
		int64_t time_ns = pace->time_ns[(pace->n_pulses - back) % MAX_PULSES];

		if (time_ns <= after_ns)
			break;
		next_ns = time_ns;
	}
	return next_ns;
}

// The power that is left of n values by the best exponential that heads back to `before_uv`.
static float left_by_tail(const float *uv, int n, float before_uv)
{
	float mean = 0, variance = 0, least;

	for (int i = 0; i < n; i++)
		mean += uv[i] / (float)n;
	for (int i = 0; i < n; i++)
		variance += (uv[i] - mean) * (uv[i] - mean);
	least = variance;
	for (int tail = 0; tail < N_TAILS; tail++) {
		float decay = expf(-(float)TICK_MS / (FASTEST_TAIL_MS * exp2f((float)tail / 2)));
		float value = 1, sum = 0, squares = 0, products = 0, size, rest_uv;

		for (int i = 0; i < n; i++) {
			sum += value;
			squares += value * value;
			products += value * (uv[i] - mean);
			value *= decay;
		}
		size = products / (squares - sum * sum / (float)n);
		rest_uv = mean - size * sum / (float)n - before_uv;
		if (fabsf(rest_uv) < fabsf(rest_uv + size))
			least = fminf(least, variance - size * products);
	}
	return least / (float)n;
}

// The square of the farthest that n values lie from the line between the first and the last.
// Before a pulse, it shows a complex that had already begun.
static float bend(const float *uv, int n)
{
	float farthest = 0;

	for (int i = 1; i < n - 1; i++)
		farthest = fmaxf(farthest, fabsf(uv[i] - uv[0] -
						 (uv[n - 1] - uv[0]) * (float)i / (float)(n - 1)));
	return farthest * farthest;
}

bool beat_pace_is_tail(const struct beat_pace *pace, const struct qrs_finder *finder,
		       const struct beat_signal *signal, const struct qrs_candidate *candidate)
{
	int64_t time_ns = beat_signal_time_ns(signal, (double)candidate->tick);
	int64_t pulse_ns = last_pulse(pace, time_ns - TAIL_BEFORE_NS, time_ns + TAIL_AFTER_NS);
	int64_t pulse, next_ns;
	float left = 0, allowed = 0;
	int n = TAIL_TICKS;

	if (pulse_ns == INT64_MIN)
		return false;
	pulse = (pulse_ns - signal->origin_ns + TICK_NS / 2) / TICK_NS;
	next_ns = last_pulse(pace, pulse_ns + (FEWEST_TICKS + 3) * TICK_NS,
			     pulse_ns + (n + 3) * TICK_NS);
	if (next_ns != INT64_MIN)
		n = (int)((next_ns - pulse_ns) / TICK_NS) - 3;

	FOR_EACH_LEAD(lead, candidate->leads) {
		const float *at = beat_signal_uv(signal, lead, pulse - BEFORE_TICKS) + BEFORE_TICKS;
		float level = bands_sum(finder->levels[lead].qrs),
		      noise = bands_sum(candidate->noise[lead]);

		left += (left_by_tail(&at[2], n, at[-2]) +
			 bend(&at[-BEFORE_TICKS], BEFORE_TICKS - pace->spread)) /
			(pace->spread ? SPIKE_LEFT_UV2 : LEFT_SHARE * level + 4 * noise);
		allowed++;
	}
	return left < allowed;
}

static bool any_before_beat(const int64_t *ring_ns, size_t size, uint64_t n,
			    const struct beat_signal *signal, const struct beat *beat)
{
	int64_t onset_ns = beat_signal_time_ns(signal, beat->centre + beat->shape->bounds.onset);

	return last_within(ring_ns, size, n, onset_ns - LATENCY_NS,
			   beat_signal_time_ns(signal, beat->centre + 2)) != INT64_MIN;
}

bool beat_pace_began(const struct beat_pace *pace, const struct beat_signal *signal,
		     const struct beat *beat)
{
	return any_before_beat(pace->time_ns, MAX_PULSES, pace->n_pulses, signal, beat);
}

bool beat_pace_may_be_hidden(const struct beat_pace *pace, const struct beat_signal *signal,
			     const struct beat *beat)
{
	return any_before_beat(pace->gap_ns, MAX_GAPS, pace->n_gaps, signal, beat);
}
