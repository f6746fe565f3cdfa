// SPDX-License-Identifier: MIT
// Changes to a published record: amendments, the physician's reading and its confirmation.
#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "daemon/records/archive.h"
#include "model/record-fields.h"

// Of one job. What is left is analysed in the background, or when it is fetched.
#define MAX_ANALYSING_NS (300 * NS_PER_MS)
#define MAX_CLOCK_ERROR_S 600 // between the cart and the operator's watch

struct revision {
	struct store *store;
	int64_t id;
	struct json_object *before, *after;
	struct ecg_record *record; // its information follows `after`
	struct ecg_error *error;
};

static void revision_done(struct revision *revision)
{
	json_object_put(revision->before);
	json_object_put(revision->after);
	ecg_record_free(revision->record);
}

#define SCOPED_REVISION CLEANUP(revision_done) struct revision

static int revision_open(struct revision *v, unsigned expected)
{
	int r = archive_open(v->store, v->id, RECORD_PUBLISHED, &v->before, &v->record, v->error);

	if (r < 0)
		return r;
	if (expected && expected != strtoul(field_get(v->before, "revision"), NULL, 10))
		return ecg_fail(v->error, -EEXIST,
				"record %" PRId64 " has been changed since revision %u", v->id,
				expected);
	return json_object_deep_copy(v->before, &v->after, NULL) < 0 ? ecg_fail_memory(v->error)
								     : 0;
}

static int put(struct revision *v, const char *key, const char *value)
{
	return field_set(v->after, key, value) < 0 ? ecg_fail_memory(v->error) : 0;
}

// A field of the table, in its one spelling.
static int enter(struct revision *v, const char *key, const char *value)
{
	char text[ECG_FIELD_TEXT_SIZE];

	int r = ecg_record_enter_field(&v->record->info, key, value, v->error);
	return r < 0 ? r
		     : put(v, key, ecg_field_format(ecg_field_find(key), &v->record->info, text));
}

static bool differs(const struct revision *v, const char *key)
{
	return strcmp(field_get(v->before, key), field_get(v->after, key)) != 0;
}

static bool any_differs(const struct revision *v, bool (*counts)(const char *key))
{
	struct json_object *sides[] = {v->before, v->after};

	for (size_t i = 0; i < ARRAY_SIZE(sides); i++) {
		struct json_object_iter field;

		json_object_object_foreachC(sides[i], field)
		{
			if (differs(v, field.key) && (!counts || counts(field.key)))
				return true;
		}
	}
	return false;
}

// Adds each value of `side` that the other side lacks, under the prefix.
static int describe(const struct revision *v, struct json_object *side, const char *prefix,
		    struct json_object *details)
{
	static const char *const implied[] = {"revision", "instance_uid", "replaces_uid", "amended",
					      NULL};
	char name[96];

	json_object_object_foreach(side, key, value)
	{
		snprintf(name, sizeof(name), "%s%s", prefix, key);
		if (differs(v, key) && ecg_text_choose(implied, key, NULL) < 0 &&
		    field_set(details, name, json_object_get_string(value) ?: "") < 0)
			return -ENOMEM;
	}
	return 0;
}

static int add_history(const struct revision *v, const char *action)
{
	SCOPED_JSON *details = json_object_new_object();

	if (!details || field_set(details, "revision", field_get(v->after, "revision")) < 0 ||
	    field_set(details, "replaces_uid", field_get(v->after, "replaces_uid")) < 0 ||
	    describe(v, v->before, "old.", details) < 0 ||
	    describe(v, v->after, "new.", details) < 0)
		return ecg_fail_memory(v->error);
	return store_add_history(v->store, v->id, action, details, v->error);
}

static int revision_commit(struct revision *v, const char *action, const char *analysis)
{
	char number[24];

	snprintf(number, sizeof(number), "%lu",
		 strtoul(field_get(v->before, "revision"), NULL, 10) + 1);
	if (put(v, "revision", number) < 0 ||
	    put(v, "replaces_uid", field_get(v->before, "instance_uid")) < 0)
		return -ENOMEM;

	int r = field_set_new_uid(v->after, "instance_uid", v->error);
	if (r < 0)
		return r;
	r = store_begin_transaction(v->store, v->error);
	if (r >= 0)
		r = add_history(v, action);
	if (r >= 0)
		r = store_publish(v->store, v->id, v->after, analysis, v->error);
	return store_end_transaction(v->store, r, v->error);
}

static int put_now(struct revision *v, const char *key)
{
	char now[ECG_DATETIME_SIZE];

	return put(v, key,
		   ecg_datetime_iso(ecg_datetime_from_unix(ecg_now_ns(CLOCK_REALTIME)), now));
}

static int mark_amended(struct revision *v)
{
	json_object_object_del(v->after, "reading.confirmed_by");
	json_object_object_del(v->after, "reading.confirmed_at");
	return put_now(v, "amended");
}

