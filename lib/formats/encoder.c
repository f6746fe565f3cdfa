// SPDX-License-Identifier: MIT
#include "formats/encoder.h"

#include <time.h>

#include "base/message.h"

#define PROGRESS_STEP 4096

int ecg_encoder_open(const struct ecg_encoder *encoder, struct ecg_draft *output, const char *path,
		     struct ecg_error *error)
{
	if (encoder->options.source && ecg_reader_uses(encoder->options.source, path))
		return ecg_fail(error, -EEXIST,
				"this would replace %s, which is being read; choose another name",
				basename(path));
	return ecg_draft_open(output, path, error);
}

void ecg_encoder_warn(const struct ecg_encoder *encoder, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	ecg_warn_about(encoder->options.on_warning, encoder->options.userdata, encoder->path,
		       format, args);
	va_end(args);
}

void ecg_encoder_progress(const struct ecg_encoder *encoder, size_t done, size_t total)
{
	if (encoder->options.on_progress && (done % PROGRESS_STEP == 0 || total < PROGRESS_STEP))
		encoder->options.on_progress(encoder->options.userdata,
					     (double)done / (double)total);
}

bool ecg_encoder_has_invalid(const struct ecg_encoder *encoder)
{
	for (size_t i = 0; i < encoder->spans.n; i++)
		if (!ecg_sample_is_valid(encoder->spans.items[i].flags))
			return true;
	return false;
}

const char *ecg_origin_notice(enum ecg_origin origin)
{
	switch (origin) {
	case ECG_ORIGIN_SIMULATED:
		return "SIMULATED signal, not from a patient";
	case ECG_ORIGIN_REPLAYED:
		return "REPLAYED from a file, not from this patient";
	default:
		return NULL;
	}
}

struct ecg_datetime ecg_encoder_start(const struct ecg_encoder *encoder)
{
	if (encoder->record->info.start.date.year != 0)
		return encoder->record->info.start;
	ecg_encoder_warn(encoder, "the format needs a time of recording; as that is unknown, it "
				  "has the present time");
	return ecg_datetime_from_unix(time(NULL) * NS_PER_S);
}

int ecg_encoder_uid(const char *lasting, char uid[static ECG_UID_SIZE], struct ecg_error *error)
{
	snprintf(uid, ECG_UID_SIZE, "%s", lasting);
	return *lasting ? 0 : ecg_uid_make(uid, error);
}
