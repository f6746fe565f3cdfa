// SPDX-License-Identifier: MIT
#include "sim/test-signal.h"

#include <math.h>

#include "base/text.h"
#include "sim/beat-tables.h"
#include "sim/recording.h"

#define LEAD_IN_MS 100 // of baseline before the first P wave
#define MIN_PAUSE_MS 20

// IEC 60601-2-25 annex FF: what is smaller is no wave.
#define WAVE_UV 30
#define WAVE_MS 6

const char *const ecg_wave_shape_names[] = {"standard", "triangle", "sine",
					    "smooth",	"skewed",   NULL};

struct ecg_test_signal {
	struct ecg_table_beat beat;
	struct ecg_reference reference;
	const char *name;
	double scale;
	double stretch; // of time
	double starts_ms[ECG_SWING_BEATS + 1];
	size_t n_drawn;
	float drawn[][ECG_N_INPUTS];
};

static void sample(void *userdata, double time_s, struct ecg_potentials *ret)
{
	const struct ecg_test_signal *signal = userdata;
	double ms = time_s * 1000 - LEAD_IN_MS + ECG_DRAWN_MARGIN_MS;
	double round_ms = signal->starts_ms[ECG_SWING_BEATS];
	unsigned beat = 0;

	if (signal->beat.breath_ms > 0)
		ret->respiration =
			(float)(0.5 * sin(2 * M_PI * time_s * 1000 / signal->beat.breath_ms));
	if (ms < 0)
		return;
	ms -= round_ms * floor(ms / round_ms);
	while (beat + 1 < ECG_SWING_BEATS && ms >= signal->starts_ms[beat + 1])
		beat++;

	double place = fmax(ms - signal->starts_ms[beat], 0) * ECG_DRAWN_PER_MS / signal->stretch;
	size_t i = (size_t)place;
	float part = (float)(place - (double)i);

	for (unsigned wire = 0; i + 1 < signal->n_drawn && wire < ECG_N_INPUTS; wire++)
		ret->uv[wire] =
			(1 - part) * signal->drawn[i][wire] + part * signal->drawn[i + 1][wire];
}

static void draw(struct ecg_test_signal *signal, enum ecg_wave_shape shape)
{
	const struct ecg_table_beat *beat = &signal->beat;

	for (unsigned i = 0; i < beat->n_leads; i++)
		ecg_table_lead_draw(beat, &beat->leads[i], shape, &signal->drawn[0][i],
				    signal->n_drawn, ECG_N_INPUTS);
	for (size_t i = 0; i < signal->n_drawn; i++) {
		float leads[ECG_N_BASIC_LEADS], *uv = signal->drawn[i];

		for (unsigned k = 0; k < ECG_N_BASIC_LEADS; k++)
			leads[k] = (float)signal->scale * uv[k < beat->n_leads ? k : 0];
		memset(uv, 0, sizeof(signal->drawn[i]));
		if (beat->n_leads == 3)
			ecg_potentials_fit_frank(leads, uv);
		else
			ecg_potentials_from_leads(leads, uv);
	}
}

// The lead as drawn, in the table's units, this long after P's onset.
static float drawn_uv(const struct ecg_test_signal *signal, const struct ecg_lead *lead, float ms)
{
	size_t i = (size_t)lroundf((ms + ECG_DRAWN_MARGIN_MS) * ECG_DRAWN_PER_MS);

	return ecg_potentials_lead(lead, signal->drawn[i]) / (float)signal->scale;
}

// Cuts a stretch into waves where it crosses the baseline. Returns false if a part is too small
// to count, which leaves the waves' names and lengths a matter of opinion.
static bool find_waves(const struct ecg_test_signal *signal, const struct ecg_lead *lead,
		       float from_ms, float length_ms, struct ecg_table_wave *waves, size_t most)
{
	const float step_ms = 1.0F / ECG_DRAWN_PER_MS;
	struct ecg_table_wave wave = {0};
	float large_ms = 0;
	size_t n = 0, n_steps = (size_t)(length_ms * ECG_DRAWN_PER_MS);
	bool clear = true;

	for (size_t i = 0; i <= n_steps; i++) {
		float uv = drawn_uv(signal, lead, from_ms + (float)i * step_ms);

		if (i == n_steps || (uv * wave.uv < 0 && fabsf(uv) > 0.01F)) {
			if (large_ms * signal->stretch >= WAVE_MS && n < most)
				waves[n++] = wave;
			else if (fabsf(wave.uv) > 1)
				clear = false;
			wave = (struct ecg_table_wave){0};
			large_ms = 0;
		}
		wave.ms += step_ms;
		large_ms += fabsf(uv) * signal->scale >= WAVE_UV ? step_ms : 0;
		if (fabsf(uv) > fabsf(wave.uv))
			wave.uv = uv;
	}
	return clear;
}

