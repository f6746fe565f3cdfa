// SPDX-License-Identifier: GPL-2.0
/*
 * IIO driver for the TI ADS1292, ADS1294, ADS1296 and ADS1298 ECG front ends, their R variants
 * and the ADS1299: binding to the device, and system sleep.
 *
 * Copyright (C) 2026 The ecgd authors
 */
#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pm.h>
#include <linux/property.h>

#include "ads129x.h"

#define ADS129X_VREF_HIGH_MIN_AVDD_UV	4400000

/* Returns NULL for an optional supply that the board does not describe. */
static struct regulator *ads129x_get_supply(struct ads129x *st, const char *name, bool optional)
{
	struct device *dev = &st->spi->dev;
	struct regulator *supply;

	supply = optional ? devm_regulator_get_optional(dev, name) : devm_regulator_get(dev, name);
	if (IS_ERR(supply)) {
		if (optional && PTR_ERR(supply) == -ENODEV)
			return NULL;
		return ERR_PTR(dev_err_probe(dev, PTR_ERR(supply), "cannot get %s-supply\n", name));
	}
	if (supply)
		st->supplies[st->num_supplies++] =
			(struct regulator_bulk_data){ .supply = name, .consumer = supply };
	return supply;
}

static int ads129x_get_supplies(struct ads129x *st)
{
	struct regulator *avdd, *dvdd, *vref;
	int uv;

	avdd = ads129x_get_supply(st, "avdd", false);
	if (IS_ERR(avdd))
		return PTR_ERR(avdd);
	dvdd = ads129x_get_supply(st, "dvdd", true);
	if (IS_ERR(dvdd))
		return PTR_ERR(dvdd);
	vref = ads129x_get_supply(st, "vref", true);
	if (IS_ERR(vref))
		return PTR_ERR(vref);

	if (vref) {
		uv = regulator_get_voltage(vref);
		if (uv <= 0)
			return dev_err_probe(&st->spi->dev, uv ?: -EINVAL,
					     "vref-supply has no voltage\n");
		st->vref_uv = uv;
	} else {
		st->internal_reference = true;
		st->high_reference = regulator_get_voltage(avdd) >= ADS129X_VREF_HIGH_MIN_AVDD_UV;
		st->vref_uv = st->high_reference ? st->family->vref_high_uv :
						   st->family->vref_low_uv;
	}
	return 0;
}

static int ads129x_get_clock(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;
	unsigned long hz;

	st->clk = devm_clk_get_optional(dev, NULL);
	if (IS_ERR(st->clk))
		return dev_err_probe(dev, PTR_ERR(st->clk), "cannot get the clock\n");
	hz = st->clk ? clk_get_rate(st->clk) : ADS129X_CLK_HZ;
	st->clk_hz = hz;
	if (st->family->has_slow_clock && st->clk) {
		st->divides_clock = hz >= ADS129X_CLK_MIN_HZ;
		if (!st->divides_clock)
			st->clk_hz *= ADS129X_SLOW_CLOCK_RATIO;
	}
	if (st->clk_hz < ADS129X_CLK_MIN_HZ || st->clk_hz > ADS129X_CLK_MAX_HZ)
		return dev_err_probe(dev, -EINVAL, "clock of %lu Hz is outside %u to %u Hz%s\n", hz,
				     ADS129X_CLK_MIN_HZ, ADS129X_CLK_MAX_HZ,
				     st->family->has_slow_clock ? " and a quarter of that" : "");
	return 0;
}

/* All three pins start electrically low, as they must be until the supplies are up. */
static int ads129x_get_pins(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;

	st->reset_gpio = devm_gpiod_get_optional(dev, "reset", GPIOD_OUT_HIGH);
	if (IS_ERR(st->reset_gpio))
		return dev_err_probe(dev, PTR_ERR(st->reset_gpio), "cannot get reset-gpios\n");
	st->powerdown_gpio = devm_gpiod_get_optional(dev, "powerdown", GPIOD_OUT_HIGH);
	if (IS_ERR(st->powerdown_gpio))
		return dev_err_probe(dev, PTR_ERR(st->powerdown_gpio),
				     "cannot get powerdown-gpios\n");
	st->start_gpio = devm_gpiod_get_optional(dev, "start", GPIOD_OUT_LOW);
	if (IS_ERR(st->start_gpio))
		return dev_err_probe(dev, PTR_ERR(st->start_gpio), "cannot get start-gpios\n");
	return 0;
}

static int ads129x_setup_spi(struct ads129x *st)
{
	struct spi_device *spi = st->spi;
	int ret;

	if (spi->irq <= 0)
		return dev_err_probe(&spi->dev, -EINVAL, "no interrupt is given for DRDY\n");
	spi->mode = (spi->mode & ~SPI_MODE_X_MASK) | SPI_MODE_1;
	spi->max_speed_hz = min_not_zero(spi->max_speed_hz, (u32)ADS129X_SCLK_MAX_HZ);
	ret = spi_setup(spi);
	st->sclk_hz = spi->max_speed_hz;
	return ret ? dev_err_probe(&spi->dev, ret, "cannot set SPI mode 1\n") : 0;
}

static void ads129x_release(void *data)
{
	struct ads129x *st = data;

	mutex_lock(&st->lock);
	ads129x_power_off(st);
	mutex_unlock(&st->lock);
}

