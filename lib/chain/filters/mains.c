// SPDX-License-Identifier: MIT
#include "chain/filters/mains.h"

#include <complex.h>
#include <math.h>

// The mains is within 1 % and the converter's clock within 2.5 %.
#define MAX_DETUNING 0.04
#define MIN_BLOCK 6
#define WINDOW_S 1.0
#define MIN_BLOCKS 8
#define BLOCKS_PER_FIT 4
#define SMOOTHING_S 0.04
#define FADE_S 0.6
// No block is trusted beyond this, so that a few clean ones do not outvote the rest.
#define MIN_NOISE_UV 1.5F
// The fit is used in full only where it stands this far above its own error, in power.
#define SIGNIFICANCE 4.0F
#define TINY 1e-12F

// The fit at one frequency.
struct fit {
	double step;
	struct ecg_phasors hum[MAX_GROUPS]; // at the middle of the latest block
	vec trust[MAX_GROUPS];
	double power;	   // that it explains
	double correction; // to the step, by Newton's method
};

// About the middle of the block the sine and the cosine are orthogonal at any frequency.
static void tune(struct ecg_mains *mains, double step)
{
	double complex wave = cexp(-I * step * (mains->block - 1) / 2);

	mains->step = step;
	mains->turn = cexp(I * step);
	// The small start keeps the fit bounded where the mains is at half the rate.
	mains->cosine_power = mains->sine_power = 1e-4F;
	for (int i = 0; i < mains->block; i++, wave *= mains->turn) {
		mains->cosines[i] = (float)creal(wave);
		mains->sines[i] = (float)cimag(wave);
		mains->cosine_power += mains->cosines[i] * mains->cosines[i];
		mains->sine_power += mains->sines[i] * mains->sines[i];
	}
}

// Begins to measure anew, while what is being subtracted carries on.
static void start(struct ecg_mains *mains, double step)
{
	const double cycle = mains->rate_hz / mains->mains_hz;

	mains->nominal = 2 * M_PI / cycle;
	mains->lag = (int)MAX(lround(cycle / 2), 1);
	mains->block = (int)MAX(lround(cycle), MIN_BLOCK);
	mains->n_in_block = 0;
	mains->n_blocks = 0;
	memset(mains->n_usable, 0, sizeof(mains->n_usable));
	tune(mains, step);
}

void ecg_mains_forget(struct ecg_mains *mains)
{
	memset(mains->fitted, 0, sizeof(mains->fitted));
	memset(mains->used, 0, sizeof(mains->used));
	mains->oscillator = 1;
	mains->n_fading = 0;
	if (mains->mains_hz > 0)
		start(mains, mains->step);
}

void ecg_mains_set_format(struct ecg_mains *mains, unsigned n_leads, const int *former,
			  double rate_hz)
{
	struct ecg_phasors kept[MAX_GROUPS] = {0};

	mains->step *= mains->rate_hz / rate_hz;
	mains->rate_hz = rate_hz;
	mains->groups = groups_for(n_leads);
	mains->smoothing = (float)-expm1(-1 / (SMOOTHING_S * rate_hz));
	mains->out_of_step = mains->mains_hz > 0;
	if (mains->mains_hz == 0) {
		ecg_mains_forget(mains);
		return;
	}
	for (unsigned i = 0; i < n_leads; i++) {
		if (former[i] < 0)
			continue;
		kept[i / LANES].re[i % LANES] =
			mains->used[former[i] / LANES].re[former[i] % LANES];
		kept[i / LANES].im[i % LANES] =
			mains->used[former[i] / LANES].im[former[i] % LANES];
	}
	memcpy(mains->fitted, kept, sizeof(kept));
	memcpy(mains->used, kept, sizeof(kept));
	mains->oscillator *= conj(mains->turn);
	start(mains, mains->step);
	mains->oscillator *= mains->turn;
}

void ecg_mains_set(struct ecg_mains *mains, unsigned mains_hz)
{
	if (mains_hz == mains->mains_hz)
		return;
	mains->mains_hz = mains_hz;
	memset(mains->fitted, 0, sizeof(mains->fitted));
	mains->n_fading = mains_hz > 0 ? 0 : (int)(FADE_S * mains->rate_hz);
	if (mains_hz > 0)
		start(mains, 2 * M_PI * mains_hz / mains->rate_hz);
}

static struct ecg_phasors times(struct ecg_phasors a, double complex b)
{
	const float re = (float)creal(b);
	const float im = (float)cimag(b);

	return (struct ecg_phasors){a.re * re - a.im * im, a.re * im + a.im * re};
}

