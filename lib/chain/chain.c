// SPDX-License-Identifier: MIT
#include "chain/chain.h"

#include <math.h>

#include "chain/bridge.h"
#include "chain/contact.h"
#include "chain/filters/resampler.h"
#include "chain/intake.h"
#include "chain/output.h"
#include "chain/pace/pace.h"

// A longer gap is not filled with frames.
#define LONGEST_FILLED_GAP_S 2.0
#define FASTEST_OUTPUT_HZ 1000

struct ecg_chain {
	struct ecg_chain_config config;
	struct ecg_intake intake;
	struct ecg_bridge bridge;
	struct ecg_pace pace;
	struct ecg_contact contact;
	struct ecg_resampler resampler;
	struct ecg_output output;

	struct ecg_track input, resampled;
	const struct ecg_event *stored, *stored_end;
	bool flowing;	 // the input track has a past
	double earliest; // where, in input frames, the next output may fall at another rate
	int64_t ready;	 // the first input frame that the resampler may not read yet
};

static int plan(const struct ecg_chain_config *config, struct ecg_montage *montage,
		struct ecg_error *error)
{
	const struct ecg_input_format *input = &config->input;
	struct ecg_settings scratch = config->settings;

	if (!(input->rate_hz >= ECG_MIN_RATE_HZ && input->rate_hz <= ECG_MAX_RATE_HZ))
		return ecg_fail(error, -EINVAL, "a rate of %g Hz is outside %g to %g Hz",
				input->rate_hz, ECG_MIN_RATE_HZ, ECG_MAX_RATE_HZ);
	if (input->n_channels == 0 || input->n_channels > ECG_MAX_LEADS)
		return ecg_fail(error, -EINVAL, "%u channels are outside 1 to %d",
				input->n_channels, ECG_MAX_LEADS);

	// The filters are built for the values that the table of settings allows.
	static const char *const checked[] = {"lowpass", "mains", "output-rate"};
	for (size_t i = 0; i < ARRAY_SIZE(checked); i++) {
		const struct ecg_setting *setting = ecg_setting_find(checked[i]);
		char text[ECG_SETTING_TEXT_SIZE];
		int r = ecg_setting_parse(setting, ecg_setting_format(setting, &scratch, text),
					  &scratch, error);

		if (r < 0)
			return ecg_error_prefix(error, r, "%s", checked[i]);
	}
	return ecg_montage_plan(config, montage, error);
}

int ecg_chain_check(const struct ecg_chain_config *config, struct ecg_error *error)
{
	struct ecg_montage montage;

	return plan(config, &montage, error);
}

static void apply_settings(struct ecg_chain *chain, const struct ecg_montage *montage)
{
	struct ecg_resampler *resampler = &chain->resampler;
	const double in_hz = chain->config.input.rate_hz;
	const double rate_hz = MIN(chain->config.settings.output_rate_hz, in_hz);

	ecg_pace_enable(&chain->pace, chain->config.settings.pace_detection);
	if (rate_hz != resampler->rate_hz)
		ecg_resampler_set_rate(resampler, rate_hz, chain->earliest);
	ecg_output_configure(&chain->output, montage, rate_hz,
			     (int)ceil(2 * resampler->reach * rate_hz / in_hz));
}

int ecg_chain_new(const struct ecg_chain_config *config, struct ecg_chain **ret,
		  struct ecg_error *error)
{
	CLEANUP(ecg_chain_freep) struct ecg_chain *chain = NULL;
	struct ecg_montage montage;
	int r = plan(config, &montage, error);

	if (r < 0)
		return r;
	chain = aligned_alloc(_Alignof(struct ecg_chain), sizeof(*chain));
	if (!chain)
		return ecg_fail_memory(error);
	memset(chain, 0, sizeof(*chain));
	chain->config = *config;

	const struct ecg_input_format *format = &chain->config.input;
	const unsigned groups = groups_for(format->n_channels);
	ecg_intake_init(&chain->intake, format, &chain->output.events);
	ecg_bridge_init(&chain->bridge, &chain->intake);
	ecg_contact_init(&chain->contact, format, &chain->output.events);
	ecg_pace_init(&chain->pace, &chain->bridge, &chain->contact, &chain->output.montage,
		      &chain->output.events);

