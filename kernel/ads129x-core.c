// SPDX-License-Identifier: GPL-2.0
/*
 * IIO driver for the TI ADS1294, ADS1296 and ADS1298 ECG front ends and their R variants:
 * binding to the device, and system sleep.
 *
 * Copyright (C) 2026 The ecgd authors
 */
#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/pm.h>

#include "ads129x.h"

#define ADS129X_VREF_LOW_UV		2400000
#define ADS129X_VREF_HIGH_UV		4000000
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
	} else if (regulator_get_voltage(avdd) >= ADS129X_VREF_HIGH_MIN_AVDD_UV) {
		st->vref_uv = ADS129X_VREF_HIGH_UV;
		st->reference_bits = ADS129X_CONFIG3_REF_ON | ADS129X_CONFIG3_VREF_4V;
	} else {
		st->vref_uv = ADS129X_VREF_LOW_UV;
		st->reference_bits = ADS129X_CONFIG3_REF_ON;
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
	if (hz < ADS129X_CLK_MIN_HZ || hz > ADS129X_CLK_MAX_HZ)
		return dev_err_probe(dev, -EINVAL, "clock of %lu Hz is outside %u to %u Hz\n", hz,
				     ADS129X_CLK_MIN_HZ, ADS129X_CLK_MAX_HZ);
	st->clk_hz = hz;
	return 0;
}

/* All three pins start electrically low, as they must be until the supplies are up. */
static int ads129x_get_pins(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;
	struct gpio_desc *start;

	st->reset_gpio = devm_gpiod_get_optional(dev, "reset", GPIOD_OUT_HIGH);
	if (IS_ERR(st->reset_gpio))
		return dev_err_probe(dev, PTR_ERR(st->reset_gpio), "cannot get reset-gpios\n");
	st->powerdown_gpio = devm_gpiod_get_optional(dev, "powerdown", GPIOD_OUT_HIGH);
	if (IS_ERR(st->powerdown_gpio))
		return dev_err_probe(dev, PTR_ERR(st->powerdown_gpio),
				     "cannot get powerdown-gpios\n");
	/*
	 * START stays low. Were it high, a chip that reset itself would go on delivering
	 * well-formed frames at the wrong gain and without a reference.
	 */
	start = devm_gpiod_get_optional(dev, "start", GPIOD_OUT_LOW);
	if (IS_ERR(start))
		return dev_err_probe(dev, PTR_ERR(start), "cannot get start-gpios\n");
	return 0;
}

static int ads129x_setup_spi(struct spi_device *spi)
{
	int ret;

	if (spi->irq <= 0)
		return dev_err_probe(&spi->dev, -EINVAL, "no interrupt is given for DRDY\n");
	spi->mode = (spi->mode & ~SPI_MODE_X_MASK) | SPI_MODE_1;
	spi->max_speed_hz = min_not_zero(spi->max_speed_hz, (u32)ADS129X_SCLK_MAX_HZ);
	ret = spi_setup(spi);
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
	spi_set_drvdata(spi, st);
	mutex_init(&st->lock);
	raw_spin_lock_init(&st->drdy.lock);
	init_completion(&st->converted);
	ads129x_bus_init(st);
	ads129x_watchdog_init(st);
	ads129x_default_settings(st->settings);

	ret = ads129x_setup_spi(spi) ?: ads129x_get_pins(st) ?: ads129x_get_supplies(st) ?:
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

/* The ID register decides which part it is. */
static const struct of_device_id ads129x_of_match[] = {
	{ .compatible = "ti,ads1298" },
	{ }
};
MODULE_DEVICE_TABLE(of, ads129x_of_match);

/* The SPI core asks for a module by the first compatible string, so all six are here. */
static const struct spi_device_id ads129x_spi_ids[] = {
	{ "ads1294" }, { "ads1294r" },
	{ "ads1296" }, { "ads1296r" },
	{ "ads1298" }, { "ads1298r" },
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
MODULE_DESCRIPTION("TI ADS1294/6/8(R) ECG front end");
MODULE_LICENSE("GPL");
