// SPDX-License-Identifier: MIT
// The patient and the archive.
#include "client/internal.h"

int ecg_client_set_patient(struct ecg_client *client, const struct ecg_fields *patient)
{
	return client_call_with_fields(client, ECG_BUS_RECORDS, "SetPatient", patient, "");
}

int ecg_client_get_patient(struct ecg_client *client, struct ecg_fields **ret)
{
	return client_call_for_fields(client, ECG_BUS_RECORDS, "GetPatient", ret);
}

int ecg_client_take_record(struct ecg_client *client, const char *kind, unsigned seconds,
			   uint64_t *ret_id)
{
	return client_call_for_id(client, ECG_BUS_RECORDS, "Take", ret_id, "su", kind, seconds);
}

int ecg_client_finish_record(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_RECORDS, "Finish", NULL, "");
}

static int read_list(struct ecg_client *client, sd_bus_message *reply, unsigned most,
		     struct ecg_fields ***ret)
{
	int n = 0;

	struct ecg_fields **list = calloc((size_t)most + 1, sizeof(struct ecg_fields *));
	int r = list ? sd_bus_message_enter_container(reply, 'a', "a{ss}") : -ENOMEM;
	while (r > 0 && (unsigned)n < most && (r = fields_read_new(reply, &list[n])) > 0)
		n++;
	if (r < 0) {
		ecg_fields_free_list(list);
		return client_bad_reply(client, r);
	}
	*ret = list;
	return n;
}

int ecg_client_list_records(struct ecg_client *client, const char *search, unsigned offset,
			    unsigned most, struct ecg_fields ***ret)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = client_call(client, ECG_BUS_RECORDS, "List", &reply, "suu", search ? search : "",
			    offset, most);
	return r < 0 ? r : read_list(client, reply, most, ret);
}

int ecg_client_amend_record(struct ecg_client *client, uint64_t id,
			    const struct ecg_fields *changes)
{
	return client_call_with_fields(client, ECG_BUS_RECORDS, "Amend", changes, "t", id);
}

int ecg_client_delete_record(struct ecg_client *client, uint64_t id)
{
	return client_call(client, ECG_BUS_RECORDS, "Delete", NULL, "t", id);
}

int ecg_client_edit_reading(struct ecg_client *client, uint64_t id, unsigned revision,
			    const struct ecg_fields *changes)
{
	return client_call_with_fields(client, ECG_BUS_RECORDS, "EditReading", changes, "tu", id,
				       revision);
}

int ecg_client_confirm_record(struct ecg_client *client, uint64_t id, unsigned revision,
			      const char *physician)
{
	return client_call(client, ECG_BUS_RECORDS, "Confirm", NULL, "tus", id, revision,
			   physician);
}

int ecg_client_note_export(struct ecg_client *client, uint64_t id, const char *what)
{
	return client_call(client, ECG_BUS_RECORDS, "NoteExport", NULL, "ts", id, what);
}

int ecg_client_get_history(struct ecg_client *client, uint64_t id, unsigned offset, unsigned most,
			   struct ecg_fields ***ret)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = client_call(client, ECG_BUS_RECORDS, "History", &reply, "tuu", id, offset, most);
	return r < 0 ? r : read_list(client, reply, most, ret);
}

// These take as long as the store is large.
static int call_with_file(struct ecg_client *client, const char *method, int fd,
			  sd_bus_message **ret_reply)
{
	client->timeout_us = UINT64_MAX;
	int r = client_call(client, ECG_BUS_RECORDS, method, ret_reply, "h", fd);
	client->timeout_us = 0;
	return r;
}

int ecg_client_backup(struct ecg_client *client, int fd)
{
	return call_with_file(client, "Backup", fd, NULL);
}

int ecg_client_restore(struct ecg_client *client, int fd, struct ecg_fields **ret)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = call_with_file(client, "Restore", fd, &reply);
	if (r < 0)
		return r;
	r = fields_read_new(reply, ret);
	return r <= 0 ? client_bad_reply(client, r) : 0;
}
