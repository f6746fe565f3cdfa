// SPDX-License-Identifier: MIT
// Short gaps and corrupt samples. Each run is compared with the same samples undisturbed.
#include "sim/body.h"
#include "tests/unit/support/chain-rig.h"

#define II ECG_LEAD_II
#define N_CHANNELS 8

// What the chip gave, to be played to chains with faults added.
struct tape {
	struct ecg_input_format format;
	size_t n;
	float (*uv)[N_CHANNELS];
	bool *lost;
};

static void tape_done(struct tape *tape)
{
	free(tape->uv);
	free(tape->lost);
}

#define TAPE(name, ...) CLEANUP(tape_done) struct tape name = record_tape(__VA_ARGS__)

static struct tape record_tape(struct rig *rig, double duration_s)
{
	rig_start(rig);

	struct tape tape = {rig->config.input, (size_t)(duration_s * rig->config.input.rate_hz)};
	struct ecg_input input;

	tape.uv = calloc(tape.n, sizeof(*tape.uv));
	tape.lost = calloc(tape.n, sizeof(*tape.lost));
	require(tape.uv && tape.lost);
	for (size_t i = 0; i < tape.n; i += input.n_frames) {
		ecg_front_end_read(rig->chip, tape.n - i, &input);
		memcpy(tape.uv[i], input.uv, input.n_frames * sizeof(*tape.uv));
	}
	return tape;
}

static struct tape record_scenario(const char *scenario, double rate_hz, double duration_s)
{
	struct ecg_body body;
	RIG(rig, rig_chip(rate_hz));

	require(ecg_body_init(&body, scenario, 0, NULL) == 0);
	rig.generator.ecg = ecg_body_source(&body);
	rig.noisy = true;
	return record_tape(&rig, duration_s);
}

static void lose(struct tape *tape, size_t first, size_t n)
{
	for (size_t i = first; i < MIN(first + n, tape->n); i++)
		tape->lost[i] = true;
}

static void restore(struct tape *tape)
{
	memset(tape->lost, 0, tape->n);
}

// A chip tells how many frames are missing, and a file leaves them empty.
static struct rig play(const struct tape *tape, bool as_file, bool beats)
{
	static const float empty[N_CHANNELS] = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
	struct rig rig = rig_file(tape->format.rate_hz, "V6 I II V2 V3 V4 V5 V1");

	rig.config.input.sinc3 = !as_file;
	rig.config.beats = beats;
	rig_set(&rig, "highpass", "off");
	for (size_t i = 0, n; i < tape->n; i += n) {
		for (n = 1; i + n < tape->n && tape->lost[i + n] == tape->lost[i];)
			n++;
		if (!tape->lost[i])
			rig_push(&rig, &(struct ecg_input){.n_frames = n, .uv = tape->uv[i]});
		else if (!as_file)
			rig_push(&rig, &(struct ecg_input){.lost = n});
		for (size_t k = 0; tape->lost[i] && as_file && k < n; k++)
			rig_push(&rig, &(struct ecg_input){.n_frames = 1, .uv = empty});
	}
	ecg_chain_finish(rig.chain);
	return rig;
}

static struct ecg_chain_status status_of(const struct rig *rig)
{
	struct ecg_chain_status status;

	ecg_chain_get_status(rig->chain, &status);
	return status;
}

// The share of samples that are further than this from the other run's. None may be invalid.
static double share_beyond(const struct rig *rig, const struct rig *plain, double uv)
{
	size_t n = 0;

	require(rig->n_frames == plain->n_frames);
	for (size_t k = 0; k < rig->n_frames; k++) {
		for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++) {
			require(ecg_sample_is_valid(rig->frames[k].flags[lead]));
			n += !(fabsf(rig->frames[k].unfiltered_uv[lead] -
				     plain->frames[k].unfiltered_uv[lead]) <= uv);
		}
	}
	return (double)n / (double)(rig->n_frames * ECG_N_STANDARD_LEADS);
}