// Fits a sine to the block. What is left over tells how much else was going on in it.
static void measure_block(struct ecg_mains *mains, struct ecg_mains_block *block)
{
	const double gain = 2 - 2 * cos(mains->step * mains->lag);
	const double complex undo_prefilter = cexp(I * mains->step * mains->lag) / gain;

	for (unsigned g = 0; g < mains->groups; g++) {
		struct ecg_phasors hum = {0};
		vec misfit = {0};

		for (int i = 0; i < mains->block; i++) {
			hum.re += mains->cosines[i] * mains->prefiltered[i][g];
			hum.im -= mains->sines[i] * mains->prefiltered[i][g];
		}
		hum.re /= mains->cosine_power;
		hum.im /= mains->sine_power;
		for (int i = 0; i < mains->block; i++) {
			vec left = mains->prefiltered[i][g] - hum.re * mains->cosines[i] +
				   hum.im * mains->sines[i];

			misfit += left * left;
		}
		misfit /= (float)((mains->block - 2) * gain * gain);
		block->hum[g] = times(hum, undo_prefilter);
		block->weight[g] = vec_if(mains->n_usable[g] > mains->block + 2 * mains->lag,
					  1 / (misfit + MIN_NOISE_UV * MIN_NOISE_UV));
	}
}

static unsigned window_blocks(const struct ecg_mains *mains)
{
	unsigned most = (unsigned)(WINDOW_S * mains->rate_hz / mains->block);

	return MIN(mains->n_blocks, MIN(most, ECG_MAINS_BLOCKS));
}

static struct ecg_mains_block *block_at(struct ecg_mains *mains, unsigned age)
{
	return &mains->blocks[(mains->n_blocks - 1 - age) % ECG_MAINS_BLOCKS];
}

// The turn from each block to the next gives the frequency roughly, wherever it is.
static double rough_step(struct ecg_mains *mains)
{
	const unsigned n = window_blocks(mains);
	struct ecg_phasors sum = {0};

	for (unsigned age = 0; age + 1 < n; age++) {
		const struct ecg_mains_block *a = block_at(mains, age);
		const struct ecg_mains_block *b = block_at(mains, age + 1);

		for (unsigned g = 0; g < mains->groups; g++) {
			vec weight = vec_min(a->weight[g], b->weight[g]);

			sum.re += weight *
				  (a->hum[g].re * b->hum[g].re + a->hum[g].im * b->hum[g].im);
			sum.im += weight *
				  (a->hum[g].im * b->hum[g].re - a->hum[g].re * b->hum[g].im);
		}
	}

	double complex turn = vec_sum(sum.re) + I * vec_sum(sum.im);
	return mains->nominal +
	       carg(turn * cexp(-I * mains->nominal * mains->block)) / mains->block;
}

static struct fit fit_at(struct ecg_mains *mains, double step)
{
	const unsigned n = window_blocks(mains);
	struct fit fit = {.step = CLAMP(step, mains->nominal * (1 - MAX_DETUNING),
					mains->nominal * (1 + MAX_DETUNING))};
	const double complex turn = cexp(I * fit.step * mains->block);
	double slope = 0;
	double curvature = TINY;

	for (unsigned g = 0; g < mains->groups; g++) {
		struct ecg_phasors sum = {0};
		struct ecg_phasors moment = {0};
		vec weights[3] = {vec_all(TINY)}; // times the age to the power 0, 1 and 2
		vec squares = {0};
		vec weight_squares = {0};
		double complex forward = 1;

		for (unsigned age = 0; age < n; age++, forward *= turn) {
			const struct ecg_mains_block *block = block_at(mains, age);
			const struct ecg_phasors hum = times(block->hum[g], forward);
			const vec weight = block->weight[g];
			const vec aged = weight * (float)age;

			sum.re += weight * hum.re;
			sum.im += weight * hum.im;
			moment.re += aged * hum.re;
			moment.im += aged * hum.im;
			weights[0] += weight;
			weights[1] += aged;
			weights[2] += aged * (float)age;
			squares += weight * (hum.re * hum.re + hum.im * hum.im);
			weight_squares += weight * weight;
		}

		const struct ecg_phasors mean = {sum.re / weights[0], sum.im / weights[0]};
		const vec power = mean.re * mean.re + mean.im * mean.im;
		const vec scatter = vec_max(squares / weights[0] - power, (vec){0});
		// One over the number of blocks that count, less the one that the mean uses up.
		const vec share = weight_squares / (weights[0] * weights[0]);
		const vec error = (scatter + TINY) * share / vec_max(1 - share, vec_all(TINY));

		fit.hum[g] = mean;
		fit.trust[g] = vec_max(1 - SIGNIFICANCE * error / (power + TINY), (vec){0});
		fit.power += vec_sum(power * weights[0]);
		slope += vec_sum(moment.im * mean.re - moment.re * mean.im);
		curvature += vec_sum(power * (weights[2] - weights[1] * weights[1] / weights[0]));
	}
	// Beyond this the phase has wrapped within the window.
	fit.correction = CLAMP(-slope / curvature, -M_PI / n, M_PI / n) / mains->block;
	return fit;
}

