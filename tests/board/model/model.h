/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An ADS129x as seen at its pins, wired like the usual board for that part.
 *
 * The model is event driven. Bytes on the wire and conversions each have an
 * exact time; model_lock() plays all that are due, in order, so what the chip
 * sees does not depend on when the timer happened to run.
 */
#ifndef MODEL_H
#define MODEL_H

#include <linux/cleanup.h>
#include <linux/completion.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/prandom.h>
#include <linux/seq_file.h>
#include <linux/spi/spi.h>
#include <linux/spinlock.h>

#include "family.h"
#include "registers.h"

#define NEVER		KTIME_MAX
#define UPDATE_CLOCKS	4	/* the output register is reloaded this long before DRDY */
#define LIVE_FRAMES	2000
#define MAX_FRAME_BYTES	(3 + 3 * MAX_CHANNELS)
#define NV_PER_UV	1000LL
#define RL_OFF		BIT(SOURCES)

/* The GPIO lines. PIN_SUPPLY switches the board's regulator. */
enum pin { PIN_RESET, PIN_PWDN, PIN_START, PIN_SUPPLY, PINS };

enum rule {
	RULE_SPI_MODE,
	RULE_SCLK_RATE,
	RULE_DECODE_TIME,
	RULE_CS_HOLD,
	RULE_CS_HIGH,
	RULE_CUT_COMMAND,
	RULE_OPCODE,
	RULE_DIN,
	RULE_UNPOWERED,
	RULE_POWER_ON_WAIT,
	RULE_POWER_ON_RESET,
	RULE_RESET_PULSE,
	RULE_RESET_WAIT,
	RULE_STANDBY,
	RULE_START_PIN,
	RULE_RDATAC_COMMAND,
	RULE_RDATAC_WINDOW,
	RULE_RDATAC_READ,
	RULE_ADDRESS,
	RULE_FIXED_BITS,
	RULE_FORBIDDEN_CODE,
	RULE_OFF_NOT_SHORTED,
	RULE_REFERENCE_4V,
	RULE_LEAD_OFF_MODE,
	RULE_TEST_AND_PACE,
	RULE_DRDY_TRIGGER,
	RULES
};

/* The part that is fitted and its surroundings */
struct board {
	u32 id;
	u32 clock_hz;
	u32 avdd_uv;
	u32 dvdd_uv;
	u32 vref_uv;		/* an external reference, or 0 */
	u32 celsius;
	u32 short_words;	/* 16 bits a channel at 32 kSPS (9.4.1.3.2) */
	u32 gpio_levels;
	u32 electrodes_off;	/* a bit for each enum source, and RL_OFF */
	u32 signal_hz;
	u32 vcap1_ms;		/* from power-up until a reset gives the right ID */
	u32 start_opcode_dead;
	u32 start_pin_open;	/* the host's line leads nowhere, and the pin is tied */
	u32 reset_pin_open;
	u32 rdata_in_rdatac;	/* RDATA is obeyed even then */
	u32 drdy_needs_pinctrl;
	u32 isolator_hz;	/* above this clock DOUT comes a bit late */
	u32 word_cs;		/* like OMAP's McSPI: see cs_is_automatic() */
	u32 register_read_ns;	/* of the SPI controller */
};

/* Counts and delays are used up as the faults happen. */
struct faults {
	u32 fail_reads;
	u32 fail_commands;
	u32 corrupt_reads;
	u32 late_start_us;	/* a read waits this long for the wire */
	u32 late_finish_us;	/* ... or for its completion */
	u32 masked_read_us;	/* ... or for the wire, with DRDY's interrupt held up meanwhile */
	u32 glitch_channels;	/* in the next frame read, these have ... */
	u32 glitch_bits;	/* ... these flipped */
	u32 holdoff_us;
	u32 holdoff_hz;
	u32 sclk_limit_hz;
	u32 mute_drdys;		/* conversions go on, but the line is dead */
	u32 hang;		/* no conversion until the next reset */
	u32 bad_id;
	u32 bad_id_resets;
};

struct counters {
	u64 conversions;	/* since START */
	u64 frames_read;	/* of those, each counted once */
	u64 frames_lost;	/* of those, passed over by a later read */
	u64 holdoffs;		/* since START */
	u64 resets;
	u64 cpu_ns;		/* spent in the model itself */
};

struct frame {
	u8 bytes[MAX_FRAME_BYTES];
	u8 len;
	u64 number;		/* counted from 1 at START */
};

struct chip {
	const struct family *family;	/* as at the last reset */
	u8 regs[REGISTERS];
	struct setup setup;
	bool powered;
	bool needs_reset;
	bool continuous;	/* RDATAC */
	bool standby;
	bool started;
	bool single_shot;	/* as it was at START */
	bool unchecked;		/* registers changed since the last conversion */
	ktime_t powered_at;
	ktime_t reset_fell_at;
	ktime_t reset_at;
	ktime_t reference_at;
	ktime_t next_drdy;
	ktime_t last_drdy;	/* NEVER, or where STOP takes effect */
	struct frame frame;
	u64 last_read;
};

