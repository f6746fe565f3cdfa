/* SPDX-License-Identifier: MIT */
/*
 * libecg-client: the signal, state, settings and records of the ecgd electrocardiograph daemon.
 *
 * Functions that return int give a negative errno on failure and then leave their outputs
 * untouched. One thread uses an object at a time; different objects need no locking. Every
 * *_free() accepts NULL. A figure that is unknown is NaN, never 0.
 */
#ifndef ECG_CLIENT_H
#define ECG_CLIENT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ECG_PUBLIC __attribute__((visibility("default")))

/* The library's version, such as "0.1.0". */
ECG_PUBLIC const char *ecg_client_version(void);

/*
 * Fields: an ordered list of named values in UTF-8. The strings that it returns belong to it,
 * and last until it changes.
 */
struct ecg_fields;

/* NULL if there is no memory. */
ECG_PUBLIC struct ecg_fields *ecg_fields_new(void);
ECG_PUBLIC void ecg_fields_free(struct ecg_fields *fields);
/* Copies both strings. A NULL value removes the key. */
ECG_PUBLIC int ecg_fields_set(struct ecg_fields *fields, const char *key, const char *value);
/* NULL if the key is absent. */
ECG_PUBLIC const char *ecg_fields_get(const struct ecg_fields *fields, const char *key);
/* NaN if the key is absent or not a number; "true" is 1 and "false" 0. Ignores the locale. */
ECG_PUBLIC double ecg_fields_get_number(const struct ecg_fields *fields, const char *key);
/*
 * The D-Bus type that the value had on the bus, such as 's', 'b', 'u' or 'd'. It is 's' for what
 * ecg_fields_set() put there, and 0 if the key is absent.
 */
ECG_PUBLIC char ecg_fields_get_type(const struct ecg_fields *fields, const char *key);
/* NULL past the last key. */
ECG_PUBLIC const char *ecg_fields_get_key(const struct ecg_fields *fields, size_t index);

/*
 * Client: a connection to the bus. It follows the daemon, and the bus, as they stop and start.
 */
struct ecg_client;

enum ecg_client_bus { ECG_CLIENT_BUS_SYSTEM, ECG_CLIENT_BUS_USER };

/* Succeeds even if the daemon or the bus is not there yet. */
ECG_PUBLIC int ecg_client_new(enum ecg_client_bus bus, struct ecg_client **ret);
ECG_PUBLIC void ecg_client_free(struct ecg_client *client);

/* Why the last call on this client failed: one line for the user, and the D-Bus error name. */
ECG_PUBLIC const char *ecg_client_get_error(const struct ecg_client *client);
ECG_PUBLIC const char *ecg_client_get_error_name(const struct ecg_client *client);

/* Call ecg_client_dispatch() when this is readable. It stays the same, and the client's. */
ECG_PUBLIC int ecg_client_get_fd(const struct ecg_client *client);
/* Brings the properties up to date and runs the handler, without waiting for the daemon. */
ECG_PUBLIC int ecg_client_dispatch(struct ecg_client *client);

/*
 * `name` is a signal of the daemon, with its arguments under the names in the D-Bus XML, or
 * "PropertiesChanged", with none. The handler may use the client but not free it.
 */
typedef void ecg_client_handler(void *userdata, const char *name,
				const struct ecg_fields *arguments);
ECG_PUBLIC void ecg_client_set_handler(struct ecg_client *client, ecg_client_handler *handler,
				       void *userdata);

/*
 * The daemon's properties as of the last dispatch or refresh; empty while it is away. A member
 * of a dictionary or list is "Electrodes.R" or "Leads.0". Unknown figures are left out.
 */
ECG_PUBLIC const struct ecg_fields *ecg_client_get_properties(const struct ecg_client *client);

/*
 * The calls below wait for the daemon's answer. A program that draws makes them on a thread of
 * their own, with a second client.
 */

/* Fetches the properties now. */
ECG_PUBLIC int ecg_client_refresh(struct ecg_client *client);

/* Changes one setting, such as "lowpass" to "35"; or several, all or none. */
ECG_PUBLIC int ecg_client_set(struct ecg_client *client, const char *name, const char *value);
ECG_PUBLIC int ecg_client_configure(struct ecg_client *client, const struct ecg_fields *settings);

ECG_PUBLIC int ecg_client_start(struct ecg_client *client);
ECG_PUBLIC int ecg_client_stop(struct ecg_client *client);
/* Brings every baseline back to zero. */
ECG_PUBLIC int ecg_client_settle(struct ecg_client *client);
/* Shows the 1 mV calibrator in place of the patient for this long; 0 ends it. */
ECG_PUBLIC int ecg_client_calibrate(struct ecg_client *client, unsigned seconds);
/* Puts an event mark in the stream. */
ECG_PUBLIC int ecg_client_mark(struct ecg_client *client);
/* For the simulator; the property "Scenarios" lists the names. */
ECG_PUBLIC int ecg_client_set_scenario(struct ecg_client *client, const char *scenario);
/* Runs the self-test. The caller frees the results: "passed", then each check's figures. */
ECG_PUBLIC int ecg_client_self_test(struct ecg_client *client, struct ecg_fields **ret);

