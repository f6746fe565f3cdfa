// SPDX-License-Identifier: MIT
// An event as one line of JSON.
#pragma once

#include "model/frames.h"

// time_s counts from `origin_ns`. The format names the leads and `labels` the electrodes.
// Returns 0 or -ENOMEM; write errors are left in the stream, for ferror().
int ecg_event_write_json(FILE *file, const struct ecg_event *event, int64_t origin_ns,
			 const struct ecg_frame_format *format, enum ecg_labels labels);
