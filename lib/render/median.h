// SPDX-License-Identifier: MIT
// Median beats with their markers.
#pragma once

#include "model/analysis.h"
#include "render/trace.h"

// Where a median beat lies: the sample at `from_ms` is at x.
struct ecg_median_view {
	double x, baseline;
	double from_ms, to_ms;
	struct ecg_scale scale;
};

// The view that centres the P wave to the T wave in the box.
struct ecg_median_view ecg_median_view(const struct ecg_analysis *analysis, struct ecg_box box,
				       struct ecg_scale scale);

static inline double ecg_median_x(const struct ecg_median_view *view, double ms)
{
	return view->x + (ms - view->from_ms) / 1000 * view->scale.mm_per_s;
}

void ecg_draw_median(const struct ecg_canvas *canvas, const struct ecg_median_view *view,
		     const struct ecg_lead_analysis *lead, enum ecg_ink ink);

// Raises *up_mv and *down_mv to how far the beat reaches above and below its baseline.
void ecg_median_reach(const struct ecg_lead_analysis *lead, double *up_mv, double *down_mv);
