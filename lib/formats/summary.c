// SPDX-License-Identifier: MIT
#include "formats/summary.h"

#include <math.h>

#include "base/text.h"
#include "model/reading.h"

// Devices write 0, 29999 or the like for a figure that they did not measure.
#define LARGEST_FIGURE 19000
#define LARGEST_ANGLE_DEG 360

#define AT(field) offsetof(struct ecg_summary, field)

// The codes are those of DICOM PS3.16 CID 3227 to 3229.
// clang-format off
const struct ecg_summary_figure ecg_summary_figures[ECG_N_SUMMARY_FIGURES] = {
	{"heart-rate-bpm", "/min", "MDC_ECG_HEART_RATE", "Heart rate",
	 "8867-4", "LN", "5.10.2.5-1", AT(heart_rate_bpm)},
	{"rr-ms", "ms", "MDC_ECG_TIME_PD_RR", "RR interval global",
	 "2:16168", "MDC", "5.10.2.1-3", AT(rr_ms)},
	{"p-ms", "ms", "MDC_ECG_TIME_PD_P", "P duration global",
	 "2:16184", "MDC", "5.13.5-5", AT(p_ms)},
	{"pr-ms", "ms", "MDC_ECG_TIME_PD_PR", "PR interval global",
	 "2:15872", "MDC", "5.13.5-7", AT(pr_ms)},
	{"qrs-ms", "ms", "MDC_ECG_TIME_PD_QRS", "QRS duration global",
	 "2:16156", "MDC", "5.13.5-9", AT(qrs_ms)},
	{"qt-ms", "ms", "MDC_ECG_TIME_PD_QT", "QT interval global",
	 "2:16160", "MDC", "5.13.5-11", AT(qt_ms)},
	{"qtc-ms", "ms", "MDC_ECG_TIME_PD_QTc", "QTc interval global",
	 "2:15876", "MDC", "5.10.2.5-5", AT(qtc_ms)},
	{"p-axis-deg", "deg", "MDC_ECG_ANGLE_P_FRONT", "P Axis",
	 "2:16128", "MDC", "5.10.3-11", AT(p_axis_deg)},
	{"qrs-axis-deg", "deg", "MDC_ECG_ANGLE_QRS_FRONT", "QRS axis",
	 "2:16132", "MDC", "5.10.3-13", AT(qrs_axis_deg)},
	{"t-axis-deg", "deg", "MDC_ECG_ANGLE_T_FRONT", "T axis",
	 "2:16136", "MDC", "5.10.3-15", AT(t_axis_deg)},
};
// clang-format on

static double *field_of(struct ecg_summary *summary, const struct ecg_summary_figure *figure)
{
	return (double *)((char *)summary + figure->offset);
}

double ecg_summary_get(const struct ecg_summary *summary, const struct ecg_summary_figure *figure)
{
	return summary->present ? *(const double *)((const char *)summary + figure->offset) : NAN;
}

void ecg_summary_begin(struct ecg_summary *summary)
{
	for (size_t i = 0; !summary->present && i < ECG_N_SUMMARY_FIGURES; i++)
		*field_of(summary, &ecg_summary_figures[i]) = NAN;
	summary->present = true;
}

void ecg_summary_set(struct ecg_summary *summary, const struct ecg_summary_figure *figure,
		     double value)
{
	bool possible = strcmp(figure->unit, "deg") == 0 ? fabs(value) <= LARGEST_ANGLE_DEG
							 : value > 0 && value < LARGEST_FIGURE;

	if (!possible || !isnan(ecg_summary_get(summary, figure)))
		return;
	ecg_summary_begin(summary);
	*field_of(summary, figure) = value;
}

void ecg_summary_add_statement(struct ecg_summary *summary, const char *text)
{
	if (!*text || summary->n_statements == ECG_MAX_STATEMENTS)
		return;
	ecg_summary_begin(summary);
	ecg_coded_text_parse(text, &summary->statements[summary->n_statements++]);
}

void ecg_summary_drop_statements(struct ecg_summary *summary)
{
	bool measured = false;

	for (size_t i = 0; i < ECG_N_SUMMARY_FIGURES; i++)
		measured |= !isnan(ecg_summary_get(summary, &ecg_summary_figures[i]));
	summary->present = measured;
	summary->n_statements = 0;
}

const char *ecg_summary_statement(const struct ecg_summary *summary, unsigned index,
				  char text[static ECG_STATEMENT_SIZE])
{
	return ecg_coded_text_format(&summary->statements[index], text);
}

struct walk {
	ecg_line_fn *function;
	void *userdata;
};

static void pass_on(void *userdata, UNUSED enum ecg_reading_part part, const char *text,
		    const char *code)
{
	const struct walk *walk = userdata;
	struct ecg_coded_text statement;
	char line[ECG_STATEMENT_SIZE];

	ECG_TEXT_SET(statement.code, code);
	ECG_TEXT_SET(statement.text, text);
	walk->function(walk->userdata, *code ? ecg_coded_text_format(&statement, line) : text);
}

void ecg_interpretation_walk(const struct ecg_record_info *info, ecg_line_fn *function,
			     void *userdata)
{
	char line[ECG_STATEMENT_SIZE];

	if (ecg_reading_is_present(&info->reading))
		ecg_reading_walk(info, pass_on, &(struct walk){function, userdata});
	else
		for (unsigned i = 0; i < info->summary.n_statements; i++)
			function(userdata, ecg_summary_statement(&info->summary, i, line));
}
