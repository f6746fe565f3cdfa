// SPDX-License-Identifier: MIT
// A call about stored records, which the worker answers. Identity goes only to the caller.
#pragma once

#include "daemon/bus/internal.h"
#include "daemon/records/archive.h"
#include "daemon/records/store/backup.h"

// A handler fills in what its call needs.
struct request {
	struct job job;
	struct bus *bus;
	sd_bus_message *call;
	// Appends the result to the reply; NULL if there is none.
	int (*append)(struct request *request, sd_bus_message *reply);
	const char *signal; // about this record, on success

	int64_t id;
	uint64_t first;
	unsigned offset, most, revision;
	const char *text; // these two belong to the call
	int fd;
	struct json_object *changes;

	struct json_object *json;
	struct ecg_record *record;
	char *analysis;
	struct backup *backup;
	struct restore *restore;
	struct restore_counts counts;
};

// Takes request->changes, also on failure. Returns what a handler should.
int request_submit(struct bus *bus, sd_bus_message *call, struct request *request, job_run_fn *run);
// For a job that may run a second time.
void request_drop_results(struct request *request);

// As a{ss}, without those that `skip` picks. It may be NULL.
int request_append_fields(sd_bus_message *reply, struct json_object *fields,
			  bool (*skip)(const char *key));
