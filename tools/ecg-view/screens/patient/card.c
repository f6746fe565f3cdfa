// SPDX-License-Identifier: MIT
// The card's fields, between a patient and the text that is typed.
#include "base/text.h"
#include "ecg-view/screens/patient/form.h"
#include "model/record-fields.h"

#define AGE_KEY "age_years"

const struct card_field card_fields[N_FIELDS] = {
	{"id", "Patient ID", "", 0, 0.26},
	{"family_name", "Family name", "", 0, 0.40},
	{"given_name", "Given name", "", 0, 0.34},
	{"birth_date", "Date of birth, or age", "YYYY-MM-DD", 1, 0.26, true},
	{"sex", "Sex", "", 1, 0.40},
	{"height_cm", "Height, cm", "", 1, 0.17, true},
	{"weight_kg", "Weight, kg", "", 1, 0.17, true},
	{"diagnosis", "Diagnosis", "", 2, 0.40},
	{"referring_physician", "Referring physician", "", 2, 0.30},
	{"technician", "Technician", "", 2, 0.30},
};

static int fill_in(void *userdata, const char *key, const char *value)
{
	struct card *card = userdata;

	for (int i = 0; i < N_FIELDS; i++)
		if (!strcmp(key, card_fields[i].key) ||
		    (i == BIRTH_DATE && !card->values[i][0] && !strcmp(key, AGE_KEY)))
			ECG_TEXT_SET(card->values[i], value);
	return 0;
}

void card_from_patient(const struct ecg_patient *patient, struct card *ret)
{
	*ret = (struct card){0};
	ecg_patient_each_field(patient, "", fill_in, ret);
}

void card_clear_person(struct card *card)
{
	for (int i = FAMILY_NAME; i < TECHNICIAN; i++)
		card->values[i][0] = '\0';
}

bool card_has_person(const struct card *card)
{
	return *card->values[FAMILY_NAME] || *card->values[GIVEN_NAME] || *card->values[BIRTH_DATE];
}

bool card_names_somebody(const struct card *card)
{
	return *card->values[ID] || *card->values[FAMILY_NAME] || *card->values[GIVEN_NAME];
}

// A plain number too small for a year, in place of the date, is the age.
static const char *key_of(const struct card *card, int field)
{
	double number;

	if (field == BIRTH_DATE && ecg_text_to_number(card->values[field], &number) == 0 &&
	    number < 1000)
		return AGE_KEY;
	return card_fields[field].key;
}

int card_check(const struct card *card, const struct ecg_record_info *info, struct ecg_caption *why)
{
	struct ecg_record_info changed = *info;
	struct ecg_error error;
	char key[48];

	*why = (struct ecg_caption){""};
	for (int i = 0; i < N_FIELDS; i++) {
		snprintf(key, sizeof(key), ECG_PATIENT_PREFIX "%s", key_of(card, i));
		if (ecg_record_enter_field(&changed, key, card->values[i], &error) < 0) {
			ecg_caption_add(why, "", "%s%s", card_fields[i].label,
					error.message + strlen(key_of(card, i)));
			return i;
		}
	}
	return -1;
}

struct ecg_fields *card_to_fields(const struct card *card, const char *prefix)
{
	CLEANUP(ecg_fields_freep) struct ecg_fields *fields = ecg_fields_new();
	const char *other =
		strcmp(key_of(card, BIRTH_DATE), AGE_KEY) ? AGE_KEY : card_fields[BIRTH_DATE].key;
	int r = fields ? 0 : -ENOMEM;
	char key[48];

	// The last turn clears whichever of date and age was not given.
	for (int i = 0; i <= N_FIELDS && r >= 0; i++) {
		snprintf(key, sizeof(key), "%s%s", prefix, i < N_FIELDS ? key_of(card, i) : other);
		r = ecg_fields_set(fields, key, i < N_FIELDS ? card->values[i] : "");
	}
	return r < 0 ? NULL : TAKE_PTR(fields);
}
