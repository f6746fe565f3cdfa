// SPDX-License-Identifier: MIT
#include "analysis/studies/exercise.h"
#include "base/numbers.h"

#define RATE_REACH_S 5
#define MAX_RATE_BEATS 64
#define PART_STEP_S 30 // a record without stages is cut at multiples of this
#define MAX_PARTS 10
#define MIN_COMPLEX_S 5
#define DRAWN_LEADS 6
#define DRAWN_BEFORE_MS 260
#define DRAWN_AFTER_MS 480

// Those of the Poly-Spectrum procedure, 5.2.5.2.
static const enum ecg_lead_id usual_leads[] = {ECG_LEAD_II, ECG_LEAD_AVF, ECG_LEAD_V2, ECG_LEAD_V5,
					       ECG_LEAD_V6};

double ecg_exercise_rate_bpm(const struct ecg_exercise *exercise, double time_s)
{
	const struct ecg_record *leads = exercise->leads;
	double rr_ms[MAX_RATE_BEATS], sum_ms = 0, count = 0;
	size_t n = 0;

	for (const struct ecg_event *e = leads->events;
	     e < leads->events + leads->n_events && n < MAX_RATE_BEATS; e++)
		if (e->type == ECG_EVENT_BEAT && fabs(ecg_event_s(e) - time_s) <= RATE_REACH_S &&
		    e->value[0] > 0)
			rr_ms[n++] = e->value[0];

	// A beat that noise added or hid must not set the peak rate.
	double usual_ms = ecg_quantile(rr_ms, n, 0.5);

	for (size_t i = 0; i < n; i++)
		if (fabs(rr_ms[i] / usual_ms - 1) < 0.3) {
			sum_ms += rr_ms[i];
			count++;
		}
	return count >= 2 ? 60000 * count / sum_ms : NAN;
}

static void cut_into_parts(struct ecg_exercise *exercise, double duration_s)
{
	double part_s = PART_STEP_S * ceil(duration_s / PART_STEP_S / MAX_PARTS - 0.01);

	exercise->n_stages = (size_t)fmax(round(duration_s / part_s), 1);
	for (size_t i = 0; i < exercise->n_stages; i++) {
		double end_s = i + 1 < exercise->n_stages ? (double)(i + 1) * part_s : duration_s;
		long seconds = lround(end_s);

		exercise->stages[i] = (struct ecg_stage){
			ecg_study_text(exercise->study, "To %ld:%02ld", seconds / 60, seconds % 60),
			(double)i * part_s,
			end_s,
		};
	}
}

static const char *stage_name(struct ecg_study *study, const struct ecg_event *event)
{
	if (event->code == ECG_PHASE_EXERCISE)
		return ecg_study_text(study, "Stage %u", event->mask);
	return event->code == ECG_PHASE_RECOVERY ? "Recovery" : "Rest";
}

int ecg_exercise_find_stages(struct ecg_exercise *exercise)
{
	const struct ecg_record *record = exercise->record;
	double duration_s = ecg_record_duration_s(record);
	struct ecg_stage *open = NULL;
	size_t most = MAX_PARTS;

	for (size_t i = 0; i < record->n_events; i++)
		most += record->events[i].type == ECG_EVENT_STAGE;
	exercise->stages = ecg_study_array(exercise->study, most, sizeof(*exercise->stages));
	if (!exercise->stages)
		return -ENOMEM;

	for (size_t i = 0; i < record->n_events; i++) {
		const struct ecg_event *event = &record->events[i];
		double time_s = CLAMP(ecg_event_s(event), 0, duration_s);

		if (event->type != ECG_EVENT_STAGE)
			continue;
		if (open && open->load->code == event->code && open->load->mask == event->mask) {
			open->load = event;
			continue;
		}
		if (open)
			open->end_s = time_s;
		open = event->code == ECG_PHASE_IDLE ? NULL
						     : &exercise->stages[exercise->n_stages++];
		if (open)
			*open = (struct ecg_stage){stage_name(exercise->study, event), time_s,
						   duration_s, event};
	}
	if (exercise->n_stages == 0)
		cut_into_parts(exercise, duration_s);
	return 0;
}

