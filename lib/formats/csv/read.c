// SPDX-License-Identifier: MIT
// Reads a table twice: once to check it and find its rate, length and unit, then for the samples.
#include <math.h>

#include "formats/csv/layout.h"
#include "formats/signals.h"

// Values without a unit are mV, unless nearly all stretches of the leads swing more or less than
// any ECG in mV does.
#define STRETCH_ROWS 512
#define LARGEST_SWING_MV 30
#define SMALLEST_SWING_MV 0.01
#define NEARLY_ALL 0.9
#define MV_DECIMALS 4

#define LARGEST_VALUE 1e12
#define SECONDS_PER_DAY 86400

struct csv {
	struct ecg_lines *lines;
	struct csv_layout layout;
	char *cells[CSV_MAX_COLUMNS];
	unsigned n_wanted; // the leads, then the respiration
	unsigned column[ECG_MAX_LEADS + 1];
	double unit_uv[ECG_MAX_LEADS];
};

struct step {
	double size;
	size_t line;
};

// What the first pass gathers.
struct survey {
	uint64_t n_rows, n_blank; // blank rows count only if values follow them
	size_t footer_line;

	double first_time, last_time, days_s;
	struct step shortest, longest;
	int time_decimals;
	bool clock;

	double low[ECG_MAX_LEADS], high[ECG_MAX_LEADS];
	size_t n_stretches, n_large, n_small;

	char mark;
	int max_decimals;
	size_t n_grouped, n_fractions;
	bool has_hundreds; // without a mark
};

enum row { ROW_END, ROW_VALUES, ROW_BLANK, ROW_TEXT };

static int select_columns(struct ecg_decoder *decoder, struct csv *csv, struct ecg_error *error)
{
	const struct csv_layout *layout = &csv->layout;
	struct ecg_record_info *info = &decoder->record->info;
	struct ecg_signal signals[CSV_MAX_COLUMNS];
	unsigned index[CSV_MAX_COLUMNS] = {0}, n = 0;
	struct ecg_signal_choice selection;

	for (int i = 0; i < (int)layout->n_columns; i++) {
		const struct csv_column *column = &layout->columns[i];

		if (i == layout->time || i == layout->counter ||
		    (layout->has_header && !*column->name))
			continue;
		index[n] = (unsigned)i;
		signals[n++] = (struct ecg_signal){
			column->name, *column->unit ? column->unit : "mV", !column->has_text};
	}
	int r = ecg_signals_select(decoder, signals, n, ECG_SELECT_ANY_VOLTAGE, &selection, error);
	if (r < 0)
		return r;

	struct ecg_lead found[ECG_MAX_LEADS];
	unsigned order[ECG_MAX_LEADS];

	ecg_leads_order(info, order);
	memcpy(found, info->leads, sizeof(found));
	for (unsigned i = 0; i < info->n_leads; i++) {
		info->leads[i] = found[order[i]];
		csv->column[csv->n_wanted++] = index[selection.signal[order[i]]];
	}
	if (info->has_respiration)
		csv->column[csv->n_wanted++] = index[selection.respiration];
	if (!layout->has_header)
		ecg_decoder_warn(decoder, "no row names the leads, so they are only numbered");
	return 0;
}

// Returns an enum row or a negative errno. Comments and empty lines are passed over.
static int next_row(struct csv *csv, struct ecg_error *error)
{
	const struct csv_layout *layout = &csv->layout;
	size_t n_cells, n_filled = 0;
	char *line;
	int r;

	while ((r = ecg_lines_next(csv->lines, &line, error)) > 0)
		if (ecg_lines_number(csv->lines) >= layout->first_line && line[strspn(line, " ")] &&
		    !csv_is_comment(line))
			break;
	if (r <= 0)
		return r;

	n_cells = csv_split(line, layout->delimiter, csv->cells, CSV_MAX_COLUMNS);
	for (size_t i = 0; i < MIN(n_cells, CSV_MAX_COLUMNS); i++)
		n_filled = *csv->cells[i] ? i + 1 : n_filled;
	if (n_filled == 0)
		return ROW_BLANK;
	if (!layout->columns[0].has_text && csv_parse(csv->cells[0]).kind == CSV_TEXT)
		return ROW_TEXT;
	if (n_filled > layout->n_columns || n_cells < layout->min_cells)
		return ecg_fail_malformed(error, "line %zu has %zu values, not %zu%s",
					  ecg_lines_number(csv->lines), n_cells, layout->n_columns,
					  ecg_lines_ended(csv->lines) ? ""
								      : ": the file is truncated");
	return ROW_VALUES;
}

