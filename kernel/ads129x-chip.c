// SPDX-License-Identifier: GPL-2.0
/* Power, reset, keeping the registers as they should be, and single conversions. */
#include <linux/bitfield.h>
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/jiffies.h>
#include <linux/string.h>

#include "ads129x.h"

#define ADS129X_RESET_ATTEMPTS		5
#define ADS129X_WRITE_ATTEMPTS		3
/* Long enough for PWDN to take the analogue blocks down */
#define ADS129X_POWER_DOWN_US		2000
#define ADS129X_CONVERT_TIMEOUT_MS	200

int ads129x_power_on(struct ads129x *st)
{
	int ret;

	ret = regulator_bulk_enable(st->num_supplies, st->supplies);
	if (ret)
		return ret;
	ret = clk_prepare_enable(st->clk);
	if (ret) {
		regulator_bulk_disable(st->num_supplies, st->supplies);
		return ret;
	}
	gpiod_set_value_cansleep(st->powerdown_gpio, 0);
	gpiod_set_value_cansleep(st->reset_gpio, 0);
	msleep(ADS129X_POWER_ON_MS);
	st->powered = true;
	return 0;
}

void ads129x_power_off(struct ads129x *st)
{
	if (!st->powered)
		return;
	/* The supplies may stay up, and no current should go on flowing through the patient. */
	if (!st->reset_gpio)
		ads129x_command(st, ADS129X_CMD_RESET);
	gpiod_set_value_cansleep(st->reset_gpio, 1);
	gpiod_set_value_cansleep(st->powerdown_gpio, 1);
	clk_disable_unprepare(st->clk);
	regulator_bulk_disable(st->num_supplies, st->supplies);
	st->powered = false;
	st->damaged = true;
}

static int ads129x_reset_once(struct ads129x *st, u8 *id)
{
	int ret;

	if (st->reset_gpio) {
		gpiod_set_value_cansleep(st->reset_gpio, 1);
		fsleep(ADS129X_RESET_US);
		gpiod_set_value_cansleep(st->reset_gpio, 0);
	} else {
		ret = ads129x_command(st, ADS129X_CMD_RESET);
		if (ret)
			return ret;
	}
	fsleep(ADS129X_RESET_US);
	return ads129x_read_regs(st, ADS129X_REG_ID, 1, id);
}

static bool ads129x_id_is_expected(const struct ads129x *st, u8 id)
{
	if (st->id)
		return id == st->id;
	id &= ~ADS129X_ID_RESPIRATION;
	return id >= ADS129X_ID_ADS1294 && id <= ADS129X_ID_ADS1298;
}

/*
 * Resets the chip until it gives a proper ID, which later calls expect again. One that was reset
 * before its VCAP1 capacitor had charged gives another, and may act as a smaller part.
 */
int ads129x_identify(struct ads129x *st)
{
	unsigned int attempt;
	u8 id = 0;
	int ret;

	for (attempt = 0; attempt < ADS129X_RESET_ATTEMPTS; attempt++) {
		/* Time alone cures a slow VCAP1, so cycle the power only when it has not. */
		if (attempt == ADS129X_RESET_ATTEMPTS / 2) {
			gpiod_set_value_cansleep(st->powerdown_gpio, 1);
			fsleep(ADS129X_POWER_DOWN_US);
			gpiod_set_value_cansleep(st->powerdown_gpio, 0);
		}
		if (attempt)
			msleep(ADS129X_POWER_ON_MS);
		ret = ads129x_reset_once(st, &id);
		if (!ret && ads129x_id_is_expected(st, id)) {
			if (!st->id) {
				st->id = id;
				st->channels = 4 + 2 * FIELD_GET(ADS129X_ID_CHANNELS, id);
			}
			return 0;
		}
	}
	if (ret)
		return ret;
	dev_err_ratelimited(&st->spi->dev,
			    "wrong ID 0x%02x after %u resets: check supplies, clock and SPI wiring\n",
			    id, attempt);
	return -ENODEV;
}

/* The bits of a register that read back as written; none if it must not be written. */
static u8 ads129x_stable_bits(const struct ads129x *st, unsigned int reg)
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

