// SPDX-License-Identifier: MIT
#include "beats/rhythm/capture.h"

// A beat follows an atrial pulse within this time, and a pulse this soon after a beat meets a
// ventricle that cannot answer.
#define NEAR_NS (450 * NS_PER_MS)
#define ONE_CYCLE_NS (320 * NS_PER_MS) // pulses closer than this are for two chambers
#define OVER_NS (5 * NS_PER_S)

void rhythm_capture_add_beat(struct rhythm_capture *capture, int64_t time_ns)
{
	PUSH_FRONT(capture->beat_ns, time_ns);
	capture->n_beats += capture->n_beats < CAPTURE_BEATS;
}

static bool has_failed(const struct rhythm_capture *capture, int64_t pulse_ns)
{
	for (unsigned i = 0; i < capture->n_beats; i++)
		if (llabs(capture->beat_ns[i] - pulse_ns) < NEAR_NS)
			return false;
	return !capture->n_failures || pulse_ns - capture->failure_ns[0] > ONE_CYCLE_NS;
}

int64_t rhythm_capture_advance(struct rhythm_capture *capture, const struct beat_pace *pace,
			       int64_t time_ns, bool clear)
{
	int64_t pulse_ns;

	while ((pulse_ns = beat_pace_next(pace, capture->judged_ns)) < time_ns - NEAR_NS) {
		capture->judged_ns = pulse_ns;
		if (!clear || !has_failed(capture, pulse_ns))
			continue;
		PUSH_FRONT(capture->failure_ns, pulse_ns);
		capture->n_failures += capture->n_failures < CAPTURE_FAILURES;
	}
	if (capture->n_failures && time_ns - capture->failure_ns[0] > OVER_NS)
		capture->n_failures = 0;
	return capture->failure_ns[rhythm_capture_is_lost(capture) ? CAPTURE_FAILURES - 1 : 0];
}
