// SPDX-License-Identifier: MIT
// The picture, and the buttons on it. A screen is drawn from its state in one go, and says as it
// draws what each place does when touched.
#pragma once

#include "render/canvas.h"

#define UI_MAX_TARGETS 160
#define UI_MAX_DAMAGE 32
#define UI_GAP 6.0
#define UI_TOOLBAR_HEIGHT 48.0

// Text sizes.
#define UI_SMALL 12.0
#define UI_TEXT 14.0
#define UI_LARGE 18.0

struct app;

typedef void ui_action(struct app *app, int argument);
// A finger or the mouse is down at this point; `began` the first time.
typedef void ui_drag(struct app *app, double x, double y, bool began);

struct ui_target {
	struct ecg_box box;
	ui_action *action;
	int argument;
	ui_drag *drag;
	bool focusable;
};

struct ui {
	cairo_surface_t *surface;
	// Two rulers over the one surface. The unit of `canvas` is a pixel of an 800 × 480 screen,
	// and grows more slowly than the screen does. That of `paper` is a true millimetre.
	struct ecg_canvas canvas, paper;
	struct ecg_box box;

	bool collecting; // the whole picture is being drawn, so targets are noted
	unsigned n_targets;
	struct ui_target targets[UI_MAX_TARGETS];
	struct ui_target pressed, focus;

	unsigned n_damaged;
	cairo_rectangle_int_t damaged[UI_MAX_DAMAGE];
};

enum ui_style { UI_PLAIN, UI_CHOSEN, UI_PRIMARY, UI_DANGER, UI_DISABLED };

// Makes the surface, or makes it anew.
int ui_resize(struct ui *ui, int width, int height, double pixels_per_mm);
void ui_release(struct ui *ui);

// A box of `canvas` in pixels, and in millimetres on `paper`.
cairo_rectangle_int_t ui_pixels(const struct ui *ui, struct ecg_box box);
struct ecg_box ui_paper_box(const struct ui *ui, struct ecg_box box);
// One unit of `canvas`.
double ui_unit_mm(const struct ui *ui);

// Notes that this must go to the screen.
void ui_damage(struct ui *ui, cairo_rectangle_int_t pixels);

void ui_round_path(const struct ui *ui, struct ecg_box box, double radius);
void ui_round_box(const struct ui *ui, struct ecg_box box, enum ecg_ink ink);
void ui_outline(const struct ui *ui, struct ecg_box box, enum ecg_ink ink);
// In the ink last set.
void ui_disc(const struct ui *ui, double x, double y, double radius);
// One line in the middle of the box's height, shortened to its width. Returns the room it takes.
struct ecg_box ui_label(const struct ui *ui, struct ecg_box box, const struct ecg_font *font,
			const char *text);
// A label, and at the right a figure with its unit. Without `unit` no room is kept for one.
void ui_figure(const struct ui *ui, struct ecg_box box, const char *label, const char *figure,
	       const char *unit);
// A bold line over a small, muted one.
void ui_two_lines(const struct ui *ui, struct ecg_box box, enum ecg_ink ink, const char *first,
		  const char *second);
// A coloured tag cut from the right of *box.
void ui_tag(const struct ui *ui, struct ecg_box *box, enum ecg_ink ink, const char *text);
// Lines of small text cut from the top of *box, as many as it takes. Nothing if it is empty.
void ui_band(const struct ui *ui, struct ecg_box *box, enum ecg_ink ink, const char *text);
// Small text that wraps within the box, about the middle of its height.
void ui_remark(const struct ui *ui, struct ecg_box box, enum ecg_ink ink, const char *text);
// A heading and a line of explanation, where there is nothing else to show.
void ui_notice(const struct ui *ui, struct ecg_box box, enum ecg_ink ink, const char *heading,
	       const char *text);

void ui_add_target(struct ui *ui, struct ui_target target);
// A button's face without its label. Returns the ink for that.
enum ecg_ink ui_face(struct ui *ui, struct ui_target target, enum ui_style style);
void ui_button(struct ui *ui, struct ecg_box box, const char *label, enum ui_style style,
	       ui_action *action, int argument);
// With the name of the key that also presses it in its corner.
void ui_key_button(struct ui *ui, struct ecg_box box, const char *key, const char *label,
		   enum ui_style style, ui_action *action, int argument);
// Cuts a bar for buttons from the foot of a screen.
struct ecg_box ui_cut_toolbar(struct ecg_box *box);
// Cuts a box for a button, and a gap, from one end of a toolbar.
struct ecg_box ui_slot_left(struct ecg_box *bar, double width);
struct ecg_box ui_slot_right(struct ecg_box *bar, double width);

bool ui_same_target(const struct ui_target *a, const struct ui_target *b);
// The topmost target at this point, or NULL.
const struct ui_target *ui_target_at(const struct ui *ui, double x, double y);
// The target that has the keyboard's focus, or NULL.
const struct ui_target *ui_focused(const struct ui *ui);
// Moves the focus in the order of drawing, or to the nearest target in a direction.
void ui_focus_next(struct ui *ui, int step);
void ui_focus_towards(struct ui *ui, int dx, int dy);
