// SPDX-License-Identifier: MIT
// The chain as a stream: times, gaps, changes of settings and the cutting of blocks.
#include "tests/unit/support/chain-rig.h"

#define II ECG_LEAD_II

static void frames_fall_at_whole_periods(void **state)
{
	static const double rates[][3] = {
		// input, output, frames in 2 s
		{100, 100, 200},    {257, 257, 514},	{360, 360, 720},    {1000, 1000, 2000},
		{1001, 1000, 2000}, {2048, 1000, 2000}, {8000, 1000, 2000}, {32000, 1000, 2000},
	};

	(void)state;
	for (size_t i = 0; i < 2 * ARRAY_SIZE(rates); i++) {
		const double *rate = rates[i / 2];
		RIG(rig, rig_file(rate[0], "II"));

		rig.config.input.has_respiration = true;
		rig.generator = (struct generator){.sine_uv = 1000, .sine_hz = 20};
		rig_set(&rig, "lowpass", i % 2 ? "75" : "off");
		rig_set(&rig, "highpass", "off");
		rig_finish(&rig, 2);
		assert_int_equal(rig.n_frames, rate[2]);
		for (size_t k = 0; k < rig.n_frames; k++) {
			const struct rig_frame *frame = &rig.frames[k];
			const double t = (double)k / rate[1];

			assert_near(seconds(frame->time_ns), t, 2e-9);
			if (t < 0.03 || t > 1.97)
				continue;
			assert_near(frame->unfiltered_uv[0], 1000 * sin(40 * M_PI * t), 5);
			assert_near(frame->filtered_uv[0], 1000 * sin(40 * M_PI * t), 10);
			assert_near(frame->respiration, sin(2 * M_PI * t), 1e-3);
		}
	}
}

static void the_stated_delay_is_the_real_one(void **state)
{
	struct ecg_chain_status status;
	RIG(rig, rig_chip(8000));

	(void)state;
	rig_run(&rig, 0.1);
	ecg_chain_get_status(rig.chain, &status);
	assert_between(status.delay_ms, 0, 13);
	assert_near(100 - (double)rig.n_frames, status.delay_ms, 1);
	assert_true(isnan(status.true_rate_hz));
}

static void time_follows_the_true_clock(void **state)
{
	(void)state;
	for (int sign = -1; sign <= 1; sign += 2) {
		struct ecg_chain_status status;
		RIG(rig, rig_chip(2000));

		rig.clock_error = 0.025 * sign;
		rig.generator = (struct generator){.sine_uv = 1000, .sine_hz = 10};
		rig_run(&rig, 3);
		rig_lose(&rig, 3.5);
		rig_run(&rig, 4);
		rig_lose(&rig, 6.5);
		rig_finish(&rig, 8);
		ecg_chain_get_status(rig.chain, &status);
		assert_near(status.true_rate_hz / 2000, 1 + rig.clock_error, 5e-6);

		// The sine tells when each sample was taken: 10 uV are 160 us.
		for (const struct rig_frame *frame = rig.frames + 1;
		     frame < rig.frames + rig.n_frames - 10; frame++) {
			const double t = seconds(frame->time_ns);
			const double step_s = seconds(frame->time_ns - frame[-1].time_ns);

			if (t > 6.49 && t < 6.52)
				continue;
			assert_near(step_s * 1000 * (1 + rig.clock_error), 1, t < 1 ? 0.1 : 0.001);
			if (t > 1 && fabs(t - 4) > 0.01 && ecg_sample_is_valid(frame->flags[II]))
				assert_near(frame->unfiltered_uv[II], 1000 * sin(20 * M_PI * t),
					    10);
		}
	}
}