/* Returns -ESTALE if one of the registers does not hold what it should. */
int ads129x_verify(struct ads129x *st, unsigned int first, unsigned int count)
{
	u8 found[ADS129X_NUM_REGS];
	unsigned int reg;
	int ret;

	ret = ads129x_read_regs(st, first, count, found + first);
	if (ret)
		return ret;
	for (reg = first; reg < first + count; reg++) {
		if (reg == ADS129X_REG_ID && found[reg] != st->id)
			return -ESTALE;
		if ((found[reg] ^ st->regs[reg]) & ads129x_stable_bits(st, reg))
			return -ESTALE;
	}
	return 0;
}

static int ads129x_store(struct ads129x *st, unsigned int reg, u8 value)
{
	unsigned int attempt;
	int ret = 0;

	if (!ads129x_stable_bits(st, reg))
		return 0;
	for (attempt = 0; attempt < ADS129X_WRITE_ATTEMPTS; attempt++) {
		ret = ads129x_write_reg(st, reg, value);
		if (!ret) {
			st->regs[reg] = value;
			break;
		}
	}
	return ret;
}

/* Brings a chip in any state, even unpowered, to the present settings, and leaves it stopped. */
int ads129x_restore(struct ads129x *st)
{
	unsigned int reg;
	int ret;

	st->damaged = true;
	ret = st->powered ? 0 : ads129x_power_on(st);
	if (!ret)
		ret = ads129x_identify(st);
	if (ret)
		return ret;

	ads129x_build_regs(st, st->settings, st->regs);
	for (reg = 0; reg < ADS129X_NUM_REGS; reg++) {
		ret = ads129x_store(st, reg, st->regs[reg]);
		if (ret)
			return ret;
	}
	st->reference_ready = ktime_get();
	if (st->reference_bits & ADS129X_CONFIG3_REF_ON)
		st->reference_ready = ktime_add_ms(st->reference_ready, ADS129X_REFERENCE_MS);

	ret = ads129x_verify(st, 0, ADS129X_NUM_REGS);
	if (ret)
		return ret == -ESTALE ? -EIO : ret;
	st->damaged = false;
	ads129x_end_change(st);
	return 0;
}

/* Nothing watches an idle chip, so look before each use. */
int ads129x_prepare(struct ads129x *st)
{
	int ret = st->damaged ? -ESTALE : ads129x_verify(st, 0, ADS129X_NUM_REGS);

	if (ret != -ESTALE)
		return ret;
	dev_warn_ratelimited(&st->spi->dev, "chip lost its settings while idle, restoring them\n");
	ads129x_count(st, ADS129X_COUNT_RESET, 1);
	return ads129x_restore(st);
}

/* Writes the registers that differ under @settings. After a failure the chip counts as damaged. */
int ads129x_program(struct ads129x *st, const u8 *settings)
{
	u8 regs[ADS129X_NUM_REGS];
	unsigned int reg;
	int ret = 0;

	ads129x_build_regs(st, settings, regs);
	/* The pace amplifiers must let go of their pins before the test signal takes them. */
	if (st->regs[ADS129X_REG_PACE] && !regs[ADS129X_REG_PACE])
		ret = ads129x_store(st, ADS129X_REG_PACE, 0);
	for (reg = 0; !ret && reg < ADS129X_NUM_REGS; reg++)
		if (regs[reg] != st->regs[reg])
			ret = ads129x_store(st, reg, regs[reg]);
	if (ret)
		st->damaged = true;
	return ret;
}

int ads129x_start(struct ads129x *st, enum ads129x_drdy_mode mode)
{
	s64 wait_us = ktime_us_delta(st->reference_ready, ktime_get());
	int ret;

	if (wait_us > 0)
		usleep_range(wait_us, wait_us + USEC_PER_MSEC);
	ads129x_set_drdy_mode(st, mode);
	ret = ads129x_command(st, ADS129X_CMD_START);
	if (ret)
		ads129x_stop(st);
	return ret;
}

