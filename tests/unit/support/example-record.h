// SPDX-License-Identifier: MIT
// A record with something in every field, for the tests of file formats.
#pragma once

#include "model/record.h"

#define EXAMPLE_RATE_HZ 500

// Lead i is a sine of i + 1 Hz and (i + 1) * 100 µV. Leads I and II are off from 20 % to 30 % of
// the frames. The patient's name needs UTF-8. NULL if there is no memory.
struct ecg_record *example_record(unsigned n_leads, size_t n_frames);
