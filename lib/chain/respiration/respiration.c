// SPDX-License-Identifier: MIT
#include "chain/respiration/respiration.h"

#include <math.h>

#define WAIT_NS (120 * NS_PER_MS)
#define HALF_QRS_S 0.06
#define MEMORY_BEATS 16
#define DIRECTION_BEATS 40
#define LEARNING_BEATS 4
// A beat this early, or this unlike the others in size, is ectopic or an artefact.
#define EARLY_SHARE 0.8
#define ODD_SHARE 0.3F
#define MAX_ODD_BEATS 8
#define STALE_NS (3 * NS_PER_S)
#define SMOOTHING_S 0.2
// Of the QRS: a smaller change is as likely to come from sampling.
#define MIN_SWING_SHARE 0.01
// The beats sample the breathing, which must be slower than half their rate.
#define MIN_BEATS_A_BREATH 2.4

void ecg_respiration_init(struct ecg_respiration *respiration,
			  const struct ecg_frame_format *format, bool derive,
			  struct ecg_event_queue *events)
{
	*respiration = (struct ecg_respiration){
		.n_leads = format->n_leads,
		.rate_hz = format->rate_hz,
		.beat_uv = NAN,
	};
	ecg_breaths_init(&respiration->breaths, derive, events);
}

void ecg_respiration_r_wave(struct ecg_respiration *respiration, int64_t time_ns)
{
	if (respiration->breaths.derived && respiration->n_waiting < ECG_RESPIRATION_WAITING)
		respiration->waiting_ns[respiration->n_waiting++] = time_ns;
}

static float dot(const vec *a, const vec *b)
{
	vec sum = {0};

	for (unsigned g = 0; g < MAX_GROUPS; g++)
		sum += a[g] * b[g];
	return vec_sum(sum);
}

// The rms of each lead about its mean, which unlike the peak does not depend on where the samples
// fall. Returns the leads that are valid throughout.
static uint32_t measure_qrs(const struct ecg_respiration *respiration,
			    const struct ecg_track *leads, int64_t centre, int64_t reach,
			    vec *size_uv)
{
	const float n = (float)(2 * reach + 1);
	const uint32_t valid =
		(BIT(respiration->n_leads) - 1) &
		~flags_mask(track_flags_within(leads, centre - reach, centre + reach),
			    ECG_SAMPLE_INVALID | ECG_SAMPLE_CALIBRATION);

	for (uint32_t left = valid; left; left &= left - 1) {
		const unsigned lead = (unsigned)__builtin_ctz(left);
		const float first_uv = LANE(track_uv(leads, centre - reach), lead);
		float sum = 0;
		float squares = 0;

		for (int64_t frame = centre - reach; frame <= centre + reach; frame++) {
			float uv = LANE(track_uv(leads, frame), lead) - first_uv;

			sum += uv;
			squares += uv * uv;
		}
		LANE(size_uv, lead) = sqrtf(MAX(squares - sum * sum / n, 0) / n);
	}
	return valid;
}

static void start_anew(struct ecg_respiration *respiration, uint32_t valid, const vec *size_uv)
{
	respiration->valid = valid;
	respiration->n_beats = 1;
	respiration->n_odd = 0;
	respiration->beat_uv = NAN;
	// The QRS is mostly smaller with full lungs. The scale lets the first breaths overrule
	// this.
	for (unsigned g = 0; g < MAX_GROUPS; g++) {
		respiration->mean_uv[g] = size_uv[g];
		respiration->direction[g] = size_uv[g] * -0.01F;
	}
}

