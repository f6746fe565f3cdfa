// SPDX-License-Identifier: MIT
// Follows the daemon's stream, asks for it again when it is lost, and knows whether it is live.
#pragma once

#include "ecg-view/live/history.h"
#include "ecg-view/live/status.h"

#define FEED_BEATS_S 300
#define FEED_MAX_BEATS 2048

struct feed {
	struct history history;
	bool live;		// frames are arriving, and they are of the present
	double head_s;		// how far the sweep has come: smooth, though frames come in blocks
	int64_t changed_ns;	// the filters were others before this
	int64_t examination_ns; // nothing is kept from before this: it was another patient's
	bool opening;		// set by whoever has gone for a stream
	float breaths_per_min;
	// Those of the last FEED_BEATS_S, for trends. Their times are the stream's.
	size_t n_beats;
	struct ecg_event beats[FEED_MAX_BEATS];

	// For feed.c.
	struct ecg_stream *stream;
	int64_t retry_ns, arrival_ns, breath_ns;
	int64_t seen_ns; // events up to here came through an earlier stream
	double lag_s;
};

// Told of each event once, after the feed has taken it in.
struct feed_listener {
	void (*event)(void *userdata, const struct ecg_stream_event *event);
	void *userdata;
};

bool feed_wants_stream(const struct feed *feed, int64_t now_ns);
// Takes the stream over. NULL: none could be opened.
void feed_attach(struct feed *feed, struct ecg_stream *stream, int64_t now_ns);
void feed_update(struct feed *feed, const struct remote_status *status, int64_t now_ns,
		 struct feed_listener listener);
void feed_release(struct feed *feed);
