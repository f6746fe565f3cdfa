// SPDX-License-Identifier: MIT
#include "analysis/resting.h"
#include "base/text.h"
#include "verify/measures/beat-ruler.h"
#include "verify/measures/measures.h"

#define N_SIGNALS (ECG_N_CAL_SIGNALS + ECG_N_ANE_SIGNALS)
#define SMALL_UV 500 // up to here the allowance is fixed

static const enum ecg_wave_figure amplitudes[] = {
	ECG_WAVE_P_UV,	  ECG_WAVE_P2_UV,   ECG_WAVE_Q_UV,    ECG_WAVE_R_UV,	ECG_WAVE_S_UV,
	ECG_WAVE_ST20_UV, ECG_WAVE_ST40_UV, ECG_WAVE_ST60_UV, ECG_WAVE_ST80_UV, ECG_WAVE_T_UV,
};

// IEC 60601-2-25 table 201.104. Poly-Spectrum 5.3.2 allows each single error what this allows
// their mean.
static const struct {
	bool global;
	unsigned figure;
	double mean_ms, sd_ms;
} intervals[] = {
	{true, ECG_FIGURE_P, 10, 8},   {true, ECG_FIGURE_PR, 10, 8}, {true, ECG_FIGURE_QRS, 6, 5},
	{true, ECG_FIGURE_QT, 12, 10}, {false, ECG_WAVE_Q_MS, 6, 5}, {false, ECG_WAVE_R_MS, 6, 5},
	{false, ECG_WAVE_S_MS, 6, 5},
};

struct analysed {
	struct ecg_reference reference;
	struct ecg_analysis *analysis;
};

struct deviation {
	double error, allowed;
	unsigned figure;
	char where[32];
};

struct deviations {
	unsigned n;
	struct deviation items[N_SIGNALS * ECG_N_BASIC_LEADS * ARRAY_SIZE(amplitudes)];
};

static void analysed_done(struct analysed *analysed)
{
	free(analysed->analysis);
}

// False ends the row.
static bool analyse(struct ecg_check *check, const char *name, struct analysed *ret)
{
	struct ecg_request request = check->request;

	request.stimulus.ecg = name;

	const struct ecg_trial *trial = ecg_check_trial(check, &request);

	return trial && ecg_check_reference(check, &request.stimulus, &ret->reference) &&
	       ecg_check_ok(check, ecg_resting_analyse(trial->unfiltered, NULL, &ret->analysis,
						       &check->error));
}

// Returns false if there is nothing to compare. A wave that was not found counts as 0.
static bool wave_error(const struct analysed *analysed, unsigned lead, unsigned figure,
		       double *ret_expected, double *ret_error)
{
	const struct ecg_lead_analysis *found = &analysed->analysis->leads[lead];
	const struct ecg_reference_lead *known =
		ecg_reference_lead(&analysed->reference, found->lead.id);
	bool is_level = figure >= ECG_WAVE_J_UV && figure <= ECG_WAVE_ST80_UV;
	double value = found->figures[figure];

	if (!known || isnan(known->figures[figure]) || (known->figures[figure] == 0 && !is_level))
		return false;
	*ret_expected = known->figures[figure];
	*ret_error = (isnan(value) && !is_level ? 0 : value) - known->figures[figure];
	return true;
}

static bool is_basic(const struct ecg_lead_analysis *lead)
{
	return lead->lead.id < ECG_LEAD_III || lead->lead.id > ECG_LEAD_AVF;
}

static struct deviation *add(struct deviations *all, double error, const char *signal,
			     const char *lead)
{
	struct deviation *item = &all->items[all->n++];

	*item = (struct deviation){.error = error, .allowed = 1};
	ecg_text_add(item->where, sizeof(item->where), "", "%s %s", signal, lead);
	return item;
}

// Takes away those furthest from `centre`, in units of their allowance.
static void drop_furthest(struct deviations *all, unsigned n_dropped, double centre)
{
	for (; n_dropped > 0 && all->n > 0; n_dropped--) {
		struct deviation *furthest = all->items;

		for (struct deviation *item = all->items; item < all->items + all->n; item++)
			if (isnan(item->error) ||
			    fabs(item->error - centre) / item->allowed >
				    fabs(furthest->error - centre) / furthest->allowed)
				furthest = item;
		*furthest = all->items[--all->n];
	}
}

