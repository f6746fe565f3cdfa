// SPDX-License-Identifier: MIT
#include "daemon/examination/card.h"

#include <math.h>
#include <unicase.h>

#include "base/clock.h"
#include "base/text.h"

#define ACCESSION_NUMBER "accession_number"
#define STUDY_UID "study_uid"
// An age is given in whole years, and often a birthday behind.
#define MAX_AGE_ERROR_YEARS 2

static void to_info(const struct card *card, struct ecg_record_info *ret)
{
	*ret = (struct ecg_record_info){.patient = card->patient,
					.temporary_id = card->temporary_id};
	ECG_TEXT_SET(ret->accession_number, card->accession_number);
	ECG_TEXT_SET(ret->study_uid, card->study_uid);
}

static void from_info(const struct ecg_record_info *info, struct card *ret)
{
	*ret = (struct card){.patient = info->patient, .temporary_id = info->temporary_id};
	ECG_TEXT_SET(ret->accession_number, info->accession_number);
	ECG_TEXT_SET(ret->study_uid, info->study_uid);
}

int card_set_field(struct card *card, const char *key, const char *value, struct ecg_error *error)
{
	struct ecg_record_info info;

	if (strcmp(key, ACCESSION_NUMBER) != 0 && strcmp(key, STUDY_UID) != 0)
		return ecg_patient_set_field(&card->patient, key, value, error);
	to_info(card, &info);
	int r = ecg_record_enter_field(&info, key, value, error);
	if (r >= 0)
		from_info(&info, card);
	return r;
}

static int each_order_field(const struct card *card, ecg_field_fn *function, void *userdata)
{
	int r = card->accession_number[0]
			? function(userdata, ACCESSION_NUMBER, card->accession_number)
			: 0;

	return r >= 0 && card->study_uid[0] ? function(userdata, STUDY_UID, card->study_uid) : r;
}

int card_each_field(const struct card *card, ecg_field_fn *function, void *userdata)
{
	int r = ecg_patient_each_field(&card->patient, "", function, userdata);

	return r < 0 ? r : each_order_field(card, function, userdata);
}

int card_to_fields(const struct card *card, struct json_object *fields)
{
	int r = ecg_patient_each_field(&card->patient, ECG_PATIENT_PREFIX, field_set, fields);

	if (r >= 0 && card->temporary_id)
		r = field_set(fields, "temporary_id", "true");
	return r < 0 ? r : each_order_field(card, field_set, fields);
}

void card_from_fields(struct json_object *fields, struct card *card)
{
	struct ecg_record_info info;

	to_info(card, &info);
	json_object_object_foreach(fields, key, value)
	{
		ecg_record_set_field(&info, key, json_object_get_string(value) ?: "", NULL);
	}
	from_info(&info, card);
}

static int stop(UNUSED void *userdata, UNUSED const char *key, UNUSED const char *value)
{
	return -ECANCELED;
}

bool card_is_empty(const struct card *card)
{
	return card_each_field(card, stop, NULL) >= 0;
}

static bool has_name(const struct ecg_patient *patient)
{
	return patient->family_name[0] || patient->given_name[0];
}

bool card_names_somebody(const struct card *card)
{
	return card->patient.id[0] || has_name(&card->patient);
}

// In any letter case, and however the accents are encoded.
static bool same_name(const char *a, const char *b)
{
	int order;

	return u8_casecmp((const uint8_t *)a, strlen(a), (const uint8_t *)b, strlen(b), NULL,
			  UNINORM_NFC, &order) == 0 &&
	       order == 0;
}

// The first thing that both know and disagree on, or NULL.
static const char *contradiction(const struct ecg_patient *a, const struct ecg_patient *b)
{
	if (a->family_name[0] && b->family_name[0] && !same_name(a->family_name, b->family_name))
		return "family name";
	if (a->given_name[0] && b->given_name[0] && !same_name(a->given_name, b->given_name))
		return "given name";
	if (a->birth_date.year && b->birth_date.year &&
	    memcmp(&a->birth_date, &b->birth_date, sizeof(a->birth_date)) != 0)
		return "date of birth";
	return a->sex && b->sex && a->sex != b->sex ? "sex" : NULL;
}

static bool both_differ(const char *a, const char *b)
{
	return *a && *b && strcmp(a, b) != 0;
}

bool card_continues(const struct card *card, const struct card *next)
{
	const struct ecg_patient *a = &card->patient;
	const struct ecg_patient *b = &next->patient;

	if (strcmp(a->id, b->id) != 0 || contradiction(a, b) ||
	    both_differ(card->accession_number, next->accession_number) ||
	    both_differ(card->study_uid, next->study_uid))
		return false;
	if (a->id[0])
		return true;
	// With no ID to go by, the whole name must agree, and so must the age.
	return same_name(a->family_name, b->family_name) &&
	       same_name(a->given_name, b->given_name) &&
	       !(a->age_years > 0 && b->age_years > 0 && a->age_years != b->age_years);
}

// Height, weight and diagnosis are those of one visit, and would be stale at the next.
static void copy_identity(const struct ecg_patient *from, struct ecg_patient *to)
{
	ECG_TEXT_SET(to->id, from->id);
	ECG_TEXT_SET(to->family_name, from->family_name);
	ECG_TEXT_SET(to->given_name, from->given_name);
	if (from->birth_date.year)
		to->birth_date = from->birth_date;
	if (from->sex)
		to->sex = from->sex;
}

int card_recall(struct store *store, const char *id, struct card *ret, struct ecg_error *error)
{
	SCOPED_JSON *fields = NULL;
	struct card stored = {0};

	int r = *id ? store_find_patient(store, id, &fields, error) : 0;
	if (r <= 0)
		return r;
	card_from_fields(fields, &stored);
	*ret = (struct card){0};
	copy_identity(&stored.patient, &ret->patient);
	return 1;
}

static int describe(void *error, const char *key, const char *value)
{
	char *message = ((struct ecg_error *)error)->message;

	if (strcmp(key, "id") != 0)
		ecg_text_add(message, sizeof(struct ecg_error), ", ", "%s", value);
	return 0;
}

static bool has_other_age(const struct ecg_patient *known, const struct ecg_patient *entered)
{
	int64_t now_ns = ecg_now_ns(CLOCK_REALTIME);
	double age = ecg_patient_age(known, ecg_datetime_from_unix(now_ns).date);

	return entered->age_years > 0 && !ecg_clock_is_before_build(now_ns) &&
	       fabs(age - entered->age_years) > MAX_AGE_ERROR_YEARS;
}

int card_reconcile(struct store *store, struct card *card, struct ecg_error *error)
{
	struct card known;

	int r = card_recall(store, card->patient.id, &known, error);
	if (r <= 0)
		return r;

	const char *what = contradiction(&known.patient, &card->patient);
	if (!what && has_other_age(&known.patient, &card->patient))
		what = "age";
	if (what) {
		error->message[0] = '\0';
		ecg_patient_each_field(&known.patient, "", describe, error);
		return ecg_error_prefix(error, -EEXIST, "ID %s is stored with another %s",
					known.patient.id, what);
	}
	if (has_name(&card->patient))
		return 0;
	copy_identity(&known.patient, &card->patient);
	return 1;
}