// Describes III, aVR, aVL or aVF as the tables describe the others.
static bool tabulate(const struct ecg_test_signal *signal, const struct ecg_lead *lead,
		     struct ecg_table_lead *ret)
{
	const struct ecg_table_beat *beat = &signal->beat;
	float j_ms = beat->pr_ms + beat->qrs_ms;
	float of_i = lead->weights[ECG_ELECTRODE_L], of_ii = lead->weights[ECG_ELECTRODE_F];
	const struct ecg_table_lead *i = &beat->leads[0], *ii = &beat->leads[beat->n_leads > 1];

	*ret = (struct ecg_table_lead){.t_uv = of_i * i->t_uv + of_ii * ii->t_uv};
	ret->p[0].uv = of_i * i->p[0].uv + of_ii * ii->p[0].uv;
	ret->p[0].ms = ret->p[0].uv != 0 ? i->p[0].ms : 0;
	for (unsigned k = 0; k < ECG_N_ST_LEVELS; k++)
		ret->st_uv[k] = drawn_uv(signal, lead, j_ms + 20 * (float)k);
	return find_waves(signal, lead, beat->pr_ms, beat->qrs_ms, ret->qrs, ARRAY_SIZE(ret->qrs));
}

static void fill_figures(const struct ecg_test_signal *signal, const struct ecg_table_lead *lead,
			 bool clear, double *figures)
{
	unsigned slot = lead->qrs[0].uv > 0; // Q, R, S, R′
	double total_ms = 0;

	for (unsigned i = 0; i < ECG_N_WAVE_FIGURES; i++)
		figures[i] = i >= ECG_WAVE_Q_UV && i <= ECG_WAVE_S2_UV && clear ? 0 : NAN;
	for (unsigned i = ECG_WAVE_Q_MS; clear && i <= ECG_WAVE_S2_MS; i++)
		figures[i] = 0;
	for (unsigned i = 0; i < ARRAY_SIZE(lead->p); i++) {
		figures[ECG_WAVE_P_UV + i] = lead->p[i].uv * signal->scale;
		figures[ECG_WAVE_P_MS + i] = lead->p[i].ms * signal->stretch;
	}
	for (unsigned i = 0; i < ARRAY_SIZE(lead->qrs) && lead->qrs[i].ms > 0; i++, slot++) {
		figures[ECG_WAVE_Q_UV + slot] = lead->qrs[i].uv * signal->scale;
		figures[ECG_WAVE_Q_MS + slot] = clear ? lead->qrs[i].ms * signal->stretch : NAN;
		total_ms += figures[ECG_WAVE_Q_MS + slot];
	}
	figures[ECG_WAVE_QRS_MS] = clear ? total_ms : NAN;
	for (unsigned i = 0; signal->stretch == 1 && i < ECG_N_ST_LEVELS; i++)
		figures[ECG_WAVE_J_UV + i] = lead->st_uv[i] * signal->scale;
	figures[ECG_WAVE_T_UV] = lead->t_uv * signal->scale;
}

static double peak_to_peak_uv(const struct ecg_test_signal *signal, const struct ecg_lead *lead)
{
	float low = 0, high = 0;

	for (size_t i = 0; i < signal->n_drawn; i++) {
		float uv = ecg_potentials_lead(lead, signal->drawn[i]);

		low = fminf(low, uv);
		high = fmaxf(high, uv);
	}
	return high - low;
}

