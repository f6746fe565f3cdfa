// SPDX-License-Identifier: MIT
// What a reader of results must know about the record that they are of.
#pragma once

#include "model/record.h"

// Takes the JSON object in `text`, and returns it with the member "record": the order, the card's
// clinical fields, the marks of doubt and amendment, and the physician's reading. The patient's
// identity is not among them, and with none of them known there is no such member. The caller
// frees the result, which is NULL if there is no memory.
char *ecg_json_with_record(const char *text, const struct ecg_record_info *info, bool pretty);
