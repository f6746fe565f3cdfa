// SPDX-License-Identifier: MIT
#include "chain/filters/resampler.h"

#include <math.h>

#define SLOWEST_RATE_HZ 125.0
// The band kept flat: 150 Hz where the rate allows it. All from half the output rate up is
// stopped. The wide slope between keeps the filter short and its ringing low.
#define PASS_HZ 150.0
#define PASS_FRACTION 0.3
// Kaiser's window and length for 50 dB (Kaiser, "Nonrecursive digital filter design using the
// I0-sinh window function", 1974).
#define KAISER_BETA 4.55
#define KAISER_CYCLES 2.93
// Tabulated positions in an output period. Those between are interpolated.
#define POSITIONS 64
#define DROOP_REACH 2
// Positions are computed in floating point, and this near a whole frame they mean that frame.
#define SLACK 1e-6

static double pass_hz(double rate_hz)
{
	return MIN(PASS_HZ, PASS_FRACTION * rate_hz);
}

// Half the length of the low-pass, in input frames.
static double half_length(double in_hz, double out_hz)
{
	return in_hz > out_hz ? KAISER_CYCLES / 2 * in_hz / (out_hz / 2 - pass_hz(out_hz)) : 0;
}

static int reach_at(const struct ecg_input_format *format, double out_hz)
{
	return (int)ceil(half_length(format->rate_hz, out_hz)) + (format->sinc3 ? DROOP_REACH : 0);
}

int ecg_resampler_most_reach(const struct ecg_input_format *format)
{
	return reach_at(format, SLOWEST_RATE_HZ);
}

int ecg_resampler_init(struct ecg_resampler *resampler, const struct ecg_input_format *format)
{
	size_t max_taps = 2 * (size_t)ecg_resampler_most_reach(format) + LANES;
	// Phases and taps trade against each other: their product follows the filter's length in
	// output periods, which is under 32 with the droop correction and the padding.
	size_t table = 2 * max_taps + 32 * (size_t)POSITIONS;

	*resampler = (struct ecg_resampler){
		.format = format,
		.taps = calloc(table + max_taps, sizeof(float)),
	};
	if (!resampler->taps)
		return -ENOMEM;
	resampler->blend = resampler->taps + table;
	return 0;
}

void ecg_resampler_done(struct ecg_resampler *resampler)
{
	free(resampler->taps);
}

static double bessel_i0(double x)
{
	double sum = 1;
	double term = 1;

	for (int k = 1; term > 1e-9; k++) {
		term *= x * x / (4 * k * k);
		sum += term;
	}
	return sum;
}

static double sinc(double x)
{
	return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}

// The low-pass at `t` input frames from its centre, to any scale.
static double lowpass_at(double t, double in_hz, double out_hz)
{
	double half = half_length(in_hz, out_hz);

	if (fabs(t) >= half)
		return t == 0;
	return sinc(t * (pass_hz(out_hz) + out_hz / 2) / in_hz) *
	       bessel_i0(KAISER_BETA * sqrt(1 - t * t / (half * half)));
}

// The taps of 1 + a s + b s^2, s = sin^2(pi f / rate), made to undo sinc^3 at two frequencies.
static void design_droop(double in_hz, double top_hz, double taps[static DROOP_REACH + 1])
{
	const double at[2] = {0.55 * top_hz / in_hz, 0.92 * top_hz / in_hz};
	double s[2];
	double lift[2];

	for (int i = 0; i < 2; i++) {
		s[i] = pow(sin(M_PI * at[i]), 2);
		lift[i] = (pow(sinc(at[i]), -3) - 1) / s[i];
	}

	double b = (lift[1] - lift[0]) / (s[1] - s[0]);
	double a = lift[0] - b * s[0];
	taps[0] = 1 + a / 2 + 3 * b / 8;
	taps[1] = -a / 4 - b / 4;
	taps[2] = b / 16;
}

static void design_phase(const struct ecg_resampler *resampler, double offset, float *taps)
{
	const double in_hz = resampler->format->rate_hz;
	const int droop_reach = resampler->format->sinc3 ? DROOP_REACH : 0;
	double droop[DROOP_REACH + 1] = {1};
	double sum = 0;

	if (droop_reach)
		design_droop(in_hz, pass_hz(resampler->rate_hz), droop);
	for (int i = 0; i < resampler->n_taps; i++) {
		double t = i - resampler->reach - offset;
		double tap = 0;

		for (int k = -droop_reach; k <= droop_reach; k++)
			tap += droop[abs(k)] * lowpass_at(t + k, in_hz, resampler->rate_hz);
		taps[i] = (float)tap;
		sum += taps[i];
	}
	for (int i = 0; i < resampler->n_taps; i++)
		taps[i] = (float)(taps[i] / sum);
}

void ecg_resampler_set_rate(struct ecg_resampler *resampler, double rate_hz, double position)
{
	const double in_hz = resampler->format->rate_hz;

	resampler->rate_hz = MIN(rate_hz, in_hz);
	resampler->reach = reach_at(resampler->format, resampler->rate_hz);
	resampler->n_taps = 2 * resampler->reach + 1;

	const double ratio = resampler->ratio = in_hz / resampler->rate_hz;
	resampler->n_phases = ratio == floor(ratio) ? 0 : (int)ceil(POSITIONS / ratio);
	for (int p = 0; p <= resampler->n_phases; p++)
		design_phase(resampler, p ? (double)p / resampler->n_phases : 0,
			     resampler->taps + p * resampler->n_taps);
	ecg_resampler_seek(resampler, position);
}

