// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Exercise.
#include "daemon/bus/internal.h"

static int run(struct bus *bus, sd_bus_message *call,
	       int (*step)(struct exercise *, struct ecg_error *))
{
	struct ecg_error cause;

	return bus_answer(bus, call, step(bus->parts.exercise, &cause), &cause);
}

static int method_begin(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct completion begun;
	struct ecg_error cause;
	const char *protocol;

	int r = sd_bus_message_read(call, "s", &protocol);
	if (r >= 0)
		r = bus_defer(bus, call, BUS_NUMBER, &begun);
	if (r < 0)
		return r;
	r = exercise_begin(bus->parts.exercise, protocol,
			   examination_card(bus->parts.examination)->patient.weight_kg, begun,
			   &cause);
	return bus_started(begun, r, &cause);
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
	struct bus *bus = userdata;
	struct ecg_error cause;
	int hold;
	int r = sd_bus_message_read(call, "b", &hold);

	return r < 0 ? r
		     : bus_answer(bus, call, exercise_hold(bus->parts.exercise, hold, &cause),
				  &cause);
}

static int method_set_load(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_error cause;
	struct load load;
	int r = sd_bus_message_read(call, "ddd", &load.watts, &load.speed_kmh, &load.grade_percent);

	return r < 0 ? r
		     : bus_answer(bus, call, exercise_set_load(bus->parts.exercise, &load, &cause),
				  &cause);
}

static int method_enter_pressure(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_error cause;
	unsigned systolic;
	unsigned diastolic;

	int r = sd_bus_message_read(call, "uu", &systolic, &diastolic);
	if (r < 0)
		return r;
	return bus_answer(bus, call,
			  exercise_enter_pressure(bus->parts.exercise, systolic, diastolic, &cause),
			  &cause);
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