struct decoder {
	enum { WANT_OPCODE, WANT_COUNT, WANT_DATA, SENDING_FRAME } state;
	bool writing;
	u8 address;
	u8 remaining;
	ktime_t last_command;
	struct frame frame;	/* RDATA's copy, safe from the next conversion */
	u8 sent;
	bool corrupt;
};

struct analog {
	s32 (*signal_nv)[SOURCES];
	size_t signal_len;
	ktime_t signal_origin;	/* NEVER: start with the next conversion */
	s64 signal_position;	/* frames since then */
	s32 live_nv[LIVE_FRAMES][SOURCES];
	bool live;		/* it is played in place of signal_nv, and rewritten as it goes */
	s32 history[MAX_CHANNELS][2];
	bool filter_empty;
	s64 body_nv;
	u8 off[SIDES];		/* the lead-off comparators */
};

struct bus {
	struct spi_message *msg;
	struct spi_transfer *xfer;
	unsigned int byte;
	u32 byte_ns;
	u32 word_gap_ns;
	ktime_t next;		/* the end of the next byte, or of the transfer's delay */
	ktime_t last_sclk;
	ktime_t cs_rose_at;
	ktime_t finish;
	bool selected;
	bool automatic_cs;
	u8 last_out;
	struct completion done;
};

struct pins {
	struct gpio_chip gpio;
	struct irq_domain *domain;
	unsigned long driven;
	unsigned long levels;
	bool irq_wanted;
	bool drdy_muxed;
	bool drdy_fell;
	ktime_t masked_until;
};

struct holdoff {
	struct hrtimer timer;
	struct rnd_state random;
	ktime_t turn;
	bool armed;
};

struct rules {
	struct {
		u32 count;
		char first[80];
	} broken[RULES];
	bool excused;		/* a fault has put the chip in a state the host cannot know */
};

struct model {
	struct device *dev;
	struct hrtimer timer;
	int overlay;
	raw_spinlock_t lock;	/* guards all that follows */
	unsigned long irq_flags;
	ktime_t now;		/* the time of the event being played */
	ktime_t locked_at;
	struct board board;
	struct faults faults;
	struct counters counters;
	struct chip chip;
	struct decoder decoder;
	struct analog analog;
	struct bus bus;
	struct pins pins;
	struct holdoff holdoff;
	struct rules rules;
};

static inline s64 clocks_ns(const struct model *m, u64 clocks)
{
	return clocks * NSEC_PER_SEC / m->board.clock_hz;
}

/* Whether less than so many periods of the chip's clock have passed */
static inline bool too_soon(const struct model *m, ktime_t since, u64 clocks)
{
	return m->now - since < clocks_ns(m, clocks);
}

/* Potentials count from mid-supply. */
static inline s64 rail_nv(const struct model *m)
{
	return m->board.avdd_uv * NV_PER_UV / 2;
}

static inline bool use_up(u32 *count)
{
	if (!*count)
		return false;
	--*count;
	return true;
}

/* main.c */
void model_lock(struct model *m);
void model_unlock(struct model *m);
DEFINE_GUARD(model, struct model *, model_lock(_T), model_unlock(_T))

/* analog.c */
void analog_convert(struct model *m, s32 codes[MAX_CHANNELS]);

/* bus.c */
int spi_host_register(struct model *m);
void bus_step(struct model *m);

/* chip.c */
s64 chip_period_ns(const struct model *m);
void chip_pin_changed(struct model *m, enum pin pin);
void chip_reset(struct model *m);
void chip_restart_filter(struct model *m);
void chip_command(struct model *m, u8 opcode);
void chip_step(struct model *m);
void chip_count_read(struct model *m, const struct frame *frame);

/* control.c */
int control_register(struct model *m);

/* decoder.c */
u8 decoder_shift(struct model *m, u8 in);
void decoder_deselect(struct model *m);
void decoder_drdy(struct model *m);

/* electrodes.c */
void electrodes_apply(struct model *m, s64 nv[NODES]);

/* feed.c */
void feed_register(struct model *m, struct dentry *dir);

/* holdoff.c */
void holdoff_init(struct model *m);
void holdoff_arm(struct model *m);

/* pinmux.c */
int pinmux_register(struct model *m);

/* pins.c */
int pins_register(struct model *m);
bool pin_high(const struct model *m, enum pin pin);

/* registers.c */
const struct family *fitted_family(const struct model *m);
u8 registers_gpio_levels(const struct model *m);
void registers_reset(struct model *m);
u8 registers_read(struct model *m, u8 address);
void registers_write(struct model *m, u8 address, u8 value);
void registers_check(struct model *m);

/* rules.c */
__printf(3, 4) void rule_broken(struct model *m, enum rule which, const char *fmt, ...);
void rules_show(const struct model *m, struct seq_file *out);

#endif
