// SPDX-License-Identifier: MIT
// One lead of a tabulated beat becomes a list of points, joined by lines or cubics.
#include "sim/beat-tables.h"

#include <math.h>

#define MAX_POINTS 48
#define SKEW 0.12F	      // how far a skewed peak moves, as a share of its wave
#define T_DESCENT_SHARE 0.22F // of QT, where the table leaves T's peak open
#define TRIANGLE_FLAT_MS 2.0F // so that a sample at 500/s meets the peak

// How the curve passes through a point.
enum join { LEVEL, CORNER, ONWARD };

struct outline {
	enum ecg_wave_shape shape;
	unsigned n;
	struct point {
		float ms, uv;
		enum join join;
	} points[MAX_POINTS];
};

// A point at the time of the last one takes its place.
static void add(struct outline *outline, float ms, float uv, enum join join)
{
	if (outline->n > 0 && ms < outline->points[outline->n - 1].ms + 0.01F)
		outline->n--;
	outline->points[outline->n++] = (struct point){ms, uv, join};
}

// Returns where the waves end.
static float add_waves(struct outline *outline, const struct ecg_table_wave *waves, size_t most,
		       float ms, float flat_ms, float skew)
{
	for (const struct ecg_table_wave *wave = waves; wave < waves + most && wave->ms > 0;
	     wave++) {
		float peak_ms = wave->peak_ms > 0 ? wave->peak_ms : wave->ms * (0.5F + skew);

		if (wave > waves)
			add(outline, ms, 0, CORNER);
		add(outline, ms + peak_ms - flat_ms / 2, wave->uv, LEVEL);
		add(outline, ms + peak_ms + flat_ms / 2, wave->uv, LEVEL);
		if (wave->second_ms > 0) {
			add(outline, ms + (peak_ms + wave->second_ms) / 2, wave->saddle_uv, LEVEL);
			add(outline, ms + wave->second_ms, wave->second_uv, LEVEL);
		}
		ms += wave->ms;
	}
	return ms;
}

static void trace(const struct ecg_table_beat *beat, const struct ecg_table_lead *lead,
		  struct outline *outline)
{
	enum ecg_wave_shape shape = outline->shape;
	bool cornered = shape == ECG_SHAPE_TRIANGLE || shape == ECG_SHAPE_SINE;
	enum join foot = cornered ? CORNER : LEVEL;
	enum join qrs_foot = shape == ECG_SHAPE_SMOOTH ? LEVEL : CORNER;
	// The tables give where a rounded wave passes about 1 µV, which is inside its true limits.
	float margin_ms = cornered ? 0 : ECG_DRAWN_MARGIN_MS;
	float skew = shape == ECG_SHAPE_SKEWED ? SKEW : 0;
	float flat_ms = fmaxf(beat->flat_ms, shape == ECG_SHAPE_TRIANGLE ? TRIANGLE_FLAT_MS : 0);
	float j_ms = beat->pr_ms + beat->qrs_ms, end_ms = beat->pr_ms + beat->qt_ms;
	// No lead of the ANE signals holds all of P, so the chest leads begin it a little late.
	float p_ms = beat->n_leads == ECG_N_BASIC_LEADS && lead >= beat->leads + 2 ? 2 : 0;

	add(outline, p_ms - margin_ms, 0, foot);
	p_ms = add_waves(outline, lead->p, ARRAY_SIZE(lead->p), p_ms, 0, skew);
	add(outline, p_ms + margin_ms, 0, foot);

	add(outline, beat->pr_ms, 0, qrs_foot);
	add(outline,
	    add_waves(outline, lead->qrs, ARRAY_SIZE(lead->qrs), beat->pr_ms, flat_ms, -skew), 0,
	    CORNER);
	for (unsigned i = 0; i < ECG_N_ST_LEVELS; i++)
		add(outline, j_ms + 20 * (float)i, lead->st_uv[i], i == 0 ? qrs_foot : ONWARD);

	float descent_ms = beat->t_ms > 0 ? beat->t_ms / 2 : beat->qt_ms * T_DESCENT_SHARE;

	if (beat->t_ms > 0)
		add(outline, end_ms - beat->t_ms - margin_ms, lead->st_uv[ECG_N_ST_LEVELS - 1],
		    foot);
	add(outline, end_ms - descent_ms * (1 - 2 * skew), lead->t_uv, LEVEL);
	add(outline, end_ms + margin_ms, 0, foot);
}

// A cubic whose slope at each end is given as a multiple of the chord's.
static float between(const struct outline *outline, const struct point *from, float ms)
{
	const struct point *to = from + 1;
	float rise = to->uv - from->uv, span = to->ms - from->ms, x = (ms - from->ms) / span;
	float start = from->join == LEVEL ? 0 : to->join == LEVEL ? (float)M_PI_2 : 1;
	float end = to->join == LEVEL ? 0 : from->join == LEVEL ? (float)M_PI_2 : 1;

	if (outline->shape == ECG_SHAPE_TRIANGLE || rise == 0)
		return from->uv + rise * x;
	if (from->join == ONWARD && to->join == LEVEL)
		start = (from->uv - from[-1].uv) / (from->ms - from[-1].ms) * span / rise;
	return from->uv + rise * x * (start + x * (3 - 2 * start - end + x * (start + end - 2)));
}

void ecg_table_lead_draw(const struct ecg_table_beat *beat, const struct ecg_table_lead *lead,
			 enum ecg_wave_shape shape, float *uv, size_t n, size_t stride)
{
	struct outline outline = {
		.shape =
			shape == ECG_SHAPE_STANDARD && beat->triangles ? ECG_SHAPE_TRIANGLE : shape,
	};
	unsigned next = 0;

	trace(beat, lead, &outline);
	for (size_t i = 0; i < n; i++) {
		float ms = (float)i / ECG_DRAWN_PER_MS - ECG_DRAWN_MARGIN_MS;

		while (next < outline.n && outline.points[next].ms <= ms)
			next++;
		uv[i * stride] = next == 0 || next == outline.n
					 ? 0
					 : between(&outline, &outline.points[next - 1], ms);
	}
}
