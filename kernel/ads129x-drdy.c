// SPDX-License-Identifier: GPL-2.0
/*
 * The hard interrupt handler: gives each conversion its number and its time.
 *
 * Edges that fall while interrupts are off merge into one, and only the time shows it. So the
 * handler follows the chip's beat. An interrupt is never early, which makes the beat the lower
 * envelope of their times: it follows an earlier one at once, and may only creep later.
 */
#include <linux/bitfield.h>
#include <linux/interrupt.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/timekeeping.h>

#include "ads129x.h"

/* The internal oscillator may be 2.5 % off; allow a 32nd. */
#define ADS129X_OSCILLATOR_SHIFT	5
/* Over this long, 100 us of jitter is less than a 1024th. */
#define ADS129X_MEASURE_NS		(128 * NSEC_PER_MSEC)
#define ADS129X_MEASURED_SHIFT		10
/* After so many periods without an interrupt on the beat, the measurement is not relied on. */
#define ADS129X_MAX_OFF_BEAT		16

static void ads129x_anchor(struct ads129x_drdy *drdy)
{
	drdy->anchor_ns = drdy->edge.boot_ns;
	drdy->anchor_sequence = drdy->edge.sequence;
}

static void ads129x_measure_period(struct ads129x_drdy *drdy)
{
	u32 tolerance_ns = drdy->nominal_ns >> ADS129X_OSCILLATOR_SHIFT;
	struct ads129x_edge *edge = &drdy->edge;
	u64 period_ns = div_u64(edge->boot_ns - drdy->anchor_ns,
				edge->sequence - drdy->anchor_sequence);

	edge->period_ns = clamp_t(u64, period_ns, drdy->nominal_ns - tolerance_ns,
				  drdy->nominal_ns + tolerance_ns);
	drdy->measured = true;
	ads129x_anchor(drdy);
}

static u32 ads129x_longest_period_ns(const struct ads129x_drdy *drdy, bool trusted)
{
	u32 period_ns = drdy->edge.period_ns;

	return period_ns + (period_ns >> (trusted && drdy->measured ? ADS129X_MEASURED_SHIFT :
								      ADS129X_OSCILLATOR_SHIFT));
}

static void ads129x_next_edge(struct ads129x_drdy *drdy, s64 now_ns)
{
	struct ads129x_edge *edge = &drdy->edge;
	s64 latest_ns = edge->boot_ns +
			ads129x_longest_period_ns(drdy, drdy->off_beat < ADS129X_MAX_OFF_BEAT);

	drdy->off_beat = now_ns <= latest_ns ? 0 : drdy->off_beat + 1;
	edge->boot_ns = min(now_ns, latest_ns);
	edge->sequence++;
	if (unlikely(edge->boot_ns - drdy->anchor_ns >= ADS129X_MEASURE_NS))
		ads129x_measure_period(drdy);
}

/*
 * An interrupt just short of the beat is taken for the edge that is due. If that has not fallen
 * yet, the reader waits for it, and its own interrupt is then known for a repeat.
 */
static void ads129x_later_edge(struct ads129x *st, s64 now_ns)
{
	struct ads129x_drdy *drdy = &st->drdy;
	struct ads129x_edge *edge = &drdy->edge;
	s64 soon_ns = now_ns + ads129x_margin_ns(edge);
	s64 periods = max_t(s64, div_s64(soon_ns - edge->boot_ns, edge->period_ns), 1);

	edge->boot_ns =
		min(soon_ns, edge->boot_ns + periods * ads129x_longest_period_ns(drdy, true));
	edge->sequence += periods;
	edge->flags |= ADS129X_SCAN_ESTIMATED;
	ads129x_count(st, ADS129X_COUNT_MISSED, periods - 1);
	if (periods > ADS129X_MAX_OFF_BEAT)
		ads129x_anchor(drdy);
}

/* The chip has just been started, so its beat is new. */
static void ads129x_first_edge(struct ads129x *st, s64 now_ns)
{
	struct ads129x_drdy *drdy = &st->drdy;

	if (drdy->mode == ADS129X_DRDY_RESUME)
		ads129x_later_edge(st, now_ns);
	else
		drdy->edge.sequence++;
	drdy->mode = ADS129X_DRDY_COUNT;
	drdy->edge.boot_ns = now_ns;
	drdy->edge.period_ns = drdy->nominal_ns;
	drdy->measured = false;
	ads129x_anchor(drdy);
}

