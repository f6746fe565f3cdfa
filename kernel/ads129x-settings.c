// SPDX-License-Identifier: GPL-2.0
/* The settings, and the register values that follow from them and from the wiring. */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "ads129x.h"

const int ads129x_gains[ADS129X_NUM_GAINS] = { 1, 2, 3, 4, 6, 8, 12 };
static const u8 ads129x_gain_codes[ADS129X_NUM_GAINS] = { 1, 2, 3, 4, 0, 5, 6 };

void ads129x_default_settings(u8 *settings)
{
	memset(settings, 0, ADS129X_NUM_SETTINGS);
	memset(settings + ADS129X_SET_GAIN, ADS129X_DEFAULT_GAIN, ADS129X_MAX_CHANNELS);
	settings[ADS129X_SET_LEAD_OFF] = true;
	settings[ADS129X_SET_RLD] = true;
	/* The datasheet's design example */
	settings[ADS129X_SET_RESPIRATION_CARRIER] = ADS129X_CARRIER_32_KHZ;
	settings[ADS129X_SET_RESPIRATION_PHASE] = ADS129X_PHASE_112_5_DEG;
}

/* High-resolution mode has less noise, and offers every rate but the slowest. */
static unsigned int ads129x_rate_code(unsigned int rate)
{
	return rate ? ADS129X_TOP_RATE - rate : ADS129X_DR_SLOWEST;
}

unsigned int ads129x_oversampling_ratio(unsigned int rate)
{
	return 16 << ads129x_rate_code(rate);
}

unsigned int ads129x_word_bytes(const struct ads129x *st)
{
	if (st->settings[ADS129X_SET_RATE] == ADS129X_TOP_RATE)
		return st->top_rate_word_bytes;
	return ADS129X_WORD_BYTES;
}

/* An input takes no part in lead-off or the drive while it carries the respiration carrier. */
static void ads129x_build_inputs(const u8 *settings, struct ads129x_inputs inputs, u8 *pair)
{
	u8 busy = settings[ADS129X_SET_RESPIRATION] ? BIT(0) : 0;

	pair[0] = inputs.p & ~busy;
	pair[1] = inputs.n & ~busy;
}

static void ads129x_build_lead_off(const struct ads129x *st, const u8 *settings, u8 *regs)
{
	regs[ADS129X_REG_LOFF] =
		ADS129X_LOFF_DC |
		FIELD_PREP(ADS129X_LOFF_CURRENT, settings[ADS129X_SET_LEAD_OFF_CURRENT]) |
		FIELD_PREP(ADS129X_LOFF_THRESHOLD, settings[ADS129X_SET_LEAD_OFF_THRESHOLD]);
	if (!settings[ADS129X_SET_LEAD_OFF])
		return;
	ads129x_build_inputs(settings, st->wiring.lead_off, regs + ADS129X_REG_LOFF_SENSP);
	if (regs[ADS129X_REG_LOFF_SENSP] || regs[ADS129X_REG_LOFF_SENSN])
		regs[ADS129X_REG_CONFIG4] |= ADS129X_CONFIG4_LOFF_ON;
}

static void ads129x_build_rld(const struct ads129x *st, const u8 *settings, u8 *regs)
{
	if (!settings[ADS129X_SET_RLD])
		return;
	ads129x_build_inputs(settings, st->wiring.rld, regs + ADS129X_REG_RLD_SENSP);
	if (!regs[ADS129X_REG_RLD_SENSP] && !regs[ADS129X_REG_RLD_SENSN])
		return;
	regs[ADS129X_REG_CONFIG3] |= ADS129X_CONFIG3_RLD_ON;
	if (!st->wiring.rld_external_reference)
		regs[ADS129X_REG_CONFIG3] |= ADS129X_CONFIG3_RLDREF_INT;
}

