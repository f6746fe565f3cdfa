// SPDX-License-Identifier: MIT
#include "beats/st-level.h"

#include <math.h>

#include "base/numbers.h"

#define FEWEST_BEATS 3
#define USUAL_BEATS 15
#define JITTER_BEATS 16
#define ARTEFACT_UV 50.0F // and thrice the jitter: one wild beat counts for no more
// Standard errors: more beats are taken to reach the first; beyond the second there is no level.
#define GOOD_UV 8.0F
#define USABLE_UV 25.0F
// Of a normal distribution.
#define SD_PER_JITTER 0.886F
#define SD_PER_QUARTILE_RANGE 0.741F
#define STALE_NS (10 * NS_PER_S)
#define DRIFT_NS (2500 * NS_PER_MS) // beats nearer than this tell the baseline's slope

static float level_uv(const struct beat_signal *signal, unsigned lead, double tick)
{
	int64_t whole = (int64_t)floor(tick);
	const float *uv = beat_signal_uv(signal, lead, whole - 1);
	float before = without_hum(&uv[1]);

	return before + (float)(tick - (double)whole) * (without_hum(&uv[2]) - before);
}

void beat_st_add(struct beat_st *st, const struct beat_signal *signal, const struct beat *beat,
		 unsigned point_ms)
{
	const struct qrs_bounds *bounds = &beat->shape->bounds;
	double from = beat->centre + bounds->isoelectric;
	double to = beat->centre + bounds->end + point_ms * (TICK_HZ / 1000.0);
	uint32_t leads = beat->qrs.leads;

	if (!beat_is_conducted(beat->class))
		return;
	for (int64_t tick = (int64_t)from - 2; tick <= (int64_t)to + 2; tick++)
		leads &= signal->valid[tick_slot(tick)];

	FOR_EACH_LEAD(lead, leads) {
		__auto_type own = &st->leads[lead];
		int64_t since_ns = beat->time_ns - own->time_ns;
		float isoelectric_uv = level_uv(signal, lead, from), drift_uv = 0;

		if (since_ns > STALE_NS)
			own->n_beats = 0;
		if (own->n_beats && since_ns < DRIFT_NS)
			drift_uv = (isoelectric_uv - own->isoelectric_uv) *
				   (float)((to - from) * (double)TICK_NS / (double)since_ns);

		float uv = level_uv(signal, lead, to) - isoelectric_uv - drift_uv;

		if (own->n_beats) {
			float step_uv = fabsf(uv - own->level_uv[(own->n_beats - 1) % ST_BEATS]);

			if (own->n_beats > FEWEST_BEATS)
				step_uv = MIN(step_uv, 3 * own->jitter_uv + ARTEFACT_UV);
			own->jitter_uv +=
				(step_uv - own->jitter_uv) / (float)MIN(own->n_beats, JITTER_BEATS);
		}
		own->level_uv[own->n_beats++ % ST_BEATS] = uv;
		own->isoelectric_uv = isoelectric_uv;
		own->time_ns = beat->time_ns;
	}
}

float beat_st_uv(const struct beat_st *st, unsigned lead, int64_t now_ns)
{
	__auto_type own = &st->leads[lead];

	if (own->n_beats < FEWEST_BEATS || now_ns - own->time_ns > STALE_NS)
		return NAN;

	float sd_uv = SD_PER_JITTER * own->jitter_uv, wanted = sd_uv * sd_uv / (GOOD_UV * GOOD_UV);
	unsigned n = MIN(own->n_beats, (unsigned)fminf(fmaxf(wanted, USUAL_BEATS), ST_BEATS));
	unsigned first = n / 4, end = n - first;
	float sorted[ST_BEATS] = {0}, sum_uv = 0;

	for (unsigned i = 0; i < n; i++)
		ecg_sort_in(sorted, i, own->level_uv[(own->n_beats - 1 - i) % ST_BEATS]);
	// Motion in step with the heart makes no jitter, but spreads the levels.
	sd_uv = MAX(sd_uv, SD_PER_QUARTILE_RANGE * (sorted[end - 1] - sorted[first]));
	if (sd_uv > USABLE_UV * sqrtf((float)n))
		return NAN;
	for (unsigned i = first; i < end; i++)
		sum_uv += sorted[i];
	return sum_uv / (float)(end - first);
}
