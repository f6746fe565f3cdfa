// SPDX-License-Identifier: MIT
// The daemon's names on the bus.
#pragma once

#include <errno.h>

#define ECG_BUS_NAME "org.ecgd.Ecg1"
#define ECG_BUS_PATH "/org/ecgd/Ecg1"
#define ECG_BUS_INTERFACE "org.ecgd.Ecg1"
#define ECG_BUS_RECORDS ECG_BUS_INTERFACE ".Records"
#define ECG_BUS_EXAMINATION ECG_BUS_INTERFACE ".Examination"
#define ECG_BUS_EXERCISE ECG_BUS_INTERFACE ".Exercise"
#define ECG_BUS_ERROR(name) ECG_BUS_INTERFACE ".Error." name

// Any other failure is ECG_BUS_ERROR("Failed").
static const struct {
	const char *name;
	int code;
} ecg_bus_errors[] __attribute__((unused)) = {
	{ECG_BUS_ERROR("InvalidArgument"), -EINVAL}, {ECG_BUS_ERROR("Busy"), -EBUSY},
	{ECG_BUS_ERROR("NoSignal"), -ENODATA},	     {ECG_BUS_ERROR("NotFound"), -ENOENT},
	{ECG_BUS_ERROR("Unsupported"), -EOPNOTSUPP}, {ECG_BUS_ERROR("Limit"), -EUSERS},
	{ECG_BUS_ERROR("StorageFull"), -ENOSPC},     {ECG_BUS_ERROR("Conflict"), -EEXIST},
};
