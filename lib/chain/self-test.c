// SPDX-License-Identifier: MIT
#include "chain/self-test.h"

#include <math.h>

#include "base/text.h"

// The input is averaged in bins, which leaves about the ECG's band at every rate.
#define BIN_HZ 250
#define SETTLE_BINS 12
#define TEST_SIGNAL_BINS 200 // holds both levels of the 0.977 Hz square wave
#define SHORTED_BINS 150
#define PATIENCE_S 10

struct ecg_self_test {
	struct ecg_input_format format;
	unsigned frames_per_bin;

	enum ecg_input_select wanted;
	uint64_t frames_waited;
	unsigned n_bins, n_summed;
	double sums[ECG_MAX_LEADS];
	float bins[ECG_MAX_LEADS][SETTLE_BINS + TEST_SIGNAL_BINS];
	struct ecg_self_test_result result;
};

struct span {
	float low, high, mean; // the mean is NaN if any value is
};

static struct span span_of(const float *values, unsigned n)
{
	struct span span = {INFINITY, -INFINITY, 0};

	for (unsigned i = 0; i < n; i++) {
		span.low = fminf(span.low, values[i]);
		span.high = fmaxf(span.high, values[i]);
		span.mean += values[i] / (float)n;
	}
	return span;
}

// The distance between the two levels, leaving out the edges; 0 if there is only one.
static float swing_uv(const float *bins)
{
	struct span span = span_of(bins, TEST_SIGNAL_BINS);
	float middle = (span.low + span.high) / 2, sums[2] = {0}, counts[2] = {0};

	for (unsigned i = 3; i + 3 < TEST_SIGNAL_BINS; i++) {
		bool high = bins[i] > middle;

		if ((bins[i - 3] > middle) == high && (bins[i + 3] > middle) == high) {
			sums[high] += bins[i];
			counts[high]++;
		}
	}
	if (isnan(span.mean))
		return NAN;
	return counts[0] > 0 && counts[1] > 0 ? sums[1] / counts[1] - sums[0] / counts[0] : 0;
}

static void want(struct ecg_self_test *test, enum ecg_input_select select)
{
	test->wanted = select;
	test->frames_waited = 0;
	test->n_bins = test->n_summed = 0;
	memset(test->sums, 0, sizeof(test->sums));
}

static void judge(struct ecg_self_test_result *result, unsigned channel, const char *what,
		  float value, double limit, const char *unit)
{
	const char *name = result->channels[channel].name;

	if (fabsf(value) <= limit)
		return;
	if (!result->failed_channels && isnan(value))
		snprintf(result->message, sizeof(result->message),
			 "channel %u (%s) gave invalid samples", channel + 1, name);
	else if (!result->failed_channels)
		snprintf(result->message, sizeof(result->message),
			 "channel %u (%s): %s of %.1f %s, beyond %g %s", channel + 1, name, what,
			 value, unit, limit, unit);
	result->failed_channels |= BIT(channel);
}

static void end_phase(struct ecg_self_test *test, float test_signal_uv)
{
	struct ecg_self_test_result *result = &test->result;

	for (unsigned i = 0; i < result->n_channels; i++) {
		struct ecg_self_test_channel *channel = &result->channels[i];
		const float *bins = test->bins[i] + SETTLE_BINS;

		// A channel without a lead is switched off, or measures respiration.
		if (!ecg_lead_electrodes(&test->format.channels[i]))
			continue;
		if (test->wanted == ECG_INPUT_TEST_SIGNAL) {
			channel->gain_error_percent =
				100 * (swing_uv(bins) / (2 * test_signal_uv) - 1);
			continue;
		}

		struct span span = span_of(bins, SHORTED_BINS);

		channel->offset_uv = span.mean;
		channel->noise_uv = isnan(span.mean) ? NAN : span.high - span.low;
		judge(result, i, "gain error", channel->gain_error_percent,
		      ECG_SELF_TEST_GAIN_PERCENT, "%");
		judge(result, i, "noise", channel->noise_uv, ECG_SELF_TEST_NOISE_UV, "µV");
		judge(result, i, "offset", channel->offset_uv, ECG_SELF_TEST_OFFSET_UV, "µV");
	}
	if (test->wanted == ECG_INPUT_TEST_SIGNAL) {
		want(test, ECG_INPUT_SHORTED);
		return;
	}
	result->passed = !result->failed_channels;
	if (result->passed)
		ECG_TEXT_SET(result->message, "passed");
	want(test, ECG_INPUT_ELECTRODES);
}

static void pass_over(struct ecg_self_test *test, size_t n_frames)
{
	test->frames_waited += n_frames;
	if ((double)test->frames_waited < PATIENCE_S * test->format.rate_hz)
		return;
	snprintf(test->result.message, sizeof(test->result.message), "the source did not select %s",
		 test->wanted == ECG_INPUT_SHORTED ? "shorted inputs" : "its test signal");
	want(test, ECG_INPUT_ELECTRODES);
}

void ecg_self_test_push(struct ecg_self_test *test, const struct ecg_input *input)
{
	unsigned n_channels = test->format.n_channels;
	unsigned needed =
		SETTLE_BINS + (test->wanted == ECG_INPUT_SHORTED ? SHORTED_BINS : TEST_SIGNAL_BINS);

	if (test->wanted == ECG_INPUT_ELECTRODES)
		return;
	if (input->select != test->wanted) {
		pass_over(test, input->n_frames);
		return;
	}
	for (size_t frame = 0; frame < input->n_frames && test->n_bins < needed; frame++) {
		for (unsigned i = 0; i < n_channels; i++)
			test->sums[i] += input->uv[frame * n_channels + i];
		if (++test->n_summed < test->frames_per_bin)
			continue;
		for (unsigned i = 0; i < n_channels; i++) {
			test->bins[i][test->n_bins] = (float)(test->sums[i] / test->n_summed);
			test->sums[i] = 0;
		}
		test->n_summed = 0;
		test->n_bins++;
	}
	if (test->n_bins == needed)
		end_phase(test, input->test_signal_uv);
}

void ecg_self_test_start(struct ecg_self_test *test)
{
	test->result = (struct ecg_self_test_result){.n_channels = test->format.n_channels};
	for (unsigned i = 0; i < test->format.n_channels; i++) {
		test->result.channels[i] = (struct ecg_self_test_channel){"", NAN, NAN, NAN};
		ECG_TEXT_SET(test->result.channels[i].name, test->format.channels[i].name);
	}
	want(test, ECG_INPUT_TEST_SIGNAL);
}

int ecg_self_test_new(const struct ecg_input_format *format, struct ecg_self_test **ret,
		      struct ecg_error *error)
{
	struct ecg_self_test *test = calloc(1, sizeof(*test));

	if (!test)
		return ecg_fail_memory(error);
	test->format = *format;
	test->frames_per_bin = (unsigned)fmax(round(format->rate_hz / BIN_HZ), 1);
	ecg_self_test_start(test);
	*ret = test;
	return 0;
}

void ecg_self_test_free(struct ecg_self_test *test)
{
	free(test);
}

enum ecg_input_select ecg_self_test_wants(const struct ecg_self_test *test)
{
	return test->wanted;
}

const struct ecg_self_test_result *ecg_self_test_result(const struct ecg_self_test *test)
{
	return test->wanted == ECG_INPUT_ELECTRODES ? &test->result : NULL;
}
