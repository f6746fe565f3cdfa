// SPDX-License-Identifier: MIT
// Writes an HL7 annotated ECG: one rhythm series with one set of annotations.
#include <ctype.h>

#include "base/text.h"
#include "formats/aecg/aecg.h"
#include "formats/annotation.h"
#include "formats/notes.h"
#include "formats/quantiser.h"
#include "formats/summary.h"
#include "model/datetime.h"
#include "model/reading.h"

#define ACT_CODES "codeSystem=\"2.16.840.1.113883.5.4\""
#define MDC_CODES "codeSystem=\"2.16.840.1.113883.6.24\" codeSystemName=\"MDC\""
#define OWN_CODES "codeSystem=\"" ECG_OID "\" codeSystemName=\"ecgd\""
#define DIGITS_PER_LINE 16

// The digits have no limit, but many readers keep them in 16 bits.
static const struct ecg_quantiser_choice choices[] = {
	{INT16_MAX, 0.25, 1, true}, {1 << 24, 1, 1, true}, // all that a float counts exactly
};

static void put_escaped(FILE *file, const char *text)
{
	char copy[ECG_FIELD_TEXT_SIZE];

	ECG_TEXT_SET(copy, text);
	ecg_text_make_printable(copy);
	for (const char *c = copy; *c; c++)
		if (strchr("<>&\"", *c))
			fprintf(file, "&%s;",
				*c == '<'   ? "lt"
				: *c == '>' ? "gt"
				: *c == '&' ? "amp"
					    : "quot");
		else
			fputc(*c, file);
}

// Writes nothing for an empty text.
static void put_text(FILE *file, const char *before, const char *text, const char *after)
{
	if (!*text)
		return;
	fputs(before, file);
	put_escaped(file, text);
	fputs(after, file);
}

// The record's lasting UID, or a new UUID if that is empty.
static int put_id(FILE *file, const char *lasting, struct ecg_error *error)
{
	uint8_t uuid[ECG_UUID_SIZE];

	if (*lasting) {
		put_text(file, "<id root=\"", lasting, "\"/>\n");
		return 0;
	}

	int r = ecg_uuid_make(uuid, error);
	fputs("<id root=\"", file);
	for (size_t i = 0; r >= 0 && i < sizeof(uuid); i++)
		fprintf(file, "%s%02x", i >= 4 && i <= 10 && i % 2 == 0 ? "-" : "", uuid[i]);
	fputs("\"/>\n", file);
	return r;
}

static void put_period(FILE *file, const struct ecg_record *record, struct ecg_datetime start)
{
	char low[ECG_DATETIME_SIZE], high[ECG_DATETIME_SIZE];

	fprintf(file,
		"<effectiveTime><low value=\"%s\" inclusive=\"true\"/><high value=\"%s\" "
		"inclusive=\"false\"/></effectiveTime>\n",
		ecg_datetime_compact(start, low),
		ecg_datetime_compact(ecg_datetime_add(start, ecg_record_duration_s(record)), high));
}

// The schema knows patients only as subjects of a trial.
static void put_patient(FILE *file, const struct ecg_patient *patient)
{
	static const char *const sexes[] = {NULL, "M", "F", "UN"};
	struct ecg_date born = patient->birth_date;

	fputs("<componentOf><timepointEvent><componentOf><subjectAssignment>\n<subject><"
	      "trialSubject>\n",
	      file);
	put_text(file, "<id root=\"" ECG_OID "\" extension=\"", patient->id, "\"/>\n");
	// BioSig crashes on an ID without an extension.
	if (!*patient->id)
		fputs("<id nullFlavor=\"UNK\" extension=\"UNKNOWN\"/>\n", file);
	fputs("<subjectDemographicPerson>\n", file);
	if (*patient->family_name || *patient->given_name) {
		fputs("<name>", file);
		put_text(file, "<given>", patient->given_name, "</given>");
		put_text(file, "<family>", patient->family_name, "</family>");
		fputs("</name>\n", file);
	}
	if (sexes[patient->sex])
		fprintf(file,
			"<administrativeGenderCode code=\"%s\" "
			"codeSystem=\"2.16.840.1.113883.5.1\"/>\n",
			sexes[patient->sex]);
	if (born.year != 0)
		fprintf(file, "<birthTime value=\"%04d%02d%02d\"/>\n", born.year, born.month,
			born.day);
	fputs("</subjectDemographicPerson>\n</trialSubject></subject>\n"
	      "<componentOf><clinicalTrial><id nullFlavor=\"NA\"/></clinicalTrial></componentOf>\n"
	      "</subjectAssignment></componentOf></timepointEvent></componentOf>\n",
	      file);
}

