/* SPDX-License-Identifier: GPL-2.0 */
/* What differs between the parts. */
#ifndef ADS129X_VARIANTS_H
#define ADS129X_VARIANTS_H

#include <linux/types.h>

#include "ads129x-regs.h"

#define ADS129X_MAX_RATES	8
#define ADS129X_NUM_GAINS	7
#define ADS129X_MAX_CHOICES	8

struct ads129x;

/* A set of input pins: bit n is channel n + 1. */
struct ads129x_inputs {
	u8 p;
	u8 n;
};

/* What the settings and the wiring ask of the analogue side, whatever its register map */
struct ads129x_plan {
	struct ads129x_inputs rld;
	struct ads129x_inputs lead_off;
	u8 rld_witness;		/* a mask of the channel that shows the drive's loss, or 0 */
	u8 chset[ADS129X_MAX_CHANNELS];
	u8 loff;		/* the current and the threshold */
	u8 gpio_inputs, gpio_levels;
	bool testing;
	bool measures_rld;
};

/* The parts of one datasheet. The compatible string names it, as the bus's timing depends on it. */
struct ads129x_family {
	const char *compatible;
	/* Fills in registers that start as zero. */
	void (*encode)(const struct ads129x *st, const u8 *settings,
		       const struct ads129x_plan *plan, u8 *regs);
	/* The bits of a register that read back as written; none if it must not be written. */
	u8 (*stable_bits)(const struct ads129x *st, unsigned int reg);
	/* Rearranges a status word as the ADS1298 has it; NULL if it is so already. */
	u32 (*convert_status)(u32 word);
	u8 id_mask;
	u8 num_regs;
	u8 num_gpios, gpio_reg, gpio_level_shift;

	int gains[ADS129X_NUM_GAINS];
	u8 gain_codes[ADS129X_NUM_GAINS];
	u8 default_gain;	/* the index of 6 */
	u8 num_rates, default_rate;
	u16 slowest_divider;	/* periods of a 2.048 MHz clock in the slowest conversion */
	u16 oversampling_ratios[ADS129X_MAX_RATES];
	u32 vref_low_uv, vref_high_uv;
	/* By register code, and NULL where a code is not offered */
	const char *lead_off_currents[ADS129X_MAX_CHOICES];
	const char *test_signals[ADS129X_MAX_CHOICES];

	/* At the slowest legal clock */
	u16 decode_ns;		/* 4 periods; also from the last SCLK until CS rises */
	u16 reset_us;		/* both the pulse and the wait after it */
	u32 command_hz;		/* a byte then outlasts decode_ns, so bursts need no gaps */

	bool has_double_test_signal;
	bool has_wct_and_pace;
	bool has_srb1;
	bool has_slow_clock;	/* 512 kHz, or 2.048 MHz through a divider */
	bool has_uncertain_top_rate;
};

struct ads129x_variant {
	const char *name;
	const struct ads129x_family *family;
	u8 id;
	u8 channels;
	bool respiration;
	/* The usual board, unless the device tree says otherwise; absent channels are ignored */
	struct ads129x_inputs rld, lead_off;
};

extern const struct ads129x_family ads1292_family, ads1298_family, ads1299_family;

/* Returns NULL if no part has this ID. */
const struct ads129x_variant *ads129x_find_variant(u8 id);

#endif
