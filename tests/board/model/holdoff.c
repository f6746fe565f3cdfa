// SPDX-License-Identifier: GPL-2.0
/* Some other driver that keeps interrupts off now and then, while the chip converts */
#include "model.h"

/* Reading the clock is slow to emulate, so it is read only every so many instructions. */
#define SPINS	300

/* Each falls anywhere in the first half of its turn, and so at any point of a conversion. */
static ktime_t next_start(struct model *m)
{
	u32 turn_ns = NSEC_PER_SEC / m->faults.holdoff_hz;

	m->holdoff.turn += turn_ns;
	return m->holdoff.turn + prandom_u32_state(&m->holdoff.random) % (turn_ns / 2);
}

static bool is_wanted(const struct model *m)
{
	return m->faults.holdoff_us && m->faults.holdoff_hz && m->chip.started;
}

static enum hrtimer_restart hold_off(struct hrtimer *timer)
{
	struct model *m = container_of(timer, struct model, holdoff.timer);
	ktime_t end;

	scoped_guard(model, m) {
		m->holdoff.armed = is_wanted(m);
		if (!m->holdoff.armed)
			return HRTIMER_NORESTART;
		end = ktime_add_us(m->now, m->faults.holdoff_us);
		m->counters.holdoffs++;
		hrtimer_set_expires(timer, next_start(m));
	}
	while (ktime_get() < end) {
		for (int i = 0; i < SPINS; i++)
			barrier();
		/* Under QEMU this gives the other processor its turn. */
		cpu_relax();
	}
	return HRTIMER_RESTART;
}

void holdoff_arm(struct model *m)
{
	if (m->holdoff.armed || !is_wanted(m))
		return;
	m->holdoff.armed = true;
	m->holdoff.turn = m->now;
	prandom_seed_state(&m->holdoff.random, m->faults.holdoff_us);
	hrtimer_start(&m->holdoff.timer, next_start(m), HRTIMER_MODE_ABS_PINNED_HARD);
}

void holdoff_init(struct model *m)
{
	hrtimer_init(&m->holdoff.timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_PINNED_HARD);
	m->holdoff.timer.function = hold_off;
}
