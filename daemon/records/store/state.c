// SPDX-License-Identifier: MIT
// The settings and the present examination, kept for the next run.
#include <systemd/sd-id128.h>

#include "daemon/records/store/sql.h"
#include "model/record-fields.h"

#define SETTINGS_AREA "settings"
#define PATIENT_AREAS "patient %"
#define EXAMINATION_KEY "examination"
#define AREA_SIZE 48

struct saver {
	struct store *store;
	const char *area;
	struct ecg_error *error;
};

static const char *patient_area(char area[static AREA_SIZE])
{
	sd_id128_t boot = SD_ID128_NULL;

	sd_id128_get_boot(&boot);
	snprintf(area, AREA_SIZE, "patient " SD_ID128_FORMAT_STR, SD_ID128_FORMAT_VAL(boot));
	return area;
}

static int save_value(void *userdata, const char *key, const char *value)
{
	struct saver *saver = userdata;

	return sql_run(saver->store, saver->error, "INSERT INTO state VALUES (?, ?, ?)", "sss",
		       saver->area, key, value);
}

static int begin_replacing(struct store *store, const char *areas, struct ecg_error *error)
{
	int r = sql_begin(store, error);

	return r < 0 ? r : sql_run(store, error, "DELETE FROM state WHERE area LIKE ?", "s", areas);
}

int store_save_settings(struct store *store, const struct ecg_settings *settings,
			const struct ecg_settings *configured, struct ecg_error *error)
{
	struct saver saver = {store, SETTINGS_AREA, error};
	char text[ECG_SETTING_TEXT_SIZE];

	int r = begin_replacing(store, SETTINGS_AREA, error);
	for (const struct ecg_setting *s = ecg_settings_table; r >= 0 && s->name; s++)
		if (ecg_setting_differs(s, settings, configured))
			r = save_value(&saver, s->name, ecg_setting_format(s, settings, text));
	return sql_end(store, r, error);
}

int store_save_examination(struct store *store, struct json_object *fields, struct ecg_error *error)
{
	char area[AREA_SIZE];
	struct saver saver = {store, patient_area(area), error};
	const char *text = fields ? json_object_to_json_string(fields) : "";

	if (!text)
		return ecg_fail_memory(error);
	int r = begin_replacing(store, PATIENT_AREAS, error);
	if (r >= 0 && fields)
		r = save_value(&saver, EXAMINATION_KEY, text);
	return sql_end(store, r, error);
}

int store_forget_earlier_patient(struct store *store, struct ecg_error *error)
{
	char area[AREA_SIZE];

	return sql_run(store, error, "DELETE FROM state WHERE area LIKE ? AND area != ?", "ss",
		       PATIENT_AREAS, patient_area(area));
}

static int query_area(struct store *store, const char *area, sqlite3_stmt **ret,
		      struct ecg_error *error)
{
	return sql_prepare(store, ret, error, "SELECT key, value FROM state WHERE area = ?", "s",
			   area);
}

int store_load_settings(struct store *store, struct ecg_settings *settings, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;

	int r = query_area(store, SETTINGS_AREA, &query, error);
	// What a later version saved and this one cannot read stays as configured.
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		const struct ecg_setting *setting = ecg_setting_find(sql_text(query, 0));

		if (setting)
			ecg_setting_parse(setting, sql_text(query, 1), settings, NULL);
	}
	return r;
}

int store_load_examination(struct store *store, struct json_object **ret, struct ecg_error *error)
{
	SCOPED_JSON *fields = json_object_new_object();
	SCOPED_QUERY *query = NULL;
	char area[AREA_SIZE];
	char key[64];

	int r = fields ? query_area(store, patient_area(area), &query, error)
		       : ecg_fail_memory(error);
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		if (strcmp(sql_text(query, 0), EXAMINATION_KEY) == 0) {
			SCOPED_JSON *saved = json_tokener_parse(sql_text(query, 1));

			if (!json_object_is_type(saved, json_type_object))
				break;
			*ret = TAKE_PTR(saved);
			return 0;
		}
		// Version 0.1, which this one may replace within a boot, has a row for each field.
		snprintf(key, sizeof(key), ECG_PATIENT_PREFIX "%s", sql_text(query, 0));
		if (field_set(fields, key, sql_text(query, 1)) < 0)
			return ecg_fail_memory(error);
	}
	if (r >= 0)
		*ret = TAKE_PTR(fields);
	return r;
}
