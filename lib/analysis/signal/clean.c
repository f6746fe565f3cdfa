// SPDX-License-Identifier: MIT
#include "analysis/signal/clean.h"

#include "base/numbers.h"

#define HUM_CYCLE_MS 100  // holds whole periods of both mains frequencies
#define HUM_BLOCK_MS 1000 // short enough to follow mains that is 0.2 Hz off
#define HUM_MIN_UV 5
#define HUM_QRS_MS 90 // left out on either side of a beat
#define HUM_STEP_MS 4
#define KNOT_MS 16
#define KNOT_PREMATURE 0.75 // of the usual RR: such a beat may start on a T wave

struct mains {
	float sine[HUM_CYCLE_MS], cosine[HUM_CYCLE_MS];
	float gain; // of the second difference that hides the ECG from the fit
};

static void mains_init(struct mains *mains, double hz)
{
	double step = 2 * M_PI * hz / 1000;

	for (int t = 0; t < HUM_CYCLE_MS; t++) {
		mains->sine[t] = (float)sin(step * t);
		mains->cosine[t] = (float)cos(step * t);
	}
	mains->gain = (float)(2 - 2 * cos(step * HUM_STEP_MS));
}

// Adds up the cycles in the block that hold no QRS complex, and returns their number.
static unsigned fold(const struct ecg_excerpt *excerpt, const float *x, int from, int to,
		     float sum[static HUM_CYCLE_MS])
{
	unsigned n = 0, beat = 0;

	memset(sum, 0, HUM_CYCLE_MS * sizeof(*sum));
	to = MIN(to, excerpt->length_ms - HUM_STEP_MS);
	for (int at = MAX(from, HUM_CYCLE_MS); at + HUM_CYCLE_MS <= to; at += HUM_CYCLE_MS) {
		float cycle[HUM_CYCLE_MS];

		while (beat < excerpt->n_beats && excerpt->beats[beat].at_ms + HUM_QRS_MS < at)
			beat++;
		if (beat < excerpt->n_beats &&
		    excerpt->beats[beat].at_ms - HUM_QRS_MS < at + HUM_CYCLE_MS)
			continue;
		for (int t = 0; t < HUM_CYCLE_MS; t++)
			cycle[t] =
				2 * x[at + t] - x[at + t - HUM_STEP_MS] - x[at + t + HUM_STEP_MS];
		if (isnan(ecg_dot(cycle, cycle, 0, HUM_CYCLE_MS)))
			continue;
		for (int t = 0; t < HUM_CYCLE_MS; t++)
			sum[t] += cycle[t];
		n++;
	}
	return n;
}

static void subtract_hum(float *x, int from, int to, const struct mains *mains,
			 const float sum[static HUM_CYCLE_MS], unsigned n)
{
	float scale = 2 / (mains->gain * HUM_CYCLE_MS * (float)n);
	float a = scale * ecg_dot(sum, mains->sine, 0, HUM_CYCLE_MS);
	float b = scale * ecg_dot(sum, mains->cosine, 0, HUM_CYCLE_MS);

	if (hypotf(a, b) < HUM_MIN_UV)
		return;
	for (int at = from; at < to; at += HUM_CYCLE_MS)
		for (int t = 0; t < MIN(HUM_CYCLE_MS, to - at); t++)
			x[at + t] -= a * mains->sine[t] + b * mains->cosine[t];
}

void ecg_excerpt_remove_hum(struct ecg_excerpt *excerpt)
{
	struct mains mains[2];

	mains_init(&mains[0], 50);
	mains_init(&mains[1], 60);
	for (unsigned l = 0; l < excerpt->n_leads; l++) {
		for (int from = 0; from < excerpt->length_ms; from += HUM_BLOCK_MS) {
			int to = MIN(from + HUM_BLOCK_MS, excerpt->length_ms);
			float sum[HUM_CYCLE_MS];
			// The samples just before the block are already changed, so stay off them.
			unsigned n = fold(excerpt, excerpt->uv[l], from + HUM_CYCLE_MS, to, sum);

			for (size_t m = 0; n && m < ARRAY_SIZE(mains); m++)
				subtract_hum(excerpt->uv[l], from, to, &mains[m], sum, n);
		}
	}
}

struct knot {
	int at_ms;
	float uv;
};

// The next level at or after beat *index. Returns false if there is none.
static bool next_knot(const struct ecg_excerpt *excerpt, const float *x, int onset_ms,
		      double min_rr_ms, unsigned *index, struct knot *ret)
{
	while (*index < excerpt->n_beats) {
		const struct ecg_excerpt_beat *beat = &excerpt->beats[(*index)++];
		int end = beat->at_ms + onset_ms;

		if (!beat->dominant || end < KNOT_MS || end > excerpt->length_ms ||
		    (*index > 1 && beat->at_ms - beat[-1].at_ms < min_rr_ms))
			continue;

		float uv = ecg_mean(x, end - KNOT_MS, end);

		if (!isnan(uv)) {
			*ret = (struct knot){end - KNOT_MS / 2, uv};
			return true;
		}
	}
	return false;
}

static float slope(struct knot a, struct knot b)
{
	return b.at_ms > a.at_ms ? (b.uv - a.uv) / (float)(b.at_ms - a.at_ms) : 0;
}

static void subtract_line(float *x, int from, int to, struct knot through, float uv_per_ms)
{
	for (int t = from; t < to; t++)
		x[t] -= through.uv + uv_per_ms * (float)(t - through.at_ms);
}

// Hermite's cubic from k[1] to k[2], with the slopes that their neighbours give.
static void subtract_curve(float *x, const struct knot k[static 4])
{
	float span = (float)(k[2].at_ms - k[1].at_ms), chord = slope(k[1], k[2]);
	float in = slope(k[0], k[2]), out = slope(k[1], k[3]);
	float square = (3 * chord - 2 * in - out) / span;
	float cube = (in + out - 2 * chord) / (span * span);

	for (int t = k[1].at_ms; t < k[2].at_ms; t++) {
		float u = (float)(t - k[1].at_ms);

		x[t] -= k[1].uv + u * (in + u * (square + u * cube));
	}
}

void ecg_excerpt_remove_wander(struct ecg_excerpt *excerpt, int onset_ms)
{
	double min_rr_ms = KNOT_PREMATURE * ecg_excerpt_usual_rr_ms(excerpt);

	for (unsigned l = 0; l < excerpt->n_leads; l++) {
		float *x = excerpt->uv[l];
		unsigned index = 0;
		struct knot k[4];

		if (!next_knot(excerpt, x, onset_ms, min_rr_ms, &index, &k[1]))
			continue;
		k[0] = k[2] = k[1];

		// Knots are read two ahead of the samples that are changed.
		bool more = next_knot(excerpt, x, onset_ms, min_rr_ms, &index, &k[2]);

		subtract_line(x, 0, k[1].at_ms, k[1], slope(k[1], k[2]));
		while (more) {
			k[3] = k[2];
			more = next_knot(excerpt, x, onset_ms, min_rr_ms, &index, &k[3]);
			subtract_curve(x, k);
			memmove(k, k + 1, 3 * sizeof(*k));
		}
		subtract_line(x, k[1].at_ms, excerpt->length_ms, k[1], slope(k[0], k[1]));
	}
}
