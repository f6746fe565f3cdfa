// SPDX-License-Identifier: MIT
#include "daemon/bus/status.h"

#include <math.h>

#include "base/text.h"
#include "base/version.h"
#include "model/event-table.h"
#include "sim/simulator.h"

#define MEMBER(field) (((struct status *)0)->field)
#define PLACE(field) offsetof(struct status, field), sizeof(MEMBER(field))
// A property has the type of its member, so the two cannot disagree.
#define VALUE(field)                                                                               \
	_Generic(&MEMBER(field), char(*)[sizeof(MEMBER(field))]: STATUS_TEXT, double *: STATUS_NUMBER, bool *: STATUS_BOOL, uint32_t *: STATUS_UNSIGNED, int64_t *: STATUS_TIME), PLACE(field)
#define LIST(type, field) _Generic(&MEMBER(field), struct status_list * : (type)), PLACE(field)

#define MAIN ECG_BUS_INTERFACE
#define EXAMINATION ECG_BUS_EXAMINATION
#define EXERCISE ECG_BUS_EXERCISE

const struct status_property status_properties[] = {
	{MAIN, "Version", VALUE(version)},
	{MAIN, "Checksum", VALUE(checksum)},
	{MAIN, "State", VALUE(state)},
	{MAIN, "StateDetail", VALUE(state_detail)},
	{MAIN, "Source", VALUE(source)},
	{MAIN, "Device", VALUE(device)},
	{MAIN, "Origin", VALUE(origin)},
	{MAIN, "Lacks", VALUE(lacks)},
	{MAIN, "Scenario", VALUE(scenario)},
	{MAIN, "Scenarios", LIST(STATUS_NAMES, scenarios)},
	{MAIN, "InputRate", VALUE(input_rate_hz)},
	{MAIN, "TrueRate", VALUE(true_rate_hz), true},
	{MAIN, "FrameRate", VALUE(frame_rate_hz)},
	{MAIN, "DelayMs", VALUE(delay_ms), true},
	{MAIN, "Leads", LIST(STATUS_NAMES, leads)},
	{MAIN, "Electrodes", LIST(STATUS_TEXTS, electrodes)},
	{MAIN, "LeadStates", LIST(STATUS_TEXTS, lead_states)},
	{MAIN, "HumUv", LIST(STATUS_NUMBERS, hum_uv), true},
	{MAIN, "NoiseUv", LIST(STATUS_NUMBERS, noise_uv), true},
	{MAIN, "StUv", LIST(STATUS_NUMBERS, st_uv), true},
	{MAIN, "HeartRate", VALUE(heart_rate_bpm)},
	{MAIN, "Episodes", LIST(STATUS_NAMES, episodes)},
	{MAIN, "CannotAnalyse", VALUE(cannot_analyse)},
	{MAIN, "SignalQuality", VALUE(signal_quality), true},
	{MAIN, "LeadQuality", LIST(STATUS_NUMBERS, lead_quality), true},
	{MAIN, "Diagnostic", VALUE(diagnostic)},
	{MAIN, "FilterNotice", VALUE(filter_notice)},
	{MAIN, "Calibrating", VALUE(calibrating)},
	{MAIN, "SelfTest", VALUE(self_test)},
	{MAIN, "Capturing", VALUE(capturing)},
	{MAIN, "StorageError", VALUE(storage_error)},
	{MAIN, "StorageNotice", VALUE(storage_notice)},
	{MAIN, "RealTime", VALUE(real_time)},
	{MAIN, "MemoryLocked", VALUE(memory_locked)},
	{MAIN, "Counters", LIST(STATUS_COUNTS, counters), true},

	{EXAMINATION, "Examination", VALUE(examination.id)},
	{EXAMINATION, "ExaminationStartNs", VALUE(examination.start_ns)},
	{EXAMINATION, "Identity", VALUE(examination.identity)},
	{EXAMINATION, "IdentityDoubt", VALUE(examination.doubt)},
	{EXAMINATION, "ClockError", VALUE(examination.clock_error)},
	{EXAMINATION, "ChangedSettings", LIST(STATUS_NAMES, changed_settings)},

	{EXERCISE, "Protocols", LIST(STATUS_NAMES, protocols)},
	{EXERCISE, "Protocol", VALUE(exercise.protocol)},
	{EXERCISE, "ProtocolTitle", VALUE(exercise.title)},
	{EXERCISE, "Phase", VALUE(exercise.phase)},
	{EXERCISE, "Stage", VALUE(exercise.stage)},
	{EXERCISE, "StageCount", VALUE(exercise.n_stages)},
	{EXERCISE, "StageSeconds", VALUE(exercise.stage_s)},
	{EXERCISE, "StageLengthSeconds", VALUE(exercise.stage_length_s)},
	{EXERCISE, "ExerciseSeconds", VALUE(exercise.exercise_s)},
	{EXERCISE, "Held", VALUE(exercise.held)},
	{EXERCISE, "LoadWatts", VALUE(exercise.watts)},
	{EXERCISE, "SpeedKmh", VALUE(exercise.speed_kmh)},
	{EXERCISE, "GradePercent", VALUE(exercise.grade_percent)},
	{EXERCISE, "SystolicMmHg", VALUE(exercise.systolic_mmhg)},
	{EXERCISE, "DiastolicMmHg", VALUE(exercise.diastolic_mmhg)},
	{0},
};

