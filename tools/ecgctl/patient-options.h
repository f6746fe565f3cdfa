// SPDX-License-Identifier: MIT
// The options by which `patient`, `examination` and `amend` give a patient's fields.
#pragma once

#include "ecgctl/live.h"

enum { PATIENT_OPTION = 0x2000, ORDER_OPTION, OVERRULE_OPTION };

// The key of each row is that of a patient's field.
extern const struct command_option patient_options[];

// Takes whatever next_option() returned that the command does not know itself, errors included.
// Returns an exit status.
int patient_option(struct ecg_fields *fields, const char *prefix, int option, char **argv);

// What a card has besides: the order, and --overrule.
extern const struct command_option card_options[];
// As patient_option(), with the order too.
int card_option(struct ecg_fields *card, int option, char **argv);
// As live_status(), with the way out of a conflict.
int card_status(const struct ecg_client *client, int r);

// Says what the archive has added to a card that has been accepted.
void card_tell_recalled(struct ecg_client *client, const struct ecg_fields *entered);

int patient_print(const struct ecg_fields *patient, bool json);
