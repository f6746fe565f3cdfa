// SPDX-License-Identifier: MIT
#include "chain/filters/baseline.h"

#include <math.h>

// The range is 10 mV in each channel, so 20 mV in a difference of two. Beyond it is no ECG.
#define ASTRAY_UV 22000.0F
// Longer than half a cycle of the mains, and than a pacemaker pulse that was left in.
#define PATIENCE_S 0.03
// What displaces one lead that far leaves a share in the others that use the electrode.
#define DISPLACED_UV 2500.0F
// In a round the baseline is the mean of the signal since the round began.
#define ROUND_S 0.75
// An electrode that is still recovering leaves a mean output that no ECG would, and gets more
// rounds until that has faded or changed sign.
#define RECOVERING_UV 300.0F
#define RECOVERED_UV 30.0F
#define MAX_ROUNDS 6
// A complex on which the signal began is over after the first of these shares of a round, and the
// second ends before most T waves peak.
#define LANDING_FROM 0.14F
#define LANDING_TO 0.24F
#define LANDED_UV 200.0F
// Keeps a decaying output from becoming denormal, which is slow.
#define TINY_UV 1e-20F

void ecg_baseline_init(struct ecg_baseline *baseline, struct ecg_event_queue *events)
{
	*baseline = (struct ecg_baseline){.events = events};
}

void ecg_baseline_configure(struct ecg_baseline *baseline, const struct ecg_settings *settings,
			    double rate_hz, int step_frames)
{
	const enum ecg_highpass highpass = settings->highpass;
	double time_constant_s = highpass == ECG_HIGHPASS_DRIFT ? ECG_DRIFT_TIME_CONSTANT_S
								: ECG_DIAGNOSTIC_TIME_CONSTANT_S;

	baseline->leak =
		highpass == ECG_HIGHPASS_OFF ? 0 : (float)-expm1(-1 / (time_constant_s * rate_hz));
	baseline->cycle_frames = settings->mains_hz ? (float)(rate_hz / settings->mains_hz) : 0;
	baseline->blank_frames = step_frames;
	baseline->round_frames = (int)lround(ROUND_S * rate_hz);
	baseline->patience_frames = (int)ceil(PATIENCE_S * rate_hz);
}

void ecg_baseline_set_leads(struct ecg_baseline *baseline, unsigned n_leads, const int *former)
{
	const struct ecg_baseline old = *baseline;

	baseline->n_leads = n_leads;
	baseline->unseen = baseline->starting = baseline->due = baseline->settling =
		baseline->astray = baseline->landing = 0;
	baseline->calibrating = old.calibrating ? BIT(n_leads) - 1 : 0;
	memset(baseline->in_uv, 0, sizeof(baseline->in_uv));
	memset(baseline->out_uv, 0, sizeof(baseline->out_uv));
	memset(baseline->leads, 0, sizeof(baseline->leads));
	for (unsigned i = 0; i < n_leads; i++) {
		if (former[i] < 0) {
			baseline->unseen |= BIT(i);
			baseline->due |= old.n_leads > 0 ? BIT(i) : 0;
			continue;
		}
		LANE(baseline->in_uv, i) = LANE(old.in_uv, former[i]);
		LANE(baseline->out_uv, i) = LANE(old.out_uv, former[i]);
		baseline->leads[i] = old.leads[former[i]];
		baseline->unseen |= (old.unseen >> former[i] & 1) << i;
		baseline->due |= (old.due >> former[i] & 1) << i;
		baseline->settling |= (old.settling >> former[i] & 1) << i;
		baseline->astray |= (old.astray >> former[i] & 1) << i;
	}
}

void ecg_baseline_preset(struct ecg_baseline *baseline, const vec *leads_uv)
{
	if (baseline->leak == 0)
		return;
	memcpy(baseline->in_uv, leads_uv, sizeof(baseline->in_uv));
	baseline->unseen = 0;
}

void ecg_baseline_settle(struct ecg_baseline *baseline, bool commanded)
{
	baseline->due = BIT(baseline->n_leads) - 1;
	baseline->commanded |= commanded;
}