static int parse_sample(const struct csv *csv, unsigned wanted, struct csv_value *ret,
			struct ecg_error *error)
{
	const char *cell = csv->cells[csv->column[wanted]];

	*ret = csv_parse(cell);
	if (ret->kind == CSV_TEXT || ret->kind == CSV_CLOCK || fabs(ret->number) > LARGEST_VALUE)
		return ecg_fail_malformed(error, "line %zu, column %u: \"%.40s\" is not a sample",
					  ecg_lines_number(csv->lines), csv->column[wanted] + 1,
					  cell);
	return 0;
}

static int survey_time(const struct csv *csv, struct survey *survey, struct ecg_error *error)
{
	struct csv_value time = csv_parse(csv->cells[csv->layout.time]);
	size_t line = ecg_lines_number(csv->lines);

	if (isnan(time.number))
		return ecg_fail_malformed(
			error,
			"line %zu: \"%.40s\" is not a time; give --rate to do without the times",
			line, csv->cells[csv->layout.time]);
	survey->clock = time.kind == CSV_CLOCK;
	if (survey->clock &&
	    time.number + survey->days_s < survey->last_time - SECONDS_PER_DAY / 2.0 &&
	    survey->n_rows > 0)
		survey->days_s += SECONDS_PER_DAY;
	time.number += survey->days_s;

	struct step step = {time.number - survey->last_time, line};
	if (survey->n_rows == 0)
		survey->first_time = time.number;
	if (survey->n_rows == 1 || step.size < survey->shortest.size)
		survey->shortest = step;
	if (survey->n_rows == 1 || step.size > survey->longest.size)
		survey->longest = step;
	survey->last_time = time.number;
	survey->time_decimals = MAX(survey->time_decimals, time.decimals);
	return 0;
}

static void finish_stretch(struct survey *survey, const struct csv *csv, unsigned n_leads)
{
	for (unsigned i = 0; i < n_leads; i++) {
		double swing = survey->high[i] - survey->low[i];

		if (swing > 0 && !*csv->layout.columns[csv->column[i]].unit) {
			survey->n_stretches++;
			survey->n_large += swing > LARGEST_SWING_MV;
			survey->n_small += swing < SMALLEST_SWING_MV;
		}
		survey->low[i] = INFINITY;
		survey->high[i] = -INFINITY;
	}
}

static int survey_row(const struct ecg_decoder *decoder, struct survey *survey,
		      struct ecg_error *error)
{
	const struct csv *csv = decoder->state;
	unsigned n_leads = decoder->record->info.n_leads;
	struct csv_value value;

	for (unsigned i = 0; i < csv->n_wanted; i++) {
		int r = parse_sample(csv, i, &value, error);

		if (r < 0)
			return r;
		if (i == n_leads || isnan(value.number))
			continue;
		survey->low[i] = MIN(survey->low[i], value.number);
		survey->high[i] = MAX(survey->high[i], value.number);
		survey->max_decimals = MAX(survey->max_decimals, value.decimals);
		survey->has_hundreds |= !value.mark && fabs(value.number) >= 100;
		if (!value.mark)
			continue;
		if (survey->mark && survey->mark != value.mark)
			return ecg_fail_malformed(
				error,
				"line %zu: the numbers have both points and commas; save them "
				"without separators of thousands",
				ecg_lines_number(csv->lines));
		survey->mark = value.mark;
		survey->n_grouped += value.grouped;
		survey->n_fractions += !value.grouped;
	}
	if (survey->n_rows % STRETCH_ROWS == STRETCH_ROWS - 1)
		finish_stretch(survey, csv, n_leads);
	return csv->layout.time >= 0 && decoder->options.rate_hz == 0
		       ? survey_time(csv, survey, error)
		       : 0;
}

