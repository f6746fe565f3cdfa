// SPDX-License-Identifier: MIT
#include "verify/check.h"
#include "verify/measures/measures.h"

// An edge that has been through the anti-alias filter lasts this long on either side.
#define EDGE_S 0.01
#define DECAY_STEPS 50
#define DECAY_NOISE_UV 5 // a smaller rise is noise, not a decay that turns back
#define UPSET_UV 20000	 // far beyond the signal that rides on it
#define WINDOW_S 0.1	 // a whole cycle of that signal

// Half the distance from the falling curve to the rising one, which leaves out the zero line.
static double decay_uv(const struct ecg_cycles *cycles, struct ecg_lane lane, double half_s,
		       double time_s)
{
	return (ecg_cycles_levels(cycles, lane, time_s - EDGE_S, time_s + EDGE_S).mean -
		ecg_cycles_levels(cycles, lane, time_s - half_s - EDGE_S, time_s - half_s + EDGE_S)
			.mean) /
	       2;
}

void ecg_measure_time_constant(struct ecg_check *check)
{
	double half_s = 0.5 / check->request.stimulus.hz, step_s = half_s / (DECAY_STEPS + 1);
	bool drift = check->request.settings.highpass == ECG_HIGHPASS_DRIFT;
	struct ecg_cycles cycles;

	ecg_check_cycles(check, check->trial, half_s, half_s, &cycles);
	FOR_DRIVEN_LEADS(check, lead) {
		double uv[DECAY_STEPS], sign = copysign(1, ecg_check_gain(check, lead)),
					rise_uv = 0;
		unsigned last =
			1; // where it has fallen to 0.37, or else the end of the half period

		for (unsigned i = 0; i < DECAY_STEPS; i++) {
			uv[i] = sign * decay_uv(&cycles, ecg_check_lane(check, lead), half_s,
						(i + 1) * step_s);
			if (i > 0)
				rise_uv = ecg_further(rise_uv,
						      uv[i] < uv[i - 1] ? 0 : uv[i] - uv[i - 1]);
			if (i > 0 && uv[i] > uv[0] / M_E)
				last = i;
		}

		double time_constant_s = last * step_s / log(uv[0] / uv[last]);

		ecg_check_report_lead(check, "time constant", lead, time_constant_s);
		ecg_check_report(check, "greatest rise in the decay",
				 ecg_check_lead_name(check, lead), rise_uv,
				 AT_MOST(DECAY_NOISE_UV, "µV"));

		enum ecg_curve_kind kind = drift ? ECG_CURVE_DRIFT : ECG_CURVE_STEP;

		for (unsigned i = 0; lead == ecg_check_best_lead(check) && i < DECAY_STEPS; i++)
			ecg_check_plot(check, kind, (i + 1) * step_s,
				       100 * uv[i] / uv[0] * exp(-step_s / time_constant_s));
	}
}

void ecg_measure_overshoot(struct ecg_check *check)
{
	double half_s = 0.5 / check->request.stimulus.hz;
	struct ecg_cycles cycles;

	ecg_check_cycles(check, check->trial, half_s, half_s, &cycles);
	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_lane lane = ecg_check_lane(check, lead);
		struct ecg_levels all = ecg_ruler_levels(lane, 0, 4 * half_s);
		double size_uv =
			fabs(ecg_cycles_levels(&cycles, lane, 0.3 * half_s, 0.7 * half_s).mean -
			     ecg_cycles_levels(&cycles, lane, -0.7 * half_s, -0.3 * half_s).mean);

		// GOST 4.15 shares the excess between the two edges.
		ecg_check_report_lead(check, "overshoot", lead,
				      ecg_percent(all.high - all.low, size_uv) / 2);
	}
}

void ecg_measure_hysteresis(struct ecg_check *check)
{
	double half_s = 0.5 / check->request.stimulus.hz;
	struct ecg_cycles cycles;

	ecg_check_cycles(check, check->trial, half_s, half_s, &cycles);
	FOR_DRIVEN_LEADS(check, lead)
		ecg_check_report_lead(
			check, "between the lines of return", lead,
			2 * decay_uv(&cycles, ecg_check_lane(check, lead), half_s, 0.9 * half_s));
}

void ecg_measure_impulse(struct ecg_check *check)
{
	double end_s = check->request.stimulus.width_ms / 1000 + EDGE_S;
	struct ecg_cycles cycles;

	ecg_check_cycles(check, check->trial, 0.2, 2, &cycles);
	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_lane lane = ecg_check_lane(check, lead);
		const char *name = ecg_check_lead_name(check, lead);
		double zero_uv = ecg_cycles_levels(&cycles, lane, -0.2, -0.1).mean;
		struct ecg_levels before = ecg_cycles_levels(&cycles, lane, -0.2, -EDGE_S);
		struct ecg_levels after = ecg_cycles_levels(&cycles, lane, end_s, 2);
		double furthest_uv =
			ecg_further(ecg_further(before.low - zero_uv, before.high - zero_uv),
				    ecg_further(after.low - zero_uv, after.high - zero_uv));

		ecg_check_report(check, "offset outside the pulse", name, furthest_uv,
				 WITHIN(100, "µV"));
		ecg_check_report(check, "slope after the pulse", name,
				 ecg_cycles_levels(&cycles, lane, end_s, end_s + 0.2).slope / 1000,
				 WITHIN(0.3, "mV/s"));
	}
}

