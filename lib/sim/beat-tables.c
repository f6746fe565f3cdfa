// SPDX-License-Identifier: MIT
#include "sim/beat-tables.h"

// clang-format off
const char *const ecg_test_signal_names[] = {
	"CAL05000", "CAL10000", "CAL15000", "CAL20000", "CAL20002", "CAL20100", "CAL20110",
	"CAL20160", "CAL20200", "CAL20210", "CAL20260", "CAL20500", "CAL20502", "CAL30000",
	"CAL40000", "CAL50000",
	"ANE20000", "ANE20001", "ANE20002",
	"PS-ECG", "PS-HRV", "PS-RATE", "PS-FRANK", "PS-ST1", "PS-ST2", "PS-ST3", "PS-ST4", NULL,
};

// IEC 60601-2-25 HH.4.1. CAL20500's intervals are those of table HH.5.4, as its own page repeats
// another signal's.
static const struct {
	float rate_bpm, qrs_ms, qt_ms, first_uv, second_uv, st_uv, t_uv;
} cal[ECG_N_CAL_SIGNALS] = {
	{ 60, 100, 394,   500,  -500,    0,  100},
	{ 60, 100, 396,  1000, -1000,    0,  200},
	{ 60, 100, 398,  1500, -1500,    0,  300},
	{ 60, 100, 398,  2000, -2000,    0,  400},
	{120, 100, 328,  2000, -2000,    0,  399},
	{ 60,  56, 354,  2000,     0,    0,  400},
	{ 60,  56, 354,  2000,     0, -200,  400},
	{ 60,  56, 354,  2000,     0,  200,  400},
	{ 60,  56, 354, -2000,     0,    0,  400},
	{ 60,  56, 354, -2000,     0, -200,  400},
	{ 60,  56, 354, -2000,     0,  200,  400},
	{ 60,  36, 334,  2000, -2000,    0,  400},
	{120,  36, 264,  2000, -2000,    0,  399},
	{ 60, 100, 398,  3000, -3000,    0,  600},
	{ 60, 100, 398,  4000, -4000,    0,  800},
	{ 60, 100, 398,  5000, -5000,    0, 1000},
};

// HH.4.2: what the three signals share, in I, II and V1 to V6.
static const struct ecg_table_lead ane_leads[ECG_N_BASIC_LEADS] = {
	{{{0,  77}},          {{12, -77}, {48,  831}, {34, -197}}, {0}, 311},
	{{{0, 120}},          {{12, -92}, {52, 1180}, {30, -215}}, {0}, 382},
	{{{0, 64}, {0, -46}}, {{28,  316}, {62, -1204}},           {0}, 184},
	{{{0, 74}, {0, -35}}, {{36,  717}, {52, -1929}},           {0}, 819},
	{{{0,  74}},          {{44, 1004}, {40, -1201}},           {0}, 807},
	{{{0,  70}},          {{16, -86}, {48, 1781}, {30, -639}}, {0}, 675},
	{{{0,  64}},          {{16, -94}, {52, 1821}, {26, -333}}, {0}, 518},
	{{{0,  59}},          {{16, -95}, {52, 1506}, {26, -186}}, {0}, 159},
};

static const struct {
	float rr_ms, p_ms, pr_ms, qt_ms;
	float lead_p_ms[ECG_N_BASIC_LEADS][2];
	float st_uv[ECG_N_BASIC_LEADS][ECG_N_ST_LEVELS];
} ane[ECG_N_ANE_SIGNALS] = {
	{1000, 126, 180, 416, {{124}, {124}, {64, 52}, {64, 32}, {124}, {124}, {124}, {124}},
	 {{0, 2, 7, 13, 18}, {0, 3, 11, 19, 27}, {0, 7, 19, 34, 45}, {102, 126, 155, 188, 226},
	  {88, 115, 149, 190, 238}, {46, 60, 81, 110, 145}, {0, 4, 14, 26, 36},
	  {0, 3, 11, 19, 27}}},
	{1500, 142, 226, 540, {{140}, {140}, {70, 58}, {72, 36}, {140}, {140}, {136}, {136}},
	 {{0, 1, 4, 8, 12}, {0, 2, 6, 11, 18}, {0, 4, 11, 20, 31}, {102, 123, 145, 167, 191},
	  {87, 109, 134, 161, 189}, {46, 58, 72, 89, 109}, {0, 2, 8, 15, 24}, {0, 2, 6, 11, 18}}},
	{500, 102, 134, 340, {{100}, {100}, {52, 42}, {52, 26}, {100}, {100}, {100}, {100}},
	 {{0, 4, 11, 18, 20}, {0, 5, 16, 26, 31}, {1, 11, 30, 45, 51}, {103, 132, 172, 224, 289},
	  {89, 124, 174, 239, 322}, {46, 64, 95, 140, 199}, {0, 7, 22, 35, 41},
	  {0, 5, 16, 26, 30}}},
};

// A plain 2 mV beat, where the procedure gives a drawing and no figures.
#define PLAIN_BEAT                                                                                 \
	.rr_ms = 1000, .p_ms = 100, .pr_ms = 160, .qrs_ms = 90, .qt_ms = 380, .t_ms = 180,         \
	.n_leads = 1, .leads = {{{{100, 150}}, {{20, -150}, {45, 1650}, {25, -350}}, {0}, 400}}

