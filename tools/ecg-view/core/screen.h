// SPDX-License-Identifier: MIT
// The screens, which lie in a stack over the live one and know one another only by these names.
// A screen's state is made when it opens and freed when it closes, so none outlives it.
#pragma once

#include <SDL_keycode.h>

#include "ecg-view/core/worker.h"
#include "model/record.h"
#include "render/canvas.h"

enum screen_id {
	SCREEN_LIVE,
	SCREEN_FROZEN,
	SCREEN_ELECTRODES,
	SCREEN_VARIABILITY,
	SCREEN_ARCHIVE,
	SCREEN_REVIEW,
	SCREEN_PATIENT,
	SCREEN_TIME,
	N_SCREENS
};

enum record_change { RECORD_STORED, RECORD_AMENDED, RECORD_DELETED };

struct viewer;

// Every function but `draw` may be NULL.
struct screen {
	size_t state_size;
	// Its state is all zeros, and the screen under it still shows. False keeps it from opening.
	bool (*open)(struct app *app, uint64_t record_id);
	// Frees what the state holds.
	void (*close)(struct app *app);

	// While it shows.
	void (*draw)(struct app *app, struct ecg_box box);
	// Each frame, unless all was drawn.
	void (*tick)(struct app *app);
	// Returns whether the key was its own.
	bool (*key)(struct app *app, SDL_Keycode key, bool shift);
	void (*text)(struct app *app, const char *text);
	// What the Print key does; without it, nothing.
	void (*print)(struct app *app);
	// The record that it is about, whose patient then heads the screen; or NULL.
	const struct ecg_record_info *(*subject)(const struct app *app);
	// Its traces that stand still.
	struct viewer *(*viewer)(const struct app *app);

	// While it is open, even under another: each frame, each event of the stream, and each
	// change in the archive or of the patient.
	void (*follow)(struct app *app);
	void (*event)(struct app *app, const struct ecg_stream_event *event);
	void (*record_changed)(struct app *app, uint64_t id, enum record_change change);
	void (*patient_changed)(struct app *app);

	bool outlasts_examination; // all others close when the next one begins
	bool vitals;		   // has the heart rate and electrodes beside it
	bool form;		   // has the function keys' room, and they do not work
};

struct screens {
	const struct screen *const *table; // by enum screen_id
	unsigned depth, n_opened;
	struct opened {
		enum screen_id id;
		unsigned serial;
	} stack[N_SCREENS];
	void *states[N_SCREENS];
};

// Goes back to the screen if it lies under the present one; else opens it anew over the live one.
void screen_show(struct app *app, enum screen_id id);
// Opens it over the present one, about a stored record unless `record_id` is 0.
void screen_push(struct app *app, enum screen_id id, uint64_t record_id);
// A ui_action. The caller's state is gone afterwards, as it may be after screen_show().
void screen_back(struct app *app, int unused);
void screen_close_all(struct app *app);
// Closes those that are about the examination that has ended.
void screen_end_examination(struct app *app);

bool screen_is(const struct app *app, enum screen_id id);
// For the screen's own folder alone. NULL while it is closed.
void *screen_state(const struct app *app, enum screen_id id);
// Of the screen that shows, or NULL.
const struct ecg_record_info *screen_subject(const struct app *app);

// The job's `done` is called only if that screen has stayed open.
void screen_submit(struct app *app, enum screen_id id, struct worker *worker, struct job *job);
bool screen_awaits(const struct app *app, const struct job *job);
// The screen at this height of the stack, or NULL above it.
const struct screen *screen_at(const struct app *app, unsigned level);
