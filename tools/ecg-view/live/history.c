// SPDX-License-Identifier: MIT
#include "ecg-view/live/history.h"

#include <math.h>

#include "ring/convert.h"

#define STEP_NS (NS_PER_S / HISTORY_RATE_HZ)
#define SLACK_SECONDS 20
#define GAP_PERIODS 1.9 // frames further apart have lost one between them

void history_clear(struct history *history)
{
	ecg_record_free(TAKE_PTR(history->record));
	history->generation++;
}

static struct ecg_record_info describe(const struct ecg_stream_format *format)
{
	struct ecg_record_info info = {
		.rate_hz = HISTORY_RATE_HZ,
		.n_leads = MIN(format->n_leads, ECG_MAX_LEADS),
		.has_respiration = true,
		.origin = format->origin,
	};

	for (unsigned i = 0; i < info.n_leads; i++)
		info.leads[i] = ecg_lead_from_name(format->leads[i]);
	return info;
}

static bool same_signal(const struct ecg_record_info *a, const struct ecg_record_info *b)
{
	for (unsigned i = 0; i < a->n_leads; i++)
		if (strcmp(a->leads[i].name, b->leads[i].name) != 0)
			return false;
	return a->n_leads == b->n_leads && a->origin == b->origin;
}

// Fills every step up to the frame's time, along the line from the frame before.
static int add_frame(struct history *history, const struct ecg_stream_frame *frame, double rate_hz)
{
	struct ecg_record *record = history->record;
	const struct ecg_stream_frame *last = &history->last;
	double span_ns = (double)(frame->time_ns - last->time_ns);
	bool gap = span_ns > GAP_PERIODS * 1e9 / rate_hz;
	int64_t at_ns;

	while ((at_ns = history->start_ns + (int64_t)record->n_frames * STEP_NS) <=
	       frame->time_ns) {
		float back = span_ns > 0 ? (float)((double)(frame->time_ns - at_ns) / span_ns) : 0;
		float respiration = gap ? NAN : frame->respiration;
		float uv[ECG_MAX_LEADS];
		uint8_t flags[ECG_MAX_LEADS];

		for (unsigned i = 0; i < record->info.n_leads; i++) {
			uv[i] = frame->filtered_uv[i];
			flags[i] = gap ? ECG_SAMPLE_LOST : frame->flags[i];
			if (back > 0 && !gap) {
				uv[i] += back * (last->filtered_uv[i] - uv[i]);
				flags[i] |= last->flags[i];
			}
		}
		if (ecg_record_append(record, 1, uv, flags, &respiration) < 0)
			return -ENOMEM;
	}
	history->last = *frame;
	return 0;
}

static int keep_last(struct history *history, size_t kept)
{
	size_t n = history->record->n_frames;
	struct ecg_record *rest = ecg_record_slice(history->record, n - kept, kept);

	if (!rest)
		return -ENOMEM;
	ecg_record_free(history->record);
	history->record = rest;
	history->start_ns += (int64_t)(n - kept) * STEP_NS;
	return 0;
}

static int forget_old(struct history *history)
{
	size_t kept = (size_t)HISTORY_SECONDS * HISTORY_RATE_HZ;

	if (history->record->n_frames < kept + (size_t)SLACK_SECONDS * HISTORY_RATE_HZ)
		return 0;
	return keep_last(history, kept);
}

int history_forget(struct history *history, int64_t before_ns)
{
	if (!history->record || history->record->n_frames < 2 || before_ns <= history->start_ns)
		return 0;

	int64_t n_before = (before_ns - history->start_ns + STEP_NS - 1) / STEP_NS;

	history->generation++;
	return keep_last(history, (size_t)MAX((int64_t)history->record->n_frames - n_before, 1));
}

int history_add(struct history *history, const struct ecg_stream_format *format,
		const struct ecg_stream_frame *frames, size_t n)
{
	struct ecg_record_info info = describe(format);

	if (history->record && (!same_signal(&history->record->info, &info) ||
				history->has_breath_sensor != !!format->has_respiration))
		history_clear(history);
	history->has_breath_sensor = format->has_respiration;
	for (size_t i = 0; i < n; i++) {
		int64_t ahead_ns = frames[i].time_ns - history->last.time_ns;

		if (history->record && ahead_ns > HISTORY_SECONDS * NS_PER_S)
			history_clear(history);
		if (!history->record) {
			history->record = ecg_record_new(&info);
			history->start_ns = frames[i].time_ns;
			history->last = frames[i];
		} else if (ahead_ns <= 0) {
			continue; // seen already, before the stream was opened again
		}
		if (!history->record || add_frame(history, &frames[i], format->rate_hz) < 0)
			return -ENOMEM;
	}
	return history->record ? forget_old(history) : 0;
}

bool history_keeps(const struct ecg_stream_event *event)
{
	return event->type == ECG_STREAM_EVENT_BEAT || event->type == ECG_STREAM_EVENT_PACE ||
	       event->type == ECG_STREAM_EVENT_MARK || event->type == ECG_STREAM_EVENT_BREATH ||
	       event->type == ECG_STREAM_EVENT_EPISODE_START;
}

int history_add_event(struct history *history, const struct ecg_stream_event *event)
{
	struct ecg_event copy = stream_event_to_model(event);

	copy.time_ns -= history->start_ns;
	if (!history->record || copy.time_ns < 0)
		return 0;
	return ecg_record_add_event(history->record, &copy);
}
