// SPDX-License-Identifier: MIT
// What the commands that talk to the daemon share.
#pragma once

#include "ecgctl/command.h"
#include "remote/json.h"
#include "remote/stored.h"

#define SCOPED_CLIENT CLEANUP(ecg_client_freep) struct ecg_client
#define SCOPED_FIELDS CLEANUP(ecg_fields_freep) struct ecg_fields

// A client on the bus that --bus chose. Ends the program if there is no memory for one.
struct ecg_client *live_client(void);

// The exit status for a call's result. A failure is printed.
int live_status(const struct ecg_client *client, int r);

// The table of a command whose only option is --json.
extern const struct command_option json_options[];

// For commands whose only option is --json, or with NULL that have none. Then argv[optind] on
// are between `least` and `most` operands. These return an exit status.
int live_options(int argc, char **argv, bool *json, int least, int most);
int live_number(const char *what, const char *text, unsigned least, unsigned most, unsigned *ret);
// "12" or "record:12".
int live_record_id(const char *text, unsigned *ret);

// Prints and frees it.
int live_print_json(struct json_object *json);
