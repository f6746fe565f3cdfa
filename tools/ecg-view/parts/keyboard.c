// SPDX-License-Identifier: MIT
#include "ecg-view/parts/keyboard.h"

#include <glib.h>
#include <math.h>

#include "ecg-view/ui/icon.h"

#define N_ROWS 4 // above the row of the space bar
#define KEY_GAP 4.0
#define WIDEST 900.0

static const struct {
	const char *name;
	const char *rows[N_ROWS];
} alphabets[] = {
	{"ABC", {"1234567890", "qwertyuiop", "asdfghjkl'", "zxcvbnm-./"}},
	{"ÄÉŠ", {"áàâäãåąăæçćč", "ďđéèêëęěğíîï", "ıłľñńňóôöõøő", "řśšșßťțúùûüůűýźżž"}},
	{"АБВ", {"1234567890ёґ", "йцукенгшщзхї", "фывапролджэє", "ячсмитьбюіъ-'"}},
	{"ΑΒΓ", {"άέήίόύώϊϋ", "ςερτυθιοπ", "ασδφγηξκλ", "ζχψωβνμ-"}},
};
static const char *const digits[N_ROWS] = {"123", "456", "789", ".0"};

static void spell(const struct app *app, gunichar character, char text[static 8])
{
	text[g_unichar_to_utf8(app->keyboard.shifted ? g_unichar_toupper(character) : character,
			       text)] = '\0';
}

static void type(struct app *app, int character)
{
	char text[8];

	spell(app, (gunichar)character, text);
	app->keyboard.shifted = false;
	app->screen->text(app, text);
}

static void press(struct app *app, int key)
{
	if (key == SDLK_LSHIFT)
		app->keyboard.shifted = !app->keyboard.shifted;
	else if (key == SDLK_MODE)
		app->keyboard.alphabet = (app->keyboard.alphabet + 1) % ARRAY_SIZE(alphabets);
	else
		app->screen->key(app, key, false);
}

static void draw_characters(struct app *app, struct ecg_box row, const char *characters, unsigned n)
{
	struct ui *ui = &app->ui;
	char text[8];

	for (unsigned i = 0; *characters; i++, characters = g_utf8_next_char(characters)) {
		gunichar character = g_utf8_get_char(characters);
		struct ui_target key = {ecg_box_cell(row, n, 1, KEY_GAP, i), type, (int)character,
					.focusable = true};

		spell(app, character, text);
		ui_label(ui, key.box,
			 ECG_FONT(UI_LARGE, false, ui_face(ui, key, UI_PLAIN), ECG_ALIGN_CENTRE),
			 text);
	}
}

static void draw_digits(struct app *app, struct ecg_box box, const char *enter)
{
	struct ui *ui = &app->ui;

	box = ecg_box_inset(box, fmax(0, box.width - 440) / 2, 0);

	struct ecg_box side = ui_slot_right(&box, box.width / 4);

	for (unsigned i = 0; i < N_ROWS; i++)
		draw_characters(app, ecg_box_cell(box, 1, N_ROWS, KEY_GAP, i), digits[i], 3);
	icon_button(ui, ecg_box_cell(side, 1, 2, KEY_GAP, 0), ICON_BACKSPACE, UI_PLAIN, press,
		    SDLK_BACKSPACE);
	ui_button(ui, ecg_box_cell(side, 1, 2, KEY_GAP, 1), enter, UI_PLAIN, press, SDLK_RETURN);
}

void keyboard_draw(struct app *app, struct ecg_box box, bool digits_only, const char *enter)
{
	struct ui *ui = &app->ui;

	ecg_fill_box(&ui->canvas, box, ECG_INK_SHADE);
	box = ecg_box_inset(box, fmax(UI_GAP, (box.width - WIDEST) / 2), UI_GAP);
	if (digits_only) {
		draw_digits(app, box, enter);
		return;
	}
	for (unsigned i = 0; i < N_ROWS; i++) {
		const char *row = alphabets[app->keyboard.alphabet].rows[i];

		draw_characters(app, ecg_box_cell(box, 1, N_ROWS + 1, KEY_GAP, i), row,
				(unsigned)g_utf8_strlen(row, -1));
	}

	struct ecg_box row = ecg_box_cell(box, 1, N_ROWS + 1, KEY_GAP, N_ROWS);
	double width = row.width / 7;

	icon_button(ui, ui_slot_left(&row, width), ICON_SHIFT,
		    app->keyboard.shifted ? UI_CHOSEN : UI_PLAIN, press, SDLK_LSHIFT);
	ui_button(ui, ui_slot_left(&row, width),
		  alphabets[(app->keyboard.alphabet + 1) % ARRAY_SIZE(alphabets)].name, UI_PLAIN,
		  press, SDLK_MODE);
	ui_button(ui, ui_slot_right(&row, width), enter, UI_PLAIN, press, SDLK_RETURN);
	icon_button(ui, ui_slot_right(&row, width), ICON_BACKSPACE, UI_PLAIN, press,
		    SDLK_BACKSPACE);
	ui_button(ui, row, "Space", UI_PLAIN, type, ' ');
}
