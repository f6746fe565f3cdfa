// SPDX-License-Identifier: MIT
// The daemon's names on the bus.
#pragma once

#define ECG_BUS_NAME "org.ecgd.Ecg1"
#define ECG_BUS_PATH "/org/ecgd/Ecg1"
#define ECG_BUS_INTERFACE "org.ecgd.Ecg1"
#define ECG_BUS_RECORDS ECG_BUS_INTERFACE ".Records"
#define ECG_BUS_ERROR(name) ECG_BUS_INTERFACE ".Error." name
