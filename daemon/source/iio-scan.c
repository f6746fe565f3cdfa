// SPDX-License-Identifier: MIT
#include "daemon/source/iio-scan.h"

#include <endian.h>
#include <math.h>

#include "model/sample.h"

// At the top rates the chip leaves the low bits of a clipped code empty.
#define CLIPPED_CODE 0x7fff00

int scan_decoder_allocate(struct scan_decoder *decoder, size_t n_frames)
{
	decoder->uv = calloc(n_frames * SCAN_MAX_CHANNELS, sizeof(*decoder->uv));
	decoder->flags = calloc(n_frames, SCAN_MAX_CHANNELS);
	decoder->respiration = calloc(n_frames, sizeof(*decoder->respiration));
	decoder->electrodes_off = calloc(n_frames, sizeof(*decoder->electrodes_off));
	decoder->time_ns = calloc(n_frames, sizeof(*decoder->time_ns));
	if (decoder->uv && decoder->flags && decoder->respiration && decoder->electrodes_off &&
	    decoder->time_ns)
		return 0;
	scan_decoder_release(decoder);
	return -ENOMEM;
}

void scan_decoder_release(struct scan_decoder *decoder)
{
	free(TAKE_PTR(decoder->uv));
	free(TAKE_PTR(decoder->flags));
	free(TAKE_PTR(decoder->respiration));
	free(TAKE_PTR(decoder->electrodes_off));
	free(TAKE_PTR(decoder->time_ns));
}

// The wire on one input of a channel; none if the input is a mean, such as Wilson's terminal.
static uint16_t electrode_on_input(const struct ecg_lead *channel, float sign)
{
	for (unsigned electrode = 0; electrode < ECG_N_ELECTRODES; electrode++)
		if (channel->weights[electrode] == sign)
			return BIT(electrode);
	return 0;
}

uint32_t scan_decoder_map_electrodes(struct scan_decoder *decoder,
				     const struct ecg_input_format *format, const char *inputs)
{
	uint32_t sensed = strstr(inputs, "rld") ? BIT(ECG_ELECTRODE_N) : 0;

	decoder->electrodes[SCAN_RIGHT_LEG] = (uint16_t)sensed;
	for (unsigned bit = 0; bit < SCAN_RIGHT_LEG; bit++) {
		unsigned channel = bit % SCAN_MAX_CHANNELS;
		bool positive = bit >= SCAN_MAX_CHANNELS;

		decoder->electrodes[bit] = 0;
		if (channel < format->n_channels && strstr(inputs, scan_input_name(bit).name))
			decoder->electrodes[bit] =
				electrode_on_input(&format->channels[channel], positive ? 1 : -1);
		sensed |= decoder->electrodes[bit];
	}
	return sensed;
}

static uint32_t load_word(const struct scan_layout *layout, const uint8_t *scan, int offset)
{
	uint32_t word;

	if (offset == SCAN_ABSENT)
		return 0;
	memcpy(&word, scan + offset, sizeof(word));
	return layout->big_endian ? be32toh(word) : le32toh(word);
}

// The mainline driver does not extend the sign.
static int32_t load_code(const struct scan_layout *layout, const uint8_t *scan, int offset)
{
	return (int32_t)(load_word(layout, scan, offset) << 8) >> 8;
}

static int64_t load_time(const struct scan_layout *layout, const uint8_t *scan)
{
	uint64_t time;

	if (layout->timestamp == SCAN_ABSENT)
		return 0;
	memcpy(&time, scan + layout->timestamp, sizeof(time));
	return (int64_t)(layout->big_endian ? be64toh(time) : le64toh(time));
}

static bool brings_new_settings(const struct scan_decoder *decoder, uint32_t status)
{
	if (status & SCAN_SETTLING)
		return false;
	return !decoder->has_seen_generation ||
	       status >> SCAN_GENERATION_SHIFT != decoder->seen_generation;
}

static bool fits_settings(const struct scan_decoder *decoder, uint32_t status)
{
	return scan_is_of_generation(status, decoder->settings.generation);
}

bool scan_decoder_wants_settings(struct scan_decoder *decoder, const uint8_t *scan)
{
	uint32_t status = load_word(&decoder->layout, scan, decoder->layout.status);

	if (!brings_new_settings(decoder, status))
		return false;
	decoder->has_seen_generation = true;
	decoder->seen_generation = status >> SCAN_GENERATION_SHIFT;
	return !fits_settings(decoder, status);
}

static uint16_t electrodes_off(const struct scan_decoder *decoder, uint32_t status)
{
	uint16_t off = 0;

	for (uint32_t bits = scan_lead_off(status); bits; bits &= bits - 1)
		off |= decoder->electrodes[__builtin_ctz(bits)];
	return off;
}

static void decode_frame(struct scan_decoder *decoder, const uint8_t *scan, uint32_t status,
			 size_t frame)
{
	const struct scan_layout *layout = &decoder->layout;
	float *uv = decoder->uv + frame * layout->n_channels;
	bool valid = fits_settings(decoder, status);

	for (unsigned channel = 0; channel < layout->n_channels; channel++) {
		int32_t code = load_code(layout, scan, layout->voltage[channel]);
		float scale = decoder->settings.uv_per_code[channel];

		if (!valid || layout->voltage[channel] == SCAN_ABSENT || isnan(scale))
			uv[channel] = NAN;
		else if (abs(code) >= CLIPPED_CODE) // known as such even if the gain was changed
			uv[channel] = copysignf(decoder->full_scale_uv[channel], (float)code);
		else
			uv[channel] = (float)code * scale;
	}
	// A NaN alone would be reported as a loss, each time that the calibrator is switched.
	memset(decoder->flags + frame * layout->n_channels, valid ? 0 : ECG_SAMPLE_UNAVAILABLE,
	       layout->n_channels);
	if (layout->respiration != SCAN_ABSENT) {
		int32_t code = load_code(layout, scan, layout->respiration);

		decoder->respiration[frame] =
			valid ? (float)code * decoder->settings.uv_per_code[0] : NAN;
	}
	decoder->electrodes_off[frame] = electrodes_off(decoder, status);
	decoder->time_ns[frame] = load_time(layout, scan);
}

size_t scan_decode(struct scan_decoder *decoder, const uint8_t *scans, size_t n_scans,
		   struct ecg_input *ret)
{
	const struct scan_layout *layout = &decoder->layout;
	size_t n = 0;

	*ret = (struct ecg_input){
		.uv = decoder->uv,
		.flags = decoder->flags,
		.electrodes_off = layout->status == SCAN_ABSENT ? NULL : decoder->electrodes_off,
		.respiration = layout->respiration == SCAN_ABSENT ? NULL : decoder->respiration,
		.time_ns = decoder->time_ns,
		.select = decoder->settings.select,
		.test_signal_uv = decoder->settings.test_signal_uv,
	};
	for (; n < n_scans; n++) {
		const uint8_t *scan = scans + n * layout->size;
		uint32_t status = load_word(layout, scan, layout->status);
		uint32_t sequence = load_word(layout, scan, layout->sequence);
		uint32_t lost = decoder->started ? sequence - decoder->next_sequence : 0;

		if (n > 0 && (lost || brings_new_settings(decoder, status)))
			break;
		if (lost) {
			ret->lost = lost;
			ret->lost_estimated = status & SCAN_ESTIMATED;
		}
		decoder->started = layout->sequence != SCAN_ABSENT;
		decoder->next_sequence = sequence + 1;
		decode_frame(decoder, scan, status, n);
	}
	ret->n_frames = n;
	return n;
}
