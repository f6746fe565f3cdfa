// SPDX-License-Identifier: MIT
// Linked into a copy of ecgctl with `--wrap`, so that the fitting sees the detector's own signs,
// and so that forests can be tried on patients that they were not fitted on.
//
// It takes the place of lib/beats/fitted: ECG_FORESTS names a folder with the trees of each forest
// as NAME.trees. With ECG_SIGNS the arguments are recordings, and the file of that name gets a
// struct row for each use of a forest in finding their beats.
#include <getopt.h>
#include <stdio.h>

#include "beats/class/doubt.h"
#include "beats/class/premature.h"
#include "beats/rhythm/af.h"
#include "beats/rhythm/vf-signs.h"

const struct forest af_forest = {"af", N_AF_SIGNS}, doubt_forest = {"doubt", N_DOUBT_SIGNS},
		    premature_forest = {"premature", N_PREMATURE_SIGNS},
		    vf_forest = {"vf", N_VF_SIGNS};

#define N_FORESTS 4
#define MAX_TREES 500
#define MAX_SIGNS 40

struct row {
	char name[24];
	int32_t recording; // from 0
	float time_s, odds;
	float signs[MAX_SIGNS];
};

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
typeof(forest_odds) __real_forest_odds, __wrap_forest_odds;
typeof(beat_doubt) __real_beat_doubt, __wrap_beat_doubt;
typeof(vf_signs_measure) __real_vf_signs_measure, __wrap_vf_signs_measure;

int __real_main(int argc, char **argv), __wrap_main(int argc, char **argv);

static struct row row;
static FILE *out;

static FILE *open_or_exit(const char *path, const char *mode)
{
	FILE *file = fopen(path, mode);

	if (!file) {
		perror(path);
		exit(EXIT_FAILURE);
	}
	return file;
}

static const struct forest *loaded(const struct forest *forest)
{
	static struct forest_tree trees[N_FORESTS][MAX_TREES];
	static struct forest forests[N_FORESTS];
	char path[4096];
	FILE *file;
	int i = 0;

	while (forests[i].name && forests[i].name != forest->name)
		i++;
	if (forests[i].name)
		return &forests[i];
	snprintf(path, sizeof(path), "%s/%s.trees", getenv("ECG_FORESTS") ?: ".", forest->name);
	file = open_or_exit(path, "rbe");
	forests[i] = *forest;
	forests[i].trees = trees[i];
	forests[i].n_trees = (unsigned)fread(trees[i], sizeof(trees[i][0]), MAX_TREES, file);
	fclose(file);
	return &forests[i];
}

float __wrap_forest_odds(const struct forest *forest, const float *signs)
{
	row.odds = __real_forest_odds(loaded(forest), signs);
	if (out) {
		strncpy(row.name, forest->name, sizeof(row.name) - 1);
		memcpy(row.signs, signs, MIN(forest->n_signs, MAX_SIGNS) * sizeof(*signs));
		fwrite(&row, sizeof(row), 1, out);
	}
	return row.odds;
}

// This comes first for every beat.
float __wrap_beat_doubt(struct beat_doubter *doubter, const struct beat *beat,
			const struct beat_shapes *shapes, const struct qrs_finder *finder)
{
	row.time_s = (float)((double)beat->time_ns / NS_PER_S);
	return __real_beat_doubt(doubter, beat, shapes, finder);
}

// The time is that of the middle of what is looked at.
enum vf_sight __wrap_vf_signs_measure(const struct beat_signal *signal, unsigned lead,
				      const struct qrs_level *level, float signs[static N_VF_SIGNS])
{
	int64_t tick = (signal->n_blocks - VF_BLOCKS / 2) * BLOCK_TICKS;

	row.time_s = (float)((double)beat_signal_time_ns(signal, (double)tick) / NS_PER_S);
	return __real_vf_signs_measure(signal, lead, level, signs);
}

int __wrap_main(int argc, char **argv)
{
	const char *path = getenv("ECG_SIGNS");

	if (!path)
		return __real_main(argc, argv);
	out = open_or_exit(path, "wbe");
	for (; row.recording + 1 < argc; row.recording++) {
		char command[] = "beats";

		optind = 0;
		if (__real_main(3, (char *[]){argv[0], command, argv[row.recording + 1], NULL}))
			return EXIT_FAILURE;
	}
	return fclose(out) ? EXIT_FAILURE : EXIT_SUCCESS;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
