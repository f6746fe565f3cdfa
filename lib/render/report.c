// SPDX-License-Identifier: MIT
#include "render/report.h"

#include <math.h>

#include "render/caption.h"
#include "render/report-parts.h"
#include "render/sheet.h"

#define SLACK_S 0.3 // a record this much longer than its pages does not get another
#define LONGEST_RESTING_S 12.0
#define MIN_SEQUENTIAL_S 6.0 // below this a quarter of the record may hold no whole beat

struct job {
	const struct ecg_report *report;
	struct ecg_document *document;
	struct ecg_selection chosen, rhythm_rows;
	double start_s, seconds;      // of the resting ECG
	struct ecg_settings settings; // with the rate that the record really has
	bool reading_shown;	      // in full, on some page
	bool blank;		      // nothing is on the current page yet
};

static void begin_page(struct job *job)
{
	if (!job->blank)
		ecg_document_new_page(job->document);
	job->blank = false;
}

// The standard gain if it fits; else what a technician would try next.
static void choose_gain(struct ecg_sheet *sheet, struct ecg_box grid)
{
	static const struct {
		double mm_per_mv;
		bool half_chest;
	} steps[] = {{10}, {10, true}, {5}, {2.5}};

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		sheet->scale.mm_per_mv = steps[i].mm_per_mv;
		sheet->half_chest = steps[i].half_chest;
		if (ecg_sheet_fits(sheet, grid))
			return;
	}
	// Only an artefact is this large, and the ECG around it should stay readable.
	sheet->scale.mm_per_mv = ECG_STANDARD_SCALE.mm_per_mv;
}

static struct ecg_caption describe(const struct ecg_sheet *sheet, double to_s)
{
	const struct ecg_record *record = sheet->record;
	struct ecg_caption remark = {""};

	for (size_t i = 0; i < record->n_events && !*remark.text; i++) {
		double s = (double)record->events[i].time_ns / 1e9;

		if (record->events[i].type == ECG_EVENT_PACE && s >= sheet->from_s && s < to_s)
			ecg_caption_add(&remark, "", "Upright blue lines: pacemaker pulses");
	}
	if (sheet->arrangement.cells[0].n_columns > 1)
		ecg_caption_add(&remark, ECG_CAPTION_DOT, "%s",
				sheet->simultaneous ? "Simultaneous" : "Sequential");
	if (to_s - sheet->from_s < ecg_record_duration_s(record) - SLACK_S)
		ecg_caption_add(&remark, ECG_CAPTION_DOT, "%s to %s of %s",
				ecg_caption_duration(sheet->from_s).text,
				ecg_caption_duration(to_s).text,
				ecg_caption_duration(ecg_record_duration_s(record)).text);
	return remark;
}

// As many pages as it takes to reach `end_s`, all at one gain.
static void add_sheets(struct job *job, struct ecg_sheet *sheet, double end_s)
{
	const struct ecg_canvas *canvas = ecg_document_canvas(job->document);
	double page_s = sheet->seconds * sheet->arrangement.n_lines;
	bool first = true;

	do {
		begin_page(job);
		job->reading_shown |= ecg_report_header(job->document, job->report, !sheet->times);

		struct ecg_box grid = ecg_report_take_grid(job->document, 0);

		if (first && !sheet->scale.mm_per_mv)
			choose_gain(sheet, grid);
		first = false;

		struct ecg_caption remark = describe(sheet, fmin(end_s, sheet->from_s + page_s));
		struct ecg_report_legend legend = {sheet->scale, sheet->half_chest, &job->settings,
						   .remark = remark.text};

		legend.cut = !ecg_draw_sheet(canvas, grid, sheet);
		ecg_report_legend(canvas, grid, &legend);
		sheet->from_s += page_s;
	} while (sheet->from_s < end_s - SLACK_S);
}

static void add_layout(struct job *job, enum ecg_layout layout)
{
	const struct ecg_report_options *options = &job->report->options;
	const struct ecg_record *record = job->report->record;
	struct ecg_selection chosen = job->chosen, rhythm_rows = job->rhythm_rows;
	struct ecg_sheet sheet = {
		.record = record,
		.scale = {options->mm_per_s ?: ECG_STANDARD_SCALE.mm_per_s, options->mm_per_mv},
		.half_chest = options->half_chest,
		.classes = layout == ECG_LAYOUT_RHYTHM,
		.times = layout == ECG_LAYOUT_RHYTHM,
	};

	if (layout == ECG_LAYOUT_MEDIAN) {
		begin_page(job);
		job->reading_shown |= ecg_report_medians(job->document, job->report, &chosen);
		return;
	}
	if (layout == ECG_LAYOUT_RHYTHM && !options->leads && chosen.n > 3 && rhythm_rows.n > 0)
		chosen = rhythm_rows;
	if (layout == ECG_LAYOUT_6X2 && !options->rhythm_rows)
		rhythm_rows.n = 0;
	sheet.arrangement = ecg_arrange(layout, record->info.leads, &chosen, &rhythm_rows);
	sheet.seconds = (REPORT_GRID_MM - ECG_CALIBRATION_MM) / sheet.scale.mm_per_s;
	if (layout == ECG_LAYOUT_RHYTHM) {
		add_sheets(job, &sheet, ecg_record_duration_s(record));
		return;
	}
	sheet.from_s = job->start_s;
	sheet.simultaneous = options->simultaneous || job->seconds < MIN_SEQUENTIAL_S;
	sheet.seconds =
		fmin(sheet.seconds, sheet.simultaneous ? ECG_ANALYSIS_SECONDS : job->seconds);
	add_sheets(job, &sheet, job->start_s + job->seconds);
}

