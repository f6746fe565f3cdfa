// SPDX-License-Identifier: GPL-2.0
/* Reads from the device tree how the electrodes and the analogue outputs are wired. */
#include <linux/bitfield.h>
#include <linux/property.h>
#include <linux/string.h>

#include "ads129x.h"

/* A pin's number is twice its channel, plus one on the negative side, as in the WCT registers. */
static const char *const ads129x_pin_names[2 * ADS129X_MAX_CHANNELS] = {
	"in1p", "in1n", "in2p", "in2n", "in3p", "in3n", "in4p", "in4n",
	"in5p", "in5n", "in6p", "in6n", "in7p", "in7n", "in8p", "in8n",
};

#define ADS129X_WCT_AMPLIFIERS	3
#define ADS129X_WCT_CHANNELS	4

/* TI's evaluation board (SBAU181) */
#define ADS129X_EVM_RA		3
#define ADS129X_EVM_LA		2
#define ADS129X_EVM_LL		4

/* Returns how many pins of the first @channels channels @property lists. */
static int ads129x_read_pins(struct device *dev, const char *property, unsigned int channels,
			     u8 *pins)
{
	const char *names[ARRAY_SIZE(ads129x_pin_names)];
	int count, i, pin;

	count = device_property_read_string_array(dev, property, names, ARRAY_SIZE(names));
	if (count < 0)
		return dev_err_probe(dev, count, "%s: not a list of inputs\n", property);
	if (count == 1 && !strcmp(names[0], "none"))
		return 0;

	for (i = 0; i < count; i++) {
		pin = match_string(ads129x_pin_names, 2 * channels, names[i]);
		if (pin < 0)
			return dev_err_probe(dev, -EINVAL, "%s: \"%s\" is not in1p to in%un\n",
					     property, names[i], channels);
		pins[i] = pin;
	}
	return count;
}

static void ads129x_add_pin(struct ads129x_inputs *inputs, unsigned int pin)
{
	*(pin % 2 ? &inputs->n : &inputs->p) |= BIT(pin / 2);
}

/* Leaves the default in @inputs if there is no such property. */
static int ads129x_read_inputs(struct ads129x *st, const char *property,
			       struct ads129x_inputs *inputs)
{
	u8 pins[ARRAY_SIZE(ads129x_pin_names)];
	struct device *dev = &st->spi->dev;
	int count, i;

	if (!device_property_present(dev, property))
		return 0;
	count = ads129x_read_pins(dev, property, st->channels, pins);
	if (count < 0)
		return count;
	*inputs = (struct ads129x_inputs){};
	for (i = 0; i < count; i++)
		ads129x_add_pin(inputs, pins[i]);
	return 0;
}

static int ads129x_read_wct(struct ads129x *st)
{
	u8 pins[ARRAY_SIZE(ads129x_pin_names)] = { ADS129X_EVM_RA, ADS129X_EVM_LA, ADS129X_EVM_LL };
	static const char property[] = "ti,wct-inputs";
	struct device *dev = &st->spi->dev;
	int count;

	if (!st->family->has_wct_and_pace)
		return 0;
	if (device_property_present(dev, property)) {
		count = ads129x_read_pins(dev, property, ADS129X_WCT_CHANNELS, pins);
		if (count <= 0)
			return count;
		if (count != ADS129X_WCT_AMPLIFIERS)
			return dev_err_probe(dev, -EINVAL, "%s: needs three inputs\n", property);
	}
	st->wiring.wct1 = ADS129X_WCT1_A_ON | FIELD_PREP(ADS129X_WCT1_A, pins[0]);
	st->wiring.wct2 = ADS129X_WCT2_B_ON | FIELD_PREP(ADS129X_WCT2_B, pins[1]) |
			  ADS129X_WCT2_C_ON | FIELD_PREP(ADS129X_WCT2_C, pins[2]);
	return 0;
}

static int ads129x_read_pace(struct ads129x *st)
{
	static const char property[] = "ti,pace-channels";
	struct device *dev = &st->spi->dev;
	u32 channels[2] = {}, even, odd;
	int ret;

	if (!device_property_present(dev, property))
		return 0;
	if (!st->family->has_wct_and_pace)
		return dev_err_probe(dev, -EINVAL, "%s: the %s has no pace outputs\n", property,
				     st->variant->name);
	ret = device_property_read_u32_array(dev, property, channels, ARRAY_SIZE(channels));
	even = channels[0];
	odd = channels[1];
	if (ret || !even || even % 2 || !(odd % 2) || max(even, odd) > st->channels)
		return dev_err_probe(dev, -EINVAL,
				     "%s: needs an even and an odd channel up to %u\n",
				     property, st->channels);

	st->wiring.pace = ADS129X_PACE_ON | FIELD_PREP(ADS129X_PACE_EVEN, even / 2 - 1) |
			  FIELD_PREP(ADS129X_PACE_ODD, odd / 2);
	st->wiring.pace_channels = BIT(even - 1) | BIT(odd - 1);
	return 0;
}

int ads129x_read_wiring(struct ads129x *st)
{
	struct ads129x_wiring *wiring = &st->wiring;
	struct device *dev = &st->spi->dev;

	wiring->rld_external_reference =
		device_property_read_bool(dev, "ti,rld-external-reference");
	wiring->clock_output = !st->clk && device_property_read_bool(dev, "ti,clock-output");
	wiring->srb1 = st->family->has_srb1 && device_property_read_bool(dev, "ti,srb1");
	wiring->rld = st->variant->rld;
	wiring->lead_off = st->variant->lead_off;
	wiring->lead_off.p &= ads129x_channel_mask(st);

	return ads129x_read_inputs(st, "ti,rld-inputs", &wiring->rld) ?:
	       ads129x_read_inputs(st, "ti,lead-off-inputs", &wiring->lead_off) ?:
	       ads129x_read_wct(st) ?: ads129x_read_pace(st);
}