static int ads129x_bring_up(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;
	int ret;

	ret = ads129x_power_on(st);
	if (ret)
		return dev_err_probe(dev, ret, "cannot switch the supplies and the clock on\n");
	/* The wiring can be checked only when the number of channels is known. */
	ret = ads129x_identify(st);
	if (ret)
		return ret == -ENODEV ? ret : dev_err_probe(dev, ret, "cannot read the ID\n");
	ret = ads129x_read_wiring(st);
	if (ret)
		return ret;
	ret = ads129x_restore(st);
	return ret ? dev_err_probe(dev, ret, "cannot program the chip\n") : 0;
}

/* A device that was bound by hand may match neither table. */
static const struct ads129x_family *ads129x_match_family(struct spi_device *spi)
{
	const struct ads129x_family *family = device_get_match_data(&spi->dev);
	const struct spi_device_id *id = spi_get_device_id(spi);

	if (family)
		return family;
	return id ? (const struct ads129x_family *)id->driver_data : &ads1298_family;
}

static int ads129x_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	struct iio_dev *indio_dev;
	struct ads129x *st;
	int ret;

	indio_dev = devm_iio_device_alloc(dev, sizeof(*st));
	if (!indio_dev)
		return -ENOMEM;
	st = iio_priv(indio_dev);
	st->spi = spi;
	st->indio_dev = indio_dev;
	st->family = ads129x_match_family(spi);
	spi_set_drvdata(spi, st);
	mutex_init(&st->lock);
	raw_spin_lock_init(&st->drdy.lock);
	init_completion(&st->converted);
	ads129x_bus_init(st);
	ads129x_watchdog_init(st);
	ads129x_default_settings(st);

	ret = ads129x_setup_spi(st) ?: ads129x_get_pins(st) ?: ads129x_get_supplies(st) ?:
	      ads129x_get_clock(st) ?: devm_add_action_or_reset(dev, ads129x_release, st);
	if (ret)
		return ret;

	mutex_lock(&st->lock);
	ret = ads129x_bring_up(st);
	mutex_unlock(&st->lock);

	return ret ?: ads129x_channels_init(st) ?: ads129x_stream_init(st) ?:
	       ads129x_gpio_init(st) ?: devm_iio_device_register(dev, indio_dev);
}

static int ads129x_suspend(struct device *dev)
{
	struct ads129x *st = dev_get_drvdata(dev);

	ads129x_watchdog_cancel(st);
	mutex_lock(&st->lock);
	ads129x_stream_stop(st);
	ads129x_power_off(st);
	mutex_unlock(&st->lock);
	return 0;
}

/* After a failure the watchdog, or the next use of an idle chip, tries again. */
static int ads129x_resume(struct device *dev)
{
	struct ads129x *st = dev_get_drvdata(dev);
	int ret;

	mutex_lock(&st->lock);
	ret = ads129x_restore(st);
	if (st->streaming) {
		if (!ret)
			ret = ads129x_stream_start(st, ADS129X_DRDY_RESUME);
		ads129x_watchdog_arm(st);
	}
	mutex_unlock(&st->lock);
	return ret;
}

static void ads129x_shutdown(struct spi_device *spi)
{
	ads129x_suspend(&spi->dev);
}

static DEFINE_SIMPLE_DEV_PM_OPS(ads129x_pm_ops, ads129x_suspend, ads129x_resume);

/* The ID register decides which part of a family it is. */
static const struct of_device_id ads129x_of_match[] = {
	{ .compatible = "ti,ads1292", .data = &ads1292_family },
	{ .compatible = "ti,ads1298", .data = &ads1298_family },
	{ .compatible = "ti,ads1299", .data = &ads1299_family },
	{ }
};
MODULE_DEVICE_TABLE(of, ads129x_of_match);

/* The SPI core asks for a module by the first compatible string, so all parts are here. */
static const struct spi_device_id ads129x_spi_ids[] = {
	{ .name = "ads1292", .driver_data = (kernel_ulong_t)&ads1292_family },
	{ .name = "ads1292r", .driver_data = (kernel_ulong_t)&ads1292_family },
	{ .name = "ads1294", .driver_data = (kernel_ulong_t)&ads1298_family },
	{ .name = "ads1294r", .driver_data = (kernel_ulong_t)&ads1298_family },
	{ .name = "ads1296", .driver_data = (kernel_ulong_t)&ads1298_family },
	{ .name = "ads1296r", .driver_data = (kernel_ulong_t)&ads1298_family },
	{ .name = "ads1298", .driver_data = (kernel_ulong_t)&ads1298_family },
	{ .name = "ads1298r", .driver_data = (kernel_ulong_t)&ads1298_family },
	{ .name = "ads1299", .driver_data = (kernel_ulong_t)&ads1299_family },
	{ .name = "ads1299-4", .driver_data = (kernel_ulong_t)&ads1299_family },
	{ .name = "ads1299-6", .driver_data = (kernel_ulong_t)&ads1299_family },
	{ }
};
MODULE_DEVICE_TABLE(spi, ads129x_spi_ids);

static struct spi_driver ads129x_driver = {
	.driver = {
		.name = "ads129x",
		.of_match_table = ads129x_of_match,
		.pm = pm_sleep_ptr(&ads129x_pm_ops),
	},
	.id_table = ads129x_spi_ids,
	.probe = ads129x_probe,
	.shutdown = ads129x_shutdown,
};
module_spi_driver(ads129x_driver);

MODULE_AUTHOR("The ecgd authors");
MODULE_DESCRIPTION("TI ADS1292/4/6/8(R) and ADS1299 ECG front ends");
MODULE_LICENSE("GPL");