/*
 * Stream: a read-only view of the daemon's ring with a cursor of its own. These structures are
 * the ring's slots. Reserved members are zero, and later versions may give them a meaning.
 */
struct ecg_stream;

#define ECG_STREAM_MAX_LEADS 16

enum ecg_stream_flag {
	/* With any of these four the sample is invalid and its value is NaN. */
	ECG_STREAM_LOST = 0x01,
	ECG_STREAM_LEAD_OFF = 0x02,
	ECG_STREAM_OVERLOAD = 0x04,
	ECG_STREAM_UNAVAILABLE = 0x08,
	ECG_STREAM_INVALID = 0x0f,

	ECG_STREAM_SETTLING = 0x10,
	ECG_STREAM_PACE = 0x20, /* a pacemaker pulse was removed here */
	ECG_STREAM_CALIBRATION = 0x40,
	ECG_STREAM_FLAT = 0x80
};

struct ecg_stream_frame {
	uint64_t sequence;
	int64_t time_ns; /* CLOCK_MONOTONIC, at the electrodes; it jumps after a long gap */
	uint32_t format; /* low half of the sequence of its ecg_stream_format */
	float respiration;
	float filtered_uv[ECG_STREAM_MAX_LEADS];
	float unfiltered_uv[ECG_STREAM_MAX_LEADS];
	uint8_t flags[ECG_STREAM_MAX_LEADS];
	uint8_t reserved[8];
};

enum ecg_stream_origin {
	ECG_STREAM_ORIGIN_PATIENT,
	ECG_STREAM_ORIGIN_SIMULATED,
	ECG_STREAM_ORIGIN_REPLAYED
};

struct ecg_stream_format {
	uint64_t sequence;
	double rate_hz;	  /* nominal; the frames' times follow the true rate */
	int64_t start_ns; /* time of the first frame since acquisition started */
	uint32_t n_leads;
	uint32_t origin; /* enum ecg_stream_origin; label all but the patient's own signal */
	uint32_t has_respiration;
	uint8_t reserved[28];
	char leads[ECG_STREAM_MAX_LEADS][16];
};

/* docs/ring.md gives the code, mask and values of each. Skip types that you do not know. */
enum ecg_stream_event_type {
	ECG_STREAM_EVENT_PACE = 1,
	ECG_STREAM_EVENT_BEAT,
	ECG_STREAM_EVENT_LEAD_OFF,
	ECG_STREAM_EVENT_LEAD_ON,
	ECG_STREAM_EVENT_OVERLOAD,
	ECG_STREAM_EVENT_OVERLOAD_END,
	ECG_STREAM_EVENT_GAP,
	ECG_STREAM_EVENT_R_WAVE,
	ECG_STREAM_EVENT_EPISODE_START,
	ECG_STREAM_EVENT_EPISODE_END,
	ECG_STREAM_EVENT_FLAT,
	ECG_STREAM_EVENT_FLAT_END,
	ECG_STREAM_EVENT_SETTLE,
	ECG_STREAM_EVENT_SETTINGS,
	ECG_STREAM_EVENT_MARK,
	ECG_STREAM_EVENT_BREATH,
	ECG_STREAM_EVENT_ST_LEVEL,
	ECG_STREAM_EVENT_STAGE,
	ECG_STREAM_EVENT_PRESSURE,
	ECG_STREAM_EVENT_EXAMINATION,
	ECG_STREAM_EVENT_QUALITY,
	ECG_STREAM_EVENT_LEAD_QUALITY
};

struct ecg_stream_event {
	uint64_t sequence;
	int64_t time_ns;
	uint16_t type;
	uint16_t code;
	uint32_t mask;
	float value[4];
	uint8_t reserved[8];
};

/* The cursor starts at the next frame. The stream outlives the client, but not the daemon. */
ECG_PUBLIC int ecg_stream_open(struct ecg_client *client, struct ecg_stream **ret);
ECG_PUBLIC void ecg_stream_free(struct ecg_stream *stream);

/* Readable when there may be more to read, or the daemon has gone. It belongs to the stream. */
ECG_PUBLIC int ecg_stream_get_fd(const struct ecg_stream *stream);
/*
 * Waits up to `timeout_ms` (-1: no limit) for the descriptor and clears it; a main loop that
 * polls by itself passes 0. Then read frames and events until none are left. Returns 1 if woken,
 * 0 if not, or -ECONNRESET once the daemon has gone: open a new stream then.
 */
