// SPDX-License-Identifier: MIT
#include "daemon/examination/amendment.h"

#include "base/text.h"
#include "daemon/examination/card.h"
#include "daemon/records/archive.h"

#define OVERRULE "overrule"

static int add_unless_given(void *changes, const char *key, const char *value)
{
	return json_object_object_get_ex(changes, key, NULL) ? 0
							     : field_change(changes, key, value);
}

// What was entered for another person does not hold for this one.
static int clear_unless_given(void *changes, const char *key, UNUSED const char *value)
{
	return strcmp(key, "patient.technician") == 0 ? 0 : add_unless_given(changes, key, "");
}

static int reconcile(struct store *store, int64_t id, struct json_object *changes,
		     struct ecg_error *error)
{
	struct card given = {0}, amended = {0};
	SCOPED_JSON *fields = NULL;

	int r = store_get_fields(store, id, RECORD_PUBLISHED, &fields, error);
	if (r < 0)
		return r;
	card_from_fields(changes, &given);
	if (!given.patient.id[0] || strcmp(given.patient.id, field_get(fields, "patient.id")) == 0)
		return 0;
	card_from_fields(fields, &amended);
	card_from_fields(changes, &amended);

	int recalled = card_reconcile(store, &given, error);
	if (recalled < 0)
		return recalled;
	r = card_reconcile(store, &amended, error);
	if (!recalled || (r < 0 && r != -EEXIST))
		return MIN(r, 0);

	if (ecg_patient_each_field(&given.patient, ECG_PATIENT_PREFIX, add_unless_given, changes) <
		    0 ||
	    (r == -EEXIST && ecg_patient_each_field(&amended.patient, ECG_PATIENT_PREFIX,
						    clear_unless_given, changes) < 0))
		return ecg_fail_memory(error);
	return 0;
}

int amendment_apply(struct store *store, int64_t id, struct json_object *changes,
		    struct ecg_error *error)
{
	bool overrule = ecg_text_to_bool(field_get(changes, OVERRULE)) > 0;
	SCOPED_JSON *all = NULL;

	if (json_object_deep_copy(changes, &all, NULL) < 0)
		return ecg_fail_memory(error);
	json_object_object_del(all, OVERRULE);

	int r = overrule ? 0 : reconcile(store, id, all, error);
	return r < 0 ? r : archive_amend(store, id, all, error);
}