static void check_no_new_pulse(const struct rig *rig, const struct rig *plain)
{
	const size_t n_real = rig_count(plain, ECG_EVENT_PACE);
	size_t real = 0;

	for (size_t i = 0; i < rig_count(rig, ECG_EVENT_PACE); i++, real++) {
		const double time_s = seconds(rig_event(rig, ECG_EVENT_PACE, i)->time_ns);

		while (real < n_real &&
		       seconds(rig_event(plain, ECG_EVENT_PACE, real)->time_ns) < time_s - 0.002)
			real++;
		assert_near(time_s, seconds(rig_event(plain, ECG_EVENT_PACE, real)->time_ns),
			    0.002);
	}
}

static void check_same_beats(const struct rig *rig, const struct rig *plain)
{
	assert_int_equal(rig_count(rig, ECG_EVENT_BEAT), rig_count(plain, ECG_EVENT_BEAT));
	for (size_t i = 0; i < rig_count(plain, ECG_EVENT_BEAT); i++)
		assert_int_equal(rig_event(rig, ECG_EVENT_BEAT, i)->code,
				 rig_event(plain, ECG_EVENT_BEAT, i)->code);
}

static void a_millisecond_is_bridged_and_no_more(void **state)
{
	(void)state;
	for (int rate_hz = 500; rate_hz <= 32000; rate_hz *= 2) {
		const size_t longest = (size_t)rate_hz / 1000, first = (size_t)rate_hz / 10;
		RIG(source, rig_chip(rate_hz));

		source.generator = (struct generator){.sine_uv = 1000, .sine_hz = 12};
		TAPE(tape, &source, 0.3);
		for (int as_file = 0; as_file < 2; as_file++) {
			restore(&tape);
			RIG(plain, play(&tape, as_file, false));
			lose(&tape, first, longest);
			RIG(bridged, play(&tape, as_file, false));
			lose(&tape, first, longest + 1);
			RIG(blank, play(&tape, as_file, false));

			assert_near(share_beyond(&bridged, &plain, 4), 0, 0);
			assert_int_equal(status_of(&bridged).frames_lost, longest);
			assert_int_equal(status_of(&bridged).frames_bridged, longest);
			assert_int_equal(rig_count(&bridged, ECG_EVENT_GAP), longest > 0);
			if (longest > 0)
				assert_near(rig_event(&bridged, ECG_EVENT_GAP, 0)->value[2], 1, 0);

			assert_int_equal(rig_at(&blank, 0.1)->flags[II], ECG_SAMPLE_LOST);
			assert_int_equal(status_of(&blank).frames_bridged, 0);
			assert_true(isnan(rig_event(&blank, ECG_EVENT_GAP, 0)->value[2]));
		}
	}
}

static void a_hole_in_one_lead_is_bridged_and_counted(void **state)
{
	static float uv[400][2], breath[400];
	RIG(rig, rig_file(4000, "I II"));

	(void)state;
	for (int i = 0; i < 400; i++)
		uv[i][0] = uv[i][1] = breath[i] = (float)i;
	uv[200][1] = uv[201][1] = breath[200] = NAN;
	rig.config.input.has_respiration = true;
	rig_push(&rig, &(struct ecg_input){.n_frames = 400, .uv = uv[0], .respiration = breath});
	assert_near(rig_at(&rig, 0.05)->unfiltered_uv[II], 200, 0.01);
	assert_near(rig_at(&rig, 0.05)->respiration, 200, 0.01);
	assert_near(rig_event(&rig, ECG_EVENT_GAP, 0)->value[1], 2, 0);
	assert_int_equal(status_of(&rig).frames_bridged, 2);
}

static void a_gap_without_two_banks_is_not_bridged(void **state)
{
	static float uv[300];
	static uint8_t flags[300];
	RIG(rig, rig_file(1000, "II"));

	(void)state;
	uv[0] = uv[100] = uv[200] = uv[299] = NAN;
	flags[99] = flags[201] = ECG_SAMPLE_OVERLOAD;
	rig_push(&rig, &(struct ecg_input){.n_frames = 300, .uv = uv, .flags = flags});
	ecg_chain_finish(rig.chain);
	require(rig.n_frames == 300);
	for (size_t i = 0; i < 300; i++)
		assert_int_equal(!!(rig.frames[i].flags[0] & ECG_SAMPLE_LOST), !!isnan(uv[i]));
}

