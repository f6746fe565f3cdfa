// SPDX-License-Identifier: MIT
#include "beats/qrs/signal.h"

#include <math.h>
#include <string.h>

// Each band is a cosine under a Hann window. Wide complexes lie in the first two, narrow ones in
// the last three; electrode motion spoils the low bands and muscle the high ones.
// The last tap that is not zero.
static const int reaches[N_BANDS] = {BAND_REACH, 11, 8, 6};

#define NOISE_CLIP 2.5F // blocks stronger than this times the geometric mean hold a beat
#define LARGEST_UV 1e7F // beyond any electrode; keeps squares finite

static void design_band(bands_t *taps, float hz, int reach)
{
	float window[BAND_REACH + 1], wave[BAND_REACH + 1];
	float window_sum = 0, wave_sum = 0, gain = 0;

	for (int i = 0; i <= reach; i++) {
		float sides = i ? 2 : 1;

		window[i] = 1 + cosf((float)M_PI * i / (float)(reach + 1));
		wave[i] = cosf(2 * (float)M_PI * hz * i / TICK_HZ);
		window_sum += sides * window[i];
		wave_sum += sides * window[i] * wave[i];
	}
	// Symmetric and of zero sum, the filter passes neither an offset nor a steady drift.
	for (int i = 0; i <= reach; i++) {
		taps[i] = bands_all(window[i] * (wave[i] - wave_sum / window_sum));
		gain += (i ? 2 : 1) * taps[i][0] * wave[i];
	}
	for (int i = 0; i <= reach; i++)
		taps[i] /= gain;
}

void beat_signal_start(struct beat_signal *signal, unsigned n_leads, int64_t time_ns)
{
	memset(signal, 0, offsetof(struct beat_signal, leads) + n_leads * sizeof(signal->leads[0]));
	signal->n_leads = n_leads;
	signal->origin_ns = time_ns;
	signal->last_ns = time_ns - TICK_NS / 2;
	for (int band = 0; band < N_BANDS; band++)
		design_band(signal->taps[band], BANDS_HZ[band], reaches[band]);
}

// Filters four ticks at once: the vectors here run over time, until they are stored.
static inline void filter_four(const struct beat_signal *signal, const float *uv, bands_t *out)
{
	bands_t twice = 2 * *(const bands_t *)uv, sums[N_BANDS] = {0};

#pragma GCC unroll 16
	for (int k = 1; k <= BAND_REACH; k++) {
		// The centre tap is minus the sum of the others, so a large offset cancels here.
		bands_t pair = *(const bands_t *)&uv[k] + *(const bands_t *)&uv[-k] - twice;

#pragma GCC unroll 4
		for (int band = 0; band < N_BANDS; band++)
			if (k <= reaches[band])
				sums[band] += signal->taps[band][k] * pair;
	}
#pragma GCC unroll 4
	for (int i = 0; i < 4; i++)
		out[i] = (bands_t){sums[0][i], sums[1][i], sums[2][i], sums[3][i]};
}

static void filter_block(struct beat_signal *signal, unsigned lead)
{
	int64_t first = signal->n_blocks * BLOCK_TICKS;
	const float *uv = beat_signal_uv(signal, lead, first - BAND_REACH) + BAND_REACH;
	bands_t *out = &signal->leads[lead].bands[tick_slot(first)], power;

	for (int i = 0; i < BLOCK_TICKS; i += 4)
		filter_four(signal, &uv[i], &out[i]);
	if (tick_slot(first) < LONGEST_WINDOW)
		memcpy(out + HISTORY_TICKS, out, BLOCK_TICKS * sizeof(*out));

	power = bands_dot(out, out, BLOCK_TICKS) / BLOCK_TICKS + QUIET_UV2;
	signal->leads[lead].power[block_slot(signal->n_blocks)] = power;
	signal->leads[lead].log_power[block_slot(signal->n_blocks)] = bands_log2(power);
}

static inline void store(struct beat_signal *signal, unsigned lead, float uv)
{
	size_t slot = tick_slot(signal->n_ticks);

	signal->leads[lead].uv[slot] = uv;
	if (slot < LONGEST_WINDOW)
		signal->leads[lead].uv[slot + HISTORY_TICKS] = uv;
}

static inline void end_tick(struct beat_signal *signal, uint32_t valid)
{
	signal->valid[tick_slot(signal->n_ticks++)] = valid;
	if (signal->n_ticks < (signal->n_blocks + 1) * BLOCK_TICKS + BAND_REACH)
		return;
	for (unsigned lead = 0; lead < signal->n_leads; lead++)
		filter_block(signal, lead);
	signal->n_blocks++;
}

