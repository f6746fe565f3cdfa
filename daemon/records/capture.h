// SPDX-License-Identifier: MIT
// Cuts records out of the ring, on the main thread.
#pragma once

#include "daemon/acquire/acquisition.h"
#include "daemon/records/recorder.h"

#define MAX_RHYTHM_S 3600

struct captures;

enum capture_kind { CAPTURE_LAST, CAPTURE_NEXT, CAPTURE_RHYTHM, CAPTURE_EXERCISE };
// Those that Take() knows, which an exercise test is not among.
extern const char *const capture_kind_names[];

int captures_new(const struct acquisition *acquisition, const struct recorder_config *recorder,
		 struct captures **ret, struct ecg_error *error);
// Once acquisition has stopped and captures_update() has seen it.
void captures_free(struct captures *captures);

// Whom the records that begin from now on belong to.
void captures_set_patient(struct captures *captures, const struct ecg_patient *patient);
// The title of the exercise test that they are part of, or "".
void captures_set_protocol(struct captures *captures, const char *title);

// An operator's record. `begun` gets its id.
int captures_begin(struct captures *captures, enum capture_kind kind, unsigned seconds,
		   struct completion begun, struct ecg_error *error);
// Ends the operator's record in progress.
int captures_finish(struct captures *captures, struct ecg_error *error);
void captures_begin_strip(struct captures *captures, enum ecg_episode episode, int64_t onset_ns);

// Takes what the ring has for each capture. It must run at least every few seconds.
void captures_update(struct captures *captures);

// "next", "rhythm" or "exercise" while an operator's record is waiting for signal, else "".
const char *captures_operator_kind(const struct captures *captures);
