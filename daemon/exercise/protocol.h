// SPDX-License-Identifier: MIT
// Exercise protocols, which are data files.
#pragma once

#include "base/error.h"

#define MAX_PROTOCOLS 24
#define MAX_STAGES 32

// What does not apply, such as watts on a treadmill, is NaN.
struct load {
	double watts, speed_kmh, grade_percent;
};

struct stage {
	double seconds;
	struct load load;
	bool per_kg; // the watts are for each kilogram of the patient
};

struct protocol {
	char name[32]; // of its file
	char title[64];
	unsigned n_stages;
	struct stage stages[MAX_STAGES];
	struct stage recovery;
};

struct protocols {
	size_t n, capacity;
	struct protocol *items;
};

// Adds the folder's NAME.conf files, but for names already there. A wrong one is logged and left
// out.
void protocols_load(struct protocols *protocols, const char *directory);

// Fails unless each figure is NaN or one that an ergometer could be asked for.
int load_check(const struct load *load, struct ecg_error *error);
