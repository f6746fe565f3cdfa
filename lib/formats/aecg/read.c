// SPDX-License-Identifier: MIT
// Reads the first rhythm series of an HL7 annotated ECG.
#include <math.h>

#include "base/charset.h"
#include "base/text.h"
#include "formats/aecg/aecg.h"
#include "formats/aecg/xml.h"
#include "formats/notes.h"
#include "formats/signals.h"
#include "formats/summary.h"
#include "formats/tracks.h"
#include "model/datetime.h"

#define MAX_FILE_MIB 1024
#define MAX_NOTES_MIB 64
#define MAX_DIGITS 10

// The number that is being read from <digits>.
struct number {
	int64_t value;
	unsigned n_digits;
	char sign;
};

struct aecg {
	struct ecg_decoder *decoder;
	struct ecg_record_info *info;

	unsigned skip_depth; // of an element whose contents do not matter; 0 if none
	unsigned n_later_series;
	bool in_median; // whose samples are skipped, but whose figures are the record's
	char code[64];	// of the sequence, annotation or observation that is open

	// The set of sequences that is open.
	unsigned set_start;
	double set_time_s, set_rate_hz;
	struct ecg_datetime first_head;
	struct ecg_file_track *track;
	double origin_uv;
	bool in_digits;
	struct number number;
	uint64_t n_samples;

	const struct ecg_summary_figure *figure; // waiting for its annotation to end
	double figure_value;

	char text[ECG_NOTE_SIZE];
	size_t text_length;
	FILE *notes; // kept until the leads and the rate are known
};

static double number_of(const struct xml_walk *walk)
{
	double value = NAN;
	char text[64];

	(void)ecg_text_to_number(XML_ATTRIBUTE(walk, "value", text), &value);
	return value;
}

static double seconds_of(const struct xml_walk *walk)
{
	char unit[8];

	XML_ATTRIBUTE(walk, "unit", unit);
	return number_of(walk) * (strcmp(unit, "s") == 0    ? 1
				  : strcmp(unit, "ms") == 0 ? 1e-3
				  : strcmp(unit, "us") == 0 ? 1e-6
							    : NAN);
}

static bool time_of(const struct xml_walk *walk, struct ecg_datetime *ret)
{
	char text[ECG_DATETIME_SIZE];

	return ecg_datetime_parse(XML_ATTRIBUTE(walk, "value", text), ret);
}

static void start_patient(struct aecg *aecg, const struct xml_walk *walk)
{
	struct ecg_patient *patient = &aecg->info->patient;
	struct ecg_datetime born;
	char text[16];

	if (xml_is_at(walk, "trialSubject/id") && !*XML_ATTRIBUTE(walk, "nullFlavor", text)) {
		XML_ATTRIBUTE(walk, "extension", patient->id);
	} else if (xml_is_at(walk, "subjectDemographicPerson/administrativeGenderCode")) {
		XML_ATTRIBUTE(walk, "code", text);
		patient->sex = *text == 'M'		 ? ECG_SEX_MALE
			       : *text == 'F'		 ? ECG_SEX_FEMALE
			       : strcmp(text, "UN") == 0 ? ECG_SEX_OTHER
							 : ECG_SEX_UNKNOWN;
	} else if (xml_is_at(walk, "subjectDemographicPerson/birthTime") && time_of(walk, &born)) {
		patient->birth_date = born.date;
	} else if (xml_is_at(walk, "relatedObservation/value") &&
		   strcmp(aecg->code, AECG_AGE) == 0 &&
		   strcmp(XML_ATTRIBUTE(walk, "unit", text), "a") == 0 && number_of(walk) > 0) {
		patient->age_years = number_of(walk);
	}
}

static int start_track(struct aecg *aecg, const struct xml_walk *walk, struct ecg_error *error)
{
	bool lead = strncmp(aecg->code, AECG_LEAD_PREFIX, strlen(AECG_LEAD_PREFIX)) == 0;
	char name[48];

	aecg->track = ecg_file_tracks_add(aecg->decoder->state, error);
	if (!aecg->track)
		return -EFBIG;
	aecg->track->unit[0] = '\0';
	aecg->origin_uv = 0;
	if (strcmp(aecg->code, AECG_UNNAMED_LEAD) != 0 ||
	    !*XML_ATTRIBUTE(walk, "displayName", name))
		ECG_TEXT_SET(name, aecg->code + (lead ? strlen(AECG_LEAD_PREFIX) : 0));
	snprintf(aecg->track->label, sizeof(aecg->track->label), "%s%s",
		 lead && strncmp(name, "ECG", 3) != 0 ? "ECG " : "", name);
	return 0;
}

