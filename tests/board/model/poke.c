// SPDX-License-Identifier: GPL-2.0
/*
 * A driver that does to the chip exactly what it is told, right or wrong, so
 * that the model itself can be tested. Its "script" attribute takes words:
 *
 *   200000    a transfer of these bytes; CS then rises
 *   11/12     two such transfers in one message, CS high for "high" between
 *   hz=N hold=N high=N mode=N   SCLK, CS hold and high times in ns, SPI mode
 *   reset=N pwdn=N start=N      a pin's level
 *   us=N      a pause
 *   drdy      a wait for the next DRDY
 *
 * Reading it gives the bytes that came back in the last transfer.
 */
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/spi/spi.h>

#define MAX_BYTES	32

struct poke {
	struct spi_device *spi;
	struct gpio_desc *reset, *pwdn, *start;
	struct completion drdy;
	u32 hz, hold_ns, high_ns;
	u8 bytes[2][MAX_BYTES];
	const u8 *reply;
	int reply_len;
};

static int send(struct poke *poke, char *word)
{
	struct spi_transfer xfers[ARRAY_SIZE(poke->bytes)];
	int n = 0;

	for (char *hex; (hex = strsep(&word, "/")); n++) {
		int len = strlen(hex) / 2;

		if (n == ARRAY_SIZE(xfers) || len > MAX_BYTES || hex2bin(poke->bytes[n], hex, len))
			return -EINVAL;
		xfers[n] = (struct spi_transfer){
			.tx_buf = poke->bytes[n],
			.rx_buf = poke->bytes[n],
			.len = len,
			.speed_hz = poke->hz,
			.delay = { poke->hold_ns, SPI_DELAY_UNIT_NSECS },
			.cs_change = !!word,
			.cs_change_delay = { poke->high_ns, SPI_DELAY_UNIT_NSECS },
		};
		poke->reply = poke->bytes[n];
		poke->reply_len = len;
	}
	return spi_sync_transfer(poke->spi, xfers, n);
}

static int obey(struct poke *poke, char *word)
{
	char *name = strsep(&word, "=");
	u32 value = 0;

	if (word && kstrtou32(word, 0, &value))
		return -EINVAL;

	if (!strcmp(name, "hz")) {
		poke->hz = value;
	} else if (!strcmp(name, "hold")) {
		poke->hold_ns = value;
	} else if (!strcmp(name, "high")) {
		poke->high_ns = value;
	} else if (!strcmp(name, "mode")) {
		poke->spi->mode = value;
	} else if (!strcmp(name, "reset")) {
		gpiod_set_raw_value(poke->reset, value);
	} else if (!strcmp(name, "pwdn")) {
		gpiod_set_raw_value(poke->pwdn, value);
	} else if (!strcmp(name, "start")) {
		gpiod_set_raw_value(poke->start, value);
	} else if (!strcmp(name, "us")) {
		usleep_range(value, value + 1);
	} else if (!strcmp(name, "drdy")) {
		reinit_completion(&poke->drdy);
		return wait_for_completion_timeout(&poke->drdy, HZ / 10) ? 0 : -ETIMEDOUT;
	} else {
		return send(poke, name);
	}
	return 0;
}

static ssize_t script_store(struct device *dev, struct device_attribute *attr, const char *text,
			    size_t len)
{
	char *copy __free(kfree) = kstrdup(text, GFP_KERNEL);
	char *rest = copy;
	int ret = copy ? 0 : -ENOMEM;

	for (char *word; !ret && (word = strsep(&rest, "\n "));)
		if (*word)
			ret = obey(dev_get_drvdata(dev), word);
	return ret ?: len;
}

static ssize_t script_show(struct device *dev, struct device_attribute *attr, char *text)
{
	struct poke *poke = dev_get_drvdata(dev);

	return sysfs_emit(text, "%*phN\n", poke->reply_len, poke->reply);
}
static DEVICE_ATTR_RW(script);

static struct attribute *poke_attrs[] = { &dev_attr_script.attr, NULL };
ATTRIBUTE_GROUPS(poke);

static irqreturn_t poke_drdy(int irq, void *drdy)
{
	complete(drdy);
	return IRQ_HANDLED;
}

static int poke_probe(struct spi_device *spi)
{
	struct device *dev = &spi->dev;
	struct poke *poke = devm_kzalloc(dev, sizeof(*poke), GFP_KERNEL);

	if (!poke)
		return -ENOMEM;

	poke->spi = spi;
	spi_set_drvdata(spi, poke);
	init_completion(&poke->drdy);
	poke->reset = devm_gpiod_get(dev, "reset", GPIOD_OUT_LOW);
	poke->pwdn = devm_gpiod_get(dev, "powerdown", GPIOD_OUT_LOW);
	poke->start = devm_gpiod_get(dev, "start", GPIOD_OUT_LOW);
	return PTR_ERR_OR_ZERO(poke->reset) ?: PTR_ERR_OR_ZERO(poke->pwdn) ?:
	       PTR_ERR_OR_ZERO(poke->start) ?:
	       devm_request_irq(dev, spi->irq, poke_drdy, 0, "poke", &poke->drdy);
}

static const struct spi_device_id poke_ids[] = {
	{ "ads129x-poke" },
	{ }
};
MODULE_DEVICE_TABLE(spi, poke_ids);

static struct spi_driver poke_driver = {
	.driver = {
		.name = "ads129x-poke",
		.dev_groups = poke_groups,
	},
	.id_table = poke_ids,
	.probe = poke_probe,
};
module_spi_driver(poke_driver);

MODULE_AUTHOR("The ecgd authors");
MODULE_DESCRIPTION("Scripted SPI traffic, to test the ADS129x model");
MODULE_LICENSE("GPL");
