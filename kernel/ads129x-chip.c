// SPDX-License-Identifier: GPL-2.0
/* Power, reset, and keeping the registers as they should be. */
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>

#include "ads129x.h"

#define ADS129X_RESET_ATTEMPTS		5
#define ADS129X_WRITE_ATTEMPTS		3
/* Long enough for PWDN to take the analogue blocks down */
#define ADS129X_POWER_DOWN_US		2000
/* VCAP1 is reported to take 500 ms, and the datasheets' own sequence waits a second. */
#define ADS129X_MAX_VCAP1_MS		1200

int ads129x_power_on(struct ads129x *st)
{
	int ret;

	ret = regulator_bulk_enable(st->num_supplies, st->supplies);
	if (ret)
		return ret;
	ret = clk_prepare_enable(st->clk);
	if (ret) {
		regulator_bulk_disable(st->num_supplies, st->supplies);
		return ret;
	}
	gpiod_set_value_cansleep(st->powerdown_gpio, 0);
	gpiod_set_value_cansleep(st->reset_gpio, 0);
	st->powered_at = ktime_get();
	msleep(ADS129X_POWER_ON_MS);
	st->powered = true;
	return 0;
}

void ads129x_power_off(struct ads129x *st)
{
	if (!st->powered)
		return;
	/* The supplies may stay up, and no current should go on flowing through the patient. */
	ads129x_command(st, ADS129X_CMD_RESET);
	gpiod_set_value_cansleep(st->reset_gpio, 1);
	gpiod_set_value_cansleep(st->powerdown_gpio, 1);
	clk_disable_unprepare(st->clk);
	regulator_bulk_disable(st->num_supplies, st->supplies);
	st->powered = false;
	st->damaged = true;
}

/* The command follows even the pulse, since a pin in the device tree need not be wired. */
static int ads129x_reset_once(struct ads129x *st, u8 *id)
{
	int ret;

	if (st->reset_gpio) {
		gpiod_set_value_cansleep(st->reset_gpio, 1);
		fsleep(st->family->reset_us);
		gpiod_set_value_cansleep(st->reset_gpio, 0);
		fsleep(st->family->reset_us);
	}
	ret = ads129x_command(st, ADS129X_CMD_RESET);
	if (ret)
		return ret;
	fsleep(st->family->reset_us);
	return ads129x_read_regs(st, ADS129X_REG_ID, 1, id);
}

/* The first proper ID is the only one from then on. */
static bool ads129x_accept_id(struct ads129x *st, u8 id)
{
	const struct ads129x_variant *variant = ads129x_find_variant(id);

	if (st->variant)
		return id == st->id;
	if (!variant || variant->family != st->family)
		return false;
	st->id = id;
	st->variant = variant;
	st->channels = variant->channels;
	return true;
}

static void ads129x_report_id(struct ads129x *st, u8 id, unsigned int resets)
{
	const struct ads129x_variant *variant = ads129x_find_variant(id);

	if (variant && !st->variant)
		dev_err(&st->spi->dev, "wrong ID 0x%02x: it is an %s, which needs compatible \"%s\"\n",
			id, variant->name, variant->family->compatible);
	else
		dev_err_ratelimited(&st->spi->dev,
				    "wrong ID 0x%02x after %u resets: check supplies, clock and SPI wiring\n",
				    id, resets);
}

static void ads129x_cycle_power(struct ads129x *st)
{
	gpiod_set_value_cansleep(st->powerdown_gpio, 1);
	fsleep(ADS129X_POWER_DOWN_US);
	gpiod_set_value_cansleep(st->powerdown_gpio, 0);
	st->powered_at = ktime_get();
}

/*
 * Resets the chip until it gives a proper ID. One that was reset before its VCAP1 capacitor had
 * charged gives another, and may act as a smaller part. Time alone cures that and PWDN undoes it,
 * so the power is cycled only when time has not helped.
 */
