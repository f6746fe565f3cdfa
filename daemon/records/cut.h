// SPDX-License-Identifier: MIT
// One record as it is cut out of the ring: its frames and events, in true time.
#pragma once

#include "daemon/acquire/flow.h"
#include "daemon/records/recorder.h"
#include "ring/reader.h"

struct cut {
	struct recorder *recorder; // NULL while the slot is free
	const char *operator_kind; // NULL for the last 10 s and for strips
	int episode;		   // of a strip, else -1
	struct ring_reader reader;
	struct ecg_stream_format format;
	struct ecg_record_info info;
	struct ecg_record *part;

	int64_t start_ns, end_ns; // of the first frame, and just after the last
	int64_t not_before_ns;	  // the start of the examination
	int64_t last_ns;	  // of the last frame taken
	uint64_t n_frames;
	bool has_all_frames, has_all_beats;
	struct ecg_error interrupted;
};

// Puts the reader at the first frame from `from_ns` on that runs unbroken, in one format, to the
// newest. Fails if that leaves nothing.
bool cut_find_start(struct cut *c, const struct ring_header *ring, int64_t from_ns);
// Moves the start up to the examination's, which the ring's frames may not have reached yet.
void cut_keep_within(struct cut *c, int64_t examination_ns);

// Takes what the ring has. Once that is all, it ends the recorder, which frees the slot.
void cut_update(struct cut *c, const struct flow_state *state);

// It ends with the frames so far. With `only_whole` it is dropped if it lacks any.
void cut_finish(struct cut *c, bool only_whole);
// It ends at once, with no frame from this time on.
void cut_end_at(struct cut *c, const struct flow_state *state, int64_t time_ns);
// It ends at the next update, without waiting for its last beats.
void cut_abandon(struct cut *c, const char *why);