struct ecg_study_column *ecg_exercise_st_columns(const struct ecg_exercise *exercise,
						 unsigned n_before)
{
	const struct ecg_record_info *info = &exercise->leads->info;
	struct ecg_study *study = exercise->study;
	struct ecg_study_column *columns =
		ecg_study_array(study, n_before + info->n_leads, sizeof(*columns));

	for (unsigned l = 0; columns && l < info->n_leads; l++)
		columns[n_before + l].term =
			ECG_TERM(ecg_study_text(study, "st_%s_uv", info->leads[l].name),
				 ecg_study_text(study, "%s", info->leads[l].name), NULL);
	return columns;
}

// A stage is judged by its end, when the heart has met the load.
static double judged_from_s(const struct ecg_stage *stage)
{
	return fmax(stage->start_s, stage->end_s - ECG_ST_BLOCK_S);
}

static double judged_at_s(const struct ecg_stage *stage)
{
	return (judged_from_s(stage) + stage->end_s) / 2;
}

static const struct ecg_study_column stage_columns[] = {
	{{"stage", "Stage"}},
	{{"start_s", "Start", "s"}},
	{{"duration_s", "Length", "s"}},
	{{"load_w", "Load", "W"}},
	{{"speed_kmh", "Belt", "km/h"}, 1},
	{{"grade_percent", "Grade", "%"}, 1},
	{{"heart_rate_bpm", "Rate", "/min"}},
	{{"systolic_mmhg", "Sys.", "mmHg"}},
	{{"diastolic_mmhg", "Dia.", "mmHg"}},
	{{"qrs_ms", "QRS", "ms"}},
};

static void fill_stage(const struct ecg_exercise *exercise, const struct ecg_stage *stage,
		       double qrs_ms, struct ecg_study_value *cells)
{
	const struct ecg_record *record = exercise->record;
	const struct ecg_event unknown = ecg_event_make(ECG_EVENT_STAGE, 0);
	const float *load = (stage->load ?: &unknown)->value, *pressure = unknown.value;

	for (size_t i = 0; i < record->n_events; i++) {
		double time_s = ecg_event_s(&record->events[i]);

		if (record->events[i].type == ECG_EVENT_PRESSURE && time_s >= stage->start_s &&
		    time_s < stage->end_s)
			pressure = record->events[i].value;
	}

	const double numbers[ARRAY_SIZE(stage_columns)] = {
		NAN,
		stage->start_s,
		stage->end_s - stage->start_s,
		load[0],
		load[1],
		load[2],
		ecg_exercise_rate_bpm(exercise,
				      fmax(stage->end_s - RATE_REACH_S, judged_at_s(stage))),
		pressure[0],
		pressure[1],
		qrs_ms,
	};

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		cells[i].number = numbers[i];
	cells[0].text = stage->name;
}

static void add_st_table(const struct ecg_exercise *exercise, enum ecg_st_place place)
{
	unsigned n_columns = 1 + exercise->leads->info.n_leads;
	struct ecg_study *study = exercise->study;
	struct ecg_study_column *columns = ecg_exercise_st_columns(exercise, 1);
	struct ecg_study_value *cells =
		ecg_study_array(study, exercise->n_stages, n_columns * sizeof(*cells));

	if (!columns || !cells)
		return;
	columns[0] = stage_columns[0];
	for (size_t i = 0; i < exercise->n_stages; i++) {
		cells[i * n_columns] = (struct ecg_study_value){NAN, exercise->stages[i].name};
		for (unsigned l = 0; l + 1 < n_columns; l++)
			cells[i * n_columns + 1 + l].number = ecg_st_trend_uv(
				&exercise->st, l, place, judged_at_s(&exercise->stages[i]));
	}
	if (place == ECG_ST_AT_POINT)
		ECG_STUDY_ADD(study, HEADING,
			      .text = ecg_study_text(study, "ST level %u ms after J, µV",
						     exercise->point_ms));
	ECG_STUDY_ADD(study, TABLE,
		      .table = {place == ECG_ST_AT_J ? "stage_j" : "stage_st", place == ECG_ST_AT_J,
				n_columns, columns, exercise->n_stages, cells});
}

