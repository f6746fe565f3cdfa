// SPDX-License-Identifier: MIT
// The Huffman coding of SCP-ECG's samples (section 2).
#pragma once

#include "formats/scp/scp.h"

#define SCP_MAX_CODES 4096 // in all tables together

struct scp_huffman;

int scp_huffman_new(struct ecg_bytes section, struct scp_huffman **ret, struct ecg_error *error);

// Decodes up to `most` values. Returns how many the bytes hold, or a negative errno.
int scp_huffman_decode(const struct scp_huffman *huffman, struct ecg_bytes bytes, int32_t *values,
		       size_t most, struct ecg_error *error);

struct scp_bits {
	FILE *file; // NULL to count alone
	uint64_t n_bits;
	unsigned pending;
};

// Writes a value of 16 bits by the default table; the flush fills up to an even number of bytes.
void scp_huffman_put(struct scp_bits *bits, int32_t value);
void scp_huffman_flush(struct scp_bits *bits);
