// SPDX-License-Identifier: MIT
// Whose signal it is.
#pragma once

#include "daemon/records/capture.h"

struct examination;

struct examination_listener {
	void (*patient_changed)(void *userdata);
	void *userdata;
};

struct examination_parts {
	struct worker *worker;
	struct examination_listener listener;
};

// Loads the patient of the last run, before the worker has started.
int examination_new(const struct examination_parts *parts, struct captures *captures,
		    struct examination **ret, struct ecg_error *error);
void examination_free(struct examination *e);

int examination_set_patient(struct examination *e, const struct ecg_patient *patient,
			    struct completion saved, struct ecg_error *error);
const struct ecg_patient *examination_patient(const struct examination *e);
// Whom a record that is asked for now belongs to, though they may still wait for the disk.
const struct ecg_patient *examination_next_patient(const struct examination *e);