static int choose_leads(struct job *job, struct ecg_error *error)
{
	const struct ecg_report_options *options = &job->report->options;
	const struct ecg_record_info *info = &job->report->record->info;
	int r = 0;

	job->chosen = ecg_selection_all(info->n_leads);
	job->rhythm_rows = ecg_selection_rhythm(info->leads, info->n_leads);
	if (options->leads)
		r = ecg_selection_parse(options->leads, info->leads, info->n_leads, &job->chosen,
					error);
	if (r == 0 && options->rhythm_rows)
		r = ecg_selection_parse(options->rhythm_rows, info->leads, info->n_leads,
					&job->rhythm_rows, error);
	if (r == 0 && job->chosen.n == 0)
		return ecg_fail(error, -EINVAL, "no lead is chosen");
	if (r == 0 && job->rhythm_rows.n > ECG_MAX_RHYTHM_ROWS)
		return ecg_fail(error, -EINVAL, "there is room for %d rhythm strips, not %u",
				ECG_MAX_RHYTHM_ROWS, job->rhythm_rows.n);
	return r;
}

static int plan(struct job *job, struct ecg_error *error)
{
	const struct ecg_report *report = job->report;
	double duration_s = ecg_record_duration_s(report->record);

	job->settings = *report->settings;
	job->settings.output_rate_hz = (unsigned)lround(report->record->info.rate_hz);
	job->start_s = report->analysis ? report->analysis->start_s : report->options.start_s;
	job->seconds = fmin(ECG_ANALYSIS_SECONDS, duration_s - job->start_s);
	if (!(job->start_s >= 0 && job->seconds > 0))
		return ecg_fail(error, -EINVAL, "there is no signal at %g s: the record lasts %g s",
				job->start_s, duration_s);
	for (unsigned i = 0; i < report->options.n_layouts; i++)
		if (report->options.layouts[i] == ECG_LAYOUT_MEDIAN && !report->analysis)
			return ecg_fail(error, -EINVAL, "median beats need the analysis");
	return choose_leads(job, error);
}

struct ecg_settings ecg_report_settings(const struct ecg_record_info *info)
{
	struct ecg_settings settings = info->has_settings ? info->settings : ecg_settings_default;

	// The record holds the leads of its system already; only Cabrera's is an order of them.
	if (settings.lead_system != ECG_LEADS_CABRERA)
		settings.lead_system = ECG_LEADS_STANDARD;
	return settings;
}

bool ecg_report_needs_rhythm(const struct ecg_record *record)
{
	return ecg_record_duration_s(record) > LONGEST_RESTING_S;
}

int ecg_report_save(const struct ecg_report *report, const char *path, struct ecg_error *error)
{
	const struct ecg_record_info *info = &report->record->info;
	CLEANUP(ecg_document_freep) struct ecg_document *document = NULL;
	struct job job = {.report = report, .blank = true};
	// A page that is parted from the others still says whose it is.
	struct ecg_caption footer = ecg_caption_time(info->start, false);
	int r = plan(&job, error);

	if (r < 0)
		return r;
	if (*info->patient.id)
		ecg_caption_add(&footer, ECG_CAPTION_DOT, "ID %s", info->patient.id);
	ecg_caption_add(&footer, ECG_CAPTION_DOT, "%s", ecg_caption_name(&info->patient).text);
	r = ecg_document_new(
		&(struct ecg_document_options){.paper = report->options.paper,
					       .landscape = true,
					       .width_mm = REPORT_GRID_MM,
					       .title = "Electrocardiogram",
					       .own_header = true,
					       .banner = ecg_origin_banner(info->origin),
					       .footer = footer.text},
		&document, error);
	if (r < 0)
		return r;
	job.document = document;
	for (unsigned i = 0; i < report->options.n_layouts; i++)
		add_layout(&job, report->options.layouts[i]);
	if (report->options.n_layouts == 0) {
		add_layout(&job, job.chosen.n > 6 ? ECG_LAYOUT_3X4 : ECG_LAYOUT_12X1);
		if (ecg_report_needs_rhythm(report->record))
			add_layout(&job, ECG_LAYOUT_RHYTHM);
	}
	if (ecg_reading_is_present(&info->reading) && !job.reading_shown &&
	    !report->options.without_statements) {
		begin_page(&job);
		ecg_report_header(document, report, false);
		ecg_document_reading(document, info, report->analysis);
	}
	return ecg_document_save(document, path, error);
}
