// SPDX-License-Identifier: MIT
#include "model/patient.h"

#include <math.h>

const char *const ecg_sex_names[] = {"unknown", "male", "female", "other", NULL};

bool ecg_date_is_valid(struct ecg_date date)
{
	static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
	bool leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);

	return date.year >= 1 && date.year <= 9999 && date.month >= 1 && date.month <= 12 &&
	       date.day >= 1 && date.day <= days[date.month - 1] + (leap && date.month == 2);
}

double ecg_patient_age(const struct ecg_patient *patient, struct ecg_date on)
{
	struct ecg_date born = patient->birth_date;

	if (ecg_date_is_valid(born) && ecg_date_is_valid(on)) {
		// Months of 31 days keep the order of dates, so the year turns on the birthday.
		int days = (on.month - born.month) * 31 + on.day - born.day;
		double age = on.year - born.year + days / (12.0 * 31);
		if (age >= 0)
			return age;
	}
	return patient->age_years > 0 ? patient->age_years : NAN;
}

int ecg_birth_check(struct ecg_date born, struct ecg_date today, struct ecg_error *error)
{
	if (!ecg_date_is_valid(born) || !ecg_date_is_valid(today))
		return 0;

	double age = ecg_patient_age(&(struct ecg_patient){.birth_date = born}, today);
	if (isnan(age))
		return ecg_fail(error, -EINVAL, "%04d-%02d-%02d is in the future", born.year,
				born.month, born.day);
	if (age > ECG_MAX_LIFE_YEARS)
		return ecg_fail(error, -EINVAL, "%04d-%02d-%02d is more than %d years ago",
				born.year, born.month, born.day, ECG_MAX_LIFE_YEARS);
	return 0;
}