static void time_rises_whatever_the_stamps_do(void **state)
{
	RIG(rig, rig_file(1000, "II"));
	int64_t stamp_ns = 0;

	(void)state;
	for (int i = 0; i < 20000; i++) {
		int64_t shift_ms = i < 3000 ? 0 : i < 6000 ? 700 : 600;

		stamp_ns = 5 * NS_PER_S + (i + shift_ms) * NS_PER_MS;
		rig_push(&rig, &(struct ecg_input){
				       .n_frames = 1, .uv = &(float){0}, .time_ns = &stamp_ns});
	}
	ecg_chain_finish(rig.chain);
	for (size_t k = 1; k < rig.n_frames; k++)
		assert_true(rig.frames[k].time_ns > rig.frames[k - 1].time_ns);
	assert_near(seconds(rig.frames[5000].time_ns), 10.7, 1e-4);
	assert_near(seconds(rig.frames[rig.n_frames - 1].time_ns), seconds(stamp_ns), 1e-4);
}

static void a_misjudged_gap_does_not_move_the_clock(void **state)
{
	RIG(rig, rig_file(1000, "II"));

	(void)state;
	for (int i = 0; i < 2000; i++) {
		const int64_t stamp_ns = (i < 1000 ? i : i + 60000) * NS_PER_MS;

		rig_push(&rig, &(struct ecg_input){.n_frames = 1,
						   .uv = &(float){0},
						   .time_ns = &stamp_ns,
						   .lost = i == 1000 ? 61500 : 0,
						   .lost_estimated = true});
	}
	assert_int_equal(rig_event(&rig, ECG_EVENT_GAP, 0)->code, 1);
	assert_near(seconds(rig.frames[1000].time_ns), 61, 1e-6);
	assert_near(seconds(rig.frames[1900].time_ns), 61.9, 1e-6);
}

static void gaps_are_marked_and_counted(void **state)
{
	struct ecg_chain_status status;
	RIG(rig, rig_chip(8000));

	(void)state;
	rig_run(&rig, 0.2);
	rig_lose(&rig, 0.3);
	rig_run(&rig, 0.5);
	rig_lose(&rig, 3);
	rig_finish(&rig, 3.2);
	assert_int_equal(rig.n_frames, 700);
	assert_int_equal(rig_span(&rig, II, 0.2, 0.3).all_flags, ECG_SAMPLE_LOST);
	assert_int_equal(rig_span(&rig, II, 0, 0.195).any_flags, 0);
	assert_int_equal(rig_span(&rig, II, 0.305, 0.5).any_flags, 0);
	assert_near(seconds(rig_at(&rig, 0.5)->time_ns), 3, 0);
	assert_near(seconds(rig_event(&rig, ECG_EVENT_GAP, 0)->time_ns), 0.2, 0);
	assert_near(rig_event(&rig, ECG_EVENT_GAP, 0)->value[0], 100, 0);
	assert_near(rig_event(&rig, ECG_EVENT_GAP, 1)->value[1], 20000, 0);
	ecg_chain_get_status(rig.chain, &status);
	assert_int_equal(status.frames_in + status.frames_lost, rig.n_fed);
	assert_int_equal(status.gaps, 2);
}

static void settings_change_without_a_gap_or_a_jump(void **state)
{
	static const char *const changes[][2] = {
		{"lowpass", "35"},
		{"highpass", "drift"},
		{"mains", "50"},
		{"output-rate", "125"},
		{"lowpass", "off"},
		{"highpass", "off"},
		{"output-rate", "500"},
		{"mains", "60"},
		{"highpass", "diagnostic"},
		{"lowpass", "150"},
		{"output-rate", "1000"},
		{"mains", "off"},
		{"pace-detection", "off"},
		{"chest-leads", "V1,V2,V3,V7,V8,V9"},
	};
	RIG(rig, rig_chip(8000));
	double t = 0;

	(void)state;
	rig.generator = (struct generator){.offset_uv = 300e3, .sine_uv = 1000, .sine_hz = 3};
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		rig_run(&rig, t += 0.3037);
		rig_set(&rig, changes[i][0], changes[i][1]);
	}
	rig_finish(&rig, t + 0.3);
	assert_int_equal(rig_count(&rig, ECG_EVENT_SETTINGS), ARRAY_SIZE(changes));
	for (const struct rig_frame *frame = rig.frames + 1; frame < rig_at(&rig, t + 0.29);
	     frame++) {
		const double step_s = seconds(frame->time_ns - frame[-1].time_ns);

		assert_between(step_s, 0.001, 0.008);
		assert_int_equal(frame->flags[II], 0);
		assert_near(frame->filtered_uv[II], frame[-1].filtered_uv[II],
			    6 * M_PI * 1000 * step_s + 30);
		if (frame > rig.frames + 10)
			assert_near(frame->unfiltered_uv[II],
				    300e3 + 1000 * sin(6 * M_PI * seconds(frame->time_ns)), 10);
	}
}

