// SPDX-License-Identifier: MIT
#include "beats/rhythm/pacing.h"

// A beat follows an atrial pulse within this time, and a pulse this soon after a beat meets a
// ventricle that cannot answer.
#define NEAR_NS (450 * NS_PER_MS)
#define ONE_CYCLE_NS (320 * NS_PER_MS) // pulses closer than this are for two chambers
#define OVER_NS (5 * NS_PER_S)

void rhythm_pacing_add_beat(struct rhythm_pacing *pacing, int64_t time_ns)
{
	PUSH_FRONT(pacing->beat_ns, time_ns);
	pacing->n_beats += pacing->n_beats < PACING_BEATS;
}

static bool has_failed(const struct rhythm_pacing *pacing, int64_t pulse_ns)
{
	for (unsigned i = 0; i < pacing->n_beats; i++)
		if (llabs(pacing->beat_ns[i] - pulse_ns) < NEAR_NS)
			return false;
	return !pacing->n_failures || pulse_ns - pacing->failure_ns[0] > ONE_CYCLE_NS;
}

int64_t rhythm_pacing_advance(struct rhythm_pacing *pacing, const struct beat_pace *pace,
			      int64_t time_ns, bool clear)
{
	int64_t pulse_ns;

	while ((pulse_ns = beat_pace_next(pace, pacing->judged_ns)) < time_ns - NEAR_NS) {
		pacing->judged_ns = pulse_ns;
		if (!clear || !has_failed(pacing, pulse_ns))
			continue;
		PUSH_FRONT(pacing->failure_ns, pulse_ns);
		pacing->n_failures += pacing->n_failures < PACING_FAILURES;
	}
	if (pacing->n_failures && time_ns - pacing->failure_ns[0] > OVER_NS)
		pacing->n_failures = 0;
	return pacing->failure_ns[rhythm_pacing_has_failed(pacing) ? PACING_FAILURES - 1 : 0];
}
