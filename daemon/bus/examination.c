// SPDX-License-Identifier: MIT
// org.ecgd.Ecg1.Examination, and the patient's methods in org.ecgd.Ecg1.Records. Identity goes
// only to the caller.
#include "daemon/bus/internal.h"

struct recall {
	struct job job;
	sd_bus_message *call;
	struct card card;
};

static int read_card_field(void *card, const char *key, const char *value, struct ecg_error *error)
{
	return card_set_field(card, key, value, error);
}

static int reply_with_card(sd_bus_message *call, const struct card *card)
{
	CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

	int r = sd_bus_message_new_method_return(call, &reply);
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'a', "{ss}");
	if (r >= 0)
		r = card_each_field(card, bus_append_pair, reply);
	if (r >= 0)
		r = sd_bus_message_close_container(reply);
	return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static int enter(struct bus *bus, sd_bus_message *call, bool overrule)
{
	struct card card = {0};
	struct completion saved;
	struct ecg_error cause;

	int r = bus_read_pairs(call, read_card_field, &card, &cause);
	if (r < 0) {
		examination_refuse(bus->parts.examination);
		return bus_answer(bus, call, r, &cause);
	}
	r = bus_defer(bus, call, BUS_NOTHING, &saved);
	if (r < 0)
		return r;
	r = examination_enter(bus->parts.examination, &card, overrule, saved, &cause);
	return bus_started(saved, r, &cause);
}

static int method_set_patient(BUS_METHOD_ARGUMENTS)
{
	return enter(userdata, call, false);
}

static int method_overrule_patient(BUS_METHOD_ARGUMENTS)
{
	return enter(userdata, call, true);
}

static int method_get_patient(BUS_METHOD_ARGUMENTS)
{
	const struct bus *bus = userdata;

	return reply_with_card(call, examination_card(bus->parts.examination));
}

static int turn(struct bus *bus, sd_bus_message *call,
		int (*how)(struct examination *, struct completion, struct ecg_error *))
{
	struct completion saved;
	struct ecg_error cause;
	int r = bus_defer(bus, call, BUS_NOTHING, &saved);

	return r < 0 ? r : bus_started(saved, how(bus->parts.examination, saved, &cause), &cause);
}

static int method_end(BUS_METHOD_ARGUMENTS)
{
	return turn(userdata, call, examination_end);
}

static int method_begin_emergency(BUS_METHOD_ARGUMENTS)
{
	return turn(userdata, call, examination_begin_emergency);
}

static int method_confirm_patient(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;

	examination_confirm(bus->parts.examination);
	return bus_answer(bus, call, 0, NULL);
}

static int method_name_patient(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct card card = {0};
	struct completion named;
	struct ecg_error cause;
	const char *id;
	int overrule;

	int r = sd_bus_message_read(call, "sb", &id, &overrule);
	if (r < 0)
		return r;
	r = bus_read_pairs(call, read_card_field, &card, &cause);
	if (r < 0)
		return bus_error(error, r, &cause);
	r = bus_defer(bus, call, BUS_NUMBER, &named);
	if (r < 0)
		return r;
	r = examination_name(bus->parts.examination, id, &card, overrule, named, &cause);
	return bus_started(named, r, &cause);
}

static int run_recall(struct job *job, struct store *store)
{
	struct card *card = &((struct recall *)job)->card;
	const struct card asked = *card;
	int r = card_recall(store, asked.patient.id, card, &job->error);

	return r == 0 ? ecg_fail(&job->error, -ENOENT, "no record has this patient ID") : r;
}

static void recall_done(struct job *job)
{
	struct recall *recall = (struct recall *)job;

	if (job->result < 0)
		bus_reply(recall->call, job->result, &job->error);
	else
		reply_with_card(recall->call, &recall->card);
	sd_bus_message_unref(recall->call);
}

static int method_recall_patient(BUS_METHOD_ARGUMENTS)
{
	struct bus *bus = userdata;
	struct card card = {0};
	struct ecg_error cause;
	struct job *job;
	const char *id;

	int r = sd_bus_message_read(call, "s", &id);
	if (r < 0)
		return r;
	r = card_set_field(&card, "id", id, &cause);
	if (r >= 0)
		r = job_new(bus->parts.worker, JOB_REQUEST, sizeof(struct recall), &job, &cause);
	if (r < 0)
		return bus_error(error, r, &cause);
	((struct recall *)job)->call = sd_bus_message_ref(call);
	((struct recall *)job)->card = card;
	worker_submit(bus->parts.worker, job, run_recall, recall_done);
	return 1;
}

static void on_patient_changed(void *bus)
{
	bus_emit(bus, ECG_BUS_RECORDS, "PatientChanged", "");
}

static void on_record_named(void *bus, int64_t id)
{
	bus_emit(bus, ECG_BUS_RECORDS, "Amended", "t", id);
}

struct examination_listener bus_examination_listener(struct bus *bus)
{
	return (struct examination_listener){on_patient_changed, on_record_named, bus};
}

const sd_bus_vtable bus_patient_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("SetPatient", SD_BUS_ARGS("a{ss}", patient), SD_BUS_NO_RESULT,
				method_set_patient, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("GetPatient", SD_BUS_NO_ARGS, SD_BUS_RESULT("a{ss}", patient),
				method_get_patient, BUS_BY_POLICY),
	SD_BUS_SIGNAL("PatientChanged", "", 0),
	SD_BUS_VTABLE_END,
};

const sd_bus_vtable bus_examination_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("End", "", "", method_end, BUS_BY_POLICY),
	SD_BUS_METHOD("BeginEmergency", "", "", method_begin_emergency, BUS_BY_POLICY),
	SD_BUS_METHOD("ConfirmPatient", "", "", method_confirm_patient, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("RecallPatient", SD_BUS_ARGS("s", id),
				SD_BUS_RESULT("a{ss}", patient), method_recall_patient,
				BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("OverrulePatient", SD_BUS_ARGS("a{ss}", patient), SD_BUS_NO_RESULT,
				method_overrule_patient, BUS_BY_POLICY),
	SD_BUS_METHOD_WITH_ARGS("NamePatient",
				SD_BUS_ARGS("s", examination, "b", overrule, "a{ss}", patient),
				SD_BUS_RESULT("t", n_records), method_name_patient, BUS_BY_POLICY),
	SD_BUS_SIGNAL_WITH_ARGS("ExaminationBegan", SD_BUS_ARGS("x", time_ns), 0),
	SD_BUS_VTABLE_END,
};
