// SPDX-License-Identifier: MIT
// Writes a WFDB record: the header, one signal file, and annotations if there are any.
#include <ctype.h>
#include <unistd.h>

#include "base/text.h"
#include "formats/quantiser.h"
#include "formats/signals.h"
#include "formats/wfdb/annotations.h"

#define NAME_SIZE 64

static const struct ecg_quantiser_choice choices[] = {
	{INT16_MAX, 0.25, 1},
	{INT32_MAX, 0.05, ECG_COARSEST_STEP_UV},
};

struct layout {
	char name[NAME_SIZE];
	unsigned bits;
	struct ecg_quantiser scale;
	double respiration_gain;
	int32_t first[ECG_MAX_LEADS + 1];
	uint32_t sum[ECG_MAX_LEADS + 1];
};

// Record names are letters, digits, "_" and "-". A name that had to change gets a hash of the
// original, so that it does not take the signal file of another record.
static void name_record(const char *path, char name[static NAME_SIZE])
{
	const char *stem = basename(path);
	size_t length = (size_t)(ecg_path_extension(path) - stem);
	size_t kept = MIN(length, NAME_SIZE - sizeof("-01234567"));
	bool changed = kept < length;
	uint32_t hash = 0;

	for (size_t i = 0; i < length; i++) {
		uint8_t c = (uint8_t)stem[i];
		bool plain = c < 0x80 && (isalnum(c) || c == '_' || c == '-');

		hash = hash * 31 + c;
		changed |= !plain;
		if (i < kept)
			name[i] = plain ? stem[i] : '_';
	}
	name[kept] = '\0';
	if (changed)
		snprintf(name + kept, NAME_SIZE - kept, "-%08x", hash);
}

// A power of ten that uses most of the counts.
static double fit_respiration(const struct ecg_record *record, int32_t max_counts)
{
	struct ecg_extent extent = ecg_extent_of(record->respiration, record->n_frames, 1);
	double largest = MAX(-extent.low, extent.high);

	return largest > 0 ? pow(10, MIN(floor(log10(max_counts / largest)), 12)) : 1;
}

static void write_samples(const struct ecg_encoder *encoder, struct layout *layout, FILE *file)
{
	const struct ecg_record *record = encoder->record;
	unsigned n_leads = record->info.n_leads;
	int32_t invalid = layout->bits == 16 ? INT16_MIN : INT32_MIN;

	for (size_t frame = 0; frame < record->n_frames; frame++) {
		for (unsigned i = 0; i < n_leads + record->info.has_respiration; i++) {
			int32_t count = invalid;

			if (i < n_leads)
				count = ecg_quantiser_count(&layout->scale, record, frame, i,
							    invalid);
			else if (isfinite(record->respiration[frame]))
				count = (int32_t)lrint(record->respiration[frame] *
						       layout->respiration_gain);
			if (frame == 0)
				layout->first[i] = count;
			layout->sum[i] += (uint32_t)count;
			if (layout->bits == 16)
				put_le16(file, (unsigned)count);
			else
				put_le32(file, (uint32_t)count);
		}
		ecg_encoder_progress(encoder, frame, record->n_frames);
	}
}

static void write_note(void *userdata, const char *note)
{
	struct ecg_encoder *encoder = userdata;

	fprintf(encoder->output.file, "# %s\n", note);
}

static void write_header(struct ecg_encoder *encoder, const struct layout *layout, bool annotated)
{
	const struct ecg_record_info *info = &encoder->record->info;
	const struct ecg_datetime *start = &info->start;
	const char *notice = ecg_origin_notice(info->origin);
	unsigned n_signals = info->n_leads + info->has_respiration;
	FILE *file = encoder->output.file;
	char label[ECG_LABEL_SIZE];

	fprintf(file, "%s %u %.12g %zu", layout->name, n_signals, info->rate_hz,
		encoder->record->n_frames);
	if (start->date.year != 0)
		fprintf(file, " %02d:%02d:%02d.%03d %02d/%02d/%04d", start->hour, start->minute,
			start->second, start->millisecond, start->date.day, start->date.month,
			start->date.year);
	fputc('\n', file);
	for (unsigned i = 0; i < n_signals; i++) {
		bool lead = i < info->n_leads;

		fprintf(file, "%s.dat %u %.12g(0)/%s %u 0 %d %d 0 %s\n", layout->name, layout->bits,
			lead ? 1000 / layout->scale.step_uv : layout->respiration_gain,
			lead ? "mV" : "NU", layout->bits, layout->first[i],
			sign_extend(layout->sum[i], 16),
			lead ? ecg_lead_label(&info->leads[i], label) : "RESP");
	}
	if (notice)
		fprintf(file, "# %s\n", notice);
	ecg_notes_write(encoder,
			~(unsigned)(ECG_NOTES_SIGNAL | ECG_NOTES_TIMED | ECG_NOTES_UNDATED |
				    ECG_NOTES_STATEMENTS),
			write_note, encoder);
	if (annotated)
		write_note(encoder, WFDB_ANNOTATIONS_NOTE);
}

// Everything is on the disk before anything is replaced, and the header is absent while the
// others change, so no header ever stands beside the wrong samples.
static int commit_companions(struct ecg_encoder *encoder, struct ecg_draft *samples,
			     struct ecg_draft *annotations, struct ecg_error *error)
{
	int r = ecg_draft_flush(samples, error);

	if (r >= 0 && annotations->file)
		r = ecg_draft_flush(annotations, error);
	if (r >= 0)
		r = ecg_draft_flush(&encoder->output, error);
	if (r < 0)
		return r;
	if (unlink(encoder->output.target) < 0 && errno != ENOENT)
		return ecg_fail_errno(error, "cannot replace");
	r = ecg_draft_commit(samples, error);
	return r >= 0 && annotations->file ? ecg_draft_commit(annotations, error) : r;
}

int ecg_write_wfdb(struct ecg_encoder *encoder, struct ecg_error *error)
{
	const struct ecg_record *record = encoder->record;
	CLEANUP(ecg_draft_discard) struct ecg_draft samples = {0};
	CLEANUP(ecg_draft_discard) struct ecg_draft annotations = {0};
	bool annotated = record->n_events > 0 || encoder->spans.n > 0;
	struct layout layout = {0};
	char path[PATH_MAX];
	int choice = ecg_quantiser_fit(record, choices, ARRAY_SIZE(choices), &layout.scale, error);

	if (choice < 0)
		return choice;
	layout.bits = choices[choice].max_counts == INT16_MAX ? 16 : 32;
	if (record->info.has_respiration) {
		layout.bits = 32;
		layout.respiration_gain = fit_respiration(record, INT32_MAX);
	}
	name_record(encoder->path, layout.name);

	int r = ecg_path_beside(encoder->path, layout.name, ".dat", path, error);
	if (r >= 0)
		r = ecg_encoder_open(encoder, &samples, path, error);
	if (r >= 0 && annotated)
		r = ecg_path_with_extension(encoder->path, WFDB_ANNOTATOR, path, error);
	if (r >= 0 && annotated)
		r = ecg_encoder_open(encoder, &annotations, path, error);
	if (r < 0)
		return r;
	write_samples(encoder, &layout, samples.file);
	if (annotated)
		wfdb_annotations_write(encoder, annotations.file);
	write_header(encoder, &layout, annotated);
	return commit_companions(encoder, &samples, &annotations, error);
}
