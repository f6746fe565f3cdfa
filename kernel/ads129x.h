/* SPDX-License-Identifier: GPL-2.0 */
/*
 * State shared by the parts of the ADS129x driver.
 *
 * Three contexts touch it. Processes and the watchdog hold ads129x::lock. The hard interrupt
 * handler and everyone who looks at its results hold ads129x_drdy::lock. The interrupt thread
 * takes no mutex of ours, so nothing that sleeps can hold up a frame.
 */
#ifndef ADS129X_H
#define ADS129X_H

#include <linux/completion.h>
#include <linux/iio/iio.h>
#include <linux/irqreturn.h>
#include <linux/ktime.h>
#include <linux/mutex.h>
#include <linux/pm_qos.h>
#include <linux/regulator/consumer.h>
#include <linux/spi/spi.h>
#include <linux/spinlock.h>
#include <linux/types.h>
#include <linux/workqueue.h>

#include "ads129x-regs.h"
#include "ads129x-variants.h"

/* Half of what the slowest common isolators are rated for */
#define ADS129X_SCLK_SAFE_HZ	500000
/* RDATA and the longest frame; a burst of all registers is as long. */
#define ADS129X_MAX_TRANSFER	(1 + ADS129X_STATUS_BYTES + \
				 ADS129X_MAX_CHANNELS * ADS129X_WORD_BYTES)

/* What the driver adds to the chip's status word; see the ABI page. */
#define ADS129X_SCAN_RLD_OFF	BIT(20)
#define ADS129X_SCAN_GAP	BIT(24)
#define ADS129X_SCAN_ESTIMATED	BIT(25)
#define ADS129X_SCAN_SETTLING	BIT(26)
#define ADS129X_SCAN_GENERATION	GENMASK(31, 27)

/* Scan indices, counted from the end of the voltages */
enum { ADS129X_SCAN_STATUS, ADS129X_SCAN_SEQUENCE, ADS129X_SCAN_TIMESTAMP, ADS129X_SCAN_EXTRAS };

enum ads129x_gpio_state { ADS129X_LINE_INPUT, ADS129X_LINE_LOW, ADS129X_LINE_HIGH };

/* Each value is its register field's code unless noted. */
enum ads129x_setting {
	ADS129X_SET_GAIN,	/* one a channel; an index of ads129x_family::gains */
	ADS129X_SET_MUX = ADS129X_SET_GAIN + ADS129X_MAX_CHANNELS,	/* one a channel */
	ADS129X_SET_GPIO = ADS129X_SET_MUX + ADS129X_MAX_CHANNELS,	/* one state a line */
	ADS129X_SET_TEST_SIGNAL = ADS129X_SET_GPIO + ADS129X_MAX_GPIOS,
	ADS129X_SET_TEST_DOUBLE,
	ADS129X_SET_LEAD_OFF,
	ADS129X_SET_LEAD_OFF_CURRENT,
	ADS129X_SET_LEAD_OFF_THRESHOLD,
	ADS129X_SET_LEAD_OFF_RLD,
	ADS129X_SET_RLD,
	ADS129X_SET_UNUSED_CHANNELS,	/* a mask */
	/* From here on a change restarts the chip's filter, which would break the sequence. */
	ADS129X_SET_RATE,	/* octaves above the slowest rate */
	ADS129X_SET_RESPIRATION,
	ADS129X_SET_RESPIRATION_CARRIER,
	ADS129X_SET_RESPIRATION_PHASE,
	ADS129X_NUM_SETTINGS
};

enum ads129x_counter {
	ADS129X_COUNT_OVERRUN,
	ADS129X_COUNT_SPI_ERROR,
	ADS129X_COUNT_BAD_STATUS,
	ADS129X_COUNT_BUFFER_FULL,
	ADS129X_COUNT_MISSED,
	ADS129X_COUNT_RESET,
	ADS129X_COUNT_SLOWDOWN,
	ADS129X_COUNT_GOOD,	/* frames read whole, for the watchdog */
	ADS129X_NUM_COUNTERS
};

