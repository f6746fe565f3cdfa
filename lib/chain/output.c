// SPDX-License-Identifier: MIT
#include "chain/output.h"

#include <math.h>

static void deliver(void *userdata, const struct ecg_event *event)
{
	struct ecg_output *output = userdata;

	if (event->type == ECG_EVENT_BEAT)
		output->n_beats++;
	if (event->type == ECG_EVENT_R_WAVE && output->breathing)
		ecg_respiration_r_wave(&output->respiration, event->time_ns);
	if (event->type == ECG_EVENT_PACE)
		output->n_pulses++;
	if (event->type == ECG_EVENT_PACE && output->beats)
		ecg_beats_pace(output->beats, event->time_ns);
	if (ecg_event_is_bridged_gap(event) && output->beats)
		ecg_beats_gap(output->beats, event->time_ns);
	if (output->config->on_event)
		output->config->on_event(output->config->userdata, event);
}

int ecg_output_init(struct ecg_output *output, const struct ecg_chain_config *config)
{
	const size_t keep = 2 * (size_t)ECG_LOWPASS_MAX_REACH + 1;

	output->config = config;
	output->breathing = config->on_frames && (config->input.has_respiration || config->beats);
	output->events.deliver = deliver;
	output->events.userdata = output;
	ecg_baseline_init(&output->baseline, &output->events);
	if (ecg_track_init(&output->leads, MAX_GROUPS, MAX(keep, ECG_RESPIRATION_PAST)) < 0 ||
	    ecg_track_init(&output->filtered, MAX_GROUPS, keep) < 0)
		return -ENOMEM;
	return config->beats ? ecg_beats_new(deliver, output, &output->beats) : 0;
}

void ecg_output_done(struct ecg_output *output)
{
	if (output->beats)
		ecg_beats_free(output->beats);
	ecg_track_done(&output->leads);
	ecg_track_done(&output->filtered);
}

static void pack_values(float *to, const vec *from, size_t n, unsigned n_leads)
{
	const unsigned groups = groups_for(n_leads);

	if (n_leads % LANES == 0) {
		memcpy(to, from, n * groups * sizeof(vec));
		return;
	}
	// The last group goes first, because it spills into the next frame.
	for (unsigned g = groups; g-- > 0;)
		for (size_t i = 0; i < n; i++)
			memcpy(to + i * n_leads + g * LANES, &from[i * groups + g], sizeof(vec));
}

// Packs all but the filtered values, where it only blanks the invalid ones.
static struct ecg_frames pack(struct ecg_output *output, int64_t from, size_t n)
{
	const struct ecg_track *leads = &output->leads;
	const unsigned n_leads = output->format.n_leads;
	const size_t slot = track_slot(leads, from);
	struct ecg_packed *packed = &output->packed;

	pack_values(packed->unfiltered_uv, track_uv(leads, from), n, n_leads);
	memset(packed->flags, 0, n * n_leads);
	for (size_t i = 0; i < n && from + (int64_t)i <= leads->last_marked; i++) {
		const flagvec flags = leads->flags[slot + i];

		memcpy(packed->flags + i * n_leads, &flags, sizeof(flags));
		for (uint32_t left = flags_mask(flags, ECG_SAMPLE_INVALID); left;
		     left &= left - 1) {
			size_t at = i * n_leads + (unsigned)__builtin_ctz(left);

			packed->filtered_uv[at] = packed->unfiltered_uv[at] = NAN;
		}
	}
	return (struct ecg_frames){
		.format = &output->format,
		.n_frames = n,
		.time_ns = leads->time_ns + slot,
		.unfiltered_uv = packed->unfiltered_uv,
		.flags = packed->flags,
		.respiration = output->breathing ? leads->respiration + slot : NULL,
	};
}

