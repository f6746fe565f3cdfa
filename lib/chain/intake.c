// SPDX-License-Identifier: MIT
#include "chain/intake.h"

#include <math.h>

// GOST 19687 2.8: 1 mV from peak to peak.
#define CALIBRATOR_PEAK_UV 500
// The group delay of the ADS129x's sinc3 filter.
#define SINC3_DELAY_FRAMES 1.5

void ecg_intake_init(struct ecg_intake *intake, const struct ecg_input_format *format,
		     struct ecg_event_queue *events)
{
	*intake = (struct ecg_intake){.format = format, .events = events};
	ecg_clock_init(&intake->clock, format->rate_hz, format->sinc3 ? SINC3_DELAY_FRAMES : 0);
}

static void report_gap(struct ecg_intake *intake, int64_t from_ns, int64_t due_ns, uint64_t lost,
		       bool estimated)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_GAP, from_ns);

	event.code = estimated;
	event.value[0] = (float)((double)lost * intake->clock.period_ns / NS_PER_MS);
	event.value[1] = (float)lost;
	ecg_event_queue_add(intake->events, &event, due_ns);
	intake->frames_lost += lost;
	intake->gaps++;
}

struct ecg_event *ecg_intake_find_gap(struct ecg_intake *intake, const struct ecg_track *track,
				      int64_t frame, int n)
{
	const int64_t time_ns = track_time(track, frame);
	struct ecg_event *event = ecg_event_queue_find(intake->events, ECG_EVENT_GAP, time_ns);

	if (event)
		return event;
	report_gap(intake, time_ns, time_ns, (uint64_t)n, false);
	event = ecg_event_queue_find(intake->events, ECG_EVENT_GAP, time_ns);
	// The clock has run on, by as much as the block was long.
	event->value[0] = (float)(track_time(track, frame + n) - time_ns) / NS_PER_MS;
	return event;
}

static void end_empty_run(struct ecg_intake *intake, int64_t due_ns)
{
	if (intake->n_empty > 0)
		report_gap(intake, intake->empty_since_ns, due_ns, intake->n_empty, false);
	intake->n_empty = 0;
}

// Returns whether every value is a usable number.
static bool copy_values(vec *to, const float *from, size_t n, unsigned n_channels)
{
	const unsigned groups = groups_for(n_channels);
	const size_t n_values = n * n_channels;
	ivec usable = ~(ivec){0};

	if (n_channels % LANES == 0) {
#pragma GCC unroll 4
		for (size_t i = 0; i < n * groups; i++) {
			to[i] = vec_load(from + i * LANES);
			usable &= vec_abs(to[i]) < ECG_MAX_UV;
		}
		return !vec_any(~usable);
	}
	for (unsigned g = 0; g < groups; g++) {
		const ivec used = (ivec){0, 1, 2, 3} + (int)(g * LANES) < (int)n_channels;
		size_t at = g * LANES;
		vec *out = to + g;

		for (; at + LANES <= n_values; at += n_channels, out += groups) {
			*out = vec_if(used, vec_load(from + at));
			usable &= vec_abs(*out) < ECG_MAX_UV;
		}
		// A whole vector would reach past the end of the input.
		for (; at < n_values; at += n_channels, out += groups) {
			vec v = {0};

			memcpy(&v, from + at, (n_values - at) * sizeof(float));
			*out = vec_if(used, v);
			usable &= vec_abs(*out) < ECG_MAX_UV;
		}
	}
	return !vec_any(~usable);
}

static bool all_zero(const uint8_t *bytes, size_t n)
{
	return bytes[0] == 0 && memcmp(bytes, bytes + 1, n - 1) == 0;
}

