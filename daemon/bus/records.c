// SPDX-License-Identifier: MIT
// The methods of org.ecgd.Ecg1.Records that take records, and the patient whom they belong to.
#include "base/text.h"
#include "daemon/bus/internal.h"
#include "model/record-fields.h"

static int read_patient_field(void *patient, const char *key, const char *value,
			      struct ecg_error *error)
{
	return ecg_patient_set_field(patient, key, value, error);
}

static int method_set_patient(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct ecg_patient patient = {0};
	struct completion saved;
	struct ecg_error cause;

	int r = bus_read_pairs(call, read_patient_field, &patient, &cause);
	if (r < 0)
		return bus_error(error, r, &cause);
	r = bus_defer(bus, call, BUS_NOTHING, &saved);
	if (r < 0)
		return r;
	r = examination_set_patient(bus->parts.examination, &patient, saved, &cause);
	return bus_started(saved, r, &cause);
}

static int method_get_patient(BUS_METHOD_ARGUMENTS)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
	const struct bus *bus = userdata;

	int r = sd_bus_message_new_method_return(call, &reply);
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'a', "{ss}");
	if (r >= 0)
		r = ecg_patient_each_field(examination_patient(bus->parts.examination), "",
					   bus_append_pair, reply);
	if (r >= 0)
		r = sd_bus_message_close_container(reply);
	return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static int method_take(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct completion begun;
	struct ecg_error cause;
	const char *kind;
	unsigned seconds;

	int r = sd_bus_message_read(call, "su", &kind, &seconds);
	if (r >= 0)
		r = bus_defer(bus, call, BUS_RECORD_ID, &begun);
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

static void on_patient_changed(void *bus)
{
	bus_emit(bus, ECG_BUS_RECORDS, "PatientChanged", "");
}

struct examination_listener bus_examination_listener(struct bus *bus)
{
	return (struct examination_listener){on_patient_changed, bus};
}

const sd_bus_vtable bus_records_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("SetPatient", SD_BUS_ARGS("a{ss}", patient), SD_BUS_NO_RESULT,
				method_set_patient, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("GetPatient", SD_BUS_NO_ARGS, SD_BUS_RESULT("a{ss}", patient),
				method_get_patient, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Take", SD_BUS_ARGS("s", kind, "u", seconds),
				SD_BUS_RESULT("t", id), method_take, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("Finish", SD_BUS_NO_ARGS, SD_BUS_NO_RESULT, method_finish,
				BUS_BY_POLICY),
	SD_BUS_SIGNAL("PatientChanged", "", 0),
	SD_BUS_SIGNAL_WITH_ARGS("Stored", SD_BUS_ARGS("t", id, "s", kind), 0),
	SD_BUS_SIGNAL_WITH_ARGS("Failed", SD_BUS_ARGS("t", id, "s", reason), 0),
	SD_BUS_VTABLE_END,
};
