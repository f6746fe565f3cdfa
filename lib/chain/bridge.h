// SPDX-License-Identifier: MIT
// Drops a chip's corrupt samples, and fills gaps of up to ECG_MAX_BRIDGED_S so that the frames
// around them stay valid. Both are reported as gaps.
//
//	do
//		run the next stage up to ecg_bridge_seek();
//	while (ecg_bridge_mend());
//
// Mending reads frames that the next stage changes. Taking turns like this, it finds them the same
// however the input was cut.
#pragma once

#include "chain/intake.h"

struct ecg_bridge {
	struct ecg_intake *intake;

	// Lengths, in frames
	int longest;	 // of a gap that is filled
	int slope;	 // over which the slope beside a gap is taken
	int pulse;	 // of the widest pacemaker pulse
	int delay;	 // always held back
	int back, ahead; // read around the first frame of a gap
	float max_slope_uv;

	int64_t start; // of the stream
	int64_t next;  // the frames before it are mended
	int64_t last_filled;
	int64_t edge_first, edge_last; // the latest filled frames that hid a sudden change
	uint64_t frames_bridged, frames_corrupt;
};

void ecg_bridge_init(struct ecg_bridge *bridge, struct ecg_intake *intake);

// The stream goes on, after a break, at this frame.
void ecg_bridge_restart(struct ecg_bridge *bridge, int64_t frame);

// Passes the frames that need nothing, and returns the first that may.
int64_t ecg_bridge_seek(struct ecg_bridge *bridge, const struct ecg_track *track);

// Deals with that frame, or returns false if it must wait for later ones.
bool ecg_bridge_mend(struct ecg_bridge *bridge, struct ecg_track *track);

// Whether a gap hid a sudden change between these frames, both included.
static inline bool bridge_hid_edge(const struct ecg_bridge *bridge, int64_t first, int64_t last)
{
	return bridge->edge_last >= first && bridge->edge_first <= last;
}
