// SPDX-License-Identifier: MIT
#include "daemon/exercise/exercise.h"

#include <libgen.h>
#include <limits.h>
#include <math.h>

#include "base/clock.h"
#include "base/text.h"

#define INSTALLED_PROTOCOLS "../share/ecgd/protocols" // from the folder of ecgd

struct exercise {
	struct acquisition *acquisition;
	struct captures *captures;
	struct protocols protocols;
	const struct protocol *protocol; // NULL while there is no test
	double weight_kg;

	enum ecg_exercise_phase phase;
	unsigned stage;				    // from 1; in recovery, the last one reached
	int64_t stage_ns, exercise_ns, recovery_ns; // when each began; 0 if it has not
	bool held;
	struct load load;
	double systolic_mmhg, diastolic_mmhg;
};

int exercise_new(struct acquisition *acquisition, struct captures *captures,
		 const char *protocol_dir, struct exercise **ret, struct ecg_error *error)
{
	CLEANUP(freep) char *program = realpath("/proc/self/exe", NULL);
	struct exercise *e = calloc(1, sizeof(*e));
	char installed[PATH_MAX];

	if (!e)
		return ecg_fail_memory(error);
	e->acquisition = acquisition;
	e->captures = captures;
	if (protocol_dir[0])
		protocols_load(&e->protocols, protocol_dir);
	snprintf(installed, sizeof(installed), "%s/" INSTALLED_PROTOCOLS,
		 program ? dirname(program) : ".");
	protocols_load(&e->protocols, installed);
	*ret = e;
	return 0;
}

void exercise_free(struct exercise *exercise)
{
	if (exercise)
		free(exercise->protocols.items);
	free(exercise);
}

const struct protocols *exercise_protocols(const struct exercise *exercise)
{
	return &exercise->protocols;
}

// NULL at rest, which lasts until the operator ends it.
static const struct stage *current_stage(const struct exercise *e)
{
	if (e->phase == ECG_PHASE_EXERCISE)
		return &e->protocol->stages[e->stage - 1];
	return e->phase == ECG_PHASE_RECOVERY ? &e->protocol->recovery : NULL;
}

static int publish_stage(struct exercise *e, struct ecg_error *error)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_STAGE, ecg_now_ns(CLOCK_MONOTONIC));

	event.code = e->phase;
	event.mask = e->phase == ECG_PHASE_EXERCISE ? e->stage : 0;
	event.value[0] = (float)e->load.watts;
	event.value[1] = (float)e->load.speed_kmh;
	event.value[2] = (float)e->load.grade_percent;
	return acquisition_call(e->acquisition, flow_publish, &event, error);
}

static void forget_protocol(struct exercise *e)
{
	e->protocol = NULL;
	captures_set_protocol(e->captures, "");
}

static int enter(struct exercise *e, enum ecg_exercise_phase phase, int64_t since_ns,
		 struct ecg_error *error)
{
	const struct load *first = &e->protocol->stages[0].load;

	e->phase = phase;
	e->stage += phase == ECG_PHASE_EXERCISE;
	e->stage_ns = since_ns;
	e->held = false;
	if (phase == ECG_PHASE_EXERCISE && e->stage == 1)
		e->exercise_ns = since_ns;
	if (phase == ECG_PHASE_RECOVERY)
		e->recovery_ns = since_ns;

	// No load is 0 in the ergometer's own figures; the others stay NaN.
	const struct stage *stage = current_stage(e);
	e->load = stage ? stage->load
			: (struct load){first->watts * 0, first->speed_kmh * 0,
					first->grade_percent * 0};
	if (stage && stage->per_kg)
		e->load.watts = round(e->load.watts * e->weight_kg);
	if (phase == ECG_PHASE_IDLE)
		forget_protocol(e);
	return publish_stage(e, error);
}

