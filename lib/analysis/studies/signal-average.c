// SPDX-License-Identifier: MIT
#include "analysis/studies/signal-average.h"

#include "base/numbers.h"

#define BEFORE_MS (ECG_MEDIAN_CENTRE - AVERAGE_FIRST)
#define AFTER_MS (AVERAGE_END - ECG_MEDIAN_CENTRE)

#define MATCH_MS 60 // either side of the mark
#define MAX_SHIFT_MS 30
#define MIN_CORRELATION 0.98 // Breithardt et al., 1991
#define TEMPLATE_CANDIDATES 9
#define PREMATURE 0.8 // of the usual RR
#define NOISIEST 2.0  // times the usual beat's noise
#define MIN_NOISE_UV 1.0
#define GOAL_FROM_BEATS 50

// Noise is measured from here after the mark, where only very late potentials reach.
#define QUIET_FROM_MS 120
#define QUIET_TO_MS 300
#define QUIET_STEP_MS 10

#define HIGHPASS_HZ 40
#define LOWPASS_HZ 250

struct candidate {
	int at_ms;
	double noise_uv;
};

double ecg_rms(const double *values, int n)
{
	double sum = 0;

	for (int i = 0; i < n; i++)
		sum += ecg_square(values[i]);
	return sqrt(sum / n);
}

// From the second difference, which the ST-T hardly shows in. NaN if any sample is invalid.
static double beat_noise(const struct ecg_excerpt *excerpt, int at_ms)
{
	double sum = 0;

	if (at_ms - BEFORE_MS - MAX_SHIFT_MS < 0 ||
	    at_ms + AFTER_MS + MAX_SHIFT_MS > excerpt->length_ms)
		return NAN;
	for (unsigned lead = 0; lead < AVERAGE_LEADS; lead++) {
		const float *x = excerpt->uv[lead];

		if (isnan(ecg_mean(x, at_ms - BEFORE_MS - MAX_SHIFT_MS,
				   at_ms + AFTER_MS + MAX_SHIFT_MS)))
			return NAN;
		for (int t = at_ms + QUIET_FROM_MS; t < at_ms + QUIET_TO_MS; t++)
			sum += ecg_square(x[t - 2] - 2 * x[t] + x[t + 2]);
	}
	return sqrt(sum / (QUIET_TO_MS - QUIET_FROM_MS));
}

static unsigned find_candidates(const struct ecg_excerpt *excerpt, struct candidate *candidates,
				double *noises, struct ecg_signal_average *average)
{
	double min_rr_ms = PREMATURE * ecg_excerpt_usual_rr_ms(excerpt);
	unsigned n = 0, n_kept = 0;

	for (unsigned i = 0; i < excerpt->n_beats; i++) {
		const struct ecg_excerpt_beat *beat = &excerpt->beats[i];
		double noise_uv = beat_noise(excerpt, beat->at_ms);

		if (beat->beat_class == ECG_BEAT_VENTRICULAR ||
		    beat->beat_class == ECG_BEAT_PACED ||
		    (i > 0 && beat->at_ms - beat[-1].at_ms < min_rr_ms)) {
			average->n_unlike++;
		} else if (isnan(noise_uv)) {
			average->n_noisy++;
		} else {
			noises[n] = noise_uv;
			candidates[n++] = (struct candidate){beat->at_ms, noise_uv};
		}
	}

	double max_uv = NOISIEST * fmax(ecg_quantile(noises, n, 0.5), MIN_NOISE_UV);
	for (unsigned i = 0; i < n; i++)
		if (candidates[i].noise_uv <= max_uv)
			candidates[n_kept++] = candidates[i];
	average->n_noisy += n - n_kept;
	return n_kept;
}

static double correlation(const struct ecg_excerpt *excerpt, int a_ms, int b_ms)
{
	double ab = 0, aa = 0, bb = 0;

	for (unsigned lead = 0; lead < AVERAGE_LEADS; lead++) {
		const float *a = excerpt->uv[lead] + a_ms - MATCH_MS,
			    *b = excerpt->uv[lead] + b_ms - MATCH_MS;
		double a_mean = ecg_mean(a, 0, 2 * MATCH_MS), b_mean = ecg_mean(b, 0, 2 * MATCH_MS);

		for (int t = 0; t < 2 * MATCH_MS; t++) {
			ab += (a[t] - a_mean) * (b[t] - b_mean);
			aa += ecg_square(a[t] - a_mean);
			bb += ecg_square(b[t] - b_mean);
		}
	}
	return aa * bb > 0 ? ab / sqrt(aa * bb) : 0;
}

// Moves *at_ms to where the beat is most like the template, and returns how like it is.
static double align(const struct ecg_excerpt *excerpt, int template_ms, int *at_ms)
{
	double best = -1;

	for (int t = *at_ms - MAX_SHIFT_MS, last = *at_ms + MAX_SHIFT_MS; t <= last; t++) {
		double likeness = correlation(excerpt, template_ms, t);

		if (likeness > best) {
			best = likeness;
			*at_ms = t;
		}
	}
	return best;
}

// Of a few beats from all over the record, the one most like the others.
static int choose_template(const struct ecg_excerpt *excerpt, const struct candidate *candidates,
			   unsigned n)
{
	double best = -INFINITY;
	int chosen_ms = 0;

	for (unsigned i = 0; i < TEMPLATE_CANDIDATES; i++) {
		int template_ms = candidates[i * n / TEMPLATE_CANDIDATES].at_ms;
		double sum = 0;

		for (unsigned k = 0; k < TEMPLATE_CANDIDATES; k++)
			sum += align(excerpt, template_ms,
				     &(int){candidates[k * n / TEMPLATE_CANDIDATES].at_ms});
		if (sum > best) {
			best = sum;
			chosen_ms = template_ms;
		}
	}
	return chosen_ms;
}

