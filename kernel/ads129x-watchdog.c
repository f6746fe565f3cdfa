// SPDX-License-Identifier: GPL-2.0
/*
 * Notices a streaming chip that has gone quiet or lost its settings, and restores it.
 *
 * A reset costs 150 ms of signal and the exact count of what was lost, so it is the last resort:
 * while DRDY runs and the registers are right, bad frames are only dropped and counted.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>

#include "ads129x.h"

/* Several times the wait for the first conversion at the slowest rate */
#define ADS129X_TICK_MS		100
/* So many ticks with nothing but bad frames earn a reset even if the registers are right. */
#define ADS129X_GARBLED_TICKS	10
/* Six times what a register takes on the wire */
#define ADS129X_PERIOD_PER_REG_NS	16000

/* Reads back, in turn, as many registers a tick as fit between two frames. */
static bool ads129x_registers_changed(struct ads129x *st)
{
	u32 period_ns = ads129x_period_ns(st, st->settings[ADS129X_SET_RATE]);
	unsigned int first = st->watchdog.next_reg;
	unsigned int count = clamp(period_ns / ADS129X_PERIOD_PER_REG_NS, 1U,
				   ADS129X_NUM_REGS - first);

	st->watchdog.next_reg = (first + count) % ADS129X_NUM_REGS;
	if (ads129x_verify(st, first, count) != -ESTALE)
		return false;
	/* The read itself may have been hit. */
	return ads129x_verify(st, first, count) == -ESTALE;
}

/* Returns what is wrong with the chip, or NULL. */
static const char *ads129x_diagnose(struct ads129x *st)
{
	struct ads129x_watchdog *watchdog = &st->watchdog;

	if (st->damaged)
		return "a register write failed";
	if (ads129x_interrupts(st) == watchdog->interrupts)
		return "DRDY stopped";

	if (ads129x_counter(st, ADS129X_COUNT_GOOD) == watchdog->good &&
	    ads129x_counter(st, ADS129X_COUNT_BAD_STATUS) != watchdog->bad)
		watchdog->garbled_ticks++;
	else
		watchdog->garbled_ticks = 0;
	if (watchdog->garbled_ticks >= ADS129X_GARBLED_TICKS)
		return "every frame is garbled";

	return ads129x_registers_changed(st) ? "settings were lost" : NULL;
}

static void ads129x_watchdog_tick(struct work_struct *work)
{
	struct ads129x *st = container_of(work, struct ads129x, watchdog.work.work);
	const char *fault;
	int ret;

	mutex_lock(&st->lock);
	fault = st->converting ? ads129x_diagnose(st) : NULL;
	if (fault) {
		ads129x_stream_stop(st);
		ads129x_count(st, ADS129X_COUNT_RESET, 1);
		st->watchdog.garbled_ticks = 0;
		dev_warn_ratelimited(&st->spi->dev, "%s, resetting the chip\n", fault);
	}
	if (!st->converting) {
		ret = ads129x_restore(st) ?: ads129x_stream_start(st, ADS129X_DRDY_RESUME);
		if (ret)
			dev_err_ratelimited(&st->spi->dev, "cannot restore the chip: %pe\n",
					    ERR_PTR(ret));
	}
	ads129x_watchdog_arm(st);
	mutex_unlock(&st->lock);
}

void ads129x_watchdog_init(struct ads129x *st)
{
	INIT_DELAYED_WORK(&st->watchdog.work, ads129x_watchdog_tick);
}

/* Needs ads129x::lock. The watchdog then ticks until it is cancelled. */
void ads129x_watchdog_arm(struct ads129x *st)
{
	struct ads129x_watchdog *watchdog = &st->watchdog;

	watchdog->interrupts = ads129x_interrupts(st);
	watchdog->good = ads129x_counter(st, ADS129X_COUNT_GOOD);
	watchdog->bad = ads129x_counter(st, ADS129X_COUNT_BAD_STATUS);
	queue_delayed_work(system_long_wq, &watchdog->work, msecs_to_jiffies(ADS129X_TICK_MS));
}

/* Waits for a tick in progress, so ads129x::lock must not be held. */
void ads129x_watchdog_cancel(struct ads129x *st)
{
	cancel_delayed_work_sync(&st->watchdog.work);
}