// When the lead is back for good, with any signal at its size; NaN if never.
static double recovered_s(const struct ecg_check *check, unsigned lead, double from_s)
{
	const struct ecg_stimulus *stimulus = &check->request.stimulus;
	struct ecg_lane lane = ecg_check_lane(check, lead);
	double size_uv = fabs(1000 * stimulus->mv * ecg_check_gain(check, lead));
	double last_s = ecg_record_duration_s(lane.record) - 2 * WINDOW_S, found_s = NAN;

	for (unsigned i = 0; last_s - i * WINDOW_S / 4 >= from_s; i++) {
		double time_s = last_s - i * WINDOW_S / 4;
		struct ecg_levels levels = ecg_ruler_levels(lane, time_s, time_s + WINDOW_S);
		double furthest_uv = ecg_further(levels.low, levels.high);

		if (!(fabs(furthest_uv) <= check->row->parameter + size_uv / 2) ||
		    levels.high - levels.low < size_uv / 2)
			return found_s;
		found_s = time_s;
	}
	return isnan(found_s) ? NAN : from_s;
}

// The recording shows when the upset came, so an operator need not be punctual.
static double upset_s(const struct ecg_record *record)
{
	for (size_t frame = 1; frame < record->n_frames; frame++)
		for (unsigned lead = 0; lead < record->info.n_leads; lead++)
			if (!(fabsf(ecg_record_uv(record, frame, lead) -
				    ecg_record_uv(record, 0, lead)) < UPSET_UV))
				return (double)frame / record->info.rate_hz;
	return NAN;
}

void ecg_measure_recovery(struct ecg_check *check)
{
	double end_s = upset_s(check->trial->unfiltered) + check->request.stimulus.upset.seconds;

	FOR_SHOWN_LEADS(check, lead)
		ecg_check_report_lead(check, "time to recover", lead,
				      recovered_s(check, lead, end_s) - end_s);
}

void ecg_measure_lead_switch(struct ecg_check *check)
{
	check->request.leads_before = ECG_LEADS_FRANK;
	check->trial = ecg_check_trial(check, &check->request);
	if (!check->trial)
		return;
	FOR_SHOWN_LEADS(check, lead)
		ecg_check_report_lead(check, "time to recover", lead, recovered_s(check, lead, 0));
}

// The flags that every sample of the lead has.
static uint8_t lasting_flags(const struct ecg_record *record, unsigned lead)
{
	uint8_t flags = UINT8_MAX;

	for (size_t frame = 0; frame < record->n_frames; frame++)
		flags &= record->flags[frame * record->info.n_leads + lead];
	return flags;
}

void ecg_measure_overload(struct ecg_check *check)
{
	const struct ecg_stimulus *stimulus = &check->request.stimulus;
	unsigned n_silent = 0;

	FOR_DRIVEN_LEADS(check, lead) {
		double uv = ecg_ruler_sine(ecg_check_lane(check, lead), stimulus->hz, 0, INFINITY)
				    .size_uv;
		// So large an offset also trips the lead-off comparators of a real chip.
		bool shown = lasting_flags(check->trial->filtered, lead) &
			     (ECG_SAMPLE_OVERLOAD | ECG_SAMPLE_LEAD_OFF);

		n_silent +=
			!shown && !(uv > fabs(500 * stimulus->mv * ecg_check_gain(check, lead)));
	}
	ecg_check_report(check, "leads that shrink unannounced", NULL, n_silent, check->row->limit);
}

void ecg_measure_lead_off(struct ecg_check *check)
{
	const struct ecg_record *record = check->trial->filtered;
	struct ecg_stimulus on_open_wire = {.wires = check->request.stimulus.open};
	unsigned n_wrong = 0;

	FOR_SHOWN_LEADS(check, lead)
		if (ecg_stimulus_gain(&on_open_wire, record->info.leads[lead].id) != 0)
			n_wrong += !(lasting_flags(record, lead) & ECG_SAMPLE_LEAD_OFF);
		else if (on_open_wire.wires != WIRE(R)) // III is made of two channels that need R
			n_wrong += isnan(ecg_ruler_levels(ecg_check_lane(check, lead), 0, INFINITY)
						 .mean) != 0;
	ecg_check_report(check, "leads marked wrongly", NULL, n_wrong, check->row->limit);
}
