// SPDX-License-Identifier: MIT
#include "chain/bridge.h"

#include <math.h>

#include "chain/glitch.h"

#define SLOPE_S 0.00025
// The 2 ms of IEC 60601-2-25 201.12.4.109, with both edges.
#define PULSE_S 0.00275
// Twice that of the steepest QRS in the standards: 5 mV in 10 ms.
#define MAX_SLOPE_UV_PER_S 1e6
// A change that the slopes beside a gap leave unexplained is sudden from this size on, which is
// about that of the smallest pulse that is sought.
#define SUDDEN_UV 150.0F

void ecg_bridge_init(struct ecg_bridge *bridge, struct ecg_intake *intake)
{
	const double rate_hz = intake->format->rate_hz;

	*bridge = (struct ecg_bridge){
		.intake = intake,
		.longest = (int)ecg_max_bridged_frames(rate_hz),
		.slope = (int)MAX(lround(SLOPE_S * rate_hz), 1),
		.pulse = (int)ceil(PULSE_S * rate_hz),
		.delay = intake->format->sinc3 ? ECG_GLITCH_AHEAD : 0,
		.max_slope_uv = (float)(MAX_SLOPE_UV_PER_S / rate_hz),
	};
	bridge->back = MAX(2 * bridge->pulse + 2, ECG_GLITCH_BACK);
	bridge->ahead = MAX(bridge->longest ? bridge->longest + bridge->slope : 0, bridge->delay);
	ecg_bridge_restart(bridge, 0);
}

void ecg_bridge_restart(struct ecg_bridge *bridge, int64_t frame)
{
	bridge->start = bridge->next = frame;
	bridge->last_filled = bridge->edge_first = bridge->edge_last = INT64_MIN;
}

// The channels in which a gap begins after a valid sample.
static uint32_t gap_begins(const struct ecg_track *track, int64_t frame)
{
	const flagvec lost =
		(flagvec)((track_flags(track, frame) & ECG_SAMPLE_INVALID) == ECG_SAMPLE_LOST);
	const flagvec had = (flagvec)((track_flags(track, frame - 1) & ECG_SAMPLE_INVALID) == 0);

	return flags_mask(lost & had, UINT8_MAX);
}

int64_t ecg_bridge_seek(struct ecg_bridge *bridge, const struct ecg_track *track)
{
	int64_t end = MAX(track->end - bridge->delay, bridge->next);

	for (int64_t at = bridge->next; bridge->longest && at < end && at <= track->last_marked;
	     at++)
		if (gap_begins(track, at))
			end = at;
	if (bridge->intake->format->sinc3)
		end = ecg_glitch_seek(track, bridge->next, end);
	return bridge->next = end;
}

static void drop_corrupt(struct ecg_bridge *bridge, struct ecg_track *track, int64_t frame)
{
	// Beside a gap, one sample may be all that is left of a pulse.
	if (!bridge->intake->format->sinc3 || bridge->last_filled == frame - 1)
		return;

	const uint32_t corrupt = ecg_glitch_channels(track, frame, bridge->start);
	if (!corrupt)
		return;
	flags_set(track_mark(track, frame), corrupt, ECG_SAMPLE_LOST);
	for (uint32_t left = corrupt; left; left &= left - 1) {
		const unsigned c = (unsigned)__builtin_ctz(left);

		LANE(track_uv(track, frame), c) = LANE(track_uv(track, frame - 1), c);
	}
	ecg_intake_find_gap(bridge->intake, track, frame, 1);
	bridge->frames_corrupt++;
}

// One channel around a gap of `n` samples, of which uv[0] is the first.
struct gap {
	float *uv;
	ptrdiff_t stride;
	int n;
	float slope_in, slope_out; // in a frame; NaN if unknown
};

static float at(const struct gap *gap, int i)
{
	return gap->uv[i * gap->stride];
}

// Whether the step from sample `i` to the next is steeper than any ECG.
static bool is_edge(const struct ecg_bridge *bridge, const struct gap *gap, int i)
{
	return fabsf(at(gap, i + 1) - at(gap, i)) > bridge->max_slope_uv;
}

// Whether the channel was moving this fast already, before any pulse that the gap may touch.
static bool is_restless(const struct ecg_bridge *bridge, const struct gap *gap, float slope_uv)
{
	const float min_uv = MAX(slope_uv / 2, bridge->max_slope_uv / 4);
	int n_fast = 0;

	for (int i = -bridge->pulse; i > -2 * bridge->pulse; i--)
		n_fast += fabsf(at(gap, i) - at(gap, i - 1)) > min_uv;
	return 3 * n_fast > bridge->pulse;
}

