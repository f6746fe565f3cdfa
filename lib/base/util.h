// SPDX-License-Identifier: MIT
// Small macros that every part uses.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define BIT(n) (1U << (n))

#undef MIN
#undef MAX
#undef CLAMP
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))

#define NS_PER_S INT64_C(1000000000)
#define NS_PER_MS INT64_C(1000000)

#define CLEANUP(function) __attribute__((cleanup(function)))
#define UNUSED __attribute__((unused))
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

// Defines function##p, for use in CLEANUP() on a variable of this pointer type.
#define DEFINE_CLEANUP(type, function)                                                             \
	__attribute__((unused)) static inline void function##p(__typeof__(type) *pointer)          \
	{                                                                                          \
		if (*pointer)                                                                      \
			(void)function(*pointer);                                                  \
	}

// Moves a pointer out of a variable that has a cleanup attribute.
#define TAKE_PTR(pointer)                                                                          \
	({                                                                                         \
		__typeof__(pointer) taken_ = (pointer);                                            \
		(pointer) = NULL;                                                                  \
		taken_;                                                                            \
	})

#define TAKE_FD(fd)                                                                                \
	({                                                                                         \
		int taken_ = (fd);                                                                 \
		(fd) = -1;                                                                         \
		taken_;                                                                            \
	})

static inline void freep(void *pointer)
{
	free(*(void **)pointer);
}

DEFINE_CLEANUP(FILE *, fclose)

// Closes *fd unless it is negative, and sets it to -1.
void closep(int *fd);

// Makes room for `needed` elements in *array, which holds *capacity. Returns 0 or -ENOMEM.
int ecg_grow(void *array, size_t *capacity, size_t needed, size_t element_size);
