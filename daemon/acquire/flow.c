// SPDX-License-Identifier: MIT
#include "daemon/acquire/flow.h"

#include <math.h>

#include "base/clock.h"
#include "base/text.h"

// With the main thread's tick on top, a stall is known within a second.
#define STALL_NS (700 * NS_PER_MS)

bool flow_is_flowing(const struct flow_state *state)
{
	return state->connected && ecg_now_ns(CLOCK_MONOTONIC) - state->flowing_ns < STALL_NS;
}

static struct ecg_chain_config chain_config(const struct flow *flow,
					    const struct ecg_settings *settings)
{
	const struct ecg_input_format *known = &flow->state.source.format;
	struct ecg_chain_config config = {
		.input = known->n_channels ? *known : flow->config->source.format,
		.settings = *settings,
		.n_custom_leads = flow->config->n_custom_leads,
		.beats = true,
		.on_frames = publisher_frames,
		.on_event = publisher_event,
		.userdata = flow->publisher,
	};

	memcpy(config.custom_leads, flow->config->custom_leads, sizeof(config.custom_leads));
	return config;
}

static void refresh_chain(struct flow *flow)
{
	struct ecg_chain_status *status = &flow->state.chain;

	ecg_chain_get_status(flow->chain, status);
	status->frames_in += flow->earlier.frames_in;
	status->frames_lost += flow->earlier.frames_lost;
	status->frames_bridged += flow->earlier.frames_bridged;
	status->frames_corrupt += flow->earlier.frames_corrupt;
	status->gaps += flow->earlier.gaps;
	status->pace_pulses += flow->earlier.pace_pulses;
	status->beats += flow->earlier.beats;
	flow->state.format = *ecg_chain_format(flow->chain);
}

void flow_refresh(struct flow *flow)
{
	struct flow_state *state = &flow->state;

	if (flow->chain)
		refresh_chain(flow);
	state->frames_out = flow->publisher->frames;
	if (state->connected && flow->source->ops->get_counters &&
	    state->alive_ns - flow->faults_read_ns >= NS_PER_S) {
		flow->source->ops->get_counters(flow->source, &state->faults);
		flow->faults_read_ns = state->alive_ns;
	}
}

static void end_chain(struct flow *flow)
{
	if (!flow->chain)
		return;
	// The stored events that are left have not happened yet.
	ecg_chain_replay(flow->chain, NULL, 0);
	ecg_chain_finish(flow->chain);
	publisher_flush(flow->publisher);
	refresh_chain(flow);
	flow->earlier = flow->state.chain;
	ecg_chain_free(TAKE_PTR(flow->chain));
}

static int begin_chain(struct flow *flow)
{
	struct flow_state *state = &flow->state;
	struct ecg_chain_config config = chain_config(flow, &state->settings);
	struct ecg_error cause;

	// A lead system kept from another source must not leave the screen empty.
	if (state->settings.lead_system != ECG_LEADS_STANDARD &&
	    ecg_chain_check(&config, &cause) < 0) {
		state->settings.lead_system = config.settings.lead_system = ECG_LEADS_STANDARD;
		ecg_error_set(&state->notice, 0, "showing the standard leads: %s", cause.message);
	}
	int r = ecg_chain_new(&config, &flow->chain, &state->why_not);
	if (r < 0)
		return r;
	// The publisher marks the time between two chains as a gap.
	flow->earlier.gaps += flow->publisher->last_ns != 0;
	publisher_restart(flow->publisher, state->source.origin);
	flow->last_input_ns = 0;
	return 0;
}

static void end_self_test(struct flow *flow, const struct ecg_self_test_result *result)
{
	static const struct ecg_self_test_result cut_short = {.message = "the signal stopped"};

	if (flow->state.self_test != SELF_TEST_RUNNING)
		return;
	flow->state.self_test_result = result ? *result : cut_short;
	flow->state.self_test = SELF_TEST_ENDED;
	flow->publisher->has_news = true;
}

static void disconnect(struct flow *flow)
{
	if (flow->state.connected && flow->source->ops->disconnect)
		flow->source->ops->disconnect(flow->source);
	flow->state.connected = false;
	flow->state.select = ECG_INPUT_ELECTRODES;
	flow->calibrate_until_ns = 0;
	flow->publisher->has_news = true;
	end_self_test(flow, NULL);
}

