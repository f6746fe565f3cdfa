// SPDX-License-Identifier: MIT
#include "chain/clock.h"

#include <math.h>

#define SEGMENT_S 0.032
#define MEMORY_SEGMENTS 1000.0
// Enough for a rate worth telling.
#define SURE_SEGMENTS 8
// The ADS129x's oscillator is within 2.5 %, and an external clock within 10 % of 2.048 MHz.
#define MAX_RATE_ERROR 0.11
#define MAX_SLEW 0.05
#define SLEW_SEGMENTS 16
// Timestamps that stay this far off the line for this long mean that their clock has stepped.
#define STRAY_NS 5e6
#define STRAY_SEGMENTS 8
#define MIN_SCATTER_NS 2e3

void ecg_clock_init(struct ecg_clock *clock, double rate_hz, double delay_frames)
{
	double period_ns = 1e9 / rate_hz;

	*clock = (struct ecg_clock){
		.nominal_ns = period_ns,
		.delay_ns = llround(delay_frames * period_ns),
		.segment = MAX(llround(SEGMENT_S * rate_hz), 4),
		.adrift = true,
		.step_ns = period_ns,
		.period_ns = period_ns,
		.best_lateness_ns = INFINITY,
	};
}

static double fitted_ns(const struct ecg_clock *clock, double frame)
{
	return clock->mean_ns + (frame - clock->mean_frame) * clock->period_ns;
}

static void fit(struct ecg_clock *clock, double frame, double ns)
{
	const double fade = 1 - 1 / MEMORY_SEGMENTS;

	if (clock->weight >= SURE_SEGMENTS) {
		double miss = ns - fitted_ns(clock, frame);
		double limit = 4 * MAX(clock->scatter_ns, MIN_SCATTER_NS);

		clock->n_strays = fabs(miss) > STRAY_NS ? clock->n_strays + 1 : 0;
		if (clock->n_strays >= STRAY_SEGMENTS)
			ecg_clock_break(clock);
		if (clock->n_strays > 0)
			return;
		// A busy moment makes a whole segment late.
		ns += CLAMP(miss, -4 * limit, limit) - miss;
		clock->scatter_ns += (MIN(fabs(miss), limit) - clock->scatter_ns) / SURE_SEGMENTS;
	} else if (clock->weight >= 2) {
		clock->scatter_ns += (fabs(ns - fitted_ns(clock, frame)) - clock->scatter_ns) / 2;
	}

	double dx = frame - clock->mean_frame;
	clock->weight = clock->weight * fade + 1;
	clock->mean_frame += dx / clock->weight;
	clock->mean_ns += (ns - clock->mean_ns) / clock->weight;
	clock->sum_xx = clock->sum_xx * fade + dx * (frame - clock->mean_frame);
	clock->sum_xy = clock->sum_xy * fade + dx * (ns - clock->mean_ns);
	clock->n_segments = MIN(clock->n_segments + 1, SLEW_SEGMENTS);
	// Two points can be neighbours, and then say nothing of the slope.
	if (clock->sum_xx > (double)(clock->segment * clock->segment) / 4)
		clock->period_ns = CLAMP(clock->sum_xy / clock->sum_xx,
					 clock->nominal_ns * (1 - MAX_RATE_ERROR),
					 clock->nominal_ns * (1 + MAX_RATE_ERROR));
}

static int64_t along_line(const struct ecg_clock *clock, int64_t frame)
{
	return clock->anchor_ns +
	       (int64_t)((double)(frame - clock->anchor_frame) * clock->step_ns + 0.5);
}

static void move_anchor(struct ecg_clock *clock, int64_t frame, int64_t ns)
{
	clock->mean_frame -= (double)(frame - clock->anchor_frame);
	clock->mean_ns -= (double)(ns - clock->anchor_ns);
	clock->anchor_frame = frame;
	clock->anchor_ns = ns;
	clock->best_lateness_ns = INFINITY;
}

static void end_segment(struct ecg_clock *clock, int64_t frame)
{
	if (isfinite(clock->best_lateness_ns))
		fit(clock, clock->best_frame, clock->best_ns);
	move_anchor(clock, frame, along_line(clock, frame));
	if (clock->weight == 0)
		return;

	double horizon = (double)clock->segment * MAX(clock->n_segments / 2, 1);
	double most = MAX_SLEW * clock->period_ns;
	double slew = fitted_ns(clock, 0) / horizon;
	clock->step_ns = clock->period_ns + CLAMP(slew, -most, most);
}

static void find_place(struct ecg_clock *clock, int64_t frame, int64_t ns)
{
	// Time never runs back: a step that way is made up by slewing.
	if (frame > 0)
		ns = MAX(ns, clock->last_ns + (int64_t)(clock->step_ns / 2));
	move_anchor(clock, frame, ns);
	clock->step_ns = clock->period_ns;
	clock->weight = 0;
	clock->n_strays = 0;
	clock->adrift = false;
	clock->timed = true;
}

void ecg_clock_run(struct ecg_clock *clock, int64_t frame, size_t n, const int64_t *stamps_ns,
		   int64_t *ret_ns)
{
	for (size_t i = 0; i < n;) {
		if (stamps_ns && frame >= clock->anchor_frame + clock->segment)
			end_segment(clock, frame);
		if (stamps_ns && clock->adrift)
			find_place(clock, frame, stamps_ns[i] - clock->delay_ns);

		const struct ecg_clock now = *clock;
		size_t end = n;
		if (stamps_ns)
			end = MIN(n, i + (size_t)(now.anchor_frame + now.segment - frame));
		for (size_t k = i; k < end; k++)
			ret_ns[k] = along_line(&now, frame + (int64_t)(k - i));
		for (size_t k = i; stamps_ns && k < end; k++) {
			double x = (double)(frame + (int64_t)(k - i) - now.anchor_frame);
			double y = (double)(stamps_ns[k] - now.delay_ns - now.anchor_ns);
			double lateness = y - x * now.period_ns;

			if (lateness < clock->best_lateness_ns) {
				clock->best_lateness_ns = lateness;
				clock->best_frame = x;
				clock->best_ns = y;
			}
		}
		clock->last_ns = ret_ns[end - 1];
		frame += (int64_t)(end - i);
		i = end;
	}
}

void ecg_clock_break(struct ecg_clock *clock)
{
	clock->adrift = true;
}

double ecg_clock_rate_hz(const struct ecg_clock *clock)
{
	return clock->timed && clock->n_segments >= SURE_SEGMENTS ? 1e9 / clock->period_ns : NAN;
}