int ads129x_identify(struct ads129x *st)
{
	bool can_cycle = st->powerdown_gpio, charged;
	unsigned int resets = 0;
	u8 id = 0;
	int ret;

	for (;;) {
		charged = ktime_ms_delta(ktime_get(), st->powered_at) >= ADS129X_MAX_VCAP1_MS;
		ret = ads129x_reset_once(st, &id);
		if (!ret && ads129x_accept_id(st, id))
			return 0;

		resets++;
		if (charged && can_cycle && resets >= ADS129X_RESET_ATTEMPTS / 2) {
			ads129x_cycle_power(st);
			can_cycle = false;
		} else if (resets >= ADS129X_RESET_ATTEMPTS && (charged || st->streaming)) {
			/* During a stream the watchdog comes back, and others need the lock. */
			break;
		}
		msleep(ADS129X_POWER_ON_MS);
	}
	if (ret)
		return ret;
	ads129x_report_id(st, id, resets);
	return -ENODEV;
}

/* Returns -ESTALE if one of the registers does not hold what it should. */
int ads129x_verify(struct ads129x *st, unsigned int first, unsigned int count)
{
	u8 found[ADS129X_MAX_REGS];
	unsigned int reg;
	int ret;

	ret = ads129x_read_regs(st, first, count, found + first);
	if (ret)
		return ret;
	for (reg = first; reg < first + count; reg++) {
		if (reg == ADS129X_REG_ID && found[reg] != st->id)
			return -ESTALE;
		if ((found[reg] ^ st->regs[reg]) & st->family->stable_bits(st, reg))
			return -ESTALE;
	}
	return 0;
}

static int ads129x_store(struct ads129x *st, unsigned int reg, u8 value)
{
	unsigned int attempt;
	int ret = 0;

	if (!st->family->stable_bits(st, reg))
		return 0;
	for (attempt = 0; attempt < ADS129X_WRITE_ATTEMPTS; attempt++) {
		ret = ads129x_write_reg(st, reg, value);
		if (!ret) {
			st->regs[reg] = value;
			break;
		}
	}
	return ret;
}

/* Brings a chip in any state, even unpowered, to the present settings, and leaves it stopped. */
int ads129x_restore(struct ads129x *st)
{
	unsigned int reg;
	int ret;

	st->damaged = true;
	ret = st->powered ? 0 : ads129x_power_on(st);
	if (!ret)
		ret = ads129x_identify(st);
	if (ret)
		return ret;

	ads129x_build_regs(st, st->settings, st->regs);
	for (reg = 0; reg < st->family->num_regs; reg++) {
		ret = ads129x_store(st, reg, st->regs[reg]);
		if (ret)
			return ret;
	}
	st->reference_ready = ktime_get();
	if (st->internal_reference)
		st->reference_ready = ktime_add_ms(st->reference_ready, ADS129X_REFERENCE_MS);

	ret = ads129x_verify(st, 0, st->family->num_regs);
	if (ret)
		return ret == -ESTALE ? -EIO : ret;
	st->damaged = false;
	ads129x_end_change(st);
	return 0;
}

/* Nothing watches an idle chip, so look before each use. */
int ads129x_prepare(struct ads129x *st)
{
	int ret = st->damaged ? -ESTALE : ads129x_verify(st, 0, st->family->num_regs);

	if (ret != -ESTALE)
		return ret;
	dev_warn_ratelimited(&st->spi->dev, "chip lost its settings while idle, restoring them\n");
	ads129x_count(st, ADS129X_COUNT_RESET, 1);
	return ads129x_restore(st);
}

/* Writes the registers that differ under @settings. After a failure the chip counts as damaged. */
int ads129x_program(struct ads129x *st, const u8 *settings)
{
	u8 regs[ADS129X_MAX_REGS];
	unsigned int reg;
	int ret = 0;

	ads129x_build_regs(st, settings, regs);
	/* The pace amplifiers must let go of their pins before the test signal takes them. */
	if (st->wiring.pace && st->regs[ADS129X_REG_PACE] && !regs[ADS129X_REG_PACE])
		ret = ads129x_store(st, ADS129X_REG_PACE, 0);
	for (reg = 0; !ret && reg < st->family->num_regs; reg++)
		if (regs[reg] != st->regs[reg])
			ret = ads129x_store(st, reg, regs[reg]);
	if (ret)
		st->damaged = true;
	return ret;
}
