// SPDX-License-Identifier: MIT
// The display's state, and the loop that keeps the picture in step with it.
#pragma once

#include <SDL_keycode.h>

#include "ecg-view/live/battery.h"
#include "ecg-view/live/feed.h"
#include "ecg-view/live/status.h"
#include "ecg-view/live/sweep.h"
#include "ecg-view/worker.h"

#define MIN_WIDTH 640
#define MIN_HEIGHT 384
#define MIN_DPI 30
#define MAX_DPI 600

struct options {
	enum ecg_client_bus bus;
	int width, height;
	double dpi; // 0: ask the screen
	bool kiosk;
	enum ecg_paper paper;
	const char *output_dir, *print_command, *screenshot;
	bool frame_rate;
};

// How traces are shown, live or not.
struct view {
	enum ecg_layout layout;
	struct ecg_scale scale;
	char rhythm_lead[ECG_LEAD_NAME_SIZE];
	bool respiration; // under the live leads
};

// Every function but `draw` may be NULL.
struct screen {
	void (*draw)(struct app *app, struct ecg_box box);
	// Each frame, unless all was drawn.
	void (*tick)(struct app *app);
	// Returns whether the key was its own.
	bool (*key)(struct app *app, SDL_Keycode key, bool shift);
	void (*text)(struct app *app, const char *text);
	// The stored record that it is about, whose patient then heads the screen; or NULL.
	const struct ecg_record_info *(*subject)(void);
	// What the Print key does; without it, nothing.
	void (*print)(struct app *app);
	void (*leave)(struct app *app);
	bool vitals; // has the heart rate and electrodes beside it
	bool form;   // has the function keys' room, and they do not work
};

struct popup;

struct app {
	struct options options;
	struct ui ui;
	bool true_scale; // the size of a pixel is known
	int64_t now_ns;
	bool quit;
	bool redraw;	    // everything
	bool redraw_chrome; // only what surrounds the screen

	struct ecg_client *client;
	struct worker *commands; // for what is quick
	struct worker *records;	 // for what may take long
	struct status status;
	struct feed feed;
	struct sweep sweep;
	struct view view;
	struct ecg_patient patient;
	struct battery battery;
	int64_t battery_due_ns;
	int64_t clock_s;

	const struct screen *screen;
	struct ecg_box body;
	const struct popup *popup;
	struct ecg_box popup_box;
	int64_t popup_until_ns; // 0: until it is closed

	struct ecg_caption message;
	enum ecg_ink message_ink;
	int64_t message_until_ns;

	// The record that was asked for here.
	struct {
		uint64_t id, last_stored_id;
		bool asked, then_print;
		int64_t since_ns; // of any record in progress; 0 if unknown
	} capture;
};

int app_start(struct app *app, struct ecg_error *error);
void app_release(struct app *app);
// `dpi` is 0 if unknown.
int app_resize(struct app *app, int width, int height, double dpi, struct ecg_error *error);
// Takes in what has happened, and draws what it changed.
void app_update(struct app *app);
void app_draw(struct app *app);

void app_show(struct app *app, const struct screen *screen);
// A message for a few seconds.
void app_say(struct app *app, enum ecg_ink ink, const char *format, ...) PRINTF_LIKE(3, 4);
// Says why the job failed, if it did, and returns whether it did.
bool app_failed(struct app *app, const char *what, const struct job *job);

// The live signal as if it were a record that starts at this time of the stream.
struct ecg_record_info app_describe(const struct app *app, int64_t start_ns);
// How the view arranges these leads.
struct ecg_arrangement app_arrange(const struct app *app, const struct ecg_record_info *info);

// In input.c. Touches are in pixels.
enum touch { TOUCH_DOWN, TOUCH_MOVE, TOUCH_UP };
void app_touch(struct app *app, enum touch touch, int x, int y);
void app_key(struct app *app, SDL_Keycode key, bool shift);
void app_text(struct app *app, const char *text);
// A front-panel key that the daemon passes on.
void app_panel_key(struct app *app, const char *name);
