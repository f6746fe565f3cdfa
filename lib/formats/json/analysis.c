// SPDX-License-Identifier: MIT
#include "formats/json/analysis.h"

#include <math.h>

#include "base/json-writer.h"
#include "base/text.h"

#define FAULTS_SIZE 512

// The first member of each enumeration means "none", and is null.
static void add_term(struct ecg_json_writer *w, struct json_object *parent, const char *key,
		     const struct ecg_term *terms, unsigned index)
{
	if (index)
		ecg_json_add_text(w, parent, key, terms[index].key);
	else
		ecg_json_add_null(w, parent, key);
}

static void add_figures(struct ecg_json_writer *w, struct json_object *parent,
			const struct ecg_term *terms, const double *values, unsigned n)
{
	for (unsigned i = 0; i < n; i++)
		ecg_json_add_number(w, parent, terms[i].key, values[i],
				    !strcmp(terms[i].unit, "/min"));
}

static void write_statement(struct ecg_json_writer *w, struct json_object *object,
			    const struct ecg_statement *statement)
{
	ecg_json_add_text(w, object, "code", statement->code);
	ecg_json_add_text(w, object, "text", statement->text);
	add_term(w, object, "severity", ecg_class_terms, statement->severity);

	struct json_object *list = ecg_json_add(w, object, "evidence", json_object_new_array());

	for (unsigned i = 0; i < statement->n_evidence; i++) {
		struct json_object *item = ecg_json_add(w, list, NULL, json_object_new_object());

		ecg_json_add_text(w, item, "name", statement->evidence[i].name);
		ecg_json_add_number(w, item, "value", statement->evidence[i].value, 0);
		ecg_json_add_text(w, item, "unit", statement->evidence[i].unit);
	}
}

static void write_lead(struct ecg_json_writer *w, struct json_object *leads,
		       const struct ecg_lead_analysis *lead, unsigned flags)
{
	char name[ECG_LEAD_NAME_SIZE + 16];

	// A file may give two leads one name.
	ECG_TEXT_SET(name, lead->lead.name);
	for (unsigned copy = 2; json_object_object_get_ex(leads, name, NULL); copy++)
		snprintf(name, sizeof(name), "%s (%u)", lead->lead.name, copy);

	struct json_object *object = ecg_json_add(w, leads, name, json_object_new_object());

	add_figures(w, object, ecg_wave_terms, lead->figures, ECG_N_WAVE_FIGURES);
	add_term(w, object, "reason", ecg_reason_terms, lead->reason);
	add_term(w, object, "fault", ecg_reason_terms, lead->fault);
	ecg_json_add_number(w, object, "noise_uv", lead->noise_uv, 0);
	if (flags & ECG_ANALYSIS_JSON_MEDIANS) {
		struct json_object *median =
			ecg_json_add(w, object, "median_uv", json_object_new_array());

		for (unsigned t = 0; t < ECG_MEDIAN_SAMPLES; t++)
			ecg_json_add_number(w, median, NULL, lead->median_uv[t], 0);
	}
}

static void write_quality(struct ecg_json_writer *w, struct json_object *root,
			  const struct ecg_analysis *analysis)
{
	char text[FAULTS_SIZE];

	ecg_json_add(w, root, "acceptable", json_object_new_boolean(analysis->acceptable));
	add_term(w, root, "fault", ecg_reason_terms, analysis->fault);
	add_term(w, root, "suspected_swap", ecg_swap_terms, analysis->swap);
	ecg_json_add_text(w, root, "quality_text",
			  ecg_analysis_faults(analysis, text, sizeof(text)));
}

static void write_beats(struct ecg_json_writer *w, struct json_object *list,
			const struct ecg_analysis *analysis)
{
	for (unsigned i = 0; i < analysis->n_beats; i++) {
		const struct ecg_analysed_beat *beat = &analysis->beats[i];
		struct json_object *object = ecg_json_add(w, list, NULL, json_object_new_object());

		ecg_json_add_number(w, object, "time_s", beat->time_s, 3);
		ecg_json_add_text(w, object, "class",
				  (char[]){ecg_beat_class_letter(beat->beat_class), 0});
		ecg_json_add(w, object, "dominant", json_object_new_boolean(beat->dominant));
	}
}

