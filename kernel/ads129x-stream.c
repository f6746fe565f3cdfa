// SPDX-License-Identifier: GPL-2.0
/* Starting and stopping the IIO buffer. */
#include <linux/iio/buffer.h>
#include <linux/iio/kfifo_buf.h>
#include <linux/interrupt.h>

#include "ads129x.h"

/* A frame needs the processor twice, and each time may have to wake it. */
#define ADS129X_WAKE_UP_SHARE	8

int ads129x_stream_start(struct ads129x *st, enum ads129x_drdy_mode mode)
{
	int ret;

	ads129x_try_board(st);
	ads129x_await_reference(st);
	ads129x_reader_resume(st);
	cpu_latency_qos_add_request(&st->latency,
				    ads129x_period_ns(st) / ADS129X_WAKE_UP_SHARE / NSEC_PER_USEC);
	ret = ads129x_start(st, mode);
	st->converting = true;
	if (ret)
		ads129x_stream_stop(st);
	return ret;
}

void ads129x_stream_stop(struct ads129x *st)
{
	if (!st->converting)
		return;
	st->converting = false;
	ads129x_stop(st);
	ads129x_reader_pause(st);
	cpu_latency_qos_remove_request(&st->latency);
}

static int ads129x_stream_open(struct ads129x *st, unsigned long scan_mask)
{
	u32 sclk_hz = ads129x_achieved_sclk_hz(st);

	ads129x_drdy_open(st);
	ads129x_reader_open(st, scan_mask);
	if (ads129x_frame_ns(st, sclk_hz) + ads129x_cs_high_ns(st) >= ads129x_period_ns(st))
		dev_warn(&st->spi->dev, "SPI at %u Hz is too slow for %d scans a second\n", sclk_hz,
			 st->rates_hz[st->settings[ADS129X_SET_RATE]]);
	return ads129x_stream_start(st, ADS129X_DRDY_FIRST);
}

/* Cannot fail: a chip that does not take the change is restored before its next use. */
static void ads129x_use_all_channels(struct ads129x *st)
{
	if (ads129x_set_locked(st, ADS129X_SET_UNUSED_CHANNELS, 0))
		st->settings[ADS129X_SET_UNUSED_CHANNELS] = 0;
}

static int ads129x_buffer_postenable(struct iio_dev *indio_dev)
{
	unsigned long scan_mask = *indio_dev->active_scan_mask;
	struct ads129x *st = iio_priv(indio_dev);
	int ret;

	mutex_lock(&st->lock);
	ret = ads129x_prepare(st);
	if (!ret)
		ret = ads129x_set_locked(st, ADS129X_SET_UNUSED_CHANNELS,
					 ~scan_mask & ads129x_channel_mask(st));
	if (!ret)
		ret = ads129x_stream_open(st, scan_mask);
	st->streaming = !ret;
	if (ret)
		ads129x_use_all_channels(st);
	else
		ads129x_watchdog_arm(st);
	mutex_unlock(&st->lock);
	return ret;
}

/* The IIO core also calls this when the device is unbound while streaming. */
static int ads129x_buffer_predisable(struct iio_dev *indio_dev)
{
	struct ads129x *st = iio_priv(indio_dev);

	ads129x_watchdog_cancel(st);
	mutex_lock(&st->lock);
	ads129x_stream_stop(st);
	st->streaming = false;
	ads129x_use_all_channels(st);
	mutex_unlock(&st->lock);
	return 0;
}

static const struct iio_buffer_setup_ops ads129x_buffer_ops = {
	.postenable = ads129x_buffer_postenable,
	.predisable = ads129x_buffer_predisable,
};

int ads129x_stream_init(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;
	int ret;

	st->frame_tx[0] = ADS129X_CMD_RDATA;
	/*
	 * No IRQF_ONESHOT: edges must be counted while the thread runs. Any SCLK activity clears
	 * DRDY, so its level says nothing.
	 */
	ret = devm_request_threaded_irq(dev, st->spi->irq, ads129x_drdy_handler,
					ads129x_drdy_thread, IRQF_TRIGGER_FALLING | IRQF_NO_THREAD,
					dev_name(dev), st);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the DRDY interrupt\n");

	mutex_lock(&st->lock);
	ads129x_try_board(st);
	mutex_unlock(&st->lock);
	return devm_iio_kfifo_buffer_setup(dev, st->indio_dev, &ads129x_buffer_ops);
}