static uint32_t choose_leads(const struct ecg_record_info *info, unsigned worst)
{
	uint32_t leads = BIT(worst);

	for (size_t i = 0; i < ARRAY_SIZE(usual_leads); i++) {
		int index = ecg_lead_find(info->leads, info->n_leads, usual_leads[i]);

		leads |= index >= 0 ? BIT(index) : 0;
	}
	for (unsigned l = 0; l < info->n_leads && __builtin_popcount(leads) < DRAWN_LEADS; l++)
		leads |= BIT(l);
	return leads;
}

static void add_complexes(const struct ecg_exercise *exercise, const struct ecg_stage *stage,
			  const struct ecg_st_complex *typical, uint32_t leads)
{
	struct ecg_study *study = exercise->study;
	const struct ecg_median *median = &typical->median;
	const int first = ECG_MEDIAN_CENTRE - DRAWN_BEFORE_MS;
	bool new_row = true;

	FOR_EACH_LEAD(l, leads & median->leads) {
		float *uv = ecg_study_array(study, DRAWN_BEFORE_MS + DRAWN_AFTER_MS, sizeof(*uv));
		float zero_uv = ecg_st_baseline_uv(median->uv[l], typical->qrs_onset);
		double st_uv =
			ecg_st_trend_uv(&exercise->st, l, ECG_ST_AT_POINT, judged_at_s(stage));
		const char *name = exercise->leads->info.leads[l].name;
		// At a fast rate the beat is shorter than its place.
		int from = MAX(first, median->first),
		    to = MIN(ECG_MEDIAN_CENTRE + DRAWN_AFTER_MS, median->last);

		if (!uv)
			return;
		for (int t = first; t < ECG_MEDIAN_CENTRE + DRAWN_AFTER_MS; t++)
			uv[t - first] = t >= from && t <= to ? median->uv[l][t] - zero_uv : NAN;
		ECG_STUDY_ADD(study, COMPLEX,
			      .complex_beat = {
				      ecg_study_text(study, "%s%s%s", name, new_row ? ", " : "",
						     new_row ? stage->name : ""),
				      isnan(st_uv)
					      ? "ST uncertain"
					      : ecg_study_text(study, "ST %+ld µV", lround(st_uv)),
				      new_row,
				      uv,
				      DRAWN_BEFORE_MS + DRAWN_AFTER_MS,
				      1000,
				      3,
				      {typical->qrs_onset - first, typical->qrs_end - first,
				       typical->qrs_end - first + (double)exercise->point_ms}});
		new_row = false;
	}
}

int ecg_exercise_add_stages(const struct ecg_exercise *exercise, unsigned worst)
{
	struct ecg_study *study = exercise->study;
	CLEANUP(freep) struct ecg_st_complex *typical = malloc(sizeof(*typical));
	struct ecg_study_value(*cells)[ARRAY_SIZE(stage_columns)] =
		ecg_study_array(study, exercise->n_stages, sizeof(*cells));

	if (!typical || !cells)
		return -ENOMEM;
	ECG_STUDY_ADD(study, HEADING, .text = "At the end of each stage");
	ECG_STUDY_ADD(study, TABLE,
		      .table = {"stages", false, ARRAY_SIZE(stage_columns), stage_columns,
				exercise->n_stages, cells[0]});
	add_st_table(exercise, ECG_ST_AT_POINT);
	add_st_table(exercise, ECG_ST_AT_J);
	for (size_t i = 0; i < exercise->n_stages; i++) {
		const struct ecg_stage *stage = &exercise->stages[i];
		int r = stage->end_s - stage->start_s < MIN_COMPLEX_S
				? 0
				: ecg_st_complex_make(exercise->leads, judged_from_s(stage),
						      stage->end_s, typical);

		if (r < 0)
			return r;
		fill_stage(exercise, stage,
			   r ? (double)(typical->qrs_end - typical->qrs_onset) : NAN, cells[i]);
		if (r)
			add_complexes(exercise, stage, typical,
				      choose_leads(&exercise->leads->info, worst));
	}
	return 0;
}
