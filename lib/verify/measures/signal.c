// SPDX-License-Identifier: MIT
#include "verify/check.h"
#include "verify/measures/measures.h"

#define REFERENCE_HZ 10
// Levels beside an edge are read between these times from it, clear of any overshoot.
#define EDGE_NEAR_S 0.012
#define EDGE_FAR_S 0.028
#define NOISE_TRIAL_S 10
#define COMMON_MODE_UV (10e6 * 2 * M_SQRT2)

static double expected_uv(const struct ecg_check *check, unsigned lead)
{
	return 1000 * check->request.stimulus.mv * ecg_check_gain(check, lead);
}

static double sine_uv(const struct ecg_trial *trial, unsigned lead, double hz)
{
	struct ecg_lane lane = {trial->filtered, lead};

	// Near half the frame rate and beyond it no sine can be fitted.
	if (hz > 0.4 * trial->filtered->info.rate_hz) {
		struct ecg_levels levels = ecg_ruler_levels(lane, 0, INFINITY);

		return levels.high - levels.low;
	}
	return ecg_ruler_sine(lane, hz, 0, INFINITY).size_uv;
}

static double level_uv(const struct ecg_cycles *cycles, struct ecg_lane lane, double time_s)
{
	return ecg_cycles_levels(cycles, lane, time_s, time_s).mean;
}

static double step_uv(const struct ecg_cycles *cycles, struct ecg_lane lane, double edge_s)
{
	return ecg_cycles_levels(cycles, lane, edge_s + EDGE_NEAR_S, edge_s + EDGE_FAR_S).mean -
	       ecg_cycles_levels(cycles, lane, edge_s - EDGE_FAR_S, edge_s - EDGE_NEAR_S).mean;
}

// From peak to peak, negative where the lead is inverted.
static double size_uv(const struct ecg_check *check, const struct ecg_trial *trial,
		      const struct ecg_stimulus *stimulus, unsigned lead)
{
	struct ecg_lane lane = {trial->filtered, lead};
	double period_s = 1 / stimulus->hz, width_s = stimulus->width_ms / 1000;
	struct ecg_cycles cycles;

	switch (stimulus->waveform) {
	case ECG_WAVEFORM_SINE:
		// A cycle's moment is a sixth of a period before the peak.
		ecg_check_cycles(check, trial, period_s / 3, period_s / 6, &cycles);
		return sine_uv(trial, lead, stimulus->hz) *
		       (cycles.n == 0
				? NAN
				: copysign(1, level_uv(&cycles, lane, period_s / 6) -
						      level_uv(&cycles, lane, -period_s / 3)));
	case ECG_WAVEFORM_TRIANGLE:
		ecg_check_cycles(check, trial, period_s * 3 / 8, period_s / 8, &cycles);
		return level_uv(&cycles, lane, period_s / 8) -
		       level_uv(&cycles, lane, -period_s * 3 / 8);
	case ECG_WAVEFORM_PULSE:
		// An inverted pulse rises too, but at its end, and then does not fall back in time.
		ecg_check_cycles(check, trial, EDGE_FAR_S, width_s + EDGE_FAR_S, &cycles);
		return (step_uv(&cycles, lane, 0) - step_uv(&cycles, lane, width_s)) / 2;
	case ECG_WAVEFORM_SPIKE:
		ecg_check_cycles(check, trial, width_s, width_s, &cycles);
		return ecg_cycles_levels(&cycles, lane, 0, width_s / 4).high -
		       ecg_cycles_levels(&cycles, lane, -width_s, -0.6 * width_s).mean;
	default:
		ecg_check_cycles(check, trial, EDGE_FAR_S, EDGE_FAR_S, &cycles);
		return step_uv(&cycles, lane, 0);
	}
}

void ecg_measure_size(struct ecg_check *check)
{
	const struct ecg_stimulus *stimulus = &check->request.stimulus;

	FOR_SHOWN_LEADS(check, lead) {
		double uv = size_uv(check, check->trial, stimulus, lead);

		if (ecg_check_gain(check, lead) != 0)
			ecg_check_report_lead(check, "error of size", lead,
					      ecg_percent(uv, expected_uv(check, lead)));
		else
			ecg_check_report_lead(check, "in leads that should be flat", lead,
					      100 * uv / (1000 * stimulus->mv));
	}
}

void ecg_measure_triangle(struct ecg_check *check)
{
	static const double after_middle_s[] = {0.02, 0.04, 0.06, 0.08, 0.1, 0.12};
	double period_s = 1 / check->request.stimulus.hz, middle_s = -period_s / 8;
	struct ecg_cycles cycles;

	ecg_check_cycles(check, check->trial, period_s / 4, period_s / 4, &cycles);
	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_lane lane = ecg_check_lane(check, lead);
		double zero_uv =
			ecg_cycles_levels(&cycles, lane, middle_s - 0.004, middle_s + 0.004).mean;

		for (size_t i = 0; i < ARRAY_SIZE(after_middle_s); i++) {
			double at_s = middle_s + after_middle_s[i];
			double uv =
				ecg_cycles_levels(&cycles, lane, at_s - 0.004, at_s + 0.004).mean;
			double share = 2 * after_middle_s[i] / period_s;

			ecg_check_report_lead(
				check, "error of level, 20 to 120 ms", lead,
				ecg_percent(uv - zero_uv, share * expected_uv(check, lead)));
		}
	}
	ecg_measure_size(check);
}

