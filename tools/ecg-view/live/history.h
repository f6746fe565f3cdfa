// SPDX-License-Identifier: MIT
// The last minutes of the stream on an even clock, whatever the source's rate and gaps.
// Times are seconds of CLOCK_MONOTONIC.
#pragma once

#include "ecg-client.h"
#include "model/record.h"

#define HISTORY_RATE_HZ 1000
#define HISTORY_SECONDS 120

// All zeros is empty.
struct history {
	struct ecg_record *record; // filtered; NULL before the first frame
	int64_t start_ns;	   // of the record's first frame
	unsigned generation;	   // changes when the record begins anew
	bool has_breath_sensor;	   // else the respiration is derived from the ECG
	uint32_t noisy_leads;	   // now; a bit for each
	struct ecg_stream_frame last;
};

void history_clear(struct history *history);
// Drops what came before this time, but never the newest frame. Returns 0 or -ENOMEM.
int history_forget(struct history *history, int64_t before_ns);

// A change of leads or origin begins a new record. Both return 0 or -ENOMEM.
int history_add(struct history *history, const struct ecg_stream_format *format,
		const struct ecg_stream_frame *frames, size_t n);
int history_add_event(struct history *history, const struct ecg_stream_event *event);
// Whether it is an event that is drawn on the traces.
bool history_keeps(const struct ecg_stream_event *event);

static inline double history_start_s(const struct history *history)
{
	return (double)history->start_ns / 1e9;
}

// Of the newest frame.
static inline double history_end_s(const struct history *history)
{
	return (double)history->last.time_ns / 1e9;
}
