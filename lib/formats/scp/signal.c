// SPDX-License-Identifier: MIT
// Rebuilds the rhythm of an SCP-ECG file from sections 2 to 6.
#include <math.h>

#include "base/text.h"
#include "formats/lead-codes.h"
#include "formats/scp/huffman.h"
#include "formats/tracks.h"

#define LEAD_SIZE 9
#define WAVES_HEADER_SIZE 6
#define QRS_HEADER_SIZE 6
#define ZONE_SIZE 14
#define PROTECTED_SIZE 8
#define MAX_DECIMATION 8
// A lead has at most 65535 bytes, and a sample takes at least one bit.
#define MAX_STORED (8 * UINT16_MAX)

// Section 5 or 6.
struct waves {
	double step_uv;
	unsigned interval_us, differences;
	bool bimodal;
	struct ecg_bytes lengths, rest;
};

// Sample numbers count from 1, and ranges include their ends.
struct signal {
	struct scp_huffman *huffman; // NULL for plain samples of 16 bits
	struct waves rhythm, beat;
	bool subtracted;
	unsigned decimation;

	size_t beat_samples, n_zones;
	int64_t beat_fiducial;
	struct ecg_bytes zones, protected;

	size_t room;
	int32_t values[];
};

static void signal_free(struct signal *signal)
{
	free(signal->huffman);
	free(signal);
}
DEFINE_CLEANUP(struct signal *, signal_free)

static int open_waves(struct ecg_bytes section, unsigned id, unsigned n_leads, struct waves *waves,
		      struct ecg_error *error)
{
	struct ecg_bytes head;

	if (!take_bytes(&section, WAVES_HEADER_SIZE, &head) ||
	    !take_bytes(&section, 2 * n_leads, &waves->lengths))
		return ecg_fail_malformed(
			error, "section %u, with the samples, is missing or cut short", id);
	waves->step_uv = get_le16(head.data) / 1000.0;
	waves->interval_us = get_le16(head.data + 2);
	waves->differences = head.data[4];
	waves->bimodal = head.data[5] == 1;
	waves->rest = section;
	if (waves->step_uv == 0 || waves->interval_us == 0 || waves->differences > 2)
		return ecg_fail_malformed(error,
					  "section %u has an impossible scale, rate or coding", id);
	return 0;
}

// Decodes up to `most` samples of the next lead into signal->values, and returns their number.
static int next_lead(struct signal *signal, struct waves *waves, size_t most,
		     struct ecg_error *error)
{
	uint32_t *values = (uint32_t *)signal->values;
	struct ecg_bytes length, bytes;
	int n;

	if (!take_bytes(&waves->lengths, 2, &length) ||
	    !take_bytes(&waves->rest, get_le16(length.data), &bytes))
		return ecg_fail_malformed(error, "a lead claims more bytes than its section has");
	most = MIN(most, signal->room);
	if (signal->huffman) {
		n = scp_huffman_decode(signal->huffman, bytes, signal->values, most, error);
	} else {
		n = (int)MIN(most, bytes.size / 2);
		for (int i = 0; i < n; i++)
			signal->values[i] = sign_extend(get_le16(bytes.data + 2 * i), 16);
	}
	// Writers take their differences in 16 bits, and let them wrap.
	for (int i = (int)waves->differences; waves->differences > 0 && i < n; i++)
		values[i] = (uint32_t)sign_extend(
			values[i] + (waves->differences == 1 ? values[i - 1]
							     : 2 * values[i - 1] - values[i - 2]),
			16);
	return n;
}

static int open_reference(struct signal *signal, const struct ecg_bytes *sections, unsigned n_leads,
			  struct ecg_error *error)
{
	struct ecg_bytes rest = sections[SCP_QRS], head;
	int r = open_waves(sections[SCP_REFERENCE_BEAT], SCP_REFERENCE_BEAT, n_leads, &signal->beat,
			   error);

