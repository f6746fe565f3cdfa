// SPDX-License-Identifier: MIT
#include "sim/body.h"

#include <math.h>

#include "base/text.h"
#include "sim/random.h"

#define DETAIL_HZ 1000
#define MUSCLE_CORNER_HZ 120

enum trouble { NONE, LEAD_OFF, LEG_OFF, ALL_OFF, HUM_50, HUM_60, OFFSET, OVERLOAD, NOISE, FLAT };

// clang-format off
#define SCENARIOS(X)                                                                               \
	X("sinus",                    SINUS,                    STANDARD, NONE)                    \
	X("ectopic",                  ECTOPIC,                  STANDARD, NONE)                    \
	X("atrial-fibrillation",      ATRIAL_FIBRILLATION,      STANDARD, NONE)                    \
	X("paced",                    PACED,                    STANDARD, NONE)                    \
	X("ventricular-tachycardia",  VENTRICULAR_TACHYCARDIA,  STANDARD, NONE)                    \
	X("ventricular-fibrillation", VENTRICULAR_FIBRILLATION, STANDARD, NONE)                    \
	X("asystole",                 ASYSTOLE,                 STANDARD, NONE)                    \
	X("exercise",                 EXERCISE,                 STANDARD, NONE)                    \
	X("frank",                    SINUS,                    FRANK,    NONE)                    \
	X("nehb",                     SINUS,                    NEHB,     NONE)                    \
	X("lead-off",                 SINUS,                    STANDARD, LEAD_OFF)                \
	X("hum",                      SINUS,                    STANDARD, HUM_50)                  \
	X("hum-60",                   SINUS,                    STANDARD, HUM_60)                  \
	X("offset",                   SINUS,                    STANDARD, OFFSET)                  \
	X("overload",                 SINUS,                    STANDARD, OVERLOAD)                \
	X("noise",                    SINUS,                    STANDARD, NOISE)                   \
	X("flat",                     ASYSTOLE,                 STANDARD, FLAT)                    \
	X("right-leg-off",            SINUS,                    STANDARD, LEG_OFF)                 \
	X("unplugged",                SINUS,                    STANDARD, ALL_OFF)
// clang-format on

#define NAME(name, rhythm, placement, trouble) name,
const char *const ecg_simulator_scenarios[] = {SCENARIOS(NAME) NULL};

#define ROW(name, rhythm, placement, trouble) {ECG_RHYTHM_##rhythm, ECG_LEADS_##placement, trouble},
static const struct {
	enum ecg_rhythm rhythm;
	enum ecg_lead_system placement;
	enum trouble trouble;
} scenarios[] = {SCENARIOS(ROW)};

// In the order R, L, F, C1 to C6.
static const float contact_uv[] = {-4000, 3000, 6500, -2500, 5000, 1500, -6000, 4200, -1200};
static const float breathing_uv[] = {-6, 4, 14, 22, 26, 20, 16, 12, 8};
static const float hum_uv[] = {-110, 140, 60, 90, -70, 180, 120, -130, 210};

// X, Y and Z from I, II and V1 to V6 (Kors et al., Eur Heart J 1990).
static const float kors[3][ECG_N_BASIC_LEADS] = {
	{0.38F, -0.07F, -0.13F, 0.05F, -0.01F, 0.14F, 0.06F, 0.54F},
	{-0.07F, 0.93F, 0.06F, -0.02F, -0.05F, 0.06F, -0.17F, 0.13F},
	{0.11F, -0.23F, -0.43F, -0.06F, -0.14F, -0.20F, -0.11F, 0.31F},
};

// Frank's E, C and A lie near chest positions.
static void move_to_frank(const float *leads, float *uv)
{
	float xyz[3] = {0};

	for (unsigned axis = 0; axis < 3; axis++)
		for (unsigned i = 0; i < ECG_N_BASIC_LEADS; i++)
			xyz[axis] += kors[axis][i] * leads[i];
	uv[ECG_ELECTRODE_C2] = (uv[ECG_ELECTRODE_C1] + uv[ECG_ELECTRODE_C2]) / 2;
	uv[ECG_ELECTRODE_C3] = uv[ECG_ELECTRODE_C4];
	uv[ECG_ELECTRODE_C4] = uv[ECG_ELECTRODE_C6];
	ecg_potentials_fit_frank(xyz, uv);
}

// R goes beside the sternum above C1, L to the back beyond C6, and F to the apex.
static void move_to_nehb(float *uv)
{
	uv[ECG_ELECTRODE_R] = 0.7F * uv[ECG_ELECTRODE_R] + 0.3F * uv[ECG_ELECTRODE_C1];
	uv[ECG_ELECTRODE_L] = 0.7F * uv[ECG_ELECTRODE_C6] - 0.1F * uv[ECG_ELECTRODE_C2];
	uv[ECG_ELECTRODE_F] = uv[ECG_ELECTRODE_C4];
}

static void add_scaled(float *restrict uv, const float *restrict pattern, double scale)
{
	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
		uv[wire] += (float)scale * pattern[wire];
}

