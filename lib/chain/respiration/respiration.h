// SPDX-License-Identifier: MIT
// Breaths from the source's respiration channel or, where it has none, from the ECG.
// Breathing turns the heart and fills the lungs, which changes the size of the QRS in each lead.
// The derived signal is the principal component of those changes, and is about a beat late.
#pragma once

#include "chain/respiration/breaths.h"
#include "chain/track.h"

// Frames that must stay readable on the track of leads.
#define ECG_RESPIRATION_PAST 260
// It may run this far ahead of the beat detector.
#define ECG_RESPIRATION_STRIDE_S 0.02
#define ECG_RESPIRATION_WAITING 16

struct ecg_respiration {
	struct ecg_breaths breaths;
	unsigned n_leads;
	double rate_hz;

	unsigned n_waiting; // R waves that the frames have not yet passed
	int64_t waiting_ns[ECG_RESPIRATION_WAITING];
	int64_t last_beat_ns, last_used_ns;
	double rr_s;

	unsigned n_beats, n_odd;
	uint32_t valid; // the leads that the means are of
	vec mean_uv[MAX_GROUPS], direction[MAX_GROUPS];
	float beat_uv, smooth_uv[2]; // NaN: no recent beat
};

// `derive` says that there is no channel.
void ecg_respiration_init(struct ecg_respiration *respiration,
			  const struct ecg_frame_format *format, bool derive,
			  struct ecg_event_queue *events);

// Told no later than 0.1 s of frames after the peak.
void ecg_respiration_r_wave(struct ecg_respiration *respiration, int64_t time_ns);

// Reads or, when deriving, writes the track's respiration from frame `from` up to `to`.
void ecg_respiration_run(struct ecg_respiration *respiration, struct ecg_track *leads, int64_t from,
			 int64_t to);