ECG_PUBLIC int ecg_stream_wait(struct ecg_stream *stream, int timeout_ms);

/*
 * Copies up to `most` consecutive frames of one format and returns their number. Unless NULL,
 * *ret_missed is the number overwritten between the frames read before and these.
 */
ECG_PUBLIC int ecg_stream_read(struct ecg_stream *stream, struct ecg_stream_frame *frames,
			       size_t most, uint64_t *ret_missed);
ECG_PUBLIC int ecg_stream_read_events(struct ecg_stream *stream, struct ecg_stream_event *events,
				      size_t most, uint64_t *ret_missed);
/* The format of the frames last read, until the next read. NULL before the first frame. */
ECG_PUBLIC const struct ecg_stream_format *ecg_stream_get_format(const struct ecg_stream *stream);
/* Moves the cursors to this long before the newest frame, or as far as the ring reaches. */
ECG_PUBLIC void ecg_stream_rewind(struct ecg_stream *stream, unsigned milliseconds);

/*
 * Patient and records. A patient's fields are id, family_name, given_name, birth_date
 * (YYYY-MM-DD), age_years, sex (male, female, other), height_cm, weight_kg, diagnosis,
 * referring_physician and technician, and an order's accession_number and study_uid; those absent
 * are unknown. docs/records.md lists a record's fields.
 */

/*
 * Replaces the whole patient. NULL or no fields: unknown. Another person begins a new examination
 * and keeps the settings. A known ID without a name recalls the stored one. If the archive has the
 * ID as somebody else's (-EEXIST), or another person cannot be saved, the patient becomes unknown.
 */
ECG_PUBLIC int ecg_client_set_patient(struct ecg_client *client, const struct ecg_fields *patient);
/* The caller frees the fields. */
ECG_PUBLIC int ecg_client_get_patient(struct ecg_client *client, struct ecg_fields **ret);

/*
 * The examination: one patient and their records (docs/examinations.md). The properties
 * "Examination", "Identity", "IdentityDoubt" and "ClockError" follow it, and the signal
 * "ExaminationBegan" tells of the next.
 */

/* Makes the patient unknown, and returns the settings to the site's. */
ECG_PUBLIC int ecg_client_end_examination(struct ecg_client *client);
/* The same, but the patient gets a temporary ID, which ecg_client_get_patient() gives. */
ECG_PUBLIC int ecg_client_begin_emergency(struct ecg_client *client);
/* Answers "IdentityDoubt": it is still the same patient. */
ECG_PUBLIC int ecg_client_confirm_patient(struct ecg_client *client);
/* The stored names, birth date and sex of this ID, or -ENOENT. The caller frees the fields. */
ECG_PUBLIC int ecg_client_recall_patient(struct ecg_client *client, const char *id,
					 struct ecg_fields **ret);
/* As ecg_client_set_patient(), whatever the archive has under the ID. */
ECG_PUBLIC int ecg_client_overrule_patient(struct ecg_client *client,
					   const struct ecg_fields *patient);
/*
 * Names an unknown or temporary patient in every record of an examination: that of a record's
 * field "examination", or with NULL the present one. Fields that are absent stay as they are.
 * Fails with -EEXIST if the archive has the ID as somebody else's and `overrule` is 0, -EINVAL if
 * the present patient is known, and -ENOENT if an earlier examination has nobody to name.
 */
ECG_PUBLIC int ecg_client_name_patient(struct ecg_client *client, const char *examination,
				       const struct ecg_fields *patient, int overrule);

/*
 * Begins a record: `kind` is "last" or "next" (10 s; `seconds` is 0), or "rhythm" (up to 3600 s).
 * The signal "Stored" or "Failed" follows with this id; only "Stored" says that it is durable.
 * "last" fails with -ENODATA within 10 s of the previous patient.
 */
ECG_PUBLIC int ecg_client_take_record(struct ecg_client *client, const char *kind, unsigned seconds,
				      uint64_t *ret_id);
/* Ends the operator's record in progress: a rhythm record is kept, a resting one dropped. */
ECG_PUBLIC int ecg_client_finish_record(struct ecg_client *client);

/*
 * Up to `most` (at most 1000) records, newest first, after skipping `offset`. Unless NULL or
 * empty, each word of `search` must occur in the patient's ID or name, the date or the kind.
 * *ret ends with NULL; free it with ecg_fields_free_list(). Returns the number of records.
 */
ECG_PUBLIC int ecg_client_list_records(struct ecg_client *client, const char *search,
				       unsigned offset, unsigned most, struct ecg_fields ***ret);
ECG_PUBLIC void ecg_fields_free_list(struct ecg_fields **list);

