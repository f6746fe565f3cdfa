// SPDX-License-Identifier: GPL-2.0
/* The ADS1292 and ADS1292R (TI SBAS502). */
#include <linux/bitfield.h>
#include <linux/string.h>

#include "ads129x.h"

#define ADS1292_REG_CONFIG1		0x01	/* the rate, in octaves above the slowest */

#define ADS1292_REG_CONFIG2		0x02
#define   ADS1292_CONFIG2_ONE		BIT(7)
#define   ADS1292_CONFIG2_LOFF_ON	BIT(6)
#define   ADS1292_CONFIG2_REF_ON	BIT(5)
#define   ADS1292_CONFIG2_VREF_4V	BIT(4)
#define   ADS1292_CONFIG2_CLK_OUT	BIT(3)
#define   ADS1292_CONFIG2_INT_TEST	BIT(1)
#define   ADS1292_CONFIG2_TEST_1_HZ	BIT(0)

#define ADS1292_REG_LOFF		0x03
#define   ADS1292_LOFF_ONE		BIT(4)

#define ADS1292_REG_CH1SET		0x04

/* These two end in a bit for each of IN2N, IN2P, IN1N and IN1P. */
#define ADS1292_REG_RLD_SENS		0x06
#define   ADS1292_RLD_ON		BIT(5)
#define ADS1292_REG_LOFF_SENS		0x07

#define ADS1292_REG_LOFF_STAT		0x08
#define   ADS1292_LOFF_STAT_CLK_DIV	BIT(6)

#define ADS1292_REG_RESP1		0x09
#define   ADS1292_RESP1_DEMOD_ON	BIT(7)
#define   ADS1292_RESP1_MOD_ON		BIT(6)
#define   ADS1292_RESP1_PHASE		GENMASK(5, 2)
#define   ADS1292_RESP1_ONE		BIT(1)

#define ADS1292_REG_RESP2		0x0a
#define   ADS1292_RESP2_64_KHZ		BIT(2)
#define   ADS1292_RESP2_RLDREF_INT	BIT(1)
#define   ADS1292_RESP2_ONE		BIT(0)

#define ADS1292_REG_GPIO		0x0b
#define   ADS1292_GPIO_INPUTS		GENMASK(3, 2)
#define   ADS1292_GPIO_LEVELS		GENMASK(1, 0)

#define ADS1292_NUM_REGS		0x0c

#define ADS1292_STATUS_OFF		GENMASK(18, 15)	/* in the order of LOFF_SENS */
#define ADS1292_STATUS_GPIO		GENMASK(14, 13)

static u8 ads1292_input_bits(struct ads129x_inputs inputs)
{
	return (inputs.p & 1) | (inputs.n & 1) << 1 | (inputs.p & 2) << 1 | (inputs.n & 2) << 2;
}

static u32 ads1292_convert_status(u32 word)
{
	u32 off = FIELD_GET(ADS1292_STATUS_OFF, word);

	return (word & ADS129X_STATUS_PREFIX) | FIELD_GET(ADS1292_STATUS_GPIO, word) |
	       FIELD_PREP(ADS129X_STATUS_OFF_P, (off & 1) | (off >> 1 & 2)) |
	       FIELD_PREP(ADS129X_STATUS_OFF_N, (off >> 1 & 1) | (off >> 2 & 2));
}

static void ads1292_encode_respiration(const struct ads129x *st, const u8 *settings, u8 *regs)
{
	bool fast = settings[ADS129X_SET_RESPIRATION_CARRIER] == ADS129X_CARRIER_64_KHZ;
	/* The setting counts 22.5 degrees from 22.5; the field, 11.25 from 0 at 32 kHz. */
	unsigned int phase = (settings[ADS129X_SET_RESPIRATION_PHASE] + 1) * (fast ? 1 : 2);

	regs[ADS1292_REG_RESP1] = ADS1292_RESP1_ONE;
	if (settings[ADS129X_SET_RESPIRATION])
		regs[ADS1292_REG_RESP1] |= ADS1292_RESP1_DEMOD_ON | ADS1292_RESP1_MOD_ON |
					   FIELD_PREP(ADS1292_RESP1_PHASE, phase);
	/* The part without respiration must have the bit for 64 kHz set. */
	regs[ADS1292_REG_RESP2] =
		ADS1292_RESP2_ONE |
		FIELD_PREP(ADS1292_RESP2_64_KHZ, fast || !st->variant->respiration) |
		(st->wiring.rld_external_reference ? 0 : ADS1292_RESP2_RLDREF_INT);
}

