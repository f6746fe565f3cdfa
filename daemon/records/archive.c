// SPDX-License-Identifier: MIT
#include "daemon/records/archive.h"

#include <inttypes.h>
#include <math.h>

#include "analysis/resting.h"
#include "base/clock.h"
#include "base/text.h"
#include "formats/json/analysis.h"
#include "model/datetime.h"
#include "model/record-fields.h"

// Of a long record, the analysis takes the cleanest 10 s within this much.
#define ANALYSED_S 30
// A strip is analysed from just before its episode.
#define BEFORE_ONSET_S 1.0

static int read_info(struct json_object *fields, struct ecg_record_info *info,
		     struct ecg_error *error)
{
	*info = (struct ecg_record_info){0};
	json_object_object_foreach(fields, key, value)
	{
		int r = ecg_record_set_field(info, key, json_object_get_string(value) ?: "", error);
		if (r < 0)
			return r;
	}
	return info->rate_hz > 0 && info->n_leads > 0 ? 0 : -EINVAL;
}

int archive_open(struct store *store, int64_t id, enum record_state state,
		 struct json_object **ret_fields, struct ecg_record **ret, struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;
	struct ecg_record_info info;

	int r = store_get_fields(store, id, state, &fields, error);
	if (r < 0)
		return r;
	if (read_info(fields, &info, NULL) < 0)
		return ecg_fail(error, -EIO, "the fields of record %" PRId64 " are damaged", id);
	struct ecg_record *record = ecg_record_new(&info);
	if (!record)
		return ecg_fail_memory(error);
	*ret = record;
	*ret_fields = TAKE_PTR(fields);
	return 0;
}

static int marker_of(const char *key)
{
	const char *name = ecg_text_after(key, ECG_MARKER_PREFIX);

	for (int marker = 0; name && marker < ECG_N_MARKERS; marker++)
		if (strcmp(name, ecg_marker_terms[marker].key) == 0)
			return marker;
	return -1;
}

static int read_options(struct json_object *fields, const struct ecg_record *record,
			struct ecg_resting_options *options, struct ecg_error *error)
{
	double onset_s;

	if (ecg_text_to_number(field_get(fields, "onset_s"), &onset_s) == 0) {
		double latest_s = ecg_record_duration_s(record) - ECG_ANALYSIS_SECONDS;

		options->has_start = true;
		options->start_s = fmax(fmin(onset_s - BEFORE_ONSET_S, latest_s), 0);
	}
	json_object_object_foreach(fields, key, value)
	{
		const char *text = json_object_get_string(value) ?: "";
		int marker = marker_of(key);

		if (marker < 0)
			continue;
		options->moved |= BIT(marker);
		options->markers_ms[marker] = NAN;
		if (strcmp(text, "none") != 0 &&
		    ecg_text_to_number(text, &options->markers_ms[marker]) < 0)
			return ecg_fail(error, -EINVAL, "%s: \"%s\" is not a time in ms or none",
					key, text);
	}
	return 0;
}

static int set_number(struct json_object *fields, const char *key, int decimals, double value)
{
	char text[32] = "";

	if (!isnan(value))
		snprintf(text, sizeof(text), "%.*f", decimals, value);
	return field_set(fields, key, text);
}

// What a list shows. Ten seconds do not speak for a longer record, so only a resting one has them.
static int set_results(struct json_object *fields, const struct ecg_record *record,
		       const struct ecg_analysis *analysis)
{
	double frames = strtod(field_get(fields, "frames"), NULL);
	bool concluded = analysis->summary != ECG_CLASS_NONE;

	if (set_number(fields, "seconds", 3, frames / record->info.rate_hz) < 0)
		return -ENOMEM;
	if (strcmp(field_get(fields, "kind"), KIND_RESTING) != 0)
		return 0;
	if (set_number(fields, "heart_rate_bpm", 0, analysis->figures[ECG_FIGURE_HEART_RATE]) < 0 ||
	    field_set(fields, "acceptable", analysis->acceptable ? "true" : "false") < 0)
		return -ENOMEM;
	return field_set(fields, "summary",
			 concluded ? ecg_class_terms[analysis->summary].key : "");
}

