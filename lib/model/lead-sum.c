// SPDX-License-Identifier: MIT
// Parser for leads written as sums of electrodes.
#include <math.h>
#include <strings.h>

#include "base/text.h"
#include "model/lead.h"

#define MAX_DEPTH 8
// Frank's weights are published to three decimals.
#define WEIGHT_TOLERANCE 2e-3

struct parser {
	const char *at;
	struct ecg_error *error;
};

static int parse_sum(struct parser *p, int depth, double *weights);

static bool accept_char(struct parser *p, char c)
{
	p->at += strspn(p->at, " \t");
	if (*p->at != c)
		return false;
	p->at++;
	return true;
}

// Also as typesetting and word processors write it.
static bool accept_minus(struct parser *p)
{
	if (accept_char(p, '-'))
		return true;

	const char *rest = ecg_text_after(p->at, "\u2212") ?: ecg_text_after(p->at, "\u2013");
	if (rest)
		p->at = rest;
	return rest;
}

// Moves the run of `allowed` characters at the cursor into `word`.
static bool accept_word(struct parser *p, const char *allowed, char *word, size_t size)
{
	p->at += strspn(p->at, " \t");
	size_t length = MIN(strspn(p->at, allowed), size - 1);
	memcpy(word, p->at, length);
	word[length] = '\0';
	p->at += length;
	return length > 0;
}

static bool accept_number(struct parser *p, double *ret)
{
	char word[32];

	return accept_word(p, "0123456789.,", word, sizeof(word)) &&
	       ecg_text_to_number(word, ret) == 0;
}

static int parse_electrode(struct parser *p, double *weights)
{
	char word[16];

	if (!accept_word(p, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789", word,
			 sizeof(word)))
		return ecg_fail(p->error, -EINVAL, "expected an electrode at \"%s\"", p->at);
	if (strcasecmp(word, "WCT") == 0) {
		weights[ECG_ELECTRODE_R] = weights[ECG_ELECTRODE_L] = weights[ECG_ELECTRODE_F] =
			1.0 / 3;
		return 0;
	}

	int electrode = ecg_electrode_parse(word);
	if (electrode < 0 || electrode == ECG_ELECTRODE_N)
		return ecg_fail(p->error, -EINVAL, "\"%s\" is not one of R, L, F, C1 to C6 or WCT",
				word);
	weights[electrode] = 1;
	return 0;
}

// term: [number ["*"]] (electrode | "(" sum ")") ["/" number]
static int parse_term(struct parser *p, int depth, double sign, double *weights)
{
	double part[ECG_N_ELECTRODES] = {0};
	double factor = 1;
	double divisor = 1;
	int r;

	if (accept_number(p, &factor))
		accept_char(p, '*');
	if (accept_char(p, '(')) {
		r = parse_sum(p, depth + 1, part);
		if (r == 0 && !accept_char(p, ')'))
			r = ecg_fail(p->error, -EINVAL, "a bracket is not closed");
	} else {
		r = parse_electrode(p, part);
	}
	if (r < 0)
		return r;
	if (accept_char(p, '/') && (!accept_number(p, &divisor) || divisor == 0))
		return ecg_fail(p->error, -EINVAL, "\"/\" needs a number other than 0");
	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		weights[e] += sign * factor * part[e] / divisor;
	return 0;
}

static int parse_sum(struct parser *p, int depth, double *weights)
{
	if (depth > MAX_DEPTH)
		return ecg_fail(p->error, -EINVAL, "more than %d nested brackets", MAX_DEPTH);

	for (bool first = true;; first = false) {
		bool minus = accept_minus(p);
		if (!minus && !accept_char(p, '+') && !first)
			return 0;

		int r = parse_term(p, depth, minus ? -1 : 1, weights);
		if (r < 0)
			return r;
	}
}

int ecg_lead_from_sum(const char *name, const char *sum, struct ecg_lead *ret,
		      struct ecg_error *error)
{
	struct parser parser = {sum, error};
	struct ecg_lead lead = ecg_lead_from_name(name);
	double weights[ECG_N_ELECTRODES] = {0};
	double total = 0;

	int r = parse_sum(&parser, 0, weights);
	if (r < 0)
		return r;
	if (*parser.at)
		return ecg_fail(error, -EINVAL, "expected + or - at \"%s\"", parser.at);
	for (int e = 0; e < ECG_N_ELECTRODES; e++) {
		lead.weights[e] = fabs(weights[e]) < 1e-9 ? 0 : (float)weights[e];
		total += weights[e];
	}
	if (ecg_lead_electrodes(&lead) == 0)
		return ecg_fail(error, -EINVAL, "the electrodes in \"%s\" cancel out", sum);
	if (fabs(total) > WEIGHT_TOLERANCE)
		return ecg_fail(error, -EINVAL,
				"the weights in \"%s\" add up to %.3g, but a lead is a difference "
				"and needs 0",
				sum, total);
	*ret = lead;
	return 0;
}
