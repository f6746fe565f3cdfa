// SPDX-License-Identifier: MIT
// The verification in the form of DSTU annex A.
#include "base/text.h"
#include "base/version.h"
#include "render/plot.h"
#include "render/table.h"
#include "verify/verification.h"

#define BLANK "________________________"
#define PLOT_MM 68

static const char *field(const struct ecg_verification *verification, enum ecg_form_field which)
{
	return verification->form[which] ? verification->form[which] : BLANK;
}

static void draw_form(struct ecg_document *document, const struct ecg_verification *verification)
{
	const struct ecg_instrument_identity *identity = &verification->instrument;
	char text[ECG_VERIFICATION_TEXT_SIZE] = "";
	const char *notices[4];

	ecg_document_heading(document, "Instrument");
	ecg_document_field(document, "Name", "Electrocardiograph");
	ecg_document_field(document, "Type", "%s", field(verification, ECG_FORM_TYPE));
	ecg_document_field(document, "Serial number", "%s", field(verification, ECG_FORM_SERIAL));
	ecg_document_field(document, "Maker", "%s", field(verification, ECG_FORM_MAKER));
	ecg_document_field(document, "Customer", "%s", field(verification, ECG_FORM_CUSTOMER));
	ecg_document_field(document, "Front end", "%s", identity->device);
	ecg_document_field(document, "Software", ECG_NAME " %s, checksum %s", identity->version,
			   identity->checksum[0] ? identity->checksum : "unknown");

	for (size_t i = 0; i < verification->n_results; i++)
		if (i == 0 ||
		    verification->results[i].standard != verification->results[i - 1].standard)
			ecg_text_add(text, sizeof(text), "", "%s%s", i ? "; " : "",
				     verification->results[i].standard->title);
	ecg_document_heading(document, "Procedure and conditions");
	ecg_document_field(document, "Laboratory", "%s", field(verification, ECG_FORM_LABORATORY));
	ecg_document_field(document, "According to", "%s", text);
	ecg_document_field(document, "Extent", "%s%s%s",
			   verification->selection.periodic ? "periodic" : "primary",
			   verification->selection.clauses ? ", only clauses " : "",
			   verification->selection.clauses ? verification->selection.clauses : "");
	ecg_document_field(document, "Generator", "%s", identity->generator);
	ecg_document_field(document, "Reference equipment", "%s",
			   field(verification, ECG_FORM_EQUIPMENT));
	ecg_document_field(document, "Temperature, °C", "%s",
			   field(verification, ECG_FORM_TEMPERATURE));
	ecg_document_field(document, "Humidity, %", "%s", field(verification, ECG_FORM_HUMIDITY));
	ecg_document_field(document, "Pressure, kPa", "%s", field(verification, ECG_FORM_PRESSURE));

	ecg_document_heading(document, "Summary");
	ecg_document_paragraph(document, ECG_FONT(.bold = true),
			       ecg_verification_conclusion(verification, text));
	for (size_t i = 0, n = ecg_verification_notices(verification, notices); i < n; i++)
		ecg_document_paragraph(document, NULL, notices[i]);
	ecg_document_paragraph(
		document, NULL,
		"Each value below is the worst over the leads, and says where it was found.");
}

static struct ecg_series series(const struct ecg_verification *verification,
				enum ecg_curve_kind kind, enum ecg_ink ink, const char *name)
{
	const struct ecg_curve *curve = &verification->curves[kind];

	return (struct ecg_series){
		.n = curve->n, .x = curve->x, .y = curve->y, .ink = ink, .name = name};
}

static void draw_plots(struct ecg_document *document, const struct ecg_verification *verification)
{
	// The strictest band, that of Poly-Spectrum 5.3.8.
	static const double band_hz[] = {0.05, 0.5, 0.5, 60, 60, 150, NAN, 0.05, 150};
	static const double band[] = {70, 70, 90, 90, 70, 70, NAN, 105, 105};
	static const struct ecg_guide guides[] = {
		{false, 100 / M_E, "37 %", ECG_INK_MUTED},
		{true, 3.2, "3.2 s", ECG_INK_MUTED},
	};
	const struct ecg_plot plots[] = {
		{"Frequency response",
		 {"Frequency, Hz", .logarithmic = true},
		 {"% of the size at 10 Hz", 0, 120},
		 {series(verification, ECG_CURVE_RESPONSE, ECG_INK_ACCENT, "diagnostic"),
		  series(verification, ECG_CURVE_TREMOR, ECG_INK_WARNING, "tremor filter"),
		  {.n = ARRAY_SIZE(band),
		   .x = band_hz,
		   .y = band,
		   .ink = ECG_INK_MUTED,
		   .name = "limits"}}},
		{"Step response",
		 {"Time, s", 0, 5},
		 {"% of the step", 0, 100},
		 {series(verification, ECG_CURVE_STEP, ECG_INK_ACCENT, "diagnostic"),
		  series(verification, ECG_CURVE_DRIFT, ECG_INK_WARNING, "drift filter")},
		 guides,
		 ARRAY_SIZE(guides)},
	};

	for (size_t i = 0; i < ARRAY_SIZE(plots); i++)
		if (plots[i].series[0].n + plots[i].series[1].n > 1)
			ecg_draw_plot(ecg_document_canvas(document),
				      ecg_document_take(document, PLOT_MM), &plots[i]);
}

