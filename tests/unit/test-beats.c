// SPDX-License-Identifier: MIT
// The beat stage as the daemon sees it: its delays, its status, and changes while it runs.
// tests/host/signal/test_beats.py and test_rhythm.py judge what it finds.
#include <math.h>

#include "beats/beats.h"
#include "tests/unit/support/check.h"

#define RATE_HZ 1000
#define N_LEADS 2
#define MAX_BLOCK 700
#define MAX_EVENTS 1024
#define EPOCH_NS (INT64_C(1800000000) * NS_PER_S)

struct bench {
	struct ecg_beats *beats;
	struct ecg_frame_format format;
	struct ecg_settings settings;

	double rr_s, qrs_s, r_uv; // R peaks lie at whole multiples of rr_s
	double noise_uv;
	uint8_t flags[N_LEADS];
	size_t block;
	uint64_t seed;
	int64_t n_frames;

	size_t n_events;
	struct ecg_event events[MAX_EVENTS];
	double told_s[MAX_EVENTS]; // how far the signal had come
};

static void keep_event(void *userdata, const struct ecg_event *event)
{
	struct bench *bench = userdata;

	require(bench->n_events < MAX_EVENTS);
	bench->told_s[bench->n_events] = (double)bench->n_frames / RATE_HZ;
	bench->events[bench->n_events++] = *event;
}

static void bench_free(struct bench *bench)
{
	ecg_beats_free(bench->beats);
	free(bench);
}
DEFINE_CLEANUP(struct bench *, bench_free)
#define BENCH(name) CLEANUP(bench_freep) struct bench *(name) = bench_new()

static struct bench *bench_new(void)
{
	struct bench *bench = malloc(sizeof(*bench));

	require(bench);
	*bench = (struct bench){
		.format = {RATE_HZ,
			   N_LEADS,
			   {ecg_lead_from_id(ECG_LEAD_II), ecg_lead_from_id(ECG_LEAD_V1)}},
		.settings = ecg_settings_default,
		.rr_s = 0.75,
		.qrs_s = 0.09,
		.r_uv = 1000,
		.noise_uv = 10,
		.block = 1,
	};
	assert_int_equal(ecg_beats_new(keep_event, bench, &bench->beats), 0);
	ecg_beats_configure(bench->beats, &bench->format, &bench->settings);
	return bench;
}

// A triangle and a half sine, like the test signal of IEC 60601-2-27.
static double wave_uv(const struct bench *bench, double time_s)
{
	double since_s = remainder(time_s, bench->rr_s), t_phase = (since_s - 0.12) / 0.18;

	return bench->r_uv * (fmax(1 - fabs(since_s) / (bench->qrs_s / 2), 0) +
			      (t_phase > 0 && t_phase < 1 ? 0.4 * sin(M_PI * t_phase) : 0));
}

static void run(struct bench *bench, double until_s)
{
	while (bench->n_frames < llround(until_s * RATE_HZ)) {
		size_t n =
			MIN(bench->block, (size_t)(llround(until_s * RATE_HZ) - bench->n_frames));
		int64_t time_ns[MAX_BLOCK];
		float uv[MAX_BLOCK * N_LEADS];
		uint8_t flags[MAX_BLOCK * N_LEADS];

		for (size_t i = 0; i < n; i++, bench->n_frames++) {
			time_ns[i] = EPOCH_NS + bench->n_frames * NS_PER_S / RATE_HZ;
			for (unsigned lead = 0; lead < N_LEADS; lead++) {
				double value =
					(lead ? -0.5 : 1) *
						wave_uv(bench, (double)bench->n_frames / RATE_HZ) +
					bench->noise_uv * random_normal(&bench->seed) + 300000;

				flags[i * N_LEADS + lead] = bench->flags[lead];
				uv[i * N_LEADS + lead] = ecg_sample_is_valid(bench->flags[lead])
								 ? (float)value
								 : NAN;
			}
		}
		ecg_beats_push(bench->beats,
			       &(struct ecg_frames){&bench->format, n, time_ns, NULL, uv, flags});
	}
}

