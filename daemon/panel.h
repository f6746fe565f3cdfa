// SPDX-License-Identifier: MIT
// The front panel: input devices that the udev rule has tagged, as they come and go.
#pragma once

#include <stdbool.h>
#include <systemd/sd-event.h>

#define MAX_PANEL_KEYS 64

enum panel_action {
	PANEL_RECORD,
	PANEL_RECORD_NEXT,
	PANEL_START_STOP,
	PANEL_START,
	PANEL_STOP,
	PANEL_SETTLE,
	PANEL_CALIBRATE,
	PANEL_FILTER,
	PANEL_LEAD_SYSTEM,
	PANEL_MARK,
	PANEL_PASS, // to the displays, as a signal
};

struct panel_key {
	unsigned code;
	enum panel_action action;
};

struct panel_map {
	unsigned n_keys;
	struct panel_key keys[MAX_PANEL_KEYS];
};

// What the keys act on.
struct panel_targets {
	const struct panel_map *map;
	struct acquisition *acquisition;
	struct kept_settings *settings;
	struct captures *captures;
	struct bus *bus;
};

struct panel;

// A system without udev has no panel, which is logged and no failure.
struct panel *panel_new(sd_event *loop, const struct panel_targets *targets);
void panel_free(struct panel *panel);

// Does what the map gives this key to do. `repeat` is for a key that is held.
void panel_press(const struct panel_targets *targets, unsigned code, bool repeat);
