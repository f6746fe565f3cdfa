// SPDX-License-Identifier: MIT
#include "verify/measures/beat-ruler.h"
#include "verify/measures/measures.h"

#define BEFORE_PULSE_S 0.08 // 2 mm of paper
#define DRIFT_UV 1000

// The pulses that the instrument reported, with this much of the recording around them.
static void find_pulses(const struct ecg_check *check, double margin_s, struct ecg_cycles *ret)
{
	const struct ecg_record *record = check->trial->unfiltered;

	ret->n = 0;
	for (size_t i = 0; i < record->n_events && ret->n < ECG_MAX_CYCLES; i++)
		if (record->events[i].type == ECG_EVENT_PACE)
			ret->times_s[ret->n++] = (double)record->events[i].time_ns / NS_PER_S;
	ecg_cycles_keep(ret, record, margin_s, margin_s);
}

static void report_drift(struct ecg_check *check, unsigned lead)
{
	ecg_check_report(check, "shift of baseline", ecg_check_lead_name(check, lead),
			 ecg_ruler_drift_uv(ecg_check_lane(check, lead)), WITHIN(DRIFT_UV, "µV"));
}

// NULL ends the row.
static const struct ecg_trial *trial_unpaced(struct ecg_check *check)
{
	struct ecg_request request = check->request;

	request.stimulus.pace.mv = request.stimulus.pace.ms = 0;
	return ecg_check_trial(check, &request);
}

static struct ecg_sine cycle_about(struct ecg_lane lane, double hz, double time_s)
{
	return ecg_ruler_sine(lane, hz, time_s - 0.5 / hz, time_s + 0.5 / hz);
}

void ecg_measure_paced_sine(struct ecg_check *check)
{
	const struct ecg_trial *unpaced = trial_unpaced(check);
	double hz = check->request.stimulus.hz, after_s = check->row->parameter / 1000;
	struct ecg_cycles pulses;

	if (!unpaced)
		return;
	find_pulses(check, 0.2, &pulses);
	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_lane lane = ecg_check_lane(check, lead);
		double plain_uv =
			ecg_ruler_sine((struct ecg_lane){unpaced->filtered, lead}, hz, 0, 1)
				.size_uv;
		double change = pulses.n > 0 ? 0 : NAN, shift_uv = change;

		for (unsigned i = 0; i < pulses.n; i++) {
			struct ecg_sine before =
				cycle_about(lane, hz, pulses.times_s[i] - BEFORE_PULSE_S);
			struct ecg_sine after = cycle_about(lane, hz, pulses.times_s[i] + after_s);

			change = ecg_further(change, ecg_percent(after.size_uv, plain_uv));
			shift_uv =
				ecg_further(shift_uv, after.middle_uv - before.middle_uv +
							      (after.size_uv - before.size_uv) / 2);
		}
		ecg_check_report_lead(check, "change of size after a pulse", lead, change);
		ecg_check_report(check, "shift of the sine's top", ecg_check_lead_name(check, lead),
				 shift_uv, WITHIN(100, "µV"));
		report_drift(check, lead);
	}
}

// Gives the waves' onsets in `beat->cycles`, and returns their length in s; NaN ends the row.
static double find_waves(struct ecg_check *check, struct ecg_known_beat *beat)
{
	const double *figures = beat->reference.figures;
	double length_s = check->request.stimulus.width_ms / 1000;
	double late_s = length_s * 3 / 8; // three quarters of the way up a triangle

	if (!check->request.stimulus.ecg) {
		ecg_check_cycles(check, check->trial, length_s, length_s, &beat->cycles);
	} else if (ecg_known_beat_find(check, check->trial, beat)) {
		late_s = figures[ECG_FIGURE_PR] / 1000;
		length_s = late_s + figures[ECG_FIGURE_QRS] / 1000;
	} else {
		return NAN;
	}
	for (unsigned i = 0; i < beat->cycles.n; i++)
		beat->cycles.times_s[i] -= late_s;
	return length_s;
}

void ecg_measure_paced_wave(struct ecg_check *check)
{
	struct ecg_known_beat beat;
	struct ecg_cycles pulses;
	double length_s = find_waves(check, &beat);

	if (isnan(length_s))
		return;

	double size_uv = check->request.stimulus.ecg ? beat.reference.leads[0].peak_to_peak_uv
						     : 1000 * check->request.stimulus.mv;

	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_levels levels =
			ecg_cycles_levels(&beat.cycles, ecg_check_lane(check, lead), 0, length_s);

		ecg_check_report_lead(check, "error of size", lead,
				      ecg_percent(levels.high - levels.low,
						  size_uv * fabs(ecg_check_gain(check, lead))));
	}

	find_pulses(check, 0, &pulses);
	for (unsigned i = 0; i < beat.cycles.n; i++) {
		double onset_s = beat.cycles.times_s[i], distance_s = NAN;

		for (unsigned k = 0; k < pulses.n && pulses.times_s[k] < onset_s; k++)
			distance_s = onset_s - pulses.times_s[k];
		if (onset_s > 2 * ECG_PACE_AHEAD_S)
			ecg_check_report(check, "from pulse to wave", NULL, 1000 * distance_s,
					 BETWEEN(35, 45, "ms"));
	}
}

void ecg_measure_pulses(struct ecg_check *check)
{
	double every_s = 60 / check->request.stimulus.pace.per_minute;
	double due = floor(ecg_record_duration_s(check->trial->filtered) / every_s) - 1;
	struct ecg_cycles pulses;

	find_pulses(check, 0, &pulses);
	ecg_check_report(check, "pulses shown", NULL, pulses.n, AT_LEAST(due, ""));
	for (unsigned i = 1; i < pulses.n; i++)
		ecg_check_report(check, "between pulses", NULL,
				 1000 * (pulses.times_s[i] - pulses.times_s[i - 1]),
				 check->row->limit);
	FOR_DRIVEN_LEADS(check, lead)
		report_drift(check, lead);
}
