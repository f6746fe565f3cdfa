// SPDX-License-Identifier: MIT
#include "chain/pace/pace.h"

#include <math.h>

// Below this a pulse and a narrow QRS have the same few samples.
#define MIN_RATE_HZ 450
#define MIN_SURPRISE_UV 90.0F
// 3.5 standard deviations, in mean absolute deviations.
#define THRESHOLD_MEANS 4.4F
#define RMS_PER_MEAN 1.2533F
#define PERIOD_S 0.004
#define MIN_PERIOD 8
#define FOLLOW 0.1F
#define BURST_FRAMES 18
// A contact that is breaking makes spikes of its own.
#define CONTACT_MEMORY_S 0.05
// A channel shows a pulse, and is mended, from this surprise on.
#define SHOWN_UV 30.0F
// A lead is named in the event from this share of the largest.
#define SHOWN_SHARE 0.02F
#define MANY_CHANNELS 8
#define LONE_SPIKE_UV 1500.0F
#define FROZEN_FRAMES 4
#define FROZEN_UV 2.0F
#define STILL_FRAMES 12
#define STILL_UV 80.0F
#define MAX_FROZEN_STEP_UV 5000.0F
#define MIN_TAIL_UV 60.0F
#define QUIET_UV 10.0F

void ecg_pace_init(struct ecg_pace *pace, const struct ecg_bridge *bridge,
		   const struct ecg_contact *contact, const struct ecg_montage *montage,
		   struct ecg_event_queue *events)
{
	const double rate_hz = contact->format->rate_hz;
	const struct ecg_pace_scale scale = ecg_pace_scale(rate_hz, contact->format->sinc3);
	// Where frames are far apart the guess must follow the ECG's slope. Where they are close
	// it need not, and averaging keeps its noise down.
	const bool close = scale.edge > 2;

	*pace = (struct ecg_pace){
		.bridge = bridge,
		.contact = contact,
		.montage = montage,
		.events = events,
		.scale = scale,
		.possible = rate_hz >= MIN_RATE_HZ,
		.lag = scale.edge - 1,
		.guess = {close ? 0.5F : 2, close ? 0.5F : -1},
		.period = (int)MAX(lround(PERIOD_S * rate_hz), MIN_PERIOD),
	};
	if (pace->possible) {
		pace->delay = scale.back + scale.ahead;
		pace->memory = (int)(CONTACT_MEMORY_S * rate_hz);
	}
	pace->noise_per_surprise = RMS_PER_MEAN / sqrtf(1 + pace->guess[0] * pace->guess[0] +
							pace->guess[1] * pace->guess[1]);
	ecg_pace_restart(pace, 0);
}

void ecg_pace_enable(struct ecg_pace *pace, bool enabled)
{
	if (enabled == pace->enabled)
		return;
	pace->enabled = enabled;
	pace->n_summed = 0;
	for (unsigned g = 0; g < MAX_GROUPS; g++) {
		// It starts high and comes down, so that noise at the start gives no pulses.
		pace->mean_uv[g] = vec_all(MIN_SURPRISE_UV / 2);
		pace->threshold_uv[g] = THRESHOLD_MEANS * pace->mean_uv[g];
		pace->sum_uv[g] = (vec){0};
	}
}

void ecg_pace_restart(struct ecg_pace *pace, int64_t frame)
{
	pace->next = frame;
	pace->resume = frame + pace->scale.back;
	ecg_pace_tail_init(&pace->tail, pace->contact->format->rate_hz, pace->delay);
}

static inline vec surprise(const struct ecg_pace *pace, const vec *uv, ptrdiff_t groups)
{
	const vec *earlier = uv - pace->lag * groups;

	return vec_abs(*uv - (pace->guess[0] * earlier[0] + pace->guess[1] * earlier[-groups]));
}

static float surprise_at(const struct ecg_pace *pace, const struct ecg_track *track, int64_t frame,
			 unsigned channel)
{
	return surprise(pace, track_uv(track, frame) + channel / LANES,
			track->groups)[channel % LANES];
}

static float noise_uv(const struct ecg_pace *pace, unsigned channel)
{
	return LANE(pace->mean_uv, channel) * pace->noise_per_surprise;
}

