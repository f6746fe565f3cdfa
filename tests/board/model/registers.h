/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Opcodes and registers, from TI SBAS459K 9.5 and 9.6. The model shares no
 * definition with the driver, so that one wrong bit cannot fool both.
 */
#ifndef MODEL_REGISTERS_H
#define MODEL_REGISTERS_H

#include <linux/bitfield.h>
#include <linux/bits.h>

#define OP_WAKEUP		0x02
#define OP_STANDBY		0x04
#define OP_RESET		0x06
#define OP_START		0x08
#define OP_STOP			0x0a
#define OP_RDATAC		0x10
#define OP_SDATAC		0x11
#define OP_RDATA		0x12
#define OP_RREG			0x20
#define OP_WREG			0x40
#define OP_OPERAND		GENMASK(4, 0)

#define ID			0x00
#define  ID_RESPIRATION		BIT(6)
#define  ID_CHANNELS		GENMASK(1, 0)
#define CONFIG1			0x01
#define  CONFIG1_HR		BIT(7)
#define  CONFIG1_DR		GENMASK(2, 0)
#define CONFIG2			0x02
#define  CONFIG2_INT_TEST	BIT(4)
#define  CONFIG2_TEST_AMP	BIT(2)
#define  CONFIG2_TEST_FREQ	GENMASK(1, 0)
#define CONFIG3			0x03
#define  CONFIG3_REFBUF_ON	BIT(7)
#define  CONFIG3_VREF_4V	BIT(5)
#define  CONFIG3_RLD_ON		BIT(2)
#define LOFF			0x04
#define  LOFF_THRESHOLD		GENMASK(7, 5)
#define  LOFF_CURRENT		GENMASK(3, 2)
#define  LOFF_FLEAD		GENMASK(1, 0)
#define CHSET(n)		(0x05 + (n))
#define  CHSET_OFF		BIT(7)
#define  CHSET_GAIN		GENMASK(6, 4)
#define  CHSET_MUX		GENMASK(2, 0)
#define RLD_SENSP		0x0d
#define RLD_SENSN		0x0e
#define LOFF_SENSP		0x0f
#define LOFF_SENSN		0x10
#define LOFF_FLIP		0x11
#define LOFF_STATP		0x12
#define LOFF_STATN		0x13
#define GPIO			0x14
#define  GPIO_DATA		GENMASK(7, 4)
#define  GPIO_INPUTS		GENMASK(3, 0)
#define PACE			0x15
#define  PACE_ON		BIT(0)
#define RESP			0x16
#define  RESP_CIRCUITS		GENMASK(7, 6)
#define  RESP_PHASE		GENMASK(4, 2)
#define  RESP_INTERNAL		BIT(1)
#define CONFIG4			0x17
#define  CONFIG4_SINGLE_SHOT	BIT(3)
#define  CONFIG4_LOFF_COMP_ON	BIT(1)
#define WCT1			0x18
#define  WCT1_A_ON		BIT(3)
#define  WCT1_A			GENMASK(2, 0)
#define WCT2			0x19
#define  WCT2_B_C_ON		GENMASK(7, 6)
#define  WCT2_B			GENMASK(5, 3)
#define  WCT2_C			GENMASK(2, 0)
#define REGISTERS		0x1a

enum { TEST_SLOW, TEST_FAST, TEST_UNUSED, TEST_DC };
enum { FLEAD_NONE, FLEAD_AC, FLEAD_FORBIDDEN, FLEAD_DC };
enum { MUX_PINS, MUX_SHORTED, MUX_RLD, MUX_SUPPLY, MUX_TEMPERATURE, MUX_TEST };

#endif
