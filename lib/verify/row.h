// SPDX-License-Identifier: MIT
// The procedures as rows of tables. To add some, write a table and list it in standards.c.
#pragma once

#include <math.h>

#include "verify/instruments/instrument.h"

struct ecg_check;
typedef void ecg_measure_fn(struct ecg_check *check);

struct ecg_limit {
	double low, high;
	const char *unit; // "" for a count
};

#define BETWEEN(low, high, unit)                                                                   \
	(struct ecg_limit)                                                                         \
	{                                                                                          \
		low, high, unit                                                                    \
	}
#define WITHIN(most, unit) BETWEEN(-(most), most, unit)
#define AT_MOST(most, unit) BETWEEN(-INFINITY, most, unit)
#define AT_LEAST(least, unit) BETWEEN(least, INFINITY, unit)

enum ecg_sweep_kind {
	ECG_SWEEP_NONE,
	ECG_SWEEP_HZ,
	ECG_SWEEP_MV,
	ECG_SWEEP_OFFSET,
	ECG_SWEEP_UPSET,
	ECG_SWEEP_RATE,
	ECG_SWEEP_PACE_MV,
	ECG_SWEEP_PACE_MS,
	ECG_SWEEP_WIRES,
	ECG_SWEEP_OPEN,
	ECG_SWEEP_ECG,	    // texts
	ECG_SWEEP_SETTINGS, // texts
};

// The row is measured once for each value.
struct ecg_sweep {
	enum ecg_sweep_kind kind;
	unsigned n;
	const double *values;
	const char *const *texts;
};

#define EACH(kind, ...)                                                                            \
	{                                                                                          \
		ECG_SWEEP_##kind, sizeof((double[]){__VA_ARGS__}) / sizeof(double),                \
			.values = (const double[])                                                 \
		{                                                                                  \
			__VA_ARGS__                                                                \
		}                                                                                  \
	}
#define EACH_TEXT(kind, ...)                                                                       \
	{                                                                                          \
		ECG_SWEEP_##kind, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *),          \
			.texts = (const char *const[])                                             \
		{                                                                                  \
			__VA_ARGS__                                                                \
		}                                                                                  \
	}
#define EACH_WIRE(kind)                                                                            \
	EACH(kind, WIRE(R), WIRE(L), WIRE(F), WIRE(C1), WIRE(C2), WIRE(C3), WIRE(C4), WIRE(C5),    \
	     WIRE(C6))
#define BOTH_OFFSETS EACH(OFFSET, 300, -300)

// Members of a stimulus.
#define SINE(mv_, hz_) .waveform = ECG_WAVEFORM_SINE, .mv = (mv_), .hz = (hz_)
#define SQUARE(mv_, hz_) .waveform = ECG_WAVEFORM_SQUARE, .mv = (mv_), .hz = (hz_)
#define TRIANGLE(mv_, hz_) .waveform = ECG_WAVEFORM_TRIANGLE, .mv = (mv_), .hz = (hz_)
#define PULSES(kind, mv_, ms, hz_)                                                                 \
	.waveform = ECG_WAVEFORM_##kind, .mv = (mv_), .width_ms = (ms), .hz = (hz_)
#define TEST_ECG(name) .waveform = ECG_WAVEFORM_ECG, .ecg = (name)
#define CALIBRATOR .waveform = ECG_WAVEFORM_CALIBRATOR, .mv = 1, .hz = 1

// The series impedance of IEC figure 201.106 and GOST annex 2, and its size at 10 Hz.
#define SERIES_FIXTURE .fixture = "620 kΩ with 4.7 nF across it in the driven wire"
#define SERIES_MEGOHMS 0.61
#define COMMON_MODE_FIXTURE                                                                        \
	.fixture = "10 V rms at the mains frequency on all wires through 200 pF, with 51 kΩ and " \
		   "47 nF in each wire in turn"

enum ecg_on_paper {
	ECG_ON_PAPER_NOTHING,
	ECG_ON_PAPER_GAIN,
	ECG_ON_PAPER_SPEED,
	ECG_ON_PAPER_GRID,
	ECG_ON_PAPER_CALIBRATION,
	ECG_ON_PAPER_LINE,
	ECG_ON_PAPER_PACE,
};

enum ecg_row_kind {
	ECG_ROW_SOFTWARE,
	ECG_ROW_BENCH,	    // only hardware can show it; measured on a bench if it has a measure
	ECG_ROW_INSPECTION, // a person looks
	ECG_ROW_NOT_RUN,    // the note says why
};

struct ecg_row {
	const char *clause, *title;
	struct ecg_stimulus stimulus;
	// Reports its readings to the check. The check already holds a recording of the stimulus,
	// unless the row has `own_trials`.
	ecg_measure_fn *measure;
	struct ecg_limit limit;

	// Each value of the first has readings of its own; of the second the worst counts.
	struct ecg_sweep sweeps[2];
	const char *settings;	// changes from the defaults, such as "lowpass=35"
	double wait_s, seconds; // 0: what suits the stimulus
	double parameter;	// the measure says what it means
	bool own_trials;
	enum ecg_on_paper paper;

	enum ecg_row_kind kind;
	bool periodic; // also in the yearly verification, where its source has one
	const char *note;
};

// Rows without a measurement: BENCH("4.29", "Electrical safety", "what to do").
#define UNMEASURED(kind_, clause_, title_, note_)                                                  \
	.clause = (clause_), .title = (title_), .kind = ECG_ROW_##kind_, .note = (note_)
#define BENCH(clause, title, note) UNMEASURED(BENCH, clause, title, note)
#define INSPECT(clause, title, note) UNMEASURED(INSPECTION, clause, title, note)

// A table ends with a row that has no clause.
extern const struct ecg_row ecg_rows_iec[], ecg_rows_gost[], ecg_rows_dstu[], ecg_rows_ps[],
	ecg_rows_ic[], ecg_rows_self[];

struct ecg_standard {
	const char *key, *title;
	bool has_periodic;
	const struct ecg_row *tables[4];
};

// Ends with one that has no key.
extern const struct ecg_standard ecg_standards[];
