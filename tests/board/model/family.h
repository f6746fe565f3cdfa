/* SPDX-License-Identifier: GPL-2.0 */
/* What differs between the datasheets */
#ifndef MODEL_FAMILY_H
#define MODEL_FAMILY_H

#include <linux/types.h>

#define MAX_CHANNELS	8

/* The columns of a signal. THORAX is what the respiration demodulator puts out. */
enum source { RA, LA, LL, V1, V2, V3, V4, V5, V6, THORAX, SOURCES };
/* What else an input may be wired to */
enum { WCT = SOURCES, NOTHING, NODES };
enum side { POSITIVE, NEGATIVE, SIDES };

/* What the registers mean, worked out after each write */
struct setup {
	unsigned int channels;
	u8 wiring[MAX_CHANNELS][SIDES];
	u8 chset[MAX_CHANNELS];
	u32 period_clocks;
	bool single_shot;
	bool may_shorten_words;
	u8 empty_bits;		/* at the low end of each code */
	u32 reference_uv;	/* 0 while the internal one is off */
	u8 test_size;		/* in 2400ths of the reference */
	u32 test_half_clocks;	/* 0 for DC */
	u8 sensed[SIDES];	/* inputs that carry direct current */
	u8 flipped;
	u32 lead_off_na;
	bool comparators_on;
	u8 threshold;
	bool drive_on;
	bool respiration;
	bool wct_on;
	u8 wct[3];		/* the nodes that it averages */
	u8 gpio_inputs, gpio_outputs;
};

struct register_rules {
	u8 reset;
	u8 read_only;
	u8 fixed;		/* bits that must be written ... */
	u8 fixed_value;		/* ... like this */
	u8 field;		/* a field that has ... */
	u8 forbidden;		/* ... this one illegal code */
};

struct model;

struct family {
	const struct register_rules *map;
	u8 registers;
	u8 first_chset;
	u8 gains[8];
	u8 dvdd_channels;	/* a mask of those that measure the digital supply */
	u32 power_on_clocks;
	u32 reset_pulse_clocks;
	u32 reset_wait_clocks;
	u32 power_down_clocks;	/* RESET held this long is PWDN; 0 if they are two pins */
	u8 first_half_periods;	/* from START to the first result */
	void (*decode)(const struct model *m, struct setup *setup);
	/* What a register reads as, given what was written to it */
	u8 (*read)(const struct model *m, u8 address, u8 value);
	u32 (*status)(const struct model *m);	/* below the prefix */
	/* Whether the write sets or clears a bit that the R parts alone may */
	bool (*needs_r_part)(u8 address, u8 value);
};

extern const struct family ads1292, ads1298, ads1299;

#endif