static void mark_frame(struct ecg_intake *intake, struct ecg_track *track, int64_t frame,
		       const struct ecg_input *input, const uint8_t *given)
{
	vec *uv = track_uv(track, frame);
	flagvec flags = {0};
	bool empty = true;
	float scale = 1;

	if (input->select == ECG_INPUT_TEST_SIGNAL && input->test_signal_uv > 0)
		scale = CALIBRATOR_PEAK_UV / input->test_signal_uv;
	for (unsigned c = 0; c < intake->format->n_channels; c++) {
		float value = LANE(uv, c) * scale;
		uint8_t flag = given ? given[c] : 0;

		if (input->select != ECG_INPUT_ELECTRODES)
			flag |= ECG_SAMPLE_CALIBRATION;
		if (ecg_sample_is_valid(flag) && !(fabsf(value) < ECG_MAX_UV))
			flag |= isfinite(value) ? ECG_SAMPLE_OVERLOAD : ECG_SAMPLE_LOST;
		if (ecg_sample_is_valid(flag))
			LANE(intake->held_uv, c) = value;
		empty = empty && (flag & ECG_SAMPLE_LOST);
		flags[c] = flag;
	}
	memcpy(uv, intake->held_uv, track->groups * sizeof(vec));
	if (flags_any(flags))
		*track_mark(track, frame) = flags;

	if (!empty)
		end_empty_run(intake, track_time(track, frame));
	else if (intake->n_empty++ == 0)
		intake->empty_since_ns = track_time(track, frame);
}

void ecg_intake_add(struct ecg_intake *intake, struct ecg_track *track,
		    const struct ecg_input *input, size_t first, size_t n)
{
	const unsigned n_channels = intake->format->n_channels;
	const uint8_t *flags = input->flags ? input->flags + first * n_channels : NULL;
	const int64_t frame = ecg_track_extend(track, n);
	const size_t slot = track_slot(track, frame);

	intake->frames_in += n;
	ecg_clock_run(&intake->clock, frame, n, input->time_ns ? input->time_ns + first : NULL,
		      track->time_ns + slot);
	if (input->electrodes_off)
		memcpy(track->electrodes_off + slot, input->electrodes_off + first,
		       n * sizeof(uint16_t));
	else
		memset(track->electrodes_off + slot, 0, n * sizeof(uint16_t));
	for (size_t i = 0; intake->format->has_respiration && i < n; i++)
		track->respiration[slot + i] =
			input->respiration ? input->respiration[first + i] : NAN;

	if (copy_values(track_uv(track, frame), input->uv + first * n_channels, n, n_channels) &&
	    input->select == ECG_INPUT_ELECTRODES && (!flags || all_zero(flags, n * n_channels))) {
		end_empty_run(intake, track_time(track, frame));
		memcpy(intake->held_uv, track_uv(track, track->end - 1),
		       track->groups * sizeof(vec));
		return;
	}
	for (size_t i = 0; i < n; i++)
		mark_frame(intake, track, frame + (int64_t)i, input,
			   flags ? flags + i * n_channels : NULL);
}

void ecg_intake_gap(struct ecg_intake *intake, int64_t frame, uint64_t lost, bool estimated)
{
	int64_t time_ns;

	ecg_clock_run(&intake->clock, frame, 1, NULL, &time_ns);
	end_empty_run(intake, time_ns);
	report_gap(intake, time_ns, time_ns, lost, estimated);
	// The estimate of a short gap is out by a frame at most, which the clock takes up by
	// degrees. The timestamp after it is late, and no place to start from.
	if (estimated && lost > ecg_max_bridged_frames(intake->format->rate_hz))
		ecg_clock_break(&intake->clock);
}

void ecg_intake_add_lost(struct ecg_intake *intake, struct ecg_track *track, size_t n)
{
	const int64_t first = ecg_track_extend(track, n);

	ecg_clock_run(&intake->clock, first, n, NULL, track->time_ns + track_slot(track, first));
	for (int64_t frame = first; frame < track->end; frame++) {
		size_t slot = track_slot(track, frame);

		memcpy(track_uv(track, frame), intake->held_uv, track->groups * sizeof(vec));
		flags_set(track_mark(track, frame), BIT(intake->format->n_channels) - 1,
			  ECG_SAMPLE_LOST);
		track->respiration[slot] = NAN;
		track->electrodes_off[slot] = track->electrodes_off[slot - 1];
	}
}

void ecg_intake_finish(struct ecg_intake *intake)
{
	end_empty_run(intake, INT64_MAX);
}
