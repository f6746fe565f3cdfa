// SPDX-License-Identifier: MIT
#include "client/internal.h"

int ecg_client_exercise_begin(struct ecg_client *client, const char *protocol, uint64_t *ret_id)
{
	return client_call_for_id(client, ECG_BUS_EXERCISE, "Begin", ret_id, "s", protocol);
}

int ecg_client_exercise_next(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_EXERCISE, "Next", NULL, "");
}

int ecg_client_exercise_hold(struct ecg_client *client, int hold)
{
	return client_call(client, ECG_BUS_EXERCISE, "Hold", NULL, "b", hold != 0);
}

int ecg_client_exercise_recover(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_EXERCISE, "Recover", NULL, "");
}

int ecg_client_exercise_end(struct ecg_client *client)
{
	return client_call(client, ECG_BUS_EXERCISE, "End", NULL, "");
}

int ecg_client_exercise_set_load(struct ecg_client *client, double watts, double speed_kmh,
				 double grade_percent)
{
	return client_call(client, ECG_BUS_EXERCISE, "SetLoad", NULL, "ddd", watts, speed_kmh,
			   grade_percent);
}

int ecg_client_exercise_enter_pressure(struct ecg_client *client, unsigned systolic_mmhg,
				       unsigned diastolic_mmhg)
{
	return client_call(client, ECG_BUS_EXERCISE, "EnterPressure", NULL, "uu", systolic_mmhg,
			   diastolic_mmhg);
}
