// SPDX-License-Identifier: MIT
// Writes the table that `ecgctl process` prints.
#include <math.h>

#include "base/message.h"
#include "formats/csv/frames.h"
#include "formats/encoder.h"
#include "formats/signals.h"
#include "model/reading.h"

static void report_losses(const struct ecg_encoder *encoder)
{
	const struct ecg_record_info *info = &encoder->record->info;
	const struct ecg_patient *patient = &info->patient;
	char lost[ECG_LIST_SIZE] = "";
	bool flagged = false;

	for (size_t i = 0; i < encoder->spans.n; i++)
		flagged |= encoder->spans.items[i].flags != ECG_SAMPLE_LOST;
	if (*patient->id || *patient->family_name || *patient->given_name ||
	    patient->birth_date.year || patient->age_years > 0 || patient->sex != ECG_SEX_UNKNOWN ||
	    *patient->diagnosis || *patient->referring_physician || *patient->technician)
		ecg_list_add(lost, "the patient");
	if (info->start.date.year != 0)
		ecg_list_add(lost, "the time of recording");
	if (info->summary.present)
		ecg_list_add(lost, "the measurements");
	if (ecg_reading_is_present(&info->reading))
		ecg_list_add(lost, "the physician's reading");
	if (ecg_record_notices(info).n > 0)
		ecg_list_add(lost, "the marks of doubt or amendment");
	if (encoder->record->n_events > 0)
		ecg_list_add(lost, "the events");
	if (flagged)
		ecg_list_add(lost, "the samples' flags");
	if (*lost)
		ecg_encoder_warn(encoder, "CSV has no room for %s", lost);
}

int ecg_write_csv(struct ecg_encoder *encoder, struct ecg_error *error)
{
	const struct ecg_record *record = encoder->record;
	const struct ecg_record_info *info = &record->info;
	struct ecg_frame_format format = {info->rate_hz, info->n_leads,
					  .has_respiration = info->has_respiration};
	FILE *file = encoder->output.file;
	unsigned order[ECG_MAX_LEADS];
	float uv[ECG_MAX_LEADS];

	ecg_leads_order(info, order);
	for (unsigned lead = 0; lead < info->n_leads; lead++)
		format.leads[lead] = info->leads[order[lead]];
	frame_csv_header(file, &format, info->origin);
	for (size_t i = 0; i < record->n_frames; i++) {
		for (unsigned lead = 0; lead < info->n_leads; lead++)
			uv[lead] = ecg_record_uv(record, i, order[lead]);
		frame_csv_row(file, &format, llround((double)i * 1e9 / info->rate_hz), uv,
			      info->has_respiration ? record->respiration[i] : NAN);
		if (ferror_unlocked(file))
			return ecg_fail_errno(error, "cannot write");
		ecg_encoder_progress(encoder, i, record->n_frames);
	}
	report_losses(encoder);
	return 0;
}
