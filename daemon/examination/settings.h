// SPDX-License-Identifier: MIT
// The operator's settings: put in force, and kept for the next run.
#pragma once

#include "daemon/acquire/acquisition.h"
#include "daemon/records/worker.h"
#include "daemon/system/completion.h"

struct kept_settings;

// Loads them, before the worker has started. `site` is what the configuration gives.
int kept_settings_new(struct worker *worker, const struct ecg_settings *site,
		      struct kept_settings **ret, struct ecg_error *error);
void kept_settings_free(struct kept_settings *kept);

// Acquisition is started with these, and then attached.
const struct ecg_settings *kept_settings_at_start(const struct kept_settings *kept);
void kept_settings_attach(struct kept_settings *kept, struct acquisition *acquisition);

// They are in force whether or not they can be saved, so `saved` never gets a failure.
int kept_settings_set(struct kept_settings *kept, const struct ecg_settings *settings,
		      struct completion saved, struct ecg_error *error);

// Whether it differs from the site's, and kept_settings_reset() would put it back.
bool kept_settings_is_changed(const struct kept_settings *kept, const struct ecg_setting *setting);
// Returns all that belong to an examination to the site's. Fails if the source does not respond.
int kept_settings_reset(struct kept_settings *kept);

// Saves what could not be saved before.
void kept_settings_update(struct kept_settings *kept);
