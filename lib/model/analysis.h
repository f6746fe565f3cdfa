// SPDX-License-Identifier: MIT
// The result of a resting analysis, as plain data without pointers. Whatever could not be
// measured is NaN and has a reason. Enumerations are stored and published by name.
#pragma once

#include "model/record.h"

#define ECG_ANALYSIS_SECONDS 10
#define ECG_MEDIAN_SAMPLES 1400 // one a millisecond, so that an index is a time in ms
#define ECG_MEDIAN_CENTRE 600	// the middle of the QRS complex lies near here
#define ECG_MAX_ANALYSED_BEATS 64
#define ECG_MAX_EVIDENCE 6

// The words for one member of an enumeration.
struct ecg_term {
	const char *key;  // in JSON: "qtc_bazett_ms"
	const char *text; // for people: "QTcB"
	const char *unit; // "ms"; NULL where there is none
};

enum ecg_reason {
	ECG_REASON_NONE,
	ECG_REASON_TOO_SHORT,
	ECG_REASON_NO_SIGNAL,
	ECG_REASON_FLAT,
	ECG_REASON_CLIPPED,
	ECG_REASON_NOISE,
	ECG_REASON_DRIFT,
	ECG_REASON_CALIBRATION,
	ECG_REASON_TOO_FEW_BEATS,
	ECG_REASON_TOO_FEW_LEADS,
	ECG_REASON_NO_P_WAVE,
	ECG_REASON_NO_T_WAVE,
	ECG_REASON_WAVE_ABSENT,
	ECG_REASON_INDETERMINATE,
	ECG_N_REASONS,
};
extern const struct ecg_term ecg_reason_terms[ECG_N_REASONS];

// The limits of the waves over all leads (IEC 60601-2-25 FF.2).
enum ecg_marker {
	ECG_MARKER_P_ONSET,
	ECG_MARKER_P_END,
	ECG_MARKER_QRS_ONSET,
	ECG_MARKER_QRS_END,
	ECG_MARKER_T_END,
	ECG_N_MARKERS,
};
extern const struct ecg_term ecg_marker_terms[ECG_N_MARKERS];

enum ecg_figure {
	ECG_FIGURE_HEART_RATE,
	ECG_FIGURE_RR,
	ECG_FIGURE_P,
	ECG_FIGURE_PR,
	ECG_FIGURE_QRS,
	ECG_FIGURE_QT,
	ECG_FIGURE_QTC_BAZETT,
	ECG_FIGURE_QTC_FRIDERICIA,
	ECG_FIGURE_QTC_FRAMINGHAM,
	ECG_FIGURE_QTC_HODGES,
	ECG_FIGURE_P_AXIS,
	ECG_FIGURE_QRS_AXIS,
	ECG_FIGURE_T_AXIS,
	ECG_N_FIGURES,
};
extern const struct ecg_term ecg_figure_terms[ECG_N_FIGURES];

// Amplitudes are signed, from the level at QRS onset or around P. P2, R2 and S2 are P′, R′ and S′.
enum ecg_wave_figure {
	ECG_WAVE_P_UV,
	ECG_WAVE_P2_UV,
	ECG_WAVE_Q_UV,
	ECG_WAVE_R_UV,
	ECG_WAVE_S_UV,
	ECG_WAVE_R2_UV,
	ECG_WAVE_S2_UV,
	ECG_WAVE_J_UV,
	ECG_WAVE_ST20_UV,
	ECG_WAVE_ST40_UV,
	ECG_WAVE_ST60_UV,
	ECG_WAVE_ST80_UV,
	ECG_WAVE_T_UV,
	ECG_WAVE_T2_UV,
	ECG_WAVE_P_MS,
	ECG_WAVE_P2_MS,
	ECG_WAVE_Q_MS,
	ECG_WAVE_R_MS,
	ECG_WAVE_S_MS,
	ECG_WAVE_R2_MS,
	ECG_WAVE_S2_MS,
	ECG_WAVE_QRS_MS,
	ECG_WAVE_T_MS,
	ECG_WAVE_R_PEAK_MS, // from the global QRS onset to the peak of the last R wave
	ECG_WAVE_QT_MS,	    // from the global QRS onset to the end of this lead's T wave
	ECG_N_WAVE_FIGURES,
};
extern const struct ecg_term ecg_wave_terms[ECG_N_WAVE_FIGURES];

