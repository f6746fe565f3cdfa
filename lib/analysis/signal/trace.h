// SPDX-License-Identifier: MIT
// Curves drawn from several leads of a median beat, on which the limits of waves are sought.
#pragma once

#include "analysis/signal/median.h"

// The lead between `from` and `to`, held level beyond them, as a moving mean of ±half_ms.
void ecg_trace_smooth(const float *uv, int from, int to, int half_ms,
		      float ret[static ECG_MEDIAN_SAMPLES]);

// Spatial velocity in µV/ms from `from` to `to`: the rms over the leads of the slope between the
// means of the half_ms on either side. Nothing outside the range has a part in it.
void ecg_trace_speed(const struct ecg_median *median, uint32_t leads, int from, int to, int half_ms,
		     float ret[static ECG_MEDIAN_SAMPLES]);

// The rms distance of the smoothed leads from their levels just before `level_at`.
void ecg_trace_distance(const struct ecg_median *median, uint32_t leads, int level_at, int from,
			int to, int half_ms, float ret[static ECG_MEDIAN_SAMPLES]);

// Smoothing spreads a sharp corner outwards. This moves `limit` by up to `most` ms towards the
// wave (positive: later) for as long as the leads stay within `tolerance_uv` rms of the straight
// lines that they follow just outside it.
int ecg_trace_tighten(const struct ecg_median *median, uint32_t leads, int limit, int most,
		      float tolerance_uv);

#define LEVEL_MS 8

// The level just before a wave, from which it is measured.
float ecg_trace_level(const float *uv, int onset);