static int start_in_sequence(struct aecg *aecg, const struct xml_walk *walk,
			     struct ecg_error *error)
{
	struct ecg_datetime head;
	char unit[24];

	if (xml_is_at(walk, "sequence/code") && strncmp(aecg->code, "TIME_", 5) != 0)
		return start_track(aecg, walk, error);
	if (xml_is_at(walk, "sequence/value/head") && time_of(walk, &head)) {
		if (aecg->first_head.date.year == 0)
			aecg->info->start = aecg->first_head = head;
		aecg->set_time_s = ecg_datetime_between(aecg->first_head, head);
	} else if (xml_is_at(walk, "sequence/value/head")) {
		aecg->set_time_s = seconds_of(walk);
	} else if (xml_is_at(walk, "sequence/value/increment")) {
		aecg->set_rate_hz = 1 / seconds_of(walk);
	} else if (aecg->track && xml_is_at(walk, "sequence/value/origin")) {
		aecg->origin_uv =
			number_of(walk) * ecg_unit_parse(XML_ATTRIBUTE(walk, "unit", unit));
	} else if (aecg->track && xml_is_at(walk, "sequence/value/scale")) {
		aecg->track->scale = number_of(walk);
		XML_ATTRIBUTE(walk, "unit", aecg->track->unit);
	} else if (aecg->track && xml_is_at(walk, "sequence/value/digits")) {
		aecg->in_digits = true;
	}
	return 0;
}

// Figures count only if they are the whole record's: not those inside a beat or about a lead.
static void start_in_annotation(struct aecg *aecg, const struct xml_walk *walk)
{
	if (xml_is_at(walk, "annotation/support")) {
		aecg->figure = NULL;
	} else if (xml_is_at(walk, "annotationSet/component/annotation/value") ||
		   (aecg->in_median &&
		    xml_is_at(walk,
			      "annotationSet/component/annotation/component/annotation/value"))) {
		for (const struct ecg_summary_figure *figure = ecg_summary_figures;
		     figure < ecg_summary_figures + ECG_N_SUMMARY_FIGURES; figure++)
			if (strcmp(aecg->code, figure->mdc_name) == 0) {
				aecg->figure = figure;
				aecg->figure_value = strcmp(figure->unit, "ms") == 0
							     ? round(seconds_of(walk) * 1e6) / 1e3
							     : number_of(walk);
			}
	}
}

static int on_start(void *userdata, const struct xml_walk *walk, struct ecg_error *error)
{
	struct aecg *aecg = userdata;
	struct ecg_file_tracks *tracks = aecg->decoder->state;

	aecg->text_length = 0;
	if (aecg->in_digits)
		return ecg_fail_malformed(error, "there is an element among the digits");
	if (xml_depth(walk) == 1 && !xml_is_at(walk, "AnnotatedECG"))
		return ecg_fail(error, -ENOTSUP, "this XML is <%s>, not an HL7 <AnnotatedECG>",
				xml_name(walk));
	if (aecg->skip_depth > 0)
		return 0;
	if (xml_is_at(walk, "code"))
		XML_ATTRIBUTE(walk, "code", aecg->code);
	aecg->in_median |= xml_is_at(walk, "derivedSeries");

	bool later_series = xml_is_at(walk, "series") && tracks->n > 0;
	aecg->n_later_series += later_series;
	if (later_series || xml_is_at(walk, "derivedSeries/component") ||
	    xml_is_at(walk, "derivedSeries/author")) {
		aecg->skip_depth = xml_depth(walk);
	} else if (xml_is_at(walk, "sequenceSet")) {
		aecg->set_start = tracks->n;
		aecg->set_time_s = aecg->set_rate_hz = 0;
	} else if (xml_is_at(walk, "series/effectiveTime/low") ||
		   xml_is_at(walk, "AnnotatedECG/effectiveTime/low") ||
		   xml_is_at(walk, "AnnotatedECG/effectiveTime/center")) {
		time_of(walk, &aecg->info->start);
	}
	start_patient(aecg, walk);
	start_in_annotation(aecg, walk);
	return start_in_sequence(aecg, walk, error);
}