// One second-order section, in place, over `n` values that lie `step` apart.
static void run_section(double *x, int n, int step, double corner_hz, double q, bool highpass)
{
	double k = tan(M_PI * corner_hz / 1000), norm = 1 / (1 + k / q + k * k);
	double b0 = highpass ? norm : k * k * norm, b1 = highpass ? -2 * b0 : 2 * b0;
	double a1 = 2 * (k * k - 1) * norm, a2 = (1 - k / q + k * k) * norm;
	double s1 = 0, s2 = 0, level = *x;

	for (int i = 0; i < n; i++) {
		double in = x[i * step] - level, out = b0 * in + s1;

		s1 = b1 * in - a1 * out + s2;
		s2 = b0 * in - a2 * out;
		x[i * step] = out;
	}
}

// Butterworth filters of four poles and of two.
static void run_filters(double *x, int n, int step)
{
	run_section(x, n, step, HIGHPASS_HZ, 0.5 / cos(M_PI / 8), true);
	run_section(x, n, step, HIGHPASS_HZ, 0.5 / cos(3 * M_PI / 8), true);
	run_section(x, n, step, LOWPASS_HZ, M_SQRT1_2, false);
}

// The filters run from both ends towards the middle of the QRS, so that they ring only inside it.
static void filter(struct ecg_signal_average *average, double (*sums)[ECG_MEDIAN_SAMPLES])
{
	for (unsigned lead = 0; lead < AVERAGE_LEADS; lead++) {
		double *x = average->filtered_uv[lead];

		for (int t = 0; t < ECG_MEDIAN_SAMPLES; t++) {
			x[t] = sums[lead][CLAMP(t, AVERAGE_FIRST, AVERAGE_END - 1)] /
			       average->n_averaged;
			average->beat.uv[lead][t] = (float)x[t];
		}
		run_filters(x + AVERAGE_FIRST, BEFORE_MS, 1);
		run_filters(x + AVERAGE_END - 1, AFTER_MS, -1);
	}
	for (int t = AVERAGE_FIRST; t < AVERAGE_END; t++)
		average->magnitude_uv[t] = sqrt(ecg_square(average->filtered_uv[0][t]) +
						ecg_square(average->filtered_uv[1][t]) +
						ecg_square(average->filtered_uv[2][t]));
}

// The middle one of the stretches: the quietest would flatter, and a late potential may be in one.
static void measure_noise(struct ecg_signal_average *average)
{
	enum { N_STRETCHES = (QUIET_TO_MS - AVERAGE_NOISE_MS - QUIET_FROM_MS) / QUIET_STEP_MS + 1 };
	const int first = ECG_MEDIAN_CENTRE + QUIET_FROM_MS;
	double levels[N_STRETCHES], sorted[N_STRETCHES];
	int chosen = 0;

	for (int i = 0; i < N_STRETCHES; i++)
		sorted[i] = levels[i] = ecg_rms(average->magnitude_uv + first + i * QUIET_STEP_MS,
						AVERAGE_NOISE_MS);

	double middle = ecg_quantile(sorted, N_STRETCHES, 0.5);
	for (int i = 0; i < N_STRETCHES; i++)
		if (fabs(levels[i] - middle) < fabs(levels[chosen] - middle))
			chosen = i;
	average->noise_uv = levels[chosen];
	average->noise_at = first + chosen * QUIET_STEP_MS;
}

int ecg_signal_average(const struct ecg_excerpt *excerpt, struct ecg_signal_average *ret)
{
	CLEANUP(freep)
	struct candidate *candidates = calloc(excerpt->n_beats + 1, sizeof(*candidates));
	CLEANUP(freep) double *noises = calloc(excerpt->n_beats + 1, sizeof(*noises));
	double sums[AVERAGE_LEADS][ECG_MEDIAN_SAMPLES] = {0};

	if (!candidates || !noises)
		return -ENOMEM;

	unsigned n = find_candidates(excerpt, candidates, noises, ret);
	int template_ms = n > 0 ? choose_template(excerpt, candidates, n) : 0;
	for (unsigned i = 0;
	     i < n && (ret->n_averaged < GOAL_FROM_BEATS || ret->noise_uv > AVERAGE_GOAL_UV); i++) {
		int at_ms = candidates[i].at_ms;

		if (align(excerpt, template_ms, &at_ms) < MIN_CORRELATION) {
			ret->n_unlike++;
			continue;
		}
		for (unsigned lead = 0; lead < AVERAGE_LEADS; lead++)
			for (int t = AVERAGE_FIRST; t < AVERAGE_END; t++)
				sums[lead][t] += excerpt->uv[lead][at_ms - ECG_MEDIAN_CENTRE + t];
		ret->n_averaged++;
		filter(ret, sums);
		measure_noise(ret);
	}
	ret->beat.first = AVERAGE_FIRST;
	ret->beat.last = AVERAGE_END - 1;
	ret->beat.leads = ret->beat.guides = BIT(AVERAGE_LEADS) - 1;
	ret->beat.rr_ms = ecg_excerpt_usual_rr_ms(excerpt);
	return 0;
}