// White noise through two poles, of the same size however often it is sampled.
static void add_muscle(struct ecg_body *body, double step_s, double rms_uv, float *uv)
{
	float keep = (float)exp(-2 * M_PI * MUSCLE_CORNER_HZ * step_s);
	float drive = sqrtf(1 - keep * keep);
	float scale = (float)rms_uv * (1 + keep) / sqrtf(1 + keep * keep) * (1 - keep);

	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++) {
		float *first = &body->muscle[0][wire], *second = &body->muscle[1][wire];

		*first = keep * *first + drive * ecg_random_normal(&body->random);
		*second = keep * *second + scale * *first;
		uv[wire] += *second;
	}
}

// Muscle noise, and the electrodes' sway as the patient moves.
static void add_movement(struct ecg_body *body, double step_s, double strength, float *uv)
{
	add_muscle(body, step_s, 25 * strength, uv);
	add_scaled(uv, contact_uv, 0.025 * strength * sin(1.9 * body->now_s));
	add_scaled(uv, hum_uv, 0.5 * strength * sin(3.1 * body->now_s));
}

// Of every ten seconds the first three are undisturbed.
static void add_trouble(struct ecg_body *body, double step_s, struct ecg_potentials *ret)
{
	static const enum ecg_electrode loose[] = {ECG_ELECTRODE_C3, ECG_ELECTRODE_L};
	enum trouble trouble = scenarios[body->scenario].trouble;
	double elapsed_s = body->now_s - body->since_s;
	uint64_t round = (uint64_t)(elapsed_s / 10);
	bool disturbed = elapsed_s - 10 * (double)round >= 3;

	if (trouble == LEAD_OFF && disturbed) {
		ret->off = BIT(loose[round % ARRAY_SIZE(loose)]);
	} else if (trouble == LEG_OFF && disturbed) {
		ret->off = BIT(ECG_ELECTRODE_N);
	} else if (trouble == ALL_OFF) {
		ret->off = BIT(ECG_N_ELECTRODES) - 1;
	} else if (trouble == OVERLOAD && disturbed) {
		ret->uv[ECG_ELECTRODE_C2] += 2.6e6F; // beyond the range at any gain
	} else if (trouble == OFFSET) {
		ret->uv[ECG_ELECTRODE_F] += 290e3F;
		ret->uv[ECG_ELECTRODE_C4] -= 190e3F;
	} else if (trouble == HUM_50 || trouble == HUM_60) {
		double phase = 2 * M_PI * (trouble == HUM_50 ? 50.1 : 59.9) * body->now_s;

		add_scaled(ret->uv, hum_uv, sin(phase));
	} else if (trouble == NOISE) {
		add_movement(body, step_s, 1.5, ret->uv);
	}
}

static void sample(void *userdata, double time_s, struct ecg_potentials *ret)
{
	struct ecg_body *body = userdata;
	double step_s = time_s - body->now_s, breath = ecg_heart_breath(time_s);
	float leads[ECG_N_BASIC_LEADS] = {0};

	body->now_s = time_s;
	ecg_heart_sample(&body->heart, time_s, leads, &ret->pulse);
	if (scenarios[body->scenario].trouble == FLAT)
		return;

	ecg_potentials_from_leads(leads, ret->uv);
	if (scenarios[body->scenario].placement == ECG_LEADS_FRANK)
		move_to_frank(leads, ret->uv);
	else if (scenarios[body->scenario].placement == ECG_LEADS_NEHB)
		move_to_nehb(ret->uv);

	ret->respiration = (float)(0.5 * breath);
	add_scaled(ret->uv, breathing_uv, breath);
	add_scaled(ret->uv, contact_uv, 1);
	if (body->heart.rhythm == ECG_RHYTHM_EXERCISE)
		add_movement(body, step_s, 0.1 + 0.7 * ecg_heart_effort(&body->heart, time_s),
			     ret->uv);
	if (scenarios[body->scenario].trouble != NONE)
		add_trouble(body, step_s, ret);
}

int ecg_body_set_scenario(struct ecg_body *body, const char *scenario, struct ecg_error *error)
{
	int index = scenario ? ecg_text_choose(ecg_simulator_scenarios, scenario, error) : 0;

	if (index < 0)
		return ecg_error_prefix(error, index, "scenario");
	body->scenario = index;
	body->since_s = body->heart.rhythm_since_s = body->now_s;
	body->heart.rhythm = scenarios[index].rhythm;
	return 0;
}

int ecg_body_init(struct ecg_body *body, const char *scenario, uint64_t seed,
		  struct ecg_error *error)
{
	// The first beat comes early, but whole.
	struct ecg_body new = {.random = ~seed, .heart = {.random = seed, .last_beat_s = -0.4}};
	int r = ecg_body_set_scenario(&new, scenario, error);

	if (r < 0)
		return r;
	*body = new;
	return 0;
}

enum ecg_lead_system ecg_body_leads(const struct ecg_body *body)
{
	return scenarios[body->scenario].placement;
}

struct ecg_potential_source ecg_body_source(struct ecg_body *body)
{
	return (struct ecg_potential_source){sample, body, DETAIL_HZ};
}
