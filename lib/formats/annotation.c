// SPDX-License-Identifier: MIT
#include "formats/annotation.h"

#include <inttypes.h>
#include <math.h>

#include "base/charset.h"
#include "base/text.h"
#include "model/event-table.h"

#define LATEST_S (ECG_MAX_FILE_DAYS * 86400.0)
#define LARGEST_VALUE 1e30
#define WORD_SIZE 64

// MNE and others leave out stretches whose text starts with "BAD".
#define INVALID_SPAN "BAD"
#define VALID_SPAN "signal"

static const char *const flag_names[] = {
	"lost", "lead_off",    "overload", "unavailable", "settling",
	"pace", "calibration", "flat",	   NULL,
};

#define ADD_WORD(annotation, ...)                                                                  \
	do {                                                                                       \
		char word_[WORD_SIZE];                                                             \
		snprintf(word_, sizeof(word_), __VA_ARGS__);                                       \
		ecg_text_append((annotation)->text, sizeof((annotation)->text), word_);            \
	} while (0)

// The word for an event's code, or "" if it goes as a number.
static const char *code_name(unsigned type, unsigned code)
{
	const char *word = ecg_event_code_word(type, code);

	return word && ecg_event_kind(type)->code.kind == ECG_CODE_WORD ? word : "";
}

static void describe_event(const struct ecg_event *event, struct ecg_annotation *annotation)
{
	char values[WORD_SIZE] = "";
	const char *name = code_name(event->type, event->code);
	size_t n_values = ARRAY_SIZE(event->value), length = 0;

	ADD_WORD(annotation, "%s", ecg_event_type_name(event->type));
	if (*name)
		ADD_WORD(annotation, "%s", name);
	else if (event->code)
		ADD_WORD(annotation, "code=%u", event->code);
	if (event->mask)
		ADD_WORD(annotation, "mask=%" PRIx32, event->mask);
	while (n_values > 0 && !isfinite(event->value[n_values - 1]))
		n_values--;
	for (size_t i = 0; i < n_values; i++) {
		if (i > 0)
			values[length++] = ',';
		if (isfinite(event->value[i]))
			length += (size_t)snprintf(values + length, sizeof(values) - length, "%.6g",
						   event->value[i]);
	}
	ADD_WORD(annotation, "%s", values);
}

static void describe_span(const struct ecg_span *span, struct ecg_annotation *annotation)
{
	ADD_WORD(annotation, "%s", ecg_sample_is_valid(span->flags) ? VALID_SPAN : INVALID_SPAN);
	for (unsigned bit = 0; flag_names[bit]; bit++)
		if (span->flags & BIT(bit))
			ADD_WORD(annotation, "%s", flag_names[bit]);
	ADD_WORD(annotation, "leads=%" PRIx32 " frames=%" PRIu64, span->leads, span->n_frames);
}

bool ecg_annotations_next(struct ecg_annotations *walk, struct ecg_annotation *ret)
{
	const struct ecg_record *record = walk->encoder->record;
	const struct ecg_spans *spans = &walk->encoder->spans;
	bool has_event = walk->event < record->n_events, has_span = walk->span < spans->n;
	const struct ecg_span *span = has_span ? &spans->items[spans->n - 1 - walk->span] : NULL;
	double event_s = has_event ? (double)record->events[walk->event].time_ns / 1e9 : INFINITY;

	if (span && (double)span->first / record->info.rate_hz <= event_s) {
		*ret = (struct ecg_annotation){(double)span->first / record->info.rate_hz,
					       .span = span};
		describe_span(span, ret);
		walk->span++;
	} else if (has_event) {
		*ret = (struct ecg_annotation){MAX(event_s, 0),
					       .event = &record->events[walk->event++]};
		describe_event(ret->event, ret);
	}
	return has_event || has_span;
}