static void hum_stays_cancelled_when_the_format_changes(void **state)
{
	RIG(rig, rig_file(2000, "I II"));

	(void)state;
	rig.generator = (struct generator){.sine_uv = 1000, .sine_hz = 50.3};
	rig_set(&rig, "mains", "50");
	rig_run(&rig, 1.5031);
	rig_set(&rig, "output-rate", "250");
	rig_run(&rig, 2.0017);
	rig_set(&rig, "output-rate", "500");
	rig_run(&rig, 2.5);
	// The third lead, -aVR, is new.
	rig_set(&rig, "leads", "cabrera");
	rig_finish(&rig, 3);
	for (unsigned lead = 0; lead < 6; lead++)
		if (lead != 2)
			assert_between(rig_span(&rig, lead, 1.4, 2.9).high, -50, 50);
}

// IEC 60601-2-25 201.12.4.102.4
static void new_leads_start_on_the_baseline(void **state)
{
	RIG(rig, rig_chip(1000));

	(void)state;
	rig.generator = (struct generator){.offset_uv = 300e3, .sine_uv = 500, .sine_hz = 10};
	rig_run(&rig, 0.53);
	rig_set(&rig, "leads", "frank");
	rig_finish(&rig, 2);
	assert_int_equal(rig.n_frames, 2000);
	assert_near(rig_span(&rig, rig_lead(&rig, "Y"), 1.5, 1.9).mean, 0, 150);
}

static void a_stored_record_keeps_its_marks(void **state)
{
	struct ecg_record_info info = {.rate_hz = 500, .n_leads = 2};
	struct ecg_event pace = ecg_event_make(ECG_EVENT_PACE, NS_PER_S / 10);

	(void)state;
	info.leads[0] = ecg_lead_from_id(ECG_LEAD_II);
	info.leads[1] = ecg_lead_from_id(ECG_LEAD_V1);
	CLEANUP(ecg_record_freep) struct ecg_record *in = ecg_record_new(&info);
	CLEANUP(ecg_record_freep) struct ecg_record *out = NULL;
	require(in);
	for (int i = 0; i < 400; i++) {
		const uint8_t flags[2] = {i % 50 == 7 ? BIT(i / 50) : 0};

		require(ecg_record_append(in, 1, (float[]){(float)i, -(float)i}, flags, NULL) == 0);
	}
	require(ecg_record_add_event(in, &pace) == 0);
	require(ecg_chain_run(in, &ecg_settings_default, false, &out, NULL) == 0);
	require(out->n_frames == in->n_frames);
	assert_memory_equal(out->uv, in->uv, 800 * sizeof(float));
	for (size_t i = 0; i < 800; i++)
		assert_int_equal(out->flags[i] | ECG_SAMPLE_SETTLING,
				 in->flags[i] | ECG_SAMPLE_SETTLING);

	unsigned n_pulses = 0;

	for (size_t i = 0; i < out->n_events; i++) {
		if (out->events[i].type != ECG_EVENT_PACE)
			continue;
		assert_memory_equal(&out->events[i], &pace, sizeof(pace));
		n_pulses++;
	}
	assert_int_equal(n_pulses, 1);
}

