// SPDX-License-Identifier: MIT
#include "analysis/resting/rhythm.h"

#include "base/numbers.h"

#define EARLY 0.83	 // of the usual RR
#define PULSE_LEAD_MS 25 // a later pulse did not start the complex
#define MIN_AV_DELAY_MS 80
#define OTHER_HALF_MS 80 // from onset to mark, in a beat that has no median
#define LATE 1.2
#define OTHER_SHAPE 0.61
#define OTHER_ST_UV 100
// Before and after a beat's mark.
#define LEVEL_FROM_MS 120
#define LEVEL_TO_MS 80
#define ST_FROM_MS 90
#define ST_TO_MS 240

// The interval that ends at beat i; NaN if signal is missing in it, and beats with it.
static double interval_ms(const struct ecg_excerpt *excerpt, unsigned i)
{
	if (i == 0 || i >= excerpt->n_beats || excerpt->beats[i].after_gap)
		return NAN;
	return excerpt->beats[i].at_ms - excerpt->beats[i - 1].at_ms;
}

// The same, between two beats of the dominant shape.
static double dominant_interval_ms(const struct ecg_excerpt *excerpt, unsigned i)
{
	return i && excerpt->beats[i].dominant && excerpt->beats[i - 1].dominant
		       ? interval_ms(excerpt, i)
		       : NAN;
}

// The rms distance between the beat's ST-T and the median's; NaN if it is not all there.
static double st_change_uv(const struct ecg_excerpt *excerpt, const struct ecg_median *median,
			   int at_ms)
{
	int from = MAX(at_ms - LEVEL_FROM_MS, 0), centre = ECG_MEDIAN_CENTRE;
	double sum = 0;
	unsigned n = 0;

	if (at_ms < LEVEL_TO_MS || at_ms + ST_TO_MS > excerpt->length_ms)
		return NAN;
	FOR_EACH_LEAD(l, median->guides) {
		const float *x = excerpt->uv[l], *usual = median->uv[l];
		double change = ecg_mean(x, at_ms + ST_FROM_MS, at_ms + ST_TO_MS) -
				ecg_mean(x, from, at_ms - LEVEL_TO_MS + 1) -
				ecg_mean(usual, centre + ST_FROM_MS, centre + ST_TO_MS) +
				ecg_mean(usual, centre - LEVEL_FROM_MS, centre - LEVEL_TO_MS);

		if (!isnan(change)) {
			sum += change * change;
			n++;
		}
	}
	return sqrt(sum / n);
}

// Whether the beat's pulse came so early that it can only have reached the atria.
static bool atrial_paced(const struct ecg_median *median, const struct ecg_excerpt_beat *beat)
{
	int half_ms = beat->dominant ? ECG_MEDIAN_CENTRE - median->qrs_onset : OTHER_HALF_MS;

	return (float)(beat->at_ms - half_ms) - beat->pulse_ms > MIN_AV_DELAY_MS;
}

static enum ecg_beat_class classify(const struct ecg_excerpt *excerpt,
				    const struct ecg_median *median, unsigned i, double usual_ms)
{
	const struct ecg_excerpt_beat *beat = &excerpt->beats[i];
	double before = interval_ms(excerpt, i), after = interval_ms(excerpt, i + 1);

	if ((float)beat->at_ms - beat->pulse_ms >= PULSE_LEAD_MS && !atrial_paced(median, beat))
		return ECG_BEAT_PACED;
	// A beat from the ventricles takes another path, so it recovers along another too.
	if (beat->likeness < OTHER_SHAPE)
		return !(before > LATE * usual_ms) &&
				       st_change_uv(excerpt, median, beat->at_ms) >= OTHER_ST_UV
			       ? ECG_BEAT_VENTRICULAR
			       : ECG_BEAT_UNKNOWN;
	// Breathing changes the rate by degrees; an ectopic beat cuts in, and a pause follows.
	if (before < EARLY * usual_ms && beat[-1].beat_class != ECG_BEAT_VENTRICULAR &&
	    !(before > EARLY * after) && !(before > EARLY * interval_ms(excerpt, i - 1)))
		return ECG_BEAT_SUPRAVENTRICULAR;
	return ECG_BEAT_NORMAL;
}

