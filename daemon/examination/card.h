// SPDX-License-Identifier: MIT
// What is entered for an examination, and when two entries are of one person.
#pragma once

#include "daemon/records/store/store.h"
#include "model/record-fields.h"

// All zeros is an unknown patient without an order.
struct card {
	struct ecg_patient patient;
	char accession_number[sizeof(((struct ecg_record_info *)0)->accession_number)];
	char study_uid[ECG_UID_SIZE]; // only if the order gives one
	bool temporary_id;
};

// The keys are those of SetPatient: a patient's, "accession_number" and "study_uid".
int card_set_field(struct card *card, const char *key, const char *value, struct ecg_error *error);
int card_each_field(const struct card *card, ecg_field_fn *function, void *userdata);

// To and from the fields of a record. Each sets what is known, and leaves the rest as it is.
int card_to_fields(const struct card *card, struct json_object *fields);
void card_from_fields(struct json_object *fields, struct card *card);

bool card_is_empty(const struct card *card);
// Whether it has an ID or a name.
bool card_names_somebody(const struct card *card);
// Whether `next` only adds to `card` or corrects its details. If in doubt, it does not.
bool card_continues(const struct card *card, const struct card *next);

// The rest run on the worker thread, and their errors name the patient.

// The ID, names, birth date and sex that the newest record of this ID has. Returns 1, or 0 if
// there is none.
int card_recall(struct store *store, const char *id, struct card *ret, struct ecg_error *error);
// Fails with -EEXIST if the ID is stored as somebody else's. A card with a known ID and no name
// gets what card_recall() gives, and then the result is 1.
int card_reconcile(struct store *store, struct card *card, struct ecg_error *error);
