// SPDX-License-Identifier: MIT
// What each type of event is called and what its fields mean, for every output that spells them.
#pragma once

#include "model/event.h"

enum ecg_event_code_kind {
	ECG_CODE_NONE,
	ECG_CODE_FLAG,
	ECG_CODE_LEAD,	   // its index
	ECG_CODE_WORD,	   // one of `words`
	ECG_CODE_NUMBERED, // likewise, but files keep the number
};

enum ecg_event_mask_kind { ECG_MASK_NONE, ECG_MASK_LEADS, ECG_MASK_ELECTRODES, ECG_MASK_NUMBER };

// In place of a number of decimals: the value is 1 if something holds, and else goes unsaid.
#define ECG_VALUE_FLAG (-1)

struct ecg_event_kind {
	const char *name; // "lead_off"
	struct {
		enum ecg_event_code_kind kind;
		const char *name;
		const char *const *words; // ends with NULL
	} code;
	struct {
		enum ecg_event_mask_kind kind;
		const char *name;
	} mask;
	struct {
		const char *name; // NULL: unused
		int decimals;
	} values[4];
};

// Never NULL: a type that this version does not have is called "unknown", and has no fields.
const struct ecg_event_kind *ecg_event_kind(unsigned type);

// The type of this name, or 0.
unsigned ecg_event_type_find(const char *name);

// NULL if the code has no word.
const char *ecg_event_code_word(unsigned type, unsigned code);