static void draw_result(struct ecg_table *table, const struct ecg_result *result)
{
	static const enum ecg_ink inks[ECG_N_VERDICTS] = {
		ECG_INK_GOOD, ECG_INK_ALARM, ECG_INK_WARNING, ECG_INK_WARNING, ECG_INK_WARNING,
	};
	const struct ecg_row *row = result->row;
	char method[ECG_VERIFICATION_TEXT_SIZE], text[2 * ECG_VERIFICATION_TEXT_SIZE] = "",
							  value[32], limit[48];

	ecg_document_need(table->document, 22);
	ECG_TABLE_ROW(table, inks[result->verdict], row->clause, row->title, NULL, NULL, NULL,
		      ecg_verdict_names[result->verdict]);
	if (*ecg_row_method(row, method))
		ecg_text_add(text, sizeof(text), "", "Applied: %s. ", method);
	ecg_text_add(text, sizeof(text), "", "%s %s", row->note ? row->note : "", result->remark);
	if (strlen(text) > 1)
		ecg_document_paragraph(table->document,
				       ECG_FONT(.size_mm = 2.4, .ink = ECG_INK_MUTED), text);
	for (size_t i = 0; i < result->n_readings; i++) {
		const struct ecg_reading *reading = &result->readings[i];
		bool passes = ecg_reading_passes(reading);

		ECG_TABLE_ROW(table, passes ? ECG_INK_TEXT : ECG_INK_ALARM, NULL, reading->quantity,
			      reading->where, ecg_reading_value_text(reading, value),
			      ecg_limit_text(reading->limit, limit), passes ? NULL : "fail");
	}
}

static void draw_results(struct ecg_document *document, const struct ecg_verification *verification)
{
	static const struct ecg_column columns[] = {
		{"Clause", 3.3},
		{"Operation", 6.6},
		{"Where", 2.9},
		{"Measured", 2.1, ECG_ALIGN_RIGHT},
		{"Limit", 2.5, ECG_ALIGN_RIGHT},
		{"Verdict", 2.9, ECG_ALIGN_RIGHT},
	};
	struct ecg_table table = {0};

	for (size_t i = 0; i < verification->n_results; i++) {
		const struct ecg_result *result = &verification->results[i];

		if (i == 0 || result->standard != result[-1].standard) {
			ecg_document_need(document, 45);
			ecg_document_heading(document, result->standard->title);
			table = (struct ecg_table){document, columns, ARRAY_SIZE(columns),
						   .text_mm = 2.5};
		}
		draw_result(&table, result);
	}
}

static void draw_conclusion(struct ecg_document *document,
			    const struct ecg_verification *verification)
{
	char text[ECG_VERIFICATION_TEXT_SIZE];

	ecg_document_need(document, 60);
	ecg_document_heading(document, "Conclusion");
	ecg_document_paragraph(document, ECG_FONT(.bold = true),
			       ecg_verification_conclusion(verification, text));
	ecg_document_field(document, "External inspection", "no damage found  /  damage found");
	ecg_document_field(document, "Function", "works  /  does not work");
	ecg_document_field(document, "The instrument is", "%s",
			   verification->instrument.simulated ? "not judged: this is a simulation"
							      : "fit  /  unfit for use");
	ecg_document_field(document, "Verified by", "%s", field(verification, ECG_FORM_OPERATOR));
	ecg_document_take(document, 6);
	ecg_document_field(document, "Signature", BLANK);
}

int ecg_verification_save(const struct ecg_verification *verification, const char *path,
			  struct ecg_error *error)
{
	CLEANUP(ecg_document_freep) struct ecg_document *document = NULL;
	char title[256] = "", date[32];
	struct ecg_document_options options = {
		.title = title,
		.banner = verification->instrument.simulated ? "SIMULATED: no hardware was tested"
							     : NULL,
		.footer = verification->form[ECG_FORM_LABORATORY],
	};

	ecg_text_add(title, sizeof(title), "", "Verification protocol No. %s of %.10s",
		     verification->form[ECG_FORM_NUMBER] ? verification->form[ECG_FORM_NUMBER]
							 : "______",
		     ecg_verification_date_text(verification, date));

	int r = ecg_document_new(&options, &document, error);

	if (r < 0)
		return r;
	draw_form(document, verification);
	draw_plots(document, verification);
	draw_results(document, verification);
	draw_conclusion(document, verification);
	return ecg_document_save(document, path, error);
}
