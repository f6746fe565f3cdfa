// SPDX-License-Identifier: MIT
#include "analysis/studies/study.h"

#include <math.h>

#include "base/text.h"

static const struct {
	const char *name, *title;
	ecg_study_fn *run;
} studies[] = {
	{"hrv", "Heart-rate variability", ecg_study_hrv},
	{"late-potentials", "Ventricular late potentials", ecg_study_late_potentials},
	{"respiration", "Respiration", ecg_study_respiration},
	{"exercise", "Exercise test", ecg_study_exercise},
	{"qt", "QT dispersion", ecg_study_qt},
};

int ecg_study_find(const char *name, struct ecg_error *error)
{
	const char *names[ARRAY_SIZE(studies) + 1] = {0};

	for (size_t i = 0; i < ARRAY_SIZE(studies); i++)
		names[i] = studies[i].name;
	return ecg_text_choose(names, name, error);
}

// Every study then sees a record that begins where it is to begin.
static int cut(const struct ecg_record *record, struct ecg_study_options *options,
	       struct ecg_record **ret, struct ecg_error *error)
{
	double duration_s = ecg_record_duration_s(record);
	double start_s = options->resting.has_start ? options->resting.start_s : 0;
	double seconds = options->seconds > 0 ? fmin(options->seconds, duration_s) : duration_s;

	if (!(start_s >= 0 && start_s < duration_s))
		return ecg_fail(error, -EINVAL, "the start, %g s, is outside the record's %g s",
				start_s, duration_s);
	*ret = ecg_record_slice(record, (size_t)llround(start_s * record->info.rate_hz),
				(size_t)llround(seconds * record->info.rate_hz));
	options->resting.start_s = 0;
	return *ret ? 0 : ecg_fail_memory(error);
}

int ecg_study_run(const char *name, const struct ecg_record *record,
		  const struct ecg_study_options *options, struct ecg_study **ret,
		  struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *part = NULL;
	CLEANUP(ecg_study_freep) struct ecg_study *study = NULL;
	struct ecg_study_options own = options ? *options : (struct ecg_study_options){0};

	int index = ecg_study_find(name, error);
	if (index < 0)
		return index;
	study = ecg_study_new(studies[index].name, studies[index].title);
	if (!study)
		return ecg_fail_memory(error);

	int r = own.resting.has_start || own.seconds > 0 ? cut(record, &own, &part, error) : 0;
	if (r >= 0)
		r = studies[index].run(part ?: record, &own, study, error);
	if (study->failed)
		return ecg_fail_memory(error);
	if (r < 0)
		return r;
	if (part)
		ECG_STUDY_ADD(
			study, NOTE,
			.text = ecg_study_text(
				study,
				"Of %.0f s of the record, from %g s on; times count from there.",
				ecg_record_duration_s(part), options->resting.start_s));
	*ret = TAKE_PTR(study);
	return 0;
}
