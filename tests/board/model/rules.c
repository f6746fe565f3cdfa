// SPDX-License-Identifier: GPL-2.0
/* The record of the datasheet's rules that the host has broken */
#include <linux/sprintf.h>

#include "model.h"

/* What a host cannot help doing to a chip that has reset itself, perhaps in mid-command */
#define EXCUSABLE	(BIT(RULE_RDATAC_COMMAND) | BIT(RULE_RDATAC_READ) | BIT(RULE_RESET_WAIT) | \
			 BIT(RULE_CUT_COMMAND) | BIT(RULE_OPCODE))

static const char *const names[RULES] = {
	[RULE_SPI_MODE] = "spi-mode",
	[RULE_SCLK_RATE] = "sclk-rate",
	[RULE_DECODE_TIME] = "decode-time",
	[RULE_CS_HOLD] = "cs-hold",
	[RULE_CS_HIGH] = "cs-high",
	[RULE_CUT_COMMAND] = "cut-command",
	[RULE_OPCODE] = "opcode",
	[RULE_DIN] = "din",
	[RULE_UNPOWERED] = "unpowered",
	[RULE_POWER_ON_WAIT] = "power-on-wait",
	[RULE_POWER_ON_RESET] = "power-on-reset",
	[RULE_RESET_PULSE] = "reset-pulse",
	[RULE_RESET_WAIT] = "reset-wait",
	[RULE_STANDBY] = "standby",
	[RULE_START_PIN] = "start-pin",
	[RULE_RDATAC_COMMAND] = "rdatac-command",
	[RULE_RDATAC_WINDOW] = "rdatac-window",
	[RULE_RDATAC_READ] = "rdatac-read",
	[RULE_ADDRESS] = "address",
	[RULE_FIXED_BITS] = "fixed-bits",
	[RULE_FORBIDDEN_CODE] = "forbidden-code",
	[RULE_OFF_NOT_SHORTED] = "off-not-shorted",
	[RULE_REFERENCE_4V] = "reference-4v",
	[RULE_LEAD_OFF_MODE] = "lead-off-mode",
	[RULE_TEST_AND_PACE] = "test-and-pace",
	[RULE_DRDY_TRIGGER] = "drdy-trigger",
};

void rule_broken(struct model *m, enum rule which, const char *fmt, ...)
{
	typeof(m->rules.broken[0]) *record = &m->rules.broken[which];
	va_list args;

	if (m->rules.excused && (BIT(which) & EXCUSABLE))
		return;
	if (record->count++)
		return;

	va_start(args, fmt);
	vsnprintf(record->first, sizeof(record->first), fmt, args);
	va_end(args);
}

/* A line for every rule: its name, how often it was broken, and how the first time */
void rules_show(const struct model *m, struct seq_file *out)
{
	for (int i = 0; i < RULES; i++)
		seq_printf(out, "%s %u %s\n", names[i], m->rules.broken[i].count,
			   m->rules.broken[i].first);
}