static void refit(struct ecg_mains *mains)
{
	struct fit best = fit_at(mains, mains->step);
	const double rough = rough_step(mains);
	const unsigned window = mains->block * window_blocks(mains);

	if (fabs(rough - mains->step) * window > 1) {
		struct fit other = fit_at(mains, rough);

		if (other.power > best.power)
			best = other;
	}
	// A correction that turns the oldest block by under a milliradian is not worth a fit.
	if (fabs(best.correction) * window > 1e-3)
		best = fit_at(mains, best.step + best.correction);
	tune(mains, best.step);

	// The oscillator is at the frame after the latest block.
	mains->oscillator /= cabs(mains->oscillator);
	const double complex forward =
		cexp(I * best.step * (mains->block + 1) / 2) * conj(mains->oscillator);
	for (unsigned g = 0; g < mains->groups; g++) {
		mains->fitted[g] = times(best.hum[g], forward);
		mains->fitted[g].re *= best.trust[g];
		mains->fitted[g].im *= best.trust[g];
	}
}

static void end_block(struct ecg_mains *mains)
{
	const unsigned cycle = ECG_MAINS_BLOCKS * BLOCKS_PER_FIT;

	mains->n_in_block = 0;
	mains->n_blocks++;
	if (mains->n_blocks == 2 * cycle)
		mains->n_blocks = cycle;
	measure_block(mains, block_at(mains, 0));
	if (mains->n_blocks >= MIN_BLOCKS && mains->n_blocks % BLOCKS_PER_FIT == 0)
		refit(mains);
}

// The prefilter passes the mains, and stops an offset, a slope and the even harmonics.
static void observe(struct ecg_mains *mains, const vec *uv, flagvec flags)
{
	const unsigned now = mains->n_frames++;
	const vec *half = mains->past[(now - mains->lag) % ECG_MAINS_PAST];
	const vec *whole = mains->past[(now - 2 * mains->lag) % ECG_MAINS_PAST];

	for (unsigned g = 0; g < mains->groups; g++) {
		ivec n = mains->n_usable[g];

		mains->past[now % ECG_MAINS_PAST][g] = uv[g];
		mains->prefiltered[mains->n_in_block][g] = (half[g] - uv[g]) + (half[g] - whole[g]);
		// A true comparison is -1.
		n -= n < ECG_MAINS_MAX_BLOCK + ECG_MAINS_PAST;
		mains->n_usable[g] =
			n & ~flags_test(flags, g, ECG_SAMPLE_INVALID | ECG_SAMPLE_CALIBRATION);
	}
	mains->n_in_block++;
}

void ecg_mains_run(struct ecg_mains *mains, const struct ecg_track *leads, int64_t from, vec *uv)
{
	const unsigned groups = mains->groups;

	if (mains->out_of_step) {
		double frames = (double)(track_time(leads, from) - mains->last_ns) / NS_PER_S *
				mains->rate_hz;

		mains->oscillator *= cexp(I * mains->step * (frames - 1));
		mains->out_of_step = false;
	}
	mains->last_ns = track_time(leads, leads->end - 1);

	for (int64_t frame = from; frame < leads->end; frame++, uv += groups) {
		const flagvec flags = track_flags(leads, frame);
		const float cosine = (float)creal(mains->oscillator);
		const float sine = (float)cimag(mains->oscillator);

		if (mains->mains_hz > 0)
			observe(mains, track_uv(leads, frame), flags);
		else if (mains->n_fading == 0)
			return;
		else
			mains->n_fading--;

		for (unsigned g = 0; g < groups; g++) {
			struct ecg_phasors *used = &mains->used[g];

			used->re += mains->smoothing * (mains->fitted[g].re - used->re) + TINY;
			used->im += mains->smoothing * (mains->fitted[g].im - used->im) + TINY;
			// The calibrator has no hum.
			uv[g] -= vec_if(~flags_test(flags, g, ECG_SAMPLE_CALIBRATION),
					used->re * cosine - used->im * sine);
		}
		mains->oscillator *= mains->turn;
		if (mains->n_in_block == mains->block)
			end_block(mains);
	}
}
