// SPDX-License-Identifier: MIT
#include "base/json-writer.h"

#include <math.h>
#include <string.h>

struct json_object *ecg_json_add(struct ecg_json_writer *w, struct json_object *parent,
				 const char *key, struct json_object *value)
{
	if (value && parent &&
	    !(key ? json_object_object_add(parent, key, value)
		  : json_object_array_add(parent, value)))
		return value;
	json_object_put(value);
	w->failed = true;
	return NULL;
}

void ecg_json_add_null(struct ecg_json_writer *w, struct json_object *parent, const char *key)
{
	if (!parent ||
	    (key ? json_object_object_add(parent, key, NULL) : json_object_array_add(parent, NULL)))
		w->failed = true;
}

void ecg_json_add_text(struct ecg_json_writer *w, struct json_object *parent, const char *key,
		       const char *text)
{
	ecg_json_add(w, parent, key, json_object_new_string(text));
}

// Written by hand, so that the locale has no say.
void ecg_json_add_number(struct ecg_json_writer *w, struct json_object *parent, const char *key,
			 double value, int decimals)
{
	if (!isfinite(value)) {
		ecg_json_add_null(w, parent, key);
		return;
	}

	long long scale = llround(pow(10, decimals)), whole = llround(value * (double)scale);
	char text[64];

	if (whole % scale == 0) {
		ecg_json_add(w, parent, key, json_object_new_int64(whole / scale));
		return;
	}
	snprintf(text, sizeof(text), "%s%lld.%0*lld", whole < 0 ? "-" : "", llabs(whole) / scale,
		 decimals, llabs(whole) % scale);
	ecg_json_add(w, parent, key, json_object_new_double_s(value, text));
}

char *ecg_json_finish(const struct ecg_json_writer *w, struct json_object *root, bool pretty)
{
	if (w->failed)
		return NULL;

	const char *text = json_object_to_json_string_ext(
		root, JSON_C_TO_STRING_NOSLASHESCAPE |
			      (pretty ? JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED : 0));

	return text ? strdup(text) : NULL;
}
