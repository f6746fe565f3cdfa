// SPDX-License-Identifier: MIT
// What ecgctl draws, as a module that it loads when needed. Loading cairo and pango takes longer
// than most commands do, and a small image can do without them.
#pragma once

#include "base/error.h"

#define DRAWING_MODULE "../lib/ecgd/drawing.so" // from the folder of ecgctl
#define DRAWING_SYMBOL "ecg_drawing"

struct ecg_check;
struct ecg_verification;
struct ecg_record_info;
struct ecg_report;
struct ecg_study;

struct drawing {
	const char *version; // nothing else here is stable, so it must be ecgctl's own
	int (*check_path)(const char *path, struct ecg_error *error);
	int (*save_report)(const struct ecg_report *report, const char *path,
			   struct ecg_error *error);
	int (*save_verification)(const struct ecg_verification *verification, const char *path,
				 struct ecg_error *error);
	int (*save_study)(const struct ecg_study *study, const struct ecg_record_info *info,
			  bool letter, const char *path, struct ecg_error *error);
	void (*measure_ink)(struct ecg_check *check);
};
