// SPDX-License-Identifier: MIT
#include "ecgctl/progress.h"

#include <time.h>
#include <unistd.h>

#include "ecgctl/command.h"

#define QUIET_NS (500 * NS_PER_MS)
#define INTERVAL_NS (100 * NS_PER_MS)
#define ERASE_LINE "\033[K"

static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

void progress_start(struct progress *progress, const char *activity)
{
	*progress = (struct progress){
		.activity = activity,
		.on_terminal = isatty(STDERR_FILENO),
		.next_ns = now_ns() + QUIET_NS,
	};
}

static void erase(struct progress *progress)
{
	if (progress->shown)
		fputs(ERASE_LINE, stderr);
	progress->shown = false;
}

void progress_show(void *userdata, double fraction)
{
	struct progress *progress = userdata;

	if (fraction >= 1) {
		erase(progress);
	} else if (progress->on_terminal && now_ns() >= progress->next_ns) {
		// The cursor goes back, so that whatever is printed next covers the figure.
		fprintf(stderr, ERASE_LINE "%s %d%%\r", progress->activity, (int)(fraction * 100));
		progress->shown = true;
		progress->next_ns = now_ns() + INTERVAL_NS;
	}
}

void progress_warn(void *userdata, const char *message)
{
	erase(userdata);
	warning("%s", message);
}
