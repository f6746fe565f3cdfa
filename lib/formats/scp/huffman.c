// SPDX-License-Identifier: MIT
#include "formats/scp/huffman.h"

#define CODE_SIZE 9
#define MAX_PREFIX_BITS 32
#define DEFAULT_LARGEST 8 // the default table has codes of their own for values up to this
#define DEFAULT_CODES (2 * DEFAULT_LARGEST + 3)

struct code {
	unsigned prefix_bits, total_bits;
	bool switches; // to the table whose number, from 1, is `value`
	int32_t value;
	uint32_t prefix; // its first bit is bit 0
};

// The tables as binary trees. Table n has its root at node n, and 0 is no child.
struct node {
	uint32_t child[2];
	const struct code *code;
};

struct scp_huffman {
	size_t n_tables, n_codes, n_nodes;
	struct code codes[SCP_MAX_CODES];
	struct node nodes[];
};

// n ones, a zero and the sign stand for ±n. Nine ones, then 0 or 1, announce 8 or 16 plain bits.
static struct code default_code(int32_t value)
{
	unsigned size = (unsigned)abs(value);
	bool wide = value < INT8_MIN || value > INT8_MAX;

	if (size == 0)
		return (struct code){1, 1};
	if (size <= DEFAULT_LARGEST)
		return (struct code){size + 2, size + 2, false, value,
				     (BIT(size) - 1) | (value < 0 ? BIT(size + 1) : 0)};
	return (struct code){10, wide ? 26 : 18, false, 0, BIT(wide ? 10 : 9) - 1};
}

static int add_code(struct scp_huffman *huffman, size_t table, struct code code,
		    struct ecg_error *error)
{
	struct node *node = &huffman->nodes[table];

	if (code.prefix_bits == 0 || code.prefix_bits > MAX_PREFIX_BITS ||
	    (code.switches ? code.value < 1 || (size_t)code.value > huffman->n_tables
			   : code.total_bits < code.prefix_bits ||
				     code.total_bits > code.prefix_bits + 32))
		return ecg_fail_malformed(error, "a Huffman code is impossible");
	for (unsigned i = 0; i < code.prefix_bits && !node->code; i++) {
		uint32_t *child = &node->child[code.prefix >> i & 1];

		if (*child == 0)
			*child = (uint32_t)huffman->n_nodes++;
		node = &huffman->nodes[*child];
	}
	if (node->code || node->child[0] || node->child[1])
		return ecg_fail_malformed(error, "one Huffman code is the start of another");
	huffman->codes[huffman->n_codes] = code;
	node->code = &huffman->codes[huffman->n_codes++];
	return 0;
}

static int add_default_table(struct scp_huffman *huffman, struct ecg_error *error)
{
	int r = add_code(huffman, 0, default_code(INT16_MAX), error);

	for (int value = -DEFAULT_LARGEST; r >= 0 && value <= DEFAULT_LARGEST + 1; value++)
		r = add_code(huffman, 0, default_code(value), error);
	return r;
}

static int add_tables(struct scp_huffman *huffman, struct ecg_bytes rest, struct ecg_error *error)
{
	struct ecg_bytes count, codes, entry;
	int r = 0;

	for (size_t table = 0; r >= 0 && table < huffman->n_tables; table++) {
		if (!take_bytes(&rest, 2, &count) ||
		    !take_bytes(&rest, (size_t)get_le16(count.data) * CODE_SIZE, &codes))
			return ecg_fail_malformed(error, "the Huffman tables are cut short");
		while (r >= 0 && take_bytes(&codes, CODE_SIZE, &entry))
			r = add_code(huffman, table,
				     (struct code){entry.data[0], entry.data[1], entry.data[2] == 0,
						   sign_extend(get_le16(entry.data + 3), 16),
						   get_le32(entry.data + 5)},
				     error);
	}
	return r;
}

int scp_huffman_new(struct ecg_bytes section, struct scp_huffman **ret, struct ecg_error *error)
{
	struct ecg_bytes count;

	if (!take_bytes(&section, 2, &count) || get_le16(count.data) == 0)
		return ecg_fail_malformed(error, "section 2 has no Huffman table");

	bool standard = get_le16(count.data) == SCP_DEFAULT_TABLE;
	size_t n_tables = standard ? 1 : get_le16(count.data);
	size_t max_codes = standard ? DEFAULT_CODES : section.size / CODE_SIZE;
	if (max_codes > SCP_MAX_CODES)
		return ecg_fail(error, -EFBIG, "there are over %d Huffman codes", SCP_MAX_CODES);

	CLEANUP(freep)
	struct scp_huffman *huffman =
		calloc(1, sizeof(*huffman) +
				  (n_tables + max_codes * MAX_PREFIX_BITS) * sizeof(struct node));
	if (!huffman)
		return ecg_fail_memory(error);
	huffman->n_tables = huffman->n_nodes = n_tables;
	int r = standard ? add_default_table(huffman, error) : add_tables(huffman, section, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(huffman);
	return 0;
}

static unsigned bit_at(struct ecg_bytes bytes, size_t index)
{
	return bytes.data[index / 8] >> (7 - index % 8) & 1;
}

int scp_huffman_decode(const struct scp_huffman *huffman, struct ecg_bytes bytes, int32_t *values,
		       size_t most, struct ecg_error *error)
{
	const struct node *root = huffman->nodes, *node = root;
	size_t n = 0, at = 0, n_bits = 8 * bytes.size;

	while (n < most && at < n_bits) {
		uint32_t child = node->child[bit_at(bytes, at++)];

		if (child == 0)
			return ecg_fail_malformed(
				error, "the samples hold a code that is in no Huffman table");
		node = &huffman->nodes[child];

		const struct code *code = node->code;
		if (!code)
			continue;
		if (code->switches) {
			root = &huffman->nodes[code->value - 1];
		} else {
			unsigned plain_bits = code->total_bits - code->prefix_bits;
			uint32_t plain = 0;

			if (plain_bits > n_bits - at)
				break;
			for (unsigned i = 0; i < plain_bits; i++)
				plain = plain << 1 | bit_at(bytes, at++);
			values[n++] = plain_bits > 0 ? sign_extend(plain, plain_bits) : code->value;
		}
		node = root;
	}
	return (int)n;
}

static void put_bit(struct scp_bits *bits, unsigned bit)
{
	bits->pending = bits->pending << 1 | (bit & 1);
	if (++bits->n_bits % 8 == 0 && bits->file)
		putc_unlocked((int)(bits->pending & 0xff), bits->file);
}

void scp_huffman_put(struct scp_bits *bits, int32_t value)
{
	struct code code = default_code(value);

	for (unsigned i = 0; i < code.prefix_bits; i++)
		put_bit(bits, code.prefix >> i);
	for (unsigned i = code.total_bits - code.prefix_bits; i-- > 0;)
		put_bit(bits, (uint32_t)value >> i);
}

void scp_huffman_flush(struct scp_bits *bits)
{
	while (bits->n_bits % 16 != 0)
		put_bit(bits, 0);
}