// The running mean takes some periods to follow a burst of noise. Returns 0 outside of one.
static float burst_noise_uv(const struct ecg_pace *pace, const struct ecg_track *track,
			    int64_t frame, unsigned channel)
{
	float sum_uv = 0;
	int n_over = 0;

	for (int i = 0; i < BURST_FRAMES; i++) {
		float uv = surprise_at(pace, track, frame - pace->scale.edge - i, channel);

		sum_uv += uv;
		n_over += uv > LANE(pace->threshold_uv, channel);
	}
	// An earlier pulse accounts for a few.
	if (n_over < BURST_FRAMES / 3 + pace->scale.edge / 2)
		return 0;
	return sum_uv / BURST_FRAMES * pace->noise_per_surprise;
}

static const float *channel_at(const struct ecg_track *track, int64_t frame, unsigned channel)
{
	return (const float *)track_uv(track, frame) + channel;
}

// Whether the channel is on the patient, and in range on both sides of the pulse.
static bool is_trusted(const struct ecg_pace *pace, const struct ecg_track *track, int64_t frame,
		       unsigned channel, const struct ecg_pace_shape *shape)
{
	const int64_t last = frame + pace->scale.ahead;
	const float limit_uv = LANE(pace->contact->limit_uv, channel);
	flagvec flags = track_flags_within(track, frame - pace->scale.back, last);
	uint32_t off = 0;

	for (int64_t at = frame - pace->memory; at <= last; at++)
		off |= track->electrodes_off[track_slot(track, at)];
	return !(flags[channel] & (ECG_SAMPLE_INVALID | ECG_SAMPLE_CALIBRATION)) &&
	       !(ecg_contact_channels(pace->contact, off) & BIT(channel)) &&
	       fabsf(*channel_at(track, frame + shape->before, channel)) < limit_uv &&
	       fabsf(*channel_at(track, frame + shape->after, channel)) < limit_uv;
}

// The step that the pulse leaves in a channel, if it is surely a tail and not the ECG moving on.
static float find_tail(const struct ecg_pace *pace, const float *uv, ptrdiff_t stride,
		       unsigned channel, const struct ecg_pace_shape *shape, float height_uv)
{
	// In noise the slope before the pulse needs more frames. Further back than one flank, an
	// earlier tail has already been taken out, which breaks the line.
	const bool longer = noise_uv(pace, channel) > QUIET_UV && !pace->scale.slow &&
			    !pace_tail_busy(&pace->tail);
	const int n = pace->scale.flank * (longer ? 3 : 1);
	const float span = (float)(shape->after - shape->before);
	const struct ecg_pace_flank in = ecg_pace_flank(uv + shape->before * stride, -stride, n);
	const struct ecg_pace_flank out =
		ecg_pace_flank(uv + shape->after * stride, stride, pace->scale.flank);
	const float step_uv = uv[shape->after * stride] - in.level_uv + in.slope_uv * span;
	const float turn_uv = (out.slope_uv + in.slope_uv) * span;
	const float error_uv =
		noise_uv(pace, channel) * (1 + span * sqrtf(12 / (float)(n * n * n)));
	// An ECG that bends makes a step with the sign of its turn. A tail turns back.
	const float doubt_uv = turn_uv * step_uv > 0 ? fabsf(turn_uv) : 0;

	if (step_uv * height_uv >= 0 || fabsf(step_uv) < MIN_TAIL_UV + 3 * error_uv + doubt_uv)
		return 0;
	return step_uv;
}

static bool shows_pulse(const struct ecg_pace *pace, const struct ecg_track *track, int64_t frame,
			unsigned channel, const struct ecg_pace_shape *shape)
{
	const float min_uv = MAX(SHOWN_UV, 3 * LANE(pace->mean_uv, channel));

	for (int i = shape->before + 1; i <= shape->top_first; i++)
		if (surprise_at(pace, track, frame + i, channel) >= min_uv)
			return is_trusted(pace, track, frame, channel, shape);
	return false;
}

// Draws a line in place of the pulse, and returns the pulse's height.
static float mend_channel(struct ecg_pace *pace, struct ecg_track *track, int64_t frame,
			  unsigned channel, const struct ecg_pace_shape *shape, vec *tail_uv)
{
	const ptrdiff_t stride = (ptrdiff_t)track->groups * LANES;
	float *uv = (float *)track_uv(track, frame) + channel;
	const float from_uv = uv[shape->before * stride];
	float height_uv = 0;

	for (int i = shape->top_first; i <= shape->top_last; i++)
		height_uv += uv[i * stride] - from_uv;
	height_uv *= shape->lift / (float)(shape->top_last - shape->top_first + 1);

	LANE(tail_uv, channel) = find_tail(pace, uv, stride, channel, shape, height_uv);
	float slope_uv = (uv[shape->after * stride] - LANE(tail_uv, channel) - from_uv) /
			 (float)(shape->after - shape->before);
	for (int i = shape->before + 1; i < shape->after; i++) {
		uv[i * stride] = from_uv + slope_uv * (float)(i - shape->before);
		(*track_mark(track, frame + i))[channel] |= ECG_SAMPLE_PACE;
	}
	return height_uv;
}

