// SPDX-License-Identifier: GPL-2.0
/*
 * The interrupt thread: from an edge to the IIO buffer.
 *
 * The chip has no FIFO, counter or checksum. So the thread reads the newest frame, and delivers it
 * only if it is certain to belong to the number that the hard handler gave the edge. Frames are
 * fetched with RDATA, because in RDATAC mode a read that crosses the next DRDY is silently
 * corrupted and registers are out of reach.
 */
#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/delay.h>
#include <linux/iio/buffer.h>
#include <linux/math64.h>
#include <linux/timekeeping.h>

#include "ads129x-compat.h"
#include "ads129x.h"

/* A chip that resets itself is silent for four periods of its default rate, 500 Hz at most. */
#define ADS129X_MIN_RESTART_NS		(7 * NSEC_PER_MSEC)
/* One open input puts its channel beyond this, at any gain and lead-off threshold. */
#define ADS129X_MAX_CONNECTED_CODE	(ADS129X_FULL_SCALE / 8)

bool ads129x_frame_is_good(const u8 *frame)
{
	return FIELD_GET(ADS129X_STATUS_PREFIX, get_unaligned_be24(frame)) == ADS129X_PREFIX_GOOD;
}

s32 ads129x_frame_code(const u8 *frame, unsigned int channel, unsigned int word_bytes)
{
	const u8 *word = frame + ADS129X_STATUS_BYTES + channel * word_bytes;

	if (word_bytes == ADS129X_SHORT_WORD_BYTES)
		return (s16)get_unaligned_be16(word) * 256;
	return sign_extend32(get_unaligned_be24(word), 23);
}

/* The least time from the end of RDATA until CS rises */
u32 ads129x_frame_ns(const struct ads129x *st, u32 sclk_hz)
{
	u64 bits = (st->reader.transfer.len - 1) * BITS_PER_BYTE;

	return div_u64(bits * NSEC_PER_SEC, sclk_hz) + st->family->decode_ns;
}

/*
 * RDATA keeps the frame that was newest when the opcode arrived, which was at least a frame's time
 * on the wire ago. Only the clock can show that this was before the next edge: its interrupt may be
 * held up on another processor.
 */
static bool ads129x_read_in_time(struct ads129x *st, const struct ads129x_edge *edge)
{
	s64 left_ns = edge->boot_ns + edge->period_ns - ads129x_margin_ns(edge) -
		      ktime_get_boottime_ns();
	struct ads129x_reader *reader = &st->reader;
	bool was_late = reader->was_late;
	u32 busy_ns;

	reader->was_late = false;
	if (likely(left_ns > 0))
		return true;

	busy_ns = ads129x_frame_ns(st, reader->transfer.effective_speed_hz ?: reader->sclk_hz);
	reader->was_late = left_ns + busy_ns <= 0;
	reader->behind = busy_ns + ads129x_cs_high_ns(st) >= edge->period_ns ||
			 (was_late && reader->was_late);
	ndelay(ads129x_cs_high_ns(st));
	return !reader->was_late;
}

/*
 * With the START pin high, a chip that resets itself goes on converting, at the wrong gain and
 * without a reference. It is then in RDATAC mode and does not give its ID.
 */
static bool ads129x_kept_settings(struct ads129x *st, const struct ads129x_edge *edge)
{
	struct ads129x_reader *reader = &st->reader;

	if (edge->boot_ns - reader->last_edge_ns >= reader->restart_ns || reader->in_doubt)
		reader->in_doubt = !ads129x_answers(st);
	reader->last_edge_ns = edge->boot_ns;
	return !reader->in_doubt;
}

/*
 * The chip's own comparator for the drive sees nothing while the drive is on. But without that
 * electrode the lead-off currents carry the whole body to one rail, so all inputs on that side seem
 * off and none on the other. Were they really off, a channel with both inputs watched would be
 * overloaded; with both at the same rail it reads next to nothing.
 */
static bool ads129x_rld_is_off(struct ads129x *st, const struct ads129x_edge *edge, u32 off,
			       const u8 *frame)
{
	s32 code;

	if (off != (edge->status_mask & ADS129X_STATUS_OFF_P) &&
	    off != (edge->status_mask & ADS129X_STATUS_OFF_N))
		return false;
	if (!edge->witness_is_live || edge->flags & ADS129X_SCAN_SETTLING)
		return st->reader.rld_off;
	code = ads129x_frame_code(frame, __ffs(edge->rld_witness), st->reader.word_bytes);
	return abs(code) < ADS129X_MAX_CONNECTED_CODE;
}

static u32 ads129x_scan_status(struct ads129x *st, const struct ads129x_edge *edge, const u8 *frame)
{
	struct ads129x_reader *reader = &st->reader;
	u32 status = get_unaligned_be24(frame), off;

	if (st->family->convert_status)
		status = st->family->convert_status(status);
	status &= edge->status_mask;

	off = status & (ADS129X_STATUS_OFF_P | ADS129X_STATUS_OFF_N);
	reader->rld_off = off && edge->rld_witness && ads129x_rld_is_off(st, edge, off, frame);
	if (reader->rld_off)
		status |= ADS129X_SCAN_RLD_OFF;
	if (edge->sequence != reader->next_sequence)
		status |= ADS129X_SCAN_GAP;
	return status | edge->flags | reader->undelivered_flags;
}

