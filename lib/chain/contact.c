// SPDX-License-Identifier: MIT
#include "chain/contact.h"

#include <math.h>

#define OFF_S 0.05
#define ON_S 0.2
// A signal of 1 mV is still whole here, so the mark comes before it shrinks
// (IEC 60601-2-25 201.12.4.101).
#define USABLE_RANGE 0.99F

void ecg_contact_init(struct ecg_contact *contact, const struct ecg_input_format *format,
		      struct ecg_event_queue *events)
{
	*contact = (struct ecg_contact){
		.format = format,
		.events = events,
		.off_frames = (unsigned)lround(OFF_S * format->rate_hz),
		.on_frames = (unsigned)lround(ON_S * format->rate_hz),
	};
	for (unsigned c = 0; c < ECG_MAX_LEADS; c++) {
		bool known = c < format->n_channels && format->full_scale_uv[c] > 0;

		LANE(contact->limit_uv, c) =
			known ? USABLE_RANGE * format->full_scale_uv[c] : INFINITY;
		contact->has_limits |= known;
	}
}

uint32_t ecg_contact_channels(const struct ecg_contact *contact, uint32_t electrodes)
{
	uint32_t mask = 0;

	if (electrodes & BIT(ECG_ELECTRODE_N))
		return BIT(contact->format->n_channels) - 1;
	for (unsigned c = 0; electrodes && c < contact->format->n_channels; c++)
		if (ecg_lead_electrodes(&contact->format->channels[c]) & electrodes)
			mask |= BIT(c);
	return mask;
}

// Without the right leg the body drifts to a supply rail, and takes the comparators of one side
// with it. Only when those of both sides report is the whole cable off.
static uint32_t believe(const struct ecg_contact *contact, uint32_t sensed_off)
{
	const uint32_t leg = BIT(ECG_ELECTRODE_N), all = contact->format->sensed_electrodes;

	if (!((sensed_off | contact->off) & leg) || sensed_off == all)
		return sensed_off;
	if (!(sensed_off & leg))
		return sensed_off & contact->off;
	return contact->off == all ? leg : contact->off | leg;
}

// A contact that chatters adds up to being off, and must be steady to count as on again.
static void debounce(struct ecg_contact *contact, uint32_t sensed_off, int64_t time_ns)
{
	uint32_t differing = sensed_off ^ contact->off;
	uint32_t changed = 0;
	int64_t since_ns = time_ns;

	for (uint32_t left = differing | contact->wavering; left; left &= left - 1) {
		unsigned e = (unsigned)__builtin_ctz(left);
		bool is_off = contact->off & BIT(e);
		unsigned *evidence = &contact->evidence[e];

		if (*evidence == 0)
			contact->since_ns[e] = time_ns;
		if (differing & BIT(e))
			*evidence += 2;
		else
			*evidence = is_off ? 0 : *evidence - 1;
		if (*evidence >= 2 * (is_off ? contact->on_frames : contact->off_frames)) {
			*evidence = 0;
			changed |= BIT(e);
			since_ns = MIN(since_ns, contact->since_ns[e]);
		}
		contact->wavering = (contact->wavering & ~BIT(e)) | (*evidence ? BIT(e) : 0);
	}
	if (!changed)
		return;
	contact->off ^= changed;
	contact->channels_off = ecg_contact_channels(contact, contact->off);
	ecg_event_queue_add_mask(contact->events, ECG_EVENT_LEAD_OFF, changed & contact->off,
				 since_ns, time_ns);
	ecg_event_queue_add_mask(contact->events, ECG_EVENT_LEAD_ON, changed & ~contact->off,
				 time_ns, time_ns);
}

static void mark_lead_off(struct ecg_contact *contact, struct ecg_track *track, int64_t from,
			  int64_t to)
{
	const uint16_t *sensed = track->electrodes_off + track_slot(track, from);
	uint32_t any = contact->off | contact->wavering;

	for (int64_t i = 0; i < to - from; i++)
		any |= sensed[i];
	for (int64_t frame = from; any && frame < to; frame++) {
		debounce(contact,
			 believe(contact, sensed[frame - from] & (BIT(ECG_N_ELECTRODES) - 1)),
			 track_time(track, frame));
		// The calibrator does not need the electrodes.
		if (contact->channels_off &&
		    !(track_flags(track, frame)[0] & ECG_SAMPLE_CALIBRATION))
			flags_set(track_mark(track, frame), contact->channels_off,
				  ECG_SAMPLE_LEAD_OFF);
	}
}

static void mark_overload(const struct ecg_contact *contact, struct ecg_track *track, int64_t from,
			  int64_t to)
{
	const unsigned groups = track->groups;

	for (unsigned g = 0; g < groups; g++) {
		const vec *uv = track_uv(track, from) + g;
		const vec limit = contact->limit_uv[g];
		ivec any = {0};

#pragma GCC unroll 4
		for (int64_t i = 0; i < to - from; i++)
			any |= vec_abs(uv[i * groups]) >= limit;
		for (unsigned lane = 0; vec_any(any) && lane < LANES; lane++) {
			unsigned c = g * LANES + lane;

			for (int64_t i = 0; any[lane] && i < to - from; i++)
				if (fabsf(uv[i * groups][lane]) >= limit[lane] &&
				    ecg_sample_is_valid(track_flags(track, from + i)[c]))
					(*track_mark(track, from + i))[c] |= ECG_SAMPLE_OVERLOAD;
		}
	}
}

void ecg_contact_run(struct ecg_contact *contact, struct ecg_track *track, int64_t from, int64_t to)
{
	if (contact->format->wired || contact->format->sensed_electrodes)
		mark_lead_off(contact, track, from, to);
	if (contact->has_limits)
		mark_overload(contact, track, from, to);
}