// In rising order. ECG_CLASS_NONE: no conclusion is drawn, or a remark that bears on none.
enum ecg_class {
	ECG_CLASS_NONE,
	ECG_CLASS_NORMAL,
	ECG_CLASS_BORDERLINE,
	ECG_CLASS_ABNORMAL,
	ECG_N_CLASSES,
};
extern const struct ecg_term ecg_class_terms[ECG_N_CLASSES];

enum ecg_swap { ECG_SWAP_NONE, ECG_SWAP_R_L, ECG_SWAP_R_F, ECG_SWAP_R_N, ECG_N_SWAPS };
extern const struct ecg_term ecg_swap_terms[ECG_N_SWAPS];

struct ecg_evidence {
	char name[40]; // "QRS", "R in V5"
	double value;
	char unit[8];
};

// Every statement is unconfirmed until a physician has read the ECG.
struct ecg_statement {
	char code[16]; // as in PTB-XL where that has one
	char text[128];
	enum ecg_class severity;
	unsigned n_evidence;
	struct ecg_evidence evidence[ECG_MAX_EVIDENCE];
};

struct ecg_lead_analysis {
	struct ecg_lead lead;
	enum ecg_reason fault;	// what is wrong with this lead's signal, if anything
	enum ecg_reason reason; // why its figures that are NaN are so
	double noise_uv;	// rms difference between the beats and their median
	double figures[ECG_N_WAVE_FIGURES];
	// Zero at QRS onset. NaN where there is none, as beyond the neighbouring beats.
	float median_uv[ECG_MEDIAN_SAMPLES];
};

struct ecg_analysed_beat {
	double time_s; // in the record, of the sample that lies at ECG_MEDIAN_CENTRE
	enum ecg_beat_class beat_class;
	bool dominant; // has the shape of the median beat
};

// About 100 kB: keep it off small stacks.
struct ecg_analysis {
	double start_s, duration_s; // the part of the record that was analysed
	double age_years;	    // as the rules took them
	enum ecg_sex sex;

	bool acceptable;
	enum ecg_reason fault; // why not; each lead has its own too
	enum ecg_swap swap;    // suspected

	double markers_ms[ECG_N_MARKERS]; // places in median_uv
	bool markers_moved;
	double figures[ECG_N_FIGURES];
	enum ecg_reason reasons[ECG_N_FIGURES];

	enum ecg_class summary;
	unsigned n_statements;
	struct ecg_statement statements[ECG_MAX_STATEMENTS];

	unsigned n_beats;
	struct ecg_analysed_beat beats[ECG_MAX_ANALYSED_BEATS];

	unsigned n_leads;
	struct ecg_lead_analysis leads[ECG_MAX_LEADS];
};

// An analysis with nothing measured, or NULL if there is no memory. Release it with free().
struct ecg_analysis *ecg_analysis_new(void);

// The first lead with this id, or NULL.
const struct ecg_lead_analysis *ecg_analysis_lead(const struct ecg_analysis *analysis,
						  enum ecg_lead_id id);

// For exchange formats. QTc is Bazett's, and the last statement is the summary.
void ecg_analysis_summarise(const struct ecg_analysis *analysis, struct ecg_summary *ret);

// What is wrong with the recording, as "V1, V2: flat; V6: noisy"; "" if nothing. Returns `text`.
const char *ecg_analysis_faults(const struct ecg_analysis *analysis, char *text, size_t size);

// A statement's evidence, as "QRS 142 ms, R′ in V1 640 µV". Returns `text`.
const char *ecg_statement_evidence(const struct ecg_statement *statement, char *text, size_t size);