static void put_lead_code(FILE *file, const struct ecg_lead *lead)
{
	fputs("<code code=\"", file);
	if (lead->id == ECG_LEAD_OTHER) {
		fputs(AECG_UNNAMED_LEAD, file);
	} else if (lead->id == ECG_LEAD_MINUS_AVR) {
		fputs(AECG_LEAD_PREFIX "AVRneg", file);
	} else {
		fputs(AECG_LEAD_PREFIX, file);
		for (const char *c = lead->name; *c; c++)
			fputc(toupper((uint8_t)*c), file);
	}
	fputs("\" " MDC_CODES, file);
	put_text(file, " displayName=\"", lead->name, "\"");
	fputs("/>", file);
}

// printf() would take most of the time for a long record.
static void put_count(FILE *file, int32_t count, char separator)
{
	char text[16], *start = text + sizeof(text);
	int32_t rest = abs(count);

	*--start = separator;
	do
		*--start = (char)('0' + rest % 10);
	while ((rest /= 10) > 0);
	if (count < 0)
		*--start = '-';
	fwrite_unlocked(start, 1, (size_t)(text + sizeof(text) - start), file);
}

static void put_sequences(const struct ecg_encoder *encoder, struct ecg_datetime start,
			  const struct ecg_quantiser *scale)
{
	const struct ecg_record *record = encoder->record;
	FILE *file = encoder->output.file;
	char head[ECG_DATETIME_SIZE];

	fprintf(file,
		"<component><sequenceSet>\n<component><sequence><code "
		"code=\"TIME_ABSOLUTE\" " ACT_CODES "/>\n"
		"<value xsi:type=\"GLIST_TS\"><head value=\"%s\"/><increment value=\"%.12g\" "
		"unit=\"s\"/></value>\n</sequence></component>\n",
		ecg_datetime_compact(start, head), 1 / record->info.rate_hz);
	for (unsigned i = 0; i < record->info.n_leads; i++) {
		fputs("<component><sequence>", file);
		put_lead_code(file, &record->info.leads[i]);
		fprintf(file,
			"\n<value xsi:type=\"SLIST_PQ\"><origin value=\"%.0f\" unit=\"uV\"/><scale "
			"value=\"%g\" unit=\"uV\"/>\n<digits>",
			scale->offset_uv[i], scale->step_uv);
		for (size_t frame = 0; frame < record->n_frames; frame++) {
			put_count(file, ecg_quantiser_count(scale, record, frame, i, 0),
				  (frame + 1) % DIGITS_PER_LINE ? ' ' : '\n');
			ecg_encoder_progress(encoder, i * record->n_frames + frame,
					     record->info.n_leads * record->n_frames);
		}
		fputs("</digits></value>\n</sequence></component>\n", file);
	}
	fputs("</sequenceSet></component>\n", file);
}

static void put_note(void *userdata, const char *note)
{
	put_text(userdata,
		 "<component><annotation><code code=\"" AECG_NOTE "\" " OWN_CODES
		 "/><value xsi:type=\"ST\">",
		 note, "</value></annotation></component>\n");
}

static void put_statement(void *file, const char *text)
{
	put_text(file,
		 "<component><annotation><code code=\"" AECG_STATEMENT "\" " MDC_CODES
		 "/><value xsi:type=\"ST\">",
		 text, "</value></annotation></component>\n");
}

