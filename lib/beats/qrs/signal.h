// SPDX-License-Identifier: MIT
// The last seconds of every lead on a grid of 8 ms "ticks": as it is, and split into bands.
#pragma once

#include "base/numbers.h"
#include "beats/qrs/bands.h"
#include "model/frames.h"

#define TICK_HZ 125
#define TICK_MS 8
#define TICK_NS (TICK_MS * NS_PER_MS)
#define TICKS(ms) ((ms) / TICK_MS)

#define HISTORY_TICKS 1024
#define LONGEST_WINDOW 200 // this many ticks can be read in a row from any tick
#define BLOCK_TICKS 8	   // bands and their power are computed a block at a time
#define HISTORY_BLOCKS (HISTORY_TICKS / BLOCK_TICKS)
#define BAND_REACH 16 // ticks on each side of a band filter's centre

#define QUIET_UV2 0.25F // no power counts as less: the noise of a good amplifier in one band

#define FOR_EACH_LEAD(lead, mask)                                                                  \
	for (unsigned rest_ = (mask), lead; rest_ && ((lead) = __builtin_ctz(rest_), true);        \
	     rest_ &= rest_ - 1)

struct beat_signal {
	unsigned n_leads;
	int64_t origin_ns; // the middle of tick 0
	int64_t n_ticks, n_blocks;
	bands_t taps[N_BANDS][BAND_REACH + 1]; // each tap four times over

	int64_t last_ns; // of the last frame
	uint32_t last_valid;
	uint32_t flat;	  // leads marked so at the last tick
	bool calibrating; // the last frame had the test signal
	float last_uv[ECG_MAX_LEADS], offset_uv[ECG_MAX_LEADS], area[ECG_MAX_LEADS];

	uint16_t valid[HISTORY_TICKS];
	struct {
		// A lead holds its value while invalid and goes on from there, so it has no steps.
		float uv[HISTORY_TICKS + LONGEST_WINDOW];
		bands_t bands[HISTORY_TICKS + LONGEST_WINDOW];
		bands_t power[HISTORY_BLOCKS], log_power[HISTORY_BLOCKS]; // µV², of each block
	} leads[ECG_MAX_LEADS];
};

typedef void beat_tick_fn(void *userdata);

// Forgets everything; tick 0 is at this time.
void beat_signal_start(struct beat_signal *signal, unsigned n_leads, int64_t time_ns);

// Takes frames `first` to `end` - 1, and calls on_tick after each tick that they complete.
void beat_signal_push(struct beat_signal *signal, const struct ecg_frames *frames, size_t first,
		      size_t end, beat_tick_fn *on_tick, void *userdata);

// Adds a tick with no valid lead, to bring the last real ones through the filters.
void beat_signal_pad(struct beat_signal *signal);

// The leads that are valid for at least three quarters of the ticks within `reach` of `tick`.
uint32_t beat_signal_usable(const struct beat_signal *signal, int64_t tick, int reach);

// The power between the beats, around this block.
#define NOISE_REACH_BLOCKS 9
bands_t beat_signal_noise(const struct beat_signal *signal, unsigned lead, int64_t block);

static inline size_t tick_slot(int64_t tick)
{
	return (uint64_t)tick % HISTORY_TICKS;
}

static inline size_t block_slot(int64_t block)
{
	return (uint64_t)block % HISTORY_BLOCKS;
}

static inline const float *beat_signal_uv(const struct beat_signal *signal, unsigned lead,
					  int64_t tick)
{
	return &signal->leads[lead].uv[tick_slot(tick)];
}

static inline const bands_t *beat_signal_bands(const struct beat_signal *signal, unsigned lead,
					       int64_t tick)
{
	return &signal->leads[lead].bands[tick_slot(tick)];
}

static inline int64_t beat_signal_time_ns(const struct beat_signal *signal, double tick)
{
	return signal->origin_ns + (int64_t)(tick * (double)TICK_NS);
}

// The value at *uv, smoothed with its two neighbours: 50 Hz is gone, and 60 Hz a tenth.
static inline float without_hum(const float *uv)
{
	return 0.2764F * (uv[-1] + uv[1]) + 0.4472F * uv[0];
}