static void report(struct ecg_pace *pace, const struct ecg_track *track, int64_t frame,
		   const struct ecg_pace_shape *shape, const vec *heights_uv)
{
	const struct ecg_montage *montage = pace->montage;
	const float period_ns = (float)(track_time(track, frame + 1) - track_time(track, frame));
	struct ecg_event event = ecg_event_make(
		ECG_EVENT_PACE, track_time(track, frame) + llroundf(shape->onset * period_ns));
	vec leads_uv[MAX_GROUPS] = {0};
	float largest_uv = 0;

	ecg_montage_mix(montage, heights_uv, leads_uv);
	// Of leads that are nearly equal the first speaks, so that noise does not flip the sign.
	for (unsigned i = 0; i < montage->n_leads; i++)
		if (fabsf(LANE(leads_uv, i)) > 1.03F * fabsf(largest_uv))
			largest_uv = LANE(leads_uv, i);
	for (unsigned i = 0; i < montage->n_leads; i++)
		if (fabsf(LANE(leads_uv, i)) > MAX(SHOWN_UV, SHOWN_SHARE * fabsf(largest_uv)))
			event.mask |= BIT(i);
	if (!bridge_hid_edge(pace->bridge, frame + shape->before, frame + shape->after))
		event.value[0] = shape->width * period_ns / (float)NS_PER_MS;
	event.value[1] = event.mask ? largest_uv : shape->height_uv;
	ecg_event_queue_add(pace->events, &event, track_time(track, frame + shape->before));
}

// Some recorders blank a pulse themselves: every channel freezes on the pulse's first sample, and
// thaws in the paced complex. That leaves a step whose time is the pulse's.
static void report_if_frozen(struct ecg_pace *pace, const struct ecg_track *track, int64_t frame)
{
	const vec *uv = track_uv(track, frame);
	const ptrdiff_t groups = track->groups;
	vec steps_uv[MAX_GROUPS] = {0};
	int n_stepping = 0;
	int n_thawed = 0;

	for (ptrdiff_t g = 0; g < groups; g++) {
		steps_uv[g] = uv[g] - uv[g - groups];

		const vec size_uv = vec_abs(steps_uv[g]);
		const ivec stepping =
			(size_uv > pace->scale.min_uv) & (size_uv > pace->threshold_uv[g]);
		for (int i = 1; i < FROZEN_FRAMES; i++)
			if (vec_any(vec_abs(uv[g + i * groups] - uv[g]) > FROZEN_UV))
				return;
		// The same recorders sometimes freeze in a steep QRS.
		for (int i = 2; i <= STILL_FRAMES; i++)
			if (vec_any(vec_abs(uv[g - i * groups] - uv[g - groups]) > STILL_UV))
				return;
		if (vec_any(size_uv > MAX_FROZEN_STEP_UV))
			return;
		n_stepping += (int)vec_sum(vec_if(stepping, vec_all(1)));
	}
	// A square wave stays frozen until it steps again.
	for (int i = FROZEN_FRAMES; i <= pace->scale.ahead; i++) {
		ivec drifting = {0};

		for (ptrdiff_t g = 0; g < groups; g++) {
			vec change_uv = vec_abs(uv[g + i * groups] - uv[g + (i - 1) * groups]);

			drifting |=
				(change_uv > FROZEN_UV) & (2 * change_uv < vec_abs(steps_uv[g]));
		}
		n_thawed += vec_any(drifting);
	}
	if (n_stepping < 2 || n_thawed < FROZEN_FRAMES ||
	    flags_any(track_flags_within(track, frame - 1, frame + pace->scale.ahead)))
		return;
	report(pace, track, frame, &(struct ecg_pace_shape){.onset = -0.5F, .width = NAN},
	       steps_uv);
	pace->resume = frame + pace->scale.ahead;
}

