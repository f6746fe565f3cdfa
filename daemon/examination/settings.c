// SPDX-License-Identifier: MIT
#include "daemon/examination/settings.h"

struct kept_settings {
	struct worker *worker;
	struct acquisition *acquisition;
	struct ecg_settings site, at_start;
};

struct settings_job {
	struct job job;
	const struct kept_settings *kept;
	struct ecg_settings settings;
	struct completion saved;
};

static int load(struct job *job, struct store *store)
{
	struct ecg_patient patient = {0};

	return store_load_state(store, &((struct settings_job *)job)->settings, &patient,
				&job->error);
}

int kept_settings_new(struct worker *worker, const struct ecg_settings *site,
		      struct kept_settings **ret, struct ecg_error *error)
{
	struct kept_settings *kept = calloc(1, sizeof(*kept));
	struct settings_job loading = {.settings = *site};

	if (!kept)
		return ecg_fail_memory(error);
	worker_run_early(worker, &loading.job, load);
	*kept = (struct kept_settings){
		.worker = worker, .site = *site, .at_start = loading.settings};
	*ret = kept;
	return 0;
}

void kept_settings_free(struct kept_settings *kept)
{
	free(kept);
}

const struct ecg_settings *kept_settings_at_start(const struct kept_settings *kept)
{
	return &kept->at_start;
}

void kept_settings_attach(struct kept_settings *kept, struct acquisition *acquisition)
{
	kept->acquisition = acquisition;
}

static int save(struct job *job, struct store *store)
{
	struct settings_job *own = (struct settings_job *)job;

	return store_save_settings(store, &own->settings, &own->kept->site, &job->error);
}

static void save_done(struct job *job)
{
	complete(((struct settings_job *)job)->saved, 0, NULL, 0);
}

int kept_settings_set(struct kept_settings *kept, const struct ecg_settings *settings,
		      struct completion saved, struct ecg_error *error)
{
	CLEANUP(job_freep) struct job *job = NULL;

	int r = job_new(kept->worker, JOB_REQUEST, sizeof(struct settings_job), &job, error);
	if (r >= 0)
		r = acquisition_call(kept->acquisition, flow_configure, settings, error);
	if (r < 0)
		return r;

	struct settings_job *own = (struct settings_job *)job;
	own->kept = kept;
	own->settings = *settings;
	own->saved = saved;
	job->writes = true;
	worker_submit(kept->worker, TAKE_PTR(job), save, save_done);
	return 0;
}
