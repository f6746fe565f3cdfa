// SPDX-License-Identifier: MIT
// Statements from a table of rules.
#pragma once

#include "analysis/resting/facts.h"

// A fact lies between two bounds, inclusive: for a fact of leads, in at least `n` of `leads`.
// Consecutive conditions on the same set of leads must be met in the same members of it.
struct ecg_condition {
	enum ecg_fact fact;
	double low, high;
	uint32_t leads; // bits of enum ecg_lead_id
	unsigned n;
};

enum ecg_rule_scope {
	RULE_ADULT,
	RULE_ANY_AGE,
	RULE_MAN,   // an adult who is not known to be a woman
	RULE_WOMAN, // an adult
};

// Holds if all of its conditions do, and no statement named in `unless` has been made. Rows with
// the same code are alternatives.
struct ecg_rule {
	const char *code;
	struct ecg_condition conditions[ECG_MAX_EVIDENCE];
	const char *unless; // codes, with spaces between
	enum ecg_rule_scope scope;
};

struct ecg_wording {
	const char *code, *text;
	enum ecg_class severity;
};

// In the order in which they are tried and printed. Both end with a row whose code is NULL.
extern const struct ecg_rule ecg_rules[];
extern const struct ecg_wording ecg_wordings[];

// Adds the statements and the summary to an analysis that has everything else.
void ecg_rules_apply(const struct ecg_facts *facts, struct ecg_analysis *analysis);
