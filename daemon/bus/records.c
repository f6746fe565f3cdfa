// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Records that take records.
#include "base/text.h"
#include "daemon/bus/internal.h"

static int method_take(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct completion begun;
	struct ecg_error cause;
	const char *kind;
	unsigned seconds;

	int r = sd_bus_message_read(call, "su", &kind, &seconds);
	if (r >= 0)
		r = bus_defer(bus, call, BUS_NUMBER, &begun);
	if (r < 0)
		return r;
	r = ecg_text_choose(capture_kind_names, kind, &cause);
	if (r >= 0)
		r = captures_begin(bus->parts.captures, r, seconds, begun, &cause);
	return bus_started(begun, r, &cause);
}

static int method_finish(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_error cause;

	return bus_answer(bus, call, captures_finish(bus->parts.captures, &cause), &cause);
}

static void on_stored(void *bus, int64_t id, const char *kind)
{
	bus_emit(bus, ECG_BUS_RECORDS, "Stored", "ts", id, kind);
}

static void on_failed(void *bus, int64_t id, const char *reason)
{
	bus_emit(bus, ECG_BUS_RECORDS, "Failed", "ts", id, reason);
}

static void on_evicted(void *bus, int64_t id)
{
	bus_emit(bus, ECG_BUS_RECORDS, "Deleted", "t", id);
}

struct record_listener bus_record_listener(struct bus *bus)
{
	return (struct record_listener){on_stored, on_failed, on_evicted, bus};
}

const sd_bus_vtable bus_records_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("Take", SD_BUS_ARGS("s", kind, "u", seconds),
				SD_BUS_RESULT("t", id), method_take, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Finish", SD_BUS_NO_ARGS, SD_BUS_NO_RESULT, method_finish,
				BUS_BY_POLICY),
	SD_BUS_SIGNAL_WITH_ARGS("Stored", SD_BUS_ARGS("t", id, "s", kind), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Failed", SD_BUS_ARGS("t", id, "s", reason), 0),
	SD_BUS_VTABLE_END,
};
