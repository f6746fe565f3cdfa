// SPDX-License-Identifier: MIT
// When the patient is in doubt, for each way in which a source can show that nobody is connected.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/clock.h"
#include "daemon/examination/doubt.h"

#define ALL (BIT(ECG_N_ELECTRODES) - 1)
#define NEUTRAL BIT(ECG_ELECTRODE_N)
#define STEP_MS 250

struct spell {
	uint32_t sensed, off;
	uint8_t flags; // of both leads
	bool stopped, calibrating;
	int ms;
};

static void pass(struct doubt *doubt, int64_t *now_ns, struct spell spell)
{
	struct flow_state state = {
		.connected = !spell.stopped,
		.flowing_ns = INT64_MAX, // never stalled, however slowly this runs
		.select = spell.calibrating ? ECG_INPUT_TEST_SIGNAL : ECG_INPUT_ELECTRODES,
		.source.format.sensed_electrodes = spell.sensed,
		.format.n_leads = 2,
		.chain = {.electrodes_off = spell.off, .leads = {{spell.flags}, {spell.flags}}},
	};

	for (int ms = 0; ms < spell.ms; ms += STEP_MS)
		doubt_update(doubt, &state, false, *now_ns += STEP_MS * NS_PER_MS);
}

static void test_causes(UNUSED void **unused)
{
	static const struct {
		struct spell spell;
		enum doubt_reason reason;
	} rows[] = {
		{{ALL, ALL, .ms = 1000}, DOUBT_ELECTRODES_OFF},
		{{ALL, ALL, .ms = 60000}, DOUBT_ELECTRODES_OFF},
		{{ALL, ALL, .ms = 750}, DOUBT_NONE},
		{{ALL, NEUTRAL, .ms = 1000}, DOUBT_ELECTRODES_OFF},
		{{ALL & ~NEUTRAL, ALL & ~NEUTRAL, .ms = 1000}, DOUBT_ELECTRODES_OFF},
		{{ALL, BIT(ECG_ELECTRODE_R), ECG_SAMPLE_LEAD_OFF, .ms = 60000}, DOUBT_NONE},
		{{ALL, .flags = ECG_SAMPLE_FLAT, .ms = 60000}, DOUBT_NONE},
		{{.flags = ECG_SAMPLE_LEAD_OFF, .ms = 1000}, DOUBT_ELECTRODES_OFF},
		{{.flags = ECG_SAMPLE_OVERLOAD, .ms = 1000}, DOUBT_ELECTRODES_OFF},
		{{.flags = ECG_SAMPLE_LOST, .ms = 10000}, DOUBT_NO_SIGNAL},
		{{ALL, .stopped = true, .ms = 10000}, DOUBT_NO_SIGNAL},
		{{ALL, .stopped = true, .ms = 9000}, DOUBT_NONE},
		{{ALL, .calibrating = true, .ms = 5000}, DOUBT_NONE},
		{{ALL, .calibrating = true, .ms = 10000}, DOUBT_NO_SIGNAL},
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const struct spell connected = {rows[i].spell.sensed, .ms = 1000};
		struct doubt doubt = {0};
		int64_t now_ns = NS_PER_S;

		// Not before somebody has been connected.
		pass(&doubt, &now_ns, rows[i].spell);
		pass(&doubt, &now_ns, connected);
		assert_int_equal(doubt.reason, DOUBT_NONE);

		pass(&doubt, &now_ns, rows[i].spell);
		pass(&doubt, &now_ns, connected);
		if (doubt.reason != rows[i].reason)
			fail_msg("row %zu gives \"%s\"", i, doubt_names[doubt.reason]);

		doubt_clear(&doubt, now_ns);
		pass(&doubt, &now_ns, connected);
		assert_int_equal(doubt.reason, DOUBT_NONE);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(test_causes)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
