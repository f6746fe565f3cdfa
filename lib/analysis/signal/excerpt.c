// SPDX-License-Identifier: MIT
#include "analysis/signal/excerpt.h"

#include "base/numbers.h"

// From here up a straight line between samples is close enough, and unlike a curve cannot ring.
#define LINEAR_FROM_HZ 400
#define EARLIEST_PULSE_MS 380 // before the detector's mark on the QRS complex

#define GAP_MS 40 // could hide a QRS complex
#define MAX_INTERVALS 256

static void resample(struct ecg_excerpt *excerpt, const struct ecg_record *record, double start_s)
{
	double rate_hz = record->info.rate_hz, step = rate_hz / 1000;
	size_t last = record->n_frames - 1, n = excerpt->n_leads;
	float offset[ECG_MAX_LEADS];

	for (size_t l = 0; l < n; l++) {
		size_t frame = MIN((size_t)(start_s * rate_hz), last);

		while (frame < last && isnan(record->uv[frame * n + l]))
			frame++;
		offset[l] = record->uv[frame * n + l];
	}
	for (int t = 0; t < excerpt->length_ms; t++) {
		double place = start_s * rate_hz + t * step;
		size_t i = MIN((size_t)place, last);
		float u = (float)(place - (double)i);
		const float *b = &record->uv[i * n], *c = &record->uv[MIN(i + 1, last) * n];

		if (rate_hz < LINEAR_FROM_HZ && i > 0 && i + 2 <= last) {
			const float *a = b - n, *d = c + n;

			for (size_t l = 0; l < n; l++)
				excerpt->uv[l][t] =
					ecg_cubic(a[l] - offset[l], b[l] - offset[l],
						  c[l] - offset[l], d[l] - offset[l], u);
		} else {
			for (size_t l = 0; l < n; l++)
				excerpt->uv[l][t] = b[l] - offset[l] + u * (c[l] - b[l]);
		}
	}
}

static void count_flags(struct ecg_excerpt *excerpt, const struct ecg_record *record,
			double start_s)
{
	size_t first = (size_t)(start_s * record->info.rate_hz);
	size_t n = (size_t)(excerpt->length_ms * record->info.rate_hz / 1000);

	for (size_t frame = first; frame < MIN(first + n, record->n_frames); frame++)
		for (unsigned l = 0; l < excerpt->n_leads; l++)
			for (unsigned flags = record->flags[frame * excerpt->n_leads + l]; flags;
			     flags &= flags - 1)
				excerpt->flagged[l][__builtin_ctz(flags)] += 1 / (double)n;
}

static double event_ms(const struct ecg_event *event, double start_s)
{
	return (double)event->time_ns / NS_PER_MS - 1000 * start_s;
}

static bool has_gap(const struct ecg_excerpt *excerpt, int from, int to)
{
	int run = 0;

	for (int t = from; t < to && run < GAP_MS; t++) {
		unsigned l = 0;

		while (l < excerpt->n_leads && isnan(excerpt->uv[l][t]))
			l++;
		run = l == excerpt->n_leads ? run + 1 : 0;
	}
	return run == GAP_MS;
}

static void take_beats(struct ecg_excerpt *excerpt, const struct ecg_record *record, double start_s)
{
	for (size_t i = 0; i < record->n_events; i++) {
		const struct ecg_event *event = &record->events[i];
		double at_ms = event_ms(event, start_s);

		if (event->type != ECG_EVENT_BEAT || at_ms < 0 || at_ms >= excerpt->length_ms)
			continue;

		struct ecg_excerpt_beat beat = {.at_ms = (int)at_ms, .pulse_ms = NAN};

		for (size_t back = i; back-- > 0 && isnan(beat.pulse_ms);) {
			double lead_ms = at_ms - event_ms(&record->events[back], start_s);

			if (lead_ms > EARLIEST_PULSE_MS)
				break;
			if (record->events[back].type == ECG_EVENT_PACE)
				beat.pulse_ms = (float)(at_ms - lead_ms);
		}
		if (excerpt->n_beats)
			beat.after_gap = has_gap(
				excerpt, excerpt->beats[excerpt->n_beats - 1].at_ms, beat.at_ms);
		excerpt->beats[excerpt->n_beats++] = beat;
	}
}

static void take_episodes(struct ecg_excerpt *excerpt, const struct ecg_record *record,
			  double start_s)
{
	for (size_t i = 0; i < record->n_events; i++) {
		const struct ecg_event *event = &record->events[i];
		double left_ms =
			CLAMP(excerpt->length_ms - event_ms(event, start_s), 0, excerpt->length_ms);

		if (event->code != ECG_EPISODE_VENTRICULAR_FIBRILLATION)
			continue;
		if (event->type == ECG_EVENT_EPISODE_START)
			excerpt->fibrillation_s += left_ms / 1000;
		else if (event->type == ECG_EVENT_EPISODE_END)
			excerpt->fibrillation_s -= left_ms / 1000;
	}
}

struct ecg_excerpt *ecg_excerpt_new(const struct ecg_record *record, double start_s,
				    double duration_s)
{
	CLEANUP(ecg_excerpt_freep) struct ecg_excerpt *excerpt = calloc(1, sizeof(*excerpt));

	if (!excerpt)
		return NULL;
	duration_s = fmin(duration_s, ecg_record_duration_s(record) - start_s);
	excerpt->length_ms = (int)lround(1000 * fmax(duration_s, 0));
	excerpt->n_leads = record->info.n_leads;
	memcpy(excerpt->leads, record->info.leads, sizeof(excerpt->leads));
	excerpt->uv[0] =
		malloc(((size_t)excerpt->length_ms * excerpt->n_leads + 1) * sizeof(float));
	excerpt->beats =
		calloc(record->n_events + ECG_EXCERPT_SPARE_BEATS, sizeof(*excerpt->beats));
	if (!excerpt->uv[0] || !excerpt->beats)
		return NULL;
	for (unsigned l = 1; l < excerpt->n_leads; l++)
		excerpt->uv[l] = excerpt->uv[l - 1] + excerpt->length_ms;
	if (excerpt->length_ms) {
		resample(excerpt, record, start_s);
		count_flags(excerpt, record, start_s);
	}
	take_beats(excerpt, record, start_s);
	take_episodes(excerpt, record, start_s);
	return TAKE_PTR(excerpt);
}

void ecg_excerpt_free(struct ecg_excerpt *excerpt)
{
	if (!excerpt)
		return;
	free(excerpt->uv[0]);
	free(excerpt->beats);
	free(excerpt);
}

double ecg_excerpt_usual_rr_ms(const struct ecg_excerpt *excerpt)
{
	double intervals[MAX_INTERVALS];
	size_t n = 0;

	for (unsigned i = 1; i < excerpt->n_beats && n < MAX_INTERVALS; i++)
		intervals[n++] = excerpt->beats[i].at_ms - excerpt->beats[i - 1].at_ms;
	return ecg_quantile(intervals, n, 0.5);
}

uint32_t ecg_excerpt_independent(const struct ecg_excerpt *excerpt, uint32_t leads)
{
	uint32_t derived = 0;
	unsigned n_sources = 0;

	FOR_EACH_LEAD(l, leads) {
		enum ecg_lead_id id = excerpt->leads[l].id;

		if (id == ECG_LEAD_I || id == ECG_LEAD_II)
			n_sources++;
		else if (id <= ECG_LEAD_AVF || id == ECG_LEAD_MINUS_AVR)
			derived |= BIT(l);
	}
	return n_sources == 2 ? leads & ~derived : leads;
}