/* What has been seen to start conversions */
enum ads129x_start_method { ADS129X_START_UNKNOWN, ADS129X_START_PIN, ADS129X_START_COMMAND };

/* What the device tree says of the board. Constant after probe. */
struct ads129x_wiring {
	struct ads129x_inputs rld;
	struct ads129x_inputs lead_off;
	u8 wct1, wct2, pace;	/* register values */
	u8 pace_channels;
	bool rld_external_reference;
	bool clock_output;
	bool srb1;
};

enum ads129x_drdy_mode {
	ADS129X_DRDY_IGNORE,
	ADS129X_DRDY_SIGNAL,	/* complete ads129x::converted */
	ADS129X_DRDY_FIRST,	/* the next edge opens a stream */
	ADS129X_DRDY_RESUME,	/* the next edge continues one after a pause */
	ADS129X_DRDY_COUNT,
};

/* The newest conversion */
struct ads129x_edge {
	u32 interrupts;		/* taken so far; the sequence also counts those missed */
	u32 sequence;
	u32 flags;		/* ADS129X_SCAN_ bits */
	u32 status_mask;	/* the bits of the chip's status word that mean something */
	u32 period_ns;
	u8 rld_witness;		/* as in ads129x_plan */
	bool witness_is_live;	/* that channel converts its electrodes */
	s64 boot_ns;		/* when DRDY fell, with interrupt latency filtered out */
	s64 timestamp_ns;	/* when the interrupt was taken, on the IIO clock */
};

struct ads129x_drdy {
	raw_spinlock_t lock;	/* guards this structure */
	enum ads129x_drdy_mode mode;
	struct ads129x_edge edge;
	u32 nominal_ns;		/* the period, if the chip's clock were exact */
	s64 anchor_ns;		/* the edge from which the true one is being measured */
	u32 anchor_sequence;
	bool measured;
	unsigned int off_beat;	/* interrupts in a row that came later than the beat */
	bool guessed;		/* the newest edge was counted from the time */
	bool changing;		/* registers are being written, or in doubt */
	unsigned int unsettled;	/* edges to come that still bear traces of old settings */
};

/* Set up before a stream starts, then the interrupt thread's alone. */
struct ads129x_reader {
	struct spi_message message;
	struct spi_transfer transfer;
	u32 sclk_hz;		/* that the transfer asks for */
	bool optimized;
	unsigned long scan_mask;
	unsigned int word_bytes;
	u32 served;		/* ads129x_edge::interrupts at the last read */
	u32 skip;		/* and at an edge that is not worth reading */
	bool was_late;		/* the last frame was dropped for that */
	bool behind;		/* and the next would be no better */
	s64 last_edge_ns;
	s64 restart_ns;		/* a silence this long may have been a reset */
	bool in_doubt;		/* the chip has not answered since one */
	bool rld_off;
	u32 next_sequence;
	u32 undelivered_flags;
	/* Voltages, status and sequence, then room for the timestamp */
	u32 scan[ADS129X_MAX_CHANNELS + 4] __aligned(8);
};

struct ads129x_watchdog {
	struct delayed_work work;
	u32 interrupts, good, bad;	/* as at the last tick */
	unsigned int garbled_ticks;
	unsigned int distrust;	/* of the SPI clock; rises with bad frames, and fades */
	unsigned int next_reg;
};

struct ads129x {
	/* Constant after probe */
	struct spi_device *spi;
	struct iio_dev *indio_dev;
	struct regulator_bulk_data supplies[3];
	unsigned int num_supplies;
	struct clk *clk;
	struct gpio_desc *reset_gpio, *powerdown_gpio, *start_gpio;
	const struct ads129x_family *family;
	const struct ads129x_variant *variant;
	struct ads129x_wiring wiring;
	u8 id;
	unsigned int channels;
	u32 clk_hz;		/* four times the real one if that is slow */
	bool divides_clock;
	u32 vref_uv;
	bool internal_reference, high_reference;
	int rates_hz[ADS129X_MAX_RATES];
	int scales[ADS129X_NUM_GAINS][2];

