// SPDX-License-Identifier: MIT
// What the daemon says, as JSON. A value's type comes from the bus or from a table, never from
// how it reads. Each returns a new object, or NULL if there is no memory.
#pragma once

#include "base/json-writer.h"
#include "remote/status.h"

// In these three, "a.b" becomes a member of "a", and "a.0" an element.
// With the types that the values had on the bus.
struct json_object *fields_to_json(const struct ecg_fields *fields);
// A record's and a patient's fields are all text on the bus, and have the field table's types.
struct json_object *record_fields_to_json(const struct ecg_fields *fields);
struct json_object *patient_fields_to_json(const struct ecg_fields *fields);

// Every property of that part, as null or empty if it is unknown.
struct json_object *status_to_json(const struct remote_status *status, enum remote_part part);
