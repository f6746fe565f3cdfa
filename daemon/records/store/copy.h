// SPDX-License-Identifier: MIT
// One record on its way from another store into ours. Each call belongs inside a transaction of
// ours. The other store may be damaged: what cannot be read there is passed over, and only our
// own failures are returned.
#pragma once

#include "daemon/records/store/internal.h"

enum copy_stage { COPY_NONE, COPY_FRAMES, COPY_EVENTS, COPY_END };

struct copy {
	struct store *from, *to;
	int64_t from_id, to_id;
	enum copy_stage stage;
	bool is_new;	 // hidden until its end
	bool is_resumed; // some of its events may be here already
	bool is_open;	 // it is still being taken, or a crash left it so
	bool changed, damaged;
	int64_t frame, n_frames;
	int64_t event_ns, event_row; // of the last one copied
};

enum copy_plan { COPY_BEGUN, COPY_NOTHING, COPY_UNREADABLE, COPY_AGAIN };

// Returns an enum copy_plan. `copy` needs its stores and from_id, and is otherwise zero.
int copy_begin(struct copy *copy, bool salvaging, struct ecg_error *error);
// Adds what it wrote to *bytes. The record is complete once the stage is COPY_NONE again.
int copy_step(struct copy *copy, bool salvaging, size_t *bytes, struct ecg_error *error);

// The entries that belong to no record.
int copy_own_history(struct store *from, struct store *to, struct ecg_error *error);
