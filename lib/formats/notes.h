// SPDX-License-Identifier: MIT
// Lines of text, "ecgd.KEY: VALUE", that carry what a format has no field for.
// They go where the format allows free text or private data; docs/formats.md lists the keys.
#pragma once

#include "base/bytes.h"
#include "formats/decoder.h"
#include "formats/encoder.h"

#define ECG_NOTE_PREFIX "ecgd."
#define ECG_NOTE_SIZE 640

// A writer asks only for what it cannot write otherwise, so that a program which corrects or
// removes a field leaves no copy of it behind. The origin, comment and settings always go.
enum ecg_note_group {
	ECG_NOTES_IDENTITY = 0x001, // ID and name
	ECG_NOTES_BIRTH = 0x002,    // birth date
	ECG_NOTES_SEX = 0x004,
	ECG_NOTES_BODY = 0x008, // age, height and weight
	ECG_NOTES_ZONE = 0x010,
	ECG_NOTES_DEVICE = 0x020,
	ECG_NOTES_SUMMARY = 0x040,
	ECG_NOTES_SIGNAL = 0x080,  // the exact rate, and the names of leads without a code
	ECG_NOTES_TIMED = 0x100,   // events and spans
	ECG_NOTES_UNDATED = 0x200, // that the time in the file is not that of the recording
};

typedef void ecg_note_fn(void *userdata, const char *note);

void ecg_notes_write(const struct ecg_encoder *encoder, unsigned groups, ecg_note_fn *write,
		     void *userdata);

// Writes each note as a line to the FILE in `userdata`.
ecg_note_fn ecg_note_print;

bool ecg_is_note(const char *text);

// The value if this is the note with that key, else NULL.
const char *ecg_note_value(const char *note, const char *key);

// For after the file's own fields. An unknown key or an impossible value is passed over.
int ecg_note_read(struct ecg_decoder *decoder, const char *note, struct ecg_error *error);

// Copies the next line of `*text` to `note`. False at the end.
bool ecg_note_take(struct ecg_bytes *text, char note[static ECG_NOTE_SIZE]);
