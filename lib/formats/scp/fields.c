// SPDX-License-Identifier: MIT
// Reads the patient, the measurements and the statements of an SCP-ECG file: sections 1, 7 and 8.
#include <math.h>

#include "base/charset.h"
#include "formats/scp/scp.h"
#include "formats/summary.h"
#include "model/datetime.h"

#define MEASUREMENTS_HEADER_SIZE 6
#define BEAT_SIZE 16
#define SPIKE_SIZE 4
#define SPIKE_DETAIL_SIZE 6
#define STATEMENTS_HEADER_SIZE 9
#define MIN_SPECIAL_VALUE 19999

// Tags and statements alike are a number, a length and the value.
static bool next_field(struct ecg_bytes *rest, unsigned *tag, struct ecg_bytes *value)
{
	struct ecg_bytes head;

	if (!take_bytes(rest, 3, &head))
		return false;
	*tag = head.data[0];
	return take_bytes(rest, get_le16(head.data + 1), value);
}

static struct ecg_bytes find_field(struct ecg_bytes section, enum scp_tag wanted, size_t min_size)
{
	struct ecg_bytes value;
	unsigned tag;

	while (next_field(&section, &tag, &value) && tag != SCP_TAG_END)
		if (tag == wanted && value.size >= min_size)
			return value;
	return (struct ecg_bytes){0};
}

// Latin-1 and UTF-8 need no converter.
static const char *find_charset(struct ecg_bytes device)
{
	static const struct {
		uint8_t code;
		const char *name;
	} charsets[] = {
		{0x03, "ISO-8859-2"},  {0x0b, "ISO-8859-4"},  {0x13, "ISO-8859-5"},
		{0x1b, "ISO-8859-6"},  {0x23, "ISO-8859-7"},  {0x2b, "ISO-8859-8"},
		{0x33, "ISO-8859-11"}, {0x3b, "ISO-8859-15"}, {0x0f, "EUC-JP"},
		{0x17, "EUC-JP"},      {0x1f, "EUC-JP"},      {0x27, "GB2312"},
		{0x2f, "EUC-KR"},
	};

	for (size_t i = 0; device.data && i < ARRAY_SIZE(charsets); i++)
		if (device.data[SCP_DEVICE_LANGUAGE] == charsets[i].code)
			return charsets[i].name;
	return NULL;
}

static void read_text(struct ecg_bytes section, enum scp_tag tag, const char *charset, char *text,
		      size_t size)
{
	struct ecg_bytes value = find_field(section, tag, 1);

	ecg_text_decode(charset, value.data, value.size, text, size);
}

static struct ecg_date read_date(struct ecg_bytes section, enum scp_tag tag)
{
	const uint8_t *bytes = find_field(section, tag, 4).data;
	struct ecg_date date = {0};

	if (bytes)
		date = (struct ecg_date){get_le16(bytes), bytes[2], bytes[3]};
	return ecg_date_is_valid(date) ? date : (struct ecg_date){0};
}

// A number and the code of its unit, from 1.
static double read_amount(struct ecg_bytes section, enum scp_tag tag, const double units[static 5])
{
	const uint8_t *bytes = find_field(section, tag, 3).data;

	return bytes && bytes[2] >= 1 && bytes[2] <= 5 ? get_le16(bytes) * units[bytes[2] - 1] : 0;
}

static void read_patient(struct ecg_bytes section, const char *charset, struct ecg_patient *patient)
{
	static const double years[5] = {1, 1 / 12.0, 7 / 365.25, 1 / 365.25, 1 / 8766.0};
	static const double centimetres[5] = {1, 2.54, 0.1};
	static const double kilograms[5] = {1, 0.001, 0.45359237, 0.028349523};
	const uint8_t *sex = find_field(section, SCP_TAG_SEX, 1).data;

	read_text(section, SCP_TAG_FAMILY_NAME, charset, patient->family_name,
		  sizeof(patient->family_name));
	read_text(section, SCP_TAG_GIVEN_NAME, charset, patient->given_name,
		  sizeof(patient->given_name));
	read_text(section, SCP_TAG_ID, charset, patient->id, sizeof(patient->id));
	read_text(section, SCP_TAG_DIAGNOSIS, charset, patient->diagnosis,
		  sizeof(patient->diagnosis));
	read_text(section, SCP_TAG_REFERRER, charset, patient->referring_physician,
		  sizeof(patient->referring_physician));
	read_text(section, SCP_TAG_TECHNICIAN, charset, patient->technician,
		  sizeof(patient->technician));
	patient->birth_date = read_date(section, SCP_TAG_BIRTH);
	patient->age_years = read_amount(section, SCP_TAG_AGE, years);
	patient->height_cm = read_amount(section, SCP_TAG_HEIGHT, centimetres);
	patient->weight_kg = read_amount(section, SCP_TAG_WEIGHT, kilograms);
	if (sex && (*sex == 1 || *sex == 2))
		patient->sex = *sex == 1 ? ECG_SEX_MALE : ECG_SEX_FEMALE;
}

static void read_start(struct ecg_bytes section, struct ecg_datetime *start)
{
	const uint8_t *time = find_field(section, SCP_TAG_TIME, 3).data;
	const uint8_t *zone = find_field(section, SCP_TAG_ZONE, 2).data;

	start->date = read_date(section, SCP_TAG_DATE);
	if (start->date.year == 0 || !time || time[0] > 23 || time[1] > 59 || time[2] > 59)
		return;
	start->hour = time[0];
	start->minute = time[1];
	start->second = time[2];
	start->has_zone = zone && abs(sign_extend(get_le16(zone), 16)) <= ECG_MAX_ZONE_MINUTES;
	start->zone_minutes = start->has_zone ? sign_extend(get_le16(zone), 16) : 0;
}