// Table 9: the level for each size of the signal.
#define ST_BEAT(size_uv, st)                                                                       \
	{.rr_ms = 4000.0F / 3, .p_ms = 100, .pr_ms = 160, .qrs_ms = 80, .qt_ms = 440, .t_ms = 200, \
	 .levels_only = true, .n_leads = 1,                                                        \
	 .leads = {{{{100, (size_uv) / 8.0F}}, {{80, (size_uv) + MIN(st, 0)}},                     \
		    {st, st, st, st, st}, (st) * ((st) > 0 ? 1.3F : -0.5F)}}}

// The Poly-Spectrum-8/EX verification procedure.
static const struct ecg_table_beat generator[] = {
	// Tables 7.1 and 7.4. The J point is on the baseline (5.2.5.2); breathing is from 5.2.1.
	{.rr_ms = 4000.0F / 3, .p_ms = 132.7F, .pr_ms = 165.3F, .qrs_ms = 104.2F, .qt_ms = 516,
	 .t_ms = 212, .breath_ms = 1000, .n_leads = 1,
	 .leads = {{{{132.7F, 234, 44, 89, 234, 196}},
		    {{30.5F, -394}, {73.7F, 1606, 12.2F, 43.5F, 1068, 716}},
		    {0, -58, -116, -116, -116}, -394}}},
	// 5.2.5.1: a range of 78 ms and an SD of 27.6 ms.
	{PLAIN_BEAT, .rr_swing_ms = 39},
	// Table 8.
	{PLAIN_BEAT},
	// Tables 5 and 6.
	{.rr_ms = 1000, .p_ms = 101.6F, .pr_ms = 148.4F, .qrs_ms = 101.6F, .qt_ms = 601.6F,
	 .t_ms = 398.4F, .triangles = true, .n_leads = 3,
	 .leads = {{{{101.6F, 207}}, {{78.2F, 1000, 50.8F}, {23.4F, -184}}, {0}, 502},
		   {{{101.6F, -110}}, {{101.6F, 1000}}, {0}, 406},
		   {{{50.8F, -136}, {50.8F, 157}}, {{23.4F, -161}, {78.2F, 1000, 27.4F}}, {0},
		   -290}}},
	ST_BEAT(1000, 513), ST_BEAT(1500, -519), ST_BEAT(400, 205), ST_BEAT(300, -104),
};
// clang-format on

_Static_assert(ARRAY_SIZE(ecg_test_signal_names) ==
		       ARRAY_SIZE(cal) + ARRAY_SIZE(ane) + ARRAY_SIZE(generator) + 1,
	       "a name for every signal");

static void get_cal(unsigned index, struct ecg_table_beat *ret)
{
	bool fast = cal[index].rate_bpm > 60, two_waves = cal[index].second_uv != 0;
	float wave_ms = cal[index].qrs_ms / (two_waves ? 2 : 1);
	struct ecg_table_lead *lead = &ret->leads[0];

	// T's length is not tabulated; these fit where table HH.5.1 ends it at each quantisation.
	*ret = (struct ecg_table_beat){
		.rr_ms = 60000 / cal[index].rate_bpm,
		.p_ms = fast ? 76 : 116,
		.pr_ms = fast ? 128 : 178,
		.qrs_ms = cal[index].qrs_ms,
		.qt_ms = cal[index].qt_ms,
		.t_ms = fast ? 146 : 196,
		.flat_ms = 4,
		.n_leads = 1,
	};
	lead->p[0] = (struct ecg_table_wave){ret->p_ms, 150};
	lead->qrs[0] = (struct ecg_table_wave){wave_ms, cal[index].first_uv};
	if (two_waves)
		lead->qrs[1] = (struct ecg_table_wave){wave_ms, cal[index].second_uv};
	for (unsigned i = 0; i < ECG_N_ST_LEVELS; i++)
		lead->st_uv[i] = cal[index].st_uv;
	lead->t_uv = cal[index].t_uv;
}

static void get_ane(unsigned index, struct ecg_table_beat *ret)
{
	*ret = (struct ecg_table_beat){
		.rr_ms = ane[index].rr_ms,
		.p_ms = ane[index].p_ms,
		.pr_ms = ane[index].pr_ms,
		.qrs_ms = 94,
		.qt_ms = ane[index].qt_ms,
		.n_leads = ECG_N_BASIC_LEADS,
	};
	for (unsigned i = 0; i < ECG_N_BASIC_LEADS; i++) {
		ret->leads[i] = ane_leads[i];
		ret->leads[i].p[0].ms = ane[index].lead_p_ms[i][0];
		ret->leads[i].p[1].ms = ane[index].lead_p_ms[i][1];
		memcpy(ret->leads[i].st_uv, ane[index].st_uv[i], sizeof(ret->leads[i].st_uv));
	}
}

void ecg_table_beat_get(unsigned index, struct ecg_table_beat *ret)
{
	if (index < ECG_N_CAL_SIGNALS)
		get_cal(index, ret);
	else if (index < ECG_N_CAL_SIGNALS + ECG_N_ANE_SIGNALS)
		get_ane(index - ECG_N_CAL_SIGNALS, ret);
	else
		*ret = generator[index - ECG_N_CAL_SIGNALS - ECG_N_ANE_SIGNALS];
}
