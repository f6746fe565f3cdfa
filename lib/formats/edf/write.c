// SPDX-License-Identifier: MIT
// Writes EDF+ and BDF+ with EDFlib, which is not safe to use from two threads at once.
#include "base/charset.h"
#include "base/text.h"
#include "formats/annotation.h"
#include "formats/edf/edf.h"
#include "formats/edf/edflib-versions.h"
#include "formats/quantiser.h"
#include "formats/signals.h"

// EDFlib's limits and units. It drops what goes beyond them without a word.
#define ANNOTATION_SIZE 40
#define MAX_ANNOTATION_SIGNALS 64
#define ANNOTATION_TICKS_PER_S 1e4
#define DURATION_TICKS_PER_S 1e5
#define MIN_DURATION_TICKS 100
#define SUBSECOND_TICKS_PER_MS 10000
// Of the 80 bytes of the patient field, what the sex, the birth date and spaces leave.
#define IDENTITY_SIZE 60

#define LONGEST_RECORD_S 10
#define MAX_RECORD_FRAMES 65536
#define MAX_PHYSICAL 9999999 // eight characters with the sign

// Round digital ranges make the physical ones exact in eight characters. The lowest count marks
// invalid samples.
#define EDF_COUNTS 32000
#define BDF_COUNTS 8000000

struct writer {
	struct ecg_encoder *encoder;
	int handle; // negative while the annotations are only counted
	int32_t counts;
	struct ecg_quantiser scale;
	struct ecg_extent respiration;
	unsigned record_frames, record_ticks;
	size_t n_records, n_annotations;
	bool identity_in_notes, failed;
};

static void check(struct writer *writer, int result)
{
	writer->failed |= result != 0;
}

static void annotate(struct writer *writer, double time_s, double duration_s, const char *text)
{
	for (const char *lead_in = ""; *text; lead_in = EDF_CONTINUATION) {
		char part[ANNOTATION_SIZE + 1];
		size_t used = strlen(lead_in);

		ECG_TEXT_SET(part, lead_in);
		ecg_text_copy(part + used, sizeof(part) - used, text);
		text += strlen(part + used);
		if (writer->handle < 0)
			writer->n_annotations++;
		else
			check(writer,
			      write_annotation(
				      writer->handle, llround(time_s * ANNOTATION_TICKS_PER_S),
				      *lead_in ? -1 : llround(duration_s * ANNOTATION_TICKS_PER_S),
				      part));
	}
}

static void annotate_note(void *userdata, const char *note)
{
	annotate(userdata, 0, -1, note);
}

static void annotate_all(struct writer *writer)
{
	const struct ecg_record *record = writer->encoder->record;
	unsigned groups = ECG_TOPIC_BODY | ECG_NOTES_ZONE | ECG_TOPIC_DEVICE | ECG_NOTES_SUMMARY |
			  ECG_NOTES_CLINICAL | ECG_NOTES_SIGNAL;
	struct ecg_annotations walk = {writer->encoder};
	struct ecg_annotation annotation;
	char note[ECG_NOTE_SIZE];

	if (writer->identity_in_notes)
		groups |= ECG_TOPIC_IDENTITY;
	if (record->info.patient.sex == ECG_SEX_OTHER)
		groups |= ECG_TOPIC_SEX;
	snprintf(note, sizeof(note), ECG_NOTE_PREFIX EDF_FRAMES_KEY ": %zu", record->n_frames);
	annotate_note(writer, note);
	ecg_notes_write(writer->encoder, groups, annotate_note, writer);
	while (ecg_annotations_next(&walk, &annotation))
		annotate(writer, annotation.time_s,
			 annotation.span ? (double)annotation.span->n_frames / record->info.rate_hz
					 : -1,
			 annotation.text);
	if (writer->n_records * writer->record_frames != record->n_frames)
		annotate(writer, ecg_record_duration_s(record), -1, "Recording ends");
}

