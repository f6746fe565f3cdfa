// SPDX-License-Identifier: MIT
#include "ecgctl/analysis-options.h"

#include <math.h>

#include "base/text.h"

static const char *const lead_systems[] = {"standard", "frank", "nehb", NULL};

const struct command_option analysis_options[] = {
	{"start", "SECONDS", ANALYSIS_OPTION_START,
	 "where the 10 s begin (default: the first clean 10 s)"},
	{"age", "YEARS", ANALYSIS_OPTION_AGE, "in place of what the file says"},
	{"sex", "SEX", ANALYSIS_OPTION_SEX, "male, female or other; likewise", ecg_sex_names + 1},
	{"leads", "SYSTEM", ANALYSIS_OPTION_LEADS, "standard (default), frank or nehb",
	 lead_systems},
	{"p-onset", "MS", ANALYSIS_OPTION_MARKER + ECG_MARKER_P_ONSET,
	 "move the onset of P on the median beat; \"none\" removes P"},
	{"p-end", "MS", ANALYSIS_OPTION_MARKER + ECG_MARKER_P_END, "likewise, its end"},
	{"qrs-onset", "MS", ANALYSIS_OPTION_MARKER + ECG_MARKER_QRS_ONSET,
	 "move the onset of the QRS complex"},
	{"qrs-end", "MS", ANALYSIS_OPTION_MARKER + ECG_MARKER_QRS_END, "likewise, its end"},
	{"t-end", "MS", ANALYSIS_OPTION_MARKER + ECG_MARKER_T_END,
	 "move the end of T; \"none\" removes T"},
	{0},
};

static int take_number(const char *what, const char *text, double most, double *ret)
{
	if (ecg_text_to_number(text, ret) < 0 || *ret < 0)
		return usage_error("%s: \"%s\" is not a number from 0 up", what, text);
	if (*ret > most)
		return usage_error("%s: %s is more than %g", what, text, most);
	return EXIT_SUCCESS;
}

static int take_sex(const char *text, enum ecg_sex *ret)
{
	struct ecg_error error;
	int sex = ecg_text_same_key(text, "m")	 ? ECG_SEX_MALE
		  : ecg_text_same_key(text, "f") ? ECG_SEX_FEMALE
						 : ecg_text_choose(ecg_sex_names, text, &error);

	if (sex < 0)
		return usage_error("--sex: %s", error.message);
	*ret = sex;
	return EXIT_SUCCESS;
}

static int take_leads(const char *text, enum ecg_lead_system *ret)
{
	static const enum ecg_lead_system systems[] = {ECG_LEADS_STANDARD, ECG_LEADS_FRANK,
						       ECG_LEADS_NEHB};
	struct ecg_error error;
	int index = ecg_text_choose(lead_systems, text, &error);

	if (index < 0)
		return usage_error("--leads: %s", error.message);
	*ret = systems[index];
	return EXIT_SUCCESS;
}

int analysis_option(struct ecg_resting_options *options, int option, const char *text)
{
	switch (option) {
	case ANALYSIS_OPTION_START:
		options->has_start = true;
		return take_number("--start", text, INFINITY, &options->start_s);
	case ANALYSIS_OPTION_AGE:
		options->has_age = true;
		return take_number("--age", text, ECG_MAX_AGE_YEARS, &options->age_years);
	case ANALYSIS_OPTION_SEX:
		return take_sex(text, &options->sex);
	case ANALYSIS_OPTION_LEADS:
		return take_leads(text, &options->lead_system);
	default:
		break;
	}

	unsigned marker = option - ANALYSIS_OPTION_MARKER;

	options->moved |= BIT(marker);
	options->markers_ms[marker] = NAN;
	if (ecg_text_same_key(text, "none"))
		return EXIT_SUCCESS;
	return take_number(ecg_marker_terms[marker].text, text, ECG_MEDIAN_SAMPLES,
			   &options->markers_ms[marker]);
}
