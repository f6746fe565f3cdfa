// SPDX-License-Identifier: MIT
#include "formats/notes.h"

#include <math.h>
#include <stdarg.h>

#include "base/charset.h"
#include "base/text.h"
#include "formats/annotation.h"
#include "formats/summary.h"
#include "model/datetime.h"

#define MAX_BODY_FIGURE 1000
// A note refines a rate that the format had to round; it does not overrule another.
#define RATE_TOLERANCE 0.02

#define FIELD(name)                                                                                \
	offsetof(struct ecg_record_info, name), sizeof(((struct ecg_record_info *)0)->name)

static const struct field {
	const char *key;
	unsigned group; // 0: always
	bool is_text;	// else a positive double
	size_t offset, size;
} fields[] = {
	{"patient-id", ECG_NOTES_IDENTITY, true, FIELD(patient.id)},
	{"family-name", ECG_NOTES_IDENTITY, true, FIELD(patient.family_name)},
	{"given-name", ECG_NOTES_IDENTITY, true, FIELD(patient.given_name)},
	{"age", ECG_NOTES_BODY, false, FIELD(patient.age_years)},
	{"height-cm", ECG_NOTES_BODY, false, FIELD(patient.height_cm)},
	{"weight-kg", ECG_NOTES_BODY, false, FIELD(patient.weight_kg)},
	{"device", ECG_NOTES_DEVICE, true, FIELD(device)},
	{"software", ECG_NOTES_DEVICE, true, FIELD(software)},
	{"comment", 0, true, FIELD(comment)},
};

struct sink {
	ecg_note_fn *write;
	void *userdata;
};

static void put(const struct sink *sink, const char *key, const char *format, ...)
	PRINTF_LIKE(3, 4);

static void put(const struct sink *sink, const char *key, const char *format, ...)
{
	char note[ECG_NOTE_SIZE];
	size_t length = (size_t)snprintf(note, sizeof(note), ECG_NOTE_PREFIX "%s: ", key);
	va_list args;

	va_start(args, format);
	vsnprintf(note + length, sizeof(note) - length, format, args);
	va_end(args);
	ecg_text_make_printable(note);
	sink->write(sink->userdata, note);
}

static void put_fields(const struct sink *sink, const struct ecg_record_info *info, unsigned groups)
{
	const struct ecg_patient *patient = &info->patient;

	for (const struct field *field = fields; field < fields + ARRAY_SIZE(fields); field++) {
		const char *at = (const char *)info + field->offset;

		if (field->group & ~groups)
			continue;
		if (field->is_text && *at)
			put(sink, field->key, "%s", at);
		else if (!field->is_text && *(const double *)at > 0)
			put(sink, field->key, "%g", *(const double *)at);
	}
	if ((groups & ECG_NOTES_BIRTH) && patient->birth_date.year != 0)
		put(sink, "birth-date", "%04d-%02d-%02d", patient->birth_date.year,
		    patient->birth_date.month, patient->birth_date.day);
	if ((groups & ECG_NOTES_SEX) && patient->sex != ECG_SEX_UNKNOWN)
		put(sink, "sex", "%s", ecg_sex_names[patient->sex]);
	if ((groups & ECG_NOTES_ZONE) && info->start.has_zone)
		put(sink, "zone-minutes", "%d", info->start.zone_minutes);
	if ((groups & ECG_NOTES_UNDATED) && info->start.date.year == 0)
		put(sink, "start", "unknown");
}

static void put_summary(const struct sink *sink, const struct ecg_summary *summary)
{
	char text[ECG_STATEMENT_SIZE];

	for (const struct ecg_summary_figure *figure = ecg_summary_figures;
	     figure < ecg_summary_figures + ECG_N_SUMMARY_FIGURES; figure++)
		if (isfinite(ecg_summary_get(summary, figure)))
			put(sink, figure->key, "%g", ecg_summary_get(summary, figure));
	for (unsigned i = 0; i < summary->n_statements; i++)
		put(sink, "statement", "%s", ecg_summary_statement(summary, i, text));
}

void ecg_notes_write(const struct ecg_encoder *encoder, unsigned groups, ecg_note_fn *write,
		     void *userdata)
{
	const struct ecg_record_info *info = &encoder->record->info;
	const struct sink sink = {write, userdata};
	struct ecg_annotations walk = {encoder};
	struct ecg_annotation annotation;
	char text[ECG_SETTING_TEXT_SIZE];

	put(&sink, "origin", "%s", ecg_origin_names[info->origin]);
	put_fields(&sink, info, groups);
	for (const struct ecg_setting *s = ecg_settings_table; info->has_settings && s->name; s++)
		put(&sink, "setting", "%s %s", s->name,
		    ecg_setting_format(s, &info->settings, text));
	if (groups & ECG_NOTES_SUMMARY)
		put_summary(&sink, &info->summary);
	if (groups & ECG_NOTES_SIGNAL)
		put(&sink, "rate-hz", "%.12g", info->rate_hz);
	for (unsigned i = 0; (groups & ECG_NOTES_SIGNAL) && i < info->n_leads; i++)
		if (info->leads[i].id == ECG_LEAD_OTHER)
			put(&sink, "lead", "%u %s", i, info->leads[i].name);
	while ((groups & ECG_NOTES_TIMED) && ecg_annotations_next(&walk, &annotation))
		put(&sink, "at", "%.6f %s", annotation.time_s, annotation.text);
}