// A set of its own, whose author is a person, beside that of the automatic analysis.
static void put_reading(FILE *file, const struct ecg_record_info *info)
{
	char time[ECG_DATETIME_SIZE];

	fputs("<subjectOf><annotationSet>\n", file);
	if (info->reading.confirmed_at.date.year)
		fprintf(file, "<activityTime value=\"%s\"/>\n",
			ecg_datetime_compact(info->reading.confirmed_at, time));
	put_text(file, "<author><assignedEntity><assignedAuthorType><assignedPerson><name>",
		 info->reading.confirmed_by,
		 "</name></assignedPerson></assignedAuthorType></assignedEntity></author>\n");
	fputs("<component><annotation><code code=\"MDC_ECG_INTERPRETATION\" " MDC_CODES "/>\n",
	      file);
	ecg_interpretation_walk(info, put_statement, file);
	fputs("</annotation></component>\n</annotationSet></subjectOf>\n", file);
}

static void put_notices(FILE *file, const struct ecg_record_info *info)
{
	const struct ecg_notices notices = ecg_record_notices(info);
	char text[(ECG_MAX_NOTICES + 1) * (ECG_NOTICE_SIZE + 2)];

	ECG_TEXT_SET(text, ecg_origin_notice(info->origin) ?: "");
	for (unsigned i = 0; i < notices.n; i++)
		ecg_text_add(text, sizeof(text), ". ", "%s", notices.items[i]);
	put_text(file, "<text>", text, "</text>\n");
}

static void put_summary(FILE *file, const struct ecg_summary *summary)
{
	char text[ECG_STATEMENT_SIZE];

	for (const struct ecg_summary_figure *figure = ecg_summary_figures;
	     figure < ecg_summary_figures + ECG_N_SUMMARY_FIGURES; figure++)
		if (isfinite(ecg_summary_get(summary, figure)))
			fprintf(file,
				"<component><annotation><code code=\"%s\" " MDC_CODES "/>"
				"<value xsi:type=\"PQ\" value=\"%g\" "
				"unit=\"%s\"/></annotation></component>\n",
				figure->mdc_name, ecg_summary_get(summary, figure), figure->unit);
	if (summary->n_statements == 0)
		return;
	fputs("<component><annotation><code code=\"MDC_ECG_INTERPRETATION\" " MDC_CODES "/>\n",
	      file);
	for (unsigned i = 0; i < summary->n_statements; i++)
		put_statement(file, ecg_summary_statement(summary, i, text));
	fputs("</annotation></component>\n", file);
}

static void put_moment(FILE *file, const struct ecg_record_info *info,
		       const struct ecg_annotation *annotation, const struct ecg_coded_term *term)
{
	const struct ecg_span *span = annotation->span;
	double time_ms = annotation->time_s * 1000;

	fputs("<component><annotation>", file);
	if (term->name)
		fprintf(file,
			"<code code=\"%s\" " MDC_CODES
			"/><value xsi:type=\"CE\" code=\"%s\" " MDC_CODES "/>",
			term->kind, term->name);
	else
		put_text(file, "<code code=\"ECGD_EVENT\" " OWN_CODES "/><value xsi:type=\"ST\">",
			 annotation->text, "</value>");
	fprintf(file,
		"\n<support><supportingROI classCode=\"ROIBND\"><code code=\"%s\" " ACT_CODES "/>"
		"<component><boundary><code code=\"TIME_RELATIVE\" " ACT_CODES "/>",
		span ? "ROIFS" : "ROIPS");
	if (span)
		fprintf(file,
			"<value xsi:type=\"IVL_PQ\"><low value=\"%.3f\" unit=\"ms\"/><high "
			"value=\"%.3f\" unit=\"ms\"/></value>",
			time_ms, time_ms + (double)(span->n_frames - 1) * 1000 / info->rate_hz);
	else
		fprintf(file, "<value xsi:type=\"PQ\" value=\"%.3f\" unit=\"ms\"/>", time_ms);
	fputs("</boundary></component>", file);
	for (unsigned i = 0; span && i < info->n_leads; i++)
		if (span->leads & BIT(i)) {
			fputs("\n<component><boundary>", file);
			put_lead_code(file, &info->leads[i]);
			fputs("</boundary></component>", file);
		}
	fputs("</supportingROI></support></annotation></component>\n", file);
}