static int advance(struct exercise *e, int64_t since_ns, struct ecg_error *error)
{
	if (e->phase == ECG_PHASE_RECOVERY)
		return exercise_end(e, error);
	return enter(e, e->stage < e->protocol->n_stages ? ECG_PHASE_EXERCISE : ECG_PHASE_RECOVERY,
		     since_ns, error);
}

static bool heart_is_seen(const struct flow_state *state)
{
	if (!flow_is_flowing(state) || state->select != ECG_INPUT_ELECTRODES)
		return false;
	for (unsigned i = 0; i < state->format.n_leads; i++) {
		uint8_t flags = state->chain.leads[i].flags;

		if (ecg_sample_is_valid(flags) && !(flags & ECG_SAMPLE_FLAT))
			return true;
	}
	return false;
}

void exercise_update(struct exercise *e)
{
	const struct stage *stage = current_stage(e);
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);

	if (e->protocol && strcmp(captures_operator_kind(e->captures), KIND_EXERCISE) != 0) {
		enter(e, ECG_PHASE_IDLE, now_ns, NULL);
		return;
	}
	if (!stage || e->held)
		return;
	// The load never rises by itself while nobody can see the heart; recovery never waits.
	if (e->phase == ECG_PHASE_EXERCISE && e->stage < e->protocol->n_stages &&
	    !heart_is_seen(acquisition_state(e->acquisition)))
		return;

	// Counting from when it was due keeps the protocol's times, unless the stage was held.
	int64_t due_ns = e->stage_ns + llround(stage->seconds * 1e9);
	if (now_ns >= due_ns)
		advance(e, now_ns - due_ns < NS_PER_S ? due_ns : now_ns, NULL);
}

static double whole_seconds(int64_t from_ns, int64_t to_ns)
{
	return from_ns ? floor((double)(to_ns - from_ns) / NS_PER_S) : 0;
}

void exercise_get_status(const struct exercise *exercise, struct exercise_status *ret)
{
	const struct exercise *e = exercise;
	const struct stage *stage = current_stage(e);
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);

	ECG_TEXT_SET(ret->phase, ecg_phase_names[e->phase]);
	ret->stage_s = ret->exercise_s = ret->systolic_mmhg = ret->diastolic_mmhg = NAN;
	ret->stage_length_s = stage ? stage->seconds : NAN;
	if (!e->protocol)
		return;

	ECG_TEXT_SET(ret->protocol, e->protocol->name);
	ECG_TEXT_SET(ret->title, e->protocol->title);
	ret->stage = e->phase == ECG_PHASE_EXERCISE ? e->stage : 0;
	ret->n_stages = e->protocol->n_stages;
	ret->stage_s = whole_seconds(e->stage_ns, now_ns);
	ret->exercise_s = whole_seconds(e->exercise_ns, e->recovery_ns ?: now_ns);
	ret->held = e->held;
	ret->watts = e->load.watts;
	ret->speed_kmh = e->load.speed_kmh;
	ret->grade_percent = e->load.grade_percent;
	ret->systolic_mmhg = e->systolic_mmhg;
	ret->diastolic_mmhg = e->diastolic_mmhg;
}

static int check_weight(const struct protocol *protocol, double weight_kg, struct ecg_error *error)
{
	for (unsigned i = 0; i <= protocol->n_stages; i++) {
		struct stage stage =
			i < protocol->n_stages ? protocol->stages[i] : protocol->recovery;

		if (!stage.per_kg)
			continue;
		if (weight_kg <= 0)
			return ecg_fail(error, -EINVAL, "%s needs the patient's weight",
					protocol->name);
		stage.load.watts *= weight_kg;
		if (load_check(&stage.load, error) < 0)
			return ecg_error_prefix(error, -EINVAL, "%s at this weight",
						protocol->name);
	}
	return 0;
}

int exercise_begin(struct exercise *e, const char *protocol, double weight_kg,
		   struct completion begun, struct ecg_error *error)
{
	const char *names[MAX_PROTOCOLS + 1] = {0};

