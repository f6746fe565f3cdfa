// SPDX-License-Identifier: MIT
#include "ecg-view/parts/torso.h"

#include <math.h>

// The figure is seen from the front, 120 by 140, with x = 0 on the sternum.
#define FIGURE_WIDTH 120.0
#define FIGURE_HEIGHT 140.0

// Sites on the back are shown in a row above the shoulder.
#define BACK(n) 24 + 13 * (n), 5

struct site {
	double x, y;
	const char *text; // NULL for a wire that is not used
};

static const struct site limbs[ECG_N_ELECTRODES] = {
	[ECG_ELECTRODE_R] = {-52, 104, "Right arm"},
	[ECG_ELECTRODE_L] = {52, 104, "Left arm"},
	[ECG_ELECTRODE_F] = {19, 129, "Left leg"},
	[ECG_ELECTRODE_N] = {-19, 129, "Right leg"},
};

static const struct site chest[ECG_LEAD_OTHER] = {
	[ECG_LEAD_V1] = {-6.5, 46, "4th space, right of the sternum"},
	[ECG_LEAD_V2] = {6.5, 46, "4th space, left of the sternum"},
	[ECG_LEAD_V3] = {11, 58, "Midway between V2 and V4"},
	[ECG_LEAD_V4] = {15, 70, "5th space, left mid-clavicular line"},
	[ECG_LEAD_V5] = {26.5, 70, "Level with V4, anterior axillary line"},
	[ECG_LEAD_V6] = {38, 70, "Level with V4, mid-axillary line"},
	[ECG_LEAD_V7] = {BACK(0), "V7: posterior axillary line"},
	[ECG_LEAD_V8] = {BACK(1), "V8: mid-scapular line"},
	[ECG_LEAD_V9] = {BACK(2), "V9: left of the spine"},
	[ECG_LEAD_V3R] = {-11, 58, "V3r: midway between V1 and V4r"},
	[ECG_LEAD_V4R] = {-15, 70, "V4r: 5th space, right mid-clavicular"},
	[ECG_LEAD_V5R] = {-26.5, 70, "V5r: right anterior axillary line"},
	[ECG_LEAD_V6R] = {-38, 70, "V6r: right mid-axillary line"},
};

// IEC 60601-2-25 EE.1 and CC.4.
static const struct site frank[ECG_N_ELECTRODES] = {
	[ECG_ELECTRODE_C1] = {-38, 70, "I: right mid-axillary line"},
	[ECG_ELECTRODE_C2] = {0, 70, "E: front midline"},
	[ECG_ELECTRODE_C3] = {22, 70, "C: midway between E and A"},
	[ECG_ELECTRODE_C4] = {38, 70, "A: left mid-axillary line"},
	[ECG_ELECTRODE_C5] = {BACK(0), "M: back midline"},
	[ECG_ELECTRODE_C6] = {BACK(1), "H: back of the neck"},
};

static const struct site nehb[ECG_N_ELECTRODES] = {
	[ECG_ELECTRODE_R] = {-7, 32, "2nd rib, right of the sternum"},
	[ECG_ELECTRODE_L] = {BACK(0), "Left posterior axillary line"},
	[ECG_ELECTRODE_F] = {17, 70, "Over the apex beat"},
};

// A source with fewer channels has no use for some chest wires. Leads with names of their own
// might use any.
static bool is_spare(const struct remote_status *status, int electrode)
{
	if (!status->leads.n || status->electrodes[electrode] != REMOTE_CONTACT_UNKNOWN)
		return false;
	for (unsigned i = 0; i < status->leads.n; i++) {
		enum ecg_lead_id id = ecg_lead_parse(status->leads.items[i]);

		if (id == ECG_LEAD_OTHER ||
		    id == status->settings.chest_leads[electrode - ECG_ELECTRODE_C1])
			return false;
	}
	return true;
}

static struct site site_of(const struct remote_status *status, int electrode)
{
	const struct ecg_settings *settings = &status->settings;

	if (settings->lead_system == ECG_LEADS_NEHB && electrode != ECG_ELECTRODE_N)
		return nehb[electrode];
	if (limbs[electrode].text)
		return limbs[electrode];
	if (settings->lead_system == ECG_LEADS_FRANK)
		return frank[electrode];
	if (is_spare(status, electrode))
		return (struct site){0};
	return chest[settings->chest_leads[electrode - ECG_ELECTRODE_C1]];
}

const char *torso_site_text(const struct app *app, int electrode)
{
	return site_of(&app->status, electrode).text;
}

enum remote_contact torso_contact(const struct app *app, int electrode)
{
	return app->feed.live ? app->status.electrodes[electrode] : REMOTE_CONTACT_UNKNOWN;
}

enum ecg_ink torso_contact_ink(enum remote_contact contact)
{
	return contact == REMOTE_CONTACT_ON    ? ECG_INK_GOOD
	       : contact == REMOTE_CONTACT_OFF ? ECG_INK_ALARM
					       : ECG_INK_MUTED;
}

