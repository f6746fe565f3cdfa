// SPDX-License-Identifier: MIT
#include "verify/instruments/instrument.h"

#define LONGEST_SETTLING_NS (10 * NS_PER_S)

void ecg_trial_aim(struct ecg_trial *trial, const struct ecg_request *request, int64_t from_ns)
{
	bool recovery = request->stimulus.upset.mv != 0 ||
			request->leads_before != request->settings.lead_system;

	trial->from_ns = from_ns;
	trial->length_ns = (int64_t)(request->seconds * NS_PER_S);
	trial->latest_start_ns = from_ns + (recovery ? 0 : LONGEST_SETTLING_NS);
}

int64_t ecg_trial_end_ns(const struct ecg_trial *trial)
{
	return trial->from_ns + trial->length_ns;
}

static bool is_settling(const struct ecg_frames *frames)
{
	for (size_t i = 0; frames->flags && i < frames->n_frames * frames->format->n_leads; i++)
		if (frames->flags[i] & ECG_SAMPLE_SETTLING)
			return true;
	return false;
}

int ecg_trial_add_frames(struct ecg_trial *trial, const struct ecg_frames *frames)
{
	int64_t time_ns = frames->time_ns[0];

	if (time_ns < trial->from_ns || time_ns >= ecg_trial_end_ns(trial))
		return 0;
	if (!trial->unfiltered && time_ns < trial->latest_start_ns && is_settling(frames)) {
		trial->from_ns = time_ns;
		return 0;
	}
	if (!trial->unfiltered) {
		struct ecg_record_info info = {
			.rate_hz = frames->format->rate_hz,
			.n_leads = frames->format->n_leads,
			.has_respiration = frames->format->has_respiration,
		};

		memcpy(info.leads, frames->format->leads, sizeof(info.leads));
		trial->filtered = ecg_record_new(&info);
		trial->unfiltered = ecg_record_new(&info);
		trial->first_ns = time_ns;
	}
	if (!trial->filtered || !trial->unfiltered ||
	    ecg_record_append(trial->filtered, frames->n_frames, frames->filtered_uv, frames->flags,
			      frames->respiration) < 0 ||
	    ecg_record_append(trial->unfiltered, frames->n_frames, frames->unfiltered_uv,
			      frames->flags, frames->respiration) < 0)
		return -ENOMEM;

	trial->last_ns = frames->time_ns[frames->n_frames - 1];
	if (trial->last_ns > trial->first_ns)
		trial->filtered->info.rate_hz = trial->unfiltered->info.rate_hz =
			(double)(trial->filtered->n_frames - 1) * NS_PER_S /
			(double)(trial->last_ns - trial->first_ns);
	return 0;
}

int ecg_trial_add_event(struct ecg_trial *trial, const struct ecg_event *event)
{
	struct ecg_event moved = *event;

	if (!trial->unfiltered || event->time_ns < trial->first_ns ||
	    event->time_ns > trial->last_ns)
		return 0;
	moved.time_ns -= trial->first_ns;
	return ecg_record_add_event(trial->unfiltered, &moved);
}

void ecg_trial_done(struct ecg_trial *trial)
{
	ecg_record_free(trial->filtered);
	ecg_record_free(trial->unfiltered);
	*trial = (struct ecg_trial){0};
}
