// SPDX-License-Identifier: MIT
// The options by which `patient` and `amend` give a patient's fields.
#pragma once

#include "ecgctl/live.h"

enum { PATIENT_OPTION = 0x2000 };

// clang-format off
#define PATIENT_OPTIONS \
	{"id", required_argument, NULL, PATIENT_OPTION}, \
	{"name", required_argument, NULL, PATIENT_OPTION + 1}, \
	{"given-name", required_argument, NULL, PATIENT_OPTION + 2}, \
	{"birth-date", required_argument, NULL, PATIENT_OPTION + 3}, \
	{"age", required_argument, NULL, PATIENT_OPTION + 4}, \
	{"sex", required_argument, NULL, PATIENT_OPTION + 5}, \
	{"height", required_argument, NULL, PATIENT_OPTION + 6}, \
	{"weight", required_argument, NULL, PATIENT_OPTION + 7}
// clang-format on

#define PATIENT_HELP                                                                               \
	"  --id TEXT\n"                                                                            \
	"  --name TEXT         the family name, or the whole name\n"                               \
	"  --given-name TEXT\n"                                                                    \
	"  --birth-date DATE   YYYY-MM-DD or DD.MM.YYYY\n"                                         \
	"  --age YEARS         where the birth date is not known\n"                                \
	"  --sex SEX           male, female or other\n"                                            \
	"  --height CM\n"                                                                          \
	"  --weight KG\n"

// Takes whatever next_option() returned that the command does not know itself, errors included.
// Returns an exit status.
int patient_option(struct ecg_fields *fields, const char *prefix, int option, char **argv);