/* Returns false if the edge has been counted already. */
static bool ads129x_count_edge(struct ads129x *st, s64 now_ns)
{
	struct ads129x_drdy *drdy = &st->drdy;
	struct ads129x_edge *edge = &drdy->edge;
	s64 elapsed_ns = now_ns - edge->boot_ns;
	bool guessed = drdy->guessed && drdy->mode == ADS129X_DRDY_COUNT;

	drdy->guessed = false;
	if (unlikely(guessed && elapsed_ns < edge->period_ns / 2)) {
		edge->boot_ns = min(edge->boot_ns, now_ns);
		return false;
	}

	if (unlikely(drdy->mode != ADS129X_DRDY_COUNT)) {
		ads129x_first_edge(st, now_ns);
	} else if (unlikely(elapsed_ns >= 2 * edge->period_ns - ads129x_margin_ns(edge))) {
		ads129x_later_edge(st, now_ns);
		drdy->guessed = true;
	} else {
		ads129x_next_edge(drdy, now_ns);
	}
	edge->interrupts++;

	if (drdy->unsettled)
		drdy->unsettled--;
	else if (!drdy->changing)
		edge->flags &= ~ADS129X_SCAN_SETTLING;
	return true;
}

irqreturn_t ads129x_drdy_handler(int irq, void *data)
{
	struct ads129x *st = data;
	s64 timestamp_ns = iio_get_time_ns(st->indio_dev);
	irqreturn_t ret = IRQ_HANDLED;

	raw_spin_lock(&st->drdy.lock);
	if (st->drdy.mode >= ADS129X_DRDY_FIRST) {
		if (ads129x_count_edge(st, ktime_get_boottime_ns())) {
			st->drdy.edge.timestamp_ns = timestamp_ns;
			ret = IRQ_WAKE_THREAD;
		}
	} else if (st->drdy.mode == ADS129X_DRDY_SIGNAL) {
		complete(&st->converted);
	}
	raw_spin_unlock(&st->drdy.lock);
	return ret;
}

u32 ads129x_interrupts(struct ads129x *st)
{
	u32 interrupts;

	raw_spin_lock_irq(&st->drdy.lock);
	interrupts = st->drdy.edge.interrupts;
	raw_spin_unlock_irq(&st->drdy.lock);
	return interrupts;
}

/* Starts the count afresh, while both handlers are idle. */
void ads129x_drdy_open(struct ads129x *st)
{
	struct ads129x_drdy *drdy = &st->drdy;

	raw_spin_lock_irq(&drdy->lock);
	drdy->nominal_ns = ads129x_period_ns(st);
	drdy->edge.interrupts = 0;
	drdy->edge.sequence = U32_MAX;
	drdy->edge.flags &= ~ADS129X_SCAN_ESTIMATED;
	/* In case the chip has to be restored before its first edge */
	drdy->edge.period_ns = drdy->nominal_ns;
	drdy->edge.boot_ns = ktime_get_boottime_ns();
	raw_spin_unlock_irq(&drdy->lock);
}

/* After ADS129X_DRDY_IGNORE, neither handler is at work and no frame is on the bus. */
void ads129x_set_drdy_mode(struct ads129x *st, enum ads129x_drdy_mode mode)
{
	raw_spin_lock_irq(&st->drdy.lock);
	st->drdy.mode = mode;
	if (mode != ADS129X_DRDY_IGNORE && !st->drdy.changing) {
		/* The first conversion after START is settled. */
		st->drdy.unsettled = 0;
		st->drdy.edge.flags &= ~ADS129X_SCAN_SETTLING;
	}
	raw_spin_unlock_irq(&st->drdy.lock);
	if (mode == ADS129X_DRDY_IGNORE)
		synchronize_irq(st->spi->irq);
}

/* Marks scans as settling, from before the first register is touched. */
void ads129x_begin_change(struct ads129x *st)
{
	raw_spin_lock_irq(&st->drdy.lock);
	st->drdy.changing = true;
	st->drdy.edge.flags |= ADS129X_SCAN_SETTLING;
	raw_spin_unlock_irq(&st->drdy.lock);
}

/* The chip holds ads129x::settings again: lets the mark run out. */
void ads129x_end_change(struct ads129x *st)
{
	struct ads129x_drdy *drdy = &st->drdy;
	struct ads129x_plan plan;

	ads129x_make_plan(st, st->settings, &plan);

	raw_spin_lock_irq(&drdy->lock);
	drdy->changing = false;
	drdy->unsettled = ADS129X_SETTLE_PERIODS;
	drdy->edge.flags &= ~ADS129X_SCAN_GENERATION;
	drdy->edge.flags |= FIELD_PREP(ADS129X_SCAN_GENERATION, st->generation);
	drdy->edge.status_mask = ADS129X_STATUS_PREFIX | ADS129X_STATUS_GPIO |
				 FIELD_PREP(ADS129X_STATUS_OFF_P, plan.lead_off.p) |
				 FIELD_PREP(ADS129X_STATUS_OFF_N, plan.lead_off.n);
	drdy->edge.rld_witness = plan.rld_witness;
	drdy->edge.witness_is_live =
		plan.rld_witness &&
		st->settings[ADS129X_SET_MUX + __ffs(plan.rld_witness)] == ADS129X_MUX_ELECTRODES;
	raw_spin_unlock_irq(&drdy->lock);
}
