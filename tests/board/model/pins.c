// SPDX-License-Identifier: GPL-2.0
/* The control pins as a GPIO controller, and DRDY as an interrupt controller */
#include <linux/irq.h>
#include <linux/irqdomain.h>
#include <linux/property.h>

#include "model.h"

/* What the board ties a pin to while no driver holds it */
#define TIED_HIGH	(BIT(PIN_RESET) | BIT(PIN_PWDN) | BIT(PIN_SUPPLY))

static const char *const names[PINS] = { "RESET", "PWDN", "START", "SUPPLY" };

bool pin_high(const struct model *m, enum pin pin)
{
	return m->pins.levels & BIT(pin);
}

static void drive(struct model *m, unsigned int pin, bool driven, bool level)
{
	struct pins *pins = &m->pins;

	guard(model)(m);

	if ((pin == PIN_START && m->board.start_pin_open) ||
	    (pin == PIN_RESET && m->board.reset_pin_open)) {
		driven = false;
		level = TIED_HIGH & BIT(pin);
	}
	__assign_bit(pin, &pins->driven, driven);
	if (level != pin_high(m, pin)) {
		__assign_bit(pin, &pins->levels, level);
		chip_pin_changed(m, pin);
	}
	if (!pin_high(m, PIN_SUPPLY) && (pins->driven & pins->levels))
		rule_broken(m, RULE_UNPOWERED, "%s is driven high without a supply",
			    names[__ffs(pins->driven & pins->levels)]);
}

static void gpio_set(struct gpio_chip *gpio, unsigned int pin, int level)
{
	drive(gpiochip_get_data(gpio), pin, true, level);
}

static int gpio_output(struct gpio_chip *gpio, unsigned int pin, int level)
{
	gpio_set(gpio, pin, level);
	return 0;
}

static int gpio_get(struct gpio_chip *gpio, unsigned int pin)
{
	return pin_high(gpiochip_get_data(gpio), pin);
}

static void gpio_release(struct gpio_chip *gpio, unsigned int pin)
{
	drive(gpiochip_get_data(gpio), pin, false, TIED_HIGH & BIT(pin));
}

/* Edges are seen from request to release; the core holds back those that come while disabled. */
static unsigned int drdy_startup(struct irq_data *data)
{
	struct model *m = irq_data_get_irq_chip_data(data);

	guard(model)(m);

	if (irqd_get_trigger_type(data) != IRQ_TYPE_EDGE_FALLING)
		rule_broken(m, RULE_DRDY_TRIGGER, "trigger type %#x", irqd_get_trigger_type(data));
	m->pins.irq_wanted = true;
	return 0;
}

static void drdy_shutdown(struct irq_data *data)
{
	struct model *m = irq_data_get_irq_chip_data(data);

	guard(model)(m);
	m->pins.irq_wanted = false;
}

static int drdy_set_type(struct irq_data *data, unsigned int type)
{
	return 0;
}

static void drdy_nothing(struct irq_data *data)
{
}

static const struct irq_chip drdy_chip = {
	.name = "DRDY",
	.irq_startup = drdy_startup,
	.irq_shutdown = drdy_shutdown,
	.irq_set_type = drdy_set_type,
	.irq_ack = drdy_nothing,
	.irq_mask = drdy_nothing,
	.irq_unmask = drdy_nothing,
	.flags = IRQCHIP_SKIP_SET_WAKE,
};

/* One line for each trigger type, because a mapping keeps its first type for ever */
static int drdy_translate(struct irq_domain *domain, struct device_node *node, const u32 *cells,
			  unsigned int count, unsigned long *line, unsigned int *type)
{
	*type = cells[0] & IRQ_TYPE_SENSE_MASK;
	*line = *type;
	return 0;
}

static int drdy_map(struct irq_domain *domain, unsigned int irq, irq_hw_number_t line)
{
	irq_set_chip_data(irq, domain->host_data);
	irq_set_chip_and_handler(irq, &drdy_chip, handle_edge_irq);
	return 0;
}

static const struct irq_domain_ops drdy_ops = {
	.xlate = drdy_translate,
	.map = drdy_map,
};

int pins_register(struct model *m)
{
	struct pins *pins = &m->pins;

	pins->domain = irq_domain_create_linear(dev_fwnode(m->dev), IRQ_TYPE_SENSE_MASK + 1,
						&drdy_ops, m);
	if (!pins->domain)
		return -ENOMEM;

	scoped_guard(model, m) {
		pins->levels = TIED_HIGH;
		chip_pin_changed(m, PIN_SUPPLY);
	}

	pins->gpio = (struct gpio_chip){
		.label = dev_name(m->dev),
		.parent = m->dev,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = PINS,
		.names = names,
		.direction_output = gpio_output,
		.set = gpio_set,
		.get = gpio_get,
		.free = gpio_release,
	};
	return devm_gpiochip_add_data(m->dev, &pins->gpio, m);
}
