// SPDX-License-Identifier: MIT
// Wakes as often as the daemon's acquisition thread and does nothing: the floor under its cost.
#include "base/clock.h"

int main(void)
{
	const struct timespec block = ecg_timespec(10 * NS_PER_MS);

	while (nanosleep(&block, NULL) == 0)
		;
	return EXIT_FAILURE;
}
