// SPDX-License-Identifier: MIT
// The parts of the live screen, which is always open: the sweep, and around it the exercise test
// while the daemon runs one.
#pragma once

#include "ecg-view/core/app.h"
#include "ecg-view/live/sweep.h"

#define TREND_STEP_S 5
#define MAX_TREND_SAMPLES (3600 / TREND_STEP_S + 1)
#define MAX_PRESSURES 128

struct trends {
	int64_t start_ns; // 0 while there is no test
	size_t n, n_pressures;
	double rate_bpm[MAX_TREND_SAMPLES], watts[MAX_TREND_SAMPLES];
	double st_mv[ECG_MAX_LEADS][MAX_TREND_SAMPLES];
	double pressure_min[MAX_PRESSURES], systolic_mmhg[MAX_PRESSURES];
};

struct exercise_drawn {
	struct ecg_box tiles, plots;
	int64_t clock_s;
	size_t n_samples;
};

enum { WATTS, SPEED, GRADE, SYSTOLIC, DIASTOLIC, N_DIALS };

struct live {
	struct sweep sweep;
	struct trends trends;
	struct exercise_drawn drawn;
	double dialled[N_DIALS];
	uint32_t turned;
};

static inline struct live *live_of(const struct app *app)
{
	return screen_state(app, SCREEN_LIVE);
}

// In exercise.c. Follows the test for its trends, whatever is on screen. Each frame.
void exercise_update(struct app *app);
void exercise_pressure_entered(struct app *app, const struct ecg_stream_event *event);

// Returns the room that is left for the traces.
struct ecg_box exercise_draw(struct app *app, struct ecg_box box);
// Draws again what changes by itself.
void exercise_tick(struct app *app);

// In exercise-controls.c.
void exercise_draw_controls(struct app *app, struct ecg_box bar);