static void put_annotations(const struct ecg_encoder *encoder)
{
	FILE *file = encoder->output.file;
	struct ecg_annotations walk = {encoder};
	struct ecg_annotation annotation;
	const struct ecg_record_info *info = &encoder->record->info;
	unsigned groups = ECG_TOPIC_BODY | ECG_TOPIC_PROTOCOL | ECG_TOPIC_ORDER | ECG_TOPIC_UIDS |
			  ECG_TOPIC_READING | ECG_NOTES_SIGNAL | ECG_NOTES_TIMED |
			  ECG_NOTES_UNDATED;

	if (*info->patient.referring_physician)
		groups |= ECG_TOPIC_STAFF;
	if (ecg_reading_is_present(&info->reading))
		groups |= ECG_NOTES_STATEMENTS;
	fputs("<subjectOf><annotationSet>\n", file);
	put_summary(file, &encoder->record->info.summary);
	while (ecg_annotations_next(&walk, &annotation)) {
		const struct ecg_coded_term *term = ecg_annotation_term(&annotation);

		if (term)
			put_moment(file, &encoder->record->info, &annotation, term);
	}
	ecg_notes_write(encoder, groups, put_note, file);
	fputs("</annotationSet></subjectOf>\n", file);
	if (ecg_reading_is_present(&info->reading))
		put_reading(file, info);
}

static void put_device(FILE *file, const struct ecg_record_info *info)
{
	if (!*info->device && !*info->software)
		return;
	fputs("<author><seriesAuthor><manufacturedSeriesDevice>", file);
	put_text(file, "<manufacturerModelName>", info->device, "</manufacturerModelName>");
	put_text(file, "<softwareName>", info->software, "</softwareName>");
	fputs("</manufacturedSeriesDevice></seriesAuthor></author>\n", file);
}

int ecg_write_aecg(struct ecg_encoder *encoder, struct ecg_error *error)
{
	const struct ecg_record *record = encoder->record;
	FILE *file = encoder->output.file;
	struct ecg_quantiser scale;
	int r = ecg_quantiser_fit(record, choices, ARRAY_SIZE(choices), &scale, error);

	if (r < 0)
		return r;

	struct ecg_datetime start = ecg_encoder_start(encoder);
	fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
	      "<AnnotatedECG xmlns=\"urn:hl7-org:v3\" "
	      "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\">\n",
	      file);
	r = put_id(file, record->info.instance_uid, error);
	fputs("<code code=\"93000\" codeSystem=\"2.16.840.1.113883.6.12\" "
	      "codeSystemName=\"CPT-4\"/>\n",
	      file);
	put_notices(file, &record->info);
	put_period(file, record, start);
	put_text(file, "<reasonCode nullFlavor=\"OTH\"><originalText>",
		 record->info.patient.diagnosis, "</originalText></reasonCode>\n");
	put_patient(file, &record->info.patient);
	fputs("<component><series>\n", file);
	if (r >= 0)
		r = put_id(file, record->info.series_uid, error);
	fputs("<code code=\"RHYTHM\" " ACT_CODES "/>\n", file);
	put_period(file, record, start);
	put_device(file, &record->info);
	put_text(file, "<secondaryPerformer><seriesPerformer><assignedPerson><name>",
		 record->info.patient.technician,
		 "</name></assignedPerson></seriesPerformer></secondaryPerformer>\n");
	put_sequences(encoder, start, &scale);
	put_annotations(encoder);
	fputs("</series></component>\n</AnnotatedECG>\n", file);
	if (ecg_encoder_has_invalid(encoder))
		ecg_encoder_warn(encoder, "the format has no invalid value; such samples are 0, "
					  "and annotated as having no signal");
	return r;
}
