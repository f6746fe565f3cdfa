// SPDX-License-Identifier: MIT
// A patient, and what is known about a record, as named text: the form they have on the bus, in
// the store and in the notes of files. docs/records.md lists the names.
#pragma once

#include "model/record.h"

// Stops at the first negative result, which is returned.
typedef int ecg_field_fn(void *userdata, const char *key, const char *value);

#define ECG_PATIENT_PREFIX "patient."
#define ECG_READING_PREFIX "reading."
#define ECG_MARKER_PREFIX "marker."

#define ECG_FIELD_TEXT_SIZE (ECG_MAX_STATEMENTS * ECG_STATEMENT_SIZE)

enum ecg_field_kind {
	ECG_FIELD_TEXT,
	ECG_FIELD_LINES, // text that may hold line feeds
	ECG_FIELD_UID,
	ECG_FIELD_NUMBER, // a positive double
	ECG_FIELD_FLAG,
	ECG_FIELD_CHOICE, // an enumeration
	ECG_FIELD_DATE,
	ECG_FIELD_TIME,
	ECG_FIELD_STATEMENTS, // those of a struct ecg_physician_reading, one a line
};

// Fields that a file format has a place for together, or not at all.
enum ecg_field_topic {
	ECG_TOPIC_IDENTITY = 0x001, // ID and name
	ECG_TOPIC_BIRTH = 0x002,
	ECG_TOPIC_SEX = 0x004,
	ECG_TOPIC_BODY = 0x008, // age, height and weight
	ECG_TOPIC_DIAGNOSIS = 0x010,
	ECG_TOPIC_STAFF = 0x020,
	ECG_TOPIC_DEVICE = 0x040,
	ECG_TOPIC_PROTOCOL = 0x080,
	ECG_TOPIC_ORDER = 0x100,
	ECG_TOPIC_UIDS = 0x200,
	ECG_TOPIC_READING = 0x400,
	ECG_TOPIC_REMARKS = 0x800, // what no format has a place for
	ECG_TOPIC_SIGNAL = 0x1000, // what every format has a place for
};

struct ecg_field {
	const char *key;   // "patient.birth_date"
	const char *note;  // in files: "birth-date"
	const char *label; // for people: "Date of birth"
	enum ecg_field_topic topic;
	enum ecg_field_kind kind;
	size_t offset, size;	  // in struct ecg_record_info
	double min, max;	  // of a number
	const char *const *names; // of a choice
};

// Ends with a NULL key. Leads and settings, which have tables of their own, are not in it.
extern const struct ecg_field ecg_field_table[];

// NULL if there is none. The second takes the key without ECG_PATIENT_PREFIX.
const struct ecg_field *ecg_field_find(const char *key);
const struct ecg_field *ecg_patient_field_find(const char *key);

// Returns `text`, which is empty if the value is unknown.
const char *ecg_field_format(const struct ecg_field *field, const struct ecg_record_info *info,
			     char text[static ECG_FIELD_TEXT_SIZE]);
// "" makes the value unknown. A failure leaves `info` alone.
int ecg_field_parse(const struct ecg_field *field, const char *value, struct ecg_record_info *info,
		    struct ecg_error *error);

// These leave out what is unknown.
int ecg_patient_each_field(const struct ecg_patient *patient, const char *prefix,
			   ecg_field_fn *function, void *userdata);
int ecg_record_each_field(const struct ecg_record_info *info, ecg_field_fn *function,
			  void *userdata);

// For what somebody enters now, so a birth date must be possible today. "" makes a field unknown.
// The error may quote the value, so it must not reach a log.
int ecg_patient_set_field(struct ecg_patient *patient, const char *key, const char *value,
			  struct ecg_error *error);

// For what was stored. Passes over names that it does not know, which a later version may have
// added.
int ecg_record_set_field(struct ecg_record_info *info, const char *key, const char *value,
			 struct ecg_error *error);

// The same for an amendment: a birth date must be possible on the day of the record.
int ecg_record_enter_field(struct ecg_record_info *info, const char *key, const char *value,
			   struct ecg_error *error);
