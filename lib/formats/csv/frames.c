// SPDX-License-Identifier: MIT
#include "formats/csv/frames.h"

#include <math.h>

#define TIME_DECIMALS 6
#define MV_DECIMALS 4
// A comma, a sign, a point and the digits of any int64_t.
#define CELL_SIZE 24
#define LARGEST_UV 1e15F

static void write_name(FILE *file, const struct ecg_lead *lead)
{
	// A spreadsheet would take such a name from a file for a formula.
	bool formula = lead->name[0] && strchr("=+-@", lead->name[0]) &&
		       ecg_lead_parse(lead->name) != ECG_LEAD_MINUS_AVR;
	bool quoted = strpbrk(lead->name, ",\"\r\n");

	fputs(quoted ? ",\"" : ",", file);
	if (formula)
		fputc('\'', file);
	for (const char *p = lead->name; *p; p++) {
		if (*p == '"')
			fputc('"', file);
		fputc(*p, file);
	}
	if (quoted)
		fputc('"', file);
}

void frame_csv_header(FILE *file, const struct ecg_frame_format *format, enum ecg_origin origin)
{
	fputs("time_s", file);
	if (origin != ECG_ORIGIN_PATIENT)
		fprintf(file, " (%s)", ecg_origin_names[origin]);
	for (unsigned i = 0; i < format->n_leads; i++)
		write_name(file, &format->leads[i]);
	fputs(format->has_respiration ? ",Resp\n" : "\n", file);
}

// Writes count / 10^decimals so that it ends at `end`, and returns where it starts.
// printf() would take most of the command's time.
static inline char *put_fixed(char *end, int64_t count, int decimals)
{
	uint64_t left = count < 0 ? -(uint64_t)count : (uint64_t)count;

	for (int i = 0; i < decimals; i++, left /= 10)
		*--end = (char)('0' + left % 10);
	*--end = '.';
	do
		*--end = (char)('0' + left % 10);
	while ((left /= 10) > 0);
	end[-1] = '-';
	return end - (count < 0);
}

static inline int64_t nearest(double value)
{
	return (int64_t)(value + copysign(0.5, value));
}

void frame_csv_row(FILE *file, const struct ecg_frame_format *format, int64_t time_ns,
		   const float *uv, float respiration)
{
	char row[(ECG_MAX_LEADS + 1) * CELL_SIZE];
	char *const end = row + sizeof(row);
	char *start = end;

	for (unsigned i = format->n_leads; i-- > 0;) {
		if (fabsf(uv[i]) < LARGEST_UV)
			start = put_fixed(start, nearest(uv[i] * 10.0), MV_DECIMALS);
		*--start = ',';
	}
	start = put_fixed(start, (time_ns + (time_ns < 0 ? -500 : 500)) / 1000, TIME_DECIMALS);
	fwrite_unlocked(start, 1, (size_t)(end - start), file);
	if (format->has_respiration) {
		fputc_unlocked(',', file);
		if (isfinite(respiration))
			fprintf(file, "%.7g", respiration);
	}
	fputc_unlocked('\n', file);
}
