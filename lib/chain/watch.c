// SPDX-License-Identifier: MIT
#include "chain/watch.h"

#include <math.h>

// A third of the smallest signal that an electrocardiograph must show, and less than the noise
// of any living subject: asystole is not a flat line.
#define FLAT_UV 10.0F
#define FLAT_S 2.0
#define WINDOW_S 0.1
// An input that comes off clips at once. The event waits until lead-off would have shown.
#define OVERLOAD_S 0.15
#define RECOVERY_S 0.1

void ecg_watch_init(struct ecg_watch *watch, unsigned n_leads, double rate_hz,
		    struct ecg_event_queue *events)
{
	*watch = (struct ecg_watch){
		.events = events,
		.n_leads = n_leads,
		.window = (int)lround(WINDOW_S * rate_hz),
		.flat_windows = (int)lround(FLAT_S / WINDOW_S),
		.overload_frames = (int)lround(OVERLOAD_S * rate_hz),
		.recovery_frames = (int)lround(RECOVERY_S * rate_hz),
	};
	for (unsigned g = 0; g < MAX_GROUPS; g++) {
		watch->low_uv[g] = vec_all(INFINITY);
		watch->high_uv[g] = vec_all(-INFINITY);
	}
}

static void widen_range(struct ecg_watch *watch, const struct ecg_track *leads, int64_t from, int n)
{
	const unsigned groups = leads->groups;

	for (unsigned g = 0; g < groups; g++) {
		const vec *uv = track_uv(leads, from) + g;
		vec low = watch->low_uv[g];
		vec high = watch->high_uv[g];

		for (int i = 0; i < n; i++) {
			low = vec_min(low, uv[i * groups]);
			high = vec_max(high, uv[i * groups]);
		}
		watch->low_uv[g] = low;
		watch->high_uv[g] = high;
	}

	// A lead that is invalid, or not on the patient, counts as moving.
	uint32_t unknown = flags_mask(track_flags_within(leads, from, from + n - 1),
				      ECG_SAMPLE_INVALID | ECG_SAMPLE_CALIBRATION);
	for (; unknown; unknown &= unknown - 1)
		LANE(watch->high_uv, __builtin_ctz(unknown)) = INFINITY;
}

static bool has_moved(const struct ecg_watch *watch, unsigned lead)
{
	return LANE(watch->high_uv, lead) - LANE(watch->low_uv, lead) > FLAT_UV;
}

static void end_window(struct ecg_watch *watch, int64_t time_ns)
{
	uint32_t flat = 0;

	watch->n_seen = 0;
	for (unsigned lead = 0; lead < watch->n_leads; lead++) {
		if (has_moved(watch, lead)) {
			watch->n_still[lead] = 0;
			LANE(watch->low_uv, lead) = INFINITY;
			LANE(watch->high_uv, lead) = -INFINITY;
		} else if (watch->n_still[lead] < watch->flat_windows &&
			   ++watch->n_still[lead] == watch->flat_windows) {
			flat |= BIT(lead);
		}
	}
	ecg_event_queue_add_mask(watch->events, ECG_EVENT_FLAT, flat, time_ns, time_ns);
	watch->flat |= flat;
}

// The mark ends with the very sample that moves.
static void mark_flat(struct ecg_watch *watch, struct ecg_track *leads, int64_t frame)
{
	int64_t time_ns = track_time(leads, frame);
	uint32_t moved = 0;

	for (unsigned lead = 0; lead < watch->n_leads; lead++)
		if ((watch->flat & BIT(lead)) && has_moved(watch, lead))
			moved |= BIT(lead);
	ecg_event_queue_add_mask(watch->events, ECG_EVENT_FLAT_END, moved, time_ns, time_ns);
	watch->flat &= ~moved;
	flags_set(track_mark(leads, frame), watch->flat, ECG_SAMPLE_FLAT);
}

static void follow_overload(struct ecg_watch *watch, flagvec flags, int64_t time_ns)
{
	uint32_t clipped = flags_mask(flags, ECG_SAMPLE_OVERLOAD);
	uint32_t began = 0;
	uint32_t ended = 0;
	int64_t began_ns = time_ns;
	int64_t ended_ns = INT64_MIN;

	for (uint32_t left = clipped | watch->suspect | watch->overloaded; left; left &= left - 1) {
		unsigned lead = (unsigned)__builtin_ctz(left);
		__auto_type clipping = &watch->clipping[lead];

		if (!((watch->suspect | watch->overloaded) & BIT(lead))) {
			watch->suspect |= BIT(lead);
			clipping->n_since_first = 0;
			clipping->first_ns = time_ns;
		}
		if (clipped & BIT(lead)) {
			clipping->n_since_last = 0;
			clipping->last_ns = time_ns;
		} else {
			clipping->n_since_last++;
		}
		if (!(watch->suspect & BIT(lead))) {
			if (clipping->n_since_last < watch->recovery_frames)
				continue;
			ended |= BIT(lead);
			ended_ns = MAX(ended_ns, clipping->last_ns);
		} else if (flags[lead] & ECG_SAMPLE_LEAD_OFF) {
			watch->suspect &= ~BIT(lead);
		} else if (++clipping->n_since_first >= watch->overload_frames) {
			began |= BIT(lead);
			began_ns = MIN(began_ns, clipping->first_ns);
		}
	}
	watch->suspect &= ~began;
	watch->overloaded = (watch->overloaded | began) & ~ended;
	ecg_event_queue_add_mask(watch->events, ECG_EVENT_OVERLOAD, began, began_ns, time_ns);
	ecg_event_queue_add_mask(watch->events, ECG_EVENT_OVERLOAD_END, ended, ended_ns, time_ns);
}

void ecg_watch_run(struct ecg_watch *watch, struct ecg_track *leads, int64_t from)
{
	for (int64_t frame = from; frame < leads->end; frame++) {
		if (frame > leads->last_marked && !(watch->suspect | watch->overloaded))
			break;
		follow_overload(watch, track_flags(leads, frame), track_time(leads, frame));
	}
	for (int64_t frame = from; frame < leads->end;) {
		int n = watch->flat ? 1
				    : (int)MIN(leads->end - frame, watch->window - watch->n_seen);

		widen_range(watch, leads, frame, n);
		if (watch->flat)
			mark_flat(watch, leads, frame);
		frame += n;
		watch->n_seen += n;
		if (watch->n_seen == watch->window)
			end_window(watch, track_time(leads, frame - 1));
	}
}

void ecg_watch_close(struct ecg_watch *watch, int64_t time_ns)
{
	ecg_event_queue_add_mask(watch->events, ECG_EVENT_FLAT_END, watch->flat, time_ns, time_ns);
	ecg_event_queue_add_mask(watch->events, ECG_EVENT_OVERLOAD_END, watch->overloaded, time_ns,
				 time_ns);
}