void ads129x_stop(struct ads129x *st)
{
	u32 period_ns = ads129x_period_ns(st, st->settings[ADS129X_SET_RATE]);

	ads129x_set_drdy_mode(st, ADS129X_DRDY_IGNORE);
	if (ads129x_command(st, ADS129X_CMD_STOP))
		st->damaged = true;
	/* The running conversion still ends in a DRDY, which must not open the next stream. */
	fsleep(ADS129X_START_PERIODS * period_ns / NSEC_PER_USEC);
}

static int ads129x_convert_frame(struct ads129x *st, u8 *frame)
{
	unsigned long left;
	int ret;

	reinit_completion(&st->converted);
	ret = ads129x_start(st, ADS129X_DRDY_SIGNAL);
	if (ret)
		return ret;
	left = wait_for_completion_timeout(&st->converted,
					   msecs_to_jiffies(ADS129X_CONVERT_TIMEOUT_MS));
	/* Once stopped, the chip holds its frame however slow the bus is. */
	ads129x_stop(st);
	if (!left) {
		dev_err_ratelimited(&st->spi->dev, "no interrupt: check DRDY and the START pin\n");
		return -ETIMEDOUT;
	}
	ret = ads129x_read_frame(st, frame);
	if (ret)
		return ret;
	return ads129x_frame_is_good(frame) ? 0 : -EIO;
}

int ads129x_convert(struct ads129x *st, unsigned int channel, int *code)
{
	u8 frame[ADS129X_MAX_TRANSFER];
	int ret;

	if (st->streaming)
		return -EBUSY;
	ret = ads129x_prepare(st);
	if (!ret)
		ret = ads129x_convert_frame(st, frame);
	if (!ret)
		*code = ads129x_frame_code(frame, channel, ads129x_word_bytes(st));
	return ret;
}

static bool ads129x_shows_test_signal(struct ads129x *st, const u8 *frame, unsigned int word_bytes)
{
	int expected = 2 * ads129x_gains[ADS129X_DEFAULT_GAIN] *
		       (ADS129X_FULL_SCALE / ADS129X_TEST_DIVISOR);
	unsigned int channel;

	/* Offset and noise are up to a third of it. Words cut wrongly are off by far more. */
	for (channel = 0; channel < st->channels; channel++) {
		int code = ads129x_frame_code(frame, channel, word_bytes);

		if (abs(abs(code) - expected) > expected * 3 / 4)
			return false;
	}
	return true;
}

/* For the top rate, SBAS459K gives 16-bit words in 9.4.1.3.2 and 24-bit words in 9.4.1.3.3. */
int ads129x_measure_top_rate_word(struct ads129x *st)
{
	u8 settings[ADS129X_NUM_SETTINGS], frame[ADS129X_MAX_TRANSFER];
	unsigned int bytes;
	int ret;

	memcpy(settings, st->settings, sizeof(settings));
	memset(settings + ADS129X_SET_GAIN, ADS129X_DEFAULT_GAIN, ADS129X_MAX_CHANNELS);
	memset(settings + ADS129X_SET_MUX, ADS129X_MUX_TEST, ADS129X_MAX_CHANNELS);
	settings[ADS129X_SET_TEST_SIGNAL] = ADS129X_TEST_DC;
	settings[ADS129X_SET_TEST_DOUBLE] = true;
	settings[ADS129X_SET_RESPIRATION] = false;
	settings[ADS129X_SET_RATE] = ADS129X_TOP_RATE;

	ret = ads129x_prepare(st);
	if (!ret)
		ret = ads129x_program(st, settings);
	if (ret)
		return ret;
	ret = ads129x_convert_frame(st, frame);
	ret = ads129x_program(st, st->settings) ?: ret;
	if (ret)
		return ret;

	for (bytes = ADS129X_WORD_BYTES; bytes >= ADS129X_SHORT_WORD_BYTES; bytes--) {
		if (ads129x_shows_test_signal(st, frame, bytes)) {
			st->top_rate_word_bytes = bytes;
			return 0;
		}
	}
	dev_err(&st->spi->dev, "the test signal fits neither 24- nor 16-bit words at %d Hz\n",
		st->rates_hz[ADS129X_TOP_RATE]);
	return -EIO;
}