	if (r < 0)
		return r;
	signal->decimation = signal->rhythm.interval_us / signal->beat.interval_us;
	if (signal->rhythm.interval_us % signal->beat.interval_us != 0 ||
	    signal->decimation > MAX_DECIMATION)
		return ecg_fail_malformed(
			error, "the rates of the reference beat and the rhythm do not fit");
	if (!take_bytes(&rest, QRS_HEADER_SIZE, &head))
		return ecg_fail_malformed(error, "section 4, which places the beats, is missing");
	signal->beat_samples = get_le16(head.data) * 1000U / signal->beat.interval_us;
	signal->beat_fiducial = get_le16(head.data + 2);
	signal->n_zones = get_le16(head.data + 4);
	if (!take_bytes(&rest, signal->n_zones * ZONE_SIZE, &signal->zones) ||
	    (signal->rhythm.bimodal &&
	     !take_bytes(&rest, signal->n_zones * PROTECTED_SIZE, &signal->protected)))
		return ecg_fail_malformed(error, "section 4, which places the beats, is cut short");
	return 0;
}

// The stored samples of one lead, and how far they have been laid out.
struct expansion {
	const int32_t *stored;
	size_t n_stored, n_done;
	struct ecg_file_track *track;
	double step_uv;
};

// Lays out the samples up to `end`. Each stored one is the mean of `factor`, and lines are drawn
// through them; the last may stand for fewer. Returns false if there are too few.
static bool expand(struct expansion *lead, size_t end, unsigned factor)
{
	size_t n = end - MIN(end, lead->n_done), n_means = MAX(n / factor, n > 0);

	if (n_means > lead->n_stored)
		return false;
	for (size_t i = 0; i < n; i++) {
		double place =
			CLAMP(((double)i - (factor - 1) / 2.0) / factor, 0, (double)n_means - 1);
		size_t left = (size_t)place, right = MIN(left + 1, n_means - 1);
		double value =
			lead->stored[left] +
			((double)lead->stored[right] - lead->stored[left]) * (place - (double)left);

		lead->track->owned[lead->n_done++] = (float)(value * lead->step_uv);
	}
	lead->stored += n_means;
	lead->n_stored -= n_means;
	return true;
}

// The index in the track of this sample number, kept within its ends.
static size_t index_of(const struct ecg_file_track *track, int64_t number)
{
	return (size_t)CLAMP(number - (int64_t)track->first, 0, (int64_t)track->n_samples);
}

// Bimodal compression keeps the full rate only in the protected area around each QRS.
static bool lay_out(const struct signal *signal, struct expansion *lead)
{
	struct ecg_bytes areas = signal->protected, area;

	while (take_bytes(&areas, PROTECTED_SIZE, &area)) {
		int64_t first = get_le32(area.data), last = get_le32(area.data + 4);

		if (last > first &&
		    (!expand(lead, index_of(lead->track, first), signal->decimation) ||
		     !expand(lead, index_of(lead->track, last + 1), 1)))
			return false;
	}
	return expand(lead, lead->track->n_samples, signal->decimation);
}

static int add_reference_beat(struct signal *signal, struct ecg_file_track *track,
			      struct ecg_error *error)
{
	struct ecg_bytes zones = signal->zones, zone;
	int n_beat = next_lead(signal, &signal->beat, signal->beat_samples + 1, error);
	size_t n_added = 0;

	while (n_beat >= 0 && take_bytes(&zones, ZONE_SIZE, &zone)) {
		int64_t fiducial = get_le32(zone.data + 6);
		size_t from = index_of(track, get_le32(zone.data + 2));
		size_t to = index_of(track, (int64_t)get_le32(zone.data + 10) + 1);

		// Only beats of type 0 were subtracted.
		if (get_le16(zone.data) != 0 || to <= from)
			continue;
		n_added += to - from;
		if (n_added > 2 * track->n_samples)
			return ecg_fail_malformed(error,
						  "the places of the reference beat overlap");
		for (size_t i = from; i < to; i++) {
			int64_t at =
				(int64_t)(track->first + i) - fiducial + signal->beat_fiducial - 1;

			if (at >= 0 && at < n_beat)
				track->owned[i] +=
					(float)(signal->values[at] * signal->beat.step_uv);
		}
	}
	return MIN(n_beat, 0);
}

