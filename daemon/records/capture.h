// SPDX-License-Identifier: MIT
// Which records are being taken out of the ring, and whose they are. It runs on the main thread.
#pragma once

#include "daemon/acquire/acquisition.h"
#include "daemon/records/recorder.h"

#define MAX_RHYTHM_S 3600

struct captures;

enum capture_kind { CAPTURE_LAST, CAPTURE_NEXT, CAPTURE_RHYTHM, CAPTURE_EXERCISE };
// Those that Take() knows, which an exercise test is not among.
extern const char *const capture_kind_names[];

// The examination that records belong to.
struct capture_subject {
	struct ecg_record_info info; // the patient, the order and the doubts
	int64_t start_ns;	     // no record reaches back before this
	bool follows_nobody;	     // the patient before was unknown
};

struct capture_counts {
	unsigned open;
	uint64_t begun, asked_for; // the latter without strips
};

int captures_new(const struct acquisition *acquisition, const struct recorder_config *recorder,
		 struct captures **ret, struct ecg_error *error);
// Once acquisition has stopped and captures_update() has seen it.
void captures_free(struct captures *captures);

// For the records that begin from now on.
void captures_set_subject(struct captures *captures, const struct capture_subject *subject);
// The title of the exercise test that they are part of, or "".
void captures_set_protocol(struct captures *captures, const char *title);

// An operator's record. `begun` gets its id.
int captures_begin(struct captures *captures, enum capture_kind kind, unsigned seconds,
		   struct completion begun, struct ecg_error *error);
// Ends the operator's record in progress.
int captures_finish(struct captures *captures, struct ecg_error *error);
// Unless the episode was found in an examination that began at another time than the subject's.
void captures_begin_strip(struct captures *captures, enum ecg_episode episode, int64_t onset_ns,
			  int64_t examination_ns);
// The examination ends at this time, and so does every record: none is open afterwards.
void captures_end_all(struct captures *captures, int64_t time_ns);
// Sets a field of every open record. "" clears it.
void captures_amend(struct captures *captures, const char *key, const char *value);

struct capture_counts captures_count(const struct captures *captures);

// Takes what the ring has for each capture. It must run at least every few seconds.
void captures_update(struct captures *captures);

// "next", "rhythm" or "exercise" while an operator's record is waiting for signal, else "".
const char *captures_operator_kind(const struct captures *captures);
