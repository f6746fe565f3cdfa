// SPDX-License-Identifier: MIT
// Runs the rows on an instrument, and writes down what came of it.
#pragma once

#include "verify/row.h"

enum ecg_verdict {
	ECG_VERDICT_PASS,
	ECG_VERDICT_FAIL,
	ECG_VERDICT_NEEDS_BENCH,
	ECG_VERDICT_NEEDS_INSPECTION,
	ECG_VERDICT_NOT_RUN,
	ECG_N_VERDICTS,
};
extern const char *const ecg_verdict_names[ECG_N_VERDICTS];

// The worst value of one quantity over all leads. NaN could not be measured, and fails.
struct ecg_reading {
	char quantity[96];
	char where[48]; // the lead, and the value of the row's second sweep
	double value;
	struct ecg_limit limit;
	unsigned n_values;
};

struct ecg_result {
	const struct ecg_standard *standard;
	const struct ecg_row *row;
	enum ecg_verdict verdict;
	char remark[256]; // why it was not run, or what the measure has to add
	struct ecg_reading *readings;
	size_t n_readings, reading_capacity;
};

enum ecg_curve_kind {
	ECG_CURVE_RESPONSE, // % of that at 10 Hz against Hz, with no low-pass
	ECG_CURVE_TREMOR,   // the same with it
	ECG_CURVE_STEP,	    // % of the step against s
	ECG_CURVE_DRIFT,    // the same with the drift filter
	ECG_N_CURVES,
};

#define ECG_CURVE_POINTS 128

struct ecg_curve {
	size_t n;
	double x[ECG_CURVE_POINTS], y[ECG_CURVE_POINTS]; // x ascends
};

// What the person who verifies fills in (DSTU annex A).
enum ecg_form_field {
	ECG_FORM_NUMBER,
	ECG_FORM_LABORATORY,
	ECG_FORM_TYPE,
	ECG_FORM_SERIAL,
	ECG_FORM_MAKER,
	ECG_FORM_CUSTOMER,
	ECG_FORM_EQUIPMENT,
	ECG_FORM_TEMPERATURE,
	ECG_FORM_HUMIDITY,
	ECG_FORM_PRESSURE,
	ECG_FORM_OPERATOR,
	ECG_N_FORM_FIELDS,
};
extern const char *const ecg_form_names[];

struct ecg_row_selection {
	uint32_t standards;  // bits of indices into ecg_standards; 0: all
	const char *clauses; // separated by commas, each with its subclauses; NULL: all
	bool periodic;
};

// Start from all zeros, with the selection and the form.
struct ecg_verification {
	struct ecg_row_selection selection;
	const char *form[ECG_N_FORM_FIELDS]; // NULL: left blank
	ecg_measure_fn *measure_ink;	     // ecg_measure_ink; NULL: the rows on paper are not run

	struct ecg_instrument_identity instrument;
	struct ecg_datetime date;
	struct ecg_result *results;
	size_t n_results;
	unsigned counts[ECG_N_VERDICTS];
	struct ecg_curve curves[ECG_N_CURVES];
};

// Lists the selected rows as results that have not been run. Fails if a clause matches none.
int ecg_verification_plan(struct ecg_verification *verification, struct ecg_error *error);
void ecg_verification_done(struct ecg_verification *verification);

typedef void ecg_result_fn(const struct ecg_verification *verification,
			   const struct ecg_result *result);

// `on_result`, unless NULL, is told of each row as it ends. After a failure the verification holds
// the rows so far, and the rest as not run.
int ecg_verification_run(struct ecg_verification *verification, struct ecg_instrument *instrument,
			 ecg_result_fn *on_result, struct ecg_error *error);

bool ecg_reading_passes(const struct ecg_reading *reading);
// The one nearest to its limit, or furthest beyond; NULL if there is none.
const struct ecg_reading *ecg_result_worst(const struct ecg_result *result);

#define ECG_VERIFICATION_TEXT_SIZE 640

// Each of these returns `text`.
const char *ecg_reading_value_text(const struct ecg_reading *reading, char text[static 32]);
const char *ecg_limit_text(struct ecg_limit limit, char text[static 48]);
const char *ecg_verification_date_text(const struct ecg_verification *verification,
				       char text[static 32]);
// The stimulus, sweeps and settings; "" for a row that applies nothing.
const char *ecg_row_method(const struct ecg_row *row, char text[static ECG_VERIFICATION_TEXT_SIZE]);
const char *ecg_verification_conclusion(const struct ecg_verification *verification,
					char text[static ECG_VERIFICATION_TEXT_SIZE]);

// "fail" if a row failed; else "incomplete" if one was skipped; else "pass" or "not measured".
const char *ecg_verification_verdict(const struct ecg_verification *verification);

// What a reader must know to judge the results. Returns their number.
size_t ecg_verification_notices(const struct ecg_verification *verification,
				const char *ret[static 4]);

// The caller frees the text. NULL if there is no memory.
char *ecg_verification_to_json(const struct ecg_verification *verification);

// These two draw, so a build with WITH_REPORTS=0 lacks them. The file is PDF or PNG.
ecg_measure_fn ecg_measure_ink;
int ecg_verification_save(const struct ecg_verification *verification, const char *path,
			  struct ecg_error *error);