static int read_lead(struct signal *signal, const uint8_t *definition,
		     struct ecg_file_tracks *tracks, struct ecg_error *error)
{
	struct ecg_file_track *track = ecg_file_tracks_add(tracks, error);
	uint32_t first = get_le32(definition), last = get_le32(definition + 4);
	char label[ECG_LABEL_SIZE];

	if (!track)
		return -EFBIG;
	if (ecg_lead_code_label(definition[8], label))
		ECG_TEXT_SET(track->label, label);
	else
		snprintf(track->label, sizeof(track->label), "ECG %u", tracks->n);
	if (last < first)
		return ecg_fail_malformed(error, "lead %s ends before it starts", track->label);

	uint64_t n_samples = (uint64_t)last - first + 1;
	int n = next_lead(signal, &signal->rhythm, MIN(n_samples, MAX_STORED), error);
	if (n < 0)
		return n;

	struct expansion lead = {signal->values, (size_t)n, 0, track, signal->rhythm.step_uv};
	bool enough = n_samples < ((uint64_t)n + 1) * signal->decimation && n_samples <= MAX_STORED;
	if (enough) {
		track->first = first;
		track->n_samples = n_samples;
		track->owned = calloc(MAX(n_samples, 1), sizeof(float));
		if (!track->owned)
			return ecg_fail_memory(error);
	}
	if (!enough || !lay_out(signal, &lead))
		return ecg_fail_malformed(error, "lead %s claims %.0f samples, but holds %d",
					  track->label, (double)n_samples, n);
	return signal->subtracted ? add_reference_beat(signal, track, error) : 0;
}

int scp_read_signal(struct ecg_decoder *decoder, const struct ecg_bytes *sections,
		    struct ecg_error *error)
{
	size_t room = MIN(MAX_STORED,
			  8 * MAX(sections[SCP_RHYTHM].size, sections[SCP_REFERENCE_BEAT].size));
	CLEANUP(signal_freep)
	struct signal *signal = calloc(1, sizeof(*signal) + room * sizeof(int32_t));
	struct ecg_bytes rest = sections[SCP_LEADS], head, leads, lead;
	int r = 0;

	if (!signal)
		return ecg_fail_memory(error);
	signal->room = room;
	if (!take_bytes(&rest, 2, &head) ||
	    !take_bytes(&rest, (size_t)head.data[0] * LEAD_SIZE, &leads))
		return ecg_fail_malformed(
			error, "section 3, which lists the leads, is missing or cut short");
	signal->subtracted = head.data[1] & SCP_BEAT_SUBTRACTED;
	signal->decimation = 1;

	if (sections[SCP_HUFFMAN].size > 0)
		r = scp_huffman_new(sections[SCP_HUFFMAN], &signal->huffman, error);
	if (r >= 0)
		r = open_waves(sections[SCP_RHYTHM], SCP_RHYTHM, head.data[0], &signal->rhythm,
			       error);
	if (r >= 0 && (signal->subtracted || signal->rhythm.bimodal))
		r = open_reference(signal, sections, head.data[0], error);
	while (r >= 0 && take_bytes(&leads, LEAD_SIZE, &lead))
		r = read_lead(signal, lead.data, decoder->state, error);
	if (r < 0)
		return r;
	if (signal->decimation > 1)
		ecg_decoder_warn(
			decoder,
			"the file keeps only 1 in %u samples%s; the others are interpolated",
			signal->decimation,
			signal->rhythm.bimodal ? " outside the QRS complexes" : " of the residue");
	decoder->record->info.rate_hz = 1e6 * signal->decimation / signal->rhythm.interval_us;
	return 0;
}