void ecg_resampler_seek(struct ecg_resampler *resampler, double position)
{
	resampler->next = (int64_t)ceil(position / resampler->ratio - SLACK);
}

double ecg_resampler_position(const struct ecg_resampler *resampler, int64_t frame)
{
	return (double)frame * resampler->ratio;
}

static const float *taps_at(const struct ecg_resampler *resampler, double offset)
{
	if (resampler->n_phases == 0)
		return resampler->taps;

	int phase = (int)(offset * resampler->n_phases);
	float share = (float)(offset * resampler->n_phases - phase);
	const float *before = resampler->taps + phase * resampler->n_taps;
	const float *after = before + resampler->n_taps;
	for (int i = 0; i < resampler->n_taps; i++)
		resampler->blend[i] = before[i] + share * (after[i] - before[i]);
	return resampler->blend;
}

// Inlined for each number of groups, so that the sums stay in registers. Four sums for each
// keep the multipliers busy.
__attribute__((always_inline)) static inline void convolve(const float *taps, int n_taps,
							   const vec *in, unsigned groups, vec *out)
{
	vec sums[LANES][MAX_GROUPS] = {0};
	int i = 0;

	for (; i + LANES <= n_taps; i += LANES) {
		vec four = vec_load(taps + i);

#pragma GCC unroll 4
		for (int k = 0; k < LANES; k++)
#pragma GCC unroll 4
			for (unsigned g = 0; g < groups; g++)
				sums[k][g] += four[k] * in[(i + k) * groups + g];
	}
	for (; i < n_taps; i++) {
#pragma GCC unroll 4
		for (unsigned g = 0; g < groups; g++)
			sums[0][g] += taps[i] * in[i * groups + g];
	}
#pragma GCC unroll 4
	for (unsigned g = 0; g < groups; g++)
		out[g] = (sums[0][g] + sums[1][g]) + (sums[2][g] + sums[3][g]);
}

static void make_values(const float *taps, int n_taps, const vec *in, unsigned groups, vec *out)
{
	if (groups == 1)
		convolve(taps, n_taps, in, 1, out);
	else if (groups == 2)
		convolve(taps, n_taps, in, 2, out);
	else if (groups == 3)
		convolve(taps, n_taps, in, 3, out);
	else
		convolve(taps, n_taps, in, MAX_GROUPS, out);
}

// What makes a sample unusable spoils every output that it has a share in. Other marks go to
// the nearest outputs only.
static flagvec make_flags(const struct ecg_resampler *resampler, const struct ecg_track *in,
			  int64_t centre)
{
	const uint8_t spreading = ECG_SAMPLE_INVALID | ECG_SAMPLE_CALIBRATION;
	int64_t near = (int64_t)ceil(resampler->ratio) - 1;
	flagvec wide = track_flags_within(in, centre - resampler->reach, centre + resampler->reach);

	// A frame in which the calibrator is switched is part of both signals.
	if ((track_flags(in, centre - resampler->reach)[0] ^
	     track_flags(in, centre + resampler->reach)[0]) &
	    ECG_SAMPLE_CALIBRATION)
		return (wide & spreading) | ((flagvec)(wide != 0) & ECG_SAMPLE_SETTLING);
	return (wide & spreading) | track_flags_within(in, centre - near, centre + near);
}

static void make_frame(const struct ecg_resampler *resampler, const struct ecg_track *in,
		       double position, struct ecg_track *out, int64_t frame)
{
	const int64_t centre = (int64_t)(position + SLACK);
	const int64_t first = centre - resampler->reach;
	const double offset = MAX(position - (double)centre, 0);
	const float *taps = taps_at(resampler, offset);
	const size_t slot = track_slot(out, frame);
	const int64_t time_ns = track_time(in, centre);

	make_values(taps, resampler->n_taps, track_uv(in, first), in->groups, track_uv(out, frame));
	out->time_ns[slot] =
		time_ns + (int64_t)(offset * (double)(track_time(in, centre + 1) - time_ns) + 0.5);
	if (in->last_marked >= first)
		*track_mark(out, frame) = make_flags(resampler, in, centre);
	if (resampler->format->has_respiration) {
		const float *respiration = in->respiration + track_slot(in, first);
		double sum = 0;

		for (int i = 0; i < resampler->n_taps; i++)
			sum += (double)taps[i] * respiration[i];
		out->respiration[slot] = (float)sum;
	}
}

size_t ecg_resampler_run(struct ecg_resampler *resampler, const struct ecg_track *in, int64_t ready,
			 int64_t limit, struct ecg_track *out)
{
	const double end = (double)MIN(limit, ready - resampler->reach) - SLACK;
	size_t n = 0;

	while (n < ECG_TRACK_CHUNK &&
	       ecg_resampler_position(resampler, resampler->next + (int64_t)n) < end)
		n++;
	for (int64_t frame = ecg_track_extend(out, n); frame < out->end; frame++)
		make_frame(resampler, in, ecg_resampler_position(resampler, resampler->next++), out,
			   frame);
	return n;
}
