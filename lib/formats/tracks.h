// SPDX-License-Identifier: MIT
// Leads that lie in memory, each with its own start and length: the state of the formats that are
// read whole. A lead is missing outside its track.
#pragma once

#include "formats/decoder.h"

#define ECG_MAX_FILE_TRACKS 64

enum ecg_file_track_type {
	ECG_FILE_TRACK_FLOAT,
	ECG_FILE_TRACK_S8,
	ECG_FILE_TRACK_U8,
	ECG_FILE_TRACK_S16,
	ECG_FILE_TRACK_U16,
	ECG_FILE_TRACK_S32
};

struct ecg_file_track {
	char label[64], unit[24];
	uint64_t first;
	size_t n_samples;

	enum ecg_file_track_type type; // whole numbers are little-endian
	const uint8_t *samples;
	size_t stride; // in bytes
	double scale, offset;
	bool has_padding;
	double padding; // the stored value of a missing sample

	float *owned; // freed with the tracks
	size_t capacity;
};

struct ecg_file_tracks {
	uint8_t *file; // freed with the tracks
	unsigned n;
	struct ecg_file_track items[ECG_MAX_FILE_TRACKS];
	struct ecg_file_track *leads[ECG_MAX_LEADS];
};

// Makes decoder->state. NULL if there is no memory.
struct ecg_file_tracks *ecg_file_tracks_new(struct ecg_decoder *decoder);

// A track of floats in µV, with no samples; NULL and the error if there are too many.
struct ecg_file_track *ecg_file_tracks_add(struct ecg_file_tracks *tracks, struct ecg_error *error);

// One stored value, before scaling.
double ecg_file_track_value(enum ecg_file_track_type type, const uint8_t *bytes);

// Picks the leads and sets the length. Of two tracks of one lead, the longer is kept.
int ecg_file_tracks_finish(struct ecg_decoder *decoder, struct ecg_error *error);

int ecg_file_tracks_read(struct ecg_decoder *decoder, const struct ecg_block *block,
			 struct ecg_error *error);
void ecg_file_tracks_close(void *state);
