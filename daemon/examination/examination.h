// SPDX-License-Identifier: MIT
// The examination: one patient, and the records that are theirs. There always is one, if only of
// an unknown patient. docs/examinations.md gives the rules.
#pragma once

#include "daemon/examination/card.h"
#include "daemon/examination/settings.h"
#include "daemon/records/capture.h"

struct examination;

struct examination_listener {
	void (*patient_changed)(void *userdata);
	void (*record_named)(void *userdata, int64_t id);
	void *userdata;
};

struct examination_parts {
	struct acquisition *acquisition;
	struct worker *worker;
	struct captures *captures;
	struct kept_settings *settings;
	struct examination_listener listener;
	const char *state_dir;
	unsigned idle_s; // after which the patient is in doubt; 0: never
};

// None of it tells who the patient is.
struct examination_status {
	char id[24], identity[16], doubt[16], clock_error[64];
	int64_t start_ns;
};

// Takes up the last run's examination if that is safe. Before the worker has started.
int examination_new(const struct examination_parts *parts, struct examination **ret,
		    struct ecg_error *error);
// After the worker has ended.
void examination_free(struct examination *e);

// Watches the electrodes and the clock, and saves what could not be saved before.
void examination_update(struct examination *e);

const struct card *examination_card(const struct examination *e);
void examination_get_status(const struct examination *e, struct examination_status *ret);

// Another person's card begins a new examination at once. If it then proves to conflict with the
// store, and `overrule` is false, or cannot be saved, the patient becomes unknown.
int examination_enter(struct examination *e, const struct card *card, bool overrule,
		      struct completion saved, struct ecg_error *error);

// Both return the settings to the site's and begin a new examination, whatever else fails.
int examination_end(struct examination *e, struct completion saved, struct ecg_error *error);
int examination_begin_emergency(struct examination *e, struct completion saved,
				struct ecg_error *error);

// A card could not be read. The patient stays, but it may have been the next one's.
void examination_refuse(struct examination *e);
// The operator says that it is still the same patient.
void examination_confirm(struct examination *e);

// Names the unknown or temporary patient of an examination, in all its records. `id` "" is the
// present one. `named` gets the number of records in place of an id.
int examination_name(struct examination *e, const char *id, const struct card *card, bool overrule,
		     struct completion named, struct ecg_error *error);
