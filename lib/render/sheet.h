// SPDX-License-Identifier: MIT
// A gridful of a record's leads, with calibration pulses, labels and events.
#pragma once

#include "render/layout.h"
#include "render/trace.h"

struct ecg_sheet {
	const struct ecg_record *record; // filtered
	struct ecg_arrangement arrangement;
	struct ecg_scale scale;
	bool half_chest;   // the chest leads have half the gain
	double from_s;	   // at the left edge
	double seconds;	   // across one line
	bool simultaneous; // every column shows the same time, rather than what follows the last
	bool latest;	   // and that time is the end of the line, not its start
	bool classes;	   // of the beats
	bool times;	   // and mean rates, at the start of each line
	double text_mm;	   // 0: a size for paper
};

// Whether the traces stay on the grid and apart enough to be read.
bool ecg_sheet_fits(const struct ecg_sheet *sheet, struct ecg_box box);

// Rows are evenly spaced unless large complexes need room. Returns false if a trace was cut off.
bool ecg_draw_sheet(const struct ecg_canvas *canvas, struct ecg_box box,
		    const struct ecg_sheet *sheet);

// The gain of one lead.
struct ecg_scale ecg_lead_scale(struct ecg_scale scale, bool half_chest, enum ecg_lead_id id);