// Reads one frame into uv[], without its offsets. Returns the valid leads.
static inline uint32_t take_frame(struct beat_signal *signal, const float *in, const uint8_t *flags,
				  float *uv)
{
	uint32_t valid = 0;

	for (unsigned lead = 0; lead < signal->n_leads; lead++) {
		if (flags[lead] & (ECG_SAMPLE_INVALID | ECG_SAMPLE_CALIBRATION) ||
		    !(fabsf(in[lead]) < LARGEST_UV)) {
			uv[lead] = signal->last_uv[lead];
			continue;
		}
		if (!(signal->last_valid & BIT(lead)))
			signal->offset_uv[lead] = in[lead] - signal->last_uv[lead];
		uv[lead] = in[lead] - signal->offset_uv[lead];
		valid |= BIT(lead);
	}
	return valid;
}

// A tick is the mean, over its 8 ms, of the straight lines that join the frames. That serves any
// rate, above or below the ticks', and follows the frames' true times.
void beat_signal_push(struct beat_signal *signal, const struct ecg_frames *frames, size_t first,
		      size_t end, beat_tick_fn *on_tick, void *userdata)
{
	const unsigned n_leads = signal->n_leads;
	const float half_per_ns = 0.5F / (float)TICK_NS;
	int64_t edge_ns = signal->origin_ns + signal->n_ticks * TICK_NS + TICK_NS / 2;

	for (size_t frame = first; frame < end; frame++) {
		int64_t time_ns = MAX(frames->time_ns[frame], signal->last_ns);
		float uv[ECG_MAX_LEADS], half;

		signal->last_valid = take_frame(signal, &frames->unfiltered_uv[frame * n_leads],
						&frames->flags[frame * n_leads], uv);
		for (; time_ns >= edge_ns; edge_ns += TICK_NS) {
			float span_ns = (float)(edge_ns - signal->last_ns);
			float part = span_ns / (float)(time_ns - signal->last_ns);

			half = span_ns * half_per_ns;
			signal->flat = 0;
			for (unsigned lead = 0; lead < n_leads; lead++) {
				float from = signal->last_uv[lead];
				float to = from + part * (uv[lead] - from);

				store(signal, lead, signal->area[lead] + half * (from + to));
				signal->area[lead] = 0;
				signal->flat |=
					frames->flags[frame * n_leads + lead] & ECG_SAMPLE_FLAT
						? BIT(lead)
						: 0;
				signal->last_uv[lead] = to;
			}
			signal->last_ns = edge_ns;
			end_tick(signal, signal->last_valid);
			on_tick(userdata);
		}
		half = (float)(time_ns - signal->last_ns) * half_per_ns;
		for (unsigned lead = 0; lead < n_leads; lead++) {
			signal->area[lead] += half * (signal->last_uv[lead] + uv[lead]);
			signal->last_uv[lead] = uv[lead];
		}
		signal->last_ns = time_ns;
	}
	signal->calibrating = false;
	for (unsigned lead = 0; lead < n_leads; lead++)
		signal->calibrating |=
			frames->flags[(end - 1) * n_leads + lead] & ECG_SAMPLE_CALIBRATION;
}

void beat_signal_pad(struct beat_signal *signal)
{
	for (unsigned lead = 0; lead < signal->n_leads; lead++)
		store(signal, lead, signal->last_uv[lead]);
	end_tick(signal, 0);
}

uint32_t beat_signal_usable(const struct beat_signal *signal, int64_t tick, int reach)
{
	uint32_t always = UINT32_MAX, ever = 0;

	for (int i = -reach; i <= reach; i++) {
		always &= signal->valid[tick_slot(tick + i)];
		ever |= signal->valid[tick_slot(tick + i)];
	}
	FOR_EACH_LEAD(lead, ever & ~always) {
		int n = 0;

		for (int i = -reach; i <= reach; i++)
			n += signal->valid[tick_slot(tick + i)] >> lead & 1;
		if (4 * n >= 3 * (2 * reach + 1))
			always |= BIT(lead);
	}
	return always;
}

// The mean power of the blocks on one side, without the strong ones that hold a beat.
static bands_t side_noise(const struct beat_signal *signal, unsigned lead, int64_t first)
{
	size_t slots[NOISE_REACH_BLOCKS + 1];
	bands_t log_sum = {0}, sum = {0}, limit;
	int n = 0;

	for (int64_t i = first; i <= first + NOISE_REACH_BLOCKS; i++) {
		if (!(signal->valid[tick_slot(i * BLOCK_TICKS)] & BIT(lead)))
			continue;
		slots[n++] = block_slot(i);
		log_sum += signal->leads[lead].log_power[block_slot(i)];
	}
	if (n <= NOISE_REACH_BLOCKS / 2)
		return bands_all(0);

	limit = NOISE_CLIP * bands_exp2(log_sum / (float)n);
	for (int i = 0; i < n; i++)
		sum += bands_min(signal->leads[lead].power[slots[i]], limit);
	return sum / (float)n;
}

// Each side is judged by itself, so that the edge of a burst is not taken for a beat.
bands_t beat_signal_noise(const struct beat_signal *signal, unsigned lead, int64_t block)
{
	bands_t before = side_noise(signal, lead, block - NOISE_REACH_BLOCKS),
		after = side_noise(signal, lead, block);

	return bands_max((before + after) / 2, bands_all(QUIET_UV2));
}