static void frequent_gaps_change_no_beat(void **state)
{
	static const char *const scenarios[] = {"sinus", "paced", "ectopic"};
	uint64_t seed = 1;

	(void)state;
	for (size_t i = 0; i < 2 * ARRAY_SIZE(scenarios); i++) {
		CLEANUP(tape_done) struct tape tape = record_scenario(scenarios[i / 2], 8000, 15);
		RIG(plain, play(&tape, i % 2, true));
		size_t n_lost = 0, n_gaps = 0;

		for (size_t at = 100, n; at < tape.n - 100; n_gaps++, n_lost += n) {
			n = 1 + random_bits(&seed) % 8;
			lose(&tape, at, n);
			at += n + 1 + random_bits(&seed) % 800;
		}
		RIG(rig, play(&tape, i % 2, true));

		assert_between(share_beyond(&rig, &plain, 10), 0, 0.01);
		assert_int_equal(status_of(&rig).frames_lost, n_lost);
		assert_int_equal(status_of(&rig).frames_bridged, n_lost);
		assert_int_equal(rig_count(&rig, ECG_EVENT_GAP), n_gaps);
		check_no_new_pulse(&rig, &plain);
		check_same_beats(&rig, &plain);
	}
}

// The first beats teach the detector their shape, so a fault there has the longest reach.
static void a_gap_on_any_pulse_leaves_the_rhythm_paced(void **state)
{
	CLEANUP(tape_done) struct tape tape = record_scenario("paced", 8000, 8);
	RIG(plain, play(&tape, false, true));
	uint64_t seed = 2;

	(void)state;
	require(rig_event(&plain, ECG_EVENT_BEAT, 0)->code == ECG_BEAT_PACED);
	for (size_t i = 0; i < 48; i++) {
		const struct ecg_event *pulse = rig_event(&plain, ECG_EVENT_PACE, i / 2 % 6);
		const size_t onset = (size_t)(seconds(pulse->time_ns) * 8000);

		// The first twelve swallow the pulse whole.
		restore(&tape);
		if (i < 12)
			lose(&tape, onset - 1, 8);
		else
			lose(&tape, onset - 6 + random_bits(&seed) % 14,
			     1 + random_bits(&seed) % 8);
		RIG(rig, play(&tape, i % 2, true));

		assert_near(share_beyond(&rig, &plain, 500), 0, 0);
		check_no_new_pulse(&rig, &plain);
		check_same_beats(&rig, &plain);
	}
}

static void what_is_left_of_a_pulse_is_taken_out(void **state)
{
	uint64_t seed = 3;

	(void)state;
	for (int i = 0; i < 600; i++) {
		RIG(source, rig_chip(8000));
		struct generator *g = &source.generator;

		*g = (struct generator){
			.pulse_uv =
				exp(random_between(&seed, log(2e3), log(250e3))) * (i & 2 ? -1 : 1),
			.pulse_s = i % 5 ? exp(random_between(&seed, log(1e-4), log(2e-3))) : 2e-3,
			.pulse_at_s = random_between(&seed, 0.05, 0.06),
			.period_s = 1,
			.sine_uv = 500,
			.sine_hz = 10,
		};
		source.noisy = true;
		TAPE(tape, &source, 0.08);
		RIG(plain, play(&tape, i & 1, false));
		const size_t n = 1 + random_bits(&seed) % 8;
		const double from_s =
			g->pulse_at_s + random_between(&seed, -0.001, g->pulse_s + 0.0004);

		lose(&tape, (size_t)(from_s * 8000), n);
		RIG(rig, play(&tape, i & 1, false));

		if (share_beyond(&rig, &plain, 100) > 0)
			fail_msg("case %d: %g uV, %g ms, %zu lost from %g ms", i, g->pulse_uv,
				 1000 * g->pulse_s, n, 1000 * (from_s - g->pulse_at_s));
		check_no_new_pulse(&rig, &plain);
		assert_int_equal(status_of(&rig).frames_corrupt, 0);
		if (g->pulse_s > (double)(n + 2) / 8000)
			assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 1);
		// A width is right or unknown.
		if (rig_count(&rig, ECG_EVENT_PACE) &&
		    !isnan(rig_event(&rig, ECG_EVENT_PACE, 0)->value[0]))
			assert_near(rig_event(&rig, ECG_EVENT_PACE, 0)->value[0], 1000 * g->pulse_s,
				    0.2);
	}
}

