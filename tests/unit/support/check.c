// SPDX-License-Identifier: MIT
#include "tests/unit/support/check.h"

#include <limits.h>
#include <math.h>
#include <unistd.h>

void check_between(double value, double low, double high, const char *text, const char *file,
		   int line)
{
	if (value >= low && value <= high)
		return;
	print_error("%s is %g, outside %g to %g\n", text, value, low, high);
	_fail(file, line);
}

void check_failed(const char *text, const char *file, int line)
{
	print_error("%s does not hold\n", text);
	_fail(file, line);
	abort();
}

// SplitMix64 (Steele, Lea and Flood, 2014)
uint64_t random_bits(uint64_t *state)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return z ^ z >> 31;
}

double random_between(uint64_t *state, double low, double high)
{
	return low + (high - low) * ldexp((double)(random_bits(state) >> 11), -53);
}

double random_normal(uint64_t *state)
{
	double radius = sqrt(-2 * log(1 - random_between(state, 0, 1)));

	return radius * cos(random_between(state, 0, 2 * M_PI));
}

const char *data_path(const char *name)
{
	static char path[PATH_MAX];
	const char *folder = getenv("ECG_DATA");

	snprintf(path, sizeof(path), "%s/%s", folder ? folder : "../shared/data", name);
	if (access(path, R_OK) != 0) {
		print_message("skipped: %s is absent; set ECG_DATA\n", path);
		skip();
	}
	return path;
}