static void begin_settling(struct ecg_baseline *baseline, uint32_t mask, int64_t time_ns)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_SETTLE, time_ns);

	event.code = baseline->commanded;
	event.mask = baseline->commanded ? mask : mask & ~baseline->settling;
	if (event.mask)
		ecg_event_queue_add(baseline->events, &event, time_ns);
	baseline->settling |= mask;
	baseline->astray &= ~mask;
	baseline->starting &= ~mask;
	baseline->landing &= ~mask;
	for (; mask; mask &= mask - 1)
		baseline->leads[__builtin_ctz(mask)] =
			(struct ecg_baseline_lead){.age = -baseline->blank_frames};
}

static void settle_lead(struct ecg_baseline *baseline, unsigned i)
{
	struct ecg_baseline_lead *lead = &baseline->leads[i];
	float uv = LANE(baseline->out_uv, i);

	lead->age++;
	uv = lead->age > 1 ? uv - uv / (float)lead->age : 0;
	LANE(baseline->out_uv, i) = uv;
	lead->sum_uv += uv;
	if (lead->age < baseline->round_frames)
		return;

	const float mean_uv = lead->sum_uv / (float)lead->age;
	const bool recovering =
		fabsf(mean_uv) > RECOVERING_UV || mean_uv * lead->side > RECOVERED_UV;
	if (!recovering || ++lead->n_rounds == MAX_ROUNDS)
		baseline->settling &= ~BIT(i);
	lead->side = copysignf(1, mean_uv);
	lead->age = 0;
	lead->sum_uv = 0;
}

// The canceller would leave behind the hum that the first sample had on it. A triangular mean over
// two cycles has none, even off the nominal frequency, so that becomes the baseline instead.
static void start_lead(struct ecg_baseline *baseline, unsigned i)
{
	struct ecg_baseline_lead *lead = &baseline->leads[i];
	const float cycle = baseline->cycle_frames;
	const float weight = cycle - fabsf((float)++lead->age - cycle);

	if (weight > 0) {
		lead->sum_uv += weight / (cycle * cycle) * LANE(baseline->out_uv, i);
		return;
	}
	if (baseline->leak > 0)
		LANE(baseline->out_uv, i) -= lead->sum_uv;
	baseline->starting &= ~BIT(i);
}

// After a start on a QRS complex the trace soon comes to rest, but away from zero.
static void land_lead(struct ecg_baseline *baseline, unsigned i)
{
	struct ecg_baseline_lead *lead = &baseline->leads[i];
	const float uv = LANE(baseline->out_uv, i);
	const float share = (float)++lead->n_landing / (float)baseline->round_frames;

	lead->low_uv = share < LANDING_FROM ? uv : fminf(lead->low_uv, uv);
	lead->high_uv = share < LANDING_FROM ? uv : fmaxf(lead->high_uv, uv);
	if (share < LANDING_TO)
		return;
	baseline->landing &= ~BIT(i);
	if (fmaxf(lead->low_uv, -lead->high_uv) >
	    fmaxf(LANDED_UV, 2 * (lead->high_uv - lead->low_uv)))
		baseline->due |= BIT(i);
}

// Returns the leads to settle because one has been out of range for too long.
static uint32_t find_displaced(struct ecg_baseline *baseline, uint32_t valid)
{
	uint32_t displaced = 0;
	bool too_long = false;

	baseline->astray = 0;
	for (unsigned i = 0; i < baseline->n_leads; i++) {
		float uv = valid & BIT(i) ? LANE(baseline->out_uv, i) : 0;
		int *n = &baseline->leads[i].n_astray;

		*n = uv > ASTRAY_UV ? MAX(*n, 0) + 1 : uv < -ASTRAY_UV ? MIN(*n, 0) - 1 : 0;
		baseline->astray |= *n ? BIT(i) : 0;
		displaced |= fabsf(uv) > DISPLACED_UV ? BIT(i) : 0;
		too_long |= abs(*n) >= baseline->patience_frames;
	}
	return too_long ? displaced : 0;
}