/*
 * Changes "patient.*", "comment", "marker.*", "start" and the other fields that records.md names,
 * and analyses again. "" clears one. Like an edit of the reading, it takes a confirmation back.
 */
ECG_PUBLIC int ecg_client_amend_record(struct ecg_client *client, uint64_t id,
				       const struct ecg_fields *changes);
ECG_PUBLIC int ecg_client_delete_record(struct ecg_client *client, uint64_t id);

/*
 * The physician's reading, which is kept beside the automatic one. `changes` may have
 * "statements" (one a line, as "text" or "text [CODE]"), "summary" ("normal", "borderline" or
 * "abnormal"), "text", and "edited" as "false" to return to the automatic statements.
 * `revision` is the field of that name as the physician saw it, or 0 for any. Both fail with
 * -EEXIST if the record has changed since.
 */
ECG_PUBLIC int ecg_client_edit_reading(struct ecg_client *client, uint64_t id, unsigned revision,
				       const struct ecg_fields *changes);
ECG_PUBLIC int ecg_client_confirm_record(struct ecg_client *client, uint64_t id, unsigned revision,
					 const char *physician);

/* Tells the history that the record was printed, written or sent; `what` says how, in words. */
ECG_PUBLIC int ecg_client_note_export(struct ecg_client *client, uint64_t id, const char *what);
/*
 * Up to `most` (at most 100) entries of a record's history, or with id 0 of the whole store's,
 * oldest first, after skipping `offset`. *ret ends with NULL; free it with
 * ecg_fields_free_list(). Returns the number of entries.
 */
ECG_PUBLIC int ecg_client_get_history(struct ecg_client *client, uint64_t id, unsigned offset,
				      unsigned most, struct ecg_fields ***ret);

/*
 * These two block for as long as the copy takes, and leave `fd` open. A backup needs an empty
 * regular file, open to read and write, which the caller syncs afterwards. Restoring adds the
 * records that the store lacks; *ret, which the caller frees, has the numbers "restored",
 * "renumbered", "repaired", "present", "damaged" and "unreadable".
 */
ECG_PUBLIC int ecg_client_backup(struct ecg_client *client, int fd);
ECG_PUBLIC int ecg_client_restore(struct ecg_client *client, int fd, struct ecg_fields **ret);

/* A stored record. What it returns belongs to it. */
struct ecg_stored;

ECG_PUBLIC int ecg_stored_fetch(struct ecg_client *client, uint64_t id, struct ecg_stored **ret);
ECG_PUBLIC void ecg_stored_free(struct ecg_stored *stored);
ECG_PUBLIC const struct ecg_fields *ecg_stored_get_fields(const struct ecg_stored *stored);
/* JSON as `ecgctl analyze --json` prints it, with the median beats; NULL if there is none. */
ECG_PUBLIC const char *ecg_stored_get_analysis(const struct ecg_stored *stored);
/* Returns their number. Time is 0 at the first frame. */
ECG_PUBLIC size_t ecg_stored_get_events(const struct ecg_stored *stored,
					const struct ecg_stream_event **ret);
/*
 * Fetches up to `most` frames from number `first` on, and returns their number: 0 at the end.
 * A record keeps the unfiltered signal only, so filtered_uv is NaN. Time is 0 at the first frame.
 */
ECG_PUBLIC int ecg_stored_read(const struct ecg_stored *stored, struct ecg_client *client,
			       uint64_t first, struct ecg_stream_frame *frames, size_t most);

/*
 * An exercise test: rest, the stages of a protocol, and recovery, kept as one record. The property
 * "Protocols" lists the names; "Phase", "Stage" and "LoadWatts" follow the test.
 */

/* Begins with rest. The signal "Stored" or "Failed" follows its end with this id. */
ECG_PUBLIC int ecg_client_exercise_begin(struct ecg_client *client, const char *protocol,
					 uint64_t *ret_id);
/* From rest to the first stage, or on to the next before its time. */
ECG_PUBLIC int ecg_client_exercise_next(struct ecg_client *client);
/* While `hold` is not 0, the stage or the recovery does not end by itself. */
ECG_PUBLIC int ecg_client_exercise_hold(struct ecg_client *client, int hold);
ECG_PUBLIC int ecg_client_exercise_recover(struct ecg_client *client);
ECG_PUBLIC int ecg_client_exercise_end(struct ecg_client *client);
/* Replaces the protocol's load until the next stage. NaN leaves a figure as it is. */
ECG_PUBLIC int ecg_client_exercise_set_load(struct ecg_client *client, double watts,
					    double speed_kmh, double grade_percent);
ECG_PUBLIC int ecg_client_exercise_enter_pressure(struct ecg_client *client, unsigned systolic_mmhg,
						  unsigned diastolic_mmhg);

#ifdef __cplusplus
}
#endif

#endif