static void add_amplitudes(struct deviations *all, const struct analysed *analysed,
			   const char *name)
{
	for (unsigned lead = 0; lead < analysed->analysis->n_leads; lead++)
		for (size_t i = 0; i < ARRAY_SIZE(amplitudes); i++) {
			const struct ecg_lead_analysis *found = &analysed->analysis->leads[lead];
			double uv, error;

			if (!is_basic(found) ||
			    !wave_error(analysed, lead, amplitudes[i], &uv, &error))
				continue;

			struct deviation *item = add(all, error, name, found->lead.name);

			item->figure = amplitudes[i];
			item->allowed = fabs(uv) <= SMALL_UV ? 25 : fmax(40, 0.05 * fabs(uv));
		}
}

// Gives `n` lists, which `gather` has filled from every CAL-like and ANE-like signal and the
// caller frees. NULL ends the row.
static struct deviations *collect(struct ecg_check *check, size_t n,
				  void (*gather)(struct deviations *, const struct analysed *,
						 const char *))
{
	CLEANUP(freep) struct deviations *lists = calloc(n, sizeof(*lists));

	if (!lists)
		ecg_check_ok(check, ecg_fail_memory(&check->error));
	for (unsigned i = 0; lists && i < N_SIGNALS; i++) {
		CLEANUP(analysed_done) struct analysed analysed = {0};

		if (!analyse(check, ecg_test_signal_names[i], &analysed))
			return NULL;
		gather(lists, &analysed, ecg_test_signal_names[i]);
	}
	return TAKE_PTR(lists);
}

void ecg_measure_iec_amplitudes(struct ecg_check *check)
{
	CLEANUP(freep) struct deviations *all = collect(check, 1, add_amplitudes);

	if (!all)
		return;
	drop_furthest(all, 2, 0);
	for (size_t i = 0; i < ARRAY_SIZE(amplitudes); i++)
		for (const struct deviation *item = all->items; item < all->items + all->n;
		     item++) {
			char quantity[48];

			snprintf(quantity, sizeof(quantity), "error of %s",
				 ecg_wave_terms[item->figure].text);
			if (item->figure == amplitudes[i])
				ecg_check_report(check, quantity, item->where, item->error,
						 WITHIN(item->allowed, "µV"));
		}
}

static const char *interval_name(size_t interval)
{
	unsigned figure = intervals[interval].figure;

	return intervals[interval].global ? ecg_figure_terms[figure].text
					  : ecg_wave_terms[figure].text;
}

static void add_interval(struct deviations *all, const struct analysed *analysed, size_t interval,
			 const char *name)
{
	const struct ecg_analysis *analysis = analysed->analysis;
	unsigned figure = intervals[interval].figure;
	double ms, error;

	if (intervals[interval].global) {
		add(all, analysis->figures[figure] - analysed->reference.figures[figure], name, "");
		return;
	}
	for (unsigned lead = 0; lead < analysis->n_leads; lead++)
		if (is_basic(&analysis->leads[lead]) &&
		    wave_error(analysed, lead, figure, &ms, &error))
			add(all, error, name, analysis->leads[lead].lead.name);
}

static void add_intervals(struct deviations *each, const struct analysed *analysed,
			  const char *name)
{
	for (size_t k = 0; k < ARRAY_SIZE(intervals); k++)
		add_interval(&each[k], analysed, k, name);
}

static double mean_error(const struct deviations *all, bool known_only)
{
	double sum = 0, n = 0;

	for (unsigned i = 0; i < all->n; i++)
		if (!known_only || !isnan(all->items[i].error)) {
			sum += all->items[i].error;
			n++;
		}
	return sum / n;
}

