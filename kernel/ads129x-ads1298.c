// SPDX-License-Identifier: GPL-2.0
/* The ADS1294/6/8(R) (TI SBAS459K) and the ADS1299 (SBAS499C), whose registers are much alike. */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "ads129x.h"

/* Where the ADS1299 differs. It calls the right-leg drive "bias". */
#define ADS1299_ID_PART			GENMASK(4, 0)	/* the rest is a revision */
#define ADS1299_CONFIG1_FIXED		0x90
#define ADS1299_CONFIG2_FIXED		0xc0
#define ADS1299_CONFIG3_FIXED		0x60
#define ADS1299_REG_MISC1		0x15
#define   ADS1299_MISC1_SRB1		BIT(5)
#define ADS1299_REG_MISC2		0x16
#define ADS1299_NUM_REGS		0x18

static void ads1298_encode_shared(const struct ads129x *st, const u8 *settings,
				  const struct ads129x_plan *plan, u8 *regs)
{
	regs[ADS129X_REG_CONFIG1] = FIELD_PREP(ADS129X_CONFIG1_CLK_OUT, st->wiring.clock_output);
	if (plan->testing)
		regs[ADS129X_REG_CONFIG2] =
			ADS129X_CONFIG2_INT_TEST |
			FIELD_PREP(ADS129X_CONFIG2_TEST_DOUBLE, settings[ADS129X_SET_TEST_DOUBLE]) |
			FIELD_PREP(ADS129X_CONFIG2_TEST_FREQ, settings[ADS129X_SET_TEST_SIGNAL]);
	regs[ADS129X_REG_CONFIG3] = FIELD_PREP(ADS129X_CONFIG3_REF_ON, st->internal_reference) |
				    FIELD_PREP(ADS129X_CONFIG3_RLD_MEAS, plan->measures_rld);
	if (ads129x_any(plan->rld))
		regs[ADS129X_REG_CONFIG3] |=
			ADS129X_CONFIG3_RLD_ON |
			(st->wiring.rld_external_reference ? 0 : ADS129X_CONFIG3_RLDREF_INT);
	regs[ADS129X_REG_LOFF] = plan->loff;
	memcpy(regs + ADS129X_REG_CHSET(0), plan->chset, st->channels);
	regs[ADS129X_REG_RLD_SENSP] = plan->rld.p;
	regs[ADS129X_REG_RLD_SENSN] = plan->rld.n;
	regs[ADS129X_REG_LOFF_SENSP] = plan->lead_off.p;
	regs[ADS129X_REG_LOFF_SENSN] = plan->lead_off.n;
	regs[ADS129X_REG_GPIO] = FIELD_PREP(ADS129X_GPIO_LEVELS, plan->gpio_levels) |
				 FIELD_PREP(ADS129X_GPIO_INPUTS, plan->gpio_inputs);
	regs[ADS129X_REG_CONFIG4] =
		FIELD_PREP(ADS129X_CONFIG4_LOFF_ON, ads129x_any(plan->lead_off));
}

static void ads1298_encode(const struct ads129x *st, const u8 *settings,
			   const struct ads129x_plan *plan, u8 *regs)
{
	unsigned int rate = settings[ADS129X_SET_RATE];

	ads1298_encode_shared(st, settings, plan, regs);
	/* High-resolution mode has less noise, and offers every rate but the slowest. */
	regs[ADS129X_REG_CONFIG1] |=
		rate ? ADS129X_CONFIG1_HR | (ADS129X_DR_SLOWEST + 1 - rate) : ADS129X_DR_SLOWEST;
	regs[ADS129X_REG_CONFIG3] |=
		ADS129X_CONFIG3_ONE | FIELD_PREP(ADS129X_CONFIG3_VREF_4V, st->high_reference);
	regs[ADS129X_REG_LOFF] |= ADS129X_LOFF_DC;
	/* The pace outputs share their pins with the test signal. */
	regs[ADS129X_REG_PACE] = plan->testing ? 0 : st->wiring.pace;
	regs[ADS129X_REG_WCT1] = st->wiring.wct1;
	regs[ADS129X_REG_WCT2] = st->wiring.wct2;

	regs[ADS129X_REG_RESP] = ADS129X_RESP_ONE;
	if (!settings[ADS129X_SET_RESPIRATION])
		return;
	regs[ADS129X_REG_RESP] |=
		ADS129X_RESP_DEMOD_ON | ADS129X_RESP_MOD_ON | ADS129X_RESP_INTERNAL |
		FIELD_PREP(ADS129X_RESP_PHASE, settings[ADS129X_SET_RESPIRATION_PHASE]);
	regs[ADS129X_REG_CONFIG4] |=
		FIELD_PREP(ADS129X_CONFIG4_RESP_FREQ, settings[ADS129X_SET_RESPIRATION_CARRIER]);
}