static void a_record_that_starts_on_a_wave_is_on_its_baseline(void **state)
{
	struct ecg_record_info info = {.rate_hz = 500, .n_leads = 1};

	(void)state;
	info.leads[0] = ecg_lead_from_id(ECG_LEAD_II);
	CLEANUP(ecg_record_freep) struct ecg_record *in = ecg_record_new(&info);
	CLEANUP(ecg_record_freep) struct ecg_record *out = NULL;
	require(in);
	for (int i = 0; i < 2000; i++) {
		float uv = 300e3F + 200 * (float)MAX(10 - abs((i + 250) % 500 - 250), 0);

		require(ecg_record_append(in, 1, &uv, NULL, NULL) == 0);
	}
	require(ecg_chain_run(in, &ecg_settings_default, true, &out, NULL) == 0);
	assert_near(ecg_record_uv(out, 0, 0), 2000, 50);
	assert_near(ecg_record_uv(out, 100, 0), 0, 50);
}

static void any_rate_takes_any_change_at_any_time(void **state)
{
	static const char *const changes[][2] = {
		{"output-rate", "1000"},  {"output-rate", "500"}, {"output-rate", "250"},
		{"output-rate", "125"},	  {"lowpass", "35"},	  {"lowpass", "off"},
		{"mains", "50"},	  {"mains", "60"},	  {"mains", "off"},
		{"leads", "cabrera"},	  {"leads", "standard"},  {"pace-detection", "off"},
		{"pace-detection", "on"},
	};
	static const char *const files[] = {"II", "I II V1 V2 V3",
					    "a b c e f g h k m n o p q s t u"};
	uint64_t seed = 5;

	(void)state;
	for (int i = 0; i < 60; i++) {
		const double rate_hz = exp(random_between(&seed, log(100), log(32000)));
		RIG(rig, rig_file(rate_hz, files[i % 3]));
		double t = 0;

		rig.generator = (struct generator){.sine_uv = 1000, .sine_hz = 50, .noise_uv = 200};
		for (int k = 0; k < 30; k++) {
			const char *const *change =
				changes[random_bits(&seed) % ARRAY_SIZE(changes)];

			rig_run(&rig, t += pow(random_between(&seed, 0, 0.6), 3));
			if (k % 7 == 6)
				rig_lose(&rig, t += k == 13 ? 2.01 : 0.02);
			rig_set(&rig, change[0], change[1]);
		}
		rig_finish(&rig, t);
		assert_near(seconds(rig.frames[rig.n_frames - 1].time_ns), t, 0.02);
		for (const struct rig_frame *frame = rig.frames + 1;
		     frame < rig.frames + rig.n_frames; frame++) {
			const double step_s = seconds(frame->time_ns - frame[-1].time_ns);

			// A new rate has its own grid, which begins within a period of each.
			assert_true(step_s > 0.00099 && (step_s < 0.016 || step_s > 2));
			if (ecg_sample_is_valid(frame->flags[0]))
				assert_near(frame->filtered_uv[0], 0, 8000);
		}
	}
}

#define STORM_FRAMES 24000

// Beats, hum, noise, pulses with tails, steps, clipping, missing values and loose electrodes.
struct storm {
	float uv[STORM_FRAMES][8];
	uint16_t off[STORM_FRAMES];
	int64_t time_ns[STORM_FRAMES];
};

static void make_storm(struct storm *storm, double rate_hz, uint64_t seed)
{
	double tail_uv = 0;
	double offset_uv = 0;

	for (int i = 0; i < STORM_FRAMES; i++) {
		const double t = i / rate_hz;
		double uv = 1500 * (1 + 0.1 * sin(1.5 * t)) *
				    exp(-pow((fmod(t, 0.7) - 0.3) / 0.012, 2)) +
			    200 * sin(316 * t);

		tail_uv = i % 1709 == 900 ? -1500 : tail_uv * exp(-50 / rate_hz);
		uv += tail_uv + (i % 1709 == 899 ? 30000 : 0);
		if (random_bits(&seed) % 5000 == 0)
			offset_uv = random_between(&seed, -500e3, 500e3);
		for (int c = 0; c < 8; c++)
			storm->uv[i][c] =
				(float)(uv + 10 * random_normal(&seed) + (c == 3) * offset_uv);
		if (random_bits(&seed) % 3000 == 0)
			storm->uv[i][i % 8] = i & 8 ? NAN : 1e30F;
		storm->off[i] = i % 9000 > 7500 ? BIT(ECG_ELECTRODE_C1) : 0;
		storm->time_ns[i] = llround((t * 1.01 + random_between(&seed, 0, 1e-4)) * 1e9);
	}
}

