// SPDX-License-Identifier: MIT
#include "daemon/source/pacer.h"

#include <math.h>

#include "base/clock.h"

// As a kernel buffer would, hold this much for a reader that was kept from running.
#define BACKLOG_NS (2 * NS_PER_S)

void pacer_start(struct pacer *pacer, double rate_hz, unsigned block_ms)
{
	size_t block_frames = (size_t)lround(rate_hz * block_ms / 1000);

	pacer->period_ns = 1e9 / rate_hz;
	pacer->block_frames = CLAMP(block_frames, 1, PACER_MAX_FRAMES);
	pacer->start_ns = ecg_now_ns(CLOCK_MONOTONIC);
	pacer->next = pacer->lost = 0;
}

static int64_t time_of(const struct pacer *pacer, uint64_t frame)
{
	return pacer->start_ns + (int64_t)((double)frame * pacer->period_ns + 0.5);
}

size_t pacer_wait(struct pacer *pacer)
{
	int64_t due_ns = time_of(pacer, pacer->next + pacer->block_frames - 1);
	int64_t late_ns = ecg_now_ns(CLOCK_MONOTONIC) - due_ns;
	struct timespec until = ecg_timespec(due_ns);

	if (late_ns > BACKLOG_NS) {
		pacer->lost = (uint64_t)((double)late_ns / pacer->period_ns);
		pacer->next += pacer->lost;
	} else if (late_ns < 0) {
		while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
			;
	}
	return pacer->block_frames;
}

void pacer_stamp(struct pacer *pacer, struct ecg_input *input)
{
	for (size_t i = 0; i < input->n_frames; i++)
		pacer->time_ns[i] = time_of(pacer, pacer->next++);
	input->time_ns = pacer->time_ns;
	input->lost += pacer->lost;
	pacer->lost = 0;
}
