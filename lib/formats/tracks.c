// SPDX-License-Identifier: MIT
#include "formats/tracks.h"

#include <math.h>

#include "base/bytes.h"
#include "formats/signals.h"

#define LARGEST_UV 1e12

struct ecg_file_tracks *ecg_file_tracks_new(struct ecg_decoder *decoder)
{
	return decoder->state = calloc(1, sizeof(struct ecg_file_tracks));
}

struct ecg_file_track *ecg_file_tracks_add(struct ecg_file_tracks *tracks, struct ecg_error *error)
{
	if (tracks->n == ECG_MAX_FILE_TRACKS) {
		ecg_error_set(error, 0, "there are over %d channels", ECG_MAX_FILE_TRACKS);
		return NULL;
	}
	tracks->items[tracks->n] =
		(struct ecg_file_track){.unit = "uV", .stride = sizeof(float), .scale = 1};
	return &tracks->items[tracks->n++];
}

double ecg_file_track_value(enum ecg_file_track_type type, const uint8_t *bytes)
{
	switch (type) {
	case ECG_FILE_TRACK_S8:
		return sign_extend(*bytes, 8);
	case ECG_FILE_TRACK_U8:
		return *bytes;
	case ECG_FILE_TRACK_S16:
		return sign_extend(get_le16(bytes), 16);
	case ECG_FILE_TRACK_U16:
		return get_le16(bytes);
	case ECG_FILE_TRACK_S32:
		return (int32_t)get_le32(bytes);
	default:
		return *(const float *)bytes;
	}
}

static bool has_longer_twin(const struct ecg_file_tracks *tracks,
			    const struct ecg_file_track *track)
{
	for (const struct ecg_file_track *other = tracks->items; other < tracks->items + tracks->n;
	     other++)
		if (other->n_samples > track->n_samples && strcmp(other->label, track->label) == 0)
			return true;
	return false;
}

int ecg_file_tracks_finish(struct ecg_decoder *decoder, struct ecg_error *error)
{
	struct ecg_file_tracks *tracks = decoder->state;
	struct ecg_record_info *info = &decoder->record->info;
	struct ecg_signal signals[ECG_MAX_FILE_TRACKS];
	struct ecg_file_track *candidates[ECG_MAX_FILE_TRACKS] = {0};
	struct ecg_signal_choice selection;
	uint64_t first = UINT64_MAX, end = 0, n_samples = 0;
	unsigned n = 0;

	for (struct ecg_file_track *track = tracks->items; track < tracks->items + tracks->n;
	     track++)
		if (!has_longer_twin(tracks, track)) {
			candidates[n] = track;
			signals[n++] = (struct ecg_signal){track->label, track->unit,
							   track->n_samples > 0};
		}
	int r = ecg_signals_select(decoder, signals, n, ECG_SELECT_NO_RESPIRATION, &selection,
				   error);

	for (unsigned i = 0; r >= 0 && i < info->n_leads; i++) {
		struct ecg_file_track *track = tracks->leads[i] = candidates[selection.signal[i]];
		double unit_uv = 0;

		r = ecg_signal_unit(decoder, track->label, track->unit, &unit_uv, error);
		track->scale *= unit_uv;
		track->offset *= unit_uv;
		if (r >= 0 && !(fabs(track->scale) < LARGEST_UV && track->scale != 0 &&
				fabs(track->offset) < LARGEST_UV))
			r = ecg_fail_malformed(error, "the scale of %s is missing or impossible",
					       track->label);
		if (track->owned)
			track->samples = (const uint8_t *)track->owned;
		first = MIN(first, track->first);
		end = MAX(end, track->first + track->n_samples);
		n_samples += track->n_samples;
	}
	if (r < 0)
		return r;
	// Leads may be taken one after another, but not with long pauses.
	if (end - first > 2 * n_samples)
		return ecg_fail_malformed(error,
					  "the leads start too far apart to be one recording");
	for (unsigned i = 0; i < info->n_leads; i++)
		tracks->leads[i]->first -= first;
	decoder->n_frames = end - first;
	return 0;
}

int ecg_file_tracks_read(struct ecg_decoder *decoder, const struct ecg_block *block,
			 UNUSED struct ecg_error *error)
{
	const struct ecg_file_tracks *tracks = decoder->state;
	unsigned n_leads = decoder->record->info.n_leads;

	ecg_block_clear(block, n_leads, 0, block->n_frames);
	for (unsigned i = 0; i < n_leads; i++) {
		const struct ecg_file_track *track = tracks->leads[i];
		uint64_t end = MIN(block->first + block->n_frames, track->first + track->n_samples);

		for (uint64_t frame = MAX(block->first, track->first); frame < end; frame++) {
			double value = ecg_file_track_value(
				track->type,
				track->samples + (frame - track->first) * track->stride);

			if (!track->has_padding || value != track->padding)
				block->uv[(frame - block->first) * n_leads + i] =
					(float)(value * track->scale + track->offset);
		}
	}
	return 0;
}

void ecg_file_tracks_close(void *state)
{
	struct ecg_file_tracks *tracks = state;

	for (unsigned i = 0; i < tracks->n; i++)
		free(tracks->items[i].owned);
	free(tracks->file);
	free(tracks);
}
