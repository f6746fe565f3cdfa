// SPDX-License-Identifier: GPL-2.0
/*
 * From DRDY to the IIO buffer.
 *
 * The chip has no FIFO, counter or checksum. So the hard handler, which is never masked, numbers
 * and stamps every edge, and the interrupt thread reads the newest frame and delivers it only if
 * it is certain to belong to that number. Frames are fetched with RDATA, because in RDATAC mode a
 * read that crosses the next DRDY is silently corrupted and registers are out of reach.
 */
#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/delay.h>
#include <linux/iio/buffer.h>
#include <linux/iio/kfifo_buf.h>
#include <linux/interrupt.h>
#include <linux/math64.h>
#include <linux/timekeeping.h>

#include "ads129x-compat.h"
#include "ads129x.h"

/* The internal oscillator may be 2.5 % off; allow a 32nd. */
static u32 ads129x_tolerance_ns(u32 period_ns)
{
	return period_ns / 32;
}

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

/* Edges that fall while interrupts are off merge into one, and only the time shows it. */
static void ads129x_count_edge(struct ads129x *st, u64 now_ns)
{
	struct ads129x_drdy *drdy = &st->drdy;
	struct ads129x_edge *edge = &drdy->edge;
	u32 tolerance_ns = ads129x_tolerance_ns(drdy->period_ns);
	u64 elapsed_ns = now_ns - edge->boot_ns + 2 * tolerance_ns;
	u64 periods = 1;

	if (drdy->mode == ADS129X_DRDY_FIRST) {
		edge->boot_ns = now_ns;
	} else if (elapsed_ns >= 2 * drdy->period_ns) {
		periods = div_u64(elapsed_ns, drdy->period_ns);
		edge->flags |= ADS129X_SCAN_ESTIMATED;
		ads129x_count(st, ADS129X_COUNT_MISSED, periods - 1);
	}
	if (drdy->mode == ADS129X_DRDY_RESUME)
		edge->flags |= ADS129X_SCAN_ESTIMATED;
	drdy->mode = ADS129X_DRDY_COUNT;

	/* An interrupt is never early, so the edge was now or on the chip's beat, if sooner. */
	edge->boot_ns = min(now_ns, edge->boot_ns + periods * (drdy->period_ns + tolerance_ns));
	edge->sequence += periods;
	edge->interrupts++;

	if (drdy->unsettled)
		drdy->unsettled--;
	else if (!drdy->changing)
		edge->flags &= ~ADS129X_SCAN_SETTLING;
}

static irqreturn_t ads129x_drdy_handler(int irq, void *data)
{
	struct ads129x *st = data;
	s64 timestamp_ns = iio_get_time_ns(st->indio_dev);
	irqreturn_t ret = IRQ_HANDLED;

	raw_spin_lock(&st->drdy.lock);
	if (st->drdy.mode >= ADS129X_DRDY_FIRST) {
		ads129x_count_edge(st, ktime_get_boottime_ns());
		st->drdy.edge.timestamp_ns = timestamp_ns;
		ret = IRQ_WAKE_THREAD;
	} else if (st->drdy.mode == ADS129X_DRDY_SIGNAL) {
		complete(&st->converted);
	} else {
		/* The thread may still be reading the last frame, and must learn of this. */
		st->drdy.ignored++;
	}
	raw_spin_unlock(&st->drdy.lock);
	return ret;
}

u32 ads129x_interrupts(struct ads129x *st)
{
	u32 interrupts;

	raw_spin_lock_irq(&st->drdy.lock);
	interrupts = st->drdy.edge.interrupts + st->drdy.ignored;
	raw_spin_unlock_irq(&st->drdy.lock);
	return interrupts;
}

/* The least time that the frame, without its opcode, takes on the wire */
static u64 ads129x_wire_ns(const struct ads129x *st)
{
	const struct spi_transfer *transfer = &st->reader.transfer;

	return div_u64((u64)(transfer->len - 1) * BITS_PER_BYTE * NSEC_PER_SEC,
		       transfer->effective_speed_hz ?: st->spi->max_speed_hz);
}

/*
 * RDATA keeps the frame that was newest when the opcode arrived. If DRDY has fallen again by the
 * end of the transfer, the opcode is known to have come first only when too little time has passed
 * since then to clock a whole frame out.
 */