char *ecg_analysis_to_json(const struct ecg_analysis *analysis, unsigned flags)
{
	CLEANUP(json_object_putp) struct json_object *root = json_object_new_object();
	struct ecg_json_writer writer = {0}, *w = &writer;
	struct json_object *part;

	add_figures(w, root, ecg_figure_terms, analysis->figures, ECG_N_FIGURES);
	part = ecg_json_add(w, root, "reasons", json_object_new_object());
	for (unsigned i = 0; i < ECG_N_FIGURES; i++)
		if (analysis->reasons[i])
			add_term(w, part, ecg_figure_terms[i].key, ecg_reason_terms,
				 analysis->reasons[i]);
	write_quality(w, root, analysis);

	add_term(w, root, "summary", ecg_class_terms, analysis->summary);
	ecg_json_add(w, root, "confirmed", json_object_new_boolean(false));
	part = ecg_json_add(w, root, "statements", json_object_new_array());
	for (unsigned i = 0; i < analysis->n_statements; i++)
		write_statement(w, ecg_json_add(w, part, NULL, json_object_new_object()),
				&analysis->statements[i]);

	ecg_json_add_number(w, root, "start_s", analysis->start_s, 3);
	ecg_json_add_number(w, root, "duration_s", analysis->duration_s, 3);
	ecg_json_add_number(w, root, "age_years", analysis->age_years, 2);
	ecg_json_add_text(w, root, "sex", ecg_sex_names[analysis->sex]);
	add_figures(w, ecg_json_add(w, root, "markers", json_object_new_object()), ecg_marker_terms,
		    analysis->markers_ms, ECG_N_MARKERS);
	ecg_json_add(w, root, "markers_moved", json_object_new_boolean(analysis->markers_moved));
	write_beats(w, ecg_json_add(w, root, "beats", json_object_new_array()), analysis);
	part = ecg_json_add(w, root, "leads", json_object_new_object());
	for (unsigned l = 0; l < analysis->n_leads; l++)
		write_lead(w, part, &analysis->leads[l], flags);
	return ecg_json_finish(w, root, flags & ECG_ANALYSIS_JSON_PRETTY);
}

// A member that is missing or of another type reads as unknown.
static struct json_object *member(struct json_object *object, const char *key, enum json_type type)
{
	struct json_object *value = json_object_object_get(object, key);

	return json_object_is_type(value, type) ? value : NULL;
}

static double to_number(struct json_object *value)
{
	bool numeric = json_object_is_type(value, json_type_int) ||
		       json_object_is_type(value, json_type_double);

	return numeric && fabs(json_object_get_double(value)) < 1e12 ? json_object_get_double(value)
								     : NAN;
}

static double number(struct json_object *object, const char *key)
{
	return to_number(json_object_object_get(object, key));
}

static const char *string(struct json_object *object, const char *key)
{
	struct json_object *value = member(object, key, json_type_string);

	return value ? json_object_get_string(value) : "";
}

static bool boolean(struct json_object *object, const char *key)
{
	return json_object_get_boolean(member(object, key, json_type_boolean));
}

static unsigned term(struct json_object *object, const char *key, const struct ecg_term *terms,
		     unsigned n)
{
	for (unsigned i = 0; i < n; i++)
		if (!strcmp(string(object, key), terms[i].key))
			return i;
	return 0;
}

static enum ecg_reason reason(struct json_object *object, const char *key)
{
	return term(object, key, ecg_reason_terms, ECG_N_REASONS);
}

static struct json_object *item(struct json_object *object, const char *key, size_t index)
{
	struct json_object *list = member(object, key, json_type_array);

	return list ? json_object_array_get_idx(list, index) : NULL;
}

static void read_figures(struct json_object *object, const struct ecg_term *terms, double *values,
			 unsigned n)
{
	for (unsigned i = 0; i < n; i++)
		values[i] = number(object, terms[i].key);
}

