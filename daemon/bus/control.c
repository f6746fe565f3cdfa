// SPDX-License-Identifier: MIT
// The methods that control acquisition.
#include "base/text.h"
#include "daemon/bus/internal.h"
#include "sim/simulator.h"

static int run(struct bus *bus, sd_bus_message *call, flow_command *command, const void *argument)
{
	struct ecg_error cause;

	return bus_answer(bus, call,
			  acquisition_call(bus->parts.acquisition, command, argument, &cause),
			  &cause);
}

static int method_start(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, flow_start, NULL);
}

static int method_stop(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, flow_stop, NULL);
}

static int method_settle(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, flow_settle, NULL);
}

static int method_mark(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, flow_mark, NULL);
}

static int method_calibrate(BUS_METHOD_ARGUMENTS)
{
	unsigned seconds;

	int r = sd_bus_message_read(call, "u", &seconds);
	if (r < 0)
		return r;
	if (seconds > MAX_CALIBRATION_S)
		return sd_bus_error_setf(error, ECG_BUS_ERROR("InvalidArgument"),
					 "the calibrator runs for at most %d s", MAX_CALIBRATION_S);
	return run(userdata, call, flow_calibrate, &seconds);
}

static int method_set_scenario(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_error cause;
	const char *name;

	int r = sd_bus_message_read(call, "s", &name);
	if (r < 0)
		return r;
	int index = ecg_text_choose(ecg_simulator_scenarios, name, &cause);
	if (index < 0)
		return bus_error(error, index, &cause);
	return run(bus, call, flow_set_scenario, ecg_simulator_scenarios[index]);
}

static int parse_setting(void *userdata, const char *key, const char *value,
			 struct ecg_error *error)
{
	const struct ecg_setting *setting = ecg_setting_find(key);

	if (!setting)
		return ecg_fail(error, -EINVAL, "no setting is called \"%s\"", key);
	int r = ecg_setting_parse(setting, value, userdata, error);
	return r < 0 ? ecg_error_prefix(error, r, "%s", setting->name) : 0;
}

static int method_configure(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_settings settings = acquisition_state(bus->parts.acquisition)->settings;
	struct completion saved;
	struct ecg_error cause;

	int r = bus_read_pairs(call, parse_setting, &settings, &cause);
	if (r < 0)
		return bus_error(error, r, &cause);
	r = bus_defer(bus, call, BUS_NOTHING, &saved);
	if (r < 0)
		return r;
	return bus_started(saved, kept_settings_set(bus->parts.settings, &settings, saved, &cause),
			   &cause);
}

static int append_self_test(sd_bus_message *reply, const struct ecg_self_test_result *result)
{
	int r = sd_bus_message_open_container(reply, 'a', "{sv}");

	if (r >= 0)
		r = sd_bus_message_append(reply, "{sv}{sv}", "passed", "b", (int)result->passed,
					  "message", "s", result->message);
	for (unsigned i = 0; r >= 0 && i < result->n_channels; i++) {
		const struct ecg_self_test_channel *c = &result->channels[i];
		char key[24];

		snprintf(key, sizeof(key), "channel%u", i + 1);
		r = sd_bus_message_append(reply, "{sv}", key, "a{sv}", 5, "name", "s", c->name,
					  "passed", "b", !(result->failed_channels & BIT(i)),
					  "gain_error_percent", "d", (double)c->gain_error_percent,
					  "noise_uv", "d", (double)c->noise_uv, "offset_uv", "d",
					  (double)c->offset_uv);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

void bus_answer_self_test(struct bus *bus)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL;
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
	const struct flow_state *state = acquisition_state(bus->parts.acquisition);

	if (state->self_test == SELF_TEST_ENDED)
		call = TAKE_PTR(bus->self_test_call);
	if (call && sd_bus_message_new_method_return(call, &reply) >= 0 &&
	    append_self_test(reply, &state->self_test_result) >= 0)
		sd_bus_send(NULL, reply, NULL);
}

static int method_run_self_test(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_error cause;

	if (bus->self_test_call)
		return sd_bus_error_set(error, ECG_BUS_ERROR("Busy"), "the self-test is running");
	// The one at power-on answers this call as well.
	if (acquisition_state(bus->parts.acquisition)->self_test != SELF_TEST_RUNNING) {
		int r = acquisition_call(bus->parts.acquisition, flow_self_test, NULL, &cause);
		if (r < 0)
			return bus_error(error, r, &cause);
	}
	bus->self_test_call = sd_bus_message_ref(call);
	return 1;
}

const sd_bus_vtable bus_control_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("Start", SD_BUS_NO_ARGS, SD_BUS_NO_RESULT, method_start,
				BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Stop", SD_BUS_NO_ARGS, SD_BUS_NO_RESULT, method_stop,
				BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Configure", SD_BUS_ARGS("a{ss}", settings), SD_BUS_NO_RESULT,
				method_configure, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Settle", SD_BUS_NO_ARGS, SD_BUS_NO_RESULT, method_settle,
				BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Calibrate", SD_BUS_ARGS("u", seconds), SD_BUS_NO_RESULT,
				method_calibrate, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Mark", SD_BUS_NO_ARGS, SD_BUS_NO_RESULT, method_mark,
				BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("SetScenario", SD_BUS_ARGS("s", scenario), SD_BUS_NO_RESULT,
				method_set_scenario, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("RunSelfTest", SD_BUS_NO_ARGS, SD_BUS_RESULT("a{sv}", results),
				method_run_self_test, BUS_BY_POLICY),
	SD_BUS_SIGNAL_WITH_ARGS(
		"Beat", SD_BUS_ARGS("x", time_ns, "s", class, "d", rr_ms, "d", heart_rate_bpm), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Episode", SD_BUS_ARGS("x", time_ns, "s", episode, "b", started),
				0),
	SD_BUS_SIGNAL_WITH_ARGS("Gap", SD_BUS_ARGS("x", time_ns, "d", length_ms, "b", estimated),
				0),
	SD_BUS_SIGNAL_WITH_ARGS("Key", SD_BUS_ARGS("s", name), 0),
	SD_BUS_SIGNAL_WITH_ARGS("KeyFailed", SD_BUS_ARGS("s", name, "s", reason), 0),
	SD_BUS_VTABLE_END,
};