static int survey_file(const struct ecg_decoder *decoder, struct survey *survey,
		       struct ecg_error *error)
{
	struct csv *csv = decoder->state;
	int r;

	finish_stretch(survey, csv, decoder->record->info.n_leads);
	ecg_lines_rewind(csv->lines);
	while ((r = next_row(csv, error)) > 0) {
		survey->n_blank += r == ROW_BLANK && csv->layout.time < 0;
		if (r == ROW_TEXT && survey->footer_line == 0)
			survey->footer_line = ecg_lines_number(csv->lines);
		if (r != ROW_VALUES)
			continue;
		if (survey->footer_line > 0)
			return ecg_fail_malformed(
				error,
				"line %zu does not start with a number, yet samples follow it",
				survey->footer_line);
		r = survey_row(decoder, survey, error);
		if (r < 0)
			return r;
		survey->n_rows += survey->n_blank + 1;
		survey->n_blank = 0;
		if (survey->n_rows % ECG_BLOCK_FRAMES == 0)
			ecg_decoder_progress(decoder, ecg_lines_fraction(csv->lines) *
							      decoder->opening_share);
	}
	finish_stretch(survey, csv, decoder->record->info.n_leads);
	if (r == 0 && survey->footer_line > 0)
		ecg_decoder_warn(decoder, "the text from line %zu on is left out",
				 survey->footer_line);
	if (r == 0 && survey->n_grouped > 0 && survey->n_fractions == 0 && survey->has_hundreds)
		return ecg_fail_malformed(error,
					  "\"%c\" may separate thousands or decimals; save the "
					  "numbers without separators of thousands",
					  survey->mark);
	return r;
}

// Only one of s, ms, µs and ns gives a rate that is read, but steps of 1 may just count the rows.
static double guess_time_unit(double step)
{
	static const double units_s[] = {1, 1e-3, 1e-6, 1e-9};

	for (size_t i = 0; step != 1 && i < ARRAY_SIZE(units_s); i++)
		if (step * units_s[i] < 1.1 / ECG_MIN_RATE_HZ)
			return units_s[i];
	return 0;
}

static int find_rate(struct ecg_decoder *decoder, const struct survey *survey,
		     struct ecg_error *error)
{
	const struct csv_layout *layout = &((struct csv *)decoder->state)->layout;
	double span = survey->last_time - survey->first_time, n_steps = (double)survey->n_rows - 1;
	double *rate_hz = &decoder->record->info.rate_hz;

	*rate_hz = layout->rate_hz;
	if (decoder->options.rate_hz > 0 || (layout->time < 0 && *rate_hz > 0))
		return 0;
	if (layout->time < 0)
		return ecg_fail_malformed(
			error, "there is no time column; give --rate with the samples a second");
	if (!(span > 0 && n_steps > 0))
		return ecg_fail_malformed(
			error, "the time does not advance; give --rate with the samples a second");

	// Rounding alone makes the steps differ by one in the last digit.
	double step = span / n_steps, digit = pow(10, -survey->time_decimals);
	double longest = MAX(1.5 * step, 1.01 * digit * ceil(step / digit - 0.01));
	if (survey->shortest.size < 0 || survey->longest.size > longest)
		return ecg_fail_malformed(
			error,
			"line %zu: the time %s; give --rate to take the rows as evenly spaced",
			survey->shortest.size < 0 ? survey->shortest.line : survey->longest.line,
			survey->shortest.size < 0 ? "goes back" : "jumps, as if rows were missing");

	double unit_s = survey->clock		  ? 1
			: layout->time_unit_s > 0 ? layout->time_unit_s
						  : guess_time_unit(step);
	if (unit_s == 0 && *rate_hz > 0)
		return 0;
	if (unit_s == 0)
		return ecg_fail_malformed(error,
					  "the time, in steps of %g, has no unit; give --rate with "
					  "the samples a second",
					  step);
	*rate_hz = 1 / (step * unit_s);

