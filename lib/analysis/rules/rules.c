// SPDX-License-Identifier: MIT
#include "analysis/rules/rules.h"

#include <math.h>

#include "base/text.h"

#define ADULT_YEARS 18
#define KEPT_FOR_REMARKS 5

static bool listed(const char *codes, const char *code)
{
	size_t length = strlen(code);

	for (const char *at = codes; at && (at = strstr(at, code)); at += length)
		if ((at == codes || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
			return true;
	return false;
}

static bool any_made(const struct ecg_analysis *analysis, const char *codes)
{
	for (unsigned i = 0; i < analysis->n_statements; i++)
		if (listed(codes, analysis->statements[i].code))
			return true;
	return false;
}

static void cite(struct ecg_statement *statement, enum ecg_fact fact, enum ecg_lead_id lead,
		 double value)
{
	if (statement->n_evidence < ECG_MAX_EVIDENCE)
		ecg_fact_describe(fact, lead, value, &statement->evidence[statement->n_evidence++]);
}

static bool holds(const struct ecg_rule *rule, const struct ecg_facts *facts,
		  struct ecg_statement *statement)
{
	const struct ecg_condition *c = rule->conditions, *end = c + ECG_MAX_EVIDENCE;

	while (c < end && c->fact) {
		const struct ecg_condition *first = c;
		unsigned n = 0;

		if (!c->leads) {
			if (!(facts->of[c->fact] >= c->low && facts->of[c->fact] <= c->high))
				return false;
			cite(statement, c->fact, ECG_LEAD_OTHER, facts->of[c->fact]);
			c++;
			continue;
		}
		while (c < end && c->leads == first->leads)
			c++;
		FOR_EACH_LEAD(id, first->leads) {
			const double *of = facts->of_lead[id];
			const struct ecg_condition *k = first;

			while (k < c && of[k->fact] >= k->low && of[k->fact] <= k->high)
				k++;
			if (k < c || n++ >= first->n)
				continue;
			for (k = first; k < c; k++)
				cite(statement, k->fact, id, of[k->fact]);
		}
		if (n < first->n)
			return false;
	}
	return true;
}

static struct ecg_statement *make(struct ecg_analysis *analysis, const char *code,
				  const struct ecg_statement *evidence)
{
	struct ecg_statement *statement = &analysis->statements[analysis->n_statements++];
	const struct ecg_wording *wording = ecg_wordings;

	while (wording[1].code && strcmp(wording->code, code) != 0)
		wording++;
	*statement = evidence ? *evidence : (struct ecg_statement){0};
	ECG_TEXT_SET(statement->code, wording->code);
	ECG_TEXT_SET(statement->text, wording->text);
	statement->severity = wording->severity;
	return statement;
}

static bool in_scope(const struct ecg_rule *rule, const struct ecg_analysis *analysis)
{
	if (rule->scope == RULE_ANY_AGE)
		return true;
	if (analysis->age_years < ADULT_YEARS)
		return false;
	return rule->scope == RULE_ADULT ||
	       (rule->scope == RULE_WOMAN) == (analysis->sex == ECG_SEX_FEMALE);
}

// Says what limits the interpretation. Returns whether it is complete all the same.
static bool remark(const struct ecg_facts *facts, struct ecg_analysis *analysis)
{
	bool child = analysis->age_years < ADULT_YEARS;
	unsigned n_leads = 0;

	for (unsigned id = 0; id < ECG_N_STANDARD_LEADS; id++)
		n_leads += !isnan(facts->of_lead[id][FACT_R_HEIGHT]);
	if (n_leads < ECG_N_STANDARD_LEADS)
		make(analysis, "LEADS", NULL);
	if (child)
		cite(make(analysis, "CHILD", NULL), FACT_AGE, ECG_LEAD_OTHER, facts->of[FACT_AGE]);
	else if (isnan(analysis->age_years))
		make(analysis, "NOAGE", NULL);
	return !child && n_leads == ECG_N_STANDARD_LEADS;
}

void ecg_rules_apply(const struct ecg_facts *facts, struct ecg_analysis *analysis)
{
	static const char *const swap_codes[ECG_N_SWAPS] = {
		[ECG_SWAP_R_L] = "SWAP_RL",
		[ECG_SWAP_R_F] = "SWAP_RF",
		[ECG_SWAP_R_N] = "SWAP_RN",
	};

	if (!analysis->acceptable)
		make(analysis, "QUALITY", NULL);
	if (analysis->swap)
		make(analysis, swap_codes[analysis->swap], NULL);

	for (const struct ecg_rule *rule = ecg_rules; rule->code; rule++) {
		struct ecg_statement evidence = {0};

		if (analysis->n_statements < ECG_MAX_STATEMENTS - KEPT_FOR_REMARKS &&
		    in_scope(rule, analysis) && !any_made(analysis, rule->code) &&
		    !any_made(analysis, rule->unless) && holds(rule, facts, &evidence))
			make(analysis, rule->code, &evidence);
	}
	for (unsigned i = 0; i < analysis->n_statements; i++)
		analysis->summary = MAX(analysis->summary, analysis->statements[i].severity);

	// To find nothing wrong in a part of the picture does not make it normal.
	bool complete = !isnan(analysis->figures[ECG_FIGURE_QRS]) && remark(facts, analysis) &&
			analysis->acceptable && !analysis->swap;

	if (!complete && analysis->summary != ECG_CLASS_ABNORMAL)
		analysis->summary = ECG_CLASS_NONE;
}
