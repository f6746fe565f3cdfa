// SPDX-License-Identifier: MIT
// ECG traces at a true scale, on a millimetre grid.
#pragma once

#include "model/record.h"
#include "render/canvas.h"

#define ECG_CALIBRATION_MM 10.0 // the width of the place for a calibration pulse

struct ecg_scale {
	double mm_per_s, mm_per_mv;
};

#define ECG_STANDARD_SCALE ((struct ecg_scale){25, 10})

// The gains and speeds on offer, ascending. Both end with 0.
extern const double ecg_gains_mm_per_mv[];
extern const double ecg_speeds_mm_per_s[];

// A number that must be in one of those two lists.
int ecg_scale_parse(const char *text, const double *choices, double *ret, struct ecg_error *error);

// Samples of one lead, not owned. NaN is drawn as an invalid stretch.
struct ecg_trace {
	const float *uv;
	size_t n;
	double rate_hz;
	size_t stride;	      // from one sample to the next; 0 counts as 1
	const uint8_t *flags; // beside uv; may be NULL
	double zero_uv;	      // the value that lies on the baseline
	double delay_s;	      // of the first sample after the trace's left edge
	bool unnamed;	      // stretches get no words, for a trace that is drawn piece by piece
};

// Part of a record's lead, cut to what exists.
struct ecg_trace ecg_trace_of(const struct ecg_record *record, unsigned lead, double from_s,
			      double seconds);

// Lines every 1 and 5 mm from the box's top left corner.
void ecg_draw_grid(const struct ecg_canvas *canvas, struct ecg_box box);

// 1 mV, in ECG_CALIBRATION_MM from x. It lasts 200 ms where that fits.
void ecg_draw_calibration(const struct ecg_canvas *canvas, double x, double baseline,
			  struct ecg_scale scale);

// Where a lead begins at x: a calibration pulse before the `first` of a row, else a divider.
void ecg_draw_lead_start(const struct ecg_canvas *canvas, double x, double baseline,
			 struct ecg_scale scale, bool first);

// The line alone, from x on. However many samples share a pixel, every peak is drawn.
void ecg_draw_wave(const struct ecg_canvas *canvas, double x, double baseline,
		   const struct ecg_trace *trace, struct ecg_scale scale, enum ecg_ink ink);

// The line, with each stretch that is not the patient's signal shown and named.
void ecg_draw_trace(const struct ecg_canvas *canvas, double x, double baseline,
		    const struct ecg_trace *trace, struct ecg_scale scale);

// A beat's letter, to the right of x and below `top`.
void ecg_draw_beat_class(const struct ecg_canvas *canvas, double x, double top, double size_mm,
			 unsigned beat_class);

// How far above its baseline a lead's name begins: near enough not to be taken for the row above.
double ecg_label_rise_mm(double row_pitch_mm, double size_mm);

// A pacemaker pulse that was removed from the trace.
void ecg_draw_pace_mark(const struct ecg_canvas *canvas, double x, double baseline);

// "Lead off" and so on, or NULL for the patient's undisturbed signal.
const char *ecg_sample_flags_text(uint8_t flags);
