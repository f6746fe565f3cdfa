// SPDX-License-Identifier: MIT
#include "model/record.h"

#include <math.h>
#include <time.h>

#include "base/text.h"
#include "model/reading.h"

// A clock that was never set counts from 1970, which west of Greenwich begins in 1969.
#define EPOCH_YEAR 1970

const char *const ecg_origin_names[] = {"patient", "simulated", "replayed", NULL};

struct ecg_record *ecg_record_new(const struct ecg_record_info *info)
{
	struct ecg_record *record = calloc(1, sizeof(*record));

	if (record)
		record->info = *info;
	return record;
}

void ecg_record_free(struct ecg_record *record)
{
	if (!record)
		return;
	free(record->uv);
	free(record->flags);
	free(record->respiration);
	free(record->events);
	free(record);
}

static int reserve(struct ecg_record *record, size_t n_frames)
{
	size_t n_leads = MAX(record->info.n_leads, 1);
	size_t uv = record->frame_capacity;
	size_t flags = uv;
	size_t respiration = uv;

	if (ecg_grow(&record->uv, &uv, n_frames, n_leads * sizeof(float)) < 0 ||
	    ecg_grow(&record->flags, &flags, n_frames, n_leads) < 0 ||
	    (record->info.has_respiration &&
	     ecg_grow(&record->respiration, &respiration, n_frames, sizeof(float)) < 0))
		return -ENOMEM;
	record->frame_capacity = uv;
	return 0;
}

int ecg_record_append(struct ecg_record *record, size_t n_frames, const float *uv,
		      const uint8_t *flags, const float *respiration)
{
	size_t at = record->n_frames * record->info.n_leads;

	if (reserve(record, record->n_frames + n_frames) < 0)
		return -ENOMEM;
	for (size_t i = 0; i < n_frames * record->info.n_leads; i++) {
		uint8_t flag = flags ? flags[i] : 0;

		if (!isfinite(uv[i]) && ecg_sample_is_valid(flag))
			flag |= ECG_SAMPLE_LOST;
		record->uv[at + i] = ecg_sample_is_valid(flag) ? uv[i] : NAN;
		record->flags[at + i] = flag;
	}
	for (size_t i = 0; record->info.has_respiration && i < n_frames; i++)
		record->respiration[record->n_frames + i] = respiration ? respiration[i] : NAN;
	record->n_frames += n_frames;
	return 0;
}

int ecg_record_add_event(struct ecg_record *record, const struct ecg_event *event)
{
	size_t at = record->n_events;

	if (ecg_grow(&record->events, &record->event_capacity, at + 1, sizeof(*event)) < 0)
		return -ENOMEM;
	// Events arrive nearly in order: each is late by the delay of the stage that found it.
	for (; at > 0 && record->events[at - 1].time_ns > event->time_ns; at--)
		record->events[at] = record->events[at - 1];
	record->events[at] = *event;
	record->n_events++;
	return 0;
}

struct ecg_record *ecg_record_slice(const struct ecg_record *record, size_t first, size_t n_frames)
{
	CLEANUP(ecg_record_freep) struct ecg_record *slice = ecg_record_new(&record->info);
	double rate_hz = record->info.rate_hz;

	if (!slice)
		return NULL;
	first = MIN(first, record->n_frames);
	n_frames = MIN(n_frames, record->n_frames - first);
	ecg_record_info_narrow(&slice->info, first, n_frames, record->n_frames);

	size_t at = first * record->info.n_leads;
	if (n_frames > 0 &&
	    ecg_record_append(slice, n_frames, record->uv + at, record->flags + at,
			      record->respiration ? record->respiration + first : NULL) < 0)
		return NULL;

	int64_t from_ns = llround((double)first * 1e9 / rate_hz);
	int64_t to_ns = llround((double)(first + n_frames) * 1e9 / rate_hz);
	for (size_t i = 0; i < record->n_events; i++) {
		struct ecg_event event = record->events[i];

		if (event.time_ns < from_ns || event.time_ns >= to_ns)
			continue;
		event.time_ns -= from_ns;
		if (ecg_record_add_event(slice, &event) < 0)
			return NULL;
	}
	return TAKE_PTR(slice);
}

