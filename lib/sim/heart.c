// SPDX-License-Identifier: MIT
// A beat is a sum of smooth bumps, one for each stage of activation and recovery. The shapes are
// drawn to look like an adult's; they come from no recording.
#include "sim/heart.h"

#include <math.h>

#include "sim/random.h"

#define BREATH_S 4.3
#define AHEAD_S 0.25 // a beat is planned before its P wave and atrial pulse are due
#define PACED_AV_DELAY_S 0.17

// Exercise: rest, a steady climb, recovery, and again.
#define REST_S 30.0
#define CLIMB_S 540.0
#define RECOVERY_S 330.0

struct shape {
	float peak_ms, rise_ms, fall_ms; // the peak from QRS onset; at 60/min
	float uv[ECG_N_BASIC_LEADS];
};

// clang-format off
//                            I     II     V1     V2     V3     V4     V5     V6
static const struct shape atrial[] = {
	{-118,  48,  48, {   45,   105,    65,    65,    55,    45,    35,    30}},
	{ -92,  45,  42, {   55,    65,   -55,     5,    25,    35,    40,    40}},
};
static const struct shape conducted[] = {
	{  16,  19,  20, {  -75,   -70,   230,   380,   260,    20,  -105,  -115}},
	{  34,  20,  20, {  330,   520,   -20,   330,   720,  1050,   720,   430}},
	{  45,  21,  22, {  640,   950,  -720,  -760,    60,   900,  1150,   950}},
	{  64,  22,  32, { -110,  -190,  -640, -1250,  -930,  -560,  -260,  -110}},
};
static const struct shape recovery[] = {
	{ 230, 200, 130, {   25,    35,    45,   140,   120,    70,    35,    20}},
	{ 312, 135, 115, {  240,   320,   -30,   500,   520,   460,   370,   270}},
};
static const struct shape ischaemia[] = {
	{ 135,  85, 150, {  -60,  -150,    40,   -60,  -150,  -230,  -240,  -170}},
};
// From the right ventricle's apex: like left bundle branch block, with a superior axis.
static const struct shape paced[] = {
	{  55,  58,  55, {  480,  -620,  -780, -1250, -1300,  -950,  -420,   260}},
	{ 104,  55,  62, {  560,  -760,  -620, -1100, -1250, -1000,  -520,   340}},
};
static const struct shape paced_recovery[] = {
	{ 335, 230, 140, { -260,   380,   360,   620,   660,   520,   260,  -170}},
};
// From the left ventricle's base: like right bundle branch block, with an inferior axis.
static const struct shape ectopic[] = {
	{  58,  62,  55, { -380,  1150,  1250,  1500,  1350,   950,   480,   150}},
	{ 108,  50,  55, { -520,   620,   700,   520,   180,  -280,  -560,  -620}},
};
static const struct shape ectopic_recovery[] = {
	{ 335, 230, 150, {  260,  -560,  -560,  -640,  -520,  -300,   -40,   140}},
};

// The two directions in which fibrillation turns, and those of the pacemaker's two leads.
static const float f_waves[2][ECG_N_BASIC_LEADS] = {
	{12, 38, 55, 35, 22, 15, 10, 8}, {-14, 12, -30, -12, -5, 0, 4, 5},
};
static const float vf_waves[2][ECG_N_BASIC_LEADS] = {
	{120, 380, 180, 400, 440, 380, 280, 200}, {-180, 90, 300, 260, 120, -60, -160, -180},
};
static const float pulse_uv[2][ECG_N_BASIC_LEADS] = {
	{2200, 3600, -2800, -1500, 900, 1400, 1600, 1500},
	{3000, -6500, -4500, -9000, -11000, -8500, -4800, -2200},
};
// clang-format on

double ecg_heart_breath(double time_s)
{
	double cycles = time_s / BREATH_S;
	double x = 2 * (cycles - (double)(int64_t)cycles) - 1;

	return x * (1 - x * x) * (1.2 * x * x - 3) / 1.01; // a sine within 2 %, for much less
}

double ecg_heart_effort(const struct ecg_heart *heart, double time_s)
{
	if (heart->rhythm != ECG_RHYTHM_EXERCISE)
		return 0;

	double s = fmod(time_s - heart->rhythm_since_s, REST_S + CLIMB_S + RECOVERY_S) - REST_S;
	double left = 1 - (s - CLIMB_S) / RECOVERY_S;

	return s < CLIMB_S ? fmax(s / CLIMB_S, 0) : left * left * left;
}

static void add_waves(struct ecg_heart *heart, const struct shape *shapes, size_t n_shapes,
		      double stretch, double size)
{
	for (size_t i = 0; i < n_shapes && heart->n_waves < ECG_HEART_MAX_WAVES; i++) {
		struct ecg_heart_wave *wave = &heart->waves[heart->n_waves++];

		wave->peak_s = heart->last_beat_s + shapes[i].peak_ms * stretch / 1000;
		wave->rise_s = (float)(shapes[i].rise_ms * stretch / 1000);
		wave->fall_s = (float)(shapes[i].fall_ms * stretch / 1000);
		for (unsigned lead = 0; lead < ECG_N_BASIC_LEADS; lead++)
			wave->uv[lead] = (float)(shapes[i].uv[lead] * size);
	}
}
#define ADD_WAVES(heart, shapes, stretch, size)                                                    \
	add_waves(heart, shapes, ARRAY_SIZE(shapes), stretch, size)