static bool same_input(const struct ecg_input_format *a, const struct ecg_input_format *b)
{
	if (a->rate_hz != b->rate_hz || a->n_channels != b->n_channels ||
	    a->sensed_electrodes != b->sensed_electrodes ||
	    a->has_respiration != b->has_respiration)
		return false;
	for (unsigned i = 0; i < a->n_channels; i++)
		if (a->full_scale_uv[i] != b->full_scale_uv[i] ||
		    ecg_lead_electrodes(&a->channels[i]) != ecg_lead_electrodes(&b->channels[i]))
			return false;
	return true;
}

static bool connect_source(struct flow *flow)
{
	struct flow_state *state = &flow->state;
	struct source_info info;

	if (flow->source->ops->connect(flow->source, &info, &state->why_not) < 0)
		return false;
	state->connected = true;
	state->flowing_ns = state->connected_ns = ecg_now_ns(CLOCK_MONOTONIC);
	state->reconnections += flow->chain != NULL;
	flow->interrupted = true;
	flow->publisher->has_news = true;

	if (!same_input(&info.format, &state->source.format)) {
		end_chain(flow);
		ecg_self_test_free(TAKE_PTR(flow->self_test));
	}
	state->source = info;
	if ((!flow->chain && begin_chain(flow) < 0) ||
	    (!flow->self_test && flow->source->ops->select &&
	     ecg_self_test_new(&info.format, &flow->self_test, &state->why_not) < 0)) {
		disconnect(flow);
		return false;
	}

	struct ecg_error cause;
	if (flow->wants_self_test && flow_self_test(flow, NULL, &cause) < 0)
		ecg_error_set(&state->notice, 0, "no self-test: %s", cause.message);
	flow->wants_self_test = false;
	return true;
}

static int select_input(struct flow *flow, enum ecg_input_select select, struct ecg_error *error)
{
	if (select == flow->state.select)
		return 0;
	if (!flow->source->ops->select)
		return ecg_fail(error, -EOPNOTSUPP, "the %s source has no test signal",
				flow->source->ops->name);

	int r = flow->source->ops->select(flow->source, select, error);
	if (r >= 0)
		flow->state.select = select;
	flow->publisher->has_news = true;
	return r;
}

// What the self-test or the calibrator needs now.
static enum ecg_input_select wanted_input(const struct flow *flow)
{
	if (flow->state.self_test == SELF_TEST_RUNNING)
		return ecg_self_test_wants(flow->self_test);
	return flow->state.alive_ns < flow->calibrate_until_ns ? ECG_INPUT_TEST_SIGNAL
							       : ECG_INPUT_ELECTRODES;
}

// No counter runs between two connections, so the clock tells how much is missing.
static void account_for_interruption(const struct flow *flow, struct ecg_input *input)
{
	double periods = (double)(input->time_ns[0] - flow->last_input_ns) / NS_PER_S;
	double rate_hz = flow->state.chain.true_rate_hz;

	periods *= rate_hz > 0 ? rate_hz : flow->state.source.format.rate_hz;
	input->lost = (uint64_t)MAX(llround(periods) - 1, 1);
	input->lost_estimated = true;
}

static void pass_stored_events(struct flow *flow)
{
	struct source *source = flow->source;
	const struct ecg_event *events;
	size_t n;

	if (source->ops->get_events && source->ops->get_events(source, &events, &n))
		ecg_chain_replay(flow->chain, events, n);
}

static void push(struct flow *flow, struct ecg_input *input)
{
	if (flow->interrupted && flow->last_input_ns)
		account_for_interruption(flow, input);
	flow->interrupted = false;
	flow->last_input_ns = input->time_ns[input->n_frames - 1];
	flow->state.flowing_ns = flow->state.alive_ns;

	pass_stored_events(flow);
	ecg_chain_push(flow->chain, input);
	publisher_flush(flow->publisher);

	if (flow->state.self_test == SELF_TEST_RUNNING) {
		ecg_self_test_push(flow->self_test, input);
		if (ecg_self_test_result(flow->self_test))
			end_self_test(flow, ecg_self_test_result(flow->self_test));
	}
}

bool flow_step(struct flow *flow)
{
	struct flow_state *state = &flow->state;
	struct ecg_input input;

	if (!state->connected) {
		state->alive_ns = ecg_now_ns(CLOCK_MONOTONIC);
		return state->started && connect_source(flow);
	}

	int r = flow->source->ops->read(flow->source, &input, &state->why_not);
	state->alive_ns = ecg_now_ns(CLOCK_MONOTONIC);
	if (r > 0)
		push(flow, &input);
	flow->wants_self_test |= r == -ERANGE && state->self_test == SELF_TEST_RUNNING;
	// Connecting afresh puts the electrodes back if selecting them fails.
	if (r < 0 || select_input(flow, wanted_input(flow), &state->why_not) < 0) {
		disconnect(flow);
		return false;
	}
	return true;
}

