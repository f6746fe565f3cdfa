// SPDX-License-Identifier: MIT
#include "verify/measures/beat-ruler.h"

#define IDEAL_HZ 4000
// The baseline is read this long before QRS onset, after the end of every test ECG's P wave.
#define BASELINE_FROM_S 0.024
#define BASELINE_TO_S 0.01

bool ecg_check_reference(struct ecg_check *check, const struct ecg_stimulus *stimulus,
			 struct ecg_reference *ret)
{
	CLEANUP(ecg_generator_done) struct ecg_generator generator = {0};

	if (!ecg_check_ok(check, ecg_generator_init(&generator, stimulus, &check->error)))
		return false;
	*ret = *ecg_test_signal_reference(generator.ecg);
	return true;
}

bool ecg_known_beat_find(struct ecg_check *check, const struct ecg_trial *trial,
			 struct ecg_known_beat *ret)
{
	CLEANUP(ecg_generator_done) struct ecg_generator generator = {0};
	CLEANUP(ecg_record_freep) struct ecg_record *ideal = NULL;
	const double *figures = ret->reference.figures;

	if (!ecg_check_ok(check,
			  ecg_generator_init(&generator, &check->request.stimulus, &check->error)))
		return false;
	ret->reference = *ecg_test_signal_reference(generator.ecg);

	double rr_s = figures[ECG_FIGURE_RR] / 1000;

	if (!ecg_check_ok(check, ecg_test_signal_record(generator.ecg, IDEAL_HZ, 2 * rr_s, &ideal,
							&check->error)))
		return false;

	// The ideal signal tells how long after QRS onset a cycle's moment comes.
	struct ecg_cycles exact;

	ecg_cycles_find((struct ecg_lane){ideal, 0}, 1, 0, &exact);

	double late_s =
		exact.n > 0 ? remainder(exact.times_s[0] - ret->reference.first_qrs_s, rr_s) : NAN;

	ecg_cycles_find((struct ecg_lane){trial->unfiltered, 0}, 1,
			ret->reference.leads[0].peak_to_peak_uv / 2, &ret->cycles);
	for (unsigned i = 0; i < ret->cycles.n; i++)
		ret->cycles.times_s[i] -= late_s;
	ecg_cycles_keep(&ret->cycles, trial->unfiltered, figures[ECG_FIGURE_PR] / 1000,
			figures[ECG_FIGURE_QT] / 1000);
	return true;
}

struct ecg_levels ecg_known_beat_levels(const struct ecg_known_beat *beat, struct ecg_lane lane,
					double from_ms, double to_ms)
{
	double zero_uv =
		ecg_cycles_levels(&beat->cycles, lane, -BASELINE_FROM_S, -BASELINE_TO_S).mean;
	struct ecg_levels levels =
		ecg_cycles_levels(&beat->cycles, lane, from_ms / 1000, to_ms / 1000);

	return (struct ecg_levels){levels.low - zero_uv, levels.high - zero_uv,
				   levels.mean - zero_uv, levels.slope};
}

double ecg_known_beat_size_uv(const struct ecg_known_beat *beat, struct ecg_lane lane)
{
	struct ecg_levels levels =
		ecg_known_beat_levels(beat, lane, 0, beat->reference.figures[ECG_FIGURE_QT]);

	return levels.high - levels.low;
}

const struct ecg_reference_lead *ecg_reference_lead(const struct ecg_reference *reference,
						    enum ecg_lead_id id)
{
	if (id >= ECG_LEAD_NEHB_D && id <= ECG_LEAD_NEHB_J)
		id = ECG_LEAD_I + (id - ECG_LEAD_NEHB_D);
	for (unsigned i = 0; i < reference->n_leads; i++)
		if (reference->leads[i].id == id && reference->leads[i].peak_to_peak_uv > 1)
			return &reference->leads[i];
	return NULL;
}
