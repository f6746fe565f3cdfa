// SPDX-License-Identifier: MIT
// Which leads come out, and how each is summed from the source's channels.
#pragma once

#include "chain/chain.h"
#include "chain/track.h"

struct ecg_montage {
	unsigned n_channels, n_leads;
	bool wired;
	struct ecg_lead leads[ECG_MAX_LEADS];
	vec shares[ECG_MAX_LEADS][MAX_GROUPS]; // [channel], of each lead
	flagvec users[ECG_MAX_LEADS];	       // [channel], all ones for the leads it is in
	unsigned main_channel[ECG_MAX_LEADS];  // [lead]
	bool unchanged;			       // the leads are the channels
};

int ecg_montage_plan(const struct ecg_chain_config *config, struct ecg_montage *ret,
		     struct ecg_error *error);

// The lead of `other` that is the same sum as this one, or -1.
int ecg_montage_match(const struct ecg_montage *montage, unsigned lead,
		      const struct ecg_montage *other);

// Each lead's share of one frame of channels.
void ecg_montage_mix(const struct ecg_montage *montage, const vec *channels, vec *leads);

// Adds `n` frames of leads to `out`, made from those of `in` from number `from`.
void ecg_montage_run(const struct ecg_montage *montage, const struct ecg_track *in, int64_t from,
		     size_t n, struct ecg_track *out);