	if (e->protocol)
		return ecg_fail(error, -EBUSY, "an exercise test is running");
	for (size_t i = 0; i < e->protocols.n; i++)
		names[i] = e->protocols.items[i].name;
	int index = ecg_text_choose(names, protocol, error);
	if (index < 0)
		return ecg_error_prefix(error, index, "protocol");
	int r = check_weight(&e->protocols.items[index], weight_kg, error);
	if (r < 0)
		return r;

	e->protocol = &e->protocols.items[index];
	e->weight_kg = weight_kg;
	e->stage = 0;
	e->exercise_ns = e->recovery_ns = 0;
	e->systolic_mmhg = e->diastolic_mmhg = NAN;
	captures_set_protocol(e->captures, e->protocol->title);
	r = captures_begin(e->captures, CAPTURE_EXERCISE, MAX_RHYTHM_S, begun, error);
	if (r < 0) {
		forget_protocol(e);
		return r;
	}
	// The result is the record's to give now.
	enter(e, ECG_PHASE_REST, ecg_now_ns(CLOCK_MONOTONIC), NULL);
	return 0;
}

static int need_test(const struct exercise *e, struct ecg_error *error)
{
	return e->protocol ? 0 : ecg_fail(error, -ENOENT, "no exercise test is running");
}

int exercise_next(struct exercise *e, struct ecg_error *error)
{
	return need_test(e, error) ?: advance(e, ecg_now_ns(CLOCK_MONOTONIC), error);
}

int exercise_recover(struct exercise *e, struct ecg_error *error)
{
	if (e->phase == ECG_PHASE_RECOVERY)
		return 0;
	return need_test(e, error)
		       ?: enter(e, ECG_PHASE_RECOVERY, ecg_now_ns(CLOCK_MONOTONIC), error);
}

int exercise_end(struct exercise *e, struct ecg_error *error)
{
	int r = need_test(e, error);

	if (r < 0)
		return r;
	captures_finish(e->captures, NULL);
	return enter(e, ECG_PHASE_IDLE, ecg_now_ns(CLOCK_MONOTONIC), error);
}

int exercise_hold(struct exercise *e, bool hold, struct ecg_error *error)
{
	int r = need_test(e, error);

	if (r == 0)
		e->held = hold;
	return r;
}

int exercise_set_load(struct exercise *e, const struct load *load, struct ecg_error *error)
{
	struct load *now = &e->load;

	int r = need_test(e, error) ?: load_check(load, error);
	if (r < 0)
		return r;
	if (isnan(now->watts) ? !isnan(load->watts)
			      : !isnan(load->speed_kmh) || !isnan(load->grade_percent))
		return ecg_fail(error, -EINVAL, "this protocol's load is %s",
				isnan(now->watts) ? "a speed and a grade" : "in watts");
	if (e->phase == ECG_PHASE_REST)
		return ecg_fail(error, -EINVAL, "there is no load at rest");
	now->watts = isnan(load->watts) ? now->watts : load->watts;
	now->speed_kmh = isnan(load->speed_kmh) ? now->speed_kmh : load->speed_kmh;
	now->grade_percent = isnan(load->grade_percent) ? now->grade_percent : load->grade_percent;
	return publish_stage(e, error);
}

int exercise_enter_pressure(struct exercise *e, unsigned systolic_mmhg, unsigned diastolic_mmhg,
			    struct ecg_error *error)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_PRESSURE, ecg_now_ns(CLOCK_MONOTONIC));

	int r = need_test(e, error);
	if (r < 0)
		return r;
	if (systolic_mmhg < 40 || systolic_mmhg > 350 || diastolic_mmhg < 10 ||
	    diastolic_mmhg >= systolic_mmhg)
		return ecg_fail(
			error, -EINVAL,
			"systolic pressure is 40 to 350 mmHg, and diastolic from 10 to below it");
	e->systolic_mmhg = event.value[0] = (float)systolic_mmhg;
	e->diastolic_mmhg = event.value[1] = (float)diastolic_mmhg;
	return acquisition_call(e->acquisition, flow_publish, &event, error);
}
