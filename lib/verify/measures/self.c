// SPDX-License-Identifier: MIT
// The measures that read no trace themselves.
#include "base/text.h"
#include "verify/check.h"
#include "verify/measures/measures.h"

void ecg_measure_self_test(struct ecg_check *check)
{
	struct ecg_self_test_result result;

	if (!ecg_check_ok(check,
			  check->instrument->self_test(check->instrument, &result, &check->error)))
		return;
	for (const struct ecg_self_test_channel *channel = result.channels;
	     channel < result.channels + result.n_channels; channel++) {
		ecg_check_report(check, "gain on the test signal", channel->name,
				 channel->gain_error_percent,
				 WITHIN(ECG_SELF_TEST_GAIN_PERCENT, "%"));
		ecg_check_report(check, "noise when shorted", channel->name, channel->noise_uv,
				 AT_MOST(ECG_SELF_TEST_NOISE_UV, "µV"));
		ecg_check_report(check, "offset when shorted", channel->name, channel->offset_uv,
				 WITHIN(ECG_SELF_TEST_OFFSET_UV, "µV"));
	}
	if (!result.passed)
		ECG_TEXT_SET(check->result->remark, result.message);
}

void ecg_measure_notice(struct ecg_check *check)
{
	char notice[256] = "";
	bool silent =
		ecg_settings_are_diagnostic(&check->request.settings, notice, sizeof(notice)) ||
		!notice[0];

	ecg_check_report(check, "notices missing", NULL, silent, check->row->limit);
}

void ecg_measure_paper(struct ecg_check *check)
{
	check->verification->measure_ink(check);
}

const struct ecg_row ecg_rows_self[] = {
	{"1", "Test signal and shorted inputs", .measure = ecg_measure_self_test,
	 .own_trials = true, .periodic = true,
	 .note = "The test signal comes from the chip's own reference, so this shows neither an "
		 "error "
		 "of that reference nor a fault in the cable."},
	{0},
};