static void ads129x_deliver(struct ads129x *st, const struct ads129x_edge *edge, const u8 *frame)
{
	struct ads129x_reader *reader = &st->reader;
	unsigned long extras = reader->scan_mask >> st->channels;
	u32 *field = reader->scan;
	unsigned int channel;

	for (channel = 0; channel < st->channels; channel++)
		if (reader->scan_mask & BIT(channel))
			*field++ = ads129x_frame_code(frame, channel, reader->word_bytes);
	if (extras & BIT(ADS129X_SCAN_STATUS))
		*field++ = ads129x_scan_status(st, edge, frame);
	if (extras & BIT(ADS129X_SCAN_SEQUENCE))
		*field = edge->sequence;

	if (iio_push_to_buffers_with_timestamp(st->indio_dev, reader->scan, edge->timestamp_ns)) {
		ads129x_count(st, ADS129X_COUNT_BUFFER_FULL, 1);
		return;
	}
	reader->next_sequence = edge->sequence + 1;
	reader->undelivered_flags = 0;
}

/* An edge that was counted from the time may still be to come. */
static void ads129x_await_edge(const struct ads129x_edge *edge)
{
	s64 early_ns = edge->boot_ns - ktime_get_boottime_ns();

	if (early_ns > 0)
		fsleep(DIV_ROUND_UP((u32)early_ns, NSEC_PER_USEC));
}

static void ads129x_serve(struct ads129x *st, const struct ads129x_edge *edge)
{
	struct ads129x_reader *reader = &st->reader;
	const u8 *frame = st->frame_rx + 1;
	bool in_time;
	int ret;

	ads129x_count(st, ADS129X_COUNT_OVERRUN, edge->interrupts - reader->served - 1);
	reader->served = edge->interrupts;
	reader->skip = edge->interrupts;

	if (unlikely(edge->flags & ADS129X_SCAN_ESTIMATED))
		ads129x_await_edge(edge);
	ret = spi_sync(st->spi, &reader->message);
	in_time = ads129x_read_in_time(st, edge);
	WRITE_ONCE(st->effective_sclk_hz, reader->transfer.effective_speed_hz);
	if (ret) {
		ads129x_count(st, ADS129X_COUNT_SPI_ERROR, 1);
	} else if (!ads129x_frame_is_good(frame) || !ads129x_kept_settings(st, edge)) {
		ads129x_count(st, ADS129X_COUNT_BAD_STATUS, 1);
	} else if (!in_time) {
		ads129x_count(st, ADS129X_COUNT_OVERRUN, 1);
	} else {
		ads129x_count(st, ADS129X_COUNT_GOOD, 1);
		ads129x_deliver(st, edge, frame);
	}
}

void ads129x_reader_pause(struct ads129x *st)
{
	if (st->reader.optimized)
		spi_unoptimize_message(&st->reader.message);
	st->reader.optimized = false;
}

/* A message that cannot be optimized is still sent, and any fault in it shows then. */
static void ads129x_compose_read(struct ads129x *st)
{
	struct ads129x_reader *reader = &st->reader;

	ads129x_reader_pause(st);
	reader->sclk_hz = READ_ONCE(st->sclk_hz);
	reader->transfer.speed_hz = reader->sclk_hz;
	spi_message_init_with_transfers(&reader->message, &reader->transfer, 1);
	reader->optimized = !spi_optimize_message(st->spi, &reader->message);
}

/* The interrupt core runs this again if DRDY falls meanwhile. */
irqreturn_t ads129x_drdy_thread(int irq, void *data)
{
	struct ads129x *st = data;
	struct ads129x_edge edge;

	raw_spin_lock_irq(&st->drdy.lock);
	edge = st->drdy.edge;
	st->drdy.edge.flags &= ~ADS129X_SCAN_ESTIMATED;
	raw_spin_unlock_irq(&st->drdy.lock);

	st->reader.undelivered_flags |= edge.flags & ADS129X_SCAN_ESTIMATED;
	if (edge.interrupts != st->reader.skip)
		ads129x_serve(st, &edge);
	if (unlikely(READ_ONCE(st->errand)))
		ads129x_run_errand(st);
	if (unlikely(READ_ONCE(st->sclk_hz) != st->reader.sclk_hz))
		ads129x_compose_read(st);
	/*
	 * Where the bus or the processor is too slow to catch up, trying would starve other threads
	 * and make every frame late. Start afresh from the next edge instead.
	 */
	if (unlikely(st->reader.behind)) {
		st->reader.skip = ads129x_interrupts(st);
		st->reader.behind = false;
	}
	return IRQ_HANDLED;
}

void ads129x_reader_open(struct ads129x *st, unsigned long scan_mask)
{
	struct ads129x_reader *reader = &st->reader;

	memset(reader, 0, sizeof(*reader));
	reader->scan_mask = scan_mask;
	reader->word_bytes = ads129x_word_bytes(st);
	reader->transfer = (struct spi_transfer){
		.tx_buf = st->frame_tx,
		.rx_buf = st->frame_rx,
		.len = 1 + ADS129X_STATUS_BYTES + st->channels * reader->word_bytes,
		.delay = { .value = st->family->decode_ns, .unit = SPI_DELAY_UNIT_NSECS },
	};
}

/* Just before the chip is started */
void ads129x_reader_resume(struct ads129x *st)
{
	struct ads129x_reader *reader = &st->reader;

	ads129x_compose_read(st);
	reader->in_doubt = false;
	reader->last_edge_ns =
		ktime_get_boottime_ns() + (s64)ADS129X_START_PERIODS * ads129x_period_ns(st);
	reader->restart_ns = S64_MAX;
	/* A reset also takes the clock's divider out. */
	if (ads129x_uses_start_pin(st))
		reader->restart_ns = ADS129X_MIN_RESTART_NS /
				     (st->divides_clock ? ADS129X_SLOW_CLOCK_RATIO : 1);
}