	// Room to change between any two rates: both filters, and a frame at the slowest.
	int past = MAX(5 * ecg_resampler_most_reach(format) / 2, chain->pace.memory);
	size_t keep = (size_t)MAX(past + chain->pace.delay, chain->bridge.back) +
		      (size_t)chain->bridge.ahead + 8;
	if (ecg_track_init(&chain->input, groups, keep) < 0 ||
	    ecg_track_init(&chain->resampled, groups, 0) < 0 ||
	    ecg_resampler_init(&chain->resampler, format) < 0 ||
	    ecg_output_init(&chain->output, &chain->config) < 0)
		return ecg_fail_memory(error);
	apply_settings(chain, &montage);
	*ret = TAKE_PTR(chain);
	return 0;
}

void ecg_chain_free(struct ecg_chain *chain)
{
	if (!chain)
		return;
	ecg_output_done(&chain->output);
	ecg_resampler_done(&chain->resampler);
	ecg_track_done(&chain->resampled);
	ecg_track_done(&chain->input);
	free(chain);
}

void ecg_chain_replay(struct ecg_chain *chain, const struct ecg_event *events, size_t n_events)
{
	chain->stored = events;
	chain->stored_end = n_events > 0 ? events + n_events : events;
}

static void queue_stored(struct ecg_chain *chain, int64_t until_ns)
{
	for (; chain->stored != chain->stored_end && chain->stored->time_ns <= until_ns;
	     chain->stored++) {
		const struct ecg_event *event = chain->stored;

		if (event->type == ECG_EVENT_PACE || event->type == ECG_EVENT_LEAD_OFF ||
		    event->type == ECG_EVENT_LEAD_ON || event->type == ECG_EVENT_MARK ||
		    ecg_event_is_bridged_gap(event))
			ecg_event_queue_add(&chain->output.events, event, event->time_ns);
	}
}

// Takes what has been added to the input through every stage, giving no frame from `limit` on.
static void advance(struct ecg_chain *chain, int64_t limit)
{
	struct ecg_resampler *resampler = &chain->resampler;
	struct ecg_track *input = &chain->input;

	if (!chain->flowing)
		ecg_track_fill_past(input, chain->ready);
	chain->flowing = true;
	queue_stored(chain, track_time(input, input->end - 1));

	do
		ecg_pace_run(&chain->pace, input, ecg_bridge_seek(&chain->bridge, input));
	while (ecg_bridge_mend(&chain->bridge, input));
	int64_t ready = MAX(chain->bridge.next - chain->pace.delay, chain->ready);
	ecg_contact_run(&chain->contact, input, chain->ready, ready);
	chain->ready = ready;

	for (size_t n = ECG_TRACK_CHUNK; n == ECG_TRACK_CHUNK;) {
		const struct ecg_track *from = input;
		int64_t first = resampler->next;

		if (resampler->reach > 0) {
			from = &chain->resampled;
			first = from->end;
			n = ecg_resampler_run(resampler, input, ready, limit, &chain->resampled);
		} else {
			n = (size_t)CLAMP(MIN(ready, limit) - first, 0, ECG_TRACK_CHUNK);
			resampler->next += (int64_t)n;
		}
		if (n == 0)
			break;
		chain->earliest = ecg_resampler_position(resampler, resampler->next - 1) +
				  MAX(chain->config.input.rate_hz / FASTEST_OUTPUT_HZ, 1);
		ecg_output_run(&chain->output, from, first, n);
	}
}

// Gives out every frame so far. The stream goes on, if it does, after `skipped` frames.
static void drain(struct ecg_chain *chain, uint64_t skipped)
{
	const int64_t end = chain->input.end;
	const int64_t needed =
		end + chain->bridge.ahead + chain->pace.delay + chain->resampler.reach + 1;

	// The padding would pass for the quiet after a pulse.
	chain->pace.resume = INT64_MAX;
	while (chain->flowing && chain->input.end < needed) {
		int64_t missing = needed - chain->input.end;

		ecg_track_pad(&chain->input, (size_t)MIN(missing, ECG_TRACK_CHUNK),
			      llround(chain->intake.clock.period_ns));
		advance(chain, end);
	}
	ecg_output_flush(&chain->output);

	chain->flowing = false;
	chain->ready = end + (int64_t)skipped;
	chain->earliest = (double)chain->ready;
	ecg_track_restart(&chain->input, chain->input.groups, chain->ready);
	ecg_bridge_restart(&chain->bridge, chain->ready);
	ecg_pace_restart(&chain->pace, chain->ready);
	ecg_resampler_seek(&chain->resampler, (double)chain->ready);
}

