// SPDX-License-Identifier: MIT
// A recording in memory, with all that is known about it.
#pragma once

#include "base/uid.h"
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
#define ECG_STATEMENT_SIZE 160 // as one text

struct ecg_coded_text {
	char code[16]; // may be empty
	char text[128];
};

// The results that exchange formats have room for. A figure that is unknown is NaN.
struct ecg_summary {
	bool present;
	double heart_rate_bpm, rr_ms, p_ms, pr_ms, qrs_ms, qt_ms, qtc_ms;
	double p_axis_deg, qrs_axis_deg, t_axis_deg;
	unsigned n_statements;
	struct ecg_coded_text statements[ECG_MAX_STATEMENTS];
};

// What a physician made of the ECG. The automatic statements stay in the summary beside it.
struct ecg_physician_reading {
	bool edited; // these statements replace the automatic ones, even if there are none
	unsigned n_statements;
	struct ecg_coded_text statements[ECG_MAX_STATEMENTS];
	int summary;		// enum ecg_class: the physician's conclusion, if any
	char text[2048];	// may have several lines
	char confirmed_by[128]; // empty while unconfirmed
	struct ecg_datetime confirmed_at;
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

	char examination[64];
	char accession_number[64]; // of the order
	// The study is the examination, the series the record, and the instance its present state.
	char study_uid[ECG_UID_SIZE], series_uid[ECG_UID_SIZE], instance_uid[ECG_UID_SIZE];
	struct ecg_datetime amended; // when it last was
	bool temporary_id;	     // the patient's ID was made up in an emergency
	bool doubtful_identity;	     // nobody said that this is still the same patient
	bool damaged_copy;   // the store had lost some of the samples when this copy was made
	bool doubtful_clock; // `start` is what a plainly wrong clock showed

	bool has_settings; // those in force on screen; the samples are unfiltered all the same
	struct ecg_settings settings;
	struct ecg_summary summary;
	struct ecg_physician_reading reading;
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

// Makes `info` that of `n_frames` from `first` on, out of `total`. A part starts later and is
// another instance, and what a physician said of the whole does not hold for it.
void ecg_record_info_narrow(struct ecg_record_info *info, size_t first, size_t n_frames,
			    size_t total);

// Whether the record is flagged so, or dated where a clock that was never set begins.
bool ecg_record_clock_is_doubtful(const struct ecg_record_info *info);
// The day from which to reckon the patient's age: unknown if the clock is doubtful.
struct ecg_date ecg_record_day(const struct ecg_record_info *info);
// The patient's age in years when recorded, or NaN.
double ecg_record_age(const struct ecg_record_info *info);

// A statement travels as "text [CODE]". Parsing cuts what does not fit, and then returns false.
bool ecg_coded_text_parse(const char *text, struct ecg_coded_text *ret);
const char *ecg_coded_text_format(const struct ecg_coded_text *statement,
				  char text[static ECG_STATEMENT_SIZE]);

static inline bool ecg_reading_is_confirmed(const struct ecg_physician_reading *reading)
{
	return reading->confirmed_by[0] != '\0';
}

// Whether a physician has had a hand in it at all.
static inline bool ecg_reading_is_present(const struct ecg_physician_reading *reading)
{
	return reading->edited || reading->summary || reading->text[0] ||
	       ecg_reading_is_confirmed(reading);
}

// Describes the record's leads as input to the chain.
struct ecg_input_format ecg_record_input_format(const struct ecg_record_info *info);

// The local time and zone at this many ns after the Unix epoch.
struct ecg_datetime ecg_datetime_from_unix(int64_t unix_ns);
// A later or earlier moment in the same zone. An unknown time stays unknown.
struct ecg_datetime ecg_datetime_add(struct ecg_datetime time, double seconds);