	// A whole rate that the times agree with, to their last digit, is the one that was meant.
	double slack =
		MAX(MIN(digit, step) * 0.999, MAX(1e-6 * span, 1e-15 * fabs(survey->last_time)));
	if (fabs(n_steps / round(*rate_hz) / unit_s - span) <= slack)
		*rate_hz = round(*rate_hz);
	return 0;
}

static int find_units(const struct ecg_decoder *decoder, const struct survey *survey,
		      struct ecg_error *error)
{
	struct csv *csv = decoder->state;
	const struct csv_layout *layout = &csv->layout;
	double nearly_all = NEARLY_ALL * (double)survey->n_stretches;
	// Volts need more decimals than the tenth of a µV to which a quiet signal in mV is written.
	bool fine = survey->max_decimals > MV_DECIMALS;
	bool large = (double)survey->n_large > nearly_all,
	     small = (double)survey->n_small > nearly_all;

	if (decoder->options.unit_uv == 0 && !*layout->unit && (large || (small && fine)))
		return ecg_fail_malformed(
			error, "no unit is given, and the values are too %s for mV; give %s",
			large ? "large" : "small",
			large ? "--unit uV, --unit mV or the size of a count"
			      : "--unit V or --unit mV");
	for (unsigned i = 0; i < decoder->record->info.n_leads; i++) {
		const struct csv_column *column = &layout->columns[csv->column[i]];
		const char *unit = *column->unit   ? column->unit
				   : *layout->unit ? layout->unit
						   : "mV";
		int r = ecg_signal_unit(decoder, column->name, unit, &csv->unit_uv[i], error);

		if (r < 0)
			return r;
	}
	return 0;
}

static int csv_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct csv *csv = decoder->state = calloc(1, sizeof(*csv));
	struct survey survey = {0};

	if (!csv)
		return ecg_fail_memory(error);
	decoder->opening_share = 0.5;
	int r = ecg_lines_open(decoder->path, &csv->lines, error);
	if (r >= 0)
		r = csv_layout_find(csv->lines, &csv->layout, error);
	if (r >= 0)
		r = select_columns(decoder, csv, error);
	if (r >= 0)
		r = survey_file(decoder, &survey, error);
	if (r >= 0)
		r = find_rate(decoder, &survey, error);
	if (r >= 0)
		r = find_units(decoder, &survey, error);
	if (r < 0)
		return r;
	decoder->record->info.origin = csv->layout.origin;
	decoder->n_frames = survey.n_rows;
	ecg_lines_rewind(csv->lines);
	return 0;
}

static int csv_read(struct ecg_decoder *decoder, const struct ecg_block *block,
		    struct ecg_error *error)
{
	struct csv *csv = decoder->state;
	unsigned n_leads = decoder->record->info.n_leads;
	struct csv_value value;

	for (size_t frame = 0; frame < block->n_frames;) {
		int r = next_row(csv, error);

		if (r == ROW_END || r == ROW_TEXT)
			return ecg_fail_malformed(error, "the file changed while it was read");
		if (r == ROW_BLANK && csv->layout.time < 0)
			ecg_block_clear(block, n_leads, frame++, 1);
		if (r == ROW_BLANK)
			continue;
		for (unsigned i = 0; r >= 0 && i < csv->n_wanted; i++) {
			r = parse_sample(csv, i, &value, error);
			if (i < n_leads)
				block->uv[frame * n_leads + i] =
					(float)(value.number * csv->unit_uv[i]);
			else
				block->respiration[frame] = (float)value.number;
		}
		if (r < 0)
			return r;
		frame++;
	}
	return 0;
}

static void csv_close(void *state)
{
	struct csv *csv = state;

	ecg_lines_free(csv->lines);
	free(csv);
}

const struct ecg_read_format ecg_read_csv = {
	"CSV", {".csv", ".tsv", ".txt"}, NULL, csv_open, csv_read, csv_close};
