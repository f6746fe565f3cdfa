// SPDX-License-Identifier: MIT
// docs/conformance.md lists the members.
#include "base/json-writer.h"
#include "base/version.h"
#include "verify/verification.h"

#define DECIMALS 4

// No text is null.
static void put_text(struct ecg_json_writer *w, json_object *parent, const char *key,
		     const char *text)
{
	if (text && text[0])
		ecg_json_add_text(w, parent, key, text);
	else
		ecg_json_add_null(w, parent, key);
}

static void put_result(struct ecg_json_writer *w, json_object *rows,
		       const struct ecg_result *result)
{
	json_object *row = ecg_json_add(w, rows, NULL, json_object_new_object());
	char method[ECG_VERIFICATION_TEXT_SIZE];

	put_text(w, row, "standard", result->standard->key);
	put_text(w, row, "clause", result->row->clause);
	put_text(w, row, "title", result->row->title);
	put_text(w, row, "verdict", ecg_verdict_names[result->verdict]);
	ecg_json_add(w, row, "periodic", json_object_new_boolean(result->row->periodic));
	put_text(w, row, "method", ecg_row_method(result->row, method));
	put_text(w, row, "note", result->row->note);
	put_text(w, row, "remark", result->remark);

	json_object *readings = ecg_json_add(w, row, "readings", json_object_new_array());

	for (size_t i = 0; i < result->n_readings; i++) {
		const struct ecg_reading *from = &result->readings[i];
		json_object *reading = ecg_json_add(w, readings, NULL, json_object_new_object());

		put_text(w, reading, "quantity", from->quantity);
		put_text(w, reading, "where", from->where);
		ecg_json_add_number(w, reading, "worst_of", from->n_values, 0);
		ecg_json_add_number(w, reading, "value", from->value, DECIMALS);
		put_text(w, reading, "unit", from->limit.unit);
		ecg_json_add_number(w, reading, "low", from->limit.low, DECIMALS);
		ecg_json_add_number(w, reading, "high", from->limit.high, DECIMALS);
		ecg_json_add(w, reading, "passed",
			     json_object_new_boolean(ecg_reading_passes(from)));
	}
}

static void put_head(struct ecg_json_writer *w, json_object *root,
		     const struct ecg_verification *verification)
{
	const struct ecg_instrument_identity *identity = &verification->instrument;
	const char *notices[4];
	char date[32];

	put_text(w, root, "verdict", ecg_verification_verdict(verification));
	ecg_json_add(w, root, "simulated", json_object_new_boolean(identity->simulated));
	ecg_json_add(w, root, "periodic",
		     json_object_new_boolean(verification->selection.periodic));
	put_text(w, root, "date", ecg_verification_date_text(verification, date));
	put_text(w, root, "device", identity->device);
	put_text(w, root, "generator", identity->generator);

	json_object *software = ecg_json_add(w, root, "software", json_object_new_object());
	json_object *form = ecg_json_add(w, root, "form", json_object_new_object());
	json_object *list = ecg_json_add(w, root, "notices", json_object_new_array());
	json_object *counts = ecg_json_add(w, root, "counts", json_object_new_object());

	put_text(w, software, "name", ECG_NAME);
	put_text(w, software, "version", identity->version);
	put_text(w, software, "checksum", identity->checksum);
	for (unsigned i = 0; i < ECG_N_FORM_FIELDS; i++)
		put_text(w, form, ecg_form_names[i], verification->form[i]);
	for (size_t i = 0, n = ecg_verification_notices(verification, notices); i < n; i++)
		put_text(w, list, NULL, notices[i]);
	for (unsigned i = 0; i < ECG_N_VERDICTS; i++)
		ecg_json_add_number(w, counts, ecg_verdict_names[i], verification->counts[i], 0);
}

char *ecg_verification_to_json(const struct ecg_verification *verification)
{
	CLEANUP(json_object_putp) json_object *root = json_object_new_object();
	struct ecg_json_writer writer = {0};

	put_head(&writer, root, verification);

	json_object *rows = ecg_json_add(&writer, root, "rows", json_object_new_array());

	for (size_t i = 0; i < verification->n_results; i++)
		put_result(&writer, rows, &verification->results[i]);

	return ecg_json_finish(&writer, root, true);
}