	struct mutex lock;	/* guards the bus outside of frames, and this paragraph */
	u8 settings[ADS129X_NUM_SETTINGS];
	u8 regs[ADS129X_MAX_REGS];	/* what the chip should hold */
	u32 generation;
	ktime_t powered_at;
	ktime_t reference_ready;
	enum ads129x_start_method start;	/* changes only while the chip is stopped */
	u32 sclk_hz;		/* for frames; the interrupt thread reads it without the lock */
	struct pm_qos_request latency;
	unsigned int top_rate_word_bytes;	/* 0 until measured */
	bool powered;
	bool damaged;		/* the chip may not hold regs, and needs a reset */
	bool streaming;		/* the buffer is enabled */
	bool converting;	/* and the chip has been started for it */
	struct ads129x_watchdog watchdog;

	struct ads129x_drdy drdy;
	struct ads129x_reader reader;
	struct completion converted;
	/* A message for the interrupt thread to send; whoever takes it with xchg() sends it. */
	struct spi_message *errand;
	struct completion errand_done;
	int errand_result;
	/* Each has one writer at a time; see ads129x_count(). */
	u32 counters[ADS129X_NUM_COUNTERS];
	u32 effective_sclk_hz;	/* of the last frame, or 0 */

	u8 frame_tx[ADS129X_MAX_TRANSFER] __aligned(IIO_DMA_MINALIGN);
	u8 frame_rx[ADS129X_MAX_TRANSFER] __aligned(IIO_DMA_MINALIGN);
	u8 command_tx[ADS129X_MAX_TRANSFER] __aligned(IIO_DMA_MINALIGN);
	u8 command_rx[ADS129X_MAX_TRANSFER] __aligned(IIO_DMA_MINALIGN);
	u8 sdatac_tx[1] __aligned(IIO_DMA_MINALIGN);
	u8 id_tx[ADS129X_REG_HEADER + 1] __aligned(IIO_DMA_MINALIGN);
	u8 id_rx[ADS129X_REG_HEADER + 1] __aligned(IIO_DMA_MINALIGN);
};

static inline void ads129x_count(struct ads129x *st, enum ads129x_counter counter, u32 n)
{
	WRITE_ONCE(st->counters[counter], st->counters[counter] + n);
}

static inline u32 ads129x_counter(const struct ads129x *st, enum ads129x_counter counter)
{
	return READ_ONCE(st->counters[counter]);
}

static inline u8 ads129x_channel_mask(const struct ads129x *st)
{
	return BIT(st->channels) - 1;
}

static inline bool ads129x_any(struct ads129x_inputs inputs)
{
	return inputs.p || inputs.n;
}

static inline unsigned int ads129x_top_rate(const struct ads129x *st)
{
	return st->family->num_rates - 1;
}

static inline u32 ads129x_period_ns(const struct ads129x *st)
{
	return NSEC_PER_SEC / st->rates_hz[st->settings[ADS129X_SET_RATE]];
}

/* How far an edge may be from where the beat puts it */
static inline u32 ads129x_margin_ns(const struct ads129x_edge *edge)
{
	return edge->period_ns / 16;
}

static inline u32 ads129x_cs_high_ns(const struct ads129x *st)
{
	return st->family->decode_ns / 2;
}

/* With words of full length */
static inline unsigned int ads129x_frame_bytes(const struct ads129x *st)
{
	return ADS129X_STATUS_BYTES + st->channels * ADS129X_WORD_BYTES;
}

static inline bool ads129x_uses_start_pin(const struct ads129x *st)
{
	return st->start_gpio && st->start != ADS129X_START_COMMAND;
}

