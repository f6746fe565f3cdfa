// SPDX-License-Identifier: MIT
// A store in a folder of its own, and records to put into it.
#pragma once

#include <limits.h>

#include "daemon/records/archive.h"
#include "tests/unit/support/check.h"

#define SCOPED_RECORD CLEANUP(ecg_record_freep) struct ecg_record

struct site {
	char folder[64], path[96];
	struct store *store; // NULL while it is closed
};

void site_done(struct site *site);
#define SITE(name) CLEANUP(site_done) struct site name = site_make()
// An empty folder, in memory where the machine has that.
struct site site_make(void);
// Opens the store anew, and returns what store_connect() did.
int site_open(struct site *site);
void site_close(struct site *site);
// Returns the number of steps.
unsigned site_tidy(struct site *site);
int64_t site_bytes(const struct site *site);
// Through a connection of its own: the first column of the last statement's first row, or -1.
int64_t site_sql(const struct site *site, const char *sql);
void site_overwrite(const struct site *site, int64_t offset, size_t size, uint8_t byte);

// The standard twelve leads at 1000/s from nine wires, each with an offset, a wave and this much
// white noise. V3 is off for a while. There is an event every 100 ms.
struct ecg_record *noisy_record(double seconds, double noise_uv, uint64_t seed);
// As the daemon does it. Without `publish` the record stays open.
int64_t site_add(struct site *site, const struct ecg_record *record, bool publish);
// Adds a record to a store of schema 1, which it makes if there is none.
void site_add_schema_1(const struct site *site, const struct ecg_record *record);
// With its events.
struct ecg_record *site_read(struct site *site, int64_t id);
// Valid until the next call.
const char *site_field(struct site *site, int64_t id, const char *key);

// Fails unless the flags are equal, but for frames that are wholly lost in `got`, and the values
// within the tolerance. Returns the number of those frames.
size_t compare_records(const struct ecg_record *got, const struct ecg_record *expected,
		       double tolerance_uv);
