// SPDX-License-Identifier: MIT
// Scans are built here from the driver's ABI page.
#include <endian.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include "daemon/source/iio-scan.h"
#include "model/sample.h"

#include <cmocka.h>

#define N_SCANS 64
#define GOOD 0xc00000U
#define ESTIMATED (1U << 25)
#define SETTLING (1U << 26)
#define GENERATION(n) ((uint32_t)(n) << 27)

struct scan {
	uint32_t codes[8], status, sequence;
	uint64_t time_ns;
};

static struct scan make_scan(int32_t code, uint32_t status, uint32_t sequence)
{
	struct scan scan = {.status = htole32(GOOD | status),
			    .sequence = htole32(sequence),
			    .time_ns = htole64(sequence * UINT64_C(125000))};

	for (size_t i = 0; i < ARRAY_SIZE(scan.codes); i++)
		scan.codes[i] = htole32((uint32_t)code);
	return scan;
}

static int set_up(void **state)
{
	struct scan_decoder *decoder = calloc(1, sizeof(*decoder));

	*state = decoder;
	if (!decoder)
		return -1;
	decoder->layout = (struct scan_layout){.size = sizeof(struct scan),
					       .n_channels = 8,
					       .voltage = {0, 4, 8, 12, 16, 20, 24, 28},
					       .respiration = SCAN_ABSENT,
					       .status = 32,
					       .sequence = 36,
					       .timestamp = 40};
	for (size_t i = 0; i < SCAN_MAX_CHANNELS; i++) {
		decoder->settings.uv_per_code[i] = 0.5F;
		decoder->full_scale_uv[i] = 400000;
	}
	return scan_decoder_allocate(decoder, N_SCANS);
}

static int tear_down(void **state)
{
	scan_decoder_release(*state);
	free(*state);
	return 0;
}

static size_t decode(struct scan_decoder *decoder, const struct scan *scans, size_t n,
		     struct ecg_input *input)
{
	(void)scan_decoder_wants_settings(decoder, (const uint8_t *)scans);
	return scan_decode(decoder, (const uint8_t *)scans, n, input);
}

static void every_gap_is_reported_exactly_across_the_wrap(void **state)
{
	unsigned short seed[3] = {1, 2, 3};
	uint32_t sequence = UINT32_MAX - 500, expected = sequence;

	for (int round = 0; round < 200; round++) {
		struct scan scans[N_SCANS];
		struct ecg_input input;

		for (size_t i = 0; i < N_SCANS; i++) {
			uint32_t lost = round && nrand48(seed) % 8 == 0 ? nrand48(seed) % 9 : 0;

			sequence += lost;
			scans[i] = make_scan((int32_t)(sequence % 1000), lost % 2 ? ESTIMATED : 0,
					     sequence);
			sequence++;
		}
		for (size_t done = 0; done < N_SCANS;) {
			done += decode(*state, scans + done, N_SCANS - done, &input);
			assert_int_equal(input.lost_estimated, input.lost % 2);
			expected += input.lost;
			for (size_t i = 0; i < input.n_frames; i++, expected++) {
				assert_int_equal(input.time_ns[i], expected * INT64_C(125000));
				assert_true(input.uv[8 * i + 7] == (float)(expected % 1000) / 2);
			}
		}
	}
	assert_int_equal(expected, sequence);
}

static void no_voltage_is_scaled_with_another_generations_gain(void **state)
{
	const struct scan scans[] = {
		make_scan(100, 0, 0),
		make_scan(150, SETTLING, 1),
		make_scan(200, GENERATION(1), 2),
		make_scan(400, GENERATION(2), 3),
	};
	struct scan_decoder *decoder = *state;
	struct ecg_input input;

	assert_int_equal(decode(decoder, scans, 4, &input), 2);
	assert_true(input.uv[0] == 50 && isnan(input.uv[8]));
	assert_true(input.flags[7] == 0 && input.flags[8] == ECG_SAMPLE_UNAVAILABLE);

	// By the time that they are read, the settings have changed once more.
	assert_true(scan_decoder_wants_settings(decoder, (const uint8_t *)&scans[2]));
	decoder->settings.generation = 32 + 2;
	decoder->settings.uv_per_code[0] = 0.125F;
	assert_false(scan_decoder_wants_settings(decoder, (const uint8_t *)&scans[2]));
	assert_int_equal(decode(decoder, scans + 2, 2, &input), 1);
	assert_true(isnan(input.uv[0]));
	assert_int_equal(decode(decoder, scans + 3, 1, &input), 1);
	assert_true(input.uv[0] == 50);
}