// Past the size of the list, the last item is replaced.
static struct status_item *status_add(struct status_list *list, const char *name)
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
	s->signal_quality = flowing ? chain->quality : NAN;
	ECG_TEXT_SET(s->cannot_analyse,
		     ecg_event_code_word(ECG_EVENT_QUALITY,
					 flowing ? chain->hindrance : ECG_HINDRANCE_NO_SIGNAL));
	for (unsigned i = 0; i < state->format.n_leads; i++) {
		const char *name = state->format.leads[i].name;
		struct status_item *item = status_add(&s->lead_states, name);

		status_add(&s->leads, name);
		ECG_TEXT_SET(item->text, flowing ? lead_state(chain->leads[i].flags) : "unknown");
		if (flowing) {
			add_level(&s->hum_uv, name, chain->leads[i].hum_uv);
			add_level(&s->noise_uv, name, chain->leads[i].noise_uv);
			add_level(&s->st_uv, name, chain->leads[i].st_uv);
			add_level(&s->lead_quality, name, chain->leads[i].quality);
		}
	}
	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++) {
		struct status_item *item =
			status_add(&s->electrodes, ecg_electrode_name(e, ECG_LABELS_IEC));
		// Without the right leg, the contact of the others cannot be sensed.
		bool sensed = flowing && state->source.format.sensed_electrodes & BIT(e) &&
			      (chain->electrodes_off & BIT(e) ||
			       !(chain->electrodes_off & BIT(ECG_ELECTRODE_N)));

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
	status_add(list, "samples_bridged")->count = state->chain.frames_bridged;
	status_add(list, "samples_corrupt")->count = state->chain.frames_corrupt;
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

static void compute_source(const struct flow_state *state, struct status *s)
{
	const struct source_info *source = &state->source;
	bool known = source->format.n_channels > 0;

	ECG_TEXT_SET(s->source, state->source_kind);
	ECG_TEXT_SET(s->device, source->device);
	ecg_text_make_printable(s->device);
	ECG_TEXT_SET(s->origin, known ? ecg_origin_names[source->origin] : "");
	ECG_TEXT_SET(s->lacks, source->lacks);
	ECG_TEXT_SET(s->scenario, state->scenario);
	for (size_t i = 0; state->scenario[0] && ecg_simulator_scenarios[i]; i++)
		status_add(&s->scenarios, ecg_simulator_scenarios[i]);
	s->input_rate_hz = known ? source->format.rate_hz : NAN;
	s->frame_rate_hz = state->format.n_leads ? state->format.rate_hz : NAN;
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

void status_compute(const struct bus_parts *parts, struct status *ret)
{
	const struct flow_state *state = acquisition_state(parts->acquisition);
	const struct protocols *protocols = exercise_protocols(parts->exercise);
	bool flowing = flow_is_flowing(state);

	// Changes are found by comparing bytes.
	memset(ret, 0, sizeof(*ret));
	ECG_TEXT_SET(ret->version, ECG_VERSION);
	ECG_TEXT_SET(ret->checksum, parts->checksum);
	ECG_TEXT_SET(ret->state, !state->started     ? "stopped"
				 : !state->connected ? "waiting"
				 : flowing	     ? "running"
						     : "stalled");
	if (state->started && !flowing)
		ECG_TEXT_SET(ret->state_detail, state->connected ? "the source gives no samples"
								 : state->why_not.message);
	ECG_TEXT_SET(ret->capturing, captures_operator_kind(parts->captures));
	ECG_TEXT_SET(ret->storage_error, worker_storage_error(parts->worker));
	ECG_TEXT_SET(ret->storage_notice, worker_storage_notice(parts->worker));
	ret->real_time = parts->privileges.real_time;
	ret->memory_locked = parts->privileges.memory_locked;

	examination_get_status(parts->examination, &ret->examination);
	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
		if (kept_settings_is_changed(parts->settings, s))
			status_add(&ret->changed_settings, s->name);
	exercise_get_status(parts->exercise, &ret->exercise);
	for (size_t i = 0; i < protocols->n; i++)
		status_add(&ret->protocols, protocols->items[i].name);
	compute_source(state, ret);
	compute_quality(state, ret);
	// Until its first samples, a source that has come back has only the figures it left with.
	compute_signal(state, flowing && state->flowing_ns > state->connected_ns, ret);
	compute_counters(state, &ret->counters);
}
