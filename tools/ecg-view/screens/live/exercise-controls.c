// SPDX-License-Identifier: MIT
// What the operator does during an exercise test.
#include <math.h>

#include "ecg-view/parts/menus.h"
#include "ecg-view/screens/live/live.h"

enum step { STEP_NEXT, STEP_HOLD, STEP_RECOVER, STEP_END, STEP_LOAD, STEP_PRESSURE };

static const struct {
	const char *label, *unit;
	double fine, coarse, most, usual;
} dials[N_DIALS] = {
	{"Bicycle", "W", 5, 25, 1000},
	{"Treadmill", "km/h", 0.1, 1, 30},
	{"Grade", "%", 0.5, 2, 30},
	{"Systolic", "mmHg", 1, 10, 300, 120},
	{"Diastolic", "mmHg", 1, 10, 200, 80},
};

struct step_job {
	struct job job;
	enum step step;
	bool hold;
	double values[N_DIALS];
};

static int run_step(struct job *job, struct ecg_client *client)
{
	const struct step_job *s = (struct step_job *)job;

	switch (s->step) {
	case STEP_NEXT:
		return ecg_client_exercise_next(client);
	case STEP_HOLD:
		return ecg_client_exercise_hold(client, s->hold);
	case STEP_RECOVER:
		return ecg_client_exercise_recover(client);
	case STEP_END:
		return ecg_client_exercise_end(client);
	case STEP_LOAD:
		return ecg_client_exercise_set_load(client, s->values[WATTS], s->values[SPEED],
						    s->values[GRADE]);
	default:
		return ecg_client_exercise_enter_pressure(client, (unsigned)s->values[SYSTOLIC],
							  (unsigned)s->values[DIASTOLIC]);
	}
}

static void take_step(struct app *app, int step)
{
	struct live *live = live_of(app);

	// Taking the load off is right however late it comes.
	struct step_job *job =
		job_new(sizeof(*job), (struct job){run_step, .perishable = step != STEP_RECOVER});

	job->step = step;
	job->hold = !app->status.exercise.held;
	for (int i = 0; i < N_DIALS; i++)
		job->values[i] =
			step == STEP_PRESSURE || live->turned & BIT(i) ? live->dialled[i] : NAN;
	worker_submit(app->commands, &job->job);
	screen_show(app, SCREEN_LIVE);
}

// `code` is four times the dial, and then the button.
static void turn_dial(struct app *app, int code)
{
	struct live *live = live_of(app);
	int i = code / 4;
	const double steps[] = {-dials[i].coarse, -dials[i].fine, dials[i].fine, dials[i].coarse};

	live->dialled[i] =
		CLAMP(round((live->dialled[i] + steps[code % 4]) * 10) / 10, 0, dials[i].most);
	live->turned |= BIT(i);
}

static void draw_dials(struct app *app, struct ecg_box rows, int first, int last, enum step step)
{
	struct live *live = live_of(app);
	char text[32];

	for (int i = first; i <= last; i++) {
		struct ecg_box row = popup_row(app, &rows, dials[i].label);

		for (int k = 0; k < 4; k++) {
			snprintf(text, sizeof(text), "%s%g", k < 2 ? "−" : "+",
				 k % 3 ? dials[i].fine : dials[i].coarse);
			ui_button(&app->ui, ecg_box_cell(row, 5, 1, UI_GAP, k + k / 2), text,
				  UI_PLAIN, turn_dial, 4 * i + k);
		}
		snprintf(text, sizeof(text), "%g %s", round(live->dialled[i] * 10) / 10,
			 dials[i].unit);
		ui_label(&app->ui, ecg_box_cell(row, 5, 1, 0, 2),
			 ECG_FONT(16, true, .align = ECG_ALIGN_CENTRE), text);
	}

	struct ecg_box row = popup_row(app, &rows, NULL);

	ui_button(&app->ui, ui_slot_right(&row, 120), "Enter", UI_PRIMARY, take_step, step);
	ui_button(&app->ui, ui_slot_right(&row, 120), "Cancel", UI_PLAIN, popup_close, 1);
}

static void draw_load(struct app *app, struct ecg_box rows)
{
	draw_dials(app, rows, WATTS, GRADE, STEP_LOAD);
}

static void draw_pressure(struct app *app, struct ecg_box rows)
{
	draw_dials(app, rows, SYSTOLIC, DIASTOLIC, STEP_PRESSURE);
}

static void draw_st_point(struct app *app, struct ecg_box rows)
{
	menu_setting_row(app, &rows, "st-point");
}

static void draw_end(struct app *app, struct ecg_box rows)
{
	struct ecg_box row = popup_row(app, &rows, NULL);

	ui_button(&app->ui, ecg_box_cell(row, 2, 1, UI_GAP, 1), "Go on", UI_PLAIN, popup_close, 1);
	ui_button(&app->ui, ecg_box_cell(row, 2, 1, UI_GAP, 0), "End the test", UI_DANGER,
		  take_step, STEP_END);
}

enum { POPUP_LOAD, POPUP_PRESSURE, POPUP_ST_POINT, POPUP_END };

static void open_popup(struct app *app, int which)
{
	struct live *live = live_of(app);
	static const struct popup popups[] = {
		{"Load, until the next stage", 4, draw_load},
		{"Blood pressure", 3, draw_pressure},
		{"Where ST is read", 1, draw_st_point},
		{"End the test? Its record is kept.", 1, draw_end},
	};
	const struct remote_exercise *test = &app->status.exercise;
	const double now[N_DIALS] = {test->load_w, test->speed_kmh, test->grade_percent,
				     test->systolic_mmhg, test->diastolic_mmhg};

	live->turned = 0;
	for (int i = 0; i < N_DIALS; i++)
		live->dialled[i] = isfinite(now[i]) ? now[i] : dials[i].usual;
	popup_open(app, &popups[which]);
}

void exercise_draw_controls(struct app *app, struct ecg_box bar)
{
	enum ecg_exercise_phase phase = app->status.exercise.phase;
	enum ui_style begun = phase == ECG_PHASE_REST ? UI_DISABLED : UI_PLAIN;
	const struct {
		const char *label;
		enum ui_style style;
		ui_action *action;
		int argument;
	} buttons[] = {
		{phase == ECG_PHASE_REST ? "Begin" : "Next stage",
		 phase == ECG_PHASE_REST       ? UI_PRIMARY
		 : phase == ECG_PHASE_EXERCISE ? UI_PLAIN
					       : UI_DISABLED,
		 take_step, STEP_NEXT},
		{"Hold", app->status.exercise.held ? UI_CHOSEN : begun, take_step, STEP_HOLD},
		{"Load", begun, open_popup, POPUP_LOAD},
		{"Pressure", UI_PLAIN, open_popup, POPUP_PRESSURE},
		{"ST point", UI_PLAIN, open_popup, POPUP_ST_POINT},
		{"Recovery", phase == ECG_PHASE_EXERCISE ? UI_DANGER : UI_DISABLED, take_step,
		 STEP_RECOVER},
		{"End…", UI_PLAIN, open_popup, POPUP_END},
	};

	for (size_t i = 0; i < ARRAY_SIZE(buttons); i++)
		ui_button(&app->ui, ecg_box_cell(bar, ARRAY_SIZE(buttons), 1, UI_GAP, i),
			  buttons[i].label, buttons[i].style, buttons[i].action,
			  buttons[i].argument);
}