// Finds the data record nearest to a second whose duration gives the rate, and which leaves room
// for the annotations. One that needs no padding at the end is worth being twenty times off.
static int choose_records(struct writer *writer, struct ecg_error *error)
{
	const struct ecg_record *record = writer->encoder->record;
	double rate_hz = record->info.rate_hz, min_cost = INFINITY;
	double tolerance = rate_hz == round(rate_hz) ? 1e-12 : 5e-6;

	for (unsigned frames = 1; frames <= MIN(MAX_RECORD_FRAMES, LONGEST_RECORD_S * rate_hz);
	     frames++) {
		double ticks = frames / rate_hz * DURATION_TICKS_PER_S;
		size_t n_records = (record->n_frames + frames - 1) / frames;
		double cost =
			fabs(log(frames / rate_hz)) + (record->n_frames % frames ? log(20) : 0);

		if (cost < min_cost && ticks >= MIN_DURATION_TICKS &&
		    fabs(ticks - round(ticks)) <= tolerance * ticks &&
		    n_records * MAX_ANNOTATION_SIGNALS >= writer->n_annotations) {
			min_cost = cost;
			writer->record_frames = frames;
			writer->record_ticks = (unsigned)lround(ticks);
			writer->n_records = n_records;
		}
	}
	if (writer->n_records == 0)
		return ecg_fail(error, -ERANGE,
				"the record is too short to carry its %zu annotations",
				writer->n_annotations);
	if (record->n_frames % writer->record_frames != 0)
		ecg_encoder_warn(writer->encoder,
				 "the last data record is filled up with %zu invalid samples",
				 writer->n_records * writer->record_frames - record->n_frames);
	return 0;
}

// The header is ASCII: any other character becomes "?".
static const char *to_ascii(const char *text, char *ascii, size_t size)
{
	size_t n = 0;

	for (; *text && n + 1 < size; text += MAX(ecg_utf8_length(text), 1))
		ascii[n++] = *text >= ' ' && *text <= '~' ? *text : '?';
	ascii[n] = '\0';
	return ascii;
}

static bool fits_header(const char *text)
{
	return ecg_text_is_ascii(text) && !strpbrk(text, "_,") && strcmp(text, "X") != 0;
}

static bool identity_fits(const struct ecg_patient *patient)
{
	return fits_header(patient->id) && fits_header(patient->family_name) &&
	       fits_header(patient->given_name) &&
	       strlen(patient->id) + strlen(patient->family_name) + strlen(patient->given_name) <
		       IDENTITY_SIZE;
}

static void set_patient(struct writer *writer)
{
	const struct ecg_patient *patient = &writer->encoder->record->info.patient;
	size_t room = IDENTITY_SIZE - (writer->identity_in_notes ? sizeof(EDF_IDENTITY_MARK) : 0);
	char name[sizeof(patient->family_name) + sizeof(patient->given_name)],
		text[IDENTITY_SIZE + 1];
	struct ecg_date born = patient->birth_date;
	int handle = writer->handle;

	check(writer, edf_set_patientcode(handle, to_ascii(patient->id, text, room)));
	snprintf(name, sizeof(name), "%s%s%s", patient->family_name,
		 *patient->given_name ? "," : "", patient->given_name);
	check(writer, edf_set_patientname(handle, to_ascii(name, text, room + 1 - strlen(text))));
	if (writer->identity_in_notes) {
		check(writer, edf_set_patient_additional(handle, EDF_IDENTITY_MARK));
		ecg_encoder_warn(writer->encoder, "the header cannot spell the patient's ID or "
						  "name; they are whole in the annotations");
	}
	if (patient->sex == ECG_SEX_MALE || patient->sex == ECG_SEX_FEMALE)
		check(writer, edf_set_sex(handle, patient->sex == ECG_SEX_MALE));
	if (born.year != 0 && edf_set_birthdate(handle, born.year, born.month, born.day) != 0)
		ecg_encoder_warn(writer->encoder,
				 "the format cannot hold a birth in %d, which is left out",
				 born.year);
}

