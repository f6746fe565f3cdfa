// SPDX-License-Identifier: MIT
// What a measure works with while its row runs.
#pragma once

#include "verify/ruler.h"
#include "verify/verification.h"

#define ECG_KEPT_TRIALS 24 // enough for the test ECGs, which two rows need

struct ecg_check {
	const struct ecg_row *row;
	struct ecg_request request; // the row's, with the sweeps' present values
	const struct ecg_trial *trial;

	// For check.c and run.c.
	struct ecg_instrument *instrument;
	struct ecg_verification *verification;
	struct ecg_result *result;
	char labels[2][32]; // of the sweeps' values
	int status;	    // the first failure
	struct ecg_error error;
	struct {
		char key[ECG_VERIFICATION_TEXT_SIZE];
		struct ecg_trial trial;
		uint64_t used;
	} kept[ECG_KEPT_TRIALS];
	uint64_t clock;
};

// Records, unless that was done lately. Times of 0 suit the stimulus. The trial lasts for
// several more calls. NULL ends the row: the measure just returns.
const struct ecg_trial *ecg_check_trial(struct ecg_check *check, const struct ecg_request *request);

// Ends the row if `r` is negative, with check->error as the cause. Returns whether to go on.
bool ecg_check_ok(struct ecg_check *check, int r);

// Of the values of one quantity the worst is kept. `where` may be NULL.
void ecg_check_report(struct ecg_check *check, const char *quantity, const char *where,
		      double value, struct ecg_limit limit);

// The same for a lead of check->trial, against the row's limit.
void ecg_check_report_lead(struct ecg_check *check, const char *quantity, unsigned lead,
			   double value);

// Adds a point, unless there is one at this x.
void ecg_check_plot(struct ecg_check *check, enum ecg_curve_kind kind, double x, double y);

// A lead of check->trial as the screen shows it, and its name.
struct ecg_lane ecg_check_lane(const struct ecg_check *check, unsigned lead);
const char *ecg_check_lead_name(const struct ecg_check *check, unsigned lead);

// The share of the stimulus that it should show; exactly 0 if none.
double ecg_check_gain(const struct ecg_check *check, unsigned lead);

// The first lead that should show the most.
unsigned ecg_check_best_lead(const struct ecg_check *check);

// How far a value is from what it should be, in %.
static inline double ecg_percent(double value, double reference)
{
	return 100 * (value / reference - 1);
}

// The stimulus's cycles in that lead of a trial, with this much of it before and after each.
void ecg_check_cycles(const struct ecg_check *check, const struct ecg_trial *trial, double before_s,
		      double after_s, struct ecg_cycles *ret);

#define FOR_SHOWN_LEADS(check, lead)                                                               \
	for (unsigned(lead) = 0; (lead) < (check)->trial->filtered->info.n_leads; (lead)++)
#define FOR_DRIVEN_LEADS(check, lead)                                                              \
	FOR_SHOWN_LEADS(check, lead)                                                               \
		if (ecg_check_gain(check, lead) != 0)

// Gives the sweep's `index`th value to the request, and names it.
int ecg_sweep_apply(const struct ecg_sweep *sweep, unsigned index, struct ecg_request *request,
		    char label[static 32], struct ecg_error *error);

// The row's request before any sweep.
int ecg_row_request(const struct ecg_row *row, struct ecg_request *ret, struct ecg_error *error);