void ecg_measure_iec_intervals(struct ecg_check *check)
{
	CLEANUP(freep)
	struct deviations *each = collect(check, ARRAY_SIZE(intervals), add_intervals);

	for (size_t k = 0; each && k < ARRAY_SIZE(intervals); k++) {
		struct deviations *all = &each[k];
		char quantity[64];

		drop_furthest(all, 4, mean_error(all, true));

		double mean_ms = mean_error(all, false), squares = 0;

		for (unsigned i = 0; i < all->n; i++)
			squares += pow(all->items[i].error - mean_ms, 2);
		snprintf(quantity, sizeof(quantity), "%s: mean error", interval_name(k));
		ecg_check_report(check, quantity, NULL, mean_ms,
				 WITHIN(intervals[k].mean_ms, "ms"));
		snprintf(quantity, sizeof(quantity), "%s: SD of error", interval_name(k));
		ecg_check_report(check, quantity, NULL, sqrt(squares / (all->n - 1.0)),
				 AT_MOST(intervals[k].sd_ms, "ms"));
	}
}

// A negative `allowed` stands for the rule for amplitudes of Poly-Spectrum 5.3.2.
static void report_waves(struct ecg_check *check, const struct analysed *analysed, unsigned figure,
			 double allowed)
{
	const struct ecg_term *term = &ecg_wave_terms[figure];
	char quantity[48];
	double expected, error;

	snprintf(quantity, sizeof(quantity), "error of %s", term->text);
	for (unsigned lead = 0; lead < analysed->analysis->n_leads; lead++)
		if (wave_error(analysed, lead, figure, &expected, &error))
			ecg_check_report(
				check, quantity, analysed->analysis->leads[lead].lead.name, error,
				WITHIN(allowed > 0 ? allowed : fmax(25, 0.05 * fabs(expected)),
				       term->unit));
}

static void report_global(struct ecg_check *check, const struct analysed *analysed, unsigned figure,
			  double allowed_ms)
{
	char quantity[48];

	snprintf(quantity, sizeof(quantity), "error of global %s", ecg_figure_terms[figure].text);
	ecg_check_report(check, quantity, NULL,
			 analysed->analysis->figures[figure] - analysed->reference.figures[figure],
			 WITHIN(allowed_ms, "ms"));
}

void ecg_measure_figures(struct ecg_check *check)
{
	CLEANUP(analysed_done) struct analysed analysed = {0};

	if (!analyse(check, check->request.stimulus.ecg, &analysed))
		return;
	// The generator's tables give one level for ST.
	for (size_t i = 0; i < ARRAY_SIZE(amplitudes); i++)
		if (amplitudes[i] < ECG_WAVE_J_UV || amplitudes[i] >= ECG_WAVE_ST80_UV)
			report_waves(check, &analysed, amplitudes[i], -1);
	report_global(check, &analysed, ECG_FIGURE_RR, check->row->parameter);
	for (size_t i = 0; i < ARRAY_SIZE(intervals); i++)
		if (intervals[i].global)
			report_global(check, &analysed, intervals[i].figure, intervals[i].mean_ms);
		else if (analysed.reference.n_leads ==
			 ECG_N_STANDARD_LEADS) // none in Frank's table
			report_waves(check, &analysed, intervals[i].figure, intervals[i].mean_ms);
}

void ecg_measure_st_level(struct ecg_check *check)
{
	CLEANUP(analysed_done) struct analysed analysed = {0};

	if (analyse(check, check->request.stimulus.ecg, &analysed))
		report_waves(check, &analysed, ECG_WAVE_ST60_UV, check->row->limit.high);
}

// Every test ECG is in sinus rhythm, whose usual limits are 60 and 100 a minute.
static const char *sinus_code(double rate_bpm)
{
	return rate_bpm < 60 ? "SBRAD" : rate_bpm > 100 ? "STACH" : "SR";
}

// Remarks such as "Age unknown" are made of any recording, so they do not count.
void ecg_measure_statements(struct ecg_check *check)
{
	CLEANUP(analysed_done) struct analysed analysed = {0};
	unsigned n_findings = 0, n_right = 0;

	if (!analyse(check, check->request.stimulus.ecg, &analysed))
		return;

	const char *rhythm = sinus_code(analysed.reference.figures[ECG_FIGURE_HEART_RATE]);

	for (unsigned i = 0; i < analysed.analysis->n_statements; i++) {
		const struct ecg_statement *statement = &analysed.analysis->statements[i];

		n_findings += statement->severity != ECG_CLASS_NONE;
		n_right += strcmp(statement->code, rhythm) == 0;
	}
	ecg_check_report(check, "statements", NULL, n_findings, check->row->limit);
	ecg_check_report(check, "statements of the right rhythm", NULL, n_right, check->row->limit);
}
