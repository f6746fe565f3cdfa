// SPDX-License-Identifier: GPL-2.0
/*
 * The SPI controller. It works like one with DMA: the caller sleeps while the
 * message, its delays included, takes its true time on the wire.
 */
#include <linux/math.h>
#include <linux/of.h>

#include "model.h"

#define MAX_SCLK_HZ		20000000
#define CS_HOLD_CLOCKS		4
#define CS_HIGH_CLOCKS		2
/* Besides one for each byte received, at each end of a message (spi-dw) */
#define REGISTER_READS		3
/* Long enough for the host to have judged the read */
#define UNMASK_DELAY_NS		30000
#define CS_CHANGE_DEFAULT_NS	10000	/* as in the SPI core */

static u32 delay_ns(struct spi_delay *delay, struct spi_transfer *xfer)
{
	return delay->value ? max(spi_delay_to_ns(delay, xfer), 0) : 0;
}

static u32 byte_ns(const struct spi_transfer *xfer)
{
	return DIV_ROUND_UP(BITS_PER_BYTE * NSEC_PER_SEC, xfer->effective_speed_hz);
}

static bool is_last(struct spi_message *msg, struct spi_transfer *xfer)
{
	return list_is_last(&xfer->transfer_list, &msg->transfers);
}

/*
 * In Linux 6.12, spi-omap2-mcspi leaves CS to its hardware if that is to rise after every word of
 * a message. It then rises half a clock after the last bit, whatever delay was asked for.
 */
static bool cs_is_automatic(const struct model *m, struct spi_message *msg)
{
	struct spi_transfer *xfer;

	list_for_each_entry(xfer, &msg->transfers, transfer_list)
		if (xfer->len != 1 || is_last(msg, xfer) == xfer->cs_change)
			return false;
	return m->board.word_cs;
}

/* From a transfer's last clock to the next transfer, or to CS rising */
static u32 tail_ns(struct spi_message *msg, struct spi_transfer *xfer)
{
	bool deselects = is_last(msg, xfer) != xfer->cs_change;

	return delay_ns(&xfer->delay, xfer) + (deselects ? delay_ns(&msg->spi->cs_hold, NULL) : 0);
}

static u32 cs_high_ns(struct spi_message *msg, struct spi_transfer *xfer)
{
	if (!xfer->cs_change || is_last(msg, xfer))
		return 0;
	return delay_ns(&xfer->cs_change_delay, xfer) ?: CS_CHANGE_DEFAULT_NS;
}

static void begin_transfer(struct model *m, struct spi_transfer *xfer, ktime_t time)
{
	struct bus *bus = &m->bus;
	u32 mode = bus->msg->spi->mode & (SPI_MODE_X_MASK | SPI_LSB_FIRST | SPI_CS_HIGH);

	if (mode != SPI_MODE_1)
		rule_broken(m, RULE_SPI_MODE, "mode bits %#x", mode);
	if (xfer->effective_speed_hz > MAX_SCLK_HZ)
		rule_broken(m, RULE_SCLK_RATE, "%u Hz", xfer->effective_speed_hz);
	if (!bus->selected && time - bus->cs_rose_at < clocks_ns(m, CS_HIGH_CLOCKS))
		rule_broken(m, RULE_CS_HIGH, "high for %lld ns", time - bus->cs_rose_at);

	bus->selected = true;
	bus->xfer = xfer;
	bus->byte = 0;
	bus->byte_ns = byte_ns(xfer);
	bus->word_gap_ns = delay_ns(&xfer->word_delay, xfer);
	bus->next = time + (xfer->len ? bus->byte_ns : tail_ns(bus->msg, xfer));
}

static void end_transfer(struct model *m)
{
	struct bus *bus = &m->bus;
	struct spi_transfer *xfer = bus->xfer;

	if (is_last(bus->msg, xfer) != xfer->cs_change) {
		if (too_soon(m, bus->last_sclk, CS_HOLD_CLOCKS))
			rule_broken(m, RULE_CS_HOLD, "held for %lld ns", m->now - bus->last_sclk);
		bus->selected = false;
		bus->cs_rose_at = m->now;
		decoder_deselect(m);
	}

	bus->msg->actual_length += xfer->len;
	if (is_last(bus->msg, xfer))
		bus->next = NEVER;
	else
		begin_transfer(m, list_next_entry(xfer, transfer_list),
			       m->now + cs_high_ns(bus->msg, xfer));
}

