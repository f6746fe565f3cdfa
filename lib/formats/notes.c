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

// Of a text that is spread over notes. Those after the first have MORE after their key.
#define PIECE_SIZE 200 // the WFDB library reads lines of up to 254 bytes
#define MORE "-more"
// Says that the automatic statements follow, and are not those read so far.
#define STATEMENTS_KEY "automatic-statements"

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

// Takes a piece off `text`. Readers trim a note, so a space at either end is escaped too.
static const char *escape_piece(const char *text, char piece[static PIECE_SIZE + 8])
{
	size_t n = 0;

	while (*text && n < PIECE_SIZE) {
		size_t length = MAX(ecg_utf8_length(text), 1);
		bool at_edge = n == 0 || n + 1 >= PIECE_SIZE;

		if (*text == '\n' || *text == '\\' || (*text == ' ' && at_edge)) {
			piece[n++] = '\\';
			piece[n++] = (char)(*text == '\n' ? 'n' : *text == ' ' ? 's' : '\\');
		} else {
			memcpy(piece + n, text, length);
			n += length;
		}
		text += length;
	}
	piece[n] = '\0';
	return text;
}

static void put_text(const struct sink *sink, const struct ecg_field *field, const char *text,
		     bool spread)
{
	char piece[ECG_NOTE_SIZE], key[64];

	if (field->kind == ECG_FIELD_LINES) {
		text = escape_piece(text, piece);
	} else {
		ecg_text_copy(piece, spread ? PIECE_SIZE : sizeof(piece), text);
		for (size_t n = strlen(piece); n > 0 && piece[n - 1] == ' ';)
			piece[--n] = '\0';
		text += strlen(piece);
	}
	put(sink, field->note, "%s", piece);
	snprintf(key, sizeof(key), "%s" MORE, field->note);
	while (*text) {
		text = escape_piece(text, piece);
		put(sink, key, "%s", piece);
	}
}

static void put_fields(const struct sink *sink, const struct ecg_record_info *info, unsigned groups)
{
	char text[ECG_FIELD_TEXT_SIZE];

	for (const struct ecg_field *field = ecg_field_table; field->key; field++) {
		if (!field->note || !(field->topic & (groups | ECG_TOPIC_REMARKS)) ||
		    !*ecg_field_format(field, info, text))
			continue;
		if (field->kind != ECG_FIELD_STATEMENTS)
			put_text(sink, field, text, groups & ECG_NOTES_SHORT);
		else
			for (char *rest = text; rest;)
				put(sink, field->note, "%s", strsep(&rest, "\n"));
	}
	if ((groups & ECG_NOTES_ZONE) && info->start.has_zone)
		put(sink, "zone-minutes", "%d", info->start.zone_minutes);
	if ((groups & ECG_NOTES_UNDATED) && info->start.date.year == 0)
		put(sink, "start", "unknown");
}

static void put_figures(const struct sink *sink, const struct ecg_summary *summary)
{
	for (const struct ecg_summary_figure *figure = ecg_summary_figures;
	     figure < ecg_summary_figures + ECG_N_SUMMARY_FIGURES; figure++)
		if (isfinite(ecg_summary_get(summary, figure)))
			put(sink, figure->key, "%g", ecg_summary_get(summary, figure));
}

static void put_statements(const struct sink *sink, const struct ecg_summary *summary)
{
	char text[ECG_STATEMENT_SIZE];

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

	put_fields(&sink, info, groups);
	for (const struct ecg_setting *s = ecg_settings_table; info->has_settings && s->name; s++)
		put(&sink, "setting", "%s %s", s->name,
		    ecg_setting_format(s, &info->settings, text));
	if (groups & ECG_NOTES_SUMMARY)
		put_figures(&sink, &info->summary);
	if (groups & ECG_NOTES_STATEMENTS)
		put(&sink, STATEMENTS_KEY, "%u", info->summary.n_statements);
	if (groups & (ECG_NOTES_SUMMARY | ECG_NOTES_STATEMENTS))
		put_statements(&sink, &info->summary);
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

static void append_piece(const struct ecg_field *field, char *text, const char *value)
{
	char piece[ECG_NOTE_SIZE];
	size_t n = 0;

	ecg_text_decode(NULL, value, strlen(value), piece, sizeof(piece));
	for (const char *c = piece; *c; c++)
		if (*c != '\\' || !c[1] || !strchr("ns\\", c[1]))
			piece[n++] = *c;
		else if (*++c == 'n' && field->kind == ECG_FIELD_LINES)
			piece[n++] = '\n';
		else
			piece[n++] = *c == '\\' ? '\\' : ' ';
	piece[n] = '\0';
	ecg_text_copy(text + strlen(text), field->size - strlen(text), piece);
}

// A file has what was once accepted or came from another file, so it is held to less than an entry.
static void read_value(const struct ecg_field *field, const char *value,
		       struct ecg_record_info *info)
{
	struct ecg_physician_reading *reading = &info->reading;
	void *at = (char *)info + field->offset;
	char text[ECG_STATEMENT_SIZE];
	double number;

	switch (field->kind) {
	case ECG_FIELD_TEXT:
		ecg_text_decode(NULL, value, strlen(value), at, field->size);
		break;
	case ECG_FIELD_LINES:
		*(char *)at = '\0';
		append_piece(field, at, value);
		break;
	case ECG_FIELD_NUMBER:
		if (ecg_text_to_number(value, &number) == 0 && number > 0 &&
		    number < MAX_BODY_FIGURE)
			*(double *)at = number;
		break;
	case ECG_FIELD_DATE:
		ecg_date_parse(value, at);
		break;
	case ECG_FIELD_STATEMENTS:
		ecg_text_decode(NULL, value, strlen(value), text, sizeof(text));
		if (*text && reading->n_statements < ECG_MAX_STATEMENTS)
			ecg_coded_text_parse(text, &reading->statements[reading->n_statements++]);
		reading->edited = true;
		break;
	default:
		if (*value)
			(void)ecg_field_parse(field, value, info, NULL);
	}
}

const struct ecg_field *ecg_note_field(const char *note, bool *ret_continues)
{
	const char *key = ecg_text_after(note, ECG_NOTE_PREFIX);

	for (const struct ecg_field *field = ecg_field_table; key && field->key; field++) {
		const char *rest = field->note ? ecg_text_after(key, field->note) : NULL;

		*ret_continues = rest && ecg_text_after(rest, MORE ":");
		if (rest && (*rest == ':' || *ret_continues))
			return field;
	}
	return NULL;
}

static void read_field(struct ecg_record_info *info, const char *note)
{
	double zone = number_of(note, "zone-minutes"), rate_hz = number_of(note, "rate-hz");
	bool continues;
	const struct ecg_field *field = ecg_note_field(note, &continues);

	if (field) {
		const char *value = note + strcspn(note, ":") + 1;

		value += strspn(value, " ");
		if (!continues)
			read_value(field, value, info);
		else if (field->kind == ECG_FIELD_TEXT || field->kind == ECG_FIELD_LINES)
			append_piece(field, (char *)info + field->offset, value);
	}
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
	if (ecg_note_value(note, STATEMENTS_KEY)) {
		decoder->statements_in_notes = true;
		ecg_summary_drop_statements(&info->summary);
	}
	read_field(info, note);
	read_summary(&info->summary, note);
	return 0;
}
