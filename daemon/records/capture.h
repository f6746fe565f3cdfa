// SPDX-License-Identifier: MIT
// Cuts records out of the ring, on the main thread.
#pragma once

#include <systemd/sd-bus.h>

#include "base/error.h"
#include "model/event.h"

#define MAX_RHYTHM_S 3600

struct daemon;
struct captures;

enum capture_kind { CAPTURE_LAST, CAPTURE_NEXT, CAPTURE_RHYTHM, CAPTURE_EXERCISE };
// Those that Take() knows, which an exercise test is not among.
extern const char *const capture_kind_names[];

int captures_start(struct daemon *d, struct ecg_error *error);
// Once acquisition has stopped and captures_update() has seen it.
void captures_free(struct captures *captures);

// An operator's record. Unless NULL, `call` is answered with its id.
int captures_begin(struct daemon *d, enum capture_kind kind, unsigned seconds, sd_bus_message *call,
		   struct ecg_error *error);
// Ends the operator's record in progress.
int captures_finish(struct daemon *d, struct ecg_error *error);
void captures_begin_strip(struct daemon *d, enum ecg_episode episode, int64_t onset_ns);

// Takes what the ring has for each capture. It must run at least every few seconds.
void captures_update(struct daemon *d);

// "next", "rhythm" or "exercise" while an operator's record is waiting for signal, else "".
const char *captures_operator_kind(const struct captures *captures);
