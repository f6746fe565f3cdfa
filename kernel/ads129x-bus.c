// SPDX-License-Identifier: GPL-2.0
/*
 * Commands and register access.
 *
 * While the chip streams, the interrupt thread sends these messages as errands, straight after a
 * frame. That is where the bus has most time to spare, and a process that is preempted cannot
 * then be holding the bus when the next frame is due.
 */
#include <linux/delay.h>
#include <linux/jiffies.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "ads129x.h"

/* A byte then lasts longer than the chip needs to decode it, so bursts need no gaps. */
#define ADS129X_COMMAND_HZ		3000000
/* Longer than the wait for the first conversion at the slowest rate */
#define ADS129X_ERRAND_TIMEOUT_MS	40
/* RREG and WREG: the opcode with the address, then the count less one */
#define ADS129X_REG_HEADER		2

void ads129x_bus_init(struct ads129x *st)
{
	st->sdatac_tx[0] = ADS129X_CMD_SDATAC;
	init_completion(&st->errand_done);
}

static void ads129x_message_init(struct ads129x *st, struct spi_message *message,
				 struct spi_transfer *transfer, const u8 *tx, unsigned int len)
{
	*transfer = (struct spi_transfer){
		.tx_buf = tx,
		.rx_buf = st->command_rx,
		.len = len,
		.speed_hz = min_t(u32, ADS129X_COMMAND_HZ, st->spi->max_speed_hz),
		.delay = { .value = ADS129X_DECODE_NS, .unit = SPI_DELAY_UNIT_NSECS },
	};
	spi_message_init_with_transfers(message, transfer, 1);
}

static int ads129x_send(struct ads129x *st, struct spi_message *message)
{
	int ret;

	/* A frame may come just before or just after. */
	ndelay(ADS129X_CS_HIGH_NS);
	ret = spi_sync(st->spi, message);
	ndelay(ADS129X_CS_HIGH_NS);
	return ret;
}

void ads129x_run_errand(struct ads129x *st)
{
	struct spi_message *message = xchg(&st->errand, NULL);

	if (!message)
		return;
	st->errand_result = ads129x_send(st, message);
	complete(&st->errand_done);
}

/* Returns false, with the message unsent, if no frame came. */
static bool ads129x_delegate(struct ads129x *st, struct spi_message *message)
{
	reinit_completion(&st->errand_done);
	/* Pairs with xchg() in ads129x_run_errand(), which must see the whole message. */
	smp_store_release(&st->errand, message);
	if (wait_for_completion_timeout(&st->errand_done,
					msecs_to_jiffies(ADS129X_ERRAND_TIMEOUT_MS)))
		return true;
	if (xchg(&st->errand, NULL))
		return false;
	wait_for_completion(&st->errand_done);
	return true;
}

/* Sends command_tx and fills command_rx. */
static int ads129x_exchange(struct ads129x *st, unsigned int len)
{
	struct spi_transfer transfer, sdatac_transfer;
	struct spi_message message, sdatac;
	int ret;

	lockdep_assert_held(&st->lock);
	ads129x_message_init(st, &message, &transfer, st->command_tx, len);
	if (st->converting && ads129x_delegate(st, &message))
		return st->errand_result;

	/* A silent chip may have been reset, and then heeds nothing else until it gets SDATAC. */
	ads129x_message_init(st, &sdatac, &sdatac_transfer, st->sdatac_tx, 1);
	ret = ads129x_send(st, &sdatac);
	return ret ?: ads129x_send(st, &message);
}

/* The chip decodes every byte, so all that follows a command must be zero. */
static void ads129x_compose(struct ads129x *st, u8 opcode)
{
	memset(st->command_tx, 0, sizeof(st->command_tx));
	st->command_tx[0] = opcode;
}

int ads129x_command(struct ads129x *st, u8 opcode)
{
	ads129x_compose(st, opcode);
	return ads129x_exchange(st, 1);
}

int ads129x_read_regs(struct ads129x *st, unsigned int first, unsigned int count, u8 *values)
{
	int ret;

	BUILD_BUG_ON(ADS129X_REG_HEADER + ADS129X_NUM_REGS > ADS129X_MAX_TRANSFER);
	ads129x_compose(st, ADS129X_CMD_RREG | first);
	st->command_tx[1] = count - 1;
	ret = ads129x_exchange(st, ADS129X_REG_HEADER + count);
	if (!ret)
		memcpy(values, st->command_rx + ADS129X_REG_HEADER, count);
	return ret;
}

int ads129x_write_reg(struct ads129x *st, unsigned int reg, u8 value)
{
	ads129x_compose(st, ADS129X_CMD_WREG | reg);
	st->command_tx[ADS129X_REG_HEADER] = value;
	return ads129x_exchange(st, ADS129X_REG_HEADER + 1);
}

/* Reads the newest conversion, as long as it can be, outside a stream. */
int ads129x_read_frame(struct ads129x *st, u8 *frame)
{
	unsigned int len = ADS129X_STATUS_BYTES + st->channels * ADS129X_WORD_BYTES;
	int ret;

	ads129x_compose(st, ADS129X_CMD_RDATA);
	ret = ads129x_exchange(st, 1 + len);
	if (!ret)
		memcpy(frame, st->command_rx + 1, len);
	return ret;
}
