// SPDX-License-Identifier: MIT
#include "beats/rhythm/vf-signs.h"

#include <math.h>

#define MIN_BLOCKS (VF_BLOCKS * 2 / 3)
#define MIN_UV 25.0F // rms over the bands: waves of about 0.07 mV from peak to peak
#define PLAIN_SHARPNESS 0.15F
#define PLAIN_STEADINESS 0.55F
#define N_SPIKES 3
#define SHORTEST_BEAT_MS 350
#define LONGEST_BEAT_BLOCKS 20

// The wave is taken at every other tick.
#define STEP_MS (2 * TICK_MS)
#define BLOCK_STEPS (BLOCK_TICKS / 2)
#define MAX_STEPS (VF_BLOCKS * BLOCK_STEPS)
#define DRIFT_REACH 16
#define LONGEST_LAG 64

#define STILL_SLOPE 0.15F // of the mean slope
#define STILL_LEVEL 1.2F  // of the mean deflection; a clipped wave is still, but beyond this

// The valid blocks, joined end to end. A lead goes on from where it stopped, so there are no steps.
struct stretch {
	int n_blocks;
	int64_t blocks[VF_BLOCKS];
	float sharp_uv[VF_BLOCKS]; // amplitude in the two upper bands
	float power;
};

static float upper(bands_t power)
{
	return power[BAND_MID] + power[BAND_HIGH];
}

// n is a multiple of 16.
static float dot(const float *a, const float *b, int n)
{
	return bands_sum(bands_dot((const bands_t *)a, (const bands_t *)b, n / N_BANDS));
}

static void measure_bands(const struct beat_signal *signal, unsigned lead, struct stretch *stretch,
			  float *signs)
{
	const float n = (float)stretch->n_blocks;
	float amplitude = 0, sharp_amplitude = 0;
	bands_t power = {0}, logs = {0};

	for (int i = 0; i < stretch->n_blocks; i++) {
		bands_t own = signal->leads[lead].power[block_slot(stretch->blocks[i])];

		power += own;
		logs += signal->leads[lead].log_power[block_slot(stretch->blocks[i])];
		amplitude += sqrtf(bands_sum(own));
		sharp_amplitude += stretch->sharp_uv[i] = sqrtf(upper(own));
	}
	power /= n;
	logs = bands_exp2(logs / n);
	stretch->power = bands_sum(power);
	signs[VF_SIZE] = sqrtf(stretch->power);
	signs[VF_STEADINESS] = amplitude * amplitude / (n * n * stretch->power);
	signs[VF_SHARP_STEADINESS] = sharp_amplitude * sharp_amplitude / (n * n * upper(power));
	signs[VF_FILLING] =
		(logs[BAND_SLOW] + logs[BAND_LOW]) / (power[BAND_SLOW] + power[BAND_LOW]);
	signs[VF_SHARPNESS] = upper(power) / stretch->power;
	signs[VF_HISS] = power[BAND_HIGH] / power[BAND_MID];
	signs[VF_SLOWNESS] = power[BAND_SLOW] / power[BAND_LOW];
	signs[VF_SPIKES] = 1 / upper(logs);
}

// Complexes that ride on other waves show in the upper bands, as peaks that come regularly.
static void measure_spikes(const struct stretch *stretch, const struct qrs_level *level,
			   float *signs)
{
	const int n = stretch->n_blocks;
	float swing[VF_BLOCKS + LONGEST_BEAT_BLOCKS + 16] = {0}, peaks[N_SPIKES + 1] = {0};
	float mean = ecg_mean(stretch->sharp_uv, 0, n), echo = -INFINITY;

	for (int i = 0; i < n; i++) {
		const float *uv = &stretch->sharp_uv[i];

		swing[i] = *uv - mean;
		if (i && i + 1 < n && *uv > uv[-1] && *uv >= uv[1])
			ecg_sort_in(peaks, N_SPIKES, -*uv * *uv);
	}
	for (int lag = SHORTEST_BEAT_MS / (BLOCK_TICKS * TICK_MS); lag <= LONGEST_BEAT_BLOCKS;
	     lag++)
		echo = MAX(echo, dot(swing, &swing[lag], 48));
	signs[VF_SHARP_ECHO] = echo / (dot(swing, swing, 64) + TINY);
	signs[VF_SPIKES] *= -peaks[N_SPIKES - 1];
	signs[VF_SPIKES_LEFT] =
		-peaks[N_SPIKES - 1] /
		upper(bands_sum(level->proven.qrs) ? level->proven.qrs : level->qrs + QUIET_UV2);
}

// Fills in the wave without its drift, and its slope. Returns their length.
static int take_wave(const struct beat_signal *signal, unsigned lead, const struct stretch *stretch,
		     float *wave, float *slope)
{
	float padded[MAX_STEPS + 2 * DRIFT_REACH + 1] = {0}, *uv = &padded[DRIFT_REACH], sum = 0;
	const float zero_uv = *beat_signal_uv(signal, lead, stretch->blocks[0] * BLOCK_TICKS);
	const int n = stretch->n_blocks * BLOCK_STEPS;

	for (int i = 0; i < stretch->n_blocks; i++) {
		const float *ticks = beat_signal_uv(signal, lead, stretch->blocks[i] * BLOCK_TICKS);

		for (int k = 0; k < BLOCK_STEPS; k++)
			uv[i * BLOCK_STEPS + k] = without_hum(&ticks[2 * k + 1]) - zero_uv;
	}
	for (int i = 0; i <= DRIFT_REACH; i++) {
		uv[-i] = uv[i];
		uv[n + i] = uv[n - 2 - i];
	}
	for (int i = 0; i <= 2 * DRIFT_REACH; i++)
		sum += padded[i];
	for (int i = 0; i < n; i++) {
		wave[i] = uv[i] - sum * (1.0F / (2 * DRIFT_REACH + 1));
		slope[i] = uv[i + 1] - uv[i];
		sum += uv[i + DRIFT_REACH + 1] - uv[i - DRIFT_REACH];
	}
	return n;
}

