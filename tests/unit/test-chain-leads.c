// SPDX-License-Identifier: MIT
// Lead systems, wirings, and what a lost electrode takes with it.
#include "tests/unit/support/chain-rig.h"

#define TWELVE "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6"
#define T (1.0 / 3)

struct weights {
	const char *lead;
	double of[ECG_N_INPUTS]; // R L F C1..C6
};

static void wire_all_to_r(struct rig *rig)
{
	for (unsigned c = 0; c < 8; c++) {
		struct ecg_lead *channel = &rig->config.input.channels[c];

		*channel = ecg_lead_from_name("channel");
		channel->weights[ECG_ELECTRODE_R] = -1;
		channel->weights[ECG_ELECTRODE_L + c] = 1;
	}
}

// 1 mV on each electrode alone, as GOST 19687 tables 2 and 3 do it.
static void check_weights(const char *system, const struct weights *table, size_t n)
{
	for (unsigned e = 0; e < 2 * ECG_N_INPUTS; e++) {
		RIG(rig, rig_chip(1000));

		if (e >= ECG_N_INPUTS)
			wire_all_to_r(&rig);
		rig_set(&rig, "leads", system);
		rig.generator.offset_uv = 1000;
		rig.generator.shares[e % ECG_N_INPUTS] = 1;
		rig_finish(&rig, 0.05);
		for (size_t i = 0; i < n; i++)
			assert_near(
				rig_at(&rig, 0.03)->unfiltered_uv[rig_lead(&rig, table[i].lead)],
				1000 * table[i].of[e % ECG_N_INPUTS], 0.5);
	}
}

// IEC 60601-2-25 table 201.106 and annex CC
static void weights_are_the_standards(void **state)
{
	static const struct weights standard[] = {
		{"I", {-1, 1}},
		{"II", {-1, 0, 1}},
		{"III", {0, -1, 1}},
		{"aVR", {1, -0.5, -0.5}},
		{"aVL", {-0.5, 1, -0.5}},
		{"aVF", {-0.5, -0.5, 1}},
		{"V1", {-T, -T, -T, 1}},
		{"V2", {-T, -T, -T, 0, 1}},
		{"V3", {-T, -T, -T, 0, 0, 1}},
		{"V4", {-T, -T, -T, 0, 0, 0, 1}},
		{"V5", {-T, -T, -T, 0, 0, 0, 0, 1}},
		{"V6", {-T, -T, -T, 0, 0, 0, 0, 0, 1}},
	};
	static const struct weights cabrera[] = {{"-aVR", {-1, 0.5, 0.5}}};
	static const struct weights frank[] = {
		{"X", {0, 0, 0, -0.781, 0, 0.171, 0.610}},
		{"Y", {0, 0, 0.655, 0, 0, 0, 0, 0.345, -1}},
		{"Z", {0, 0, 0, -0.264, -0.374, -0.231, 0.133, 0.736}},
	};
	static const struct weights nehb[] = {{"D", {-1, 1}}, {"A", {-1, 0, 1}}, {"J", {0, -1, 1}}};

	(void)state;
	check_weights("standard", standard, ARRAY_SIZE(standard));
	check_weights("cabrera", cabrera, ARRAY_SIZE(cabrera));
	check_weights("frank", frank, ARRAY_SIZE(frank));
	check_weights("nehb", nehb, ARRAY_SIZE(nehb));
}

static void files_give_what_they_can(void **state)
{
	static const char *const cases[][3] = {
		{"v1 v2 v3 v4 v5 v6 ii i", "standard", TWELVE},
		{TWELVE " vx vy vz", "standard", TWELVE},
		{TWELVE " vx vy vz", "frank", "X Y Z"},
		{TWELVE, "cabrera", "aVL I -aVR II aVF III V1 V2 V3 V4 V5 V6"},
		{"aVL aVF", "standard", "I II III aVR aVL aVF"},
		{"V5 MLII", "standard", "II V5"},
		{"-aVR", "standard", "aVR"},
		{"X Y Z", "standard", "X Y Z"},
		{"D A", "standard", "D A"},
		{"D A", "nehb", "D A J"},
		{"ECG1 V1 V7", "standard", "V1 ECG1 V7"},
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		RIG(rig, rig_file(500, cases[i][0]));

		rig_set(&rig, "leads", cases[i][1]);
		rig_start(&rig);
		assert_string_equal(rig_leads(&rig), cases[i][2]);
	}
}

static void own_columns_pass_and_others_are_derived(void **state)
{
	const float uv[] = {100, 300, 777, 100, NAN, 777};
	RIG(rig, rig_file(500, "I II III"));

	(void)state;
	rig_push(&rig, &(struct ecg_input){.n_frames = 2, .uv = uv});
	ecg_chain_finish(rig.chain);
	require(rig.n_frames == 2);
	assert_near(rig.frames[0].unfiltered_uv[ECG_LEAD_III], 777, 0);
	assert_near(rig.frames[0].unfiltered_uv[ECG_LEAD_AVF], 250, 0);
	assert_near(rig.frames[1].unfiltered_uv[ECG_LEAD_III], 777, 0);
	assert_true(isnan(rig.frames[1].filtered_uv[ECG_LEAD_AVF]));
	assert_int_equal(rig.frames[1].flags[ECG_LEAD_AVF], ECG_SAMPLE_LOST);
}