static bool ads129x_read_in_time(struct ads129x *st, const struct ads129x_edge *edge)
{
	u32 interrupts = ads129x_interrupts(st), period_ns = st->drdy.period_ns;
	struct ads129x_reader *reader = &st->reader;
	bool was_late = reader->was_late;
	u64 now_ns, busy_ns;

	reader->was_late = false;
	if (likely(interrupts == edge->interrupts))
		return true;

	now_ns = ktime_get_boottime_ns();
	busy_ns = ads129x_wire_ns(st) + ADS129X_DECODE_NS;
	reader->was_late =
		now_ns - busy_ns >= edge->boot_ns + period_ns - ads129x_tolerance_ns(period_ns);
	/*
	 * Where the bus or the processor is too slow to catch up, trying would starve other threads
	 * and make every frame late. Start afresh from the next edge instead.
	 */
	if (busy_ns + ADS129X_CS_HIGH_NS >= period_ns || (was_late && reader->was_late))
		reader->skip = interrupts;
	ndelay(ADS129X_CS_HIGH_NS);
	return !reader->was_late;
}

static void ads129x_deliver(struct ads129x *st, const struct ads129x_edge *edge, const u8 *frame)
{
	struct ads129x_reader *reader = &st->reader;
	unsigned long extras = reader->scan_mask >> st->channels;
	u32 status = (get_unaligned_be24(frame) & edge->status_mask) | edge->flags |
		     reader->undelivered_flags;
	u32 *field = reader->scan;
	unsigned int channel;

	if (edge->sequence != reader->next_sequence)
		status |= ADS129X_SCAN_GAP;

	for (channel = 0; channel < st->channels; channel++)
		if (reader->scan_mask & BIT(channel))
			*field++ = ads129x_frame_code(frame, channel, reader->word_bytes);
	if (extras & BIT(ADS129X_SCAN_STATUS))
		*field++ = status;
	if (extras & BIT(ADS129X_SCAN_SEQUENCE))
		*field = edge->sequence;

	if (iio_push_to_buffers_with_timestamp(st->indio_dev, reader->scan, edge->timestamp_ns)) {
		ads129x_count(st, ADS129X_COUNT_BUFFER_FULL, 1);
		return;
	}
	reader->next_sequence = edge->sequence + 1;
	reader->undelivered_flags = 0;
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

	ret = spi_sync(st->spi, &reader->message);
	in_time = ads129x_read_in_time(st, edge);
	if (ret) {
		ads129x_count(st, ADS129X_COUNT_SPI_ERROR, 1);
	} else if (!ads129x_frame_is_good(frame)) {
		ads129x_count(st, ADS129X_COUNT_BAD_STATUS, 1);
	} else if (!in_time) {
		ads129x_count(st, ADS129X_COUNT_OVERRUN, 1);
	} else {
		ads129x_count(st, ADS129X_COUNT_GOOD, 1);
		ads129x_deliver(st, edge, frame);
	}
}

/* The interrupt core runs this again if DRDY falls meanwhile. */
static irqreturn_t ads129x_drdy_thread(int irq, void *data)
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
	return IRQ_HANDLED;
}