static void draw_body(const struct ecg_canvas *canvas)
{
	// Half of the outline, from the neck round the arm to the thigh, as cubic curves.
	static const double curves[][6] = {
		{10, 14, 22, 16, 38, 20},    {52, 23, 54, 34, 55, 48},	 {56, 70, 58, 90, 58, 112},
		{58, 118, 46, 118, 46, 112}, {45, 92, 43, 66, 41, 48},	 {40, 70, 34, 84, 33, 98},
		{33, 112, 37, 124, 36, 140}, {24, 140, 12, 140, 3, 140}, {3, 130, 2, 124, 0, 122},
	};
	cairo_t *cr = canvas->cr;

	for (int side = -1; side <= 1; side += 2) {
		cairo_move_to(cr, 0, 0);
		cairo_line_to(cr, side * 10, 0);
		for (size_t i = 0; i < ARRAY_SIZE(curves); i++)
			cairo_curve_to(cr, side * curves[i][0], curves[i][1], side * curves[i][2],
				       curves[i][3], side * curves[i][4], curves[i][5]);
		cairo_close_path(cr);
	}
	ecg_set_ink(canvas, ECG_INK_RULE);
	cairo_fill(cr);
}

// The ring gives the contact, and a cross says "off" to those who cannot tell red from green.
static void draw_electrode(const struct app *app, int electrode, double x, double y, double radius)
{
	const struct ecg_canvas *canvas = &app->ui.canvas;
	enum remote_contact contact = torso_contact(app, electrode);

	ecg_set_ink(canvas, torso_contact_ink(contact));
	ui_disc(&app->ui, x, y, radius);
	if (contact == REMOTE_CONTACT_OFF) {
		for (int side = -1; side <= 1; side += 2)
			ecg_draw_line(canvas, x - radius / 2, y - side * radius / 2, x + radius / 2,
				      y + side * radius / 2, radius / 4, ECG_INK_TEXT);
		return;
	}
	ecg_set_ink(canvas, ECG_INK_BACKGROUND);
	ui_disc(&app->ui, x, y, radius * 0.8);
	ecg_set_colour(canvas, ecg_electrode_colour(electrode, app->status.settings.labels));
	ui_disc(&app->ui, x, y, radius * 0.64);
}

void torso_draw(const struct app *app, struct ecg_box box, bool all_names)
{
	const struct ecg_canvas *canvas = &app->ui.canvas;
	double scale = fmin(box.width / FIGURE_WIDTH, box.height / FIGURE_HEIGHT);
	double x0 = box.x + box.width / 2, y0 = box.y + (box.height - FIGURE_HEIGHT * scale) / 2;

	cairo_save(canvas->cr);
	cairo_translate(canvas->cr, x0, y0);
	cairo_scale(canvas->cr, scale, scale);
	draw_body(canvas);
	cairo_restore(canvas->cr);
	for (int e = 0; e < ECG_N_ELECTRODES; e++) {
		struct site site = site_of(&app->status, e);
		double x = x0 + site.x * scale, y = y0 + site.y * scale;
		double radius = (all_names ? 5 : 5.8) * scale, size = all_names ? UI_TEXT : 10;
		double away = radius + size * 0.8;
		struct ecg_font font = {size, true, .align = ECG_ALIGN_CENTRE, .middle = true};
		bool on_back = site.y < 10;

		if (!site.text)
			continue;
		draw_electrode(app, e, x, y, radius);
		if (on_back && site.x < 30)
			ecg_draw_text(canvas, x - radius - 3, y,
				      ECG_FONT(size - 1, false, ECG_INK_MUTED, ECG_ALIGN_RIGHT,
					       .middle = true),
				      "Back");
		// The name goes above, but beside V3 and below the row of V4.
		if (site.y == chest[ECG_LEAD_V3].y)
			x += copysign(away + 4, site.x);
		else
			y += on_back || site.y == chest[ECG_LEAD_V4].y ? away : -away;
		if (all_names || limbs[e].text)
			ecg_draw_text(canvas, x, y, &font, "%s",
				      ecg_electrode_name(e, app->status.settings.labels));
	}
}

void torso_draw_summary(struct app *app, struct ecg_box box)
{
	unsigned counts[3] = {0};
	char text[32];

	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		counts[torso_contact(app, e)]++;

	enum remote_contact worst = counts[REMOTE_CONTACT_OFF]	? REMOTE_CONTACT_OFF
				    : counts[REMOTE_CONTACT_ON] ? REMOTE_CONTACT_ON
								: REMOTE_CONTACT_UNKNOWN;

	// Contact alone is no reason for green.
	bool noisy = worst != REMOTE_CONTACT_OFF && app->feed.live &&
		     !strcmp(app->status.cannot_analyse, "noise");

	snprintf(text, sizeof(text), "%u electrode%s off", counts[REMOTE_CONTACT_OFF],
		 counts[REMOTE_CONTACT_OFF] > 1 ? "s" : "");
	ui_label(&app->ui, ecg_box_cut_bottom(&box, 26),
		 ECG_FONT(UI_SMALL, worst == REMOTE_CONTACT_OFF,
			  noisy ? ECG_INK_WARNING : torso_contact_ink(worst), ECG_ALIGN_CENTRE),
		 worst == REMOTE_CONTACT_OFF  ? text
		 : noisy		      ? "Check electrodes"
		 : worst == REMOTE_CONTACT_ON ? "Electrodes on"
					      : "Contact unknown");
	torso_draw(app, ecg_box_inset(box, 0, 8), false);
}
