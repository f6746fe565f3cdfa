// SPDX-License-Identifier: MIT
// The chip model as the generator of `ecgctl verify`: plays frames of nine floats, the
// electrodes' microvolts, from standard input.
#include <err.h>
#include <math.h>

#include "base/util.h"

#define LIVE "/sys/kernel/debug/ads129x-model/live"
#define ELECTRODES 9
#define MODEL_COLUMNS 10
#define BLOCK_FRAMES 200

int main(void)
{
	CLEANUP(fclosep) FILE *live = fopen(LIVE, "we");
	int32_t nv[BLOCK_FRAMES][MODEL_COLUMNS] = {0};
	float uv[BLOCK_FRAMES][ELECTRODES];
	size_t n;

	// A buffer would cut frames in two.
	if (!live || setvbuf(live, NULL, _IONBF, 0) != 0)
		err(EXIT_FAILURE, LIVE);
	while ((n = fread(uv, sizeof(uv[0]), BLOCK_FRAMES, stdin)) > 0) {
		for (size_t i = 0; i < n; i++)
			for (size_t e = 0; e < ELECTRODES; e++)
				nv[i][e] = (int32_t)lrint(uv[i][e] * 1000.0);
		if (fwrite(nv, sizeof(nv[0]), n, live) != n)
			err(EXIT_FAILURE, LIVE);
	}
	return EXIT_SUCCESS;
}
