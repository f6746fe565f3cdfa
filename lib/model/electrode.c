// SPDX-License-Identifier: MIT
#include "model/electrode.h"

#include <errno.h>
#include <strings.h>

enum {
	BLACK = 0x000000,
	BLUE = 0x1e64dc,
	BROWN = 0x8b5a2b,
	GREEN = 0x1ea03c,
	ORANGE = 0xff8c00,
	RED = 0xdc1e1e,
	VIOLET = 0x8c3cc8,
	WHITE = 0xffffff,
	YELLOW = 0xf5d200,
};

static const struct {
	const char *name;
	uint32_t colour;
} electrodes[ECG_N_ELECTRODES][2] = {
	[ECG_ELECTRODE_R] = {{"R", RED}, {"RA", WHITE}},
	[ECG_ELECTRODE_L] = {{"L", YELLOW}, {"LA", BLACK}},
	[ECG_ELECTRODE_F] = {{"F", GREEN}, {"LL", RED}},
	[ECG_ELECTRODE_C1] = {{"C1", RED}, {"V1", RED}},
	[ECG_ELECTRODE_C2] = {{"C2", YELLOW}, {"V2", YELLOW}},
	[ECG_ELECTRODE_C3] = {{"C3", GREEN}, {"V3", GREEN}},
	[ECG_ELECTRODE_C4] = {{"C4", BROWN}, {"V4", BLUE}},
	[ECG_ELECTRODE_C5] = {{"C5", BLACK}, {"V5", ORANGE}},
	[ECG_ELECTRODE_C6] = {{"C6", VIOLET}, {"V6", VIOLET}},
	[ECG_ELECTRODE_N] = {{"N", BLACK}, {"RL", GREEN}},
};

const char *const ecg_labels_names[] = {"iec", "aha", NULL};

const char *ecg_electrode_name(enum ecg_electrode electrode, enum ecg_labels labels)
{
	return electrodes[electrode][labels].name;
}

uint32_t ecg_electrode_colour(enum ecg_electrode electrode, enum ecg_labels labels)
{
	return electrodes[electrode][labels].colour;
}

int ecg_electrode_parse(const char *name)
{
	for (int e = 0; e < ECG_N_ELECTRODES; e++)
		if (strcasecmp(name, electrodes[e][ECG_LABELS_IEC].name) == 0 ||
		    strcasecmp(name, electrodes[e][ECG_LABELS_AHA].name) == 0)
			return e;
	return -EINVAL;
}