static void count_classes(const struct ecg_excerpt *excerpt, const struct ecg_median *median,
			  double *of)
{
	unsigned counts[ECG_BEAT_PACED + 1] = {0}, atrial = 0, run = 0, alternating = 0;

	of[FACT_VENTRICULAR_RUN] = of[FACT_ALTERNATING] = 0;
	for (unsigned i = 0; i < excerpt->n_beats; i++) {
		const struct ecg_excerpt_beat *beat = &excerpt->beats[i];
		bool ventricular = beat->beat_class == ECG_BEAT_VENTRICULAR;

		counts[beat->beat_class]++;
		atrial += atrial_paced(median, beat);
		run = ventricular ? run + 1 : 0;
		if (run == 1 || beat->beat_class == ECG_BEAT_SUPRAVENTRICULAR)
			alternating = i >= 2 && beat[-2].beat_class == beat->beat_class
					      ? alternating + 1
					      : 1;
		of[FACT_VENTRICULAR_RUN] = fmax(of[FACT_VENTRICULAR_RUN], run);
		of[FACT_ALTERNATING] = fmax(of[FACT_ALTERNATING], alternating);
	}
	of[FACT_BEATS] = excerpt->n_beats;
	of[FACT_VENTRICULAR_BEATS] = counts[ECG_BEAT_VENTRICULAR];
	of[FACT_EARLY_BEATS] = counts[ECG_BEAT_SUPRAVENTRICULAR];
	of[FACT_PACED_BEATS] = counts[ECG_BEAT_PACED];
	of[FACT_ATRIAL_PACED_BEATS] = atrial;
}

static double usual_interval_ms(const struct ecg_excerpt *excerpt)
{
	double values[ECG_MAX_ANALYSED_BEATS];
	size_t n = 0;

	for (unsigned i = 1; i < excerpt->n_beats; i++)
		if (!isnan(values[n] = dominant_interval_ms(excerpt, i)))
			n++;
	return n >= 2 ? ecg_quantile(values, n, 0.5) : ecg_excerpt_usual_rr_ms(excerpt);
}

static void measure_regularity(const struct ecg_excerpt *excerpt, double usual_ms, double rate_bpm,
			       double *of)
{
	double changes[ECG_MAX_ANALYSED_BEATS], last = NAN, shortest = NAN, longest = NAN;
	double basic_sum_ms = 0;
	size_t n = 0, n_basic = 0;

	for (unsigned i = 1; i < excerpt->n_beats; i++) {
		double rr = dominant_interval_ms(excerpt, i);

		of[FACT_LONGEST_RR] = fmax(of[FACT_LONGEST_RR], interval_ms(excerpt, i));
		if (isnan(rr))
			continue;
		if (!isnan(last))
			changes[n++] = fabs(rr - last);
		last = rr;
		if (excerpt->beats[i].beat_class == ECG_BEAT_NORMAL &&
		    excerpt->beats[i - 1].beat_class == ECG_BEAT_NORMAL) {
			shortest = fmin(shortest, rr);
			longest = fmax(longest, rr);
			basic_sum_ms += rr;
			n_basic++;
		}
	}
	of[FACT_BASIC_RATE] =
		round(n_basic >= 3 ? 60000.0 * (double)n_basic / basic_sum_ms : rate_bpm);
	of[FACT_RR_SCATTER] = 100 * ecg_quantile(changes, n, 0.5) / usual_ms;
	of[FACT_RR_RANGE] = 100 * (longest - shortest) / usual_ms;
}

void ecg_rhythm_assess(struct ecg_excerpt *excerpt, const struct ecg_median *median,
		       struct ecg_analysis *analysis, struct ecg_facts *facts)
{
	double usual_ms = usual_interval_ms(excerpt), sum_ms = 0;
	unsigned n = 0;

	for (unsigned i = 0; i < excerpt->n_beats; i++) {
		struct ecg_excerpt_beat *beat = &excerpt->beats[i];

		beat->beat_class = classify(excerpt, median, i, usual_ms);
		analysis->beats[analysis->n_beats++] = (struct ecg_analysed_beat){
			.time_s = analysis->start_s + beat->at_ms / 1000.0,
			.beat_class = beat->beat_class,
			.dominant = beat->dominant,
		};
		if (!isnan(interval_ms(excerpt, i))) {
			sum_ms += interval_ms(excerpt, i);
			n++;
		}
	}
	analysis->figures[ECG_FIGURE_RR] = sum_ms / n;
	analysis->figures[ECG_FIGURE_HEART_RATE] = 60000.0 * n / sum_ms;
	count_classes(excerpt, median, facts->of);
	measure_regularity(excerpt, usual_ms, analysis->figures[ECG_FIGURE_HEART_RATE], facts->of);
}