static void set_recording(struct writer *writer)
{
	const struct ecg_record_info *info = &writer->encoder->record->info;
	const char *notice = ecg_origin_notice(info->origin);
	struct ecg_datetime start = info->start;
	char device[16];

	if (start.date.year < EDF_FIRST_YEAR || start.date.year > EDF_LAST_YEAR) {
		if (start.date.year != 0)
			ecg_encoder_warn(writer->encoder,
					 "the format cannot hold a start in %d, which is left out",
					 start.date.year);
		start = (struct ecg_datetime){.date = {EDF_FIRST_YEAR, 1, 1}};
	}
	check(writer,
	      edf_set_startdatetime(writer->handle, start.date.year, start.date.month,
				    start.date.day, start.hour, start.minute, start.second));
	check(writer, edf_set_subsecond_starttime(writer->handle,
						  start.millisecond * SUBSECOND_TICKS_PER_MS));
	if (notice)
		check(writer, edf_set_recording_additional(writer->handle, notice));
	else
		check(writer, edf_set_equipment(writer->handle,
						to_ascii(info->device, device, sizeof(device))));
}

static void set_signal(struct writer *writer, int index, const char *label, const char *unit,
		       struct ecg_extent range)
{
	int handle = writer->handle;

	check(writer, edf_set_label(handle, index, label));
	check(writer, edf_set_physical_dimension(handle, index, unit));
	check(writer, edf_set_samplefrequency(handle, index, (int)writer->record_frames));
	check(writer, edf_set_digital_minimum(handle, index, -writer->counts));
	check(writer, edf_set_digital_maximum(handle, index, writer->counts));
	check(writer, edf_set_physical_minimum(handle, index, range.low));
	check(writer, edf_set_physical_maximum(handle, index, range.high));
}

static int set_signals(struct writer *writer, struct ecg_error *error)
{
	const struct ecg_record *record = writer->encoder->record;
	double reach_uv = round(writer->counts * writer->scale.step_uv);
	char label[ECG_LABEL_SIZE], ascii[ECG_LABEL_SIZE];

	for (unsigned i = 0; i < record->info.n_leads; i++) {
		const char *name = record->info.leads[i].name;
		double offset_uv = writer->scale.offset_uv[i];

		if (fabs(offset_uv) + reach_uv > MAX_PHYSICAL)
			return ecg_fail(error, -ERANGE,
					"lead %s lies at %g V, beyond what the format holds", name,
					offset_uv / 1e6);
		snprintf(label, sizeof(label), "%s%s", strncmp(name, "ECG", 3) == 0 ? "" : "ECG ",
			 name);
		set_signal(writer, (int)i, to_ascii(label, ascii, sizeof(ascii)), "uV",
			   (struct ecg_extent){offset_uv - reach_uv, offset_uv + reach_uv});
	}
	if (!record->info.has_respiration)
		return 0;

	// Whole numbers, with room below the lowest value for the mark of invalid samples.
	struct ecg_extent extent = ecg_extent_of(record->respiration, record->n_frames, 1);
	double margin = (extent.high - extent.low) / 1000 + 1e-3;
	writer->respiration =
		(struct ecg_extent){floor(extent.low - margin), ceil(extent.high + margin)};
	if (MAX(-writer->respiration.low, writer->respiration.high) > MAX_PHYSICAL)
		return ecg_fail(error, -ERANGE, "the respiration is beyond what the format holds");
	set_signal(writer, (int)record->info.n_leads, "Resp", "", writer->respiration);
	return 0;
}

static int count_at(const struct writer *writer, size_t frame, unsigned signal)
{
	const struct ecg_record *record = writer->encoder->record;
	struct ecg_extent range = writer->respiration;

	if (frame < record->n_frames && signal < record->info.n_leads)
		return ecg_quantiser_count(&writer->scale, record, frame, signal, -writer->counts);
	if (frame >= record->n_frames || !isfinite(record->respiration[frame]))
		return -writer->counts;
	return (int)lrint(
		((record->respiration[frame] - range.low) / (range.high - range.low) * 2 - 1) *
		writer->counts);
}