/* Here a frequency field of zero means DC lead-off. */
static void ads1299_encode(const struct ads129x *st, const u8 *settings,
			   const struct ads129x_plan *plan, u8 *regs)
{
	ads1298_encode_shared(st, settings, plan, regs);
	regs[ADS129X_REG_CONFIG1] |=
		ADS1299_CONFIG1_FIXED | (ADS129X_DR_SLOWEST - settings[ADS129X_SET_RATE]);
	regs[ADS129X_REG_CONFIG2] |= ADS1299_CONFIG2_FIXED;
	regs[ADS129X_REG_CONFIG3] |= ADS1299_CONFIG3_FIXED;
	regs[ADS1299_REG_MISC1] = FIELD_PREP(ADS1299_MISC1_SRB1, st->wiring.srb1);
}

static u8 ads1298_stable_bits(const struct ads129x *st, unsigned int reg)
{
	switch (reg) {
	case ADS129X_REG_ID:
	case ADS129X_REG_LOFF_STATP:
	case ADS129X_REG_LOFF_STATN:
		return 0;
	case ADS129X_REG_CONFIG2:
		return U8_MAX ^ ADS129X_CONFIG2_UNDEFINED;
	case ADS129X_REG_CONFIG3:
		return U8_MAX ^ ADS129X_CONFIG3_RLD_STAT;
	case ADS129X_REG_CHSET(0) ... ADS129X_REG_CHSET(ADS129X_MAX_CHANNELS - 1):
		return reg < ADS129X_REG_CHSET(st->channels) ? U8_MAX : 0;
	case ADS129X_REG_RLD_SENSP ... ADS129X_REG_LOFF_FLIP:
		return ads129x_channel_mask(st);
	case ADS129X_REG_GPIO:
		return ADS129X_GPIO_INPUTS;
	case ADS129X_REG_RESP:
		return U8_MAX ^ ADS129X_RESP_ONE;
	case ADS129X_REG_WCT1:
		return ADS129X_WCT1_A_ON | ADS129X_WCT1_A;
	default:
		return U8_MAX;
	}
}

static u8 ads1299_stable_bits(const struct ads129x *st, unsigned int reg)
{
	return reg == ADS1299_REG_MISC2 ? 0 : ads1298_stable_bits(st, reg);
}

/* A period of the slowest legal clock is 514 ns, and a reset takes 18. */
#define ADS1298_SHARED						\
	.num_gpios = 4,						\
	.gpio_reg = ADS129X_REG_GPIO,				\
	.gpio_level_shift = 4,					\
	.slowest_divider = 8192,				\
	.test_signals = {					\
		[ADS129X_TEST_SLOW] = "slow",			\
		[ADS129X_TEST_FAST] = "fast",			\
		[ADS129X_TEST_DC] = "dc",			\
	},							\
	.has_double_test_signal = true,				\
	.decode_ns = 2060,					\
	.reset_us = 10,						\
	.command_hz = 3000000

const struct ads129x_family ads1298_family = {
	ADS1298_SHARED,
	.compatible = "ti,ads1298",
	.encode = ads1298_encode,
	.stable_bits = ads1298_stable_bits,
	.id_mask = U8_MAX,
	.num_regs = ADS129X_MAX_REGS,
	.gains = { 1, 2, 3, 4, 6, 8, 12 },
	.gain_codes = { 1, 2, 3, 4, 0, 5, 6 },
	.default_gain = 4,
	.num_rates = 8,
	.oversampling_ratios = { 1024, 1024, 512, 256, 128, 64, 32, 16 },
	.vref_low_uv = 2400000,
	.vref_high_uv = 4000000,
	.lead_off_currents = { "6", "12", "18", "24" },
	.has_wct_and_pace = true,
	.has_uncertain_top_rate = true,
};

const struct ads129x_family ads1299_family = {
	ADS1298_SHARED,
	.compatible = "ti,ads1299",
	.encode = ads1299_encode,
	.stable_bits = ads1299_stable_bits,
	.id_mask = ADS1299_ID_PART,
	.num_regs = ADS1299_NUM_REGS,
	.gains = { 1, 2, 4, 6, 8, 12, 24 },
	.gain_codes = { 0, 1, 2, 3, 4, 5, 6 },
	.default_gain = 3,
	.num_rates = 7,
	.oversampling_ratios = { 4096, 2048, 1024, 512, 256, 128, 64 },
	.vref_low_uv = 4500000,
	.vref_high_uv = 4500000,
	/* The other two codes are microamperes, too much direct current for a patient. */
	.lead_off_currents = { "6", "24" },
	.has_srb1 = true,
};
