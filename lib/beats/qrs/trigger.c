// SPDX-License-Identifier: MIT
#include "beats/qrs/trigger.h"

#include <math.h>

#define REACH TICKS(64)
#define REFRACTORY TICKS(176)
#define T_WAVE_END TICKS(400)
#define LONGEST_RISE TICKS(128)

// Against the usual beat, in squares of slope or deflection.
#define ARM_SLOPE 0.07F
#define FIRE_DEFLECTION 0.3F
#define T_WAVE_SLOPE 0.3F   // against the last R wave
#define ARM_BACKGROUND 9.0F // times the slope between beats
#define MAX_ARM 1.5F
#define PEAK_GROWTH 0.5F // the peak is near once the deflection's growth has slowed to this

static inline float square(float value)
{
	return value * value;
}

// Reads two ticks on each side.
static inline float slope_at(const float *uv)
{
	return square(without_hum(&uv[1]) - without_hum(&uv[-1]));
}

void qrs_trigger_restart(struct qrs_trigger *trigger)
{
	trigger->armed = trigger->fired = 0;
}

// Follows a fall sooner than a rise, so that large ectopic beats do not hide the normal ones.
static void follow(float *usual, float value)
{
	if (*usual > 0)
		*usual += (fminf(value, 2 * *usual) - *usual) / (value < *usual ? 6 : 12);
	else
		*usual = value;
}

static void weigh_leads(struct qrs_trigger *trigger, uint32_t leads)
{
	float usual_slope = TINY;

	trigger->leads = leads;
	trigger->usual_deflection = 0;
	FOR_EACH_LEAD(lead, leads)
		usual_slope += trigger->merit[lead] * trigger->slope[lead];
	FOR_EACH_LEAD(lead, leads) {
		trigger->weight[lead] = trigger->merit[lead] / usual_slope;
		trigger->usual_deflection += trigger->weight[lead] * trigger->deflection[lead];
	}
}

void qrs_trigger_learn(struct qrs_trigger *trigger, const struct qrs_finder *finder,
		       const struct beat_signal *signal, const struct qrs_candidate *beat)
{
	FOR_EACH_LEAD(lead, beat->leads) {
		const float *uv = beat_signal_uv(signal, lead, beat->tick - REACH - 2) + 2;
		float slope = 0, deflection = 0;

		for (int i = 0; i <= 2 * REACH; i++) {
			slope = MAX(slope, slope_at(&uv[i]));
			deflection =
				MAX(deflection, square(without_hum(&uv[i]) - without_hum(&uv[-1])));
		}
		follow(&trigger->slope[lead], slope);
		follow(&trigger->deflection[lead], deflection);
		trigger->merit[lead] = sqrtf(bands_sum(finder->levels[lead].qrs)) *
				       finder->weights[lead][BAND_LOW];
	}
	trigger->learnt = beat->leads;
	weigh_leads(trigger, beat->leads & signal->last_valid);
}

static bool at_peak(struct qrs_trigger *trigger, const struct beat_signal *signal, int64_t now)
{
	float sum = 0, deflection, growth;

	FOR_EACH_LEAD(lead, trigger->leads)
		sum += trigger->weight[lead] *
		       square(without_hum(beat_signal_uv(signal, lead, now - 2) + 1) -
			      trigger->base_uv[lead]);
	deflection = sqrtf(sum);
	growth = deflection - trigger->last_deflection;
	trigger->last_deflection = deflection;
	trigger->fastest_growth = MAX(trigger->fastest_growth, growth);
	return sum > FIRE_DEFLECTION * trigger->usual_deflection &&
	       growth < PEAK_GROWTH * trigger->fastest_growth;
}

bool qrs_trigger_step(struct qrs_trigger *trigger, const struct beat_signal *signal)
{
	int64_t now = signal->n_ticks - 1,
		since = trigger->fired ? now - trigger->fired : INT64_MAX;
	float slope = 0;

	if (since >= REACH && since < REFRACTORY)
		return false;
	if (trigger->leads != (trigger->learnt & signal->last_valid))
		weigh_leads(trigger, trigger->learnt & signal->last_valid);
	FOR_EACH_LEAD(lead, trigger->leads)
		slope +=
			trigger->weight[lead] * slope_at(beat_signal_uv(signal, lead, now - 4) + 2);

	if (since < REACH) {
		trigger->fired_slope = MAX(trigger->fired_slope, slope);
		return false;
	}
	if (!trigger->armed) {
		float least = MAX(ARM_SLOPE, ARM_BACKGROUND * trigger->background);

		trigger->background += (MIN(slope, least / 2) - trigger->background) / 32;
		if (since < T_WAVE_END)
			least = MAX(least, T_WAVE_SLOPE * MIN(trigger->fired_slope, 2));
		if (slope < MIN(least, MAX_ARM))
			return false;
		trigger->armed = now;
		trigger->last_deflection = trigger->fastest_growth = trigger->fired_slope = 0;
		FOR_EACH_LEAD(lead, trigger->leads)
			trigger->base_uv[lead] =
				without_hum(beat_signal_uv(signal, lead, now - 6) + 1);
	}
	trigger->fired_slope = MAX(trigger->fired_slope, slope);
	if (at_peak(trigger, signal, now)) {
		trigger->armed = 0;
		trigger->fired = now;
		return true;
	}
	if (now - trigger->armed > LONGEST_RISE)
		trigger->armed = 0;
	return false;
}