static struct ecg_beats_status status_at(struct bench *bench, double time_s)
{
	struct ecg_beats_status status;

	run(bench, time_s);
	ecg_beats_get_status(bench->beats, &status);
	return status;
}

static double seconds(const struct ecg_event *event)
{
	return (double)(event->time_ns - EPOCH_NS) / NS_PER_S;
}

static unsigned count(const struct bench *bench, enum ecg_event_type type, double from_s,
		      double to_s)
{
	unsigned n = 0;

	for (const struct ecg_event *event = bench->events; event < &bench->events[bench->n_events];
	     event++)
		n += event->type == type && seconds(event) > from_s && seconds(event) < to_s;
	return n;
}

static void r_wave_is_told_within_35_ms_of_its_peak(void **state)
{
	(void)state;
	for (int qrs_ms = 40; qrs_ms <= 160; qrs_ms += 20) {
		BENCH(bench);

		bench->rr_s = 0.751;
		bench->qrs_s = qrs_ms / 1000.0;
		run(bench, 20);
		assert_int_equal(count(bench, ECG_EVENT_R_WAVE, 4, 20), 21);
		for (size_t i = 0; i < bench->n_events; i++) {
			if (bench->events[i].type != ECG_EVENT_R_WAVE)
				continue;
			assert_near(remainder(seconds(&bench->events[i]), bench->rr_s), 0, 0.02);
			assert_near(remainder(bench->told_s[i], bench->rr_s), 0, 0.035);
		}
	}
}

static void beats_are_told_within_a_bounded_delay(void **state)
{
	BENCH(bench);

	(void)state;
	run(bench, 30);
	assert_int_equal(count(bench, ECG_EVENT_BEAT, 0.1, 27.1), 36);
	for (size_t i = 0; i < bench->n_events; i++) {
		double time_s = seconds(&bench->events[i]);

		if (bench->events[i].type == ECG_EVENT_BEAT)
			assert_between(bench->told_s[i] - time_s, 0, time_s < 6 ? 7.5 : 2.5);
	}
}

static void blocks_of_any_size_give_the_same_events(void **state)
{
	BENCH(single);
	BENCH(mixed);
	uint64_t seed = 1;

	(void)state;
	single->noise_uv = mixed->noise_uv = 200;
	run(single, 30);
	for (int second = 1; second <= 30; second++) {
		mixed->block = 1 + random_bits(&seed) % MAX_BLOCK;
		run(mixed, second);
	}
	assert_in_range(single->n_events, 50, MAX_EVENTS);
	assert_int_equal(single->n_events, mixed->n_events);
	assert_memory_equal(single->events, mixed->events,
			    single->n_events * sizeof(single->events[0]));
}

static void without_a_lead_the_rate_is_unknown(void **state)
{
	static const uint8_t causes[] = {ECG_SAMPLE_LEAD_OFF, ECG_SAMPLE_OVERLOAD, ECG_SAMPLE_LOST,
					 ECG_SAMPLE_CALIBRATION};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(causes); i++) {
		BENCH(bench);

		assert_true(isnan(status_at(bench, 0).heart_rate_bpm));
		assert_near(status_at(bench, 5).heart_rate_bpm, 80, 1);
		assert_near(status_at(bench, 10).st_uv[1], 0, 25);
		assert_int_equal(status_at(bench, 10).hindrance, ECG_HINDRANCE_NONE);
		assert_between(status_at(bench, 10).quality, 75, 100);
		assert_between(status_at(bench, 10).lead_quality[1], 75, 100);
		bench->flags[1] = causes[i];
		assert_true(isnan(status_at(bench, 10.01).st_uv[1]));
		assert_near(status_at(bench, 15.3).heart_rate_bpm, 80, 1);

		bench->flags[0] = causes[i];
		for (int ms = 15310; ms <= 30300; ms += 10) {
			struct ecg_beats_status status = status_at(bench, ms / 1000.0);

			assert_true(isnan(status.heart_rate_bpm) && isnan(status.st_uv[0]));
			assert_true(isnan(status.quality) && isnan(status.lead_quality[0]));
			assert_int_equal(status.episodes, 0);
			assert_int_equal(status.hindrance, causes[i] == ECG_SAMPLE_CALIBRATION
								   ? ECG_HINDRANCE_TEST_SIGNAL
								   : ECG_HINDRANCE_NO_SIGNAL);
		}
		bench->flags[0] = 0;
		bench->rr_s = 1;
		assert_true(isnan(status_at(bench, 30.5).heart_rate_bpm));
		assert_int_equal(status_at(bench, 30.5).hindrance, ECG_HINDRANCE_LEARNING);
		assert_near(status_at(bench, 36).heart_rate_bpm, 60, 1);
		assert_int_equal(count(bench, ECG_EVENT_BEAT, 15.1, 30.3), 0);
		assert_int_equal(count(bench, ECG_EVENT_EPISODE_START, -1, 36), 0);
	}
}

