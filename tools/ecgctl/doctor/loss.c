// SPDX-License-Identifier: MIT
#include "ecgctl/doctor/loss.h"

#include <inttypes.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/clock.h"
#include "ecgctl/doctor/files.h"
#include "model/input.h"

// Beyond the caches of the boards in question
#define CHURN_BYTES (4 << 20)

static const struct advice
	late = {"Interrupts or the driver's thread are held up for longer than a frame has to "
		"spare.",
		"Use the performance governor, give the chip an SPI bus of its own and the fastest "
		"clock that works, and move the interrupts of USB and Wi-Fi to another processor; "
		"or lower rate in ecgd.conf."},
	bad_frames = {"The SPI clock is too fast for the wires or the isolator.",
		      "Lower the overlay's SPI clock, and shorten the wires."},
	bus_errors = {"The SPI controller reports errors.",
		      "Look for its messages in the kernel log."},
	slow_reader = {"The reader was kept from running.",
		       "Give the daemon its real-time priority and locked memory."},
	resets = {"The chip resets itself: a dip in its supply, or noise on RESET or PWDN.",
		  "Decouple the supplies, and pull RESET and PWDN up."};

static const struct {
	const char *counter;
	const struct advice *advice;
} causes[LOSS_N_CAUSES] = {
	{"overrun_count", &late},
	{"missed_count", &late},
	{"bad_status_count", &bad_frames},
	{"spi_error_count", &bus_errors},
	{"buffer_full_count", &slow_reader},
	{"reset_count", &resets},
};

// Faults, cache misses and the freeing of pages are what keeps a kernel from its interrupts.
static void *churn(void *userdata)
{
	const struct loss_trial *trial = userdata;

	while (!trial->ending) {
		void *memory = mmap(NULL, CHURN_BYTES, PROT_READ | PROT_WRITE,
				    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

		if (memory == MAP_FAILED)
			break;
		memset(memory, 1, CHURN_BYTES);
		munmap(memory, CHURN_BYTES);
	}
	return NULL;
}

void loss_trial_begin(struct loss_trial *trial, const struct doctor *d, bool load)
{
	const long n_threads = load ? MIN(sysconf(_SC_NPROCESSORS_ONLN), LOSS_MAX_THREADS) : 0;

	*trial = (struct loss_trial){.start_ns = ecg_now_ns(CLOCK_MONOTONIC)};
	for (size_t i = 0; i < LOSS_N_CAUSES; i++)
		trial->counts[i] = file_number(attribute(d, causes[i].counter));
	for (long i = 0; i < n_threads; i++)
		if (pthread_create(&trial->threads[trial->n_threads], NULL, churn, trial) == 0)
			trial->n_threads++;
}

static double elapsed_s(const struct loss_trial *trial)
{
	return (double)(ecg_now_ns(CLOCK_MONOTONIC) - trial->start_ns) / NS_PER_S;
}

bool loss_trial_is_over(const struct loss_trial *trial, const struct doctor *d)
{
	return elapsed_s(trial) >= d->seconds;
}

// That of the counter that rose most, or NULL. A reset causes other loss, and so comes first.
static const struct advice *find_cause(const struct loss_trial *trial, const struct doctor *d)
{
	const struct advice *advice = NULL;
	double most = 0;

	for (size_t i = 0; i < LOSS_N_CAUSES; i++) {
		const double rise = file_number(attribute(d, causes[i].counter)) - trial->counts[i];

		if (rise > (causes[i].advice == &resets ? 0 : most)) {
			most = rise;
			advice = causes[i].advice;
		}
	}
	return advice;
}

// The daemon counts a gap as lost a moment before it counts it as bridged.
static bool is_mended(const struct loss_trial *trial, const struct doctor *d)
{
	return trial->n_lost <= trial->n_bridged + ecg_max_bridged_frames(d->rate_hz) &&
	       (double)trial->n_lost <=
		       ECG_MAX_BRIDGED_SHARE * (double)(trial->n_received + trial->n_lost);
}

void loss_trial_abandon(struct loss_trial *trial)
{
	trial->ending = true;
	while (trial->n_threads > 0)
		pthread_join(trial->threads[--trial->n_threads], NULL);
}

void loss_trial_end(struct loss_trial *trial, struct doctor *d)
{
	const uint64_t n_periods = trial->n_received + trial->n_lost;
	const struct advice *advice = find_cause(trial, d);
	char when[64];

	(void)snprintf(when, sizeof(when), "%.1f s %s", elapsed_s(trial),
		       trial->n_threads ? "under load" : "without added load");
	loss_trial_abandon(trial);

	if (trial->n_received == 0 && (!advice || advice == &resets))
		doctor_blame_drdy(d);
	else if (trial->n_received == 0)
		doctor_find(d, CHECK_LOSS, VERDICT_FAILED, advice, "no sample arrived in %s", when);
	else if (trial->n_lost == 0 && advice != &resets)
		doctor_find(d, CHECK_LOSS, VERDICT_OK, NULL,
			    "none of %" PRIu64 " samples was lost in %s", n_periods, when);
	else if (trial->n_lost == 0)
		doctor_find(d, CHECK_LOSS, VERDICT_FAILED, advice,
			    "the chip had to be reset within %s", when);
	else
		doctor_find(d, CHECK_LOSS, is_mended(trial, d) ? VERDICT_WARNING : VERDICT_FAILED,
			    advice,
			    "%" PRIu64 " of %" PRIu64 " samples were lost in %s, %" PRIu64
			    " of them in gaps short enough to bridge",
			    trial->n_lost, n_periods, when, trial->n_bridged);
}