static void gaps_make_no_pulse_of_anything_else(void **state)
{
	static const struct generator generators[] = {
		{.square_uv = 500, .square_hz = 10.1},
		{.square_uv = 10000, .square_hz = 40.1},
		{.sine_uv = 5000, .sine_hz = 150},
		{.sine_uv = 500, .sine_hz = 240},
		{.sine_uv = 1500, .sine_hz = 490},
		{.sine_uv = 500000, .sine_hz = 60},
		{.triangle_uv = 5000, .triangle_s = 0.02, .triangle_at_s = 0.1, .period_s = 0.1003},
		{.noise_uv = 30},
		{.noise_uv = 100},
	};
	uint64_t seed = 4;

	(void)state;
	for (size_t i = 0; i < 4 * ARRAY_SIZE(generators); i++) {
		const unsigned rate_hz = 1000U << i % 4;
		RIG(source, rig_chip(rate_hz));

		source.generator = generators[i / 4];
		TAPE(tape, &source, 3);
		RIG(plain, play(&tape, false, false));
		for (size_t at = 100, n; at < tape.n;
		     at += n + 1 + random_bits(&seed) % (rate_hz / 25))
			lose(&tape, at, n = 1 + random_bits(&seed) % (rate_hz / 1000));
		RIG(rig, play(&tape, false, false));

		check_no_new_pulse(&rig, &plain);
		assert_int_equal(status_of(&rig).frames_corrupt, 0);
	}
}

static void a_short_gap_of_estimated_length_does_not_jolt_the_clock(void **state)
{
	RIG(rig, rig_file(8000, "II"));

	(void)state;
	for (int64_t i = 0; i < 16000; i++) {
		const bool late = i % 400 == 399;

		i += 2 * late;
		rig_push(&rig,
			 &(struct ecg_input){.n_frames = 1,
					     .uv = &(float){0},
					     .time_ns = &(int64_t){i * 125000 + late * 100000},
					     .lost = 2 * late,
					     .lost_estimated = late});
	}
	for (size_t k = 0; k < rig.n_frames; k++)
		assert_near(seconds(rig.frames[k].time_ns), (double)k / 1000, 2e-6);
}

static void a_corrupt_sample_is_dropped_and_counted(void **state)
{
	uint64_t seed = 5;

	(void)state;
	for (unsigned rate_hz = 1000; rate_hz <= 16000; rate_hz *= 2) {
		CLEANUP(tape_done) struct tape tape = record_scenario("sinus", rate_hz, 4);
		RIG(plain, play(&tape, false, false));
		size_t n = 0;

		for (size_t at = rate_hz / 5; at < tape.n - 10; at += rate_hz / 13, n++) {
			const uint64_t channels = n % 2 ? BIT(n / 2 % N_CHANNELS) : UINT8_MAX;

			for (unsigned c = 0; c < N_CHANNELS; c++)
				if (channels & BIT(c))
					tape.uv[at][c] += (float)exp(random_between(&seed, log(1e3),
										    log(500e3))) *
							  (random_bits(&seed) & 1 ? -1.0F : 1.0F);
		}
		RIG(rig, play(&tape, false, false));

		assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
		assert_int_equal(status_of(&rig).frames_corrupt, n);
		assert_int_equal(rig_count(&rig, ECG_EVENT_GAP), n);
		assert_near(share_beyond(&rig, &plain, 50), 0, 0);
	}
}