void ecg_measure_distortion(struct ecg_check *check)
{
	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_sine sine = ecg_ruler_sine(ecg_check_lane(check, lead),
						      check->request.stimulus.hz, 0, INFINITY);

		ecg_check_report_lead(check, "distortion and noise", lead,
				      100 * sine.residual_uv / sine.size_uv);
	}
}

void ecg_measure_sine_uv(struct ecg_check *check)
{
	FOR_SHOWN_LEADS(check, lead)
		if (fabs(ecg_check_gain(check, lead)) > 0.99)
			ecg_check_report_lead(
				check, "size", lead,
				sine_uv(check->trial, lead, check->request.stimulus.hz));
}

// NULL ends the row.
static const struct ecg_trial *trial_at(struct ecg_check *check, double hz, unsigned lowpass_hz)
{
	struct ecg_request request = check->request;

	request.stimulus.hz = hz;
	request.settings.lowpass_hz = lowpass_hz;
	return ecg_check_trial(check, &request);
}

void ecg_measure_response(struct ecg_check *check)
{
	const struct ecg_trial *reference = trial_at(check, REFERENCE_HZ, 0);
	double hz = check->request.stimulus.hz;

	if (!reference)
		return;
	FOR_DRIVEN_LEADS(check, lead) {
		double change = ecg_percent(sine_uv(check->trial, lead, hz),
					    sine_uv(reference, lead, REFERENCE_HZ));

		ecg_check_report_lead(check, "change from 10 Hz", lead, change);
		ecg_check_plot(check, ECG_CURVE_RESPONSE, hz, 100 + change);
	}
}

void ecg_measure_lowpass(struct ecg_check *check)
{
	double hz = check->request.stimulus.hz;
	const struct ecg_trial *on_low =
		trial_at(check, REFERENCE_HZ, check->request.settings.lowpass_hz);
	const struct ecg_trial *off_low = trial_at(check, REFERENCE_HZ, 0);
	const struct ecg_trial *off = trial_at(check, hz, 0);

	if (!on_low || !off_low || !off)
		return;
	ecg_check_plot(check, ECG_CURVE_TREMOR, REFERENCE_HZ, 100);
	FOR_DRIVEN_LEADS(check, lead) {
		double share = 100 * sine_uv(check->trial, lead, hz) /
			       sine_uv(on_low, lead, REFERENCE_HZ) *
			       sine_uv(off_low, lead, REFERENCE_HZ) / sine_uv(off, lead, hz);

		ecg_check_report_lead(check, "share passed", lead, share);
		ecg_check_plot(check, ECG_CURVE_TREMOR, hz, share);
	}
}

// Reports the change of gain from that for another stimulus.
static void compare(struct ecg_check *check, const struct ecg_stimulus *other, const char *quantity)
{
	const struct ecg_stimulus *own = &check->request.stimulus;
	struct ecg_request request = check->request;

	request.stimulus = *other;

	const struct ecg_trial *reference = ecg_check_trial(check, &request);

	if (!reference)
		return;
	FOR_SHOWN_LEADS(check, lead) {
		double gain = ecg_stimulus_gain(other, reference->filtered->info.leads[lead].id);

		if (fabs(gain) > 0.1)
			ecg_check_report_lead(check, quantity, lead,
					      ecg_percent(size_uv(check, check->trial, own, lead) /
								  expected_uv(check, lead),
							  size_uv(check, reference, other, lead) /
								  (1000 * other->mv * gain)));
	}
}

void ecg_measure_linearity(struct ecg_check *check)
{
	struct ecg_stimulus other = check->request.stimulus;

	other.mv = 1;
	compare(check, &other, "change of gain from 1 mV");
}

void ecg_measure_spike(struct ecg_check *check)
{
	struct ecg_stimulus other = check->request.stimulus;

	other.width_ms = 200;
	compare(check, &other, "change from a 200 ms base");
}

void ecg_measure_calibrator(struct ecg_check *check)
{
	compare(check, &(struct ecg_stimulus){SQUARE(1, 10)}, "against the generator's 1 mV");
}

void ecg_measure_crosstalk(struct ecg_check *check)
{
	double period_s = 1 / check->request.stimulus.hz;
	struct ecg_cycles cycles;

	ecg_check_cycles(check, check->trial, 0, period_s, &cycles);
	FOR_SHOWN_LEADS(check, lead) {
		if (ecg_check_gain(check, lead) != 0)
			continue;

		struct ecg_levels levels =
			ecg_cycles_levels(&cycles, ecg_check_lane(check, lead), 0, period_s);

		ecg_check_report_lead(check, "crosstalk", lead,
				      100 * (levels.high - levels.low) /
					      (1000 * check->request.stimulus.mv));
	}
}

