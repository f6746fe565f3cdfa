// SPDX-License-Identifier: MIT
#include "daemon/status.h"

#include <math.h>

#include "base/clock.h"
#include "base/text.h"
#include "base/version.h"
#include "daemon/daemon.h"
#include "daemon/exercise/exercise.h"
#include "daemon/records/capture.h"
#include "sim/simulator.h"

// With the main thread's tick on top, a stall is known within a second.
#define STALL_NS (700 * NS_PER_MS)

#define AT(field) offsetof(struct status, field), sizeof(((struct status *)0)->field)

const struct status_property status_properties[] = {
	{"Version", "s", AT(version)},
	{"Checksum", "s", AT(checksum)},
	{"State", "s", AT(state)},
	{"StateDetail", "s", AT(state_detail)},
	{"Source", "s", AT(source)},
	{"Device", "s", AT(device)},
	{"Origin", "s", AT(origin)},
	{"Lacks", "s", AT(lacks)},
	{"Scenario", "s", AT(scenario)},
	{"Scenarios", "as", AT(scenarios)},
	{"InputRate", "d", AT(input_rate_hz)},
	{"TrueRate", "d", AT(true_rate_hz), true},
	{"FrameRate", "d", AT(frame_rate_hz)},
	{"DelayMs", "d", AT(delay_ms), true},
	{"Leads", "as", AT(leads)},
	{"Electrodes", "a{ss}", AT(electrodes)},
	{"LeadStates", "a{ss}", AT(lead_states)},
	{"HumUv", "a{sd}", AT(hum_uv), true},
	{"NoiseUv", "a{sd}", AT(noise_uv), true},
	{"StUv", "a{sd}", AT(st_uv), true},
	{"HeartRate", "d", AT(heart_rate_bpm)},
	{"Episodes", "as", AT(episodes)},
	{"Diagnostic", "b", AT(diagnostic)},
	{"FilterNotice", "s", AT(filter_notice)},
	{"Calibrating", "b", AT(calibrating)},
	{"SelfTest", "s", AT(self_test)},
	{"Capturing", "s", AT(capturing)},
	{"StorageError", "s", AT(storage_error)},
	{"RealTime", "b", AT(real_time)},
	{"MemoryLocked", "b", AT(memory_locked)},
	{"Counters", "a{st}", AT(counters), true},
	{0},
};

const struct status_property exercise_properties[] = {
	{"Protocols", "as", AT(exercise.protocols)},
	{"Protocol", "s", AT(exercise.protocol)},
	{"ProtocolTitle", "s", AT(exercise.title)},
	{"Phase", "s", AT(exercise.phase)},
	{"Stage", "u", AT(exercise.stage)},
	{"StageCount", "u", AT(exercise.n_stages)},
	{"StageSeconds", "d", AT(exercise.stage_s)},
	{"StageLengthSeconds", "d", AT(exercise.stage_length_s)},
	{"ExerciseSeconds", "d", AT(exercise.exercise_s)},
	{"Held", "b", AT(exercise.held)},
	{"LoadWatts", "d", AT(exercise.watts)},
	{"SpeedKmh", "d", AT(exercise.speed_kmh)},
	{"GradePercent", "d", AT(exercise.grade_percent)},
	{"SystolicMmHg", "d", AT(exercise.systolic_mmhg)},
	{"DiastolicMmHg", "d", AT(exercise.diastolic_mmhg)},
	{0},
};

bool status_is_flowing(const struct flow_state *state)
{
	return state->connected && ecg_now_ns(CLOCK_MONOTONIC) - state->flowing_ns < STALL_NS;
}

struct status_item *status_add(struct status_list *list, const char *name)
{
	struct status_item *item = &list->items[MIN(list->n, STATUS_LIST_SIZE - 1)];

	list->n = MIN(list->n + 1, STATUS_LIST_SIZE);
	ECG_TEXT_SET(item->name, name);
	return item;
}

static void add_level(struct status_list *list, const char *name, double uv)
{
	if (!isnan(uv))
		status_add(list, name)->number = round(uv * 10) / 10;
}

static const char *lead_state(uint8_t flags)
{
	return flags & ECG_SAMPLE_UNAVAILABLE	? "unavailable"
	       : flags & ECG_SAMPLE_LEAD_OFF	? "lead_off"
	       : flags & ECG_SAMPLE_OVERLOAD	? "overload"
	       : flags & ECG_SAMPLE_LOST	? "lost"
	       : flags & ECG_SAMPLE_CALIBRATION ? "calibration"
	       : flags & ECG_SAMPLE_FLAT	? "flat"
	       : flags & ECG_SAMPLE_SETTLING	? "settling"
						: "ok";
}