static int write_contents(struct writer *writer, unsigned n_signals, struct ecg_error *error)
{
	size_t annotation_signals =
		(writer->n_annotations + writer->n_records - 1) / writer->n_records;
	CLEANUP(freep) int *counts = calloc(writer->record_frames, sizeof(*counts));
	int r = set_signals(writer, error);

	if (r < 0)
		return r;
	if (!counts)
		return ecg_fail_memory(error);
	set_patient(writer);
	set_recording(writer);
	check(writer, edf_set_datarecord_duration(writer->handle, (int)writer->record_ticks));
	check(writer,
	      edf_set_number_of_annotation_signals(writer->handle, (int)annotation_signals));
	annotate_all(writer);
	if (writer->failed)
		return ecg_fail(error, -EINVAL,
				"EDFlib refuses the record's header or annotations");

	for (size_t n = 0; n < writer->n_records; n++) {
		for (unsigned signal = 0; signal < n_signals; signal++) {
			for (unsigned i = 0; i < writer->record_frames; i++)
				counts[i] = count_at(writer, n * writer->record_frames + i, signal);
			if (edfwrite_digital_samples(writer->handle, counts) != 0)
				return ecg_fail_errno(error, "cannot write");
		}
		ecg_encoder_progress(writer->encoder, n * 100 / writer->n_records, 100);
	}
	return 0;
}

// EDFlib does not report every failed write, so the file is opened again.
static int verify(const struct writer *writer, struct ecg_error *error)
{
	CLEANUP(freep) struct edf_hdr_struct *header = malloc(sizeof(*header));
	int cause = errno == ENOSPC || errno == EDQUOT || errno == EFBIG ? errno : EIO;

	if (!header)
		return ecg_fail_memory(error);
	bool opened = edfopen_file_readonly(writer->encoder->output.path, header,
					    EDFLIB_DO_NOT_READ_ANNOTATIONS) == 0;
	if (opened)
		edfclose_file(header->handle);
	if (!opened || header->datarecords_in_file != (long long)writer->n_records)
		return ecg_fail(error, -cause, "cannot write: %s", strerror(cause));
	return 0;
}

static int write_file(struct ecg_encoder *encoder, int type,
		      const struct ecg_quantiser_choice *choice, struct ecg_error *error)
{
	const struct ecg_record_info *info = &encoder->record->info;
	unsigned n_signals = info->n_leads + info->has_respiration;
	struct writer writer = {
		.encoder = encoder,
		.handle = -1,
		.counts = choice->max_counts + 1,
		.identity_in_notes = !identity_fits(&info->patient),
	};
	int r = ecg_quantiser_fit(encoder->record, choice, 1, &writer.scale, error);

	if (r < 0)
		return r;
	annotate_all(&writer);
	r = choose_records(&writer, error);
	if (r < 0)
		return r;
	writer.handle = edfopen_file_writeonly(encoder->output.path, type, (int)n_signals);
	if (writer.handle < 0)
		return ecg_fail_errno(error, "cannot create");
	r = write_contents(&writer, n_signals, error);
	if (edfclose_file(writer.handle) != 0 && r >= 0)
		return ecg_fail_errno(error, "cannot write");
	return r < 0 ? r : verify(&writer, error);
}

int ecg_write_edf(struct ecg_encoder *encoder, struct ecg_error *error)
{
	static const struct ecg_quantiser_choice choice = {EDF_COUNTS - 1, 0.25,
							   ECG_COARSEST_STEP_UV, true};

	return write_file(encoder, EDFLIB_FILETYPE_EDFPLUS, &choice, error);
}

int ecg_write_bdf(struct ecg_encoder *encoder, struct ecg_error *error)
{
	static const struct ecg_quantiser_choice choice = {BDF_COUNTS - 1, 0.05, 1, false};

	return write_file(encoder, EDFLIB_FILETYPE_BDFPLUS, &choice, error);
}
