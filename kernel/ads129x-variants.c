// SPDX-License-Identifier: GPL-2.0
/* The table of parts. */
#include <linux/kernel.h>

#include "ads129x-variants.h"

/* TI's evaluation board (SBAU181): RA on IN2N, LA on IN2P, LL on IN3P, the chest on the others */
#define ADS1298_PART \
	.family = &ads1298_family, \
	.rld = { .p = 0x06, .n = 0x02 }, .lead_off = { .p = 0xff, .n = 0x02 }

/* RA on every negative input; LA, LL and the chest on the positive ones */
#define ADS1299_PART \
	.family = &ads1299_family, \
	.rld = { .p = 0x03, .n = 0x01 }, .lead_off = { .p = 0xff, .n = 0x01 }

static const struct ads129x_variant ads129x_variants[] = {
	/* Leads I and II */
	{ .name = "ads1292", .id = 0x53, .family = &ads1292_family, .channels = 2,
	  .rld = { .p = 0x03, .n = 0x02 }, .lead_off = { .p = 0x03, .n = 0x02 } },
	/* The usual breakout: channel 1 is coupled for respiration only, and 2 is lead I. */
	{ .name = "ads1292r", .id = 0x73, .family = &ads1292_family, .channels = 2,
	  .rld = { .p = 0x02, .n = 0x02 }, .lead_off = { .p = 0x02, .n = 0x02 },
	  .respiration = true },
	{ .name = "ads1294", .id = 0x90, .channels = 4, ADS1298_PART },
	{ .name = "ads1296", .id = 0x91, .channels = 6, ADS1298_PART },
	{ .name = "ads1298", .id = 0x92, .channels = 8, ADS1298_PART },
	{ .name = "ads1294r", .id = 0xd0, .channels = 4, ADS1298_PART, .respiration = true },
	{ .name = "ads1296r", .id = 0xd1, .channels = 6, ADS1298_PART, .respiration = true },
	{ .name = "ads1298r", .id = 0xd2, .channels = 8, ADS1298_PART, .respiration = true },
	{ .name = "ads1299-4", .id = 0x1c, .channels = 4, ADS1299_PART },
	{ .name = "ads1299-6", .id = 0x1d, .channels = 6, ADS1299_PART },
	{ .name = "ads1299", .id = 0x1e, .channels = 8, ADS1299_PART },
};

const struct ads129x_variant *ads129x_find_variant(u8 id)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(ads129x_variants); i++)
		if ((id & ads129x_variants[i].family->id_mask) == ads129x_variants[i].id)
			return &ads129x_variants[i];
	return NULL;
}
