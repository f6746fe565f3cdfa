// SPDX-License-Identifier: MIT
// The running daemon as the instrument, with an operator or a program at the generator.
#pragma once

#include <ecg-client.h>

#include "ecgctl/verify-program.h"
#include "verify/instruments/instrument.h"

// Starts as all zeros, but for `command`.
struct external {
	struct ecg_instrument instrument;
	const char *command; // of the generator program; NULL: ask the operator

	struct ecg_client *client;
	struct ecg_stream *stream;
	struct ecg_fields *users_settings; // put back at the end, if they were changed
	bool changed;
	struct program *program;
	char applied[ECG_STIMULUS_TEXT_SIZE];
};

// From here on SIGINT and SIGTERM make a trial fail, so that the daemon is left as it was.
int external_open(struct external *external, struct ecg_error *error);
void external_close(struct external *external);