static void a_clipped_code_reads_as_full_scale(void **state)
{
	const struct scan scans[] = {make_scan(0x7fff80, 0, 0), make_scan(-0x800000, 0, 1)};
	struct ecg_input input;

	assert_int_equal(decode(*state, scans, 2, &input), 2);
	assert_true(input.uv[0] == 400000 && input.uv[8] == -400000);
}

static void lead_off_bits_name_the_evaluation_boards_electrodes(void **state)
{
	// SBAU181B: the status word's bit for each wire
	static const unsigned bits[] = {
		[ECG_ELECTRODE_C6] = 12, [ECG_ELECTRODE_L] = 13,  [ECG_ELECTRODE_F] = 14,
		[ECG_ELECTRODE_C2] = 15, [ECG_ELECTRODE_C3] = 16, [ECG_ELECTRODE_C4] = 17,
		[ECG_ELECTRODE_C5] = 18, [ECG_ELECTRODE_C1] = 19, [ECG_ELECTRODE_R] = 5,
	};
	struct ecg_input_format format = {0};

	ecg_input_format_evaluation_board(&format);
	assert_int_equal(scan_decoder_map_electrodes(*state, &format, "in1n in2p"),
			 BIT(ECG_ELECTRODE_L));
	assert_int_equal(scan_decoder_map_electrodes(
				 *state, &format, "in1p in2p in2n in3p in4p in5p in6p in7p in8p"),
			 BIT(ECG_ELECTRODE_N) - 1);
	for (unsigned electrode = 0; electrode < ARRAY_SIZE(bits); electrode++) {
		struct scan scan = make_scan(0, BIT(bits[electrode]), electrode);
		struct ecg_input input;

		decode(*state, &scan, 1, &input);
		assert_int_equal(input.electrodes_off[0], BIT(electrode));
	}
}

static void the_right_leg_is_off_only_where_it_is_sensed(void **state)
{
	struct ecg_input_format format = {0};
	struct ecg_input input;

	ecg_input_format_evaluation_board(&format);
	for (unsigned sensed = 0; sensed < 2; sensed++) {
		struct scan scan = make_scan(0, BIT(20), sensed);

		assert_int_equal(
			scan_decoder_map_electrodes(*state, &format, sensed ? "in2p rld" : "in2p"),
			BIT(ECG_ELECTRODE_L) | sensed << ECG_ELECTRODE_N);
		decode(*state, &scan, 1, &input);
		assert_int_equal(input.electrodes_off[0], sensed << ECG_ELECTRODE_N);
	}
}

static void mainline_scans_get_their_sign_extended(void **state)
{
	const struct scan scans[] = {make_scan(0xfffffe, 0, 7), make_scan(2, 0, 99)};
	struct scan_decoder *decoder = *state;
	struct ecg_input input;

	decoder->layout.status = decoder->layout.sequence = decoder->layout.timestamp = SCAN_ABSENT;
	assert_int_equal(decode(decoder, scans, 2, &input), 2);
	assert_true(input.uv[0] == -1 && input.uv[8] == 1);
	assert_null(input.electrodes_off);
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(every_gap_is_reported_exactly_across_the_wrap),
		TEST(no_voltage_is_scaled_with_another_generations_gain),
		TEST(a_clipped_code_reads_as_full_scale),
		TEST(lead_off_bits_name_the_evaluation_boards_electrodes),
		TEST(the_right_leg_is_off_only_where_it_is_sensed),
		TEST(mainline_scans_get_their_sign_extended),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
