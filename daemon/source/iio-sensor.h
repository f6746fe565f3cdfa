// SPDX-License-Identifier: MIT
// A respiration sensor on any IIO channel. A thread of its own polls it, since a read may sleep.
#pragma once

#include <iio.h>

#include "base/error.h"

struct sensor;

// `name` is "DEVICE/CHANNEL". Returns NULL if the context has no such input.
struct iio_channel *sensor_find(const struct iio_context *context, const char *name);

// Keeps looking for a sensor that is absent. Both strings outlive it; `uri` may be NULL.
int sensor_start(const char *uri, const char *name, struct sensor **ret, struct ecg_error *error);
void sensor_stop(struct sensor *sensor);

// The latest reading, in the sensor's own unit; NaN if there is no fresh one. Never waits.
float sensor_value(const struct sensor *sensor);
