// SPDX-License-Identifier: MIT
// What a plot shows, apart from how it is drawn.
#pragma once

#include "base/util.h"

enum ecg_series_kind {
	ECG_SERIES_LINE,
	ECG_SERIES_POINTS,
	ECG_SERIES_BARS,  // from zero, centred on x and `step` wide: a histogram
	ECG_SERIES_AREA,  // a line, filled down to zero: a spectrum
	ECG_SERIES_STEPS, // each y holds until the next x: a load
};

struct ecg_axis {
	const char *label; // with the unit; may be NULL
	double min, max;   // both 0: wide enough for the data
	bool logarithmic;
};

#define ECG_CHART_MAX_SERIES 6
#define ECG_CHART_MAX_GUIDES 4

// A point with a NaN is left out, and breaks a line. Any text may be NULL.
struct ecg_chart {
	const char *title;
	bool wide; // takes the width of the page, not half of it
	struct ecg_axis x, y;
	struct ecg_chart_series {
		enum ecg_series_kind kind;
		size_t n; // 0: unused
		const double *y;
		const double *x; // NULL: first, first + step, and so on
		double first, step;
		const char *name;
	} series[ECG_CHART_MAX_SERIES];
	unsigned n_guides; // dashed lines, at limits or markers
	struct ecg_chart_guide {
		bool vertical;
		double value;
		const char *label;
	} guides[ECG_CHART_MAX_GUIDES];
};
