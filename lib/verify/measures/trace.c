// SPDX-License-Identifier: MIT
#include "verify/measures/beat-ruler.h"
#include "verify/measures/measures.h"

// A corner of the QRS complex is this wide on either side, and is not counted as ringing.
#define CORNER_MS 4
#define RINGING_MS 20
#define ST_FROM_MS 20
#define ST_TO_MS 80
#define JUDGED_BEATS 3 // the last ones, when a change of rate is over

typedef void lead_fn(struct ecg_check *check, const struct ecg_known_beat *beat, unsigned lead,
		     const struct ecg_reference_lead *known);

static void for_each_known_lead(struct ecg_check *check, lead_fn *measure)
{
	struct ecg_known_beat beat;

	if (!ecg_known_beat_find(check, check->trial, &beat))
		return;
	FOR_SHOWN_LEADS(check, lead) {
		const struct ecg_reference_lead *known = ecg_reference_lead(
			&beat.reference, check->trial->filtered->info.leads[lead].id);

		if (known)
			measure(check, &beat, lead, known);
	}
}

static void peaks(struct ecg_check *check, const struct ecg_known_beat *beat, unsigned lead,
		  const struct ecg_reference_lead *known)
{
	struct ecg_levels qrs = ecg_known_beat_levels(beat, ecg_check_lane(check, lead), 0,
						      beat->reference.figures[ECG_FIGURE_QRS]);
	double high_uv = known->figures[ECG_WAVE_R_UV];
	double low_uv = fmin(known->figures[ECG_WAVE_Q_UV], known->figures[ECG_WAVE_S_UV]);

	if (high_uv > 0)
		ecg_check_report_lead(check, "error of QRS peaks", lead,
				      ecg_percent(qrs.high, high_uv));
	if (low_uv < 0)
		ecg_check_report_lead(check, "error of QRS peaks", lead,
				      ecg_percent(qrs.low, low_uv));
}

void ecg_measure_peaks(struct ecg_check *check)
{
	for_each_known_lead(check, peaks);
}

static void beat_size(struct ecg_check *check, const struct ecg_known_beat *beat, unsigned lead,
		      const struct ecg_reference_lead *known)
{
	ecg_check_report_lead(check, "error of size", lead,
			      ecg_percent(ecg_known_beat_size_uv(beat, ecg_check_lane(check, lead)),
					  known->peak_to_peak_uv));
}

void ecg_measure_beat_size(struct ecg_check *check)
{
	for_each_known_lead(check, beat_size);
}

static void saddles(struct ecg_check *check, const struct ecg_known_beat *beat, unsigned lead,
		    const struct ecg_reference_lead *known)
{
	// Poly-Spectrum tables 7.1 and 7.4, for a signal of 2 mV; times from QRS onset.
	static const struct {
		const char *quantity;
		double from_ms, to_ms, uv, percent;
		bool is_peak;
	} points[] = {
		{"error of P's saddle", -115, -85, 196, 15},
		{"error of R's saddle", 47, 70, 716, 7},
		{"error of R′", 66, 82, 1068, 7, true},
	};
	double share = known->peak_to_peak_uv / 2000 * copysign(1, ecg_check_gain(check, lead));

	for (size_t i = 0; i < ARRAY_SIZE(points); i++) {
		struct ecg_levels levels = ecg_known_beat_levels(
			beat, ecg_check_lane(check, lead), points[i].from_ms, points[i].to_ms);
		double uv = points[i].is_peak == (share > 0) ? levels.high : levels.low;

		ecg_check_report(check, points[i].quantity, ecg_check_lead_name(check, lead),
				 ecg_percent(uv, share * points[i].uv),
				 WITHIN(points[i].percent, "%"));
	}
}

void ecg_measure_saddles(struct ecg_check *check)
{
	for_each_known_lead(check, saddles);
}

