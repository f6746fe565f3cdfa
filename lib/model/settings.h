// SPDX-License-Identifier: MIT
// What an operator can change while the signal flows, and its form as text.
#pragma once

#include "model/lead.h"

enum ecg_highpass { ECG_HIGHPASS_DIAGNOSTIC, ECG_HIGHPASS_DRIFT, ECG_HIGHPASS_OFF };

// Of the high-pass. GOST 19687 asks for 3.2 s or more, but the ST slope of CAL20110 needs 6.5 s
// (IEC 60601-2-25 201.12.4.107.1.2).
#define ECG_DIAGNOSTIC_TIME_CONSTANT_S 7.0
#define ECG_DRIFT_TIME_CONSTANT_S 0.5

enum ecg_lead_system {
	ECG_LEADS_STANDARD,
	ECG_LEADS_CABRERA,
	ECG_LEADS_FRANK,
	ECG_LEADS_NEHB,
	ECG_LEADS_CUSTOM, // the leads defined in the configuration
};

struct ecg_rhythm_limits {
	unsigned asystole_ms;
	unsigned pause_ms;
	unsigned bradycardia_bpm;
	unsigned tachycardia_bpm;
	unsigned vt_bpm;   // ventricular tachycardia is at least this fast
	unsigned vt_beats; // and this long; three beats or more short of it are a run
};

struct ecg_settings {
	enum ecg_highpass highpass;
	unsigned lowpass_hz; // 0 (off), 150, 75 or 35
	unsigned mains_hz;   // 0 (off), 50 or 60
	enum ecg_lead_system lead_system;
	enum ecg_lead_id chest_leads[6]; // where the wires C1 to C6 are placed
	enum ecg_labels labels;
	unsigned output_rate_hz; // 1000, 500, 250 or 125; a slower input keeps its own rate
	bool pace_detection;
	unsigned st_point_ms; // after the J point
	struct ecg_rhythm_limits limits;
};

extern const struct ecg_settings ecg_settings_default;

#define ECG_SETTING_TEXT_SIZE 48

// One row for each setting. The command line, the configuration file, the bus and stored
// records all go through this table.
struct ecg_setting {
	const char *name;     // "output-rate"
	const char *property; // on the bus: "OutputRate"
	char type;	      // on the bus: 's', 'u' or 'b'
	const char *help;

	// For settings.c alone.
	size_t offset;
	const char *const *choices;
	unsigned least, most;
	int kind;
};

// Ends with a row whose name is NULL.
extern const struct ecg_setting ecg_settings_table[];

// Ignores letter case, "-" and "_". Returns NULL for an unknown name.
const struct ecg_setting *ecg_setting_find(const char *name);

int ecg_setting_parse(const struct ecg_setting *setting, const char *text,
		      struct ecg_settings *settings, struct ecg_error *error);

// Writes the form that ecg_setting_parse() reads, and returns `text`.
const char *ecg_setting_format(const struct ecg_setting *setting,
			       const struct ecg_settings *settings,
			       char text[static ECG_SETTING_TEXT_SIZE]);

bool ecg_setting_differs(const struct ecg_setting *setting, const struct ecg_settings *a,
			 const struct ecg_settings *b);

// Whether the filtered signal meets IEC 60601-2-25 201.12.4.107. If not, `notice` (which may be
// NULL) names the settings that fall short, for the report (201.12.4.105.3).
bool ecg_settings_are_diagnostic(const struct ecg_settings *settings, char *notice, size_t size);
