// SPDX-License-Identifier: MIT
#include "client/internal.h"

int ecg_client_end_examination(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_EXAMINATION, "End", NULL, "");
}

int ecg_client_begin_emergency(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_EXAMINATION, "BeginEmergency", NULL, "");
}

int ecg_client_confirm_patient(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_EXAMINATION, "ConfirmPatient", NULL, "");
}

int ecg_client_recall_patient(struct ecg_client *client, const char *id, struct ecg_fields **ret)
{
	SCOPED_MESSAGE *reply = NULL;

	int r = client_call(client, ECG_BUS_EXAMINATION, "RecallPatient", &reply, "s", id);
	if (r < 0)
		return r;
	r = fields_read_new(reply, ret);
	return r <= 0 ? client_bad_reply(client, r) : 0;
}

int ecg_client_overrule_patient(struct ecg_client *client, const struct ecg_fields *patient)
{
	return client_call_with_fields(client, ECG_BUS_EXAMINATION, "OverrulePatient", patient, "");
}

int ecg_client_name_patient(struct ecg_client *client, const char *examination,
			    const struct ecg_fields *patient, int overrule)
{
	return client_call_with_fields(client, ECG_BUS_EXAMINATION, "NamePatient", patient, "sb",
				       examination ? examination : "", overrule != 0);
}