static void asystole_reads_zero_and_noise_reads_unknown(void **state)
{
	BENCH(bench);

	(void)state;
	run(bench, 15.4);
	bench->r_uv = 0;
	assert_int_equal(status_at(bench, 19).episodes, 0);
	assert_int_equal(status_at(bench, 21.5).episodes, BIT(ECG_EPISODE_ASYSTOLE));
	assert_near(status_at(bench, 30.4).heart_rate_bpm, 0, 0);

	bench->r_uv = 1000;
	assert_near(status_at(bench, 40).heart_rate_bpm, 80, 1);
	bench->noise_uv = 20000;
	assert_true(isnan(status_at(bench, 55).heart_rate_bpm));
	assert_int_equal(status_at(bench, 55).hindrance, ECG_HINDRANCE_NOISE);
	assert_between(status_at(bench, 55).quality, 0, 49);
	assert_between(status_at(bench, 55).lead_quality[0], 0, 49);
	assert_int_equal(count(bench, ECG_EVENT_EPISODE_START, 31, 55), 0);
}

static void a_jump_in_time_is_no_pause(void **state)
{
	BENCH(bench);

	(void)state;
	run(bench, 12.4);
	bench->n_frames += 3600 * RATE_HZ;
	assert_true(isnan(status_at(bench, 3612.5).heart_rate_bpm));
	assert_near(status_at(bench, 3624.4).heart_rate_bpm, 80, 1);
	ecg_beats_finish(bench->beats);
	assert_int_equal(count(bench, ECG_EVENT_BEAT, 0.1, 4000), 32);
	assert_int_equal(count(bench, ECG_EVENT_EPISODE_START, -1, 4000), 0);
}

static void a_new_limit_applies_without_losing_a_beat(void **state)
{
	BENCH(bench);

	(void)state;
	assert_int_equal(status_at(bench, 12).episodes, 0);
	bench->settings.limits.bradycardia_bpm = 90;
	ecg_beats_configure(bench->beats, &bench->format, &bench->settings);
	assert_near(status_at(bench, 12.1).heart_rate_bpm, 80, 1);
	assert_int_equal(status_at(bench, 18.4).episodes, BIT(ECG_EPISODE_BRADYCARDIA));
	ecg_beats_finish(bench->beats);
	assert_int_equal(count(bench, ECG_EVENT_BEAT, 0.1, 19), 24);
	assert_int_equal(count(bench, ECG_EVENT_EPISODE_END, 18, 19), 1);
}