static int amend_start(struct revision *v, const char *value)
{
	int64_t now_ns = ecg_now_ns(CLOCK_REALTIME);
	struct ecg_record_info *info = &v->record->info;
	// The clock that dated such a record may be wrong still.
	bool knows_now = !info->doubtful_clock && !ecg_clock_is_before_build(now_ns);
	char text[ECG_DATETIME_SIZE];
	struct ecg_datetime start;

	if (!ecg_datetime_parse_typed(value, &start))
		return ecg_fail(v->error, -EINVAL,
				"start: \"%s\" is not YYYY-MM-DD HH:MM or DD.MM.YYYY HH:MM", value);
	if (knows_now &&
	    ecg_datetime_between(ecg_datetime_from_unix(now_ns), start) > MAX_CLOCK_ERROR_S)
		return ecg_fail(v->error, -EINVAL, "start: %s is in the future", value);

	int r = enter(v, "start", ecg_datetime_iso(start, text));
	if (r >= 0)
		r = enter(v, "doubtful_clock", "");
	if (r >= 0 && ecg_record_clock_is_doubtful(info))
		return ecg_fail(v->error, -EINVAL, "start: %s is too long ago", value);
	return r;
}

static int amend_field(struct revision *v, const char *key, const char *value)
{
	bool is_doubt = strcmp(key, "doubtful_identity") == 0 || strcmp(key, "temporary_id") == 0;

	if (archive_marker(key) >= 0)
		return put(v, key, value);
	if (is_doubt && *value && ecg_text_to_bool(value) != 0)
		return ecg_fail(v->error, -EINVAL, "%s: it can only be cleared", key);
	if (strcmp(key, "study_uid") == 0 && !*value)
		return ecg_fail(v->error, -EINVAL, "study_uid: it cannot be cleared");
	if (is_doubt || ecg_text_after(key, ECG_PATIENT_PREFIX) || strcmp(key, "comment") == 0 ||
	    strcmp(key, "accession_number") == 0 || strcmp(key, "study_uid") == 0)
		return enter(v, key, value);
	return ecg_fail(v->error, -EINVAL,
			"%s: only patient.*, marker.*, comment, start, accession_number, study_uid,"
			" doubtful_identity and temporary_id can be amended",
			key);
}

static bool has(struct json_object *changes, const char *key)
{
	return json_object_object_get_ex(changes, key, NULL);
}

// An examination, its order and its study have one patient.
static int leave_examination(struct revision *v, struct json_object *changes)
{
	json_object_object_del(v->after, "examination");
	json_object_object_del(v->after, "doubtful_identity");
	if (!has(changes, "accession_number"))
		json_object_object_del(v->after, "accession_number");
	return has(changes, "study_uid") ? 0 : field_set_new_uid(v->after, "study_uid", v->error);
}

static int apply_amendment(struct revision *v, struct json_object *changes, bool alone)
{
	const struct ecg_record_info *info = &v->record->info;

	// First, because a birth date is checked against it.
	int r = has(changes, "start") ? amend_start(v, field_get(changes, "start")) : 0;
	json_object_object_foreach(changes, key, value)
	{
		if (r >= 0 && strcmp(key, "start") != 0)
			r = amend_field(v, key, json_object_get_string(value) ?: "");
	}
	if (r >= 0 && differs(v, "start") &&
	    ecg_birth_check(info->patient.birth_date, info->start.date, NULL) < 0)
		return ecg_fail(v->error, -EINVAL, "start: it does not fit the date of birth");
	if (r >= 0 && differs(v, "patient.id")) {
		json_object_object_del(v->after, "temporary_id");
		r = alone ? leave_examination(v, changes) : 0;
	}
	// A series belongs to one study.
	if (r >= 0 && differs(v, "study_uid"))
		r = field_set_new_uid(v->after, "series_uid", v->error);
	return r;
}

static bool bears_on_analysis(const char *key)
{
	const struct ecg_field *field = ecg_field_find(key);

	return !field || strcmp(key, "doubtful_clock") == 0 ||
	       field->topic & (ECG_TOPIC_BIRTH | ECG_TOPIC_SEX | ECG_TOPIC_BODY | ECG_TOPIC_SIGNAL);
}

static int amend(struct revision *v, struct json_object *changes, bool alone, bool has_time)
{
	CLEANUP(freep) char *analysis = NULL;

	int r = revision_open(v, 0);
	if (r >= 0)
		r = apply_amendment(v, changes, alone);
	if (r < 0 || !any_differs(v, NULL))
		return r;

	bool stale = any_differs(v, bears_on_analysis);
	if (stale && has_time)
		r = archive_analyse(v->store, v->id, v->after, &analysis, v->error);
	else if (stale)
		archive_forget_results(v->after);
	if (r >= 0)
		r = mark_amended(v);
	return r < 0 ? r : revision_commit(v, "amended", stale && !analysis ? "" : analysis);
}