static void read_statement(struct json_object *object, struct ecg_statement *statement)
{
	struct json_object *part;

	ECG_TEXT_SET(statement->code, string(object, "code"));
	ECG_TEXT_SET(statement->text, string(object, "text"));
	statement->severity = term(object, "severity", ecg_class_terms, ECG_N_CLASSES);
	while (statement->n_evidence < ECG_MAX_EVIDENCE &&
	       (part = item(object, "evidence", statement->n_evidence))) {
		struct ecg_evidence *evidence = &statement->evidence[statement->n_evidence++];

		ECG_TEXT_SET(evidence->name, string(part, "name"));
		ECG_TEXT_SET(evidence->unit, string(part, "unit"));
		evidence->value = number(part, "value");
	}
}

static void read_beat(struct json_object *object, struct ecg_analysed_beat *beat)
{
	beat->time_s = number(object, "time_s");
	beat->dominant = boolean(object, "dominant");
	for (enum ecg_beat_class c = ECG_BEAT_UNKNOWN; c <= ECG_BEAT_PACED; c++)
		if (string(object, "class")[0] == ecg_beat_class_letter(c))
			beat->beat_class = c;
}

static void read_leads(struct json_object *leads, struct ecg_analysis *analysis)
{
	struct json_object_iter entry;

	json_object_object_foreachC(leads, entry)
	{
		if (analysis->n_leads == ECG_MAX_LEADS)
			return;

		struct ecg_lead_analysis *lead = &analysis->leads[analysis->n_leads++];

		lead->lead = ecg_lead_from_name(entry.key);
		lead->reason = reason(entry.val, "reason");
		lead->fault = reason(entry.val, "fault");
		lead->noise_uv = number(entry.val, "noise_uv");
		read_figures(entry.val, ecg_wave_terms, lead->figures, ECG_N_WAVE_FIGURES);
		for (unsigned t = 0; t < ECG_MEDIAN_SAMPLES; t++)
			lead->median_uv[t] = (float)to_number(item(entry.val, "median_uv", t));
	}
}

int ecg_analysis_from_json(const char *text, struct ecg_analysis **ret, struct ecg_error *error)
{
	enum json_tokener_error why;
	CLEANUP(json_object_putp) struct json_object *root = json_tokener_parse_verbose(text, &why);
	struct json_object *leads = member(root, "leads", json_type_object), *part;

	if (why != json_tokener_success)
		return ecg_fail(error, -EBADMSG, "the analysis is not JSON: %s",
				json_tokener_error_desc(why));
	if (!leads)
		return ecg_fail(error, -EBADMSG, "the analysis has no member \"leads\"");

	struct ecg_analysis *analysis = ecg_analysis_new();
	int sex = ecg_text_choose(ecg_sex_names, string(root, "sex"), NULL);

	if (!analysis)
		return ecg_fail_memory(error);
	read_figures(root, ecg_figure_terms, analysis->figures, ECG_N_FIGURES);
	for (unsigned i = 0; i < ECG_N_FIGURES; i++)
		analysis->reasons[i] =
			reason(json_object_object_get(root, "reasons"), ecg_figure_terms[i].key);
	analysis->acceptable = boolean(root, "acceptable");
	analysis->fault = reason(root, "fault");
	analysis->swap = term(root, "suspected_swap", ecg_swap_terms, ECG_N_SWAPS);
	analysis->summary = term(root, "summary", ecg_class_terms, ECG_N_CLASSES);
	analysis->start_s = number(root, "start_s");
	analysis->duration_s = number(root, "duration_s");
	analysis->age_years = number(root, "age_years");
	analysis->sex = MAX(sex, ECG_SEX_UNKNOWN);
	read_figures(json_object_object_get(root, "markers"), ecg_marker_terms,
		     analysis->markers_ms, ECG_N_MARKERS);
	analysis->markers_moved = boolean(root, "markers_moved");
	while (analysis->n_statements < ECG_MAX_STATEMENTS &&
	       (part = item(root, "statements", analysis->n_statements)))
		read_statement(part, &analysis->statements[analysis->n_statements++]);
	while (analysis->n_beats < ECG_MAX_ANALYSED_BEATS &&
	       (part = item(root, "beats", analysis->n_beats)))
		read_beat(part, &analysis->beats[analysis->n_beats++]);
	read_leads(leads, analysis);
	*ret = analysis;
	return 0;
}
