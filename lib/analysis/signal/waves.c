// SPDX-License-Identifier: MIT
#include "analysis/signal/waves.h"

#include "analysis/signal/delineate.h"
#include "analysis/signal/trace.h"
#include "base/numbers.h"

// FF.5
#define WAVE_MIN_UV 30
#define WAVE_MIN_MS 6
#define ISOELECTRIC_UV 20

#define AT_LEVEL_UV 4
#define OVERRUN_MS 3
#define MAX_QRS_WAVES 8
// A notch splits a wave that it cuts this deep into, though it does not reach the baseline.
#define QRS_NOTCH_UV 150
#define QRS_NOTCH_SHARE 0.15F
#define P_NOTCH_UV 20

#define P_MIN_UV 20
#define P_AT_LEVEL_UV 1
#define P_SMOOTH_MS 2
#define T_MIN_UV 20
#define T_CLEAR_UV 50	// enough for a second phase, and to find the lead's own end
#define T_OVERRUN_MS 50 // a lead that goes on longer than all together shows a U wave
#define T_SMOOTH_MS 4
#define ST_STEP_MS 20

struct wave {
	float sign;
	int from, peak, to;
};

// How far the peak stands above the lower of its two slopes' feet.
static float prominence(const float *x, int from, int peak, int to, float sign)
{
	return fminf(sign * (x[peak] - x[ecg_peak(x, from, peak, -sign)]),
		     sign * (x[peak] - x[ecg_peak(x, peak, to, -sign)]));
}

// Another summit of the wave, beyond a notch at least this deep; or -1.
static int second_summit(const float *x, const struct wave *wave, float depth_uv)
{
	int best = -1;

	for (int step = -1; step <= 1; step += 2) {
		float lowest = INFINITY;

		for (int t = wave->peak; t >= wave->from && t <= wave->to; t += step) {
			lowest = fminf(lowest, wave->sign * x[t]);
			if (wave->sign * x[t] - lowest >= depth_uv && t > wave->from &&
			    t < wave->to) {
				depth_uv = wave->sign * x[t] - lowest;
				best = t;
			}
		}
	}
	return best;
}

// Cuts the complex at the crossings of the baseline, and keeps the parts that count as waves.
static unsigned find_qrs_waves(const float *x, int onset, int end, struct wave *waves)
{
	unsigned n = 0;

	for (int from = onset, to; from < end; from = to) {
		float sign = x[from + 1] < 0 ? -1 : 1;
		int above = 0;

		for (to = from + 1; to < end && sign * x[to + 1] >= 0; to++)
			above += sign * x[to] >= WAVE_MIN_UV;
		above += sign * x[to] >= WAVE_MIN_UV;

		int peak = ecg_peak(x, from + 1, to, sign);
		bool turns = to < end || sign * (x[peak] - x[end]) >= ISOELECTRIC_UV;

		if (above < WAVE_MIN_MS || !turns)
			continue;
		// The nearer sample stands for the crossing.
		int first = from > onset && fabsf(x[from + 1]) < fabsf(x[from]) ? from + 1 : from;
		int last = to < end && fabsf(x[to + 1]) < fabsf(x[to]) ? to + 1 : to;

		if (n && waves[n - 1].sign == sign) {
			waves[n - 1].to = last;
			if (sign * x[peak] > sign * x[waves[n - 1].peak])
				waves[n - 1].peak = peak;
		} else if (n < MAX_QRS_WAVES) {
			waves[n++] = (struct wave){sign, first, peak, last};
		}
	}
	return n;
}

// Leaves out the isoelectric segments between the global limits and the lead's own (FF.3).
static void trim(const float *x, int end, struct wave *first, struct wave *last)
{
	int from = first->peak, to = end;

	while (from > first->from && first->sign * x[from] > AT_LEVEL_UV)
		from--;
	first->from = from;

	// The ST segment may lie off the baseline and slope, so follow it back.
	float slope = (ecg_mean(x, end + 8, end + 16) - ecg_mean(x, end, end + 8)) / 8;

	while (to > last->peak &&
	       fabsf(x[to - 1] - x[end] + slope * (float)(end - to + 1)) <= ISOELECTRIC_UV)
		to--;
	while (to < end && last->sign * (x[to] - x[to + 1] + slope) > AT_LEVEL_UV / 2.0F)
		to++;
	// A wave that runs on past the baseline into the ST segment is nearly over there.
	last->to = MIN(to, last->to + OVERRUN_MS);
}