static double sinus_rr_s(struct ecg_heart *heart)
{
	double t = heart->last_beat_s, effort = ecg_heart_effort(heart, t);
	// Breathing, the ten-second Mayer wave and chance, all of which fade with effort.
	double swing = -0.03 * ecg_heart_breath(t) + 0.02 * sin(2 * M_PI * t / 10.4) +
		       0.008 * ecg_random_normal(&heart->random);

	return 60 / (72 + 98 * effort) * (1 + swing * (1 - 0.9 * effort));
}

static void plan_beat(struct ecg_heart *heart, double now_s)
{
	enum ecg_rhythm rhythm = heart->rhythm;
	double rr_s = sinus_rr_s(heart), usual_rr_s = rr_s;
	bool ventricular = rhythm == ECG_RHYTHM_VENTRICULAR_TACHYCARDIA;

	heart->n_beats++;
	if (ventricular) {
		usual_rr_s = 60.0 / 170;
		rr_s = usual_rr_s + 0.003 * ecg_random_normal(&heart->random);
	} else if (rhythm == ECG_RHYTHM_ATRIAL_FIBRILLATION) {
		usual_rr_s = 0.64;
		rr_s = 0.36 + 0.26 * exp(0.55 * ecg_random_normal(&heart->random));
	} else if (rhythm == ECG_RHYTHM_PACED) {
		rr_s = usual_rr_s = 60.0 / 70;
	} else if (rhythm == ECG_RHYTHM_ECTOPIC && heart->n_beats % 6 >= 4) {
		ventricular = heart->n_beats % 6 == 4; // early, and then a compensatory pause
		rr_s *= ventricular ? 0.62 : 1.38;
	}
	heart->last_beat_s = fmax(heart->last_beat_s + rr_s, now_s + AHEAD_S);

	double size = 1 - 0.04 * ecg_heart_breath(heart->last_beat_s);
	double qt_stretch = cbrt(usual_rr_s); // Fridericia

	if (ventricular) {
		ADD_WAVES(heart, ectopic, 1, size);
		ADD_WAVES(heart, ectopic_recovery, qt_stretch, size);
	} else if (rhythm == ECG_RHYTHM_PACED) {
		heart->pulses_s[0] = heart->last_beat_s - PACED_AV_DELAY_S;
		heart->pulses_s[1] = heart->last_beat_s;
		ADD_WAVES(heart, atrial, 1, 0.8);
		ADD_WAVES(heart, paced, 1, size);
		ADD_WAVES(heart, paced_recovery, qt_stretch, size);
	} else {
		double effort = ecg_heart_effort(heart, now_s);

		if (rhythm != ECG_RHYTHM_ATRIAL_FIBRILLATION)
			ADD_WAVES(heart, atrial, 1 - 0.25 * effort, 1);
		ADD_WAVES(heart, conducted, 1, size);
		ADD_WAVES(heart, recovery, qt_stretch, size * (1 - 0.5 * effort));
		if (effort > 0)
			ADD_WAVES(heart, ischaemia, 1, effort * effort);
	}
}

// Two oscillations whose frequency and size wander, so that no cycle repeats.
static void add_fibrillation(const float directions[2][ECG_N_BASIC_LEADS], double hz, double t,
			     float *leads)
{
	double slow = sin(2.3 * t), slower = sin(0.83 * t + 1);
	double phase = 2 * M_PI * hz * t + 1.3 * slow + 2.5 * slower;
	float first = (float)((1 + 0.35 * slow) * sin(phase));
	float second = (float)((1 - 0.4 * slower) * sin(1.19 * phase + 2 * slow));

	for (unsigned i = 0; i < ECG_N_BASIC_LEADS; i++)
		leads[i] += first * directions[0][i] + second * directions[1][i];
}

static void announce_pulse(const struct ecg_heart *heart, double time_s, struct ecg_pulse *pulse)
{
	unsigned chamber = time_s >= heart->pulses_s[0];

	*pulse = (struct ecg_pulse){
		.start_s = heart->pulses_s[chamber],
		.width_s = 0.0005,
		.tail_share = 0.03,
		.tail_s = 0.004,
	};
	ecg_potentials_from_leads(pulse_uv[chamber], pulse->uv);
}

void ecg_heart_sample(struct ecg_heart *heart, double time_s,
		      float leads[static restrict ECG_N_BASIC_LEADS], struct ecg_pulse *pulse)
{
	bool beating = heart->rhythm != ECG_RHYTHM_ASYSTOLE &&
		       heart->rhythm != ECG_RHYTHM_VENTRICULAR_FIBRILLATION;

	if (beating && time_s >= heart->last_beat_s)
		plan_beat(heart, time_s);
	if (time_s < heart->pulses_s[1])
		announce_pulse(heart, time_s, pulse);

	for (unsigned w = heart->n_waves; w-- > 0;) {
		const struct ecg_heart_wave *wave = &heart->waves[w];
		float from_peak = (float)(time_s - wave->peak_s);

		if (from_peak >= wave->fall_s) {
			heart->waves[w] = heart->waves[--heart->n_waves];
		} else if (from_peak > -wave->rise_s) {
			float x = from_peak / (from_peak < 0 ? wave->rise_s : wave->fall_s);
			float height = (1 - x * x) * (1 - x * x) * (1 - x * x);

			for (unsigned i = 0; i < ECG_N_BASIC_LEADS; i++)
				leads[i] += height * wave->uv[i];
		}
	}

	if (heart->rhythm == ECG_RHYTHM_ATRIAL_FIBRILLATION)
		add_fibrillation(f_waves, 6.2, time_s, leads);
	else if (heart->rhythm == ECG_RHYTHM_VENTRICULAR_FIBRILLATION)
		add_fibrillation(vf_waves, 4.8, time_s, leads);
}
