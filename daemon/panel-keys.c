// SPDX-License-Identifier: MIT
// What the front panel's keys do.
#include <libevdev/libevdev.h>

#include "daemon/bus/bus.h"
#include "daemon/examination/settings.h"
#include "daemon/panel.h"
#include "daemon/records/capture.h"
#include "daemon/system/log.h"

#define CALIBRATION_S 5

static int next_filter(const struct panel_targets *t, struct ecg_error *error)
{
	struct ecg_settings settings = acquisition_state(t->acquisition)->settings;
	unsigned hz = settings.lowpass_hz;

	settings.lowpass_hz = hz == 0 ? 150 : hz == 150 ? 75 : hz == 75 ? 35 : 0;
	return kept_settings_set(t->settings, &settings, NO_COMPLETION, error);
}

// Passes over systems that this source or configuration cannot give.
static int next_lead_system(const struct panel_targets *t, struct ecg_error *error)
{
	struct ecg_settings settings = acquisition_state(t->acquisition)->settings;
	int r = -EINVAL;

	for (int tries = 0; r == -EINVAL && tries < ECG_LEADS_CUSTOM; tries++) {
		settings.lead_system = (settings.lead_system + 1) % (ECG_LEADS_CUSTOM + 1);
		r = kept_settings_set(t->settings, &settings, NO_COMPLETION, error);
	}
	return r;
}

// With no 10 s behind it, the key records the next 10 rather than nothing.
static int record(const struct panel_targets *t, bool last, struct ecg_error *error)
{
	int r = last ? captures_begin(t->captures, CAPTURE_LAST, 0, NO_COMPLETION, error)
		     : -ENODATA;

	return r == -ENODATA ? captures_begin(t->captures, CAPTURE_NEXT, 0, NO_COMPLETION, error)
			     : r;
}

static int act(const struct panel_targets *t, enum panel_action action, struct ecg_error *error)
{
	const struct flow_state *state = acquisition_state(t->acquisition);
	unsigned seconds = state->select == ECG_INPUT_ELECTRODES ? CALIBRATION_S : 0;

	switch (action) {
	case PANEL_RECORD:
	case PANEL_RECORD_NEXT:
		return record(t, action == PANEL_RECORD, error);
	case PANEL_START_STOP:
		return acquisition_call(t->acquisition, state->started ? flow_stop : flow_start,
					NULL, error);
	case PANEL_START:
		return acquisition_call(t->acquisition, flow_start, NULL, error);
	case PANEL_STOP:
		return acquisition_call(t->acquisition, flow_stop, NULL, error);
	case PANEL_SETTLE:
		return acquisition_call(t->acquisition, flow_settle, NULL, error);
	case PANEL_CALIBRATE:
		return acquisition_call(t->acquisition, flow_calibrate, &seconds, error);
	case PANEL_FILTER:
		return next_filter(t, error);
	case PANEL_LEAD_SYSTEM:
		return next_lead_system(t, error);
	default:
		return acquisition_call(t->acquisition, flow_mark, NULL, error);
	}
}

// Signals reach everyone who may watch, and these could spell a patient's name.
static bool is_for_typing(unsigned code)
{
	return (code >= KEY_1 && code <= KEY_SPACE && code != KEY_ENTER && code != KEY_TAB) ||
	       (code >= KEY_KP7 && code <= KEY_KPDOT);
}

static bool is_arrow(unsigned code)
{
	return code == KEY_UP || code == KEY_DOWN || code == KEY_LEFT || code == KEY_RIGHT;
}

void panel_press(const struct panel_targets *t, unsigned code, bool repeat)
{
	const char *name = libevdev_event_code_get_name(EV_KEY, code);
	const struct panel_key *key = NULL;
	struct ecg_error error;

	for (unsigned i = 0; i < t->map->n_keys; i++)
		if (t->map->keys[i].code == code)
			key = &t->map->keys[i];
	if (!name || (!key && is_for_typing(code)))
		return;

	if (!key || key->action == PANEL_PASS) {
		if (!repeat || is_arrow(code))
			bus_emit(t->bus, ECG_BUS_INTERFACE, "Key", "s", name);
	} else if (!repeat) {
		if (act(t, key->action, &error) < 0) {
			log_warning("panel key %s: %s", name, error.message);
			bus_emit(t->bus, ECG_BUS_INTERFACE, "KeyFailed", "ss", name, error.message);
		}
	}
}