static void fill_reference(struct ecg_test_signal *signal, double rr_ms)
{
	const struct ecg_table_beat *beat = &signal->beat;
	struct ecg_reference *reference = &signal->reference;
	bool frank = beat->n_leads == 3;

	for (unsigned i = 0; i < ECG_N_FIGURES; i++)
		reference->figures[i] = NAN;
	reference->figures[ECG_FIGURE_HEART_RATE] = 60000 / rr_ms;
	reference->figures[ECG_FIGURE_RR] = rr_ms;
	reference->figures[ECG_FIGURE_P] = beat->p_ms * signal->stretch;
	reference->figures[ECG_FIGURE_PR] = beat->pr_ms * signal->stretch;
	reference->figures[ECG_FIGURE_QRS] = beat->qrs_ms * signal->stretch;
	reference->figures[ECG_FIGURE_QT] = beat->qt_ms * signal->stretch;
	reference->first_qrs_s = (LEAD_IN_MS - ECG_DRAWN_MARGIN_MS +
				  (ECG_DRAWN_MARGIN_MS + beat->pr_ms) * signal->stretch) /
				 1000;

	reference->n_leads = frank ? 3 : ECG_N_STANDARD_LEADS;
	for (unsigned i = 0, basic = 0; i < reference->n_leads; i++) {
		struct ecg_reference_lead *to = &reference->leads[i];
		struct ecg_lead lead = ecg_lead_from_id((frank ? ECG_LEAD_X : ECG_LEAD_I) + i);
		struct ecg_table_lead table;
		bool clear = true;

		to->id = lead.id;
		to->derived = lead.id >= ECG_LEAD_III && lead.id <= ECG_LEAD_AVF;
		to->peak_to_peak_uv = peak_to_peak_uv(signal, &lead);
		if (to->derived)
			clear = tabulate(signal, &lead, &table);
		else
			table = beat->leads[basic++ % beat->n_leads];
		fill_figures(signal, &table, clear && !beat->levels_only, to->figures);
	}
}

int ecg_test_signal_new(const char *name, const struct ecg_test_signal_options *options,
			struct ecg_test_signal **ret, struct ecg_error *error)
{
	struct ecg_test_signal_options chosen =
		options ? *options : (struct ecg_test_signal_options){0};
	int index = ecg_text_choose(ecg_test_signal_names, name, error);
	struct ecg_table_beat beat;

	if (index < 0)
		return ecg_error_prefix(error, index, "signal");
	if (chosen.rate_bpm != 0 && !(chosen.rate_bpm >= 10 && chosen.rate_bpm <= 360))
		return ecg_fail(error, -EINVAL, "a heart rate of %g/min is outside 10 to 360",
				chosen.rate_bpm);
	if (!(chosen.scale >= 0 && chosen.scale <= 100))
		return ecg_fail(error, -EINVAL, "a scale of %g is outside 0 to 100", chosen.scale);
	ecg_table_beat_get(index, &beat);

	double length_ms = beat.pr_ms + beat.qt_ms + 2 * ECG_DRAWN_MARGIN_MS;
	double rr_ms = chosen.rate_bpm > 0 ? 60000 / chosen.rate_bpm : beat.rr_ms;
	size_t n_drawn = (size_t)(length_ms * ECG_DRAWN_PER_MS) + 2;
	struct ecg_test_signal *signal =
		calloc(1, sizeof(*signal) + n_drawn * sizeof(signal->drawn[0]));

	if (!signal)
		return ecg_fail_memory(error);
	signal->beat = beat;
	signal->name = ecg_test_signal_names[index];
	signal->n_drawn = n_drawn;
	signal->scale = chosen.scale > 0 ? chosen.scale : 1;
	signal->stretch = fmin((rr_ms - beat.rr_swing_ms - MIN_PAUSE_MS) / length_ms, 1);
	for (unsigned i = 0; i < ECG_SWING_BEATS; i++)
		signal->starts_ms[i + 1] = signal->starts_ms[i] + rr_ms +
					   beat.rr_swing_ms * cos(2 * M_PI * i / ECG_SWING_BEATS);
	draw(signal, chosen.shape);
	fill_reference(signal, rr_ms);
	*ret = signal;
	return 0;
}

void ecg_test_signal_free(struct ecg_test_signal *signal)
{
	free(signal);
}

const struct ecg_reference *ecg_test_signal_reference(const struct ecg_test_signal *signal)
{
	return &signal->reference;
}

struct ecg_potential_source ecg_test_signal_source(struct ecg_test_signal *signal)
{
	return (struct ecg_potential_source){sample, signal, 1000 * ECG_DRAWN_PER_MS};
}

int ecg_test_signal_record(struct ecg_test_signal *signal, double rate_hz, double seconds,
			   struct ecg_record **ret, struct ecg_error *error)
{
	struct ecg_recording recording = {
		.source = ecg_test_signal_source(signal),
		.name = signal->name,
		.leads = signal->beat.n_leads == 3 ? ECG_LEADS_FRANK : ECG_LEADS_STANDARD,
		.has_respiration = signal->beat.breath_ms > 0,
		.exact = true,
	};

	return ecg_recording_make(&recording, rate_hz, seconds, ret, error);
}