static int analyse_and_publish(struct store *store, int64_t id, struct json_object *fields,
			       struct ecg_record *record, struct ecg_error *error)
{
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	CLEANUP(freep) char *json = NULL;
	struct ecg_resting_options options = {0};

	int r = store_read_frames(store, id, 0, (size_t)(ANALYSED_S * record->info.rate_hz), record,
				  error);
	if (r >= 0)
		r = store_read_events(store, id, record, error);
	while (record->n_events > 0 && (double)record->events[record->n_events - 1].time_ns >
					       ecg_record_duration_s(record) * 1e9)
		record->n_events--;
	if (r >= 0)
		r = read_options(fields, record, &options, error);
	if (r >= 0)
		r = ecg_resting_analyse(record, &options, &analysis, error);
	if (r < 0)
		return r;

	json = ecg_analysis_to_json(analysis, ECG_ANALYSIS_JSON_MEDIANS);
	if (!json || set_results(fields, record, analysis) < 0)
		return ecg_fail_memory(error);
	return store_publish(store, id, fields, json, error);
}

static int change(struct store *store, int64_t id, enum record_state state,
		  struct json_object *changes, struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	SCOPED_JSON *fields = NULL;

	int r = archive_open(store, id, state, &fields, &record, error);
	if (r < 0)
		return r;
	json_object_object_foreach(changes, key, value)
	{
		r = ecg_record_set_field(&record->info, key, json_object_get_string(value), error);
		if (r < 0)
			return r;
		if (field_set(fields, key, json_object_get_string(value)) < 0)
			return ecg_fail_memory(error);
	}
	// Once more from the parsed values, so that each has its one spelling.
	if (ecg_record_each_field(&record->info, field_set, fields) < 0)
		return ecg_fail_memory(error);
	return analyse_and_publish(store, id, fields, record, error);
}

int archive_complete(struct store *store, int64_t id, struct json_object *changes,
		     struct ecg_error *error)
{
	return change(store, id, RECORD_OPEN, changes, error);
}

int archive_amend(struct store *store, int64_t id, struct json_object *changes,
		  struct ecg_error *error)
{
	char now[ECG_DATETIME_SIZE];

	json_object_object_foreach(changes, key, value)
	{
		(void)value;
		if (!ecg_text_after(key, ECG_PATIENT_PREFIX) && strcmp(key, "comment") != 0 &&
		    marker_of(key) < 0)
			return ecg_fail(error, -EINVAL,
					"%s: only patient.*, marker.* and comment can be amended",
					key);
	}
	ecg_datetime_iso(ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME)), now);
	if (field_set(changes, "amended", now) < 0)
		return ecg_fail_memory(error);
	return change(store, id, RECORD_PUBLISHED, changes, error);
}

static int recover_one(struct store *store, int64_t id, struct ecg_error *error)
{
	SCOPED_JSON *changes = json_object_new_object();
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, RECORD_OPEN, &fields, error);
	if (r < 0)
		return r;
	if (strcmp(field_get(fields, "kind"), KIND_RESTING) == 0 ||
	    strcmp(field_get(fields, "frames"), "0") == 0)
		return store_remove(store, id, error);
	if (!changes || field_set(changes, "interrupted", "the daemon or its disk failed") < 0)
		return ecg_fail_memory(error);
	return archive_complete(store, id, changes, error);
}

int archive_recover(struct store *store, struct ecg_error *error)
{
	int failure = 0;
	int64_t id;
	int r;

	while ((r = store_find(store, RECORD_REMOVING, NULL, 0, &id, error)) > 0 &&
	       (r = store_remove(store, id, error)) >= 0)
		;
	// One that cannot be recovered now stays for the next start, and holds up no other.
	for (unsigned skip = 0;
	     r >= 0 && (r = store_find(store, RECORD_OPEN, NULL, skip, &id, error)) > 0;) {
		int result = recover_one(store, id, error);

		skip += result < 0;
		failure = MIN(failure, result);
	}
	return r < 0 ? r : failure;
}