int flow_start(struct flow *flow, UNUSED const void *argument, UNUSED struct ecg_error *error)
{
	flow->state.started = true;
	if (!flow->state.connected)
		connect_source(flow);
	return 0;
}

int flow_stop(struct flow *flow, UNUSED const void *argument, UNUSED struct ecg_error *error)
{
	flow->state.started = false;
	disconnect(flow);
	end_chain(flow);
	return 0;
}

int flow_configure(struct flow *flow, const void *argument, struct ecg_error *error)
{
	struct ecg_chain_config config = chain_config(flow, argument);

	int r = flow->chain ? ecg_chain_configure(flow->chain, argument, error)
			    : ecg_chain_check(&config, error);
	if (r < 0)
		return -EINVAL;
	flow->state.settings = config.settings;
	// The last chain's leads and rate say nothing about the next one's.
	if (!flow->chain)
		flow->state.format = (struct ecg_frame_format){0};
	return 0;
}

static int need_signal(const struct flow *flow, struct ecg_error *error)
{
	if (flow->state.connected)
		return 0;
	return ecg_fail(error, -ENODATA, "no signal: %s",
			flow->state.started ? flow->state.why_not.message
					    : "acquisition is stopped");
}

int flow_settle(struct flow *flow, UNUSED const void *argument, struct ecg_error *error)
{
	if (need_signal(flow, error) < 0)
		return -ENODATA;
	ecg_chain_settle(flow->chain);
	return 0;
}

int flow_mark(struct flow *flow, UNUSED const void *argument, struct ecg_error *error)
{
	struct ecg_event mark = ecg_event_make(ECG_EVENT_MARK, ecg_now_ns(CLOCK_MONOTONIC));

	if (need_signal(flow, error) < 0)
		return -ENODATA;
	publisher_event(flow->publisher, &mark);
	return 0;
}

int flow_publish(struct flow *flow, const void *argument, UNUSED struct ecg_error *error)
{
	publisher_event(flow->publisher, argument);
	return 0;
}

int flow_begin_examination(struct flow *flow, const void *argument, UNUSED struct ecg_error *error)
{
	struct ecg_event event = ecg_event_make(ECG_EVENT_EXAMINATION, *(const int64_t *)argument);

	// First, so that all that is found in the last patient's signal precedes the event.
	if (flow->chain)
		ecg_chain_forget(flow->chain);
	publisher_event(flow->publisher, &event);
	publisher_flush(flow->publisher);
	return 0;
}

static int take_inputs(struct flow *flow, enum ecg_input_select select, struct ecg_error *error)
{
	if (need_signal(flow, error) < 0)
		return -ENODATA;
	if (flow->state.self_test == SELF_TEST_RUNNING)
		return ecg_fail(error, -EBUSY, "the self-test is running");
	return select_input(flow, select, error);
}

int flow_calibrate(struct flow *flow, const void *argument, struct ecg_error *error)
{
	unsigned seconds = *(const unsigned *)argument;

	int r = take_inputs(flow, seconds ? ECG_INPUT_TEST_SIGNAL : ECG_INPUT_ELECTRODES, error);
	if (r < 0)
		return r;
	flow->calibrate_until_ns = seconds ? ecg_now_ns(CLOCK_MONOTONIC) + seconds * NS_PER_S : 0;
	return 0;
}

int flow_self_test(struct flow *flow, UNUSED const void *argument, struct ecg_error *error)
{
	int r = take_inputs(flow, ECG_INPUT_TEST_SIGNAL, error);
	if (r < 0)
		return r;
	ecg_self_test_start(flow->self_test);
	flow->state.self_test = SELF_TEST_RUNNING;
	flow->calibrate_until_ns = 0;
	return 0;
}

int flow_set_scenario(struct flow *flow, const void *argument, struct ecg_error *error)
{
	if (!flow->source->ops->set_scenario)
		return ecg_fail(error, -EOPNOTSUPP, "only the simulator has scenarios");
	if (flow->source->ops->set_scenario(flow->source, argument, error) < 0)
		return -EINVAL;
	ECG_TEXT_SET(flow->state.scenario, argument);
	return 0;
}
