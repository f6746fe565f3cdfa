// SPDX-License-Identifier: MIT
// The options by which `patient` and `amend` give a patient's fields.
#pragma once

#include "ecgctl/live.h"

enum { PATIENT_OPTION = 0x2000 };

// The key of each row is that of a patient's field.
extern const struct command_option patient_options[];

// Takes whatever next_option() returned that the command does not know itself, errors included.
// Returns an exit status.
int patient_option(struct ecg_fields *fields, const char *prefix, int option, char **argv);