// Across so short a gap an ECG keeps to the slope of one side, or to one between the two.
static bool is_smooth(const struct ecg_bridge *bridge, const struct gap *gap)
{
	const float in = is_edge(bridge, gap, -2) ? NAN : gap->slope_in;
	const float out = is_edge(bridge, gap, gap->n) ? NAN : gap->slope_out;
	const float span = (float)(gap->n + 1), change_uv = at(gap, gap->n) - at(gap, -1);

	if (is_restless(bridge, gap, fabsf(change_uv) / span))
		return true;
	if (isnan(in) && isnan(out))
		return fabsf(change_uv) < SUDDEN_UV;
	return change_uv > fminf(in, out) * span - SUDDEN_UV &&
	       change_uv < fmaxf(in, out) * span + SUDDEN_UV;
}

// A line across the edge of a pacemaker pulse would hide the pulse from its detector and leave it
// in the trace. So one side is carried on, and the edge stays an edge. It is the baseline's side,
// unless the pulse is seen to go on through the gap: a pulse is never made wider than it was.
static float level_beside_edge(const struct ecg_bridge *bridge, const struct gap *gap)
{
	const float before_uv = at(gap, -1), after_uv = at(gap, gap->n);
	float baseline_uv = before_uv;

	for (int i = -1; i >= -bridge->pulse; i--)
		if (fabsf(at(gap, i) - 2 * at(gap, i - 1) + at(gap, i - 2)) > SUDDEN_UV)
			baseline_uv = at(gap, i - 1);

	const float height_uv = fabsf(before_uv - baseline_uv);
	const bool ends_after =
		is_edge(bridge, gap, gap->n) && height_uv > fabsf(after_uv - baseline_uv);
	return height_uv < SUDDEN_UV || ends_after ? before_uv : after_uv;
}

// NaN if a sample from `from` to `to` is invalid.
static float slope_within(const struct ecg_track *track, unsigned channel, int64_t from, int64_t to)
{
	if (!ecg_sample_is_valid(track_flags_within(track, from, to)[channel]))
		return NAN;
	return (LANE(track_uv(track, to), channel) - LANE(track_uv(track, from), channel)) /
	       (float)(to - from);
}

static void fill(struct ecg_bridge *bridge, struct ecg_track *track, int64_t first, int n,
		 unsigned channel)
{
	const int64_t end = first + n;
	const struct gap gap = {
		.uv = (float *)track_uv(track, first) + channel,
		.stride = (ptrdiff_t)track->groups * LANES,
		.n = n,
		.slope_in = slope_within(track, channel, first - 1 - bridge->slope, first - 1),
		.slope_out = slope_within(track, channel, end, end + bridge->slope),
	};
	const bool smooth = is_smooth(bridge, &gap);
	const float from_uv = smooth ? at(&gap, -1) : level_beside_edge(bridge, &gap);
	const float step_uv = smooth ? (at(&gap, n) - from_uv) / (float)(n + 1) : 0;
	const uint8_t flags =
		track_flags(track, first - 1)[channel] & track_flags(track, end)[channel];

	for (int i = 0; i < n; i++) {
		gap.uv[i * gap.stride] = from_uv + step_uv * (float)(i + 1);
		(*track_mark(track, first + i))[channel] = flags;
	}
	if (!smooth) {
		bridge->edge_first = first;
		bridge->edge_last = end - 1;
	}
}

// The length of the gap that begins here, or 0 if it is not to be filled.
static int measure(const struct ecg_bridge *bridge, const struct ecg_track *track, int64_t first,
		   unsigned channel)
{
	const uint8_t before = track_flags(track, first - 1)[channel];

	for (int n = 1; n <= bridge->longest; n++) {
		const uint8_t flags = track_flags(track, first + n)[channel];

		if (ecg_sample_is_valid(flags))
			return (flags ^ before) & ECG_SAMPLE_CALIBRATION ? 0 : n;
		if ((flags & ECG_SAMPLE_INVALID) != ECG_SAMPLE_LOST)
			break;
	}
	return 0;
}

static void fill_respiration(struct ecg_track *track, int64_t first, int n)
{
	float *value = track->respiration + track_slot(track, first);

	for (int i = 0; i < n; i++)
		if (isnan(value[i]))
			value[i] = value[-1] +
				   (value[n] - value[-1]) * (float)(i + 1) / (float)(n + 1);
}

bool ecg_bridge_mend(struct ecg_bridge *bridge, struct ecg_track *track)
{
	const int64_t first = bridge->next;
	int longest = 0;

	if (first + bridge->ahead >= track->end)
		return false;
	drop_corrupt(bridge, track, first);
	for (uint32_t left = gap_begins(track, first); left; left &= left - 1) {
		const unsigned channel = (unsigned)__builtin_ctz(left);
		const int n = measure(bridge, track, first, channel);

		if (n > 0)
			fill(bridge, track, first, n, channel);
		longest = MAX(longest, n);
	}
	bridge->next++;
	if (longest == 0)
		return true;

	if (bridge->intake->format->has_respiration)
		fill_respiration(track, first, longest);
	ecg_intake_find_gap(bridge->intake, track, first, longest)->value[2] = 1;
	bridge->frames_bridged += (uint64_t)longest;
	bridge->last_filled = MAX(bridge->last_filled, first + longest - 1);
	return true;
}
