// SPDX-License-Identifier: MIT
#include "ecg-view/live/feed.h"

#include <math.h>

#include "ecg-view/live/sweep.h"
#include "ecg-view/screens/exercise.h"
#include "ring/convert.h"

#define SILENCE_NS (600 * NS_PER_MS) // without a frame, before the signal counts as gone
#define OLDEST_S 1.0		     // a frame older than this is not the present
#define RETRY_NS (500 * NS_PER_MS)
#define REWIND_MS 30000
#define LAG_DECAY_S 0.0001 // a frame; 6 ms a second is too slow to see
#define MAX_LEAD_S 0.15	   // of the newest frame over the sweep
#define BREATH_VALID_NS (20 * NS_PER_S)

struct open_job {
	struct job job;
	struct ecg_stream *stream;
};

static int open_stream(struct job *job, struct ecg_client *client)
{
	return ecg_stream_open(client, &((struct open_job *)job)->stream);
}

static void stream_opened(struct app *app, struct job *job)
{
	struct feed *feed = &app->feed;

	feed->opening = false;
	feed->seen_ns = feed->history.last.time_ns;
	feed->retry_ns = app->now_ns + RETRY_NS;
	feed->stream = TAKE_PTR(((struct open_job *)job)->stream);
	if (feed->stream)
		ecg_stream_rewind(feed->stream, REWIND_MS);
	else if (app->status.present)
		app_failed(app, "No signal", job);
}

static void release_stream(struct job *job)
{
	ecg_stream_free(((struct open_job *)job)->stream);
}

static void add_beat(struct feed *feed, const struct ecg_stream_event *event)
{
	size_t old = feed->n_beats == FEED_MAX_BEATS;

	while (old < feed->n_beats &&
	       event->time_ns - feed->beats[old].time_ns > FEED_BEATS_S * NS_PER_S)
		old++;
	feed->n_beats -= old;
	memmove(feed->beats, feed->beats + old, feed->n_beats * sizeof(*feed->beats));
	feed->beats[feed->n_beats++] = stream_event_to_model(event);
}

// Variability is about sinus rhythm, so beats in fibrillation must not count as normal.
static void disown_beats(struct feed *feed, int64_t from_ns)
{
	for (size_t i = feed->n_beats; i-- > 0 && feed->beats[i].time_ns >= from_ns;)
		feed->beats[i].code = ECG_BEAT_UNKNOWN;
}

static void take_event(struct app *app, const struct ecg_stream_event *event)
{
	struct feed *feed = &app->feed;

	if (event->time_ns <= feed->seen_ns)
		return;
	switch (event->type) {
	case ECG_STREAM_EVENT_BREATH:
		feed->breaths_per_min = event->value[1];
		feed->breath_ns = event->time_ns;
		break;
	case ECG_STREAM_EVENT_SETTINGS:
		feed->changed_ns = MAX(feed->changed_ns, event->time_ns);
		return;
	case ECG_STREAM_EVENT_PRESSURE:
		exercise_pressure_entered(event);
		return;
	case ECG_STREAM_EVENT_GAP:
		if (feed->live)
			app_say(app, ECG_INK_WARNING, "Gap in the signal: %.0f ms lost",
				event->value[0]);
		return;
	case ECG_STREAM_EVENT_BEAT:
		add_beat(feed, event);
		if (app->status.episodes & BIT(ECG_EPISODE_ATRIAL_FIBRILLATION))
			disown_beats(feed, event->time_ns);
		break;
	case ECG_STREAM_EVENT_EPISODE_START:
		if (event->code == ECG_EPISODE_ATRIAL_FIBRILLATION)
			disown_beats(feed, event->time_ns);
		break;
	case ECG_STREAM_EVENT_PACE:
	case ECG_STREAM_EVENT_MARK:
		break;
	default:
		return;
	}
	if (history_add_event(&feed->history, event) == 0)
		sweep_touch(&app->sweep, (double)event->time_ns / 1e9);
}

static int read_stream(struct app *app)
{
	struct feed *feed = &app->feed;
	struct ecg_stream_frame frames[128];
	struct ecg_stream_event events[32];
	int n = ecg_stream_wait(feed->stream, 0);

	while (n >= 0 &&
	       (n = ecg_stream_read(feed->stream, frames, ARRAY_SIZE(frames), NULL)) > 0) {
		feed->arrival_ns = app->now_ns;
		n = history_add(&feed->history, ecg_stream_get_format(feed->stream), frames,
				(size_t)n);
	}
	while (n >= 0 &&
	       (n = ecg_stream_read_events(feed->stream, events, ARRAY_SIZE(events), NULL)) > 0)
		for (int i = 0; i < n; i++)
			take_event(app, &events[i]);
	return n;
}

// The sweep runs on the clock, just far enough behind it that frames are always there.
static void advance_head(struct feed *feed, double now_s)
{
	double age_s = now_s - history_end_s(&feed->history);

	feed->lag_s = CLAMP(feed->lag_s - LAG_DECAY_S, age_s, age_s + MAX_LEAD_S);
	feed->head_s = fmax(feed->head_s, now_s - feed->lag_s);
}

void feed_update(struct app *app)
{
	struct feed *feed = &app->feed;
	double now_s = (double)app->now_ns / 1e9;
	bool was_live = feed->live;

	if (feed->stream && read_stream(app) < 0)
		ecg_stream_free(TAKE_PTR(feed->stream));
	if (!feed->stream && !feed->opening && app->status.present &&
	    app->now_ns >= feed->retry_ns) {
		feed->opening = true;
		worker_submit(app->commands,
			      job_new(sizeof(struct open_job),
				      (struct job){open_stream, stream_opened, release_stream}));
	}

	feed->live = feed->stream && feed->history.record &&
		     app->now_ns - feed->arrival_ns < SILENCE_NS &&
		     now_s - history_end_s(&feed->history) < OLDEST_S;
	if (feed->live)
		advance_head(feed, now_s);
	if (!feed->live || !feed->breath_ns || app->now_ns - feed->breath_ns > BREATH_VALID_NS)
		feed->breaths_per_min = NAN;
	app->redraw |= feed->live != was_live;
}

void feed_release(struct feed *feed)
{
	ecg_stream_free(TAKE_PTR(feed->stream));
	history_clear(&feed->history);
}
