// SPDX-License-Identifier: MIT
#include "daemon/source/iio-loss.h"

#define WINDOW_S 10
// A new rate restarts the analysis and ends a record, so a passing load must not cause one.
#define MAX_BAD_SECONDS 4
// A longer gap comes from a reset or a stalled reader, which no rate helps against.
#define MAX_LATENESS_S 0.02
// An external clock moves the rates by up to 10 %.
#define SLACK 0.85
// The least at which the chip shows the narrowest pacemaker pulses (TI SBAS459K, "Pace Detect").
#define PACE_RATE_HZ 8000

// `rate_hz` if there is none.
static double next_lower(double rate_hz)
{
	return rate_hz / 2 > SLACK * LOSS_MIN_RATE_HZ ? rate_hz / 2 : rate_hz;
}

// Goes at once to a rate at which the same lateness leaves gaps that can be bridged.
static double choose_rate(const struct loss_watch *watch, double rate_hz)
{
	const double late_s = (double)(watch->longest + 1) / rate_hz;

	do
		rate_hz = next_lower(rate_hz);
	while ((uint64_t)(late_s * rate_hz) > ecg_max_bridged_frames(rate_hz) &&
	       next_lower(rate_hz) < rate_hz);
	return rate_hz;
}

double loss_watch_add(struct loss_watch *watch, double rate_hz, const struct ecg_input *input)
{
	if ((double)input->lost <= MAX_LATENESS_S * rate_hz) {
		watch->n_periods += input->lost;
		watch->n_lost += input->lost;
		watch->longest = MAX(watch->longest, input->lost);
		watch->blanked |= input->lost > ecg_max_bridged_frames(rate_hz);
	}
	watch->n_periods += input->n_frames;
	if ((double)watch->n_periods < rate_hz)
		return rate_hz;

	const bool bad = watch->blanked ||
			 (double)watch->n_lost > ECG_MAX_BRIDGED_SHARE * (double)watch->n_periods;
	const uint16_t bad_seconds = (watch->bad_seconds << 1 | bad) & (BIT(WINDOW_S) - 1);

	*watch = (struct loss_watch){.longest = bad_seconds ? watch->longest : 0,
				     .bad_seconds = bad_seconds};
	return __builtin_popcount(bad_seconds) > MAX_BAD_SECONDS ? choose_rate(watch, rate_hz)
								 : rate_hz;
}

const char *loss_cost(double rate_hz)
{
	if (rate_hz > SLACK * PACE_RATE_HZ)
		return "the finest timing of pacemaker pulses";
	if (rate_hz > SLACK * 2 * LOSS_MIN_RATE_HZ)
		return "sure detection of narrow pacemaker pulses";
	return "sure detection of pacemaker pulses, 1000 frames a second and the bridging of gaps";
}