// Returns whether the beat was used.
static bool add_sizes(struct ecg_respiration *respiration, const vec *size_uv)
{
	const float mean_uv = sqrtf(dot(respiration->mean_uv, respiration->mean_uv));
	const float length = sqrtf(dot(respiration->direction, respiration->direction));
	vec change_uv[MAX_GROUPS];

	for (unsigned g = 0; g < MAX_GROUPS; g++)
		change_uv[g] = size_uv[g] - respiration->mean_uv[g];
	if (!(sqrtf(dot(change_uv, change_uv)) < ODD_SHARE * mean_uv) || !(length > 0))
		return false;

	// A step of the power method finds the direction of the largest change.
	const float uv = dot(change_uv, respiration->direction) / length;
	respiration->n_beats = MIN(respiration->n_beats + 1, MEMORY_BEATS);
	for (unsigned g = 0; g < MAX_GROUPS; g++) {
		respiration->mean_uv[g] += change_uv[g] / (float)respiration->n_beats;
		respiration->direction[g] +=
			(uv * change_uv[g] - respiration->direction[g]) / DIRECTION_BEATS;
	}
	if (respiration->n_beats < LEARNING_BEATS)
		return true;
	if (isnan(respiration->beat_uv))
		respiration->smooth_uv[0] = respiration->smooth_uv[1] = uv;
	respiration->beat_uv = uv;
	return true;
}

static void take_beat(struct ecg_respiration *respiration, const struct ecg_track *leads,
		      int64_t frame, int64_t time_ns)
{
	const double ago_s = (double)(track_time(leads, frame) - time_ns) / NS_PER_S;
	const int64_t centre = frame - llround(ago_s * respiration->rate_hz);
	const int64_t reach = llround(HALF_QRS_S * respiration->rate_hz);
	const double rr_s = (double)(time_ns - respiration->last_beat_ns) / NS_PER_S;
	const bool early = rr_s < EARLY_SHARE * respiration->rr_s;
	vec size_uv[MAX_GROUPS] = {0};

	respiration->last_beat_ns = time_ns;
	if (rr_s > 0 && rr_s * NS_PER_S < STALE_NS)
		respiration->rr_s += (rr_s - respiration->rr_s) / LEARNING_BEATS;
	if (early || centre + reach > frame ||
	    centre - reach < MAX(frame - ECG_RESPIRATION_PAST, 0))
		return;

	const uint32_t valid = measure_qrs(respiration, leads, centre, reach, size_uv);
	if (valid != respiration->valid || respiration->n_odd == MAX_ODD_BEATS) {
		start_anew(respiration, valid, size_uv);
	} else if (add_sizes(respiration, size_uv)) {
		respiration->n_odd = 0;
		respiration->last_used_ns = time_ns;
	} else {
		respiration->n_odd++;
	}
	respiration->breaths.shortest_s = MIN_BEATS_A_BREATH * respiration->rr_s;
	respiration->breaths.min_swing =
		MIN_SWING_SHARE * sqrtf(dot(respiration->mean_uv, respiration->mean_uv));
}

static float derive(struct ecg_respiration *respiration, const struct ecg_track *leads,
		    int64_t frame)
{
	const int64_t time_ns = track_time(leads, frame);
	const float smoothing = (float)(1 / (SMOOTHING_S * respiration->rate_hz));
	float *smooth_uv = respiration->smooth_uv;

	while (respiration->n_waiting > 0 && time_ns >= respiration->waiting_ns[0] + WAIT_NS) {
		take_beat(respiration, leads, frame, respiration->waiting_ns[0]);
		memmove(respiration->waiting_ns, respiration->waiting_ns + 1,
			--respiration->n_waiting * sizeof(int64_t));
	}
	if (time_ns - respiration->last_used_ns > STALE_NS)
		respiration->beat_uv = NAN;
	if (isnan(respiration->beat_uv))
		return NAN;
	smooth_uv[0] += smoothing * (respiration->beat_uv - smooth_uv[0]);
	smooth_uv[1] += smoothing * (smooth_uv[0] - smooth_uv[1]);
	return smooth_uv[1];
}

void ecg_respiration_run(struct ecg_respiration *respiration, struct ecg_track *leads, int64_t from,
			 int64_t to)
{
	for (int64_t frame = from; frame < to; frame++) {
		float *value = &leads->respiration[track_slot(leads, frame)];

		if (respiration->breaths.derived)
			*value = derive(respiration, leads, frame);
		ecg_breaths_add(&respiration->breaths, track_time(leads, frame), *value);
	}
}
