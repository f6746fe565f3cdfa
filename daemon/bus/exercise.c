// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Exercise.
#include "daemon/exercise/exercise.h"
#include "daemon/bus/bus.h"
#include "daemon/monitor.h"

// The properties change before the caller is answered.
static int answer(struct daemon *d, sd_bus_message *call, int r, const struct ecg_error *cause)
{
	monitor_update(d);
	return bus_reply(call, r, cause);
}

static int run(struct daemon *d, sd_bus_message *call,
	       int (*step)(struct daemon *, struct ecg_error *))
{
	struct ecg_error cause;

	return answer(d, call, step(d, &cause), &cause);
}

static int method_begin(BUS_METHOD_ARGUMENTS)
{
	struct ecg_error cause;
	const char *protocol;

	int r = sd_bus_message_read(call, "s", &protocol);
	if (r < 0)
		return r;
	monitor_update(userdata);
	r = exercise_begin(userdata, protocol, call, &cause);
	monitor_update(userdata);
	return r < 0 ? bus_error(error, r, &cause) : 1;
}

static int method_next(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, exercise_next);
}

static int method_recover(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, exercise_recover);
}

static int method_end(BUS_METHOD_ARGUMENTS)
{
	return run(userdata, call, exercise_end);
}

static int method_hold(BUS_METHOD_ARGUMENTS)
{
	struct ecg_error cause;
	int hold;
	int r = sd_bus_message_read(call, "b", &hold);

	return r < 0 ? r : answer(userdata, call, exercise_hold(userdata, hold, &cause), &cause);
}

static int method_set_load(BUS_METHOD_ARGUMENTS)
{
	struct ecg_error cause;
	struct load load;
	int r = sd_bus_message_read(call, "ddd", &load.watts, &load.speed_kmh, &load.grade_percent);

	return r < 0 ? r
		     : answer(userdata, call, exercise_set_load(userdata, &load, &cause), &cause);
}

static int method_enter_pressure(BUS_METHOD_ARGUMENTS)
{
	struct ecg_error cause;
	unsigned systolic;
	unsigned diastolic;

	int r = sd_bus_message_read(call, "uu", &systolic, &diastolic);
	if (r < 0)
		return r;
	return answer(userdata, call,
		      exercise_enter_pressure(userdata, systolic, diastolic, &cause), &cause);
}

const sd_bus_vtable bus_exercise_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("Begin", SD_BUS_ARGS("s", protocol), SD_BUS_RESULT("t", id),
				method_begin, BUS_BY_POLICY),
	SD_BUS_METHOD("Next", "", "", method_next, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Hold", SD_BUS_ARGS("b", hold), SD_BUS_NO_RESULT, method_hold,
				BUS_BY_POLICY),
	SD_BUS_METHOD("Recover", "", "", method_recover, BUS_BY_POLICY),
	SD_BUS_METHOD("End", "", "", method_end, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("SetLoad",
				SD_BUS_ARGS("d", watts, "d", speed_kmh, "d", grade_percent),
				SD_BUS_NO_RESULT, method_set_load, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("EnterPressure",
				SD_BUS_ARGS("u", systolic_mmhg, "u", diastolic_mmhg),
				SD_BUS_NO_RESULT, method_enter_pressure, BUS_BY_POLICY),
	SD_BUS_VTABLE_END,
};
