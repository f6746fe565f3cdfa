// SPDX-License-Identifier: MIT
// Builds a json-c tree. A failed allocation is remembered, so the caller checks once, at the end.
#pragma once

#include <json.h>

#include "base/util.h"

DEFINE_CLEANUP(struct json_object *, json_object_put)

struct ecg_json_writer {
	bool failed;
};

// Each adds a member to an object or, with a NULL key, an item to an array.
// This one takes `value` over, and returns it.
struct json_object *ecg_json_add(struct ecg_json_writer *w, struct json_object *parent,
				 const char *key, struct json_object *value);
void ecg_json_add_null(struct ecg_json_writer *w, struct json_object *parent, const char *key);
void ecg_json_add_text(struct ecg_json_writer *w, struct json_object *parent, const char *key,
		       const char *text);
// Rounded to `decimals` places; null if it is not finite.
void ecg_json_add_number(struct ecg_json_writer *w, struct json_object *parent, const char *key,
			 double value, int decimals);

// The text, which the caller frees, or NULL if memory ran out at any point.
char *ecg_json_finish(const struct ecg_json_writer *w, struct json_object *root, bool pretty);
