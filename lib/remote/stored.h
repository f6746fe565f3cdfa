// SPDX-License-Identifier: MIT
// The daemon's patient and records, fetched through libecg-client into the model's structures.
#pragma once

#include "ecg-client.h"
#include "model/analysis.h"

DEFINE_CLEANUP(struct ecg_client *, ecg_client_free)
DEFINE_CLEANUP(struct ecg_stream *, ecg_stream_free)
DEFINE_CLEANUP(struct ecg_fields *, ecg_fields_free)
DEFINE_CLEANUP(struct ecg_fields **, ecg_fields_free_list)
DEFINE_CLEANUP(struct ecg_stored *, ecg_stored_free)

// Copies the cause of the client's last failure. Returns `r`.
int client_error(const struct ecg_client *client, int r, struct ecg_error *error);

// "" if the key is absent.
const char *fields_text(const struct ecg_fields *fields, const char *key);

// `prefix` is "" for the current patient and ECG_PATIENT_PREFIX in a record. What cannot be read
// stays unknown. The way back is ecg_patient_each_field() with fields_put().
void patient_from_fields(const struct ecg_fields *fields, const char *prefix,
			 struct ecg_patient *ret);
int fields_put(void *fields, const char *key, const char *value);

int info_from_fields(const struct ecg_fields *fields, struct ecg_record_info *ret,
		     struct ecg_error *error);

// The whole record with its summary, and unless `ret_analysis` is NULL its analysis, which is
// NULL if it has none. The caller frees both.
int stored_load(struct ecg_client *client, uint64_t id, struct ecg_record **ret,
		struct ecg_analysis **ret_analysis, struct ecg_error *error);
// Likewise, but only `seconds` (which may be INFINITY) from `from_s` on.
int stored_load_part(struct ecg_client *client, const struct ecg_stored *stored, double from_s,
		     double seconds, struct ecg_record **ret, struct ecg_analysis **ret_analysis,
		     struct ecg_error *error);

// The stream's format in the model's terms.
struct ecg_frame_format frame_format_from_stream(const struct ecg_stream_format *format);
