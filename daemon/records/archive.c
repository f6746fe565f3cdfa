// SPDX-License-Identifier: MIT
#include "daemon/records/archive.h"

#include <inttypes.h>
#include <math.h>

#include "analysis/resting.h"
#include "base/text.h"
#include "formats/json/analysis.h"
#include "model/record-fields.h"

// Of a long record, the analysis takes the cleanest 10 s within this much.
#define ANALYSED_S 30
#define MAX_OUTPUT_RATE_HZ 1000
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

static int make_record(int64_t id, struct json_object *fields, struct ecg_record **ret,
		       struct ecg_error *error)
{
	struct ecg_record_info info;

	if (read_info(fields, &info, NULL) < 0)
		return ecg_fail(error, -EIO, "the fields of record %" PRId64 " are damaged", id);
	*ret = ecg_record_new(&info);
	return *ret ? 0 : ecg_fail_memory(error);
}

int archive_open(struct store *store, int64_t id, enum record_state state,
		 struct json_object **ret_fields, struct ecg_record **ret, struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, state, &fields, error);
	if (r >= 0)
		r = make_record(id, fields, ret, error);
	if (r >= 0)
		*ret_fields = TAKE_PTR(fields);
	return r;
}

int archive_marker(const char *key)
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
		int marker = archive_marker(key);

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

void archive_forget_results(struct json_object *fields)
{
	json_object_object_del(fields, "heart_rate_bpm");
	json_object_object_del(fields, "acceptable");
	json_object_object_del(fields, "summary");
}

int archive_analyse(struct store *store, int64_t id, struct json_object *fields, char **ret_json,
		    struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	CLEANUP(freep) struct ecg_analysis *analysis = NULL;
	CLEANUP(freep) char *json = NULL;
	struct ecg_resting_options options = {0};

	int r = make_record(id, fields, &record, error);
	if (r < 0)
		return r;
	r = store_read_frames(store, id, 0, (size_t)(ANALYSED_S * record->info.rate_hz), record,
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
	*ret_json = TAKE_PTR(json);
	return 0;
}

int archive_complete(struct store *store, int64_t id, struct json_object *changes,
		     struct ecg_error *error)
{
	CLEANUP(freep) char *analysis = NULL;
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, RECORD_OPEN, &fields, error);
	if (r < 0)
		return r;
	json_object_object_foreach(changes, key, value)
	{
		if (field_set(fields, key, json_object_get_string(value)) < 0)
			return ecg_fail_memory(error);
	}
	r = archive_analyse(store, id, fields, &analysis, error);
	return r < 0 ? r : store_publish(store, id, fields, analysis, error);
}

int archive_fetch(struct store *store, int64_t id, struct json_object **ret_fields,
		  struct ecg_record **ret, char **ret_analysis, struct ecg_error *error)
{
	SCOPED_JSON *unchecked = NULL;

	// The fields are read again afterwards, so that they say if the analysed part is damaged.
	int r = store_get_fields(store, id, RECORD_PUBLISHED, &unchecked, error);
	if (r >= 0)
		r = store_check_frames(store, id, (size_t)ANALYSED_S * MAX_OUTPUT_RATE_HZ, error);
	if (r >= 0)
		r = archive_open(store, id, RECORD_PUBLISHED, ret_fields, ret, error);
	if (r >= 0)
		r = store_get_analysis(store, id, ret_analysis, error);
	if (r >= 0 && !*ret_analysis &&
	    archive_analyse(store, id, *ret_fields, ret_analysis, NULL) >= 0)
		archive_keep_analysis(store, id, *ret_fields, *ret_analysis, NULL);
	return r < 0 ? r : store_read_events(store, id, *ret, error);
}

static int analyse_again(struct store *store, int64_t id, struct ecg_error *error)
{
	CLEANUP(freep) char *analysis = NULL;
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, RECORD_PUBLISHED, &fields, error);
	if (r >= 0)
		r = archive_analyse(store, id, fields, &analysis, error);
	return r < 0 ? r : archive_keep_analysis(store, id, fields, analysis, error);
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
	enum record_state state;
	int64_t id = INT64_MAX;
	int failure = 0;
	int r;

	// One that cannot be recovered now stays for later, and holds up no other.
	while ((r = store_find_unfinished(store, id, &id, &state, error)) > 0) {
		int result = state == RECORD_OPEN ? recover_one(store, id, error) : 0;

		failure = MIN(failure, result);
	}
	return r < 0 ? r : failure;
}

int archive_tidy(struct store *store, int64_t *below_id, struct ecg_error *error)
{
	enum record_state state;

	int r = store_find_unfinished(store, *below_id, below_id, &state, error);
	if (r <= 0)
		return r;
	r = state == RECORD_OPEN ? recover_one(store, *below_id, error)
				 : analyse_again(store, *below_id, error);
	return r < 0 ? r : 1;
}
