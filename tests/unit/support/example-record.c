// SPDX-License-Identifier: MIT
#include "tests/unit/support/example-record.h"

#include <math.h>

static const struct ecg_record_info example_info = {
	.rate_hz = EXAMPLE_RATE_HZ,
	.start = {{2024, 2, 29}, 23, 59, 58, 0, true, -210},
	.patient = {"A-17", "Ґалаґан", "Zoë 明", {1961, 12, 31}, 0, ECG_SEX_FEMALE, 171.5, 64.25},
	.origin = ECG_ORIGIN_SIMULATED,
	.device = "Bench board 2",
	.software = "ecgd 0.1",
	.comment = "after <exercise> & \"rest\", with a remark that is longer than one annotation",
	.has_settings = true,
	.summary = {true,
		    72,
		    833,
		    104,
		    162,
		    94,
		    388,
		    425,
		    51,
		    -32,
		    NAN,
		    2,
		    {{"SR", "Sinus rhythm"}, {"", "Left axis deviation (< −30°)"}}},
};

static int add_events(struct ecg_record *record)
{
	static const struct ecg_event events[] = {
		{1, ECG_EVENT_PACE, 0, 0x3, {0.5F, -2100, NAN, NAN}},
		{2, ECG_EVENT_BEAT, ECG_BEAT_PACED, 0, {NAN, NAN, 150, NAN}},
		{4, ECG_EVENT_BEAT, ECG_BEAT_NORMAL, 0, {833, 72, 94, NAN}},
		{5, ECG_EVENT_MARK, 0, 0, {NAN, NAN, NAN, NAN}},
		{6,
		 ECG_EVENT_EPISODE_START,
		 ECG_EPISODE_VENTRICULAR_FIBRILLATION,
		 0,
		 {310.5F, NAN, NAN, NAN}},
		{9, ECG_EVENT_ST_LEVEL, 1, 0, {-55, NAN, NAN, NAN}},
	};
	int r = 0;

	// The times above are tenths of the record.
	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(events); i++) {
		struct ecg_event event = events[i];

		event.time_ns =
			event.time_ns * (int64_t)record->n_frames / 10 * NS_PER_S / EXAMPLE_RATE_HZ;
		r = ecg_record_add_event(record, &event);
	}
	return r;
}

struct ecg_record *example_record(unsigned n_leads, size_t n_frames)
{
	struct ecg_record_info info = example_info;

	info.settings = ecg_settings_default;
	info.settings.mains_hz = 60;
	for (; info.n_leads < n_leads; info.n_leads++)
		info.leads[info.n_leads] = ecg_lead_from_id(info.n_leads);

	CLEANUP(ecg_record_freep) struct ecg_record *record = ecg_record_new(&info);
	for (size_t frame = 0; record && frame < n_frames; frame++) {
		size_t tenth = frame * 10 / n_frames;
		uint8_t flags[ECG_MAX_LEADS];
		float uv[ECG_MAX_LEADS];

		for (unsigned i = 0; i < n_leads; i++) {
			uv[i] = (float)((i + 1) * 100 *
					sin(2 * M_PI * (i + 1) * (double)frame / EXAMPLE_RATE_HZ));
			flags[i] = i > 1	? 0
				   : tenth == 2 ? ECG_SAMPLE_LEAD_OFF
				   : tenth == 3 ? ECG_SAMPLE_SETTLING
						: 0;
		}
		if (ecg_record_append(record, 1, uv, flags, NULL) < 0)
			return NULL;
	}
	return record && add_events(record) >= 0 ? TAKE_PTR(record) : NULL;
}
