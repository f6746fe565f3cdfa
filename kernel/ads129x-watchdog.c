// SPDX-License-Identifier: GPL-2.0
/*
 * Notices a streaming chip that has gone quiet or lost its settings, and restores it.
 *
 * A reset costs 150 ms of signal and the exact count of what was lost, so it is the last resort:
 * while DRDY runs and the registers are right, bad frames are only dropped and counted, and if
 * they keep coming the SPI clock is lowered.
 */
#include <linux/jiffies.h>
#include <linux/minmax.h>

#include "ads129x.h"

/* Over twice the wait for the first conversion at the slowest rate */
#define ADS129X_TICK_MS		100
/* So many ticks with nothing but bad frames earn a reset even if the registers are right. */
#define ADS129X_GARBLED_TICKS	10
/* A tick's registers get at most this share of a period on the wire. */
#define ADS129X_READBACK_SHARE	6
/* A tick with a bad frame adds this, and any other takes 1 off. */
#define ADS129X_DISTRUST_STEP	100
/* So one burst is forgiven, but not three bad ticks within ten seconds. */
#define ADS129X_MAX_DISTRUST	(2 * ADS129X_DISTRUST_STEP)

/* Twice, as the read itself may have been hit */
static bool ads129x_is_stale(struct ads129x *st, unsigned int first, unsigned int count)
{
	if (ads129x_verify(st, first, count) != -ESTALE)
		return false;
	return ads129x_verify(st, first, count) == -ESTALE;
}

/* Reads back, in turn, as many registers a tick as fit between two frames. */
static bool ads129x_registers_changed(struct ads129x *st)
{
	u32 byte_ns = NSEC_PER_SEC / ads129x_command_hz(st) * BITS_PER_BYTE;
	unsigned int first = st->watchdog.next_reg;
	unsigned int count = clamp(ads129x_period_ns(st) / ADS129X_READBACK_SHARE / byte_ns, 1U,
				   st->family->num_regs - first);

	st->watchdog.next_reg = (first + count) % st->family->num_regs;
	return ads129x_is_stale(st, first, count);
}

/*
 * The prefix is 4 bits in 216, so for each bad one many voltages may have been wrong unnoticed.
 * The clock is not lowered so far that a frame would take more than two thirds of its period.
 */
static void ads129x_judge_sclk(struct ads129x *st, bool any_good, bool any_bad)
{
	struct ads129x_watchdog *watchdog = &st->watchdog;
	u32 bits = (1 + ads129x_frame_bytes(st)) * BITS_PER_BYTE;
	u32 min_hz = bits * st->rates_hz[st->settings[ADS129X_SET_RATE]] / 2 * 3;

	if (!any_bad) {
		watchdog->distrust -= !!watchdog->distrust;
		return;
	}
	watchdog->distrust += ADS129X_DISTRUST_STEP;
	if (any_good && watchdog->distrust <= ADS129X_MAX_DISTRUST)
		return;
	watchdog->distrust = 0;
	if (!ads129x_slow_down(st, max_t(u32, min_hz, ADS129X_SCLK_SAFE_HZ)))
		dev_warn_ratelimited(&st->spi->dev,
				     "bad frames, and SPI cannot be slower than %u Hz at this rate\n",
				     st->sclk_hz);
}

/* Returns what is wrong with the chip, or NULL. */
static const char *ads129x_diagnose(struct ads129x *st)
{
	struct ads129x_watchdog *watchdog = &st->watchdog;
	bool any_good = ads129x_counter(st, ADS129X_COUNT_GOOD) != watchdog->good;
	bool any_bad = ads129x_counter(st, ADS129X_COUNT_BAD_STATUS) != watchdog->bad;

	if (st->damaged)
		return "a register write failed";
	if (ads129x_interrupts(st) == watchdog->interrupts)
		return "DRDY stopped";
	if (st->start == ADS129X_START_UNKNOWN)
		return "DRDY has come to life";
	if (any_bad && ads129x_is_stale(st, ADS129X_REG_ID, 1))
		return "settings were lost";

	ads129x_judge_sclk(st, any_good, any_bad);
	watchdog->garbled_ticks = any_bad && !any_good ? watchdog->garbled_ticks + 1 : 0;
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
		/* The wires may have become too slow even for commands. */
		if (ads129x_counter(st, ADS129X_COUNT_BAD_STATUS) != st->watchdog.bad)
			st->start = ADS129X_START_UNKNOWN;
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
