// SPDX-License-Identifier: MIT
// The chain's last stage: beats, heart rate, rhythm episodes and ST levels.
#pragma once

#include "model/frames.h"
#include "model/settings.h"

struct ecg_beats;

// A figure that is unknown is NaN.
struct ecg_beats_status {
	float heart_rate_bpm;
	uint32_t episodes;	      // bits of enum ecg_episode now in progress
	enum ecg_hindrance hindrance; // unless none, the rate is unknown and there are no episodes
	float quality;
	float st_uv[ECG_MAX_LEADS], lead_quality[ECG_MAX_LEADS];
};

// The only call that allocates: there is room for any format up to 1100 frames a second.
int ecg_beats_new(ecg_event_fn *on_event, void *userdata, struct ecg_beats **ret);
void ecg_beats_free(struct ecg_beats *beats);

// Comes before the first frames, and whenever the format or a setting changes.
void ecg_beats_configure(struct ecg_beats *beats, const struct ecg_frame_format *format,
			 const struct ecg_settings *settings);

// Reads time_ns, unfiltered_uv and flags. The time may jump ahead after a gap.
void ecg_beats_push(struct ecg_beats *beats, const struct ecg_frames *frames);

// A pacemaker pulse, told before the frames that follow it.
void ecg_beats_pace(struct ecg_beats *beats, int64_t time_ns);

// Likewise a gap that was bridged, and may have hidden a pulse.
void ecg_beats_gap(struct ecg_beats *beats, int64_t time_ns);

// At the end of the input: reports the beats still undecided and ends open episodes.
void ecg_beats_finish(struct ecg_beats *beats);

// For another patient: finishes, and then knows nothing but its configuration.
void ecg_beats_forget(struct ecg_beats *beats);

void ecg_beats_get_status(const struct ecg_beats *beats, struct ecg_beats_status *ret);
