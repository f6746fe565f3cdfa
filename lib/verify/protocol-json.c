// SPDX-License-Identifier: MIT
// docs/conformance.md lists the members.
#include <json.h>

#include "model/version.h"
#include "verify/protocol.h"

struct writer {
	bool out_of_memory;
};

// Adds to an object, or with no key to an array. Returns the value.
static json_object *put(struct writer *writer, json_object *parent, const char *key,
			json_object *value)
{
	if (value && parent &&
	    (key ? json_object_object_add(parent, key, value)
		 : json_object_array_add(parent, value)) == 0)
		return value;
	json_object_put(value);
	writer->out_of_memory = true;
	return NULL;
}

static void put_null(struct writer *writer, json_object *parent, const char *key)
{
	if (!parent || json_object_object_add(parent, key, NULL) < 0)
		writer->out_of_memory = true;
}

static void put_text(struct writer *writer, json_object *parent, const char *key, const char *text)
{
	if (text && text[0])
		put(writer, parent, key, json_object_new_string(text));
	else
		put_null(writer, parent, key);
}

static void put_number(struct writer *writer, json_object *parent, const char *key, double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.6g", value);
	if (isfinite(value))
		put(writer, parent, key, json_object_new_double_s(value, text));
	else
		put_null(writer, parent, key);
}

static void put_result(struct writer *w, json_object *rows, const struct ecg_result *result)
{
	json_object *row = put(w, rows, NULL, json_object_new_object());
	char method[ECG_PROTOCOL_TEXT_SIZE];

	put_text(w, row, "standard", result->standard->key);
	put_text(w, row, "clause", result->row->clause);
	put_text(w, row, "title", result->row->title);
	put_text(w, row, "verdict", ecg_verdict_names[result->verdict]);
	put(w, row, "periodic", json_object_new_boolean(result->row->periodic));
	put_text(w, row, "method", ecg_row_method(result->row, method));
	put_text(w, row, "note", result->row->note);
	put_text(w, row, "remark", result->remark);

	json_object *readings = put(w, row, "readings", json_object_new_array());

	for (size_t i = 0; i < result->n_readings; i++) {
		const struct ecg_reading *from = &result->readings[i];
		json_object *reading = put(w, readings, NULL, json_object_new_object());

		put_text(w, reading, "quantity", from->quantity);
		put_text(w, reading, "where", from->where);
		put_number(w, reading, "worst_of", from->n_values);
		put_number(w, reading, "value", from->value);
		put_text(w, reading, "unit", from->limit.unit);
		put_number(w, reading, "low", from->limit.low);
		put_number(w, reading, "high", from->limit.high);
		put(w, reading, "passed", json_object_new_boolean(ecg_reading_passes(from)));
	}
}

static void put_head(struct writer *w, json_object *root, const struct ecg_protocol *protocol)
{
	const struct ecg_instrument_identity *identity = &protocol->instrument;
	const char *notices[4];
	char date[32];

	put_text(w, root, "verdict", ecg_protocol_verdict(protocol));
	put(w, root, "simulated", json_object_new_boolean(identity->simulated));
	put(w, root, "periodic", json_object_new_boolean(protocol->selection.periodic));
	put_text(w, root, "date", ecg_protocol_date_text(protocol, date));
	put_text(w, root, "device", identity->device);
	put_text(w, root, "generator", identity->generator);

	json_object *software = put(w, root, "software", json_object_new_object());
	json_object *form = put(w, root, "form", json_object_new_object());
	json_object *list = put(w, root, "notices", json_object_new_array());
	json_object *counts = put(w, root, "counts", json_object_new_object());

	put_text(w, software, "name", ECG_NAME);
	put_text(w, software, "version", identity->version);
	put_text(w, software, "checksum", identity->checksum);
	for (unsigned i = 0; i < ECG_N_FORM_FIELDS; i++)
		put_text(w, form, ecg_form_names[i], protocol->form[i]);
	for (size_t i = 0, n = ecg_protocol_notices(protocol, notices); i < n; i++)
		put_text(w, list, NULL, notices[i]);
	for (unsigned i = 0; i < ECG_N_VERDICTS; i++)
		put_number(w, counts, ecg_verdict_names[i], protocol->counts[i]);
}

char *ecg_protocol_to_json(const struct ecg_protocol *protocol)
{
	json_object *root = json_object_new_object();
	struct writer writer = {0};

	put_head(&writer, root, protocol);

	json_object *rows = put(&writer, root, "rows", json_object_new_array());

	for (size_t i = 0; i < protocol->n_results; i++)
		put_result(&writer, rows, &protocol->results[i]);

	const char *text = json_object_to_json_string_ext(
		root,
		JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE);
	char *copy = text && !writer.out_of_memory ? strdup(text) : NULL;

	json_object_put(root);
	return copy;
}
