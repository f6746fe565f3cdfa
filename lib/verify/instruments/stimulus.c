// SPDX-License-Identifier: MIT
#include "verify/instruments/stimulus.h"

#include <math.h>

#define FIRST_WAVE_S 0.1 // as in the test ECGs
#define RESIDUE_S 0.5
#define FINEST_DETAIL_HZ 8000

static void fill_pattern(const struct ecg_stimulus *stimulus, float *pattern)
{
	static const float ones[ECG_N_BASIC_LEADS] = {1, 1, 1, 1, 1, 1, 1, 1};

	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
		pattern[wire] = (float)(stimulus->wires >> wire & 1);
	if (!stimulus->wires)
		ecg_potentials_from_leads(ones, pattern);
}

// IEC 60601-2-25 table 201.106 and annex CC. The model's weights are what is under test, so
// they are not used.
double ecg_stimulus_gain(const struct ecg_stimulus *stimulus, enum ecg_lead_id lead)
{
	float wires[ECG_N_INPUTS];

	if (stimulus->waveform == ECG_WAVEFORM_CALIBRATOR)
		return 1;
	fill_pattern(stimulus, wires);

	double r = wires[ECG_ELECTRODE_R], l = wires[ECG_ELECTRODE_L], f = wires[ECG_ELECTRODE_F];
	const float *chest = wires + ECG_ELECTRODE_C1;
	double i = chest[0], e = chest[1], c = chest[2], a = chest[3], m = chest[4], h = chest[5];

	switch (lead) {
	case ECG_LEAD_I:
	case ECG_LEAD_NEHB_D:
		return l - r;
	case ECG_LEAD_II:
	case ECG_LEAD_NEHB_A:
		return f - r;
	case ECG_LEAD_III:
	case ECG_LEAD_NEHB_J:
		return f - l;
	case ECG_LEAD_AVR:
		return r - (l + f) / 2;
	case ECG_LEAD_MINUS_AVR:
		return (l + f) / 2 - r;
	case ECG_LEAD_AVL:
		return l - (r + f) / 2;
	case ECG_LEAD_AVF:
		return f - (l + r) / 2;
	case ECG_LEAD_V1 ... ECG_LEAD_V6:
		return chest[lead - ECG_LEAD_V1] - (l + r + f) / 3;
	case ECG_LEAD_X:
		return 0.610 * a + 0.171 * c - 0.781 * i;
	case ECG_LEAD_Y:
		return 0.655 * f + 0.345 * m - h;
	case ECG_LEAD_Z:
		return 0.133 * a + 0.736 * m - 0.264 * i - 0.374 * e - 0.231 * c;
	default:
		return NAN;
	}
}

// Of unit size from peak to peak.
static double waveform(const struct ecg_stimulus *stimulus, double time_s)
{
	double cycles = fmax(time_s - FIRST_WAVE_S, 0) * stimulus->hz;
	double phase = cycles - floor(cycles);
	double widths = phase * 1000 / (stimulus->hz * stimulus->width_ms);

	if (cycles == 0)
		return 0;
	switch (stimulus->waveform) {
	case ECG_WAVEFORM_SINE:
		return sinf((float)(2 * M_PI * phase)) / 2;
	case ECG_WAVEFORM_SQUARE:
		return phase < 0.5 ? 0.5 : -0.5;
	case ECG_WAVEFORM_TRIANGLE:
		return phase < 0.25 ? 2 * phase : phase < 0.75 ? 1 - 2 * phase : 2 * phase - 2;
	case ECG_WAVEFORM_PULSE:
		return widths < 1;
	case ECG_WAVEFORM_SPIKE:
		return fmax(1 - fabs(2 * widths - 1), 0);
	case ECG_WAVEFORM_DIFFERENTIATED:
		return phase < 0.5 ? exp(-widths) : -exp(-widths * (1 - 0.5 / phase));
	default:
		return 0;
	}
}

static double upset_mv(const struct ecg_stimulus *stimulus, double time_s)
{
	double since_s = time_s - ECG_UPSET_AT_S, after_s = since_s - stimulus->upset.seconds;

	if (stimulus->upset.mv == 0 || since_s < 0)
		return 0;
	if (stimulus->upset.seconds > 0 && after_s >= 0)
		return stimulus->upset.residue_mv * exp(-after_s / RESIDUE_S);
	if (stimulus->upset.hz > 0)
		return stimulus->upset.mv / 2 * sin(2 * M_PI * stimulus->upset.hz * since_s);
	return stimulus->upset.mv;
}

static void sample(void *userdata, double time_s, struct ecg_potentials *ret)
{
	const struct ecg_generator *generator = userdata;
	const struct ecg_stimulus *stimulus = &generator->stimulus;
	unsigned offset_wires = stimulus->common_offset ? ALL_WIRES
				: stimulus->wires	? stimulus->wires
							: WIRE(R);
	float uv = (float)(1000 * stimulus->mv * waveform(stimulus, time_s));
	float offset_uv = (float)(1000 * (stimulus->offset_mv + upset_mv(stimulus, time_s)));

	if (generator->ecg)
		ecg_test_signal_source(generator->ecg).sample(generator->ecg, time_s, ret);
	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
		ret->uv[wire] +=
			uv * generator->pattern[wire] + (offset_wires & BIT(wire) ? offset_uv : 0);
	ret->off = stimulus->open;

	if (stimulus->pace.mv != 0) {
		double first_s = FIRST_WAVE_S - ECG_PACE_AHEAD_S,
		       every_s = 60 / stimulus->pace.per_minute;

		ret->pulse.start_s = first_s + every_s * ceil((time_s - first_s) / every_s);
		ret->pulse.width_s = stimulus->pace.ms / 1000;
		for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
			ret->pulse.uv[wire] =
				(float)(1000 * stimulus->pace.mv) * generator->pattern[wire];
	}
}

int ecg_generator_init(struct ecg_generator *generator, const struct ecg_stimulus *stimulus,
		       struct ecg_error *error)
{
	struct ecg_test_signal_options options = {.scale = stimulus->scale,
						  .rate_bpm = stimulus->rate_bpm};

	*generator = (struct ecg_generator){.stimulus = *stimulus};
	fill_pattern(stimulus, generator->pattern);
	if (stimulus->waveform != ECG_WAVEFORM_ECG)
		return 0;
	return ecg_test_signal_new(stimulus->ecg, &options, &generator->ecg, error);
}

void ecg_generator_done(struct ecg_generator *generator)
{
	ecg_test_signal_free(TAKE_PTR(generator->ecg));
}

struct ecg_potential_source ecg_generator_source(struct ecg_generator *generator)
{
	const struct ecg_stimulus *stimulus = &generator->stimulus;
	// With 200 points to a cycle, straight lines take 0.01 % from a sine.
	bool gentle = stimulus->waveform <= ECG_WAVEFORM_SINE && stimulus->upset.mv == 0;

	return (struct ecg_potential_source){
		sample, generator,
		gentle ? CLAMP(200 * stimulus->hz, 500, FINEST_DETAIL_HZ) : FINEST_DETAIL_HZ};
}