static void compute_signal(const struct flow_state *state, bool flowing, struct status *s)
{
	const struct ecg_chain_status *chain = &state->chain;

	s->true_rate_hz = flowing ? chain->true_rate_hz : NAN;
	s->delay_ms = flowing ? chain->delay_ms : NAN;
	s->heart_rate_bpm = flowing ? round(chain->heart_rate_bpm * 10.0) / 10 : NAN;
	for (unsigned i = 0; i < state->format.n_leads; i++) {
		const char *name = state->format.leads[i].name;
		struct status_item *item = status_add(&s->lead_states, name);

		status_add(&s->leads, name);
		ECG_TEXT_SET(item->text, flowing ? lead_state(chain->leads[i].flags) : "unknown");
		if (flowing) {
			add_level(&s->hum_uv, name, chain->leads[i].hum_uv);
			add_level(&s->noise_uv, name, chain->leads[i].noise_uv);
			add_level(&s->st_uv, name, chain->leads[i].st_uv);
		}
	}
	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++) {
		struct status_item *item =
			status_add(&s->electrodes, ecg_electrode_name(e, ECG_LABELS_IEC));
		bool sensed = flowing && state->source.format.sensed_electrodes & BIT(e);

		ECG_TEXT_SET(item->text, !sensed			  ? "unknown"
					 : chain->electrodes_off & BIT(e) ? "off"
									  : "on");
	}
	for (unsigned e = 0; flowing && e < ECG_N_EPISODES; e++)
		if (chain->episodes & BIT(e))
			status_add(&s->episodes, ecg_episode_name(e));
}

static void compute_counters(const struct flow_state *state, struct status_list *list)
{
	status_add(list, "samples_in")->count = state->chain.frames_in;
	status_add(list, "samples_lost")->count = state->chain.frames_lost;
	status_add(list, "frames_out")->count = state->frames_out;
	status_add(list, "gaps")->count = state->chain.gaps;
	status_add(list, "beats")->count = state->chain.beats;
	status_add(list, "pace_pulses")->count = state->chain.pace_pulses;
	status_add(list, "reconnections")->count = state->reconnections;
	status_add(list, "rearms")->count = state->faults.rearms;
	status_add(list, "overruns")->count = state->faults.overruns;
	status_add(list, "spi_errors")->count = state->faults.spi_errors;
	status_add(list, "bad_status_words")->count = state->faults.bad_status_words;
	status_add(list, "full_buffers")->count = state->faults.full_buffers;
	status_add(list, "chip_resets")->count = state->faults.chip_resets;
}

static void compute_source(const struct daemon *d, struct status *s)
{
	const struct source_info *source = &d->state.source;
	bool known = source->format.n_channels > 0;

	ECG_TEXT_SET(s->source, d->flow.source->ops->name);
	ECG_TEXT_SET(s->device, source->device);
	ecg_text_make_printable(s->device);
	ECG_TEXT_SET(s->origin, known ? ecg_origin_names[source->origin] : "");
	ECG_TEXT_SET(s->lacks, source->lacks);
	ECG_TEXT_SET(s->scenario, d->scenario);
	for (size_t i = 0; d->scenario[0] && ecg_simulator_scenarios[i]; i++)
		status_add(&s->scenarios, ecg_simulator_scenarios[i]);
	s->input_rate_hz = known ? source->format.rate_hz : NAN;
	s->frame_rate_hz = d->state.format.n_leads ? d->state.format.rate_hz : NAN;
}

static void compute_quality(const struct flow_state *state, struct status *s)
{
	struct ecg_settings effective = state->settings;

	if (state->format.n_leads)
		effective.output_rate_hz = (unsigned)lround(state->format.rate_hz);
	s->diagnostic =
		ecg_settings_are_diagnostic(&effective, s->filter_notice, sizeof(s->filter_notice));
	s->calibrating = state->select != ECG_INPUT_ELECTRODES;

	if (state->self_test != SELF_TEST_ENDED)
		ECG_TEXT_SET(s->self_test, state->self_test == SELF_TEST_RUNNING ? "running" : "");
	else if (state->self_test_result.passed)
		ECG_TEXT_SET(s->self_test, "passed");
	else
		snprintf(s->self_test, sizeof(s->self_test), "failed: %s",
			 state->self_test_result.message);
}

void status_compute(const struct daemon *d, struct status *ret)
{
	const struct flow_state *state = &d->state;
	bool flowing = status_is_flowing(state);

	// Changes are found by comparing bytes.
	memset(ret, 0, sizeof(*ret));
	ECG_TEXT_SET(ret->version, ECG_VERSION);
	ECG_TEXT_SET(ret->checksum, d->checksum);
	ECG_TEXT_SET(ret->state, !state->started     ? "stopped"
				 : !state->connected ? "waiting"
				 : flowing	     ? "running"
						     : "stalled");
	if (state->started && !flowing)
		ECG_TEXT_SET(ret->state_detail, state->connected ? "the source gives no samples"
								 : state->why_not.message);
	ECG_TEXT_SET(ret->capturing, captures_operator_kind(d->captures));
	ECG_TEXT_SET(ret->storage_error, d->storage_error.message);
	ret->real_time = d->privileges.real_time;
	ret->memory_locked = d->privileges.memory_locked;

	exercise_get_status(d->exercise, &ret->exercise);
	compute_source(d, ret);
	compute_quality(state, ret);
	// Until its first samples, a source that has come back has only the figures it left with.
	compute_signal(state, flowing && state->flowing_ns > state->connected_ns, ret);
	compute_counters(state, &ret->counters);
}
