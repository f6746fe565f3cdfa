// SPDX-License-Identifier: MIT
#include "verify/instrument.h"

int ecg_capture_add_frames(struct ecg_capture *capture, const struct ecg_frames *frames)
{
	if (!capture->unfiltered) {
		struct ecg_record_info info = {
			.rate_hz = frames->format->rate_hz,
			.n_leads = frames->format->n_leads,
			.has_respiration = frames->format->has_respiration,
		};

		memcpy(info.leads, frames->format->leads, sizeof(info.leads));
		capture->filtered = ecg_record_new(&info);
		capture->unfiltered = ecg_record_new(&info);
		capture->first_ns = frames->time_ns[0];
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

	if (!capture->unfiltered || event->time_ns < capture->first_ns)
		return 0;
	moved.time_ns -= capture->first_ns;
	return ecg_record_add_event(capture->unfiltered, &moved);
}

void ecg_capture_done(struct ecg_capture *capture)
{
	ecg_record_free(TAKE_PTR(capture->filtered));
	ecg_record_free(TAKE_PTR(capture->unfiltered));
}