static void examine(struct ecg_pace *pace, struct ecg_track *track, int64_t frame)
{
	const unsigned n_channels = pace->contact->format->n_channels;
	struct ecg_pace_shape best = {0};

	for (unsigned c = 0; c < n_channels; c++) {
		struct ecg_pace_shape shape;

		if (surprise_at(pace, track, frame, c) > LANE(pace->threshold_uv, c) &&
		    ecg_pace_recognise(&pace->scale, channel_at(track, frame, c),
				       (ptrdiff_t)track->groups * LANES, noise_uv(pace, c),
				       &shape) &&
		    fabsf(shape.height_uv) >
			    pace->scale.min_ratio * burst_noise_uv(pace, track, frame, c) &&
		    fabsf(shape.height_uv) > fabsf(best.height_uv) &&
		    is_trusted(pace, track, frame, c, &shape))
			best = shape;
	}
	const bool many_slow = pace->scale.slow && n_channels >= MANY_CHANNELS;
	if (best.height_uv == 0) {
		if (many_slow && !pace->contact->format->wired)
			report_if_frozen(pace, track, frame);
		return;
	}

	uint32_t showing = 0;
	for (unsigned c = 0; c < n_channels; c++)
		showing |= shows_pulse(pace, track, frame, c, &best) ? BIT(c) : 0;
	// A pacemaker reaches every lead. A small spike in one of many is that electrode's own, and
	// at a slow rate its shape cannot say otherwise.
	if (many_slow && __builtin_popcount(showing) < 2 && fabsf(best.height_uv) < LONE_SPIKE_UV)
		return;

	vec heights_uv[MAX_GROUPS] = {0};
	vec tail_uv[MAX_GROUPS] = {0};
	for (unsigned c = 0; c < n_channels; c++)
		if (showing & BIT(c))
			LANE(heights_uv, c) = mend_channel(pace, track, frame, c, &best, tail_uv);
	report(pace, track, frame, &best, heights_uv);
	ecg_pace_tail_add(&pace->tail, frame + best.after, tail_uv);
	pace->resume = frame + best.after + pace->scale.back + 1;
}

// Adds the surprises of `n` frames to the sums. Unless told to go on, it changes nothing and
// returns false if one of them is to be examined.
static bool skim(struct ecg_pace *pace, const struct ecg_track *track, int n, bool go_on)
{
	const ptrdiff_t groups = track->groups;
	vec sums[MAX_GROUPS];
	ivec over = {0};

	for (ptrdiff_t g = 0; g < groups; g++) {
		const vec *uv = track_uv(track, pace->next) + g;
		const vec threshold = pace->threshold_uv[g];
		vec sum = pace->sum_uv[g];

#pragma GCC unroll 4
		for (int i = 0; i < n; i++) {
			vec v = surprise(pace, uv + i * groups, groups);

			over |= v > threshold;
			sum += vec_min(v, threshold);
		}
		sums[g] = sum;
	}
	if (!go_on && vec_any(over))
		return false;
	for (ptrdiff_t g = 0; g < groups; g++)
		pace->sum_uv[g] = sums[g];
	return true;
}

static void end_period(struct ecg_pace *pace, unsigned groups)
{
	for (unsigned g = 0; g < groups; g++) {
		// The added trifle keeps the mean of a flat line from becoming denormal.
		pace->mean_uv[g] +=
			FOLLOW * (pace->sum_uv[g] / (float)pace->period + 1e-3F - pace->mean_uv[g]);
		pace->threshold_uv[g] =
			vec_max(THRESHOLD_MEANS * pace->mean_uv[g], vec_all(MIN_SURPRISE_UV));
		pace->sum_uv[g] = (vec){0};
	}
	pace->n_summed = 0;
}

static void step_through(struct ecg_pace *pace, struct ecg_track *track, int n)
{
	for (; n > 0; n--, pace->next++) {
		if (!skim(pace, track, 1, false)) {
			skim(pace, track, 1, true);
			if (pace->enabled && pace->next >= pace->resume)
				examine(pace, track, pace->next);
		}
		if (pace_tail_busy(&pace->tail))
			ecg_pace_tail_clean(&pace->tail, track, pace->next - pace->scale.back);
	}
}

void ecg_pace_run(struct ecg_pace *pace, struct ecg_track *track, int64_t limit)
{
	const int64_t end = limit - pace->scale.ahead;

	if (!pace->possible || (!pace->enabled && !pace_tail_busy(&pace->tail))) {
		pace->next = MAX(pace->next, end);
		return;
	}
	while (pace->next < end) {
		int n = (int)MIN(end - pace->next, pace->period - pace->n_summed);

		if (!pace_tail_busy(&pace->tail) && skim(pace, track, n, false))
			pace->next += n;
		else
			step_through(pace, track, n);
		pace->n_summed += n;
		if (pace->n_summed == pace->period)
			end_period(pace, track->groups);
	}
}
