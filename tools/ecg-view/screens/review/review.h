// SPDX-License-Identifier: MIT
// The parts of the review screen.
#pragma once

#include "ecg-view/core/fetch.h"
#include "ecg-view/parts/viewer.h"
#include "render/median.h"

enum tab { TAB_TRACES, TAB_MEDIANS, TAB_TABLE, TAB_DETAILS, N_TABS };

struct medians {
	const struct fetched *fetched;
	unsigned lead;
	int marker;
	double markers_ms[ECG_N_MARKERS];
	uint32_t moved; // and not yet applied
	double grip_ms; // from the finger to the marker that it drags
	struct ecg_median_view view;
};

struct review {
	uint64_t id;
	enum tab tab;
	struct fetched fetched;
	unsigned n_asked;
	struct ecg_error failure;
	struct viewer viewer;
	struct medians medians;
	bool durations_shown; // in the table, in place of the amplitudes
};

static inline struct review *review_of(const struct app *app)
{
	return screen_state(app, SCREEN_REVIEW);
}

// findings.c: beside the traces; in full; and lead by lead.
void findings_draw_panel(struct app *app, struct ecg_box box, const struct fetched *fetched);
void findings_draw_details(struct app *app, struct ecg_box box, const struct fetched *fetched);
void findings_draw_table(struct app *app, struct ecg_box box, struct ecg_box toolbar,
			 const struct ecg_analysis *analysis);

// medians.c. The record must have an analysis, and stay until the next reset.
void medians_reset(struct medians *medians, const struct fetched *fetched);
void medians_draw(struct app *app, struct ecg_box box, struct ecg_box toolbar);
bool medians_key(struct app *app, SDL_Keycode key, bool shift);
