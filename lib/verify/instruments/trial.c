// SPDX-License-Identifier: MIT
#include "verify/instruments/instrument.h"

#define LONGEST_SETTLING_NS (10 * NS_PER_S)

void ecg_capture_aim(struct ecg_capture *capture, const struct ecg_request *request,
		     int64_t from_ns)
{
	bool recovery = request->stimulus.upset.mv != 0 ||
			request->leads_before != request->settings.lead_system;

	capture->from_ns = from_ns;
	capture->length_ns = (int64_t)(request->seconds * NS_PER_S);
	capture->latest_start_ns = from_ns + (recovery ? 0 : LONGEST_SETTLING_NS);
}

int64_t ecg_capture_end_ns(const struct ecg_capture *capture)
{
	return capture->from_ns + capture->length_ns;
}

static bool is_settling(const struct ecg_frames *frames)
{
	for (size_t i = 0; frames->flags && i < frames->n_frames * frames->format->n_leads; i++)
		if (frames->flags[i] & ECG_SAMPLE_SETTLING)
			return true;
	return false;
}

int ecg_capture_add_frames(struct ecg_capture *capture, const struct ecg_frames *frames)
{
	int64_t time_ns = frames->time_ns[0];

	if (time_ns < capture->from_ns || time_ns >= ecg_capture_end_ns(capture))
		return 0;
	if (!capture->unfiltered && time_ns < capture->latest_start_ns && is_settling(frames)) {
		capture->from_ns = time_ns;
		return 0;
	}
	if (!capture->unfiltered) {
		struct ecg_record_info info = {
			.rate_hz = frames->format->rate_hz,
			.n_leads = frames->format->n_leads,
			.has_respiration = frames->format->has_respiration,
		};

		memcpy(info.leads, frames->format->leads, sizeof(info.leads));
		capture->filtered = ecg_record_new(&info);
		capture->unfiltered = ecg_record_new(&info);
		capture->first_ns = time_ns;
	}
	if (!capture->filtered || !capture->unfiltered ||
	    ecg_record_append(capture->filtered, frames->n_frames, frames->filtered_uv,
			      frames->flags, frames->respiration) < 0 ||
	    ecg_record_append(capture->unfiltered, frames->n_frames, frames->unfiltered_uv,
			      frames->flags, frames->respiration) < 0)
		return -ENOMEM;

	capture->last_ns = frames->time_ns[frames->n_frames - 1];
	if (capture->last_ns > capture->first_ns)
		capture->filtered->info.rate_hz = capture->unfiltered->info.rate_hz =
			(double)(capture->filtered->n_frames - 1) * NS_PER_S /
			(double)(capture->last_ns - capture->first_ns);
	return 0;
}

int ecg_capture_add_event(struct ecg_capture *capture, const struct ecg_event *event)
{
	struct ecg_event moved = *event;

	if (!capture->unfiltered || event->time_ns < capture->first_ns ||
	    event->time_ns > capture->last_ns)
		return 0;
	moved.time_ns -= capture->first_ns;
	return ecg_record_add_event(capture->unfiltered, &moved);
}

void ecg_capture_done(struct ecg_capture *capture)
{
	ecg_record_free(capture->filtered);
	ecg_record_free(capture->unfiltered);
	*capture = (struct ecg_capture){0};
}