static void measure_qrs(const float *x, int onset, int end, double *figures)
{
	static const struct {
		enum ecg_wave_figure uv, ms;
	} names[] = {
		{ECG_WAVE_Q_UV, ECG_WAVE_Q_MS},	  {ECG_WAVE_R_UV, ECG_WAVE_R_MS},
		{ECG_WAVE_S_UV, ECG_WAVE_S_MS},	  {ECG_WAVE_R2_UV, ECG_WAVE_R2_MS},
		{ECG_WAVE_S2_UV, ECG_WAVE_S2_MS},
	};
	struct wave waves[MAX_QRS_WAVES];
	unsigned n = find_qrs_waves(x, onset, end, waves);

	if (!n)
		return;
	trim(x, end, &waves[0], &waves[n - 1]);
	figures[ECG_WAVE_QRS_MS] = waves[n - 1].to - waves[0].from;
	for (unsigned i = 0, name = waves[0].sign > 0; i < n && name < ARRAY_SIZE(names);
	     i++, name++) {
		const struct wave *wave = &waves[i];
		int peak = wave->peak, other = -1;

		// A split R or S takes the name R′ or S′ unless a later wave needs it.
		if ((name == 1 || name == 2) && i + 2 >= n)
			other = second_summit(
				x, wave, fmaxf(QRS_NOTCH_UV, QRS_NOTCH_SHARE * fabsf(x[peak])));
		if (other >= 0) {
			figures[names[name + 2].uv] = x[MAX(peak, other)];
			peak = MIN(peak, other);
		}
		figures[names[name].uv] = x[peak];
		figures[names[name].ms] = wave->to - wave->from;
		if (wave->sign > 0)
			figures[ECG_WAVE_R_PEAK_MS] = MAX(wave->peak, other) - onset;
	}
}

static struct wave around(const float *x, int from, int to, float sign)
{
	struct wave wave = {.sign = sign, .peak = ecg_peak(x, from, to, sign)};

	for (wave.from = wave.peak; wave.from > from && sign * x[wave.from] > P_AT_LEVEL_UV;)
		wave.from--;
	for (wave.to = wave.peak; wave.to < to && sign * x[wave.to] > P_AT_LEVEL_UV;)
		wave.to++;
	return wave;
}

// From the line between the levels before and after the wave, as FF.4 allows.
static void measure_p(const float *uv, int onset, int end, int qrs_onset, double *figures)
{
	float x[ECG_MEDIAN_SAMPLES];
	float before = ecg_mean(uv, MAX(onset - LEVEL_MS, 0), onset + 1);
	float after = ecg_mean(uv, end, MIN(end + LEVEL_MS, qrs_onset) + 1);

	ecg_trace_smooth(uv, onset, end, P_SMOOTH_MS, x);
	for (int t = onset; t <= end; t++)
		x[t] -= before + (after - before) * (float)(t - onset) / (float)(end - onset);

	struct wave large = around(x, onset, end, 1), small = around(x, onset, end, -1);

	if (-x[small.peak] > x[large.peak]) {
		struct wave swap = large;

		large = small;
		small = swap;
	}
	if (fabsf(x[large.peak]) < P_MIN_UV)
		return;
	if (small.sign * x[small.peak] < P_MIN_UV) {
		small = large;
		small.peak = second_summit(x, &large, P_NOTCH_UV);
		if (small.peak < 0) {
			figures[ECG_WAVE_P_UV] = x[large.peak];
			figures[ECG_WAVE_P_MS] = large.to - large.from;
			return;
		}
	}

	const struct wave *first = large.peak < small.peak ? &large : &small;
	const struct wave *second = first == &large ? &small : &large;

	figures[ECG_WAVE_P_UV] = x[first->peak];
	figures[ECG_WAVE_P_MS] = first->to - first->from;
	figures[ECG_WAVE_P2_UV] = x[second->peak];
	if (first->sign != second->sign)
		figures[ECG_WAVE_P2_MS] = second->to - second->from;
}