static int finish_number(struct aecg *aecg, struct ecg_error *error)
{
	struct ecg_file_track *track = aecg->track;
	struct number number = aecg->number;

	aecg->number = (struct number){0};
	if (number.n_digits == 0)
		return number.sign
			       ? ecg_fail_malformed(error, "a sign stands alone among the digits")
			       : 0;
	if (++aecg->n_samples > ECG_MAX_LOADED_SAMPLES)
		return ecg_fail(error, -EFBIG, "there are over %.0f million samples",
				ECG_MAX_LOADED_SAMPLES / 1e6);
	if (track->n_samples == track->capacity &&
	    ecg_grow(&track->owned, &track->capacity, track->n_samples + 1, sizeof(float)) < 0)
		return ecg_fail_memory(error);
	track->owned[track->n_samples++] =
		(float)(number.sign == '-' ? -number.value : number.value);
	return 0;
}

static int on_text(void *userdata, const char *text, size_t length, struct ecg_error *error)
{
	struct aecg *aecg = userdata;
	struct number *number = &aecg->number;
	int r = 0;

	if (!aecg->in_digits) {
		length = MIN(length, sizeof(aecg->text) - aecg->text_length);
		memcpy(aecg->text + aecg->text_length, text, length);
		aecg->text_length += length;
		return 0;
	}
	for (const char *c = text; r >= 0 && c < text + length; c++) {
		if (*c >= '0' && *c <= '9' && number->n_digits++ < MAX_DIGITS)
			number->value = number->value * 10 + *c - '0';
		else if ((*c == '-' || *c == '+') && !number->sign && number->n_digits == 0)
			number->sign = *c;
		else if (*c == ' ' || *c == '\n' || *c == '\t' || *c == '\r')
			r = finish_number(aecg, error);
		else
			r = ecg_fail_malformed(error, "the digits of %s are not whole numbers",
					       aecg->track->label);
	}
	return r;
}

// Leads that were taken a few at a time come as several sets, each with its own time.
static int finish_set(struct aecg *aecg, struct ecg_error *error)
{
	struct ecg_file_tracks *tracks = aecg->decoder->state;
	double rate_hz =
		aecg->set_rate_hz > 0 && isfinite(aecg->set_rate_hz) ? aecg->set_rate_hz : 0;

	// The increment is rounded: 0.002777778 s means 360 Hz.
	if (fabs(rate_hz - round(rate_hz)) < 1e-6 * rate_hz)
		rate_hz = round(rate_hz);
	if (rate_hz == 0 && aecg->decoder->options.rate_hz == 0)
		return ecg_fail_malformed(error,
					  "the sequences have no increment of time; give --rate");
	if (aecg->set_start > 0 && rate_hz != aecg->info->rate_hz)
		return ecg_fail(error, -ENOTSUP, "the leads differ in rate");
	aecg->info->rate_hz = rate_hz;

	double first = aecg->set_time_s * rate_hz;
	for (unsigned i = aecg->set_start; i < tracks->n; i++) {
		if (tracks->items[i].n_samples != tracks->items[aecg->set_start].n_samples)
			return ecg_fail_malformed(error, "%s and %s differ in length",
						  tracks->items[aecg->set_start].label,
						  tracks->items[i].label);
		tracks->items[i].first =
			first > 0 && first < UINT32_MAX ? (uint64_t)llround(first) : 0;
	}
	return 0;
}

