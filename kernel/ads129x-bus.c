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

/* Longer than the wait for the first conversion at the slowest rate */
#define ADS129X_ERRAND_TIMEOUT_MS	50

/* A message with its transfers */
struct ads129x_request {
	struct spi_message message;
	struct spi_transfer transfers[2];
};

void ads129x_bus_init(struct ads129x *st)
{
	st->sdatac_tx[0] = ADS129X_CMD_SDATAC;
	st->id_tx[0] = ADS129X_CMD_RREG | ADS129X_REG_ID;
	init_completion(&st->errand_done);
}

/* Until a frame has shown what the wires can carry, commands go slowly. */
u32 ads129x_command_hz(const struct ads129x *st)
{
	bool untried = st->start == ADS129X_START_UNKNOWN;

	return min_t(u32, untried ? ADS129X_SCLK_SAFE_HZ : st->family->command_hz,
		     READ_ONCE(st->sclk_hz));
}

/* Not every controller says what its divider gives. */
u32 ads129x_achieved_sclk_hz(const struct ads129x *st)
{
	return READ_ONCE(st->effective_sclk_hz) ?: READ_ONCE(st->sclk_hz);
}

/* Takes a third off the clock, but not below @min_hz. Returns false if it is there already. */
bool ads129x_slow_down(struct ads129x *st, u32 min_hz)
{
	u32 from_hz = min(ads129x_achieved_sclk_hz(st), st->sclk_hz);
	u32 to_hz = max(from_hz / 3 * 2, min_hz);

	if (to_hz >= from_hz)
		return false;
	dev_warn(&st->spi->dev, "SPI is unreliable at %u Hz, using %u Hz\n", from_hz, to_hz);
	WRITE_ONCE(st->sclk_hz, to_hz);
	ads129x_count(st, ADS129X_COUNT_SLOWDOWN, 1);
	return true;
}

/*
 * If a message is a single word, some controllers (OMAP's McSPI) let their hardware raise CS at
 * once, and the chip loses the command. A transfer of its own for the delay prevents that.
 */
static void ads129x_request_init(struct ads129x *st, struct ads129x_request *request, const u8 *tx,
				 u8 *rx, unsigned int len, u32 sclk_hz)
{
	unsigned int count = len == 1 ? 2 : 1;

	request->transfers[0] = (struct spi_transfer){
		.tx_buf = tx,
		.rx_buf = rx,
		.len = len,
		.speed_hz = sclk_hz,
	};
	request->transfers[1] = (struct spi_transfer){ .speed_hz = sclk_hz };
	request->transfers[count - 1].delay =
		(struct spi_delay){ .value = st->family->decode_ns, .unit = SPI_DELAY_UNIT_NSECS };
	spi_message_init_with_transfers(&request->message, request->transfers, count);
}

static int ads129x_send(struct ads129x *st, struct spi_message *message)
{
	int ret;

	/* A frame may come just before or just after. */
	ndelay(ads129x_cs_high_ns(st));
	ret = spi_sync(st->spi, message);
	ndelay(ads129x_cs_high_ns(st));
	return ret;
}

/* For the interrupt thread: whether the chip gives its ID, without SDATAC first */
bool ads129x_answers(struct ads129x *st)
{
	struct ads129x_request request;

	ads129x_request_init(st, &request, st->id_tx, st->id_rx, sizeof(st->id_tx),
			     ads129x_command_hz(st));
	return !ads129x_send(st, &request.message) && st->id_rx[ADS129X_REG_HEADER] == st->id;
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

/* A silent chip may have been reset, and then heeds nothing else until it gets SDATAC. */
static int ads129x_leave_rdatac(struct ads129x *st)
{
	struct ads129x_request request;

	ads129x_request_init(st, &request, st->sdatac_tx, st->command_rx, 1,
			     ads129x_command_hz(st));
	return ads129x_send(st, &request.message);
}

/* Sends command_tx and fills command_rx. */
static int ads129x_exchange(struct ads129x *st, unsigned int len)
{
	struct ads129x_request request;

	lockdep_assert_held(&st->lock);
	ads129x_request_init(st, &request, st->command_tx, st->command_rx, len,
			     ads129x_command_hz(st));
	if (st->converting && ads129x_delegate(st, &request.message))
		return st->errand_result;
	return ads129x_leave_rdatac(st) ?: ads129x_send(st, &request.message);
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

	BUILD_BUG_ON(ADS129X_REG_HEADER + ADS129X_MAX_REGS > ADS129X_MAX_TRANSFER);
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
int ads129x_read_frame(struct ads129x *st, u32 sclk_hz, u8 *frame)
{
	unsigned int len = ads129x_frame_bytes(st);
	struct ads129x_request request;
	int ret;

	lockdep_assert_held(&st->lock);
	ads129x_compose(st, ADS129X_CMD_RDATA);
	ads129x_request_init(st, &request, st->command_tx, st->command_rx, 1 + len, sclk_hz);
	ret = ads129x_send(st, &request.message);
	if (ret)
		return ret;
	if (sclk_hz == st->sclk_hz)
		WRITE_ONCE(st->effective_sclk_hz, request.transfers[0].effective_speed_hz);
	memcpy(frame, st->command_rx + 1, len);
	return 0;
}