void ecg_record_info_narrow(struct ecg_record_info *info, size_t first, size_t n_frames,
			    size_t total)
{
	char part[64];

	if (first == 0 && n_frames >= total)
		return;
	info->start = ecg_datetime_add(info->start, (double)first / info->rate_hz);
	snprintf(part, sizeof(part), "frames %zu+%zu", first, n_frames);
	ecg_record_info_fork(info, part);
}

bool ecg_record_clock_is_doubtful(const struct ecg_record_info *info)
{
	struct ecg_date day = info->start.date;

	return info->doubtful_clock || day.year == EPOCH_YEAR ||
	       (day.year == EPOCH_YEAR - 1 && day.month == 12 && day.day == 31);
}

struct ecg_date ecg_record_day(const struct ecg_record_info *info)
{
	return ecg_record_clock_is_doubtful(info) ? (struct ecg_date){0} : info->start.date;
}

double ecg_record_age(const struct ecg_record_info *info)
{
	return ecg_patient_age(&info->patient, ecg_record_day(info));
}

bool ecg_coded_text_parse(const char *text, struct ecg_coded_text *ret)
{
	char copy[ECG_STATEMENT_SIZE];
	bool whole = ECG_TEXT_SET(copy, text);
	char *bracket = strrchr(ecg_text_trim(copy), '[');
	size_t length = bracket ? strcspn(bracket + 1, "] ") : 0;

	*ret = (struct ecg_coded_text){0};
	if (length > 0 && length < sizeof(ret->code) && strcmp(bracket + 1 + length, "]") == 0) {
		bracket[0] = bracket[1 + length] = '\0';
		ECG_TEXT_SET(ret->code, bracket + 1);
	}
	return ECG_TEXT_SET(ret->text, ecg_text_trim(copy)) && whole;
}

const char *ecg_coded_text_format(const struct ecg_coded_text *statement,
				  char text[static ECG_STATEMENT_SIZE])
{
	const char *code = statement->code;

	snprintf(text, ECG_STATEMENT_SIZE, "%s%s%s%s", statement->text, *code ? " [" : "", code,
		 *code ? "]" : "");
	ecg_text_make_printable(text);
	return text;
}

struct ecg_input_format ecg_record_input_format(const struct ecg_record_info *info)
{
	struct ecg_input_format format = {
		.rate_hz = info->rate_hz,
		.n_channels = info->n_leads,
		.has_respiration = info->has_respiration,
	};

	memcpy(format.channels, info->leads, sizeof(format.channels));
	return format;
}

static void set_from_tm(struct ecg_datetime *time, const struct tm *tm)
{
	time->date = (struct ecg_date){tm->tm_year + 1900, tm->tm_mon + 1, tm->tm_mday};
	time->hour = tm->tm_hour;
	time->minute = tm->tm_min;
	time->second = tm->tm_sec;
}

struct ecg_datetime ecg_datetime_from_unix(int64_t unix_ns)
{
	struct ecg_datetime time = {0};
	time_t seconds = (time_t)(unix_ns / NS_PER_S);
	struct tm tm;

	tzset();
	if (unix_ns < 0 || !localtime_r(&seconds, &tm))
		return time;
	set_from_tm(&time, &tm);
	time.millisecond = (int)(unix_ns % NS_PER_S / NS_PER_MS);
	time.has_zone = true;
	time.zone_minutes = (int)(tm.tm_gmtoff / 60);
	return time;
}

struct ecg_datetime ecg_datetime_add(struct ecg_datetime time, double seconds)
{
	double ms = time.millisecond + round(seconds * 1000);
	double whole = floor(ms / 1000);
	struct tm tm = {
		.tm_year = time.date.year - 1900,
		.tm_mon = time.date.month - 1,
		.tm_mday = time.date.day,
		.tm_hour = time.hour,
		.tm_min = time.minute,
		.tm_sec = time.second,
	};
	time_t moved = timegm(&tm) + (time_t)whole;

	if (time.date.year != 0 && gmtime_r(&moved, &tm)) {
		set_from_tm(&time, &tm);
		time.millisecond = (int)(ms - whole * 1000);
	}
	return time;
}
