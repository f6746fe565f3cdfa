// SPDX-License-Identifier: GPL-2.0
/* The chip's general-purpose pins as a GPIO controller. */
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/property.h>

#include "ads129x.h"

static int ads129x_gpio_get_direction(struct gpio_chip *chip, unsigned int line)
{
	if (ads129x_get(gpiochip_get_data(chip), ADS129X_SET_GPIO + line) == ADS129X_LINE_INPUT)
		return GPIO_LINE_DIRECTION_IN;
	return GPIO_LINE_DIRECTION_OUT;
}

static int ads129x_gpio_direction_input(struct gpio_chip *chip, unsigned int line)
{
	return ads129x_set(gpiochip_get_data(chip), ADS129X_SET_GPIO + line, ADS129X_LINE_INPUT);
}

static int ads129x_gpio_direction_output(struct gpio_chip *chip, unsigned int line, int high)
{
	return ads129x_set(gpiochip_get_data(chip), ADS129X_SET_GPIO + line,
			   high ? ADS129X_LINE_HIGH : ADS129X_LINE_LOW);
}

#ifdef HAVE_VOID_GPIO_SET
static void ads129x_gpio_set(struct gpio_chip *chip, unsigned int line, int high)
{
	if (ads129x_gpio_direction_output(chip, line, high))
		dev_err_ratelimited(chip->parent, "cannot set GPIO%u\n", line + 1);
}
#else
#define ads129x_gpio_set ads129x_gpio_direction_output
#endif

static int ads129x_gpio_get(struct gpio_chip *chip, unsigned int line)
{
	struct ads129x *st = gpiochip_get_data(chip);
	u8 value;
	int ret;

	mutex_lock(&st->lock);
	ret = st->powered ? ads129x_read_regs(st, st->family->gpio_reg, 1, &value) : -EIO;
	mutex_unlock(&st->lock);
	return ret ?: !!(value & BIT(st->family->gpio_level_shift + line));
}

int ads129x_gpio_init(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;
	struct gpio_chip *chip;

	if (!device_property_read_bool(dev, "gpio-controller"))
		return 0;
	chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;

	chip->label = st->indio_dev->name;
	chip->parent = dev;
	chip->owner = THIS_MODULE;
	chip->base = -1;
	chip->ngpio = st->family->num_gpios;
	chip->can_sleep = true;
	chip->get_direction = ads129x_gpio_get_direction;
	chip->direction_input = ads129x_gpio_direction_input;
	chip->direction_output = ads129x_gpio_direction_output;
	chip->get = ads129x_gpio_get;
	chip->set = ads129x_gpio_set;
	return devm_gpiochip_add_data(dev, chip, st);
}
