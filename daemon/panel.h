// SPDX-License-Identifier: MIT
// The front panel: input devices that the udev rule has tagged, as they come and go.
#pragma once

#include <stdbool.h>

struct daemon;
struct panel;

// A system without udev has no panel, which is logged and no failure.
void panel_start(struct daemon *d);
void panel_free(struct panel *panel);

// Does what the configuration gives this key to do. `repeat` is for a key that is held.
void panel_press(struct daemon *d, unsigned code, bool repeat);
