// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Records that back up and restore the store.
#include "daemon/bus/request.h"

static void release(struct job *job)
{
	struct request *request = (struct request *)job;

	backup_free(TAKE_PTR(request->backup));
	restore_free(TAKE_PTR(request->restore));
}

static int run_backup(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	int r = request->backup ? 0
				: backup_begin(store, request->fd, &request->backup, &job->error);
	if (r >= 0)
		r = backup_step(request->backup, &job->error);
	job->has_more = r > 0;
	return r;
}

static int method_backup(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job = {.writes = true, .release = release}};
	int r = sd_bus_message_read(call, "h", &request.fd);

	return r < 0 ? r : request_submit(userdata, call, &request, run_backup);
}

static int run_restore(struct job *job, struct store *store)
{
	struct request *request = (struct request *)job;

	int r = request->restore
			? 0
			: restore_begin(store, request->fd, &request->restore, &job->error);
	if (r == -EAGAIN)
		r = store_tidy(store, &job->error) ?: 1;
	else if (r >= 0)
		r = restore_step(request->restore, &job->error);
	// If it has found the store corrupt, it begins again on the new one.
	if (r < 0)
		release(job);
	if (r == 0)
		request->counts = *restore_counts(request->restore);
	job->has_more = r > 0;
	return r;
}

static int append_counts(struct request *request, sd_bus_message *reply)
{
	const struct restore_counts *counts = &request->counts;

	bus_emit(request->bus, ECG_BUS_RECORDS, "Restored", "");
	return sd_bus_message_append(reply, "a{su}", 6, "restored", counts->restored, "renumbered",
				     counts->renumbered, "repaired", counts->repaired, "present",
				     counts->present, "damaged", counts->damaged, "unreadable",
				     counts->unreadable);
}

static int method_restore(BUS_METHOD_ARGUMENTS)
{
	struct request request = {.job = {.writes = true, .release = release},
				  .append = append_counts};
	int r = sd_bus_message_read(call, "h", &request.fd);

	return r < 0 ? r : request_submit(userdata, call, &request, run_restore);
}

const sd_bus_vtable bus_backups_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("Backup", SD_BUS_ARGS("h", file), SD_BUS_NO_RESULT, method_backup,
				BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Restore", SD_BUS_ARGS("h", file), SD_BUS_RESULT("a{su}", counts),
				method_restore, BUS_BY_POLICY),
	SD_BUS_SIGNAL("Restored", "", 0),
	SD_BUS_VTABLE_END,
};
