// SPDX-License-Identifier: MIT
#include "render/median.h"

#include <math.h>

#define MEDIAN_RATE_HZ 1000
#define USUAL_BEFORE_MS 220 // from the start of P to the middle of QRS
#define USUAL_AFTER_MS 380  // and from there to the end of T

struct ecg_median_view ecg_median_view(const struct ecg_analysis *analysis, struct ecg_box box,
				       struct ecg_scale scale)
{
	double first =
		fmin(analysis->markers_ms[ECG_MARKER_P_ONSET], ECG_MEDIAN_CENTRE - USUAL_BEFORE_MS);
	double last =
		fmax(analysis->markers_ms[ECG_MARKER_T_END], ECG_MEDIAN_CENTRE + USUAL_AFTER_MS);
	double span_ms = box.width / scale.mm_per_s * 1000;
	double from_ms = round((first + last - span_ms) / 2);

	return (struct ecg_median_view){box.x, box.y + box.height * 0.6, from_ms, from_ms + span_ms,
					scale};
}

void ecg_draw_median(const struct ecg_canvas *canvas, const struct ecg_median_view *view,
		     const struct ecg_lead_analysis *lead, enum ecg_ink ink)
{
	size_t first = (size_t)CLAMP(ceil(view->from_ms), 0, ECG_MEDIAN_SAMPLES);
	size_t end = (size_t)CLAMP(view->to_ms, (double)first, ECG_MEDIAN_SAMPLES);
	struct ecg_trace trace = {lead->median_uv + first, end - first, MEDIAN_RATE_HZ};

	ecg_draw_wave(canvas, ecg_median_x(view, (double)first), view->baseline, &trace,
		      view->scale, ink);
}

void ecg_median_reach(const struct ecg_lead_analysis *lead, double *up_mv, double *down_mv)
{
	for (size_t i = 0; i < ECG_MEDIAN_SAMPLES; i++) {
		*up_mv = fmax(*up_mv, lead->median_uv[i] / 1000.0);
		*down_mv = fmax(*down_mv, -lead->median_uv[i] / 1000.0);
	}
}