void ecg_note_print(void *userdata, const char *note)
{
	fprintf(userdata, "%s\n", note);
}

bool ecg_is_note(const char *text)
{
	return strncmp(text, ECG_NOTE_PREFIX, strlen(ECG_NOTE_PREFIX)) == 0;
}

const char *ecg_note_value(const char *note, const char *key)
{
	size_t length = strlen(key);

	if (!ecg_is_note(note))
		return NULL;
	note += strlen(ECG_NOTE_PREFIX);
	if (strncmp(note, key, length) != 0 || note[length] != ':')
		return NULL;
	return note + length + 1 + strspn(note + length + 1, " ");
}

bool ecg_note_take(struct ecg_bytes *text, char note[static ECG_NOTE_SIZE])
{
	const uint8_t *end = text->size > 0 ? memchr(text->data, '\n', text->size) : NULL;
	struct ecg_bytes line;

	if (!end || !take_bytes(text, (size_t)(end - text->data) + 1, &line))
		return false;
	ecg_text_decode(NULL, line.data, line.size, note, ECG_NOTE_SIZE);
	return true;
}

static double number_of(const char *note, const char *key)
{
	const char *value = ecg_note_value(note, key);
	double number = NAN;

	if (value)
		(void)ecg_text_to_number(value, &number);
	return number;
}

static int choice_of(const char *note, const char *key, const char *const *names, int otherwise)
{
	const char *value = ecg_note_value(note, key);
	int index = value ? ecg_text_choose(names, value, NULL) : -1;

	return index < 0 ? otherwise : index;
}

// For a value of two parts: copies its first word, and returns the rest or NULL.
static const char *pair_of(const char *note, const char *key,
			   char first[static ECG_SETTING_TEXT_SIZE])
{
	const char *value = ecg_note_value(note, key);
	const char *space = value ? strchr(value, ' ') : NULL;

	if (!space)
		return NULL;
	snprintf(first, ECG_SETTING_TEXT_SIZE, "%.*s", (int)(space - value), value);
	return space + 1;
}

static void read_field(struct ecg_record_info *info, const char *note)
{
	const char *born = ecg_note_value(note, "birth-date");
	double zone = number_of(note, "zone-minutes"), rate_hz = number_of(note, "rate-hz");

	for (const struct field *field = fields; field < fields + ARRAY_SIZE(fields); field++) {
		const char *value = ecg_note_value(note, field->key);
		double number = field->is_text ? NAN : number_of(note, field->key);
		char *at = (char *)info + field->offset;

		if (value && field->is_text)
			ecg_text_decode(NULL, value, strlen(value), at, field->size);
		else if (number > 0 && number < MAX_BODY_FIGURE)
			*(double *)at = number;
	}
	info->origin = choice_of(note, "origin", ecg_origin_names, (int)info->origin);
	info->patient.sex = choice_of(note, "sex", ecg_sex_names, (int)info->patient.sex);
	if (born)
		ecg_date_parse(born, &info->patient.birth_date);
	if (fabs(zone) <= ECG_MAX_ZONE_MINUTES && info->start.date.year != 0) {
		info->start.has_zone = true;
		info->start.zone_minutes = (int)zone;
	}
	if (ecg_note_value(note, "start"))
		info->start = (struct ecg_datetime){0};
	if (fabs(rate_hz - info->rate_hz) < RATE_TOLERANCE * info->rate_hz)
		info->rate_hz = rate_hz;
}

static void read_summary(struct ecg_summary *summary, const char *note)
{
	const char *value = ecg_note_value(note, "statement");
	char text[ECG_STATEMENT_SIZE];

	for (size_t i = 0; i < ECG_N_SUMMARY_FIGURES; i++)
		ecg_summary_set(summary, &ecg_summary_figures[i],
				number_of(note, ecg_summary_figures[i].key));
	if (value) {
		ecg_text_decode(NULL, value, strlen(value), text, sizeof(text));
		ecg_summary_add_statement(summary, text);
	}
}

int ecg_note_read(struct ecg_decoder *decoder, const char *note, struct ecg_error *error)
{
	struct ecg_record_info *info = &decoder->record->info;
	char first[ECG_SETTING_TEXT_SIZE];
	const char *rest = pair_of(note, "at", first);
	double number;

	if (rest && ecg_text_to_number(first, &number) == 0)
		return ecg_annotation_read(decoder, number, rest, error);

	rest = pair_of(note, "lead", first);
	if (rest && *rest && ecg_text_to_number(first, &number) == 0 && number >= 0 &&
	    number < info->n_leads && info->leads[(int)number].id == ECG_LEAD_OTHER)
		ecg_text_decode(NULL, rest, strlen(rest), info->leads[(int)number].name,
				ECG_LEAD_NAME_SIZE);

	rest = pair_of(note, "setting", first);
	const struct ecg_setting *setting = rest ? ecg_setting_find(first) : NULL;
	if (setting) {
		if (!info->has_settings)
			info->settings = ecg_settings_default;
		info->has_settings = true;
		(void)ecg_setting_parse(setting, rest, &info->settings, NULL);
	}
	read_field(info, note);
	read_summary(&info->summary, note);
	return 0;
}
