// SPDX-License-Identifier: MIT
// A patient, and what is known about a record, as named text: the form they have on the bus and
// in the store. docs/records.md lists the names.
#pragma once

#include "model/record.h"

// Stops at the first negative result, which is returned.
typedef int ecg_field_fn(void *userdata, const char *key, const char *value);

#define ECG_PATIENT_PREFIX "patient."
#define ECG_MARKER_PREFIX "marker."

// These leave out what is unknown.
int ecg_patient_each_field(const struct ecg_patient *patient, const char *prefix,
			   ecg_field_fn *function, void *userdata);
int ecg_record_each_field(const struct ecg_record_info *info, ecg_field_fn *function,
			  void *userdata);

// "" makes a field unknown. The error may quote the value, so it must not reach a log.
int ecg_patient_set_field(struct ecg_patient *patient, const char *key, const char *value,
			  struct ecg_error *error);

// Passes over names that it does not know, which a later version may have added.
int ecg_record_set_field(struct ecg_record_info *info, const char *key, const char *value,
			 struct ecg_error *error);