static void add_gap(struct ecg_chain *chain, uint64_t lost, bool estimated)
{
	// Before the first timestamp there is no time to give the missing frames.
	if (chain->intake.frames_in == 0)
		return;
	ecg_intake_gap(&chain->intake, chain->input.end, lost, estimated);
	if ((double)lost > LONGEST_FILLED_GAP_S * chain->config.input.rate_hz) {
		drain(chain, lost);
		ecg_clock_break(&chain->intake.clock);
		ecg_output_resume(&chain->output);
		return;
	}
	for (size_t n; (n = MIN(lost, ECG_TRACK_CHUNK)) > 0; lost -= n) {
		ecg_intake_add_lost(&chain->intake, &chain->input, n);
		advance(chain, INT64_MAX);
	}
}

void ecg_chain_push(struct ecg_chain *chain, const struct ecg_input *input)
{
	if (input->lost > 0)
		add_gap(chain, input->lost, input->lost_estimated);
	for (size_t first = 0; first < input->n_frames; first += ECG_TRACK_CHUNK) {
		ecg_intake_add(&chain->intake, &chain->input, input, first,
			       MIN(input->n_frames - first, ECG_TRACK_CHUNK));
		advance(chain, INT64_MAX);
	}
}

void ecg_chain_finish(struct ecg_chain *chain)
{
	drain(chain, 0);
	queue_stored(chain, INT64_MAX);
	ecg_intake_finish(&chain->intake);
	ecg_output_finish(&chain->output);
}

static bool changes_signal(const struct ecg_settings *a, const struct ecg_settings *b)
{
	return a->highpass != b->highpass || a->lowpass_hz != b->lowpass_hz ||
	       a->mains_hz != b->mains_hz || a->lead_system != b->lead_system ||
	       a->output_rate_hz != b->output_rate_hz || a->pace_detection != b->pace_detection ||
	       memcmp(a->chest_leads, b->chest_leads, sizeof(a->chest_leads)) != 0;
}

int ecg_chain_configure(struct ecg_chain *chain, const struct ecg_settings *settings,
			struct ecg_error *error)
{
	struct ecg_chain_config config = chain->config;
	struct ecg_montage montage;

	config.settings = *settings;
	int r = plan(&config, &montage, error);
	if (r < 0)
		return r;

	if (chain->flowing && changes_signal(settings, &chain->config.settings)) {
		const struct ecg_resampler *resampler = &chain->resampler;
		int64_t next = (int64_t)ecg_resampler_position(resampler, resampler->next);
		struct ecg_event event =
			ecg_event_make(ECG_EVENT_SETTINGS,
				       track_time(&chain->input, MIN(next, chain->input.end - 1)));

		ecg_event_queue_add(&chain->output.events, &event, event.time_ns);
	}
	chain->config.settings = *settings;
	apply_settings(chain, &montage);
	return 0;
}

void ecg_chain_preset_baseline(struct ecg_chain *chain, const float *channels_uv)
{
	vec channels[MAX_GROUPS] = {0};
	vec leads[MAX_GROUPS] = {0};

	memcpy(channels, channels_uv, chain->config.input.n_channels * sizeof(float));
	ecg_montage_mix(&chain->output.montage, channels, leads);
	ecg_baseline_preset(&chain->output.baseline, leads);
}

void ecg_chain_settle(struct ecg_chain *chain)
{
	ecg_baseline_settle(&chain->output.baseline, true);
}

void ecg_chain_forget(struct ecg_chain *chain)
{
	ecg_output_forget(&chain->output);
}

const struct ecg_frame_format *ecg_chain_format(const struct ecg_chain *chain)
{
	return &chain->output.format;
}

void ecg_chain_get_status(const struct ecg_chain *chain, struct ecg_chain_status *ret)
{
	*ret = (struct ecg_chain_status){
		.true_rate_hz = ecg_clock_rate_hz(&chain->intake.clock),
		.delay_ms =
			1000 * ((chain->bridge.delay + chain->pace.delay + chain->resampler.reach) /
					chain->config.input.rate_hz +
				chain->output.lowpass.reach / chain->resampler.rate_hz),
		.electrodes_off = chain->contact.off,
		.frames_in = chain->intake.frames_in,
		.frames_lost = chain->intake.frames_lost,
		.gaps = chain->intake.gaps,
		.frames_bridged = chain->bridge.frames_bridged,
		.frames_corrupt = chain->bridge.frames_corrupt,
	};
	ecg_output_get_status(&chain->output, ret);
}
