// SPDX-License-Identifier: MIT
#include "daemon/source/iio-part.h"

#include <fnmatch.h>
#include <math.h>

// The ADS1299 has no Wilson terminal. Every wire is measured against R, and the chain takes a
// third of I and II from each chest channel.
static const struct part parts[] = {
	{"ads129[468]?(r)"},
	{"ads1292", {"I", "II"}, .lacks = "the chest leads (the chip has two channels)"},
	{"ads1292r", {"", "I"}, true, "every lead but I (channel 1 is wired for respiration)"},
	{"ads1299", {"I", "II", "C1-R", "C2-R", "C3-R", "C4-R", "C5-R", "C6-R"}},
	{"ads1299-6",
	 {"I", "II", "C1-R", "C2-R", "C3-R", "C4-R"},
	 .lacks = "V5 and V6 (the chip has six channels)"},
	{"ads1299-4",
	 {"I", "II", "C1-R", "C2-R"},
	 .lacks = "V3 to V6 (the chip has four channels)"},
};

const struct part *part_find(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(parts); i++)
		if (fnmatch(parts[i].pattern, name, FNM_EXTMATCH) == 0)
			return &parts[i];
	return NULL;
}

void part_wire(const struct part *part, struct ecg_input_format *format)
{
	if (!part->channels[0]) {
		ecg_input_format_evaluation_board(format);
		return;
	}
	for (unsigned i = 0; i < SCAN_MAX_CHANNELS && part->channels[i]; i++) {
		const char *text = part->channels[i];

		format->n_channels = i + 1;
		format->channels[i] = ecg_lead_from_name(text);
		if (strchr(text, '-'))
			(void)ecg_lead_from_sum(text, text, &format->channels[i], NULL);
	}
}

double part_nearest(const char *available, double wanted)
{
	double best = wanted, least = INFINITY;
	char *end;

	for (double value; (value = strtod(available, &end)) > 0; available = end) {
		if (fabs(log(value / wanted)) < least) {
			least = fabs(log(value / wanted));
			best = value;
		}
	}
	return best;
}
