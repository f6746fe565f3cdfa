// SPDX-License-Identifier: MIT
// Preloaded into a program, it gives it the wall clock of a board whose battery is flat: one that
// began in 1970 when the machine booted.
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved
__attribute__((visibility("default"))) int clock_gettime(clockid_t clock, struct timespec *ret)
{
	return (int)syscall(SYS_clock_gettime, clock == CLOCK_REALTIME ? CLOCK_MONOTONIC : clock,
			    ret);
}
