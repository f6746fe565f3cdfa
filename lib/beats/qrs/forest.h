// SPDX-License-Identifier: MIT
// Boosted decision trees (Friedman, 2001), as `make train-beats` fits them.
//
// Each forest judges an array of signs, which an enum in its user's header lists. The fitting reads
// that enum: a sign whose comment starts with + can only raise the odds as it grows, and one with -
// can only lower them. A sign that is unknown is NaN, and counts as lower than any other.
#pragma once

#include <stdint.h>

#define TREE_DEPTH 3
#define TREE_LEAVES (1 << TREE_DEPTH)

// Fork i leads to 2 i + 1, or to 2 i + 2 from its threshold up.
struct forest_tree {
	uint8_t sign[TREE_LEAVES - 1];
	float threshold[TREE_LEAVES - 1];
	float odds[TREE_LEAVES];
};

struct forest {
	const char *name;
	unsigned n_signs, n_trees;
	const struct forest_tree *trees;
};

// Natural log odds.
float forest_odds(const struct forest *forest, const float *signs);
