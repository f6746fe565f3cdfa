// SPDX-License-Identifier: GPL-2.0
/* DRDY's pad, which on a Raspberry Pi 5 has no function until the device tree gives it one */
#include <linux/pinctrl/pinconf-generic.h>
#include <linux/pinctrl/pinctrl.h>
#include <linux/pinctrl/pinmux.h>

#include "model.h"

static const struct pinctrl_pin_desc pad = PINCTRL_PIN(0, "drdy");

static int just_one(struct pinctrl_dev *dev)
{
	return 1;
}

static const char *group_name(struct pinctrl_dev *dev, unsigned int group)
{
	return pad.name;
}

static int group_pins(struct pinctrl_dev *dev, unsigned int group, const unsigned int **pins,
		      unsigned int *count)
{
	*pins = &pad.number;
	*count = 1;
	return 0;
}

static const char *function_name(struct pinctrl_dev *dev, unsigned int function)
{
	return "gpio";
}

static int function_groups(struct pinctrl_dev *dev, unsigned int function,
			   const char *const **groups, unsigned int *count)
{
	*groups = &pad.name;
	*count = 1;
	return 0;
}

static int set_muxed(struct pinctrl_dev *dev, bool muxed)
{
	struct model *m = pinctrl_dev_get_drvdata(dev);

	guard(model)(m);
	m->pins.drdy_muxed = muxed;
	return 0;
}

static int set_mux(struct pinctrl_dev *dev, unsigned int function, unsigned int group)
{
	return set_muxed(dev, true);
}

static int release(struct pinctrl_dev *dev, unsigned int pin)
{
	return set_muxed(dev, false);
}

static const struct pinctrl_ops group_ops = {
	.get_groups_count = just_one,
	.get_group_name = group_name,
	.get_group_pins = group_pins,
	.dt_node_to_map = pinconf_generic_dt_node_to_map_group,
	.dt_free_map = pinconf_generic_dt_free_map,
};

static const struct pinmux_ops mux_ops = {
	.get_functions_count = just_one,
	.get_function_name = function_name,
	.get_function_groups = function_groups,
	.set_mux = set_mux,
	.free = release,
};

static struct pinctrl_desc description = {
	.name = "ads129x-model",
	.pins = &pad,
	.npins = 1,
	.pctlops = &group_ops,
	.pmxops = &mux_ops,
	.owner = THIS_MODULE,
};

int pinmux_register(struct model *m)
{
	return PTR_ERR_OR_ZERO(devm_pinctrl_register(m->dev, &description, m));
}
