// SPDX-License-Identifier: MIT
// A record in memory through the chain.
#include "chain/chain.h"

#include <math.h>

#include "chain/intake.h"

// A few beats, and further than any wave is from their mean.
#define LEVEL_S 3.0
#define LEVEL_RANGE_UV 5000

struct collector {
	struct ecg_record *record;
	bool filtered;
	bool out_of_memory;
};

static void collect_frames(void *userdata, const struct ecg_frames *frames)
{
	struct collector *collector = userdata;
	const float *uv = collector->filtered ? frames->filtered_uv : frames->unfiltered_uv;

	if (ecg_record_append(collector->record, frames->n_frames, uv, frames->flags,
			      frames->respiration) < 0)
		collector->out_of_memory = true;
}

static void collect_event(void *userdata, const struct ecg_event *event)
{
	struct collector *collector = userdata;

	if (ecg_record_add_event(collector->record, event) < 0)
		collector->out_of_memory = true;
}

// The mean of a lead's first seconds, up to any step in its offset.
static float starting_level_uv(const struct ecg_record *record, unsigned lead)
{
	double sum_uv = 0;
	double n = 0;

	for (size_t i = 0; i < record->n_frames && n < LEVEL_S * record->info.rate_hz; i++) {
		float uv = ecg_record_uv(record, i, lead);

		if (!(fabsf(uv) < ECG_MAX_UV))
			continue;
		if (n > 0 && fabs(uv - sum_uv / n) > LEVEL_RANGE_UV)
			break;
		sum_uv += uv;
		n++;
	}
	return n > 0 ? (float)(sum_uv / n) : 0;
}

void ecg_chain_feed_record(struct ecg_chain *chain, const struct ecg_record *record)
{
	const struct ecg_input frames = {
		.n_frames = record->n_frames,
		.uv = record->uv,
		.flags = record->flags,
		.respiration = record->respiration,
	};
	float levels_uv[ECG_MAX_LEADS] = {0};

	for (unsigned lead = 0; lead < record->info.n_leads; lead++)
		levels_uv[lead] = starting_level_uv(record, lead);
	ecg_chain_preset_baseline(chain, levels_uv);
	ecg_chain_replay(chain, record->events, record->n_events);
	ecg_chain_push(chain, &frames);
	ecg_chain_finish(chain);
}

int ecg_chain_run(const struct ecg_record *input, const struct ecg_settings *settings,
		  bool filtered, struct ecg_record **ret, struct ecg_error *error)
{
	CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	struct collector collector = {.filtered = filtered};
	const struct ecg_chain_config config = {
		.input = ecg_record_input_format(&input->info),
		.settings = *settings,
		.beats = true,
		.on_frames = collect_frames,
		.on_event = collect_event,
		.userdata = &collector,
	};
	int r = ecg_chain_new(&config, &chain, error);

	if (r < 0)
		return r;

	const struct ecg_frame_format *format = ecg_chain_format(chain);
	struct ecg_record_info info = input->info;
	info.rate_hz = format->rate_hz;
	info.n_leads = format->n_leads;
	memcpy(info.leads, format->leads, sizeof(info.leads));
	collector.record = record = ecg_record_new(&info);
	if (!record)
		return ecg_fail_memory(error);

	ecg_chain_feed_record(chain, input);
	if (collector.out_of_memory)
		return ecg_fail_memory(error);
	*ret = TAKE_PTR(record);
	return 0;
}
