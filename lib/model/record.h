// SPDX-License-Identifier: MIT
// A recording in memory, with all that is known about it.
#pragma once

#include "model/frames.h"
#include "model/input.h"
#include "model/patient.h"
#include "model/settings.h"

enum ecg_origin { ECG_ORIGIN_PATIENT, ECG_ORIGIN_SIMULATED, ECG_ORIGIN_REPLAYED };
extern const char *const ecg_origin_names[];

// Local time, as the recorder's clock showed it.
struct ecg_datetime {
	struct ecg_date date; // year 0: unknown
	int hour, minute, second, millisecond;
	bool has_zone;
	int zone_minutes; // east of UTC
};

#define ECG_MAX_STATEMENTS 24

// The results that exchange formats have room for. A figure that is unknown is NaN.
struct ecg_summary {
	bool present;
	double heart_rate_bpm, rr_ms, p_ms, pr_ms, qrs_ms, qt_ms, qtc_ms;
	double p_axis_deg, qrs_axis_deg, t_axis_deg;
	unsigned n_statements;
	struct {
		char code[16];
		char text[128];
	} statements[ECG_MAX_STATEMENTS];
};

// All zeros is "nothing known".
struct ecg_record_info {
	double rate_hz; // the true rate, where it was measured
	unsigned n_leads;
	struct ecg_lead leads[ECG_MAX_LEADS];
	bool has_respiration;

	struct ecg_datetime start;
	struct ecg_patient patient;
	enum ecg_origin origin;
	char device[128];
	char software[64];
	char comment[512];
	char protocol[64]; // of an exercise test

	bool has_settings; // those in force on screen; the samples are unfiltered all the same
	struct ecg_settings settings;
	struct ecg_summary summary;
};

struct ecg_record {
	struct ecg_record_info info;

	size_t n_frames;
	float *uv;	    // [frame][lead]; NaN where invalid
	uint8_t *flags;	    // [frame][lead], enum ecg_sample_flag
	float *respiration; // [frame]; NULL unless info.has_respiration

	size_t n_events;
	struct ecg_event *events; // in order of time, which is 0 at the first frame

	size_t frame_capacity, event_capacity;
};

// An empty record, or NULL if there is no memory.
struct ecg_record *ecg_record_new(const struct ecg_record_info *info);
void ecg_record_free(struct ecg_record *record);
DEFINE_CLEANUP(struct ecg_record *, ecg_record_free)

// Makes values and flags agree: a value that is not finite is marked lost, and an invalid one
// becomes NaN. `flags` and `respiration` may be NULL. Both return 0 or -ENOMEM.
int ecg_record_append(struct ecg_record *record, size_t n_frames, const float *uv,
		      const uint8_t *flags, const float *respiration);
int ecg_record_add_event(struct ecg_record *record, const struct ecg_event *event);

// A new record of these frames and their events, or NULL. The range is cut to what exists.
struct ecg_record *ecg_record_slice(const struct ecg_record *record, size_t first, size_t n_frames);

static inline float ecg_record_uv(const struct ecg_record *record, size_t frame, unsigned lead)
{
	return record->uv[frame * record->info.n_leads + lead];
}

static inline double ecg_record_duration_s(const struct ecg_record *record)
{
	return (double)record->n_frames / record->info.rate_hz;
}

// Describes the record's leads as input to the chain.
struct ecg_input_format ecg_record_input_format(const struct ecg_record_info *info);

// The local time and zone at this many ns after the Unix epoch.
struct ecg_datetime ecg_datetime_from_unix(int64_t unix_ns);
// A later or earlier moment in the same zone. An unknown time stays unknown.
struct ecg_datetime ecg_datetime_add(struct ecg_datetime time, double seconds);
