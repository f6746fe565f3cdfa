// SPDX-License-Identifier: MIT
// The settings and the current patient, kept for the next run.
#include <systemd/sd-id128.h>

#include "daemon/records/store/sql.h"
#include "model/record-fields.h"

#define SETTINGS_AREA "settings"
#define PATIENT_AREAS "patient %"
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

int store_save_patient(struct store *store, const struct ecg_patient *patient,
		       struct ecg_error *error)
{
	char area[AREA_SIZE];
	struct saver saver = {store, patient_area(area), error};

	int r = begin_replacing(store, PATIENT_AREAS, error);
	if (r >= 0)
		r = ecg_patient_each_field(patient, "", save_value, &saver);
	return sql_end(store, r, error);
}

int store_forget_earlier_patient(struct store *store, struct ecg_error *error)
{
	char area[AREA_SIZE];

	return sql_run(store, error, "DELETE FROM state WHERE area LIKE ? AND area != ?", "ss",
		       PATIENT_AREAS, patient_area(area));
}

int store_load_state(struct store *store, struct ecg_settings *settings,
		     struct ecg_patient *patient, struct ecg_error *error)
{
	SCOPED_QUERY *query = NULL;
	char area[AREA_SIZE];

	int r = sql_prepare(store, &query, error,
			    "SELECT area = ?1, key, value FROM state WHERE area IN (?1, ?2)", "ss",
			    SETTINGS_AREA, patient_area(area));
	// What a later version saved and this one cannot read stays as configured.
	while (r >= 0 && (r = sql_step(store, query, error)) > 0) {
		const char *key = sql_text(query, 1);
		const char *value = sql_text(query, 2);

		if (!sqlite3_column_int(query, 0))
			ecg_patient_set_field(patient, key, value, NULL);
		else if (ecg_setting_find(key))
			ecg_setting_parse(ecg_setting_find(key), value, settings, NULL);
	}
	return r;
}
