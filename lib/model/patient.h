// SPDX-License-Identifier: MIT
// Who was recorded. Every field may be unknown, which is all zeros.
#pragma once

#include "base/error.h"

enum ecg_sex { ECG_SEX_UNKNOWN, ECG_SEX_MALE, ECG_SEX_FEMALE, ECG_SEX_OTHER };
extern const char *const ecg_sex_names[];

struct ecg_date {
	int year, month, day; // year 0: unknown
};

#define ECG_MAX_LIFE_YEARS 130

// Text is UTF-8.
struct ecg_patient {
	char id[128];
	char family_name[256]; // or the whole name, where it is not split
	char given_name[256];
	struct ecg_date birth_date;
	double age_years; // for files that give an age and no birth date; 0: unknown
	enum ecg_sex sex;
	double height_cm;
	double weight_kg;
	char diagnosis[256]; // the reason for the ECG
	char referring_physician[128];
	char technician[128];
};

bool ecg_date_is_valid(struct ecg_date date);

// Age on that day, from the birth date where both are known, else age_years, else NaN.
double ecg_patient_age(const struct ecg_patient *patient, struct ecg_date on);

// Refuses a birth after `today`, or too long before it. Anything passes if a date is unknown.
int ecg_birth_check(struct ecg_date born, struct ecg_date today, struct ecg_error *error);
