// SPDX-License-Identifier: MIT
// The chain's second half, at the output rate: leads, their state, filters, beats and callbacks.
#pragma once

#include "beats/beats.h"
#include "chain/filters/baseline.h"
#include "chain/filters/lowpass.h"
#include "chain/filters/mains.h"
#include "chain/montage.h"
#include "chain/quality.h"
#include "chain/respiration/respiration.h"
#include "chain/watch.h"

// Frames as the callbacks get them. The spare room lets whole vectors be stored.
struct ecg_packed {
	float filtered_uv[(ECG_TRACK_CHUNK + 1) * ECG_MAX_LEADS];
	float unfiltered_uv[(ECG_TRACK_CHUNK + 1) * ECG_MAX_LEADS];
	uint8_t flags[(ECG_TRACK_CHUNK + 1) * ECG_MAX_LEADS];
};

struct ecg_output {
	const struct ecg_chain_config *config;
	struct ecg_event_queue events;
	struct ecg_frame_format format;
	struct ecg_montage montage;
	struct ecg_watch watch;
	struct ecg_quality quality;
	struct ecg_baseline baseline;
	struct ecg_mains mains;
	struct ecg_lowpass lowpass;
	struct ecg_beats *beats;
	struct ecg_respiration respiration;
	bool breathing; // there is a channel or beats to derive one from, and frames are wanted

	// The same frames, before the filters and after all but the low-pass.
	struct ecg_track leads, filtered;
	bool flowing;	// the tracks have a past
	int64_t n_sent; // the first frame that on_frames has not had

	int64_t last_ns;
	flagvec last_flags;
	uint64_t n_beats, n_pulses;
	struct ecg_packed packed;
};

// `config` must outlive the output. Returns 0 or -ENOMEM.
int ecg_output_init(struct ecg_output *output, const struct ecg_chain_config *config);
void ecg_output_done(struct ecg_output *output);

// Takes up the configuration's present settings. A step in the input takes `step_frames` output
// frames to get here.
void ecg_output_configure(struct ecg_output *output, const struct ecg_montage *montage,
			  double rate_hz, int step_frames);

// Takes up to a chunk of frames of channels.
void ecg_output_run(struct ecg_output *output, const struct ecg_track *channels, int64_t from,
		    size_t n);

// Gives out the frames that the low-pass holds, before a break in the stream.
void ecg_output_flush(struct ecg_output *output);

// After a flush, when the stream goes on from another time.
void ecg_output_resume(struct ecg_output *output);

// Drops all that was learnt from the patient.
void ecg_output_forget(struct ecg_output *output);

// At the end of the input, after a flush.
void ecg_output_finish(struct ecg_output *output);

// Fills in the pulses, the beats and the leads.
void ecg_output_get_status(const struct ecg_output *output, struct ecg_chain_status *status);
