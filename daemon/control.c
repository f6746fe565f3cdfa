// SPDX-License-Identifier: MIT
#include "daemon/control.h"

#include "daemon/bus/bus.h"
#include "daemon/daemon.h"
#include "daemon/monitor.h"
#include "daemon/records/worker.h"

struct save_job {
	struct job job;
	struct ecg_settings settings;
	const struct ecg_settings *configured;
};

int control_run(struct daemon *d, flow_command *command, const void *argument,
		struct ecg_error *error)
{
	int r = acquisition_call(d->acquisition, command, argument, error);

	monitor_update(d);
	return r;
}

static int save(struct job *job, struct store *store)
{
	struct save_job *own = (struct save_job *)job;

	return store_save_settings(store, &own->settings, own->configured, &job->error);
}

// The settings are in force whether or not they could be saved; StorageError tells the rest.
static void saved(struct job *job, UNUSED struct daemon *d)
{
	if (job->call)
		bus_reply(job->call, 0, NULL);
}

int control_configure(struct daemon *d, const struct ecg_settings *settings, sd_bus_message *call,
		      struct ecg_error *error)
{
	CLEANUP(job_freep) struct job *job = NULL;

	int r = job_new(d->worker, JOB_REQUEST, sizeof(struct save_job), call, &job, error);
	if (r >= 0)
		r = control_run(d, flow_configure, settings, error);
	if (r < 0)
		return r;

	struct save_job *own = (struct save_job *)job;
	own->settings = *settings;
	own->configured = &d->config.settings;
	job->writes = true;
	worker_submit(d->worker, TAKE_PTR(job), save, saved);
	return 0;
}
