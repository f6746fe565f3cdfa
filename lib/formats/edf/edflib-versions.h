// SPDX-License-Identifier: MIT
// EDFlib 1.27 (Debian 13) deprecates two calls whose successors 1.23 (Debian 12) lacks.
#pragma once

#include <edflib.h>

// The header states no version. This macro is one that only the newer has.
#ifndef EDF_ANNOT_IDX_POS_END
#define edf_set_sex edf_set_gender
#endif

// Times are in units of 100 us, so that either version writes the same file. No duration is -1.
static inline int write_annotation(int handle, long long onset, long long duration,
				   const char *text)
{
#ifdef EDF_ANNOT_IDX_POS_END
	return edfwrite_annotation_utf8_hr(handle, onset * 100, duration < 0 ? -1 : duration * 100,
					   text);
#else
	return edfwrite_annotation_utf8(handle, onset, duration, text);
#endif
}
