/* SPDX-License-Identifier: GPL-2.0 */
/* What differs between the supported kernels. Kbuild sets the conditions. */
#ifndef ADS129X_COMPAT_H
#define ADS129X_COMPAT_H

#include <linux/spi/spi.h>

#ifdef HAVE_LINUX_UNALIGNED_H
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#ifndef HAVE_SPI_OPTIMIZE_MESSAGE
static inline int spi_optimize_message(struct spi_device *spi, struct spi_message *message)
{
	return 0;
}

static inline void spi_unoptimize_message(struct spi_message *message)
{
}
#endif

#endif
