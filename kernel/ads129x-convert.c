// SPDX-License-Identifier: GPL-2.0
/* Starting and stopping conversions, single ones, and what they show about the board. */
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/jiffies.h>
#include <linux/string.h>

#include "ads129x.h"

/* Beyond the time that the first conversion should take */
#define ADS129X_DRDY_GRACE_MS	50
/* Some 3500 bits, in a millisecond at most clocks */
#define ADS129X_TRIAL_READS	16

void ads129x_await_reference(struct ads129x *st)
{
	s64 wait_us = ktime_us_delta(st->reference_ready, ktime_get());

	if (wait_us > 0)
		usleep_range(wait_us, wait_us + USEC_PER_MSEC);
}

static u32 ads129x_start_us(const struct ads129x *st)
{
	return ADS129X_START_PERIODS * ads129x_period_ns(st) / NSEC_PER_USEC;
}

/* Needs ads129x_stop() even if it fails. */
int ads129x_start(struct ads129x *st, enum ads129x_drdy_mode mode)
{
	ads129x_set_drdy_mode(st, mode);
	if (!ads129x_uses_start_pin(st))
		return ads129x_command(st, ADS129X_CMD_START);
	gpiod_set_value_cansleep(st->start_gpio, 1);
	return 0;
}

void ads129x_stop(struct ads129x *st)
{
	ads129x_set_drdy_mode(st, ADS129X_DRDY_IGNORE);
	if (ads129x_uses_start_pin(st))
		gpiod_set_value_cansleep(st->start_gpio, 0);
	else if (ads129x_command(st, ADS129X_CMD_STOP))
		st->damaged = true;
	/* The running conversion still ends in a DRDY, which must not open the next stream. */
	fsleep(ads129x_start_us(st));
}

/* Leaves the chip stopped, when it holds its frame however slow the bus is. */
static int ads129x_convert_once(struct ads129x *st)
{
	unsigned int timeout_us = ads129x_start_us(st) + ADS129X_DRDY_GRACE_MS * USEC_PER_MSEC;
	int ret;

	reinit_completion(&st->converted);
	ret = ads129x_start(st, ADS129X_DRDY_SIGNAL);
	if (!ret && !wait_for_completion_timeout(&st->converted, usecs_to_jiffies(timeout_us)))
		ret = -ETIMEDOUT;
	ads129x_stop(st);
	/* While the method is unknown, the command is still to be tried. */
	if (ret == -ETIMEDOUT && st->start != ADS129X_START_UNKNOWN)
		dev_err_ratelimited(&st->spi->dev, "no interrupt: check DRDY and the START pin\n");
	return ret;
}

/* The pin comes first, as some boards do not heed the command. Others leave it tied low. */
static bool ads129x_find_start(struct ads129x *st)
{
	if (st->start_gpio && !ads129x_convert_once(st)) {
		st->start = ADS129X_START_PIN;
		return true;
	}
	st->start = ADS129X_START_COMMAND;
	if (ads129x_convert_once(st)) {
		st->start = ADS129X_START_UNKNOWN;
		return false;
	}
	if (st->start_gpio)
		dev_info(&st->spi->dev, "start-gpios has no effect, using the START command\n");
	return true;
}

/* Returns how many reads in a row gave the first @len bytes of @expected, or an error. */
static int ads129x_reread(struct ads129x *st, u32 sclk_hz, const u8 *expected, unsigned int len)
{
	u8 frame[ADS129X_MAX_TRANSFER];
	int reads, ret;

	for (reads = 0; reads < ADS129X_TRIAL_READS; reads++) {
		ret = ads129x_read_frame(st, sclk_hz, frame);
		if (ret)
			return ret;
		if (!ads129x_frame_is_good(frame) || memcmp(frame, expected, len))
			break;
	}
	return reads;
}

/* Isolators and long wires delay DOUT. Lowers the clock until a frame reads as it does slowly. */
static void ads129x_find_sclk(struct ads129x *st)
{
	u32 slow_hz = min_t(u32, ADS129X_SCLK_SAFE_HZ, st->sclk_hz);
	unsigned int len = ads129x_frame_bytes(st);
	u8 expected[ADS129X_MAX_TRANSFER];
	int reads;

	if (ads129x_read_frame(st, slow_hz, expected) || !ads129x_frame_is_good(expected))
		return;
	/* Should the chip not repeat its frame, the prefix is all that can be checked. */
	if (ads129x_reread(st, slow_hz, expected, len) != ADS129X_TRIAL_READS)
		len = 0;
	do {
		reads = ads129x_reread(st, st->sclk_hz, expected, len);
	} while (reads >= 0 && reads < ADS129X_TRIAL_READS && ads129x_slow_down(st, slow_hz));
}

/* Finds out how the chip can be started and how fast it can be read, unless that is known. */
void ads129x_try_board(struct ads129x *st)
{
	if (st->start == ADS129X_START_UNKNOWN && ads129x_find_start(st))
		ads129x_find_sclk(st);
}

static int ads129x_convert_frame(struct ads129x *st, u8 *frame)
{
	int ret;

	ads129x_try_board(st);
	if (st->start == ADS129X_START_UNKNOWN)
		return -ETIMEDOUT;
	ads129x_await_reference(st);
	ret = ads129x_convert_once(st);
	if (!ret)
		ret = ads129x_read_frame(st, ads129x_command_hz(st), frame);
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
	int expected = 2 * st->family->gains[st->family->default_gain] *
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
	memset(settings + ADS129X_SET_GAIN, st->family->default_gain, ADS129X_MAX_CHANNELS);
	memset(settings + ADS129X_SET_MUX, ADS129X_MUX_TEST, ADS129X_MAX_CHANNELS);
	settings[ADS129X_SET_TEST_SIGNAL] = ADS129X_TEST_DC;
	settings[ADS129X_SET_TEST_DOUBLE] = true;
	settings[ADS129X_SET_RESPIRATION] = false;
	settings[ADS129X_SET_RATE] = ads129x_top_rate(st);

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
		st->rates_hz[ads129x_top_rate(st)]);
	return -EIO;
}
