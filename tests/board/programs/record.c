// SPDX-License-Identifier: MIT
// board-record BACK_MS: a display that follows the daemon through restarts, and saves what it
// gets in the files "frames" and "events" until SIGTERM. rig/service.py reads them.
#include <err.h>
#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "base/clock.h"
#include "ecg-client.h"

#define BLOCK 64
#define RETRY_MS 100

static volatile sig_atomic_t stopping;

static void stop(UNUSED int number)
{
	stopping = 1;
}

static void save(FILE *file, const void *data, size_t size)
{
	if (fwrite(data, 1, size, file) != size)
		err(EXIT_FAILURE, "cannot save");
}

// Each frame is preceded by the time at which it arrived.
static void drain(struct ecg_stream *stream, FILE *frames_file, FILE *events_file)
{
	struct ecg_stream_frame frames[BLOCK];
	struct ecg_stream_event events[BLOCK];
	int n;

	while ((n = ecg_stream_read(stream, frames, BLOCK, NULL)) > 0) {
		int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);

		for (int i = 0; i < n; i++) {
			save(frames_file, &now_ns, sizeof(now_ns));
			save(frames_file, &frames[i], sizeof(frames[i]));
		}
	}
	while ((n = ecg_stream_read_events(stream, events, BLOCK, NULL)) > 0)
		save(events_file, events, (size_t)n * sizeof(events[0]));
}

int main(int argc, char **argv)
{
	CLEANUP(fclosep) FILE *frames = fopen("frames", "we");
	CLEANUP(fclosep) FILE *events = fopen("events", "we");
	struct ecg_client *client;

	if (argc != 2 || !frames || !events || signal(SIGTERM, stop) == SIG_ERR ||
	    ecg_client_new(ECG_CLIENT_BUS_SYSTEM, &client) < 0)
		errx(EXIT_FAILURE, "cannot start");

	// From a restarted daemon, take all that it has.
	for (unsigned back_ms = strtoul(argv[1], NULL, 10); !stopping;) {
		struct ecg_stream *stream;

		if (ecg_client_dispatch(client) < 0 || ecg_stream_open(client, &stream) < 0) {
			usleep(RETRY_MS * 1000);
			continue;
		}
		ecg_stream_rewind(stream, back_ms);
		do
			drain(stream, frames, events);
		while (!stopping && ecg_stream_wait(stream, RETRY_MS) != -ECONNRESET);
		ecg_stream_free(stream);
		back_ms = UINT16_MAX;
	}
	ecg_client_free(client);
	return EXIT_SUCCESS;
}
