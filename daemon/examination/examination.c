// SPDX-License-Identifier: MIT
#include "daemon/examination/examination.h"

struct examination {
	struct examination_parts parts;
	struct captures *captures;
	struct ecg_patient patient;
	const struct ecg_patient *next_patient; // the last one asked for, until that is saved
};

struct patient_job {
	struct job job;
	struct examination *examination;
	struct ecg_patient patient;
	struct completion saved;
};

static int load(struct job *job, struct store *store)
{
	struct ecg_settings settings = ecg_settings_default;

	return store_load_state(store, &settings, &((struct patient_job *)job)->patient,
				&job->error);
}

int examination_new(const struct examination_parts *parts, struct captures *captures,
		    struct examination **ret, struct ecg_error *error)
{
	struct examination *e = calloc(1, sizeof(*e));
	struct patient_job loading = {0};

	if (!e)
		return ecg_fail_memory(error);
	worker_run_early(parts->worker, &loading.job, load);
	*e = (struct examination){*parts, captures, loading.patient};
	captures_set_patient(captures, &e->patient);
	*ret = e;
	return 0;
}

void examination_free(struct examination *e)
{
	free(e);
}

const struct ecg_patient *examination_patient(const struct examination *e)
{
	return &e->patient;
}

const struct ecg_patient *examination_next_patient(const struct examination *e)
{
	return e->next_patient ?: &e->patient;
}

static int save(struct job *job, struct store *store)
{
	return store_save_patient(store, &((struct patient_job *)job)->patient, &job->error);
}

// Only once it is saved: otherwise a crash would bring the previous patient back.
static void save_done(struct job *job)
{
	struct patient_job *own = (struct patient_job *)job;
	struct examination *e = own->examination;

	if (e->next_patient == &own->patient)
		e->next_patient = NULL;
	if (job->result >= 0) {
		e->patient = own->patient;
		e->parts.listener.patient_changed(e->parts.listener.userdata);
	}
	captures_set_patient(e->captures, examination_next_patient(e));
	complete(own->saved, job->result, &job->error, 0);
}

int examination_set_patient(struct examination *e, const struct ecg_patient *patient,
			    struct completion saved, struct ecg_error *error)
{
	struct job *job;

	int r = job_new(e->parts.worker, JOB_REQUEST, sizeof(struct patient_job), &job, error);
	if (r < 0)
		return r;

	struct patient_job *own = (struct patient_job *)job;
	own->examination = e;
	own->patient = *patient;
	own->saved = saved;
	job->writes = true;
	e->next_patient = &own->patient;
	captures_set_patient(e->captures, patient);
	worker_submit(e->parts.worker, job, save, save_done);
	return 0;
}