static void weather(struct rig *rig, const struct storm *storm, size_t most, uint64_t seed)
{
	static const size_t stop = STORM_FRAMES / 3;

	rig->config.beats = true;
	rig->config.input.sensed_electrodes = BIT(ECG_ELECTRODE_C1);
	rig->config.input.full_scale_uv[3] = 400e3F;
	rig_set(rig, "mains", "50");
	for (size_t i = 0, n; i < STORM_FRAMES; i += n) {
		n = 1 + random_bits(&seed) % most;
		n = MIN(n, stop - i % stop);
		rig_push(rig, &(struct ecg_input){.n_frames = n,
						  .uv = storm->uv[i],
						  .electrodes_off = storm->off + i,
						  .time_ns = storm->time_ns + i,
						  .lost = i == stop ? 3 : 0});
		if (i + n == 2 * stop)
			rig_set(rig, "lowpass", "75");
	}
	ecg_chain_finish(rig->chain);
}

static void the_cutting_of_blocks_changes_nothing(void **state)
{
	static const double rates_hz[] = {360, 500, 2048, 8000};
	static const size_t most[] = {1, 9, 300};
	static struct storm storm;

	(void)state;
	for (size_t r = 0; r < ARRAY_SIZE(rates_hz); r++) {
		RIG(whole, rig_file(rates_hz[r], "I II V1 V2 V3 V4 V5 V6"));

		make_storm(&storm, rates_hz[r], r);
		weather(&whole, &storm, 1000000, 0);
		assert_true(whole.n_events > 10);
		for (size_t i = 0; i < ARRAY_SIZE(most); i++) {
			RIG(cut, rig_file(rates_hz[r], "I II V1 V2 V3 V4 V5 V6"));

			weather(&cut, &storm, most[i], i);
			require(cut.n_frames == whole.n_frames && cut.n_events == whole.n_events);
			assert_true(!memcmp((char *)cut.frames, (char *)whole.frames,
					    cut.n_frames * sizeof(*cut.frames)));
			assert_true(!memcmp((char *)cut.events, (char *)whole.events,
					    cut.n_events * sizeof(*cut.events)));
		}
		for (size_t k = 0; k < whole.n_frames; k++)
			for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++)
				assert_int_equal(!!isfinite(whole.frames[k].filtered_uv[lead]),
						 ecg_sample_is_valid(whole.frames[k].flags[lead]));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(frames_fall_at_whole_periods),
		cmocka_unit_test(the_stated_delay_is_the_real_one),
		cmocka_unit_test(time_follows_the_true_clock),
		cmocka_unit_test(time_rises_whatever_the_stamps_do),
		cmocka_unit_test(a_misjudged_gap_does_not_move_the_clock),
		cmocka_unit_test(gaps_are_marked_and_counted),
		cmocka_unit_test(settings_change_without_a_gap_or_a_jump),
		cmocka_unit_test(hum_stays_cancelled_when_the_format_changes),
		cmocka_unit_test(new_leads_start_on_the_baseline),
		cmocka_unit_test(a_stored_record_keeps_its_marks),
		cmocka_unit_test(a_record_that_starts_on_a_wave_is_on_its_baseline),
		cmocka_unit_test(any_rate_takes_any_change_at_any_time),
		cmocka_unit_test(the_cutting_of_blocks_changes_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
