// SPDX-License-Identifier: MIT
// Each chip's usual wiring, through the chain, against the leads of TI's evaluation board.
#include "daemon/source/iio-part.h"
#include "sim/body.h"
#include "tests/unit/support/chain-rig.h"

static struct ecg_input_format wiring_of(const char *name)
{
	struct ecg_input_format format = {.rate_hz = 1000, .wired = true};

	require(part_find(name));
	part_wire(part_find(name), &format);
	return format;
}

static void run(struct rig *rig, const char *name, uint16_t off)
{
	static struct ecg_body body;

	require(ecg_body_init(&body, "sinus", 0, NULL) == 0);
	rig->config.input = wiring_of(name);
	rig->generator = (struct generator){.ecg = ecg_body_source(&body), .off = off};
	rig_finish(rig, 1);
}

static void each_part_gives_the_true_leads_that_it_can(UNUSED void **state)
{
	static const char *const parts[][2] = {
		{"ads1292", "I II III aVR aVL aVF"},
		{"ads1299-4", "I II III aVR aVL aVF V1 V2"},
		{"ads1299-6", "I II III aVR aVL aVF V1 V2 V3 V4"},
		{"ads1299", "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6"},
	};
	RIG(twelve, rig_chip(1000));

	run(&twelve, "ads1298r", 0);
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		RIG(rig, rig_chip(1000));

		run(&rig, parts[i][0], 0);
		assert_string_equal(rig_leads(&rig), parts[i][1]);
		for (size_t k = 0; k < rig.n_frames; k++)
			for (unsigned lead = 0; lead < ecg_chain_format(rig.chain)->n_leads; lead++)
				assert_near(rig.frames[k].unfiltered_uv[lead],
					    twelve.frames[k].unfiltered_uv[lead], 0.1);
	}
}

static void a_derived_chest_lead_needs_every_limb(UNUSED void **state)
{
	RIG(rig, rig_chip(1000));

	run(&rig, "ads1299", BIT(ECG_ELECTRODE_L));
	assert_int_equal(rig_at(&rig, 0.5)->flags[ECG_LEAD_II], 0);
	assert_int_equal(rig_at(&rig, 0.5)->flags[ECG_LEAD_V4], ECG_SAMPLE_LEAD_OFF);
}

static void the_breakout_has_respiration_and_lead_i(UNUSED void **state)
{
	RIG(rig, rig_chip(1000));

	rig.config.input = wiring_of("ads1292r");
	require(ecg_chain_new(&rig.config, &rig.chain, NULL) == 0);
	assert_string_equal(rig_leads(&rig), "I");
	assert_true(part_find("ads1292r")->breathes);
	assert_null(part_find("ads1293"));
}

static void the_nearest_setting_is_taken(UNUSED void **state)
{
	assert_near(part_nearest("1 2 4 6 8 12 24\n", 3), 4, 0);
	assert_near(part_nearest("1 2 3 4 6 8 12", 24), 12, 0);
	assert_near(part_nearest("", 3), 3, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_part_gives_the_true_leads_that_it_can),
		cmocka_unit_test(a_derived_chest_lead_needs_every_limb),
		cmocka_unit_test(the_breakout_has_respiration_and_lead_i),
		cmocka_unit_test(the_nearest_setting_is_taken),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
