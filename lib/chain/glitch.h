// SPDX-License-Identifier: MIT
// Recognises a sample that was corrupted on its way from the chip. Whatever goes through the sinc3
// filter, however brief, leaves at least a third of its peak in the two neighbouring samples
// together. A sample that stands alone therefore never went through it.
#pragma once

#include "chain/track.h"

// Frames read around the one in question.
#define ECG_GLITCH_AHEAD 2
#define ECG_GLITCH_BACK 52

// The first frame from `from` on, and before `to`, that may be corrupt; or `to`.
int64_t ecg_glitch_seek(const struct ecg_track *track, int64_t from, int64_t to);

// The mask of the channels that are corrupt in this frame. The stream began at `start`.
uint32_t ecg_glitch_channels(const struct ecg_track *track, int64_t frame, int64_t start);
