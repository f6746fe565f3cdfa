// SPDX-License-Identifier: MIT
// What the signal chain gives out.
#pragma once

#include "model/event.h"
#include "model/lead.h"
#include "model/sample.h"

struct ecg_frame_format {
	double rate_hz; // nominal; the frames' times follow the true rate
	unsigned n_leads;
	struct ecg_lead leads[ECG_MAX_LEADS];
	bool has_respiration;
};

// Consecutive frames, valid until the callback that received them returns.
struct ecg_frames {
	const struct ecg_frame_format *format;
	size_t n_frames;
	const int64_t *time_ns;	    // [frame], at the electrodes, filter delay removed
	const float *filtered_uv;   // [frame][lead]; NaN where invalid
	const float *unfiltered_uv; // [frame][lead]; aligned with filtered_uv, offset kept
	const uint8_t *flags;	    // [frame][lead], enum ecg_sample_flag
	// [frame]. Without format->has_respiration it is derived from the ECG, or NULL.
	const float *respiration;
};

typedef void ecg_frames_fn(void *userdata, const struct ecg_frames *frames);
typedef void ecg_event_fn(void *userdata, const struct ecg_event *event);