// The codes are those of DICOM PS3.16 CID 3335.
const struct ecg_coded_term *ecg_annotation_term(const struct ecg_annotation *annotation)
{
	static const struct ecg_coded_term beats[] = {
		[ECG_BEAT_UNKNOWN] = {"10:8736", "Unclassifiable beat", "MDC_ECG_BEAT",
				      "MDC_ECG_BEAT_UNKNOWN"},
		[ECG_BEAT_NORMAL] = {"10:8208", "Normal beat", "MDC_ECG_BEAT",
				     "MDC_ECG_BEAT_NORMAL"},
		[ECG_BEAT_SUPRAVENTRICULAR] = {"10:8256", "Supraventricular premature contraction",
					       "MDC_ECG_BEAT", "MDC_ECG_BEAT_SV_P_C"},
		[ECG_BEAT_VENTRICULAR] = {"10:8336", "Ventricular premature contraction beat",
					  "MDC_ECG_BEAT", "MDC_ECG_BEAT_V_P_C"},
		[ECG_BEAT_PACED] = {0},
	};
	static const struct ecg_coded_term pace = {"10:4096", "Antibradycardia pace spike",
						   "MDC_ECG_WAVP", "MDC_ECG_WAVP_PACE"};
	static const struct ecg_coded_term invalid = {"10:11248", "No ECG signal is available",
						      "MDC_ECG_NOISE", "MDC_ECG_NOISE_NO_SIGNAL"};
	static const struct ecg_coded_term text;
	const struct ecg_event *event = annotation->event;

	if (!event && !ecg_sample_is_valid(annotation->span->flags))
		return &invalid;
	if (!event)
		return annotation->span->flags & ECG_SAMPLE_CALIBRATION ? &text : NULL;
	switch (event->type) {
	case ECG_EVENT_BEAT:
		return &beats[event->code < ARRAY_SIZE(beats) ? event->code : ECG_BEAT_UNKNOWN];
	case ECG_EVENT_PACE:
		return &pace;
	case ECG_EVENT_MARK:
	case ECG_EVENT_EPISODE_START:
	case ECG_EVENT_EPISODE_END:
		return &text;
	default:
		return NULL;
	}
}

// "key=number", in this base.
static bool parse_keyed(const char *word, const char *key, int base, uint64_t most, uint64_t *ret)
{
	size_t length = strlen(key);
	char *end;

	if (strncmp(word, key, length) != 0)
		return false;
	uint64_t value = strtoull(word + length, &end, base);
	if (*end || value > most)
		return false;
	*ret = value;
	return true;
}

static bool parse_span(char *words, struct ecg_span *span)
{
	uint64_t leads = 0;

	for (const char *word; (word = strsep(&words, " "));) {
		int bit = ecg_text_choose(flag_names, word, NULL);

		if (bit >= 0)
			span->flags |= BIT(bit);
		else if (!parse_keyed(word, "leads=", 16, BIT(ECG_MAX_LEADS) - 1, &leads) &&
			 !parse_keyed(word, "frames=", 10, INT64_MAX / 2, &span->n_frames))
			return false;
	}
	span->leads = (uint32_t)leads;
	return span->flags && span->leads && span->n_frames;
}

static bool parse_values(char *list, struct ecg_event *event)
{
	for (size_t i = 0; list && i < ARRAY_SIZE(event->value); i++) {
		const char *number = strsep(&list, ",");
		double value = NAN;

		if (*number &&
		    (ecg_text_to_number(number, &value) < 0 || fabs(value) > LARGEST_VALUE))
			return false;
		event->value[i] = (float)value;
	}
	return !list;
}

static bool parse_code_name(const char *word, unsigned type, uint64_t *ret)
{
	for (unsigned code = 0; *code_name(type, code); code++)
		if (strcmp(word, code_name(type, code)) == 0) {
			*ret = code;
			return true;
		}
	return false;
}

static bool parse_event(const char *name, char *words, struct ecg_event *event)
{
	uint64_t code = 0, mask = 0;

	event->type = (uint16_t)ecg_event_type_find(name);
	if (event->type == 0)
		return false;
	for (char *word; (word = strsep(&words, " "));)
		if (!parse_code_name(word, event->type, &code) &&
		    !parse_keyed(word, "code=", 10, UINT16_MAX, &code) &&
		    !parse_keyed(word, "mask=", 16, UINT32_MAX, &mask) &&
		    !parse_values(word, event))
			return false;
	event->code = (uint16_t)code;
	event->mask = (uint32_t)mask;
	return true;
}

int ecg_annotation_read(struct ecg_decoder *decoder, double time_s, const char *text,
			struct ecg_error *error)
{
	double frame = time_s * decoder->record->info.rate_hz;
	struct ecg_annotation copy;
	char *words = copy.text;
	int r;

	if (!(time_s >= 0 && time_s <= LATEST_S && frame >= 0 &&
	      frame <= 2 * LATEST_S * ECG_MAX_RATE_HZ) ||
	    !ECG_TEXT_SET(copy.text, text))
		return 0;

	const char *name = strsep(&words, " ");
	if (strcmp(name, INVALID_SPAN) == 0 || strcmp(name, VALID_SPAN) == 0) {
		struct ecg_span span = {.first = (uint64_t)llround(frame)};

		if (!parse_span(words, &span))
			return 0;
		r = ecg_decoder_add_span(decoder, span, error);
	} else {
		struct ecg_event event = ecg_event_make(0, llround(time_s * 1e9));

		if (!parse_event(name, words, &event))
			return 0;
		r = ecg_decoder_add_event(decoder, &event, error);
	}
	return r < 0 ? r : 1;
}
