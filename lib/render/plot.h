// SPDX-License-Identifier: MIT
// Plots of y against x.
#pragma once

#include "model/chart.h"
#include "render/canvas.h"

// A point with a NaN is left out, and breaks a line.
struct ecg_series {
	enum ecg_series_kind kind;
	size_t n;
	const double *y;
	const double *x; // NULL: first, first + step, and so on
	double first, step;
	enum ecg_ink ink;
	const char *name; // for the legend; may be NULL
};

// A dashed line across the plot, at a limit or a marker.
struct ecg_guide {
	bool vertical;
	double value;
	const char *label; // may be NULL
	enum ecg_ink ink;
};

#define ECG_PLOT_MAX_SERIES 6

struct ecg_plot {
	const char *title; // may be NULL
	struct ecg_axis x, y;
	struct ecg_series series[ECG_PLOT_MAX_SERIES]; // those with n = 0 are unused
	const struct ecg_guide *guides;
	size_t n_guides;
	double text_mm; // 0: a size for paper
};

// Title, axes and labels all stay inside the box.
void ecg_draw_plot(const struct ecg_canvas *canvas, struct ecg_box box,
		   const struct ecg_plot *plot);
