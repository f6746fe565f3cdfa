// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "base/text.h"
#include "ecgctl/live.h"
#include "formats/csv/frames.h"
#include "formats/json/event.h"
#include "ring/convert.h"

#define BATCH 64
#define SILENCE_MS 5000

struct copy {
	double seconds, back_s;
	bool unfiltered;
	const char *events_path;

	struct ecg_client *client;
	struct ecg_stream *stream;
	FILE *events;
	enum ecg_labels labels;
	struct ecg_stream_format first_format;
	struct ecg_frame_format format;
	int64_t end_ns;
	bool begun, ended;
};

static int parse_seconds(const char *option, double *ret)
{
	if (ecg_text_to_number(optarg, ret) < 0 || *ret <= 0 || *ret > 1e6)
		return usage_error("%s: \"%s\" is not a number of seconds above 0", option, optarg);
	return EXIT_SUCCESS;
}

static int parse_options(int argc, char **argv, struct copy *s)
{
	int status = EXIT_SUCCESS;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		if (c == 's')
			status = parse_seconds("--seconds", &s->seconds);
		else if (c == 'b')
			status = parse_seconds("--back", &s->back_s);
		else if (c == 'u')
			s->unfiltered = true;
		else if (c == 'e')
			s->events_path = optarg;
		else
			status = option_error(c, argv);
	if (status == EXIT_SUCCESS && optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	return status;
}

static void begin(struct copy *s, const struct ecg_stream_format *format, int64_t time_ns)
{
	s->first_format = *format;
	s->format = frame_format_from_stream(format);
	s->end_ns = s->seconds > 0 ? time_ns + llround((s->seconds - 0.5 / format->rate_hz) * 1e9)
				   : INT64_MAX;
	s->begun = true;
	frame_csv_header(stdout, &s->format, ECG_ORIGIN_PATIENT);
}

static int write_frames(struct copy *s, struct ecg_error *error)
{
	struct ecg_stream_frame frames[BATCH];
	uint64_t missed;
	int n;

	while (!s->ended && (n = ecg_stream_read(s->stream, frames, BATCH, &missed)) > 0) {
		const struct ecg_stream_format *format = ecg_stream_get_format(s->stream);

		if (!s->begun)
			begin(s, format, frames[0].time_ns);
		else if (missed)
			warning("missed %" PRIu64 " frames: the output was not taken in time",
				missed);
		if (frames[0].time_ns < s->end_ns &&
		    (format->has_respiration != s->first_format.has_respiration ||
		     memcmp(format->leads, s->first_format.leads, sizeof(format->leads)) != 0))
			return ecg_fail(error, -ESTALE,
					"the leads were changed, so the columns end here");

		for (const struct ecg_stream_frame *f = frames; f < frames + n && !s->ended; f++) {
			s->ended = f->time_ns >= s->end_ns;
			if (!s->ended)
				frame_csv_row(stdout, &s->format,
					      f->time_ns - s->first_format.start_ns,
					      s->unfiltered ? f->unfiltered_uv : f->filtered_uv,
					      f->respiration);
		}
	}
	return fflush(stdout) != 0 ? ecg_fail_errno(error, "cannot write the output") : 0;
}

static int write_events(struct copy *s, struct ecg_error *error)
{
	struct ecg_stream_event entry;

	if (!s->events || !s->begun)
		return 0;
	while (ecg_stream_read_events(s->stream, &entry, 1, NULL) > 0) {
		struct ecg_event event = stream_event_to_model(&entry);

		if (event.time_ns < s->end_ns &&
		    ecg_event_write_json(s->events, &event, s->first_format.start_ns, &s->format,
					 s->labels) < 0)
			return ecg_fail_memory(error);
	}
	return fflush(s->events) != 0 ? ecg_fail_errno(error, s->events_path) : 0;
}

static int explain_silence(struct copy *s, struct ecg_error *error)
{
	struct remote_status now;

	int r = status_fetch(s->client, &now);
	if (r < 0)
		return client_error(s->client, r, error);
	if (now.state == REMOTE_RUNNING)
		return 0;
	return ecg_fail(error, -ENODATA, "no signal: %s",
			*now.state_detail ? now.state_detail : "acquisition is stopped");
}

static int copy_stream(struct copy *s, struct ecg_error *error)
{
	int r = 0;

	if (s->back_s > 0)
		ecg_stream_rewind(s->stream, (unsigned)lround(s->back_s * 1000));
	for (int woken = 1; r >= 0 && !s->ended;) {
		r = write_frames(s, error) ?: write_events(s, error);
		if (r < 0 || s->ended)
			break;
		if (woken < 0)
			return ecg_fail(error, woken, "ecgd has stopped");
		woken = ecg_stream_wait(s->stream, SILENCE_MS);
		if (woken == 0)
			r = explain_silence(s, error);
	}
	return r;
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	CLEANUP(ecg_stream_freep) struct ecg_stream *stream = NULL;
	CLEANUP(fclosep) FILE *events = NULL;
	struct copy s = {.client = client};
	struct remote_status now;
	struct ecg_error error;

	int status = parse_options(argc, argv, &s)
			     ?: live_status(client, ecg_stream_open(client, &stream));
	if (status != EXIT_SUCCESS)
		return status;
	s.stream = stream;
	if (s.events_path) {
		s.events = events = fopen(s.events_path, "we");
		if (!events) {
			ecg_fail_errno(&error, s.events_path);
			return fail(&error);
		}
		(void)status_fetch(client, &now);
		s.labels = now.settings.labels;
	}
	return copy_stream(&s, &error) < 0 ? fail(&error) : EXIT_SUCCESS;
}

static const struct command_option options[] = {
	{"seconds", "N", 's', "stop after this much signal"},
	{"back", "N", 'b', "begin up to N seconds ago (the ring holds 16 s at 1000/s)"},
	{"unfiltered", NULL, 'u', "the leads before the filters, with their offset"},
	{"events", "OUT", 'e', "write events there, as JSON lines"},
	{0},
};

COMMAND(stream) = {
	.name = "stream",
	.group = GROUP_LIVE,
	.arguments = "[OPTION]...",
	.summary = "The live leads as CSV on standard output",
	.help = "Time is in seconds since acquisition started, and leads are in mV. An invalid "
		"sample is an empty cell. It fails after 5 s without a signal.",
	.options = options,
	.run = run,
};