static void other_leads_are_learnt_afresh(void **state)
{
	BENCH(bench);

	(void)state;
	run(bench, 12.4);
	bench->format.leads[0] = ecg_lead_from_id(ECG_LEAD_AVR);
	ecg_beats_configure(bench->beats, &bench->format, &bench->settings);
	bench->r_uv = -300;
	bench->qrs_s = 0.14;
	assert_true(isnan(status_at(bench, 12.5).st_uv[0]));
	run(bench, 24.4);
	ecg_beats_finish(bench->beats);
	assert_int_equal(count(bench, ECG_EVENT_BEAT, 0.1, 25), 32);
	for (size_t i = 0; i < bench->n_events; i++)
		if (bench->events[i].type == ECG_EVENT_BEAT)
			assert_int_equal(bench->events[i].code, ECG_BEAT_NORMAL);
}

static void the_next_patient_is_learnt_afresh(void **state)
{
	BENCH(bench);

	(void)state;
	run(bench, 12.4);
	ecg_beats_forget(bench->beats);
	assert_int_equal(count(bench, ECG_EVENT_BEAT, 0.1, 13), 16);
	bench->r_uv = -300;
	bench->qrs_s = 0.14;
	assert_true(isnan(status_at(bench, 12.5).heart_rate_bpm));
	run(bench, 24.4);
	ecg_beats_finish(bench->beats);
	assert_int_equal(count(bench, ECG_EVENT_BEAT, 12.4, 25), 16);
	for (size_t i = 0; i < bench->n_events; i++)
		if (bench->events[i].type == ECG_EVENT_BEAT)
			assert_int_equal(bench->events[i].code, ECG_BEAT_NORMAL);
}

// Whatever comes in, beats stay in order, figures are sane or unknown, and episodes end.
static void any_signal_gives_well_formed_events(void **state)
{
	(void)state;
	for (uint64_t first_seed = 1; first_seed <= 12; first_seed++) {
		uint64_t seed = first_seed;
		double last_s = -1, now_s = 0;
		uint32_t open = 0;
		BENCH(bench);

		bench->block = MAX_BLOCK;
		while (now_s < 60) {
			bench->rr_s = random_between(&seed, 0.1, 2.5);
			bench->qrs_s = random_between(&seed, 0.01, 0.3);
			bench->r_uv = pow(10, random_between(&seed, 0, 5));
			bench->noise_uv = pow(10, random_between(&seed, -2, 4));
			for (int lead = 0; lead < N_LEADS; lead++)
				bench->flags[lead] =
					random_bits(&seed) % 4 ? 0 : random_bits(&seed);
			ecg_beats_pace(bench->beats, EPOCH_NS + llround(now_s * NS_PER_S));
			now_s += pow(10, random_between(&seed, -2, 1));
			run(bench, now_s);
		}
		ecg_beats_finish(bench->beats);

		for (const struct ecg_event *event = bench->events;
		     event < &bench->events[bench->n_events]; event++) {
			assert_between(seconds(event), -0.1, now_s);
			if (event->type == ECG_EVENT_BEAT) {
				assert_true(seconds(event) > last_s);
				assert_false(event->value[1] <= 0 || event->value[1] > 400);
				last_s = seconds(event);
			} else if (event->type == ECG_EVENT_EPISODE_START ||
				   event->type == ECG_EVENT_EPISODE_END) {
				assert_int_equal(open >> event->code & 1,
						 event->type == ECG_EVENT_EPISODE_END);
				open ^= BIT(event->code);
			}
		}
		assert_int_equal(open, 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(r_wave_is_told_within_35_ms_of_its_peak),
		cmocka_unit_test(beats_are_told_within_a_bounded_delay),
		cmocka_unit_test(blocks_of_any_size_give_the_same_events),
		cmocka_unit_test(without_a_lead_the_rate_is_unknown),
		cmocka_unit_test(asystole_reads_zero_and_noise_reads_unknown),
		cmocka_unit_test(a_jump_in_time_is_no_pause),
		cmocka_unit_test(a_new_limit_applies_without_losing_a_beat),
		cmocka_unit_test(other_leads_are_learnt_afresh),
		cmocka_unit_test(the_next_patient_is_learnt_afresh),
		cmocka_unit_test(any_signal_gives_well_formed_events),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
