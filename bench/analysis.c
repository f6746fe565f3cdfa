// SPDX-License-Identifier: MIT
// The CPU time of a resting analysis, beside that of the chain alone, which is a part of it.
#include "analysis/resting.h"

#include <math.h>
#include <time.h>

#include "base/numbers.h"
#include "chain/chain.h"
#include "formats/reader.h"
#include "sim/test-signal.h"

#define ROUNDS 3
#define TARGET_MS 10

static double now_ms(void)
{
	return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

// The best of a few rounds, which leaves out what other processes cost.
static int time_record(const struct ecg_record *record, double *ret_ms, double *ret_chain_ms,
		       struct ecg_error *error)
{
	*ret_ms = *ret_chain_ms = INFINITY;
	for (int round = 0; round < ROUNDS; round++) {
		CLEANUP(ecg_record_freep) struct ecg_record *leads = NULL;
		CLEANUP(freep) struct ecg_analysis *analysis = NULL;
		double start = now_ms();
		int r = ecg_resting_analyse(record, NULL, &analysis, error);
		double middle = now_ms();

		if (r >= 0)
			r = ecg_chain_run(record, &ecg_settings_default, false, &leads, error);
		if (r < 0)
			return r;
		*ret_ms = fmin(*ret_ms, middle - start);
		*ret_chain_ms = fmin(*ret_chain_ms, now_ms() - middle);
	}
	return 0;
}

static int make_record(const char *name, struct ecg_record **ret, struct ecg_error *error)
{
	CLEANUP(ecg_test_signal_freep) struct ecg_test_signal *signal = NULL;
	int r = ecg_test_signal_new(name, NULL, &signal, error);

	return r < 0 ? r : ecg_test_signal_record(signal, 1000, ECG_ANALYSIS_SECONDS, ret, error);
}

// Of the files, or without any of the test ECGs.
static int report(char **files, size_t n, const char *what, struct ecg_error *error)
{
	CLEANUP(freep) double *ms = calloc(2 * n, sizeof(*ms));

	if (!ms)
		return ecg_fail_memory(error);
	for (size_t i = 0; i < n; i++) {
		CLEANUP(ecg_record_freep) struct ecg_record *record = NULL;
		int r = files ? ecg_record_load(files[i], NULL, &record, error)
			      : make_record(ecg_test_signal_names[i], &record, error);

		if (r >= 0)
			r = time_record(record, &ms[i], &ms[n + i], error);
		if (r < 0)
			return r;
	}
	printf("resting analysis of %zu %s: median %.1f ms, slowest %.1f ms (target %d); "
	       "the chain alone %.1f ms\n",
	       n, what, ecg_quantile(ms, n, 0.5), ecg_quantile(ms, n, 1), TARGET_MS,
	       ecg_quantile(ms + n, n, 0.5));
	return 0;
}

int main(int argc, char **argv)
{
	struct ecg_error error;
	int r = report(NULL, ECG_N_CAL_SIGNALS + ECG_N_ANE_SIGNALS, "test ECGs at 1000/s", &error);

	if (r >= 0 && argc > 1)
		r = report(argv + 1, argc - 1, "recordings", &error);
	else if (r >= 0)
		puts("resting analysis of recordings: skipped, none in ECG_DATA");
	if (r < 0)
		fprintf(stderr, "%s\n", error.message);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