// Gives on_frames those before `limit` that the low-pass can finish.
static void send_frames(struct ecg_output *output, int64_t limit)
{
	const struct ecg_track *filtered = &output->filtered;
	struct ecg_lowpass *lowpass = &output->lowpass;
	const unsigned n_leads = output->format.n_leads;

	for (;;) {
		const int64_t from = output->n_sent;
		const int64_t n =
			MIN(MIN(limit, filtered->end - lowpass->reach) - from, ECG_TRACK_CHUNK);
		float *to = output->packed.filtered_uv;

		if (n <= 0)
			return;
		if (lowpass->reach == 0) {
			pack_values(to, track_uv(filtered, from), (size_t)n, n_leads);
		} else {
			for (int64_t i = 0; i < n; i++) {
				vec uv[MAX_GROUPS] = {0};

				ecg_lowpass_frame(lowpass, track_uv(filtered, from + i),
						  filtered->groups, uv);
				memcpy(to + i * n_leads, uv, sizeof(uv));
			}
		}

		struct ecg_frames frames = pack(output, from, (size_t)n);
		frames.filtered_uv = to;
		output->n_sent += n;
		output->config->on_frames(output->config->userdata, &frames);
	}
}

// Gives the new frames to the beat detector, and each event out before the frame it is due at.
static void send_events(struct ecg_output *output, int64_t from)
{
	struct ecg_track *leads = &output->leads;
	const int64_t stride = (int64_t)(ECG_RESPIRATION_STRIDE_S * output->format.rate_hz);
	int64_t n_breathed = from;

	if (output->breathing && !output->beats)
		ecg_respiration_run(&output->respiration, leads, from, leads->end);
	while (output->beats && from < leads->end) {
		// The breaths of these frames need only the R waves of earlier ones.
		int64_t to = output->breathing ? MIN(leads->end, from + stride) : leads->end;

		if (output->breathing && n_breathed < to) {
			ecg_respiration_run(&output->respiration, leads, n_breathed, to);
			n_breathed = to;
		}
		ecg_event_queue_release(&output->events, track_time(leads, from));
		while (to > from + 1 &&
		       track_time(leads, to - 1) >= event_queue_next_due(&output->events))
			to--;

		struct ecg_frames frames = pack(output, from, (size_t)(to - from));
		ecg_beats_push(output->beats, &frames);
		from = to;
	}
	ecg_event_queue_release(&output->events, output->last_ns);
}

static void filter(struct ecg_output *output, int64_t from, size_t n)
{
	struct ecg_track *filtered = &output->filtered;

	ecg_track_extend(filtered, n);
	ecg_quality_run(&output->quality, &output->leads, from);
	ecg_baseline_run(&output->baseline, &output->leads, from, track_uv(filtered, from));
	ecg_mains_run(&output->mains, &output->leads, from, track_uv(filtered, from));
	if (!output->flowing)
		ecg_track_fill_past(filtered, from);
}

void ecg_output_run(struct ecg_output *output, const struct ecg_track *channels, int64_t from,
		    size_t n)
{
	struct ecg_track *leads = &output->leads;
	const int64_t first = leads->end;

	ecg_montage_run(&output->montage, channels, from, n, leads);
	ecg_watch_run(&output->watch, leads, first);
	if (output->config->on_frames)
		filter(output, first, n);
	output->flowing = true;
	output->last_ns = track_time(leads, leads->end - 1);
	output->last_flags = track_flags(leads, leads->end - 1);

	send_events(output, first);
	if (output->config->on_frames)
		send_frames(output, INT64_MAX);
}

static void restart_tracks(struct ecg_output *output)
{
	unsigned groups = groups_for(output->format.n_leads);

	ecg_track_restart(&output->leads, groups, 0);
	ecg_track_restart(&output->filtered, groups, 0);
	output->n_sent = 0;
	output->flowing = false;
}

void ecg_output_flush(struct ecg_output *output)
{
	if (output->flowing && output->config->on_frames) {
		ecg_track_pad(&output->filtered, (size_t)output->lowpass.reach, 0);
		send_frames(output, output->leads.end);
	}
	restart_tracks(output);
}

void ecg_output_resume(struct ecg_output *output)
{
	ecg_baseline_settle(&output->baseline, false);
	ecg_mains_forget(&output->mains);
}

