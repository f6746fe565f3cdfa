// SPDX-License-Identifier: MIT
// The daemon's properties that the display shows, and what they call for.
#pragma once

#include "remote/status.h"
#include "remote/stored.h"
#include "render/caption.h"

#define DANGEROUS_EPISODES                                                                         \
	(BIT(ECG_EPISODE_ASYSTOLE) | BIT(ECG_EPISODE_VENTRICULAR_TACHYCARDIA) |                    \
	 BIT(ECG_EPISODE_VENTRICULAR_FIBRILLATION))

// A lead or a signal of less quality than this is noise (docs/dbus.md).
#define MIN_QUALITY 50

// As status_from_fields(), but the origin and the phase are never unknown, and a wire that the
// lead system leaves hanging is not off.
void status_read(const struct ecg_fields *properties, struct remote_status *ret);

// Whether they differ at most in figures that change all the time, and that whoever shows them
// draws again by the clock.
bool status_is_alike(const struct remote_status *a, const struct remote_status *b);

static inline bool status_is_stopped(const struct remote_status *status)
{
	return status->state == REMOTE_STOPPED;
}

// A bit for each of the live leads that is too noisy to be analysed.
uint32_t status_noisy_leads(const struct remote_status *status);
// Why the rhythm cannot be analysed, in a word or two; NULL if it can.
const char *status_hindrance(const struct remote_status *status);

// The most urgent things that are wrong, and the ink for them; empty if nothing is.
enum ecg_ink status_alert(const struct remote_status *status, bool live, struct ecg_caption *ret);
