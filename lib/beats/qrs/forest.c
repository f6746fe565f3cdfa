// SPDX-License-Identifier: MIT
#include "beats/qrs/forest.h"

#include <stddef.h>

float forest_odds(const struct forest *forest, const float *signs)
{
	float odds = 0;

	for (const struct forest_tree *tree = forest->trees; tree < &forest->trees[forest->n_trees];
	     tree++) {
		size_t fork = 0;

#pragma GCC unroll 4
		for (int depth = 0; depth < TREE_DEPTH; depth++)
			fork = 2 * fork + 1 + (signs[tree->sign[fork]] >= tree->threshold[fork]);
		odds += tree->odds[fork - (TREE_LEAVES - 1)];
	}
	return odds;
}