// Where the wave leaves the ST segment: the corner farthest from the chord up to its steepest part.
static int t_onset(const float *x, int qrs_end, int peak)
{
	float rise = x[peak] - x[qrs_end], most = AT_LEVEL_UV;
	int half = peak, onset = qrs_end;

	while (half > qrs_end && fabsf(x[half] - x[qrs_end]) > fabsf(rise) / 3)
		half--;
	for (int t = qrs_end + 1; t < half; t++) {
		float chord =
			(x[half] - x[qrs_end]) * (float)(t - qrs_end) / (float)(half - qrs_end);
		float below = copysignf(1, rise) * (x[qrs_end] + chord - x[t]);

		if (below > most) {
			most = below;
			onset = t;
		}
	}
	return onset;
}

// T is the larger phase and T′ the other. A displaced ST segment does not turn, so is neither.
// Returns where the wave begins, or -1 if there is none.
static int measure_t(const float *uv, int qrs_end, int end, double *figures)
{
	float x[ECG_MEDIAN_SAMPLES], size[2];
	int from = MIN(qrs_end + ST_STEP_MS, end), peaks[2];

	ecg_trace_smooth(uv, qrs_end, end, T_SMOOTH_MS, x);
	for (int i = 0; i < 2; i++) {
		float sign = i ? -1 : 1;

		peaks[i] = ecg_peak(x, from, end, sign);
		size[i] = sign * x[peaks[i]];
		if (prominence(x, from, peaks[i], end, sign) < fmaxf(T_MIN_UV / 2.0F, size[i] / 8))
			size[i] = 0;
	}

	int larger = size[1] > size[0], peak = peaks[larger];

	if (size[larger] < T_MIN_UV)
		peak = (from + 2 * end) / 3;
	if (fabsf(x[peak]) < T_MIN_UV)
		return -1;
	figures[ECG_WAVE_T_UV] = x[peak];
	if (size[!larger] >= T_CLEAR_UV) {
		figures[ECG_WAVE_T2_UV] = x[peaks[!larger]];
		peak = MIN(peak, peaks[!larger]);
	}
	return t_onset(x, qrs_end, peak);
}

void ecg_waves_measure(const struct ecg_median *median, unsigned index,
		       const int markers[static ECG_N_MARKERS],
		       double figures[static ECG_N_WAVE_FIGURES])
{
	int onset = markers[ECG_MARKER_QRS_ONSET], end = markers[ECG_MARKER_QRS_END];
	float x[ECG_MEDIAN_SAMPLES], level = ecg_trace_level(median->uv[index], onset);

	for (int t = 0; t < ECG_MEDIAN_SAMPLES; t++)
		x[t] = median->uv[index][t] - level;
	if (markers[ECG_MARKER_P_ONSET] >= 0)
		measure_p(x, markers[ECG_MARKER_P_ONSET], markers[ECG_MARKER_P_END], onset,
			  figures);
	measure_qrs(x, onset, end, figures);
	for (int i = 0; i <= ECG_WAVE_ST80_UV - ECG_WAVE_J_UV; i++)
		if (end + i * ST_STEP_MS <= median->last)
			figures[ECG_WAVE_J_UV + i] = x[end + i * ST_STEP_MS];
	if (markers[ECG_MARKER_T_END] < 0)
		return;

	int t_start = measure_t(x, end, markers[ECG_MARKER_T_END], figures);

	if (t_start < 0 || fabs(figures[ECG_WAVE_T_UV]) < T_CLEAR_UV)
		return;

	int t_end = ecg_delineate_t(median, BIT(index), onset, end);

	if (t_end > t_start && t_end <= markers[ECG_MARKER_T_END] + T_OVERRUN_MS) {
		figures[ECG_WAVE_T_MS] = t_end - t_start;
		figures[ECG_WAVE_QT_MS] = t_end - onset;
	}
}