void ecg_output_forget(struct ecg_output *output)
{
	if (output->beats)
		ecg_beats_forget(output->beats);
	ecg_output_resume(output);
	ecg_quality_init(&output->quality, output->format.n_leads, output->format.rate_hz);
	ecg_respiration_init(&output->respiration, &output->format, !output->format.has_respiration,
			     &output->events);
}

static bool same_leads(const struct ecg_montage *a, const struct ecg_montage *b)
{
	bool same = a->n_leads == b->n_leads;

	for (unsigned i = 0; same && i < a->n_leads; i++)
		same = strcmp(a->leads[i].name, b->leads[i].name) == 0 &&
		       ecg_montage_match(a, i, b) == ecg_montage_match(b, i, b);
	return same;
}

static void change_format(struct ecg_output *output, const struct ecg_montage *montage,
			  double rate_hz)
{
	int former[ECG_MAX_LEADS];

	ecg_output_flush(output);
	if (output->format.n_leads > 0)
		ecg_watch_close(&output->watch, output->last_ns);
	for (unsigned i = 0; i < montage->n_leads; i++)
		former[i] = ecg_montage_match(montage, i, &output->montage);

	output->montage = *montage;
	output->format = (struct ecg_frame_format){
		.rate_hz = rate_hz,
		.n_leads = montage->n_leads,
		.has_respiration = output->config->input.has_respiration,
	};
	memcpy(output->format.leads, montage->leads, sizeof(montage->leads));
	output->last_flags = (flagvec){0};
	restart_tracks(output);
	ecg_watch_init(&output->watch, montage->n_leads, rate_hz, &output->events);
	ecg_quality_init(&output->quality, montage->n_leads, rate_hz);
	ecg_respiration_init(&output->respiration, &output->format, !output->format.has_respiration,
			     &output->events);
	ecg_baseline_set_leads(&output->baseline, montage->n_leads, former);
	ecg_mains_set_format(&output->mains, montage->n_leads, former, rate_hz);
}

void ecg_output_configure(struct ecg_output *output, const struct ecg_montage *montage,
			  double rate_hz, int step_frames)
{
	const struct ecg_settings *settings = &output->config->settings;

	if (rate_hz != output->format.rate_hz || !same_leads(montage, &output->montage))
		change_format(output, montage, rate_hz);
	ecg_baseline_configure(&output->baseline, settings, rate_hz, step_frames);
	ecg_mains_set(&output->mains, settings->mains_hz);
	ecg_lowpass_set(&output->lowpass, settings->lowpass_hz, rate_hz, output->flowing);
	if (output->beats)
		ecg_beats_configure(output->beats, &output->format, settings);
}

void ecg_output_finish(struct ecg_output *output)
{
	ecg_event_queue_release(&output->events, INT64_MAX);
	if (output->beats)
		ecg_beats_finish(output->beats);
}

void ecg_output_get_status(const struct ecg_output *output, struct ecg_chain_status *status)
{
	status->pace_pulses = output->n_pulses;
	status->beats = output->n_beats;
	status->heart_rate_bpm = status->quality = NAN;
	for (unsigned i = 0; i < ECG_MAX_LEADS; i++) {
		status->leads[i].flags = output->last_flags[i];
		status->leads[i].hum_uv = status->leads[i].noise_uv = status->leads[i].st_uv = NAN;
		status->leads[i].quality = NAN;
		if (i >= output->format.n_leads || !ecg_sample_is_valid(output->last_flags[i]))
			continue;
		status->leads[i].hum_uv = ecg_quality_hum_uv(&output->quality, i);
		status->leads[i].noise_uv = ecg_quality_noise_uv(&output->quality, i);
	}
	if (!output->beats)
		return;

	struct ecg_beats_status beats;
	ecg_beats_get_status(output->beats, &beats);
	status->heart_rate_bpm = beats.heart_rate_bpm;
	status->episodes = beats.episodes;
	status->hindrance = beats.hindrance;
	status->quality = beats.quality;
	for (unsigned i = 0; i < output->format.n_leads; i++) {
		status->leads[i].st_uv = beats.st_uv[i];
		status->leads[i].quality = beats.lead_quality[i];
	}
}