static void fidelity(struct ecg_check *check, const struct ecg_known_beat *beat, unsigned lead,
		     const struct ecg_reference_lead *known)
{
	struct ecg_lane lane = ecg_check_lane(check, lead);
	const char *name = ecg_check_lead_name(check, lead);
	double j_ms = beat->reference.figures[ECG_FIGURE_QRS],
	       st_uv = known->figures[ECG_WAVE_ST60_UV];
	struct ecg_levels st =
		ecg_known_beat_levels(beat, lane, j_ms + ST_FROM_MS, j_ms + ST_TO_MS);
	struct ecg_levels before = ecg_known_beat_levels(beat, lane, -RINGING_MS, -CORNER_MS);
	struct ecg_levels after =
		ecg_known_beat_levels(beat, lane, j_ms + CORNER_MS, j_ms + RINGING_MS);

	peaks(check, beat, lead, known);
	ecg_check_report(check, "error of ST", name, ecg_further(st.low - st_uv, st.high - st_uv),
			 WITHIN(25, "µV"));
	ecg_check_report(check, "ringing", name,
			 ecg_further(ecg_further(before.low, before.high),
				     ecg_further(after.low - st.mean, after.high - st.mean)),
			 WITHIN(25, "µV"));
	ecg_check_report(check, "slope of ST", name, st.slope / 1000, WITHIN(0.05, "mV/s"));
}

void ecg_measure_fidelity(struct ecg_check *check)
{
	for_each_known_lead(check, fidelity);
}

void ecg_measure_st_change(struct ecg_check *check)
{
	struct ecg_request plain = check->request;
	struct ecg_known_beat with, without;

	plain.settings = ecg_settings_default;

	const struct ecg_trial *reference = ecg_check_trial(check, &plain);

	if (!reference || !ecg_known_beat_find(check, check->trial, &with) ||
	    !ecg_known_beat_find(check, reference, &without))
		return;
	FOR_SHOWN_LEADS(check, lead) {
		double low_uv = INFINITY, high_uv = -INFINITY, uv = 0;

		for (unsigned ms = CORNER_MS; ms <= ST_TO_MS && !isnan(uv); ms++) {
			double at_ms = with.reference.figures[ECG_FIGURE_QRS] + ms;

			uv = ecg_known_beat_levels(&with, ecg_check_lane(check, lead), at_ms, at_ms)
				     .mean -
			     ecg_known_beat_levels(&without,
						   (struct ecg_lane){reference->filtered, lead},
						   at_ms, at_ms)
				     .mean;
			low_uv = fmin(low_uv, uv);
			high_uv = fmax(high_uv, uv);
		}
		ecg_check_report_lead(check, "change of ST", lead,
				      isnan(uv) ? NAN : high_uv - low_uv);
	}
}

void ecg_measure_heart_rate(struct ecg_check *check)
{
	const struct ecg_record *record = check->trial->unfiltered;
	struct ecg_reference reference;
	double rate_error = 0, rr_error_ms = 0;
	unsigned n_beats = 0;

	if (!ecg_check_reference(check, &check->request.stimulus, &reference))
		return;
	for (size_t i = record->n_events; i-- > 0 && n_beats < JUDGED_BEATS;) {
		const float *value = record->events[i].value;

		if (record->events[i].type != ECG_EVENT_BEAT)
			continue;
		if (n_beats++ == 0)
			rate_error = value[1] - reference.figures[ECG_FIGURE_HEART_RATE];
		rr_error_ms = ecg_further(rr_error_ms, value[0] - reference.figures[ECG_FIGURE_RR]);
	}
	if (n_beats < JUDGED_BEATS)
		rate_error = rr_error_ms = NAN;
	ecg_check_report(check, "error of rate", NULL, rate_error, check->row->limit);
	if (check->row->parameter > 0)
		ecg_check_report(check, "error of RR", NULL, rr_error_ms,
				 WITHIN(check->row->parameter, "ms"));
}

void ecg_measure_r_wave(struct ecg_check *check)
{
	const struct ecg_record *record = check->trial->unfiltered;
	struct ecg_known_beat beat;
	unsigned n_wrong = 0;

	if (!ecg_known_beat_find(check, check->trial, &beat))
		return;
	for (unsigned i = 0; i < beat.cycles.n; i++) {
		unsigned n = 0;

		for (size_t k = 0; k < record->n_events; k++) {
			double ms = (double)record->events[k].time_ns / NS_PER_MS -
				    1000 * beat.cycles.times_s[i];

			n += record->events[k].type == ECG_EVENT_R_WAVE && ms >= 0 &&
			     ms <= beat.reference.figures[ECG_FIGURE_QRS];
		}
		n_wrong += n != 1;
	}
	ecg_check_report(check, "beats without one R-wave signal", NULL,
			 beat.cycles.n > 0 ? (double)n_wrong : NAN, check->row->limit);
}