// The standard keeps several values from 19999 up for what was not measured.
static double measured(const uint8_t *bytes)
{
	int32_t value = sign_extend(get_le16(bytes), 16);

	return value >= MIN_SPECIAL_VALUE ? (double)NAN : value;
}

// The times are those of P onset and end, QRS onset and end, and T end in the reference beat.
static void read_measurements(struct ecg_bytes rest, struct ecg_summary *summary)
{
	double values[ECG_N_SUMMARY_FIGURES] = {0};
	struct ecg_bytes head, beats, part;

	if (!take_bytes(&rest, MEASUREMENTS_HEADER_SIZE, &head) || head.data[0] == 0 ||
	    rest.size < BEAT_SIZE)
		return;

	const uint8_t *beat = rest.data;
	values[ECG_SUMMARY_RR] = measured(head.data + 2);
	values[ECG_SUMMARY_P] = measured(beat + 2) - measured(beat);
	values[ECG_SUMMARY_PR] = measured(beat + 4) - measured(beat);
	values[ECG_SUMMARY_QRS] = measured(beat + 6) - measured(beat + 4);
	values[ECG_SUMMARY_QT] = measured(beat + 8) - measured(beat + 4);
	values[ECG_SUMMARY_P_AXIS] = measured(beat + 10);
	values[ECG_SUMMARY_QRS_AXIS] = measured(beat + 12);
	values[ECG_SUMMARY_T_AXIS] = measured(beat + 14);
	// Some carts write 0 for both ends of a wave that they did not find.
	if (measured(beat) == 0 && measured(beat + 2) == 0)
		values[ECG_SUMMARY_PR] = NAN;

	size_t size = (size_t)head.data[0] * BEAT_SIZE +
		      (size_t)head.data[1] * (SPIKE_SIZE + SPIKE_DETAIL_SIZE);
	if (take_bytes(&rest, size, &beats) && take_bytes(&rest, 2, &part) &&
	    take_bytes(&rest, get_le16(part.data), &part) && take_bytes(&rest, 6, &part)) {
		values[ECG_SUMMARY_HEART_RATE] = measured(part.data);
		values[ECG_SUMMARY_QTC] = measured(part.data + 4);
	}
	for (size_t i = 0; i < ECG_N_SUMMARY_FIGURES; i++)
		ecg_summary_set(summary, &ecg_summary_figures[i], values[i]);
}

int scp_read_spikes(struct ecg_decoder *decoder, struct ecg_bytes section, struct ecg_error *error)
{
	struct ecg_bytes head, spikes, spike;
	int r = 0;

	if (!take_bytes(&section, MEASUREMENTS_HEADER_SIZE, &head) ||
	    !take_bytes(&section, (size_t)head.data[0] * BEAT_SIZE, &spikes) ||
	    !take_bytes(&section, (size_t)head.data[1] * SPIKE_SIZE, &spikes))
		return 0;
	while (r >= 0 && take_bytes(&spikes, SPIKE_SIZE, &spike)) {
		struct ecg_event event =
			ecg_event_make(ECG_EVENT_PACE, get_le16(spike.data) * NS_PER_MS);

		event.value[1] = (float)measured(spike.data + 2);
		r = ecg_decoder_add_event(decoder, &event, error);
	}
	return r;
}

static void read_statements(struct ecg_bytes rest, const char *charset, struct ecg_summary *summary)
{
	char text[ECG_STATEMENT_SIZE];
	struct ecg_bytes head, value;
	unsigned number;

	if (!take_bytes(&rest, STATEMENTS_HEADER_SIZE, &head))
		return;
	for (unsigned i = 0;
	     i < head.data[STATEMENTS_HEADER_SIZE - 1] && next_field(&rest, &number, &value); i++) {
		ecg_text_decode(charset, value.data, value.size, text, sizeof(text));
		ecg_summary_add_statement(summary, text);
	}
}

// Tag 21 alone does not say that these statements are the confirmed ones.
static void read_confirmation(const struct ecg_bytes *sections, const char *charset,
			      struct ecg_physician_reading *reading)
{
	const uint8_t *head = sections[SCP_STATEMENTS].data;

	if (sections[SCP_STATEMENTS].size < STATEMENTS_HEADER_SIZE || head[0] != SCP_CONFIRMED)
		return;
	read_text(sections[SCP_PATIENT], SCP_TAG_CONFIRMER, charset, reading->confirmed_by,
		  sizeof(reading->confirmed_by));

	struct ecg_datetime time = {
		{get_le16(head + 1), head[3], head[4]}, head[5], head[6], head[7]};
	if (ecg_reading_is_confirmed(reading) && ecg_date_is_valid(time.date) && time.hour < 24 &&
	    time.minute < 60 && time.second < 60)
		reading->confirmed_at = time;
}

void scp_read_fields(struct ecg_record_info *info, const struct ecg_bytes *sections)
{
	struct ecg_bytes device =
		find_field(sections[SCP_PATIENT], SCP_TAG_DEVICE, SCP_DEVICE_LANGUAGE + 1);
	const char *charset = find_charset(device);

	read_patient(sections[SCP_PATIENT], charset, &info->patient);
	read_start(sections[SCP_PATIENT], &info->start);
	if (device.data)
		ecg_text_decode(charset, device.data + SCP_DEVICE_MODEL, SCP_DEVICE_MODEL_SIZE,
				info->device, sizeof(info->device));
	read_measurements(sections[SCP_MEASUREMENTS], &info->summary);
	read_statements(sections[SCP_STATEMENTS], charset, &info->summary);
	read_confirmation(sections, charset, &info->reading);
}