static void ads1292_encode(const struct ads129x *st, const u8 *settings,
			   const struct ads129x_plan *plan, u8 *regs)
{
	bool square = settings[ADS129X_SET_TEST_SIGNAL] != ADS129X_TEST_DC;

	regs[ADS1292_REG_CONFIG1] = settings[ADS129X_SET_RATE];
	regs[ADS1292_REG_CONFIG2] =
		ADS1292_CONFIG2_ONE |
		FIELD_PREP(ADS1292_CONFIG2_LOFF_ON, ads129x_any(plan->lead_off)) |
		FIELD_PREP(ADS1292_CONFIG2_REF_ON, st->internal_reference) |
		FIELD_PREP(ADS1292_CONFIG2_VREF_4V, st->high_reference) |
		FIELD_PREP(ADS1292_CONFIG2_CLK_OUT, st->wiring.clock_output) |
		FIELD_PREP(ADS1292_CONFIG2_INT_TEST, plan->testing) |
		FIELD_PREP(ADS1292_CONFIG2_TEST_1_HZ, plan->testing && square);
	regs[ADS1292_REG_LOFF] = ADS1292_LOFF_ONE | plan->loff;
	memcpy(regs + ADS1292_REG_CH1SET, plan->chset, st->channels);
	regs[ADS1292_REG_RLD_SENS] =
		FIELD_PREP(ADS1292_RLD_ON, ads129x_any(plan->rld)) | ads1292_input_bits(plan->rld);
	regs[ADS1292_REG_LOFF_SENS] = ads1292_input_bits(plan->lead_off);
	regs[ADS1292_REG_LOFF_STAT] = FIELD_PREP(ADS1292_LOFF_STAT_CLK_DIV, st->divides_clock);
	regs[ADS1292_REG_GPIO] = FIELD_PREP(ADS1292_GPIO_INPUTS, plan->gpio_inputs) |
				 FIELD_PREP(ADS1292_GPIO_LEVELS, plan->gpio_levels);
	ads1292_encode_respiration(st, settings, regs);
}

static u8 ads1292_stable_bits(const struct ads129x *st, unsigned int reg)
{
	switch (reg) {
	case ADS129X_REG_ID:
		return 0;
	case ADS1292_REG_LOFF_STAT:
		return ADS1292_LOFF_STAT_CLK_DIV;
	case ADS1292_REG_RESP1:
		return U8_MAX ^ ADS1292_RESP1_ONE;
	case ADS1292_REG_RESP2:
		return ADS1292_RESP2_RLDREF_INT |
		       FIELD_PREP(ADS1292_RESP2_64_KHZ, st->variant->respiration);
	case ADS1292_REG_GPIO:
		return ADS1292_GPIO_INPUTS;
	default:
		return U8_MAX;
	}
}

const struct ads129x_family ads1292_family = {
	.compatible = "ti,ads1292",
	.encode = ads1292_encode,
	.stable_bits = ads1292_stable_bits,
	.convert_status = ads1292_convert_status,
	.id_mask = U8_MAX,
	.num_regs = ADS1292_NUM_REGS,
	.num_gpios = 2,
	.gpio_reg = ADS1292_REG_GPIO,
	.gains = { 1, 2, 3, 4, 6, 8, 12 },
	.gain_codes = { 1, 2, 3, 4, 0, 5, 6 },
	.default_gain = 4,
	.num_rates = 7,
	.default_rate = 1,
	.slowest_divider = 16384,
	.oversampling_ratios = { 1024, 512, 256, 128, 64, 32, 16 },
	.vref_low_uv = 2420000,
	.vref_high_uv = 4033000,
	/* The other two codes are microamperes, too much direct current for a patient. */
	.lead_off_currents = { "6", "22" },
	.test_signals = { [ADS129X_TEST_SLOW] = "slow", [ADS129X_TEST_DC] = "dc" },
	/* For a clock 10 % below 512 kHz. A reset gets 18 periods of the slower modulator. */
	.decode_ns = 8700,
	.reset_us = 160,
	.command_hz = 750000,
	.has_slow_clock = true,
};
