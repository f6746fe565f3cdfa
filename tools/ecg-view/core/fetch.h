// SPDX-License-Identifier: MIT
// A stored record, made ready to look at.
#pragma once

#include "ecg-client.h"
#include "model/analysis.h"

struct fetched {
	uint64_t id;
	struct ecg_record *record;   // filtered; the part from offset_s on
	struct ecg_record_info info; // of the whole
	struct ecg_settings settings;
	struct ecg_analysis *analysis; // may be NULL
	double offset_s, total_s;
	struct {
		char kind[16], episode[32], interrupted[160];
		bool damaged; // some samples failed their checksum
	} notes;
};

// Waits for the daemon. `seconds` may be INFINITY.
int fetch_record(struct ecg_client *client, uint64_t id, double from_s, double seconds,
		 struct fetched *ret, struct ecg_error *error);
void fetched_release(struct fetched *fetched);

// "Resting ECG", "Rhythm" or "Asystole", from a record's fields.
const char *record_kind_text(const char *kind, const char *episode);

// Once a physician has changed the reading, the automatic conclusion is no longer the record's.
static inline bool reading_replaces_summary(const struct ecg_physician_reading *reading)
{
	return reading->edited || reading->summary != ECG_CLASS_NONE;
}
