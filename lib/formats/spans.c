// SPDX-License-Identifier: MIT
#include "formats/spans.h"

int ecg_spans_add(struct ecg_spans *spans, struct ecg_span span)
{
	if (ecg_grow(&spans->items, &spans->capacity, spans->n + 1, sizeof(span)) < 0)
		return -ENOMEM;
	spans->items[spans->n++] = span;
	return 0;
}

// Leads that change together share one span.
static int add_run(struct ecg_spans *spans, struct ecg_span run)
{
	for (size_t i = spans->n; i-- > 0;) {
		struct ecg_span *span = &spans->items[i];

		if (span->first + span->n_frames != run.first + run.n_frames)
			break;
		if (span->first == run.first && span->flags == run.flags) {
			span->leads |= run.leads;
			return 0;
		}
	}
	return ecg_spans_add(spans, run);
}

int ecg_spans_of_record(const struct ecg_record *record, struct ecg_spans *spans)
{
	struct ecg_span runs[ECG_MAX_LEADS] = {0};
	unsigned n_leads = record->info.n_leads;

	for (size_t frame = 0; frame <= record->n_frames; frame++)
		for (unsigned lead = 0; lead < n_leads; lead++) {
			struct ecg_span *run = &runs[lead];
			uint8_t flags = frame < record->n_frames
						? record->flags[frame * n_leads + lead]
						: 0;

			if (flags == run->flags)
				continue;
			run->n_frames = frame - run->first;
			if (run->flags && add_run(spans, *run) < 0)
				return -ENOMEM;
			*run = (struct ecg_span){
				.first = frame, .leads = BIT(lead), .flags = flags};
		}
	ecg_spans_sort(spans);
	return 0;
}

static int latest_first(const void *a, const void *b)
{
	uint64_t first_a = ((const struct ecg_span *)a)->first;
	uint64_t first_b = ((const struct ecg_span *)b)->first;

	return (first_a < first_b) - (first_a > first_b);
}

void ecg_spans_sort(struct ecg_spans *spans)
{
	uint64_t covered_to[ECG_MAX_LEADS] = {0};

	if (spans->n > 0)
		qsort(spans->items, spans->n, sizeof(*spans->items), latest_first);
	for (size_t i = spans->n; i-- > 0;) {
		struct ecg_span *span = &spans->items[i];

		for (unsigned lead = 0; lead < ECG_MAX_LEADS; lead++)
			if (span->first < covered_to[lead])
				span->leads &= ~BIT(lead);
			else if (span->leads & BIT(lead))
				covered_to[lead] = span->first + span->n_frames;
	}
}

void ecg_spans_apply(struct ecg_spans *spans, uint64_t first, size_t n_frames, unsigned n_leads,
		     uint8_t *flags)
{
	struct ecg_span unfinished[ECG_MAX_LEADS];
	size_t n_unfinished = 0;
	uint64_t end = first + n_frames;

	memset(flags, 0, n_frames * n_leads);
	while (spans->n > 0 && spans->items[spans->n - 1].first < end) {
		struct ecg_span span = spans->items[--spans->n];
		uint64_t span_end = span.first + span.n_frames;

		for (unsigned lead = 0; lead < n_leads; lead++)
			for (uint64_t frame = MAX(span.first, first);
			     (span.leads & BIT(lead)) && frame < MIN(span_end, end); frame++)
				flags[(frame - first) * n_leads + lead] = span.flags;
		if (span_end > end && span.leads && n_unfinished < ARRAY_SIZE(unfinished))
			unfinished[n_unfinished++] = span;
	}
	while (n_unfinished > 0)
		spans->items[spans->n++] = unfinished[--n_unfinished];
}
