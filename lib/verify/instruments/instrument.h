// SPDX-License-Identifier: MIT
// The electrocardiograph under test: simulated, or a running daemon.
#pragma once

#include "base/checksum.h"
#include "chain/self-test.h"
#include "verify/instruments/stimulus.h"

// Apply the stimulus, wait, then record.
struct ecg_request {
	struct ecg_stimulus stimulus;
	struct ecg_settings settings;
	enum ecg_lead_system leads_before; // while waiting; the recording starts with the change
	double wait_s, seconds;
};

// Both records have the true rate. Only `unfiltered` has the events.
struct ecg_trial {
	struct ecg_record *filtered, *unfiltered;

	// For the instrument.
	int64_t first_ns, last_ns;
	int64_t from_ns, length_ns, latest_start_ns;
};

// These build a trial, which starts as all zeros. It begins at `from_ns` or, unless the request
// is about a recovery, once the baseline has settled. Those that can fail return 0 or -ENOMEM.
void ecg_trial_aim(struct ecg_trial *trial, const struct ecg_request *request, int64_t from_ns);
int64_t ecg_trial_end_ns(const struct ecg_trial *trial);
// Passes over frames outside that time.
int ecg_trial_add_frames(struct ecg_trial *trial, const struct ecg_frames *frames);
// Passes over an event outside the frames so far.
int ecg_trial_add_event(struct ecg_trial *trial, const struct ecg_event *event);
void ecg_trial_done(struct ecg_trial *trial);

struct ecg_instrument_identity {
	bool simulated; // any part of it, which the verification then says on every page
	char device[256];
	char version[32];
	char checksum[ECG_CHECKSUM_SIZE];
	char generator[256];
};

// The first member of each kind's own state.
struct ecg_instrument {
	struct ecg_instrument_identity identity;
	bool on_bench; // an operator can put fixtures between generator and cable
	bool can_rig;  // wires can be left open, and the respiration channel driven

	// -ECANCELED skips the row, with the error as the reason. Any other failure ends the run.
	int (*trial)(struct ecg_instrument *instrument, const struct ecg_request *request,
		     struct ecg_trial *trial, struct ecg_error *error);
	int (*self_test)(struct ecg_instrument *instrument, struct ecg_self_test_result *ret,
			 struct ecg_error *error);
};
