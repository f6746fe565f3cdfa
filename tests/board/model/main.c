// SPDX-License-Identifier: GPL-2.0
/* The model's clock, and its life as a platform device. It is never removed. */
#include <linux/irq.h>
#include <linux/irqdesc.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include "model.h"

/* Takes the lock, and brings the model up to the present. */
void model_lock(struct model *m) __acquires(&m->lock)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&m->lock, flags);
	m->irq_flags = flags;
	m->locked_at = ktime_get();

	while ((m->now = min(m->bus.next, m->chip.next_drdy)) <= m->locked_at) {
		if (m->now == m->bus.next)
			bus_step(m);
		else
			chip_step(m);
	}
	m->now = m->locked_at;
}

/* Sets the timer for whatever the host must hear of next, and drops the lock. */
void model_unlock(struct model *m) __releases(&m->lock)
{
	ktime_t next = min(m->bus.finish, m->chip.next_drdy);

	if (m->pins.drdy_fell)
		next = min(next, max(m->now, m->pins.masked_until));
	if (next != NEVER)
		hrtimer_start(&m->timer, next, HRTIMER_MODE_ABS_HARD);
	m->counters.cpu_ns += ktime_get() - m->locked_at;
	raw_spin_unlock_irqrestore(&m->lock, m->irq_flags);
}

/* However many conversions a late timer finds, they make one interrupt, as edges would. */
static enum hrtimer_restart model_tick(struct hrtimer *timer)
{
	struct model *m = container_of(timer, struct model, timer);
	bool interrupt = false, finished;

	model_lock(m);
	if (m->now >= m->pins.masked_until) {
		interrupt = m->pins.drdy_fell && m->pins.irq_wanted;
		m->pins.drdy_fell = false;
	}
	finished = m->bus.finish <= m->now;
	if (finished)
		m->bus.finish = NEVER;
	model_unlock(m);

	if (interrupt)
		generic_handle_domain_irq(m->pins.domain, IRQ_TYPE_EDGE_FALLING);
	if (finished)
		complete(&m->bus.done);
	return HRTIMER_NORESTART;
}

static int model_probe(struct platform_device *pdev)
{
	struct model *m = devm_kzalloc(&pdev->dev, sizeof(*m), GFP_KERNEL);

	if (!m)
		return -ENOMEM;

	m->dev = &pdev->dev;
	raw_spin_lock_init(&m->lock);
	hrtimer_init(&m->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	m->timer.function = model_tick;
	init_completion(&m->bus.done);
	m->bus.next = NEVER;
	m->bus.finish = NEVER;
	m->chip.next_drdy = NEVER;
	holdoff_init(m);

	return control_register(m) ?: pins_register(m) ?: pinmux_register(m) ?:
	       spi_host_register(m);
}

static const struct of_device_id model_of_match[] = {
	{ .compatible = "ecgd,ads129x-model" },
	{ }
};
MODULE_DEVICE_TABLE(of, model_of_match);

static struct platform_driver model_driver = {
	.driver = {
		.name = "ads129x-model",
		.of_match_table = model_of_match,
		.suppress_bind_attrs = true,
	},
	.probe = model_probe,
};
builtin_platform_driver(model_driver);

MODULE_AUTHOR("The ecgd authors");
MODULE_DESCRIPTION("A model of the TI ADS129x at its pins, for tests");
MODULE_LICENSE("GPL");
