/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Commands, registers and timing of the ADS1294/6/8(R), from TI SBAS459K. The other families'
 * files define what differs.
 */
#ifndef ADS129X_REGS_H
#define ADS129X_REGS_H

#include <linux/bits.h>

#define ADS129X_CMD_RESET		0x06
#define ADS129X_CMD_START		0x08
#define ADS129X_CMD_STOP		0x0a
#define ADS129X_CMD_SDATAC		0x11
#define ADS129X_CMD_RDATA		0x12
#define ADS129X_CMD_RREG		0x20
#define ADS129X_CMD_WREG		0x40
/* RREG and WREG: the opcode with the address, then the count less one */
#define ADS129X_REG_HEADER		2

#define ADS129X_REG_ID			0x00

#define ADS129X_REG_CONFIG1		0x01
#define   ADS129X_CONFIG1_HR		BIT(7)
#define   ADS129X_CONFIG1_CLK_OUT	BIT(5)
#define   ADS129X_CONFIG1_DR		GENMASK(2, 0)
#define     ADS129X_DR_SLOWEST		6

#define ADS129X_REG_CONFIG2		0x02
#define   ADS129X_CONFIG2_UNDEFINED	BIT(6)
#define   ADS129X_CONFIG2_INT_TEST	BIT(4)
#define   ADS129X_CONFIG2_TEST_DOUBLE	BIT(2)
#define   ADS129X_CONFIG2_TEST_FREQ	GENMASK(1, 0)
#define     ADS129X_TEST_SLOW		0
#define     ADS129X_TEST_FAST		1
#define     ADS129X_TEST_DC		3

/* The datasheet calls the _ON bits PD_, although 1 switches the block on. */
#define ADS129X_REG_CONFIG3		0x03
#define   ADS129X_CONFIG3_REF_ON	BIT(7)
#define   ADS129X_CONFIG3_ONE		BIT(6)
#define   ADS129X_CONFIG3_VREF_4V	BIT(5)
#define   ADS129X_CONFIG3_RLD_MEAS	BIT(4)
#define   ADS129X_CONFIG3_RLDREF_INT	BIT(3)
#define   ADS129X_CONFIG3_RLD_ON	BIT(2)
#define   ADS129X_CONFIG3_RLD_STAT	BIT(0)

#define ADS129X_REG_LOFF		0x04
#define   ADS129X_LOFF_THRESHOLD	GENMASK(7, 5)
#define   ADS129X_LOFF_CURRENT		GENMASK(3, 2)
#define   ADS129X_LOFF_DC		GENMASK(1, 0)

#define ADS129X_REG_CHSET(channel)	(0x05 + (channel))
#define   ADS129X_CHSET_OFF		BIT(7)
#define   ADS129X_CHSET_GAIN		GENMASK(6, 4)
#define   ADS129X_CHSET_MUX		GENMASK(2, 0)
#define     ADS129X_MUX_ELECTRODES	0
#define     ADS129X_MUX_SHORTED		1
#define     ADS129X_MUX_RLD		2
#define     ADS129X_MUX_SUPPLY		3
#define     ADS129X_MUX_TEMPERATURE	4
#define     ADS129X_MUX_TEST		5

#define ADS129X_REG_RLD_SENSP		0x0d
#define ADS129X_REG_RLD_SENSN		0x0e
#define ADS129X_REG_LOFF_SENSP		0x0f
#define ADS129X_REG_LOFF_SENSN		0x10
#define ADS129X_REG_LOFF_FLIP		0x11
#define ADS129X_REG_LOFF_STATP		0x12
#define ADS129X_REG_LOFF_STATN		0x13

#define ADS129X_REG_GPIO		0x14
#define   ADS129X_GPIO_LEVELS		GENMASK(7, 4)
#define   ADS129X_GPIO_INPUTS		GENMASK(3, 0)

#define ADS129X_REG_PACE		0x15
#define   ADS129X_PACE_EVEN		GENMASK(4, 3)
#define   ADS129X_PACE_ODD		GENMASK(2, 1)
#define   ADS129X_PACE_ON		BIT(0)

#define ADS129X_REG_RESP		0x16
#define   ADS129X_RESP_DEMOD_ON		BIT(7)
#define   ADS129X_RESP_MOD_ON		BIT(6)
#define   ADS129X_RESP_ONE		BIT(5)
#define   ADS129X_RESP_PHASE		GENMASK(4, 2)
#define     ADS129X_PHASE_112_5_DEG	4
#define   ADS129X_RESP_INTERNAL		BIT(1)

#define ADS129X_REG_CONFIG4		0x17
#define   ADS129X_CONFIG4_RESP_FREQ	GENMASK(7, 5)
#define     ADS129X_CARRIER_64_KHZ	0
#define     ADS129X_CARRIER_32_KHZ	1
#define   ADS129X_CONFIG4_LOFF_ON	BIT(1)

#define ADS129X_REG_WCT1		0x18
#define   ADS129X_WCT1_A_ON		BIT(3)
#define   ADS129X_WCT1_A		GENMASK(2, 0)

#define ADS129X_REG_WCT2		0x19
#define   ADS129X_WCT2_C_ON		BIT(7)
#define   ADS129X_WCT2_B_ON		BIT(6)
#define   ADS129X_WCT2_B		GENMASK(5, 3)
#define   ADS129X_WCT2_C		GENMASK(2, 0)

#define ADS129X_MAX_REGS		0x1a

/* The word that opens each frame */
#define ADS129X_STATUS_BYTES		3
#define ADS129X_STATUS_PREFIX		GENMASK(23, 20)
#define   ADS129X_PREFIX_GOOD		0xc
#define ADS129X_STATUS_OFF_P		GENMASK(19, 12)
#define ADS129X_STATUS_OFF_N		GENMASK(11, 4)
#define ADS129X_STATUS_GPIO		GENMASK(3, 0)

#define ADS129X_MAX_CHANNELS		8
#define ADS129X_MAX_GPIOS		4
#define ADS129X_WORD_BYTES		3
#define ADS129X_SHORT_WORD_BYTES	2
#define ADS129X_FULL_SCALE		0x7fffff
/* The test signal's peak is the reference divided by this. */
#define ADS129X_TEST_DIVISOR		2400

#define ADS129X_CLK_HZ			2048000
#define ADS129X_CLK_MIN_HZ		1940000
#define ADS129X_CLK_MAX_HZ		2250000
#define ADS129X_SLOW_CLOCK_RATIO	4
#define ADS129X_SCLK_MAX_HZ		20000000

/* No family needs longer. 2^18 periods of the slowest legal clock: */
#define ADS129X_POWER_ON_MS		135
#define ADS129X_REFERENCE_MS		150
/* The first conversion ends 4.5 periods after START. */
#define ADS129X_START_PERIODS		5
/* After a step at the input, the filter's fourth output is good. */
#define ADS129X_SETTLE_PERIODS		4

#endif
