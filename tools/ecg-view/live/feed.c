// SPDX-License-Identifier: MIT
#include "ecg-view/live/feed.h"

#include <math.h>

#include "ring/convert.h"

#define SILENCE_NS (600 * NS_PER_MS) // without a frame, before the signal counts as gone
#define OLDEST_S 1.0		     // a frame older than this is not the present
#define RETRY_NS (500 * NS_PER_MS)
#define REWIND_MS 30000
#define LAG_DECAY_S 0.0001 // a frame; 6 ms a second is too slow to see
#define MAX_LEAD_S 0.15	   // of the newest frame over the sweep
#define BREATH_VALID_NS (20 * NS_PER_S)

static void drop_beats(struct feed *feed, size_t n_oldest)
{
	if (!n_oldest)
		return;
	feed->n_beats -= n_oldest;
	memmove(feed->beats, feed->beats + n_oldest, feed->n_beats * sizeof(*feed->beats));
}

static void add_beat(struct feed *feed, const struct ecg_stream_event *event)
{
	size_t old = feed->n_beats == FEED_MAX_BEATS;

	while (old < feed->n_beats &&
	       event->time_ns - feed->beats[old].time_ns > FEED_BEATS_S * NS_PER_S)
		old++;
	drop_beats(feed, old);
	feed->beats[feed->n_beats++] = stream_event_to_model(event);
}

// Variability is about sinus rhythm, so beats in fibrillation must not count as normal.
static void disown_beats(struct feed *feed, int64_t from_ns)
{
	for (size_t i = feed->n_beats; i-- > 0 && feed->beats[i].time_ns >= from_ns;)
		feed->beats[i].code = ECG_BEAT_UNKNOWN;
}

static void keep_to_examination(struct feed *feed, int64_t start_ns)
{
	size_t old = 0;

	feed->examination_ns = MAX(feed->examination_ns, start_ns);
	while (old < feed->n_beats && feed->beats[old].time_ns < feed->examination_ns)
		old++;
	drop_beats(feed, old);
	if (feed->breath_ns < feed->examination_ns)
		feed->breath_ns = 0;
	if (history_forget(&feed->history, feed->examination_ns) < 0)
		history_clear(&feed->history);
}

static void take_event(struct feed *feed, const struct remote_status *status,
		       const struct ecg_stream_event *event)
{
	switch (event->type) {
	case ECG_STREAM_EVENT_BREATH:
		feed->breaths_per_min = event->value[1];
		feed->breath_ns = event->time_ns;
		break;
	case ECG_STREAM_EVENT_SETTINGS:
		feed->changed_ns = MAX(feed->changed_ns, event->time_ns);
		break;
	case ECG_STREAM_EVENT_EXAMINATION:
		keep_to_examination(feed, event->time_ns);
		break;
	case ECG_STREAM_EVENT_BEAT:
		add_beat(feed, event);
		if (status->episodes & BIT(ECG_EPISODE_ATRIAL_FIBRILLATION))
			disown_beats(feed, event->time_ns);
		break;
	case ECG_STREAM_EVENT_EPISODE_START:
		if (event->code == ECG_EPISODE_ATRIAL_FIBRILLATION)
			disown_beats(feed, event->time_ns);
		break;
	default:
		break;
	}
	if (history_keeps(event))
		history_add_event(&feed->history, event);
}

static int read_stream(struct feed *feed, const struct remote_status *status, int64_t now_ns,
		       struct feed_listener listener)
{
	struct ecg_stream_frame frames[128];
	struct ecg_stream_event events[32];
	int n = ecg_stream_wait(feed->stream, 0);

	while (n >= 0 &&
	       (n = ecg_stream_read(feed->stream, frames, ARRAY_SIZE(frames), NULL)) > 0) {
		feed->arrival_ns = now_ns;
		n = history_add(&feed->history, ecg_stream_get_format(feed->stream), frames,
				(size_t)n);
	}
	while (n >= 0 &&
	       (n = ecg_stream_read_events(feed->stream, events, ARRAY_SIZE(events), NULL)) > 0)
		for (int i = 0; i < n; i++) {
			if (events[i].time_ns <= feed->seen_ns)
				continue;
			take_event(feed, status, &events[i]);
			listener.event(listener.userdata, &events[i]);
		}
	return n;
}

// The sweep runs on the clock, just far enough behind it that frames are always there.
static void advance_head(struct feed *feed, double now_s)
{
	double age_s = now_s - history_end_s(&feed->history);

	feed->lag_s = CLAMP(feed->lag_s - LAG_DECAY_S, age_s, age_s + MAX_LEAD_S);
	feed->head_s = fmax(feed->head_s, now_s - feed->lag_s);
}

bool feed_wants_stream(const struct feed *feed, int64_t now_ns)
{
	return !feed->stream && !feed->opening && now_ns >= feed->retry_ns;
}

void feed_attach(struct feed *feed, struct ecg_stream *stream, int64_t now_ns)
{
	feed->opening = false;
	feed->seen_ns = feed->history.last.time_ns;
	feed->retry_ns = now_ns + RETRY_NS;
	feed->stream = stream;
	if (stream)
		ecg_stream_rewind(stream, REWIND_MS);
}

void feed_update(struct feed *feed, const struct remote_status *status, int64_t now_ns,
		 struct feed_listener listener)
{
	double now_s = (double)now_ns / 1e9;

	if (feed->stream && read_stream(feed, status, now_ns, listener) < 0)
		ecg_stream_free(TAKE_PTR(feed->stream));
	// Frames and beats from before the change may still arrive after word of it.
	keep_to_examination(feed, status->examination_start_ns);

	feed->history.noisy_leads = status_noisy_leads(status);
	feed->live = feed->stream && feed->history.record &&
		     now_ns - feed->arrival_ns < SILENCE_NS &&
		     now_s - history_end_s(&feed->history) < OLDEST_S;
	if (feed->live)
		advance_head(feed, now_s);
	if (!feed->live || !feed->breath_ns || now_ns - feed->breath_ns > BREATH_VALID_NS)
		feed->breaths_per_min = NAN;
}

void feed_release(struct feed *feed)
{
	ecg_stream_free(TAKE_PTR(feed->stream));
	history_clear(&feed->history);
}
