// SPDX-License-Identifier: MIT
// Whether somebody else could be on the couch by now.
#pragma once

#include "daemon/acquire/flow.h"

enum doubt_reason {
	DOUBT_NONE,
	DOUBT_ELECTRODES_OFF,
	DOUBT_NO_SIGNAL,
	DOUBT_IDLE,
	DOUBT_RESTART,
	DOUBT_REFUSED_CARD
};
extern const char *const doubt_names[];

struct doubt {
	int64_t idle_limit_ns; // 0: none
	enum doubt_reason reason;
	bool attached;	     // somebody is connected now
	int64_t attached_ns; // when somebody last was; 0 if not since the operator vouched
	int64_t active_ns;   // when the operator last did something
};

// The operator has said who it is.
void doubt_clear(struct doubt *doubt, int64_t now_ns);
// `active` is true while the operator takes a record.
void doubt_update(struct doubt *doubt, const struct flow_state *state, bool active, int64_t now_ns);
