// SPDX-License-Identifier: MIT
// What is printed with a record's results: its notices and its physician's reading.
#pragma once

#include "model/record.h"

// Both print nothing for a record that has none.
void print_notices(const struct ecg_record_info *info);
void print_reading(const struct ecg_record_info *info);

// Prints the JSON object in `text`, which may be NULL for want of memory, with "record" added.
// Returns 0 or -ENOMEM.
int print_json_with_record(const char *text, const struct ecg_record_info *info, bool pretty);