// All that is out of the ordinary, after the filter has had its turn.
static void attend(struct ecg_baseline *baseline, struct ecg_track *leads, int64_t frame)
{
	const flagvec flags = track_flags(leads, frame);
	const uint32_t valid =
		(BIT(baseline->n_leads) - 1) & ~flags_mask(flags, ECG_SAMPLE_INVALID);
	const uint32_t calibrating = flags_mask(flags, ECG_SAMPLE_CALIBRATION);
	const bool filtering = baseline->leak > 0;

	baseline->due |= flags_mask(flags, ECG_SAMPLE_LEAD_OFF | ECG_SAMPLE_OVERLOAD) |
			 ((calibrating ^ baseline->calibrating) & valid & ~baseline->unseen);
	// Frames with both marks are those in which the calibrator is switched.
	baseline->due |= calibrating & flags_mask(flags, ECG_SAMPLE_SETTLING);
	baseline->calibrating = (baseline->calibrating & ~valid) | (calibrating & valid);

	// The first sample is the baseline, so an offset gives no transient.
	for (uint32_t left = baseline->unseen & valid; filtering && left; left &= left - 1)
		LANE(baseline->out_uv, __builtin_ctz(left)) = 0;
	if (filtering && baseline->cycle_frames > 0)
		baseline->starting |= baseline->unseen & valid;
	if (filtering)
		baseline->landing |= baseline->unseen & valid & ~calibrating;
	baseline->unseen &= ~valid;
	baseline->landing &= valid;
	for (uint32_t left = baseline->landing; left; left &= left - 1)
		land_lead(baseline, (unsigned)__builtin_ctz(left));
	baseline->starting &= valid;
	for (uint32_t left = baseline->starting; left; left &= left - 1)
		start_lead(baseline, (unsigned)__builtin_ctz(left));

	uint32_t start = baseline->due & valid;
	baseline->due &= ~valid;
	if (filtering)
		start |= find_displaced(baseline, valid);
	else
		baseline->astray = 0;
	if (start && (filtering || baseline->commanded))
		begin_settling(baseline, start, track_time(leads, frame));
	baseline->commanded = false;

	if (baseline->settling & valid)
		flags_set(track_mark(leads, frame), baseline->settling & valid,
			  ECG_SAMPLE_SETTLING);
	for (uint32_t left = baseline->settling & valid; left; left &= left - 1)
		settle_lead(baseline, (unsigned)__builtin_ctz(left));
}

void ecg_baseline_run(struct ecg_baseline *baseline, struct ecg_track *leads, int64_t from,
		      vec *out)
{
	const unsigned groups = leads->groups;
	const float leak = baseline->leak;
	const float gain = 1 - leak / 2;
	const float limit_uv = leak > 0 ? ASTRAY_UV : INFINITY;

	for (int64_t frame = from; frame < leads->end; frame++, out += groups) {
		const flagvec flags = track_flags(leads, frame);
		const bool marked = flags_any(flags);
		const vec *in = track_uv(leads, frame);
		ivec astray = {0};

		for (unsigned g = 0; g < groups; g++) {
			vec before = baseline->out_uv[g];
			vec x = in[g];
			vec y = before +
				(gain * (x - baseline->in_uv[g]) - leak * before + TINY_UV);

			if (marked) {
				ivec invalid = flags_test(flags, g, ECG_SAMPLE_INVALID);

				x = vec_select(invalid, baseline->in_uv[g], x);
				y = vec_select(invalid, before, y);
			}
			baseline->in_uv[g] = x;
			baseline->out_uv[g] = out[g] = y;
			astray |= vec_abs(y) > limit_uv;
		}
		if (marked || vec_any(astray) ||
		    (baseline->unseen | baseline->starting | baseline->due | baseline->settling |
		     baseline->astray | baseline->calibrating | baseline->landing)) {
			attend(baseline, leads, frame);
			memcpy(out, baseline->out_uv, groups * sizeof(vec));
		}
	}
}
