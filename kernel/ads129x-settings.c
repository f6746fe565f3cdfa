// SPDX-License-Identifier: GPL-2.0
/* The settings, and what follows from them and from the wiring. */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "ads129x.h"

void ads129x_default_settings(struct ads129x *st)
{
	u8 *settings = st->settings;

	memset(settings + ADS129X_SET_GAIN, st->family->default_gain, ADS129X_MAX_CHANNELS);
	settings[ADS129X_SET_RATE] = st->family->default_rate;
	settings[ADS129X_SET_LEAD_OFF] = true;
	settings[ADS129X_SET_RLD] = true;
	/* The datasheet's design example */
	settings[ADS129X_SET_RESPIRATION_CARRIER] = ADS129X_CARRIER_32_KHZ;
	settings[ADS129X_SET_RESPIRATION_PHASE] = ADS129X_PHASE_112_5_DEG;
}

static bool ads129x_word_is_uncertain(const struct ads129x *st, unsigned int rate)
{
	return st->family->has_uncertain_top_rate && rate == ads129x_top_rate(st);
}

unsigned int ads129x_word_bytes(const struct ads129x *st)
{
	if (ads129x_word_is_uncertain(st, st->settings[ADS129X_SET_RATE]))
		return st->top_rate_word_bytes;
	return ADS129X_WORD_BYTES;
}

/* An input takes no part in lead-off or the drive while it carries the respiration carrier. */
static struct ads129x_inputs ads129x_free_inputs(const u8 *settings, struct ads129x_inputs inputs)
{
	u8 busy = settings[ADS129X_SET_RESPIRATION] ? BIT(0) : 0;

	return (struct ads129x_inputs){ .p = inputs.p & ~busy, .n = inputs.n & ~busy };
}

static void ads129x_plan_electrodes(const struct ads129x *st, const u8 *settings,
				    struct ads129x_plan *plan)
{
	u8 both;

	plan->loff = FIELD_PREP(ADS129X_LOFF_CURRENT, settings[ADS129X_SET_LEAD_OFF_CURRENT]) |
		     FIELD_PREP(ADS129X_LOFF_THRESHOLD, settings[ADS129X_SET_LEAD_OFF_THRESHOLD]);
	if (settings[ADS129X_SET_LEAD_OFF])
		plan->lead_off = ads129x_free_inputs(settings, st->wiring.lead_off);
	if (settings[ADS129X_SET_RLD])
		plan->rld = ads129x_free_inputs(settings, st->wiring.rld);

	both = plan->lead_off.p & plan->lead_off.n;
	if (settings[ADS129X_SET_LEAD_OFF_RLD] && ads129x_any(plan->rld) && both)
		plan->rld_witness = BIT(__ffs(both));
}

/* Comes after the drive, which like the pace outputs taps the channels' amplifiers. */
static void ads129x_plan_channels(const struct ads129x *st, const u8 *settings,
				  struct ads129x_plan *plan)
{
	u8 tapped = plan->rld.p | plan->rld.n | plan->rld_witness | st->wiring.pace_channels;
	u8 off = settings[ADS129X_SET_UNUSED_CHANNELS] & ~tapped;
	unsigned int channel;

	for (channel = 0; channel < st->channels; channel++) {
		u8 gain = st->family->gain_codes[settings[ADS129X_SET_GAIN + channel]];
		u8 mux = settings[ADS129X_SET_MUX + channel];
		u8 *reg = &plan->chset[channel];

		if (off & BIT(channel)) {
			*reg = ADS129X_CHSET_OFF;
			mux = ADS129X_MUX_SHORTED;
		}
		*reg |= FIELD_PREP(ADS129X_CHSET_GAIN, gain) | FIELD_PREP(ADS129X_CHSET_MUX, mux);
		plan->measures_rld |= mux == ADS129X_MUX_RLD;
		plan->testing |= mux == ADS129X_MUX_TEST;
	}
}

void ads129x_make_plan(const struct ads129x *st, const u8 *settings, struct ads129x_plan *plan)
{
	unsigned int line;

	*plan = (struct ads129x_plan){};
	ads129x_plan_electrodes(st, settings, plan);
	ads129x_plan_channels(st, settings, plan);
	for (line = 0; line < st->family->num_gpios; line++) {
		if (settings[ADS129X_SET_GPIO + line] == ADS129X_LINE_INPUT)
			plan->gpio_inputs |= BIT(line);
		else if (settings[ADS129X_SET_GPIO + line] == ADS129X_LINE_HIGH)
			plan->gpio_levels |= BIT(line);
	}
}

void ads129x_build_regs(const struct ads129x *st, const u8 *settings, u8 *regs)
{
	struct ads129x_plan plan;

	ads129x_make_plan(st, settings, &plan);
	memset(regs, 0, ADS129X_MAX_REGS);
	st->family->encode(st, settings, &plan, regs);
}

/* Or on what the status says about them */
static bool ads129x_bears_on_voltages(const struct ads129x *st, const u8 *settings)
{
	u8 before[ADS129X_MAX_REGS], after[ADS129X_MAX_REGS];

	ads129x_build_regs(st, st->settings, before);
	ads129x_build_regs(st, settings, after);
	after[st->family->gpio_reg] = before[st->family->gpio_reg];
	return memcmp(before, after, sizeof(after)) ||
	       settings[ADS129X_SET_LEAD_OFF_RLD] != st->settings[ADS129X_SET_LEAD_OFF_RLD];
}

/* On failure the old settings stand, and are back in the chip before another scan is trusted. */
int ads129x_set_locked(struct ads129x *st, unsigned int setting, u8 value)
{
	u8 settings[ADS129X_NUM_SETTINGS];
	bool disturbs;
	int ret;

	lockdep_assert_held(&st->lock);
	if (setting >= ADS129X_SET_RATE && st->streaming)
		return -EBUSY;
	if (setting == ADS129X_SET_RATE && ads129x_word_is_uncertain(st, value) &&
	    !st->top_rate_word_bytes) {
		ret = ads129x_measure_top_rate_word(st);
		if (ret)
			return ret;
	}
	/* No watchdog would bring the change to an idle chip. */
	if (st->damaged && st->powered && !st->streaming) {
		ret = ads129x_prepare(st);
		if (ret)
			return ret;
	}

	memcpy(settings, st->settings, sizeof(settings));
	settings[setting] = value;
	disturbs = ads129x_bears_on_voltages(st, settings);
	if (disturbs)
		ads129x_begin_change(st);
	/* A damaged chip gets all the settings when it is restored. */
	if (!st->damaged) {
		ret = ads129x_program(st, settings);
		if (ret)
			return ret;
	}
	st->settings[setting] = value;
	st->generation += disturbs;
	if (disturbs && !st->damaged)
		ads129x_end_change(st);
	return 0;
}

int ads129x_set(struct ads129x *st, unsigned int setting, u8 value)
{
	int ret;

	mutex_lock(&st->lock);
	ret = ads129x_set_locked(st, setting, value);
	mutex_unlock(&st->lock);
	return ret;
}

u8 ads129x_get(struct ads129x *st, unsigned int setting)
{
	u8 value;

	mutex_lock(&st->lock);
	value = st->settings[setting];
	mutex_unlock(&st->lock);
	return value;
}