/* Comes after the drive, which like the pace outputs taps the channels' amplifiers. */
static void ads129x_build_channels(const struct ads129x *st, const u8 *settings, u8 *regs)
{
	u8 tapped = regs[ADS129X_REG_RLD_SENSP] | regs[ADS129X_REG_RLD_SENSN] |
		    st->wiring.pace_channels;
	u8 off = settings[ADS129X_SET_UNUSED_CHANNELS] & ~tapped;
	unsigned int channel;
	bool testing = false;

	for (channel = 0; channel < st->channels; channel++) {
		u8 gain = ads129x_gain_codes[settings[ADS129X_SET_GAIN + channel]];
		u8 mux = settings[ADS129X_SET_MUX + channel];
		u8 *reg = &regs[ADS129X_REG_CHSET(channel)];

		if (off & BIT(channel)) {
			*reg = ADS129X_CHSET_OFF;
			mux = ADS129X_MUX_SHORTED;
		}
		*reg |= FIELD_PREP(ADS129X_CHSET_GAIN, gain) | FIELD_PREP(ADS129X_CHSET_MUX, mux);
		if (mux == ADS129X_MUX_RLD)
			regs[ADS129X_REG_CONFIG3] |= ADS129X_CONFIG3_RLD_MEAS;
		testing |= mux == ADS129X_MUX_TEST;
	}

	if (testing)
		regs[ADS129X_REG_CONFIG2] =
			ADS129X_CONFIG2_INT_TEST |
			FIELD_PREP(ADS129X_CONFIG2_TEST_DOUBLE, settings[ADS129X_SET_TEST_DOUBLE]) |
			FIELD_PREP(ADS129X_CONFIG2_TEST_FREQ, settings[ADS129X_SET_TEST_SIGNAL]);
	else
		regs[ADS129X_REG_PACE] = st->wiring.pace;
}

static void ads129x_build_respiration(const u8 *settings, u8 *regs)
{
	regs[ADS129X_REG_RESP] = ADS129X_RESP_ONE;
	if (!settings[ADS129X_SET_RESPIRATION])
		return;
	regs[ADS129X_REG_RESP] |=
		ADS129X_RESP_DEMOD_ON | ADS129X_RESP_MOD_ON | ADS129X_RESP_INTERNAL |
		FIELD_PREP(ADS129X_RESP_PHASE, settings[ADS129X_SET_RESPIRATION_PHASE]);
	regs[ADS129X_REG_CONFIG4] |=
		FIELD_PREP(ADS129X_CONFIG4_RESP_FREQ, settings[ADS129X_SET_RESPIRATION_CARRIER]);
}

static void ads129x_build_gpio(const u8 *settings, u8 *regs)
{
	unsigned int line;

	for (line = 0; line < ADS129X_NUM_GPIOS; line++) {
		if (settings[ADS129X_SET_GPIO + line] == ADS129X_LINE_INPUT)
			regs[ADS129X_REG_GPIO] |= ADS129X_GPIO_INPUT(line);
		else if (settings[ADS129X_SET_GPIO + line] == ADS129X_LINE_HIGH)
			regs[ADS129X_REG_GPIO] |= ADS129X_GPIO_LEVEL(line);
	}
}

void ads129x_build_regs(const struct ads129x *st, const u8 *settings, u8 *regs)
{
	unsigned int rate = settings[ADS129X_SET_RATE];

	memset(regs, 0, ADS129X_NUM_REGS);
	regs[ADS129X_REG_CONFIG1] = FIELD_PREP(ADS129X_CONFIG1_HR, rate > 0) |
				    FIELD_PREP(ADS129X_CONFIG1_CLK_OUT, st->wiring.clock_output) |
				    FIELD_PREP(ADS129X_CONFIG1_DR, ads129x_rate_code(rate));
	regs[ADS129X_REG_CONFIG3] = ADS129X_CONFIG3_ONE | st->reference_bits;
	regs[ADS129X_REG_WCT1] = st->wiring.wct1;
	regs[ADS129X_REG_WCT2] = st->wiring.wct2;
	ads129x_build_lead_off(st, settings, regs);
	ads129x_build_rld(st, settings, regs);
	ads129x_build_channels(st, settings, regs);
	ads129x_build_respiration(settings, regs);
	ads129x_build_gpio(settings, regs);
}

static bool ads129x_bears_on_voltages(const struct ads129x *st, const u8 *settings)
{
	u8 before[ADS129X_NUM_REGS], after[ADS129X_NUM_REGS];

	ads129x_build_regs(st, st->settings, before);
	ads129x_build_regs(st, settings, after);
	after[ADS129X_REG_GPIO] = before[ADS129X_REG_GPIO];
	return memcmp(before, after, sizeof(after));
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
	if (setting == ADS129X_SET_RATE && value == ADS129X_TOP_RATE && !st->top_rate_word_bytes) {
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