static void chest_leads_are_relabelled_and_sums_defined(void **state)
{
	RIG(rig, rig_chip(1000));

	(void)state;
	require(ecg_lead_from_sum("CR3", "C3 - R", rig.config.custom_leads, NULL) == 0);
	rig.config.n_custom_leads = 1;
	rig.generator = (struct generator){.offset_uv = 900, .shares = {0.1F, 0, 0, 0, 0, 1}};
	rig_set(&rig, "chest-leads", "V1,V2,V4r,V7,V8,V3r");
	rig_run(&rig, 0.1);
	assert_string_equal(rig_leads(&rig), "I II III aVR aVL aVF V1 V2 V4r V7 V8 V3r");
	assert_near(rig_at(&rig, 0.02)->unfiltered_uv[rig_lead(&rig, "V4r")], 870, 0.5);
	rig_set(&rig, "leads", "custom");
	rig_finish(&rig, 0.2);
	assert_string_equal(rig_leads(&rig), "CR3");
	assert_near(rig_at(&rig, 0.15)->unfiltered_uv[0], 810, 0.5);
}

static void an_impossible_setting_changes_nothing(void **state)
{
	struct ecg_settings settings = ecg_settings_default;
	struct ecg_error error;
	RIG(rig, rig_file(500, "II V5"));

	(void)state;
	rig_run(&rig, 0.1);
	settings.lead_system = ECG_LEADS_FRANK;
	assert_int_equal(ecg_chain_configure(rig.chain, &settings, &error), -EINVAL);
	assert_non_null(strstr(error.message, "lead X"));
	settings = ecg_settings_default;
	settings.output_rate_hz = 0;
	assert_int_equal(ecg_chain_configure(rig.chain, &settings, &error), -EINVAL);
	assert_non_null(strstr(error.message, "output-rate"));
	rig_finish(&rig, 0.2);
	assert_string_equal(rig_leads(&rig), "II V5");
	assert_int_equal(rig.n_frames, 100);
}

static void a_lost_electrode_takes_only_its_leads(void **state)
{
	static const struct {
		enum ecg_electrode electrode;
		bool all_to_r;
		uint32_t invalid;
	} cases[] = {
		{ECG_ELECTRODE_L, false, 0xfff & ~BIT(ECG_LEAD_II)},
		{ECG_ELECTRODE_F, true, 0xfff & ~BIT(ECG_LEAD_I)},
		{ECG_ELECTRODE_R, false, 0xfff},
		{ECG_ELECTRODE_C3, false, BIT(ECG_LEAD_V3)},
		{ECG_ELECTRODE_C6, true, BIT(ECG_LEAD_V6)},
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		RIG(rig, rig_chip(8000));

		if (cases[i].all_to_r)
			wire_all_to_r(&rig);
		rig_run(&rig, 0.2);
		rig.generator.off = BIT(cases[i].electrode);
		rig_run(&rig, 0.5);
		assert_int_equal(rig_event(&rig, ECG_EVENT_LEAD_OFF, 0)->mask, rig.generator.off);
		assert_between(seconds(rig_event(&rig, ECG_EVENT_LEAD_OFF, 0)->time_ns), 0.2, 0.25);
		rig.generator.off = 0;
		rig_finish(&rig, 1.0);
		for (unsigned lead = 0; lead < ECG_N_STANDARD_LEADS; lead++) {
			bool lost = cases[i].invalid & BIT(lead);

			assert_int_equal(rig_span(&rig, lead, 0.3, 0.5).all_flags,
					 lost ? ECG_SAMPLE_LEAD_OFF : 0);
			assert_int_equal(!!isnan(rig_span(&rig, lead, 0, 1).mean), lost);
			assert_near(rig_span(&rig, lead, 0.9, 1).mean, 0, 150);
		}
		assert_int_equal(rig_count(&rig, ECG_EVENT_LEAD_OFF), 1);
		assert_int_equal(rig_count(&rig, ECG_EVENT_LEAD_ON), 1);
		assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
		assert_int_equal(rig_count(&rig, ECG_EVENT_OVERLOAD), 0);
	}
}

static void a_chattering_contact_is_reported_once(void **state)
{
	RIG(rig, rig_chip(8000));
	double t = 0.2;

	(void)state;
	rig_run(&rig, t);
	rig.generator.off = BIT(ECG_ELECTRODE_C1);
	rig_run(&rig, t += 0.01);
	rig.generator.off = 0;
	rig_run(&rig, t += 0.4);
	assert_int_equal(rig_count(&rig, ECG_EVENT_LEAD_OFF), 0);
	for (int i = 0; i < 60; i++) {
		rig.generator.off ^= BIT(ECG_ELECTRODE_C1);
		rig_run(&rig,
			t += random_between(&rig.seed, 0.0005, rig.generator.off ? 0.03 : 0.02));
	}
	rig_finish(&rig, t + 0.4);
	assert_int_equal(rig_count(&rig, ECG_EVENT_LEAD_OFF), 1);
	assert_int_equal(rig_count(&rig, ECG_EVENT_LEAD_ON), 1);
	assert_int_equal(rig_count(&rig, ECG_EVENT_PACE), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(weights_are_the_standards),
		cmocka_unit_test(files_give_what_they_can),
		cmocka_unit_test(own_columns_pass_and_others_are_derived),
		cmocka_unit_test(chest_leads_are_relabelled_and_sums_defined),
		cmocka_unit_test(an_impossible_setting_changes_nothing),
		cmocka_unit_test(a_lost_electrode_takes_only_its_leads),
		cmocka_unit_test(a_chattering_contact_is_reported_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