/* ads129x-bus.c */
void ads129x_bus_init(struct ads129x *st);
u32 ads129x_command_hz(const struct ads129x *st);
u32 ads129x_achieved_sclk_hz(const struct ads129x *st);
bool ads129x_answers(struct ads129x *st);
void ads129x_run_errand(struct ads129x *st);
/* These need ads129x::lock. */
bool ads129x_slow_down(struct ads129x *st, u32 min_hz);
int ads129x_command(struct ads129x *st, u8 opcode);
int ads129x_read_regs(struct ads129x *st, unsigned int first, unsigned int count, u8 *values);
int ads129x_write_reg(struct ads129x *st, unsigned int reg, u8 value);
int ads129x_read_frame(struct ads129x *st, u32 sclk_hz, u8 *frame);

/* ads129x-chip.c. All need ads129x::lock. */
int ads129x_power_on(struct ads129x *st);
void ads129x_power_off(struct ads129x *st);
int ads129x_identify(struct ads129x *st);
int ads129x_restore(struct ads129x *st);
int ads129x_verify(struct ads129x *st, unsigned int first, unsigned int count);
int ads129x_prepare(struct ads129x *st);
int ads129x_program(struct ads129x *st, const u8 *settings);

/* ads129x-convert.c. All need ads129x::lock. */
void ads129x_await_reference(struct ads129x *st);
int ads129x_start(struct ads129x *st, enum ads129x_drdy_mode mode);
void ads129x_stop(struct ads129x *st);
void ads129x_try_board(struct ads129x *st);
int ads129x_convert(struct ads129x *st, unsigned int channel, int *code);
int ads129x_measure_top_rate_word(struct ads129x *st);

/* ads129x-settings.c. ads129x_get() and ads129x_set() take ads129x::lock. */
void ads129x_default_settings(struct ads129x *st);
void ads129x_make_plan(const struct ads129x *st, const u8 *settings, struct ads129x_plan *plan);
void ads129x_build_regs(const struct ads129x *st, const u8 *settings, u8 *regs);
unsigned int ads129x_word_bytes(const struct ads129x *st);
int ads129x_set_locked(struct ads129x *st, unsigned int setting, u8 value);
int ads129x_set(struct ads129x *st, unsigned int setting, u8 value);
u8 ads129x_get(struct ads129x *st, unsigned int setting);

/* ads129x-drdy.c */
irqreturn_t ads129x_drdy_handler(int irq, void *data);
u32 ads129x_interrupts(struct ads129x *st);
void ads129x_drdy_open(struct ads129x *st);
void ads129x_set_drdy_mode(struct ads129x *st, enum ads129x_drdy_mode mode);
void ads129x_begin_change(struct ads129x *st);
void ads129x_end_change(struct ads129x *st);

/* ads129x-reader.c. The last three are for times when the interrupt thread is idle. */
irqreturn_t ads129x_drdy_thread(int irq, void *data);
bool ads129x_frame_is_good(const u8 *frame);
s32 ads129x_frame_code(const u8 *frame, unsigned int channel, unsigned int word_bytes);
u32 ads129x_frame_ns(const struct ads129x *st, u32 sclk_hz);
void ads129x_reader_open(struct ads129x *st, unsigned long scan_mask);
void ads129x_reader_resume(struct ads129x *st);
void ads129x_reader_pause(struct ads129x *st);

/* ads129x-stream.c */
int ads129x_stream_start(struct ads129x *st, enum ads129x_drdy_mode mode);
void ads129x_stream_stop(struct ads129x *st);
int ads129x_stream_init(struct ads129x *st);

/* ads129x-watchdog.c */
void ads129x_watchdog_init(struct ads129x *st);
void ads129x_watchdog_arm(struct ads129x *st);
void ads129x_watchdog_cancel(struct ads129x *st);

/* ads129x-wiring.c */
int ads129x_read_wiring(struct ads129x *st);

/* ads129x-channels.c */
int ads129x_channels_init(struct ads129x *st);

/* ads129x-attrs.c */
extern const struct attribute_group ads129x_attr_group, ads129xr_attr_group;

/* ads129x-gpio.c */
#ifdef CONFIG_GPIOLIB
int ads129x_gpio_init(struct ads129x *st);
#else
static inline int ads129x_gpio_init(struct ads129x *st)
{
	return 0;
}
#endif

#endif