struct moments {
	float size, power, skew, kurtosis;
};

static bands_t four_at(const float *values, int i)
{
	return *(const bands_t *)&values[i];
}

static bands_t magnitude(bands_t values)
{
	return bands_max(values, -values);
}

static struct moments moments_of(const float *values, int n)
{
	bands_t sizes = {0}, squares = {0}, cubes = {0}, fourths = {0};
	float power;

	for (int i = 0; i < n; i += N_BANDS) {
		bands_t four = four_at(values, i), square = four * four;

		sizes += magnitude(four);
		squares += square;
		cubes += square * four;
		fourths += square * square;
	}
	power = bands_sum(squares) / (float)n + 1e-3F;
	return (struct moments){bands_sum(sizes) / (float)n + 1e-3F, power,
				fabsf(bands_sum(cubes)) / ((float)n * power * sqrtf(power)),
				bands_sum(fourths) / ((float)n * power * power)};
}

// A sine cancels when added to itself half a period later.
static float leakage(const float *wave, int n, float hz)
{
	int half = (int)lroundf(fminf(1000.0F / STEP_MS / hz / 2, LONGEST_LAG));
	bands_t left = {0}, whole = {0};

	for (int i = 0; i + half + N_BANDS <= n; i += N_BANDS) {
		left += magnitude(four_at(wave, i) + four_at(wave, i + half));
		whole += magnitude(four_at(wave, i)) + magnitude(four_at(wave, i + half));
	}
	return bands_sum(left) / (bands_sum(whole) + TINY);
}

// The slope has zeros after its end.
static void measure_echo(const float *slope, int n, float power, float *signs)
{
	float least = 0, short_echo = -1, echo = -1;
	int trough = 0;

	for (int lag = 2; lag < LONGEST_LAG; lag++) {
		float likeness = dot(slope, &slope[lag], (n - lag + 15) / 16 * 16) /
				 ((float)(n - lag) * power);

		if (lag * STEP_MS >= SHORTEST_BEAT_MS) {
			echo = MAX(echo, likeness);
		} else if (likeness < least) {
			least = likeness;
			trough = lag;
		} else if (least < 0) {
			short_echo = MAX(short_echo, likeness);
		}
	}
	signs[VF_TROUGH] = least;
	signs[VF_HALF_PERIOD] = (float)(trough * STEP_MS);
	signs[VF_ECHO] = echo;
	signs[VF_ECHO_LEAD] = echo - short_echo;
}

static void measure_wave(const struct beat_signal *signal, unsigned lead,
			 const struct stretch *stretch, float *signs)
{
	float wave[MAX_STEPS] = {0}, slope[MAX_STEPS + 16] = {0};
	const int n = take_wave(signal, lead, stretch, wave, slope);
	const struct moments of_wave = moments_of(wave, n), of_slope = moments_of(slope, n);
	band_bits_t still = {0};

	for (int i = 0; i < n; i += N_BANDS)
		still -= (magnitude(four_at(slope, i)) < STILL_SLOPE * of_slope.size) &
			 (magnitude(four_at(wave, i)) < STILL_LEVEL * of_wave.size);
	signs[VF_REST] = (float)(still[0] + still[1] + still[2] + still[3]) / (float)n;
	signs[VF_SWAY] = of_wave.power / stretch->power;
	signs[VF_HZ] = 1000.0F / STEP_MS * of_slope.size / of_wave.size / (2 * (float)M_PI);
	signs[VF_LEAKAGE] = leakage(wave, n, signs[VF_HZ]);
	signs[VF_KURTOSIS] = of_wave.kurtosis;
	signs[VF_SKEW] = of_wave.skew;
	signs[VF_SLOPE_KURTOSIS] = of_slope.kurtosis;
	signs[VF_SLOPE_SKEW] = of_slope.skew;
	measure_echo(slope, n, of_slope.power, signs);
}

enum vf_sight vf_signs_measure(const struct beat_signal *signal, unsigned lead,
			       const struct qrs_level *level, float signs[static N_VF_SIGNS])
{
	struct stretch stretch = {0};

	for (int64_t block = signal->n_blocks - VF_BLOCKS; block < signal->n_blocks; block++)
		if (signal->valid[tick_slot(block * BLOCK_TICKS)] & BIT(lead))
			stretch.blocks[stretch.n_blocks++] = block;
	if (stretch.n_blocks < MIN_BLOCKS)
		return VF_UNSEEN;
	measure_bands(signal, lead, &stretch, signs);
	if (signs[VF_SIZE] < MIN_UV)
		return VF_UNSEEN;
	measure_spikes(&stretch, level, signs);
	// One spike may be an artefact, but hardly three.
	if (signs[VF_SHARPNESS] > PLAIN_SHARPNESS && signs[VF_STEADINESS] < PLAIN_STEADINESS &&
	    signs[VF_SPIKES] > 4 * STANDS_OUT)
		return VF_COMPLEXES;
	measure_wave(signal, lead, &stretch, signs);
	return VF_MEASURED;
}
