// SPDX-License-Identifier: MIT
#include "daemon/examination/settings.h"

#include "daemon/examination/retry.h"

// A set of settings has a bit for each row of their table.
#define ROW(setting) (UINT64_C(1) << ((setting)-ecg_settings_table))

struct kept_settings {
	struct worker *worker;
	struct acquisition *acquisition;
	struct ecg_settings site, at_start;
	// Those that are saved. If the store opened late, it keeps what nobody has set in this run.
	uint64_t touched;
	bool loaded_at_start, loaded;
	struct retry saving;
};

struct settings_job {
	struct job job;
	struct kept_settings *kept;
	struct ecg_settings settings, stored;
	uint64_t touched;
	struct completion saved;
};

// The supply and the cable are the same for the next patient.
static uint64_t of_the_room(void)
{
	return ROW(ecg_setting_find("mains")) | ROW(ecg_setting_find("labels"));
}

static void copy(uint64_t rows, const struct ecg_settings *from, struct ecg_settings *to)
{
	char text[ECG_SETTING_TEXT_SIZE];

	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
		if (rows & ROW(s))
			ecg_setting_parse(s, ecg_setting_format(s, from, text), to, NULL);
}

static int load(struct job *job, struct store *store)
{
	return store_load_settings(store, &((struct settings_job *)job)->stored, &job->error);
}

int kept_settings_new(struct worker *worker, const struct ecg_settings *site,
		      struct kept_settings **ret, struct ecg_error *error)
{
	struct kept_settings *kept = calloc(1, sizeof(*kept));
	struct settings_job loading = {.stored = *site};

	if (!kept)
		return ecg_fail_memory(error);
	kept->worker = worker;
	kept->loaded_at_start = kept->loaded = worker_run_early(worker, &loading.job, load) >= 0;
	kept->saving.wanted = !kept->loaded;
	kept->site = *site;
	kept->at_start = loading.stored;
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

static const struct ecg_settings *in_force(const struct kept_settings *kept)
{
	return &acquisition_state(kept->acquisition)->settings;
}

static int save(struct job *job, struct store *store)
{
	struct settings_job *own = (struct settings_job *)job;

	int r = load(job, store);
	if (r < 0 || !own->touched)
		return r;
	copy(own->touched, &own->settings, &own->stored);
	return store_save_settings(store, &own->stored, &own->kept->site, &job->error);
}

static void save_done(struct job *job)
{
	struct settings_job *own = (struct settings_job *)job;
	struct kept_settings *kept = own->kept;

	retry_end(&kept->saving, job->result < 0);
	// The others wait for the next start: leads must not change under a patient, unasked.
	if (job->result >= 0 && !kept->loaded) {
		struct ecg_settings settings = *in_force(kept);

		copy(of_the_room() & ~kept->touched, &own->stored, &settings);
		acquisition_call(kept->acquisition, flow_configure, &settings, NULL);
		kept->loaded = true;
	}
	complete(own->saved, 0, NULL, 0);
}

static void submit(struct kept_settings *kept, struct job *job, struct completion saved)
{
	struct settings_job *own = (struct settings_job *)job;

	own->kept = kept;
	own->settings = *in_force(kept);
	own->stored = kept->site;
	own->touched = kept->touched;
	own->saved = saved;
	job->writes = kept->touched != 0;
	retry_begin(&kept->saving);
	worker_submit(kept->worker, job, save, save_done);
}

int kept_settings_set(struct kept_settings *kept, const struct ecg_settings *settings,
		      struct completion saved, struct ecg_error *error)
{
	CLEANUP(job_freep) struct job *job = NULL;
	const struct ecg_settings before = *in_force(kept);

	int r = job_new(kept->worker, JOB_REQUEST, sizeof(struct settings_job), &job, error);
	if (r >= 0)
		r = acquisition_call(kept->acquisition, flow_configure, settings, error);
	if (r < 0)
		return r;
	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
		if (kept->loaded_at_start || ecg_setting_differs(s, settings, &before))
			kept->touched |= ROW(s);
	submit(kept, TAKE_PTR(job), saved);
	return 0;
}

bool kept_settings_is_changed(const struct kept_settings *kept, const struct ecg_setting *setting)
{
	return !(of_the_room() & ROW(setting)) &&
	       ecg_setting_differs(setting, in_force(kept), &kept->site);
}

static void save_again(struct kept_settings *kept)
{
	struct job *job;

	kept->saving.wanted = true;
	if (job_new(kept->worker, JOB_REQUEST, sizeof(struct settings_job), &job, NULL) >= 0)
		submit(kept, job, NO_COMPLETION);
}

int kept_settings_reset(struct kept_settings *kept)
{
	struct ecg_settings settings = kept->site;

	copy(of_the_room(), in_force(kept), &settings);
	int r = acquisition_call(kept->acquisition, flow_configure, &settings, NULL);
	// As at the start, where the source cannot give the site's leads.
	if (r == -EINVAL) {
		settings.lead_system = ECG_LEADS_STANDARD;
		r = acquisition_call(kept->acquisition, flow_configure, &settings, NULL);
	}
	if (r == -EBUSY)
		return r;
	kept->touched |= ~of_the_room();
	save_again(kept);
	return 0;
}

void kept_settings_update(struct kept_settings *kept)
{
	if (retry_is_due(&kept->saving))
		save_again(kept);
}
