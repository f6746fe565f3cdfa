// SPDX-License-Identifier: MIT
// Pacemaker pulses in a signal that is too slow for the chain to find and remove them.
#pragma once

#include "beats/class/pace.h"

// From this rate on the chain finds them, and under the other a narrow QRS looks the same.
#define SPIKES_UNDER_HZ 450
#define SPIKES_FROM_HZ 200

// Looks through the newest block, and adds what it finds to `spikes`.
void beat_spikes_find(struct beat_pace *spikes, const struct beat_signal *signal);
