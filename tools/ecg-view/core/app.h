// SPDX-License-Identifier: MIT
// The state that all screens share.
#pragma once

#include "ecg-view/core/screen.h"
#include "ecg-view/live/battery.h"
#include "ecg-view/live/feed.h"
#include "ecg-view/live/status.h"
#include "ecg-view/ui/ui.h"
#include "render/layout.h"
#include "render/trace.h"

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

// A record that the operator has asked for.
struct request {
	enum { REQUEST_LAST, REQUEST_NEXT, REQUEST_RHYTHM, REQUEST_EXERCISE } kind;
	unsigned seconds;  // of a rhythm record
	char protocol[64]; // of an exercise test
	bool then_print;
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
	struct remote_status status;
	struct feed feed;
	struct view view, first_view;
	struct ecg_patient patient;
	struct battery battery;
	int64_t battery_due_ns;
	int64_t clock_s;

	struct screens screens;
	const struct screen *screen; // the one that shows
	struct ecg_box body;
	const struct popup *popup;
	struct ecg_box popup_box;
	int64_t popup_until_ns; // 0: until it is closed

	struct {
		size_t alphabet;
		bool shifted; // the next letter is a capital
	} keyboard;
	struct {
		SDL_Keycode key;
		bool from_panel;
		int64_t time_ns;
		bool answered; // a popup, so the text that it types is no text
	} last_key;

	struct ecg_caption message;
	enum ecg_ink message_ink;
	int64_t message_until_ns;

	struct {
		char id[64]; // outlasts the daemon's absence, unlike the status
		char accession_number[64], study_uid[ECG_UID_SIZE]; // of its order
		char technician[128]; // goes on from patient to patient
		bool used;	      // it has had a patient or a record
		const char *doubt; // about the patient, which the daemon does not know of; or NULL
	} examination;

	// The record that was asked for here.
	struct {
		uint64_t id, last_stored_id;
		struct request request; // the last, which may wait for an answer
		bool asked, then_print;
		int64_t taken_ns;
		int64_t since_ns; // of any record in progress; 0 if unknown
	} capture;
};

// A message for a few seconds.
void app_say(struct app *app, enum ecg_ink ink, const char *format, ...) PRINTF_LIKE(3, 4);
// Says why the job failed, if it did, and returns whether it did.
bool app_failed(struct app *app, const char *what, const struct job *job);

// Why the clock cannot be right, or NULL.
const char *app_clock_error(const struct app *app);
// Unknown while the clock is wrong, so that no age is worked out from it.
struct ecg_date app_today(const struct app *app);

// The live signal as if it were a record that starts at this time of the stream.
struct ecg_record_info app_describe(const struct app *app, int64_t start_ns);
// How the view arranges these leads.
struct ecg_arrangement app_arrange(const struct app *app, const struct ecg_record_info *info);
