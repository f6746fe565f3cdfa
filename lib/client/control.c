// SPDX-License-Identifier: MIT
// Settings and commands.
#include "client/internal.h"

int ecg_client_set(struct ecg_client *client, const char *name, const char *value)
{
	return client_call(client, ECG_BUS_INTERFACE, "Configure", NULL, "a{ss}", 1, name, value);
}

int ecg_client_configure(struct ecg_client *client, const struct ecg_fields *settings)
{
	return client_call_with_fields(client, ECG_BUS_INTERFACE, "Configure", settings, "");
}

int ecg_client_start(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_INTERFACE, "Start", NULL, "");
}

int ecg_client_stop(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_INTERFACE, "Stop", NULL, "");
}

int ecg_client_settle(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_INTERFACE, "Settle", NULL, "");
}

int ecg_client_calibrate(struct ecg_client *client, unsigned seconds)
{
	return client_call(client, ECG_BUS_INTERFACE, "Calibrate", NULL, "u", seconds);
}

int ecg_client_mark(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_INTERFACE, "Mark", NULL, "");
}

int ecg_client_set_scenario(struct ecg_client *client, const char *scenario)
{
	return client_call(client, ECG_BUS_INTERFACE, "SetScenario", NULL, "s", scenario);
}

int ecg_client_self_test(struct ecg_client *client, struct ecg_fields **ret)
{
	return client_call_for_fields(client, ECG_BUS_INTERFACE, "RunSelfTest", ret);
}