/* After ADS129X_DRDY_IGNORE, neither handler is at work and no frame is on the bus. */
void ads129x_set_drdy_mode(struct ads129x *st, enum ads129x_drdy_mode mode)
{
	raw_spin_lock_irq(&st->drdy.lock);
	st->drdy.mode = mode;
	st->drdy.ignored = 0;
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

/* The chip holds ads129x::regs again: lets the mark run out. */
void ads129x_end_change(struct ads129x *st)
{
	struct ads129x_drdy *drdy = &st->drdy;

	raw_spin_lock_irq(&drdy->lock);
	drdy->changing = false;
	drdy->unsettled = ADS129X_SETTLE_PERIODS;
	drdy->edge.flags &= ~ADS129X_SCAN_GENERATION;
	drdy->edge.flags |= FIELD_PREP(ADS129X_SCAN_GENERATION, st->generation);
	drdy->edge.status_mask =
		ADS129X_STATUS_PREFIX | ADS129X_STATUS_GPIO |
		FIELD_PREP(ADS129X_STATUS_OFF_P, st->regs[ADS129X_REG_LOFF_SENSP]) |
		FIELD_PREP(ADS129X_STATUS_OFF_N, st->regs[ADS129X_REG_LOFF_SENSN]);
	raw_spin_unlock_irq(&drdy->lock);
}

int ads129x_stream_start(struct ads129x *st, enum ads129x_drdy_mode mode)
{
	int ret = ads129x_start(st, mode);

	st->converting = !ret;
	return ret;
}

void ads129x_stream_stop(struct ads129x *st)
{
	if (!st->converting)
		return;
	st->converting = false;
	ads129x_stop(st);
}

/* Sets up a new stream while both handlers are idle. */
static int ads129x_open_reader(struct ads129x *st, unsigned long scan_mask)
{
	unsigned int rate = st->settings[ADS129X_SET_RATE];
	struct ads129x_reader *reader = &st->reader;
	u32 period_ns = ads129x_period_ns(st, rate);

	raw_spin_lock_irq(&st->drdy.lock);
	st->drdy.period_ns = period_ns;
	st->drdy.edge.interrupts = 0;
	st->drdy.edge.sequence = U32_MAX;
	st->drdy.edge.flags &= ~ADS129X_SCAN_ESTIMATED;
	/* In case the chip has to be restored before its first edge */
	st->drdy.edge.boot_ns = ktime_get_boottime_ns();
	raw_spin_unlock_irq(&st->drdy.lock);

	memset(reader, 0, sizeof(*reader));
	reader->scan_mask = scan_mask;
	reader->word_bytes = ads129x_word_bytes(st);
	reader->transfer = (struct spi_transfer){
		.tx_buf = st->frame_tx,
		.rx_buf = st->frame_rx,
		.len = 1 + ADS129X_STATUS_BYTES + st->channels * reader->word_bytes,
		.delay = { .value = ADS129X_DECODE_NS, .unit = SPI_DELAY_UNIT_NSECS },
	};
	spi_message_init_with_transfers(&reader->message, &reader->transfer, 1);

	if (ads129x_wire_ns(st) + ADS129X_DECODE_NS + ADS129X_CS_HIGH_NS >= period_ns)
		dev_warn(&st->spi->dev, "SPI at %u Hz is too slow for %d scans a second\n",
			 st->spi->max_speed_hz, st->rates_hz[rate]);
	return spi_optimize_message(st->spi, &reader->message);
}

/* Cannot fail: a chip that does not take the change is restored before its next use. */
static void ads129x_use_all_channels(struct ads129x *st)
{
	if (ads129x_set_locked(st, ADS129X_SET_UNUSED_CHANNELS, 0))
		st->settings[ADS129X_SET_UNUSED_CHANNELS] = 0;
}

static int ads129x_buffer_postenable(struct iio_dev *indio_dev)
{
	unsigned long scan_mask = *indio_dev->active_scan_mask;
	struct ads129x *st = iio_priv(indio_dev);
	int ret;

	mutex_lock(&st->lock);
	ret = ads129x_prepare(st);
	if (!ret)
		ret = ads129x_set_locked(st, ADS129X_SET_UNUSED_CHANNELS,
					 ~scan_mask & ads129x_channel_mask(st));
	if (!ret)
		ret = ads129x_open_reader(st, scan_mask);
	if (!ret) {
		ret = ads129x_stream_start(st, ADS129X_DRDY_FIRST);
		if (ret)
			spi_unoptimize_message(&st->reader.message);
	}
	st->streaming = !ret;
	if (ret)
		ads129x_use_all_channels(st);
	else
		ads129x_watchdog_arm(st);
	mutex_unlock(&st->lock);
	return ret;
}

/* The IIO core also calls this when the device is unbound while streaming. */
static int ads129x_buffer_predisable(struct iio_dev *indio_dev)
{
	struct ads129x *st = iio_priv(indio_dev);

	ads129x_watchdog_cancel(st);
	mutex_lock(&st->lock);
	ads129x_stream_stop(st);
	st->streaming = false;
	spi_unoptimize_message(&st->reader.message);
	ads129x_use_all_channels(st);
	mutex_unlock(&st->lock);
	return 0;
}

static const struct iio_buffer_setup_ops ads129x_buffer_ops = {
	.postenable = ads129x_buffer_postenable,
	.predisable = ads129x_buffer_predisable,
};

int ads129x_stream_init(struct ads129x *st)
{
	struct device *dev = &st->spi->dev;
	int ret;

	st->frame_tx[0] = ADS129X_CMD_RDATA;
	/*
	 * No IRQF_ONESHOT: edges must be counted while the thread runs. Any SCLK activity clears
	 * DRDY, so its level says nothing.
	 */
	ret = devm_request_threaded_irq(dev, st->spi->irq, ads129x_drdy_handler,
					ads129x_drdy_thread, IRQF_TRIGGER_FALLING | IRQF_NO_THREAD,
					dev_name(dev), st);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the DRDY interrupt\n");
	return devm_iio_kfifo_buffer_setup(dev, st->indio_dev, &ads129x_buffer_ops);
}
