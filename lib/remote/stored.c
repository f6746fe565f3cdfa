// SPDX-License-Identifier: MIT
#include "remote/stored.h"

#include <math.h>

#include "base/text.h"
#include "formats/json/analysis.h"
#include "model/record-fields.h"
#include "ring/convert.h"

#define FRAMES_PER_CALL 10000

int client_error(const struct ecg_client *client, int r, struct ecg_error *error)
{
	return ecg_fail(error, r, "%s", ecg_client_get_error(client));
}

const char *fields_text(const struct ecg_fields *fields, const char *key)
{
	return ecg_fields_get(fields, key) ?: "";
}

void patient_from_fields(const struct ecg_fields *fields, const char *prefix,
			 struct ecg_patient *ret)
{
	struct ecg_record_info info = {0};
	const char *key;

	for (size_t i = 0; (key = ecg_fields_get_key(fields, i)); i++) {
		const char *name = ecg_text_after(key, prefix);
		const struct ecg_field *field = name ? ecg_patient_field_find(name) : NULL;

		if (field)
			(void)ecg_field_parse(field, fields_text(fields, key), &info, NULL);
	}
	*ret = info.patient;
}

int fields_put(void *fields, const char *key, const char *value)
{
	return ecg_fields_set(fields, key, value);
}

int info_from_fields(const struct ecg_fields *fields, struct ecg_record_info *ret,
		     struct ecg_error *error)
{
	struct ecg_record_info info = {0};
	const char *key;

	for (size_t i = 0; (key = ecg_fields_get_key(fields, i)); i++) {
		int r = ecg_text_after(key, ECG_PATIENT_PREFIX)
				? 0
				: ecg_record_set_field(&info, key, fields_text(fields, key), error);
		if (r < 0)
			return r;
	}
	patient_from_fields(fields, ECG_PATIENT_PREFIX, &info.patient);
	info.damaged_copy = ecg_fields_get(fields, "damaged");
	*ret = info;
	return 0;
}

static int load_signal(struct ecg_client *client, const struct ecg_stored *stored, size_t first,
		       size_t n_frames, struct ecg_record *record, struct ecg_error *error)
{
	CLEANUP(freep) struct ecg_stream_frame *frames = malloc(FRAMES_PER_CALL * sizeof(*frames));

	if (!frames)
		return ecg_fail_memory(error);
	while (record->n_frames < n_frames) {
		int n = ecg_stored_read(stored, client, first + record->n_frames, frames,
					MIN(FRAMES_PER_CALL, n_frames - record->n_frames));

		if (n < 0)
			return client_error(client, n, error);
		if (n == 0)
			return ecg_fail(error, -EIO, "some of the record's samples are missing");
		for (const struct ecg_stream_frame *f = frames; f < frames + n; f++)
			if (ecg_record_append(record, 1, f->unfiltered_uv, f->flags,
					      &f->respiration) < 0)
				return ecg_fail_memory(error);
	}
	return 0;
}

static int load_events(const struct ecg_stored *stored, double from_s, double seconds,
		       struct ecg_record *record, struct ecg_error *error)
{
	const struct ecg_stream_event *entries;
	size_t n_events = ecg_stored_get_events(stored, &entries);

	for (size_t i = 0; i < n_events; i++) {
		struct ecg_event event = stream_event_to_model(&entries[i]);

		event.time_ns -= llround(from_s * 1e9);
		if ((from_s == 0 || event.time_ns >= 0) && (double)event.time_ns < seconds * 1e9 &&
		    ecg_record_add_event(record, &event) < 0)
			return ecg_fail_memory(error);
	}
	return 0;
}

int stored_load_part(struct ecg_client *client, const struct ecg_stored *stored, double from_s,
		     double seconds, struct ecg_record **ret, struct ecg_analysis **ret_analysis,
		     struct ecg_error *error)
{
	const struct ecg_fields *fields = ecg_stored_get_fields(stored);
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	struct ecg_record_info info;

	int r = info_from_fields(fields, &info, error);
	if (r >= 0 && ecg_stored_get_analysis(stored))
		r = ecg_analysis_from_json(ecg_stored_get_analysis(stored), &analysis, error);
	if (r < 0)
		return r;
	// Ten seconds do not speak for a longer record.
	if (analysis && strcmp(fields_text(fields, "kind"), "resting") == 0)
		ecg_analysis_summarise(analysis, &info.summary);

	double total = fmax(ecg_fields_get_number(fields, "frames"), 0);
	double first = fmin(round(from_s * info.rate_hz), total);
	double n_frames = fmin(seconds * info.rate_hz, total - first);

	ecg_record_info_narrow(&info, (size_t)first, (size_t)n_frames, (size_t)total);
	record = ecg_record_new(&info);
	if (!record)
		return ecg_fail_memory(error);
	r = load_signal(client, stored, (size_t)first, (size_t)n_frames, record, error);
	if (r >= 0)
		r = load_events(stored, from_s, seconds, record, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(record);
	if (ret_analysis)
		*ret_analysis = TAKE_PTR(analysis);
	return 0;
}

int stored_load(struct ecg_client *client, uint64_t id, struct ecg_record **ret,
		struct ecg_analysis **ret_analysis, struct ecg_error *error)
{
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;

	int r = ecg_stored_fetch(client, id, &stored);
	if (r < 0)
		return client_error(client, r, error);
	return stored_load_part(client, stored, 0, INFINITY, ret, ret_analysis, error);
}

struct ecg_frame_format frame_format_from_stream(const struct ecg_stream_format *format)
{
	struct ecg_frame_format result = {
		.rate_hz = format->rate_hz,
		.n_leads = format->n_leads,
		.has_respiration = format->has_respiration,
	};

	for (unsigned i = 0; i < format->n_leads; i++)
		result.leads[i] = ecg_lead_from_name(format->leads[i]);
	return result;
}