static void find_cycles_in(const struct ecg_check *check, unsigned lead, struct ecg_cycles *ret)
{
	double uv = expected_uv(check, lead);

	ecg_cycles_find((struct ecg_lane){check->trial->unfiltered, lead}, copysign(1, uv),
			fabs(uv) / 2, ret);
}

void ecg_measure_period(struct ecg_check *check)
{
	double scale = check->row->parameter != 0 ? 1e4 : 1;

	FOR_DRIVEN_LEADS(check, lead) {
		struct ecg_cycles cycles;

		find_cycles_in(check, lead, &cycles);
		ecg_check_report_lead(check, "error of period", lead,
				      scale * ecg_percent(ecg_cycles_period_s(&cycles),
							  1 / check->request.stimulus.hz));
	}
}

void ecg_measure_skew(struct ecg_check *check)
{
	struct ecg_cycles first, cycles;

	find_cycles_in(check, ecg_check_best_lead(check), &first);
	FOR_DRIVEN_LEADS(check, lead) {
		double sum_s = 0;

		// The remainder makes up for a cycle that only one of the two leads has.
		find_cycles_in(check, lead, &cycles);
		for (unsigned i = 0; i < MIN(cycles.n, first.n); i++)
			sum_s += remainder(cycles.times_s[i] - first.times_s[i],
					   ecg_cycles_period_s(&first));
		ecg_check_report_lead(check, "skew", lead, 1000 * sum_s / MIN(cycles.n, first.n));
	}
}

void ecg_measure_frame_rate(struct ecg_check *check)
{
	struct ecg_cycles cycles;

	// Frames are counted against the generator's clock, not the instrument's.
	ecg_check_cycles(check, check->trial, 0, 0, &cycles);

	double frames_per_s = ecg_cycles_period_s(&cycles) * check->trial->filtered->info.rate_hz *
			      check->request.stimulus.hz;

	ecg_check_report(check, "frames a second", NULL,
			 100 * frames_per_s / check->request.settings.output_rate_hz,
			 check->row->limit);
}

void ecg_measure_noise(struct ecg_check *check)
{
	unsigned n_trials = (unsigned)ceil(check->request.seconds / NOISE_TRIAL_S);

	FOR_SHOWN_LEADS(check, lead) {
		double worst = 0, second = 0;

		for (unsigned i = 0; i < n_trials; i++) {
			struct ecg_levels levels =
				ecg_ruler_levels(ecg_check_lane(check, lead), i * NOISE_TRIAL_S,
						 (i + 1) * NOISE_TRIAL_S);
			double uv = levels.high - levels.low;

			second = ecg_further(second, isnan(uv) ? uv : fmin(uv, worst));
			worst = ecg_further(worst, uv);
		}
		ecg_check_report_lead(check, "noise", lead, n_trials >= 10 ? second : worst);
	}
}

void ecg_measure_drift(struct ecg_check *check)
{
	FOR_SHOWN_LEADS(check, lead)
		ecg_check_report_lead(check, "drift", lead,
				      ecg_ruler_drift_uv(ecg_check_lane(check, lead)));
}

// The share of the signal that the fixture takes from the best lead. NaN if there was no signal.
static double fixture_loss(struct ecg_check *check)
{
	struct ecg_request direct = check->request;
	unsigned lead = ecg_check_best_lead(check);

	direct.stimulus.fixture = NULL;

	const struct ecg_trial *reference = ecg_check_trial(check, &direct);
	double before_uv = reference ? sine_uv(reference, lead, direct.stimulus.hz) : NAN;

	if (!(before_uv > fabs(expected_uv(check, lead)) / 2))
		return NAN;
	return 1 - sine_uv(check->trial, lead, direct.stimulus.hz) / before_uv;
}

void ecg_measure_loss(struct ecg_check *check)
{
	ecg_check_report_lead(check, "loss", ecg_check_best_lead(check), 100 * fixture_loss(check));
}

void ecg_measure_impedance(struct ecg_check *check)
{
	// A loss under 0.1 % cannot be told from none.
	ecg_check_report_lead(check, "input impedance", ecg_check_best_lead(check),
			      SERIES_MEGOHMS / fabs(ecg_further(fixture_loss(check), 0.001)));
}

void ecg_measure_rejection(struct ecg_check *check)
{
	FOR_SHOWN_LEADS(check, lead) {
		struct ecg_levels levels =
			ecg_ruler_levels(ecg_check_lane(check, lead), 0, INFINITY);

		ecg_check_report_lead(check, "common-mode rejection", lead,
				      20 * log10(COMMON_MODE_UV / (levels.high - levels.low)));
	}
}
