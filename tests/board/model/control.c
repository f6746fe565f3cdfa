// SPDX-License-Identifier: GPL-2.0
/* How tests steer and watch the model: /sys/kernel/debug/ads129x-model (docs/board.md) */
#include <linux/debugfs.h>
#include <linux/tick.h>

#include "model.h"

static const struct board default_board = {
	.id = 0x92,
	.clock_hz = 2048000,
	.avdd_uv = 3000000,
	.dvdd_uv = 3300000,
	.celsius = 25,
	.signal_hz = 8000,
};

static const struct faults no_faults = { .glitch_bits = 0x010000 };

#define KNOB(group, name) { #name, offsetof(struct model, group.name) }

static const struct {
	const char *name;
	size_t offset;
} knobs[] = {
	KNOB(board, id),
	KNOB(board, clock_hz),
	KNOB(board, avdd_uv),
	KNOB(board, dvdd_uv),
	KNOB(board, vref_uv),
	KNOB(board, celsius),
	KNOB(board, short_words),
	KNOB(board, gpio_levels),
	KNOB(board, electrodes_off),
	KNOB(board, signal_hz),
	KNOB(board, vcap1_ms),
	KNOB(board, start_opcode_dead),
	KNOB(board, start_pin_open),
	KNOB(board, reset_pin_open),
	KNOB(board, rdata_in_rdatac),
	KNOB(board, drdy_needs_pinctrl),
	KNOB(board, isolator_hz),
	KNOB(board, word_cs),
	KNOB(board, register_read_ns),
	KNOB(faults, fail_reads),
	KNOB(faults, fail_commands),
	KNOB(faults, corrupt_reads),
	KNOB(faults, late_start_us),
	KNOB(faults, late_finish_us),
	KNOB(faults, masked_read_us),
	KNOB(faults, glitch_channels),
	KNOB(faults, glitch_bits),
	KNOB(faults, holdoff_us),
	KNOB(faults, holdoff_hz),
	KNOB(faults, sclk_limit_hz),
	KNOB(faults, mute_drdys),
	KNOB(faults, hang),
	KNOB(faults, bad_id),
	KNOB(faults, bad_id_resets),
};

static int state_show(struct seq_file *out, void *unused)
{
	struct model *m = out->private;
	u64 idle_us = get_cpu_idle_time_us(0, NULL);

	guard(model)(m);

	seq_printf(out, "now_ns %lld\nidle_ns %llu\nmodel_ns %llu\n", m->now,
		   idle_us * NSEC_PER_USEC, m->counters.cpu_ns);
	seq_printf(out, "conversions %llu\nframes_read %llu\nframes_lost %llu\nresets %llu\n",
		   m->counters.conversions, m->counters.frames_read, m->counters.frames_lost,
		   m->counters.resets);
	seq_printf(out, "signal_origin_ns %lld\npowered %d\nconverting %d\nstart_pin %d\n",
		   m->analog.signal_origin, m->chip.powered, m->chip.next_drdy != NEVER,
		   pin_high(m, PIN_START));
	seq_printf(out, "holdoffs %llu\n", m->counters.holdoffs);
	for (int i = 0; i < m->chip.family->registers; i++)
		seq_printf(out, "reg%02x %#x\n", i, registers_read(m, i));
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(state);

static int broken_show(struct seq_file *out, void *unused)
{
	struct model *m = out->private;

	guard(model)(m);
	rules_show(m, out);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(broken);

/* The chip resets itself, as after a discharge or a dip in its supply. */
static int upset(void *model, u64 unused)
{
	struct model *m = model;

	guard(model)(m);
	m->rules.excused = true;
	chip_reset(m);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(upset_fops, NULL, upset, "%llu\n");

static int defaults(void *model, u64 unused)
{
	struct model *m = model;

	guard(model)(m);
	m->board = default_board;
	m->faults = no_faults;
	memset(&m->rules, 0, sizeof(m->rules));
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(defaults_fops, NULL, defaults, "%llu\n");

int control_register(struct model *m)
{
	struct dentry *dir = debugfs_create_dir("ads129x-model", NULL);

	m->board = default_board;
	m->faults = no_faults;
	for (int i = 0; i < ARRAY_SIZE(knobs); i++)
		debugfs_create_u32(knobs[i].name, 0600, dir, (void *)m + knobs[i].offset);
	feed_register(m, dir);
	debugfs_create_file("state", 0400, dir, m, &state_fops);
	debugfs_create_file("rules", 0400, dir, m, &broken_fops);
	debugfs_create_file_unsafe("upset", 0200, dir, m, &upset_fops);
	debugfs_create_file_unsafe("defaults", 0200, dir, m, &defaults_fops);
	return PTR_ERR_OR_ZERO(dir);
}