int archive_amend(struct store *store, int64_t id, struct json_object *changes,
		  struct ecg_error *error)
{
	SCOPED_REVISION revision = {.store = store, .id = id, .error = error};

	return amend(&revision, changes, true, true);
}

int archive_amend_many(struct store *store, const int64_t *ids, size_t n,
		       struct json_object *changes, struct ecg_error *error)
{
	int64_t until_ns = ecg_now_ns(CLOCK_MONOTONIC) + MAX_ANALYSING_NS;

	if (n == 0)
		return 0;

	int r = store_begin_transaction(store, error);
	for (size_t i = 0; r >= 0 && i < n; i++) {
		SCOPED_REVISION revision = {.store = store, .id = ids[i], .error = error};

		r = amend(&revision, changes, false, ecg_now_ns(CLOCK_MONOTONIC) < until_ns);
	}
	return store_end_transaction(store, r, error);
}

static int edit_field(struct revision *v, const char *name, const char *value)
{
	if (strcmp(name, "text") == 0)
		return enter(v, "reading.text", value);
	if (strcmp(name, "summary") == 0)
		return enter(v, "reading.summary", value);
	if (strcmp(name, "statements") == 0)
		return enter(v, "reading.statements", value) ?: enter(v, "reading.edited", "true");
	if (strcmp(name, "edited") != 0 || ecg_text_to_bool(value) != 0)
		return ecg_fail(v->error, -EINVAL,
				"%s: a reading has statements, summary and text, or edited=false",
				name);

	int r = enter(v, "reading.statements", "");
	if (r >= 0)
		r = enter(v, "reading.summary", "");
	return r < 0 ? r : enter(v, "reading.edited", "");
}

int archive_edit_reading(struct store *store, int64_t id, unsigned revision,
			 struct json_object *changes, struct ecg_error *error)
{
	SCOPED_REVISION v = {.store = store, .id = id, .error = error};

	int r = revision_open(&v, revision);
	if (r >= 0 && has(changes, "edited"))
		r = edit_field(&v, "edited", field_get(changes, "edited"));
	json_object_object_foreach(changes, name, value)
	{
		if (r >= 0 && strcmp(name, "edited") != 0)
			r = edit_field(&v, name, json_object_get_string(value) ?: "");
	}
	if (r < 0 || !any_differs(&v, NULL))
		return r;
	// Until it is confirmed, a reading is a draft, and changing it amends nothing.
	if (*field_get(v.before, "reading.confirmed_by"))
		r = mark_amended(&v);
	return r < 0 ? r : revision_commit(&v, "edited", NULL);
}

int archive_confirm(struct store *store, int64_t id, unsigned revision, const char *physician,
		    struct ecg_error *error)
{
	SCOPED_REVISION v = {.store = store, .id = id, .error = error};

	int r = revision_open(&v, revision);
	if (r >= 0)
		r = enter(&v, "reading.confirmed_by", physician);
	if (r >= 0 && !*field_get(v.after, "reading.confirmed_by"))
		return ecg_fail(error, -EINVAL, "a confirmation needs the physician's name");
	if (r < 0 || !any_differs(&v, NULL))
		return r;
	r = put_now(&v, "reading.confirmed_at");
	return r < 0 ? r : revision_commit(&v, "confirmed", NULL);
}

int archive_keep_analysis(struct store *store, int64_t id, struct json_object *fields,
			  const char *analysis, struct ecg_error *error)
{
	SCOPED_REVISION v = {.store = store, .id = id, .error = error};
	int r;

	if (*field_get(fields, "reading.confirmed_by") && !*field_get(fields, "reading.edited")) {
		v.after = json_object_get(fields);
		r = store_get_fields(store, id, RECORD_PUBLISHED, &v.before, error);
		if (mark_amended(&v) < 0)
			return -ENOMEM;
		return r < 0 ? r : revision_commit(&v, "analysed", analysis);
	}
	r = store_begin_transaction(store, error);
	if (r >= 0)
		r = store_publish(store, id, fields, analysis, error);
	if (r >= 0)
		r = store_add_history(store, id, "analysed", NULL, error);
	return store_end_transaction(store, r, error);
}

int archive_note_export(struct store *store, int64_t id, const char *what, struct ecg_error *error)
{
	SCOPED_JSON *details = json_object_new_object();
	SCOPED_JSON *fields = NULL;
	char text[512];

	int r = store_get_fields(store, id, RECORD_PUBLISHED, &fields, error);
	if (r < 0)
		return r;
	ECG_TEXT_SET(text, what);
	ecg_text_make_printable(text);
	if (!details || field_set(details, "detail", text) < 0 ||
	    field_set(details, "revision", field_get(fields, "revision")) < 0)
		return ecg_fail_memory(error);
	// Records are exported most when the disk is full.
	r = store_add_history(store, id, "exported", details, error);
	if (r == -ENOSPC && store_release_reserve(store))
		r = store_add_history(store, id, "exported", details, error);
	return r;
}
