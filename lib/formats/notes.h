// SPDX-License-Identifier: MIT
// Lines of text, "ecgd.KEY: VALUE", that carry what a format has no field for.
// They go where the format allows free text or private data; docs/formats.md lists the keys.
#pragma once

#include "base/bytes.h"
#include "formats/decoder.h"
#include "formats/encoder.h"
#include "model/record-fields.h"

#define ECG_NOTE_PREFIX "ecgd."
#define ECG_NOTE_SIZE 640

// A writer asks only for what it cannot write otherwise, so that a program which corrects or
// removes a field leaves no copy of it behind. It names topics of the field table and these.
// ECG_TOPIC_REMARKS and the settings always go.
enum ecg_note_group {
	ECG_NOTES_ZONE = 0x010000,
	ECG_NOTES_SUMMARY = 0x020000,
	ECG_NOTES_SIGNAL = 0x040000,  // the exact rate, and the names of leads without a code
	ECG_NOTES_TIMED = 0x080000,   // events and spans
	ECG_NOTES_UNDATED = 0x100000, // that the time in the file is not that of the recording
	ECG_NOTES_SHORT = 0x200000,   // a long text is spread over notes of under 250 bytes
	// The automatic statements, where the format's place for them holds something else.
	ECG_NOTES_STATEMENTS = 0x400000,
};

// What only formats for hospitals have places for.
#define ECG_NOTES_CLINICAL                                                                         \
	(ECG_TOPIC_DIAGNOSIS | ECG_TOPIC_STAFF | ECG_TOPIC_PROTOCOL | ECG_TOPIC_ORDER |            \
	 ECG_TOPIC_UIDS | ECG_TOPIC_READING)

typedef void ecg_note_fn(void *userdata, const char *note);

void ecg_notes_write(const struct ecg_encoder *encoder, unsigned groups, ecg_note_fn *write,
		     void *userdata);

// Writes each note as a line to the FILE in `userdata`.
ecg_note_fn ecg_note_print;

bool ecg_is_note(const char *text);

// The value if this is the note with that key, else NULL.
const char *ecg_note_value(const char *note, const char *key);

// The field that the note carries or continues, or NULL.
const struct ecg_field *ecg_note_field(const char *note, bool *ret_continues);

// For after the file's own fields. An unknown key or an impossible value is passed over.
int ecg_note_read(struct ecg_decoder *decoder, const char *note, struct ecg_error *error);

// Copies the next line of `*text` to `note`. False at the end.
bool ecg_note_take(struct ecg_bytes *text, char note[static ECG_NOTE_SIZE]);