/* Plays what happens on the wire at bus.next. */
void bus_step(struct model *m)
{
	struct bus *bus = &m->bus;
	struct spi_transfer *xfer = bus->xfer;
	const u8 *tx = xfer->tx_buf;
	u8 *rx = xfer->rx_buf;
	u8 out = 0;

	if (bus->byte == xfer->len) {
		end_transfer(m);
		return;
	}

	if (bus->automatic_cs)
		rule_broken(m, RULE_CS_HOLD, "held for %u ns", bus->byte_ns / 16);
	else
		out = decoder_shift(m, tx ? tx[bus->byte] : 0);
	if (rx && m->board.isolator_hz && xfer->effective_speed_hz > m->board.isolator_hz)
		rx[bus->byte] = bus->last_out << 7 | out >> 1;
	else if (rx)
		rx[bus->byte] = out;
	bus->last_out = out;
	bus->last_sclk = m->now;
	if (++bus->byte < xfer->len)
		bus->next += bus->word_gap_ns + bus->byte_ns;
	else
		bus->next += tail_ns(bus->msg, xfer);
}

/* Sets each transfer's clock, and gives the time that the message will take. */
static s64 plan(struct model *m, struct spi_message *msg)
{
	struct spi_transfer *xfer;
	s64 ns = (s64)(2 * REGISTER_READS + msg->frame_length) * m->board.register_read_ns;

	list_for_each_entry(xfer, &msg->transfers, transfer_list) {
		xfer->effective_speed_hz = min_not_zero(xfer->speed_hz, m->faults.sclk_limit_hz);
		if (xfer->len)
			ns += (s64)xfer->len * byte_ns(xfer) +
			      (s64)(xfer->len - 1) * delay_ns(&xfer->word_delay, xfer);
		ns += tail_ns(msg, xfer) + cs_high_ns(msg, xfer);
	}
	return ns;
}

/* Leaves what looks like a good frame, to catch a host that ignores the error. */
static int fail(struct spi_message *msg)
{
	struct spi_transfer *xfer;

	list_for_each_entry(xfer, &msg->transfers, transfer_list)
		if (xfer->rx_buf)
			memset(xfer->rx_buf, 0xc0, xfer->len);
	return -EIO;
}

static int submit(struct model *m, struct spi_message *msg)
{
	struct spi_transfer *first = list_first_entry(&msg->transfers, typeof(*first),
						      transfer_list);
	const u8 *tx = first->tx_buf;
	bool reads_frame = !tx || !first->len || !tx[0] || tx[0] == OP_RDATA;
	struct faults *faults = &m->faults;
	ktime_t start;

	guard(model)(m);

	if (use_up(reads_frame ? &faults->fail_reads : &faults->fail_commands))
		return fail(msg);

	start = m->now + REGISTER_READS * m->board.register_read_ns;
	m->bus.finish = m->now + plan(m, msg);
	if (reads_frame) {
		s64 wait_ns = (faults->late_start_us + faults->masked_read_us) * NSEC_PER_USEC;

		start += wait_ns;
		m->bus.finish += wait_ns + faults->late_finish_us * NSEC_PER_USEC;
		if (faults->masked_read_us)
			m->pins.masked_until = m->bus.finish + UNMASK_DELAY_NS;
		faults->late_start_us = 0;
		faults->late_finish_us = 0;
		faults->masked_read_us = 0;
	}
	m->bus.automatic_cs = cs_is_automatic(m, msg);
	m->bus.last_out = 0;
	m->bus.msg = msg;
	begin_transfer(m, first, start);
	return 0;
}

static int transfer_one_message(struct spi_controller *controller, struct spi_message *msg)
{
	struct model *m = spi_controller_get_devdata(controller);

	msg->status = submit(m, msg);
	if (!msg->status)
		wait_for_completion(&m->bus.done);
	spi_finalize_current_message(controller);
	return 0;
}

int spi_host_register(struct model *m)
{
	struct spi_controller *controller = devm_spi_alloc_host(m->dev, 0);

	if (!controller)
		return -ENOMEM;

	spi_controller_set_devdata(controller, m);
	controller->dev.of_node = of_get_child_by_name(m->dev->of_node, "spi");
	controller->bus_num = 0;
	controller->num_chipselect = 1;
	controller->mode_bits = SPI_MODE_X_MASK | SPI_LSB_FIRST | SPI_CS_HIGH;
	controller->bits_per_word_mask = SPI_BPW_MASK(8);
	controller->max_speed_hz = 2 * MAX_SCLK_HZ;
	controller->transfer_one_message = transfer_one_message;
	/* Without this, a driver that uses spi_async() would compete with every process. */
	controller->rt = true;
	return devm_spi_register_controller(m->dev, controller);
}