static int take_text(struct aecg *aecg, const struct xml_walk *walk, struct ecg_error *error)
{
	struct ecg_record_info *info = aecg->info;
	struct ecg_patient *patient = &info->patient;
	char text[sizeof(aecg->text)];

	ecg_text_decode(NULL, aecg->text, aecg->text_length, text, sizeof(text));
	aecg->text_length = 0;
	if (xml_is_at(walk, "subjectDemographicPerson/name") ||
	    xml_is_at(walk, "subjectDemographicPerson/name/family")) {
		ecg_text_append(patient->family_name, sizeof(patient->family_name), text);
	} else if (xml_is_at(walk, "subjectDemographicPerson/name/given")) {
		ecg_text_append(patient->given_name, sizeof(patient->given_name), text);
	} else if (xml_is_at(walk, "AnnotatedECG/reasonCode/originalText")) {
		ECG_TEXT_SET(patient->diagnosis, text);
	} else if (xml_is_at(walk, "seriesPerformer/assignedPerson/name") ||
		   xml_is_at(walk, "seriesPerformer/assignedPerson/name/given") ||
		   xml_is_at(walk, "seriesPerformer/assignedPerson/name/family")) {
		ecg_text_append(patient->technician, sizeof(patient->technician), text);
	} else if (xml_is_at(walk, "manufacturedSeriesDevice/manufacturerModelName")) {
		ECG_TEXT_SET(info->device, text);
	} else if (xml_is_at(walk, "manufacturedSeriesDevice/softwareName")) {
		ECG_TEXT_SET(info->software, text);
	} else if (xml_is_at(walk, "subjectFindingComment/text")) {
		ecg_text_append(info->comment, sizeof(info->comment), text);
	} else if (xml_is_at(walk, "annotation/value") && strcmp(aecg->code, AECG_STATEMENT) == 0) {
		ecg_summary_add_statement(&info->summary, text);
	} else if (xml_is_at(walk, "annotation/value") && strcmp(aecg->code, AECG_NOTE) == 0) {
		ecg_note_print(aecg->notes, text);
		if (ftell(aecg->notes) > MAX_NOTES_MIB << 20)
			return ecg_fail(error, -EFBIG, "there are over %d MiB of notes",
					MAX_NOTES_MIB);
	}
	return 0;
}

static int on_end(void *userdata, const struct xml_walk *walk, struct ecg_error *error)
{
	struct aecg *aecg = userdata;

	if (aecg->skip_depth > 0) {
		aecg->skip_depth = xml_depth(walk) == aecg->skip_depth ? 0 : aecg->skip_depth;
		return 0;
	}
	if (aecg->in_digits) {
		aecg->in_digits = false;
		return finish_number(aecg, error);
	}
	if (xml_is_at(walk, "sequenceSet"))
		return finish_set(aecg, error);
	if (aecg->track && xml_is_at(walk, "sequence")) {
		double unit_uv = ecg_unit_parse(aecg->track->unit);

		aecg->track->offset = unit_uv > 0 ? aecg->origin_uv / unit_uv : 0;
		aecg->track = NULL;
	}
	if (aecg->figure && xml_is_at(walk, "annotation"))
		ecg_summary_set(&aecg->info->summary, TAKE_PTR(aecg->figure), aecg->figure_value);
	aecg->in_median &= !xml_is_at(walk, "derivedSeries");
	return aecg->text_length > 0 ? take_text(aecg, walk, error) : 0;
}

static int aecg_open(struct ecg_decoder *decoder, struct ecg_error *error)
{
	static const struct xml_handler handler = {on_start, on_text, on_end};
	struct aecg aecg = {decoder, &decoder->record->info};
	CLEANUP(freep) char *text = NULL;
	struct ecg_bytes notes = {0};

	if (!ecg_file_tracks_new(decoder))
		return ecg_fail_memory(error);
	aecg.notes = open_memstream(&text, &notes.size);
	if (!aecg.notes)
		return ecg_fail_memory(error);
	decoder->opening_share = 0.8;
	int r = xml_walk_file(decoder, MAX_FILE_MIB, &handler, &aecg, error);
	if (fclose(aecg.notes) != 0)
		return ecg_fail_memory(error);
	if (r >= 0)
		r = ecg_file_tracks_finish(decoder, error);
	if (r >= 0 && aecg.n_later_series > 0)
		ecg_decoder_warn(decoder, "left out: %u more series after the first",
				 aecg.n_later_series);

	notes.data = (const uint8_t *)text;
	while (r >= 0 && ecg_note_take(&notes, aecg.text))
		r = ecg_note_read(decoder, aecg.text, error);
	return r;
}

static bool aecg_probe(const uint8_t *head)
{
	return memcmp(head, "<?xml", 5) == 0 || memcmp(head, "<AnnotatedECG", 13) == 0;
}

const struct ecg_read_format ecg_read_aecg = {
	"HL7 aECG", {".xml"}, aecg_probe, aecg_open, ecg_file_tracks_read, ecg_file_tracks_close};
