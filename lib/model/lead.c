// SPDX-License-Identifier: MIT
#include "model/lead.h"

#include <strings.h>

#include "base/text.h"

#define R ECG_ELECTRODE_R
#define L ECG_ELECTRODE_L
#define F ECG_ELECTRODE_F
#define THIRD (1.0F / 3)
#define CHEST(n)                                                                                   \
	{                                                                                          \
		[R] = -THIRD, [L] = -THIRD, [F] = -THIRD, [ECG_ELECTRODE_C##n] = 1                 \
	}

// Frank's electrodes on a ten-wire cable (IEC 60601-2-25 table EE.1).
#define FRANK_I ECG_ELECTRODE_C1
#define FRANK_E ECG_ELECTRODE_C2
#define FRANK_C ECG_ELECTRODE_C3
#define FRANK_A ECG_ELECTRODE_C4
#define FRANK_M ECG_ELECTRODE_C5
#define FRANK_H ECG_ELECTRODE_C6

// Weights from IEC 60601-2-25 table 201.106 and annex CC.
// clang-format off
static const struct {
	const char *name;
	const char *aliases; // in the form that squeeze() gives, each followed by a space
	float weights[ECG_N_ELECTRODES];
} known[ECG_LEAD_OTHER] = {
	[ECG_LEAD_I] = {"I", "i di d1 l1 mli ", {[L] = 1, [R] = -1}},
	[ECG_LEAD_II] = {"II", "ii dii d2 l2 mlii ", {[F] = 1, [R] = -1}},
	[ECG_LEAD_III] = {"III", "iii diii d3 l3 mliii ", {[F] = 1, [L] = -1}},
	[ECG_LEAD_AVR] = {"aVR", "avr ", {[R] = 1, [L] = -0.5F, [F] = -0.5F}},
	[ECG_LEAD_AVL] = {"aVL", "avl ", {[L] = 1, [R] = -0.5F, [F] = -0.5F}},
	[ECG_LEAD_AVF] = {"aVF", "avf ", {[F] = 1, [R] = -0.5F, [L] = -0.5F}},
	[ECG_LEAD_V1] = {"V1", "v1 c1 ", CHEST(1)},
	[ECG_LEAD_V2] = {"V2", "v2 c2 ", CHEST(2)},
	[ECG_LEAD_V3] = {"V3", "v3 c3 ", CHEST(3)},
	[ECG_LEAD_V4] = {"V4", "v4 c4 ", CHEST(4)},
	[ECG_LEAD_V5] = {"V5", "v5 c5 ", CHEST(5)},
	[ECG_LEAD_V6] = {"V6", "v6 c6 ", CHEST(6)},
	[ECG_LEAD_MINUS_AVR] = {"-aVR", "-avr avrneg negavr ", {[R] = -1, [L] = 0.5F, [F] = 0.5F}},
	[ECG_LEAD_X] = {"X", "x vx frankx ",
		{[FRANK_A] = 0.610F, [FRANK_C] = 0.171F, [FRANK_I] = -0.781F}},
	[ECG_LEAD_Y] = {"Y", "y vy franky ", {[F] = 0.655F, [FRANK_M] = 0.345F, [FRANK_H] = -1}},
	[ECG_LEAD_Z] = {"Z", "z vz frankz ",
		{[FRANK_A] = 0.133F, [FRANK_M] = 0.736F, [FRANK_I] = -0.264F, [FRANK_E] = -0.374F,
		 [FRANK_C] = -0.231F}},
	[ECG_LEAD_NEHB_D] = {"D", "d nehbd ", {[L] = 1, [R] = -1}},
	[ECG_LEAD_NEHB_A] = {"A", "a nehba ", {[F] = 1, [R] = -1}},
	[ECG_LEAD_NEHB_J] = {"J", "j nehbj nehbi ", {[F] = 1, [L] = -1}},
	[ECG_LEAD_VR] = {"VR", "vr ", {[R] = 2 * THIRD, [L] = -THIRD, [F] = -THIRD}},
	[ECG_LEAD_VL] = {"VL", "vl ", {[L] = 2 * THIRD, [R] = -THIRD, [F] = -THIRD}},
	[ECG_LEAD_VF] = {"VF", "vf ", {[F] = 2 * THIRD, [R] = -THIRD, [L] = -THIRD}},
	[ECG_LEAD_V7] = {"V7", "v7 c7 ", {0}},
	[ECG_LEAD_V8] = {"V8", "v8 c8 ", {0}},
	[ECG_LEAD_V9] = {"V9", "v9 c9 ", {0}},
	[ECG_LEAD_V3R] = {"V3r", "v3r c3r rv3 ", {0}},
	[ECG_LEAD_V4R] = {"V4r", "v4r c4r rv4 ", {0}},
	[ECG_LEAD_V5R] = {"V5r", "v5r c5r rv5 ", {0}},
	[ECG_LEAD_V6R] = {"V6r", "v6r c6r rv6 ", {0}},
};
// clang-format on

struct ecg_lead ecg_lead_from_id(enum ecg_lead_id id)
{
	struct ecg_lead lead = {.id = id};

	if (id < ECG_LEAD_OTHER) {
		ECG_TEXT_SET(lead.name, known[id].name);
		memcpy(lead.weights, known[id].weights, sizeof(lead.weights));
	}
	return lead;
}

// Keeps letters and digits in lower case, and a minus that stands as a sign; stops at a bracket.
static void squeeze(const char *name, char *out, size_t size)
{
	size_t n = 0;

	for (const char *p = name; *p && n + 1 < size && !(n > 0 && strchr("([", *p)); p++) {
		bool starts_word = p == name || p[-1] == ' ' || p[-1] == '_';

		if (starts_word && strncmp(p, "\u2212", 3) == 0) {
			out[n++] = '-';
			p += 2;
		} else if (*p >= 'A' && *p <= 'Z') {
			out[n++] = (char)(*p - 'A' + 'a');
		} else if (!strchr(" _-.:'\"\t", *p) || (*p == '-' && starts_word && p[1] != ' ')) {
			out[n++] = *p;
		}
	}
	out[n] = '\0';
}

enum ecg_lead_id ecg_lead_parse(const char *name)
{
	static const char *const prefixes[] = {"mdc", "ecg", "ekg", "lead", "ableitung"};
	static const char *const digits[] = {"1", "2", "3"};
	char squeezed[64];
	const char *core = squeezed;
	bool after_lead = false;

	squeeze(name, squeezed, sizeof(squeezed));
	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++)
		if (strncmp(core, prefixes[i], strlen(prefixes[i])) == 0) {
			core += strlen(prefixes[i]);
			after_lead = strcmp(prefixes[i], "lead") == 0;
		}
	// "Lead 2" is lead II, but "ECG 2" is only the second channel.
	for (size_t i = 0; after_lead && i < ARRAY_SIZE(digits); i++)
		if (strcmp(core, digits[i]) == 0)
			return (enum ecg_lead_id)(ECG_LEAD_I + i);

	size_t length = strlen(core);
	for (int id = 0; id < ECG_LEAD_OTHER; id++)
		for (const char *alias = known[id].aliases; *alias; alias = strchr(alias, ' ') + 1)
			if (strncmp(alias, core, length) == 0 && alias[length] == ' ')
				return (enum ecg_lead_id)id;
	return ECG_LEAD_OTHER;
}

struct ecg_lead ecg_lead_from_name(const char *name)
{
	struct ecg_lead lead = ecg_lead_from_id(ecg_lead_parse(name));

	if (lead.id == ECG_LEAD_OTHER) {
		ECG_TEXT_SET(lead.name, name);
		ecg_text_make_printable(lead.name);
	}
	return lead;
}

uint32_t ecg_lead_electrodes(const struct ecg_lead *lead)
{
	uint32_t mask = 0;

	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++)
		if (lead->weights[e] != 0)
			mask |= BIT(e);
	return mask;
}

int ecg_lead_find(const struct ecg_lead *leads, unsigned n_leads, enum ecg_lead_id id)
{
	for (unsigned i = 0; i < n_leads; i++)
		if (leads[i].id == id)
			return (int)i;
	return -1;
}

bool ecg_lead_is_chest(enum ecg_lead_id id)
{
	return (id >= ECG_LEAD_V1 && id <= ECG_LEAD_V6) ||
	       (id >= ECG_LEAD_V7 && id <= ECG_LEAD_V6R);
}
