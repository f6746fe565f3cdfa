// SPDX-License-Identifier: MIT
// The patient's card as it is being typed.
#pragma once

#include "ecg-view/core/app.h"

enum {
	ID,
	FAMILY_NAME,
	GIVEN_NAME,
	BIRTH_DATE,
	SEX,
	HEIGHT,
	WEIGHT,
	DIAGNOSIS,
	PHYSICIAN,
	TECHNICIAN,
	N_FIELDS
};

#define VALUE_SIZE sizeof(((struct ecg_patient *)0)->family_name)

struct card {
	char values[N_FIELDS][VALUE_SIZE];
};

struct card_field {
	const char *key, *label, *hint;
	int row;
	double share; // of the row's width
	bool numeric;
};

extern const struct card_field card_fields[N_FIELDS];

struct form {
	uint64_t record_id;		// 0 for the patient on the cart
	struct ecg_record_info subject; // that record, or the live signal, as the form found it
	struct card card;
	struct card owned; // as it was when its ID was overtyped, or that ID alone
	bool fresh;	   // the operator said that this is a new patient
	bool naming;	   // the card names the records of the subject's examination

	int active;
	uint32_t recalled; // fields from the archive, which typing replaces
	char looked_up[VALUE_SIZE];
	bool touched, sent, busy;
	struct ecg_caption complaint;

	struct ecg_caption question; // of the popup
};

static inline struct form *form_of(const struct app *app)
{
	return screen_state(app, SCREEN_PATIENT);
}

// In card.c.
void card_from_patient(const struct ecg_patient *patient, struct card *ret);
// Leaves the ID and the technician, who are not of the person.
void card_clear_person(struct card *card);
bool card_has_person(const struct card *card);
bool card_names_somebody(const struct card *card);
// Returns the first field that cannot be right in such a record and says why, or returns -1.
int card_check(const struct card *card, const struct ecg_record_info *info,
	       struct ecg_caption *why);
// With every key, so that an amendment clears what is empty. NULL if there is no memory.
struct ecg_fields *card_to_fields(const struct card *card, const char *prefix);

// In patient.c.
void form_activate(struct app *app, int field);
// Whether saving would end the examination and begin another's.
bool form_is_new_patient(const struct form *form);

// In save.c. A known ID fills a card that is otherwise empty.
void form_recall(struct app *app);
// A ui_action.
void form_save(struct app *app, int unused);