static void a_corrupt_sample_of_a_slow_chip_is_marked_lost(void **state)
{
	RIG(source, rig_chip(500));
	TAPE(tape, &source, 1);

	(void)state;
	tape.uv[250][7] += 300;
	RIG(rig, play(&tape, false, false));
	assert_int_equal(status_of(&rig).frames_corrupt, 1);
	assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
	assert_int_equal(rig_at(&rig, 0.5)->flags[ECG_LEAD_V1], ECG_SAMPLE_LOST);
	assert_int_equal(rig_at(&rig, 0.5)->flags[II], 0);
}

// Another recorder's filter is not known, and may leave a pulse one sample long.
static void one_sample_of_a_file_is_still_a_pulse(void **state)
{
	(void)state;
	for (int rate_hz = 500; rate_hz <= 8000; rate_hz *= 4) {
		RIG(source, rig_chip(rate_hz));
		TAPE(tape, &source, 1);

		tape.uv[rate_hz / 2][2] += 2000;
		RIG(rig, play(&tape, true, false));
		assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 1);
		assert_int_equal(status_of(&rig).frames_lost, 0);
	}
}

// The narrowest and smallest of IEC 60601-2-25 201.12.4.109, at every phase of the conversions.
static void no_real_pulse_and_no_noise_is_taken_for_corrupt(void **state)
{
	(void)state;
	for (int rate_hz = 250; rate_hz <= 32000; rate_hz *= 2) {
		RIG(rig, rig_chip(rate_hz));

		rig.noisy = true;
		rig.generator =
			(struct generator){.pulse_uv = rate_hz < 8000 ? 2e3 * 8000 / rate_hz : 2e3,
					   .pulse_s = 0.0001,
					   .pulse_at_s = 0.3,
					   .period_s = 0.100137};
		rig_finish(&rig, 4.26);
		assert_int_equal(status_of(&rig).frames_corrupt, 0);
		if (rate_hz >= 500)
			assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 40);
	}
}

// Some recorders freeze every channel on a pulse. The chip never does.
static void only_a_file_shows_a_pulse_by_freezing(void **state)
{
	static float uv[500][N_CHANNELS];

	(void)state;
	for (int i = 250; i < 500; i++)
		for (int c = 0; c < N_CHANNELS; c++)
			uv[i][c] = 1000 + 20 * (float)MAX(i - 255, 0);
	for (int wired = 0; wired < 2; wired++) {
		RIG(rig, wired ? rig_chip(500) : rig_file(500, "I II V1 V2 V3 V4 V5 V6"));

		rig_push(&rig, &(struct ecg_input){.n_frames = 500, .uv = uv[0]});
		assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), !wired);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_millisecond_is_bridged_and_no_more),
		cmocka_unit_test(a_hole_in_one_lead_is_bridged_and_counted),
		cmocka_unit_test(a_gap_without_two_banks_is_not_bridged),
		cmocka_unit_test(frequent_gaps_change_no_beat),
		cmocka_unit_test(a_gap_on_any_pulse_leaves_the_rhythm_paced),
		cmocka_unit_test(what_is_left_of_a_pulse_is_taken_out),
		cmocka_unit_test(gaps_make_no_pulse_of_anything_else),
		cmocka_unit_test(a_short_gap_of_estimated_length_does_not_jolt_the_clock),
		cmocka_unit_test(a_corrupt_sample_is_dropped_and_counted),
		cmocka_unit_test(a_corrupt_sample_of_a_slow_chip_is_marked_lost),
		cmocka_unit_test(one_sample_of_a_file_is_still_a_pulse),
		cmocka_unit_test(no_real_pulse_and_no_noise_is_taken_for_corrupt),
		cmocka_unit_test(only_a_file_shows_a_pulse_by_freezing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
