// SPDX-License-Identifier: MIT
#include "beats/class/classify.h"

#include <limits.h>
#include <math.h>

#define RECORD_BEATS 24 // a shape's record is the mean over about this many of its beats

// What speaks against a shape as the normal one, in the logarithm of its count of beats.
#define AGAINST_PER_MS 0.02F
#define AGAINST_LOPSIDED 6.0F
#define AGAINST_VENTRICULAR 1.0F

// The log odds of a ventricular beat, for each unit of the signs in ventricular_odds().
#define ODDS_START (-3.1F)
#define ODDS_DISTANCE 0.9F
#define ODDS_NEAREST 0.7F
#define ODDS_BLUNTER 0.7F
#define ODDS_BLUNT 0.4F
#define ODDS_WIDER 0.015F
#define ODDS_DISCORDANT 0.6F
#define ODDS_EARLY 5.0F
#define ODDS_OFF_BEAT 12.0F
#define ODDS_LOPSIDED 3.0F
#define ODDS_P_LOST 7.0F
#define ODDS_P_SEEN (-1.0F)
#define MAX_P_LOST 0.5F
#define MIN_DISCORDANCE (-0.2F)
#define MAX_DISCORDANCE 1.0F
#define ODDS_IN_NOISE 1.0F // odds under this times the noise leave the class unknown

// A shape this wide and blunt that has only ever come this fast is ventricular, even if no
// other has been seen. One this narrow, and so much narrower than the normal, is not.
#define WIDE_MS 140.0F
#define WIDE_BLUNTNESS 1.8F
#define WIDE_RR_MS 430.0F
#define WIDE_ODDS 2.0F
#define NARROW_MS 110.0F
#define NARROWER_MS 40.0F

#define MAX_DOUBT 0.5F // a beat with more teaches nothing

static void move_mean(float *mean, float value, unsigned n, unsigned most)
{
	*mean += (value - *mean) / (float)MIN(n, most);
}

void beat_classifier_note(struct beat_classifier *classifier, const struct beat *beat)
{
	struct shape_record *record = &beat->shape->record;
	float lopsided = logf(beat->next_rr_ms / beat->rr_ms);

	move_mean(&record->paced, beat->class == ECG_BEAT_PACED, beat->shape->n_beats,
		  RECORD_BEATS);
	if (isnan(lopsided))
		return;
	move_mean(&record->lopsided, CLAMP(lopsided, -0.7F, 0.7F), ++record->n_timed + 1,
		  RECORD_BEATS);
	move_mean(&record->slow, beat->rr_ms + beat->next_rr_ms > 2 * WIDE_RR_MS, record->n_timed,
		  UINT_MAX);
	// A premature beat and its pause take about two normal intervals.
	if (!classifier->n_normal)
		move_mean(&classifier->normal_rr_ms, (beat->rr_ms + beat->next_rr_ms) / 2,
			  classifier->normal_rr_ms ? 3 : 1, 3);
}

// The normal shape is common, narrow, and not in the habit of coming early.
static const struct beat_shape *normal_shape(const struct beat_shapes *shapes, uint32_t leads)
{
	const struct beat_shape *best = NULL;
	float best_score = -INFINITY;

	for (const struct beat_shape *shape = shapes->shapes; shape < &shapes->shapes[MAX_SHAPES];
	     shape++) {
		float score;

		if (!(shape->leads & leads))
			continue;
		score = logf(shape->weight) -
			AGAINST_PER_MS * CLAMP(beat_shape_width_ms(shape), 90, 160) -
			AGAINST_LOPSIDED * fmaxf(shape->record.lopsided, 0) -
			AGAINST_VENTRICULAR * shape->record.ventricular;
		if (score > best_score) {
			best_score = score;
			best = shape;
		}
	}
	return best;
}

// `early` and `late` are the logarithms of the normal interval over the one before the beat,
// and of the one after it over the normal.
static float ventricular_odds(const struct beat *beat, const struct beat_shape *normal,
			      const struct beat_contrast *contrast, float early, float late)
{
	const struct shape_record *record = &beat->shape->record;
	float blunter = contrast->bluntness - contrast->normal_bluntness;
	float width_ms = beat_shape_width_ms(beat->shape);
	float wider_ms = width_ms - fminf(beat_shape_width_ms(normal), 120);
	float form = ODDS_DISTANCE * logf(contrast->distance + 0.02F) +
		     ODDS_NEAREST * logf(contrast->nearest + 0.02F) +
		     ODDS_BLUNTER * CLAMP(blunter, -1.5F, 1.5F) +
		     ODDS_BLUNT * CLAMP(contrast->normal_bluntness, -1, 2) +
		     ODDS_DISCORDANT * asinhf(10 * CLAMP(contrast->discordance, MIN_DISCORDANCE,
							 MAX_DISCORDANCE)) +
		     ODDS_WIDER * CLAMP(wider_ms, -40, 40) / (1 + 1.5F * contrast->noise);
	float timing = ODDS_EARLY * CLAMP(early, 0, 0.3F) +
		       ODDS_OFF_BEAT * fminf(fabsf(early) + fabsf(late), 0.2F) +
		       ODDS_LOPSIDED * CLAMP(record->lopsided, -0.2F, 0.4F);
	float atria = ODDS_P_LOST * fminf(record->p_lost, MAX_P_LOST) +
		      ODDS_P_SEEN * fmaxf(contrast->p_likeness, 0);
	float odds = ODDS_START + form + timing + atria;

	if (record->n_timed > 3 && record->slow < 0.1F && width_ms > WIDE_MS &&
	    contrast->bluntness > WIDE_BLUNTNESS && !normal->record.paced)
		return fmaxf(odds, WIDE_ODDS);
	if (width_ms < NARROW_MS && width_ms < beat_shape_width_ms(normal) - NARROWER_MS &&
	    blunter < -1)
		return odds - 3;
	return odds;
}

static void learn_normal(struct beat_classifier *classifier, const struct beat *beat, float early)
{
	bool premature = beat->class == ECG_BEAT_SUPRAVENTRICULAR;

	if (beat->class == ECG_BEAT_VENTRICULAR) {
		// In bigeminy no two normal beats meet, and only the pairs tell the rate.
		float pair = logf((beat->rr_ms + beat->next_rr_ms) / 2 / classifier->normal_rr_ms);

		if (classifier->last_class != ECG_BEAT_VENTRICULAR && isfinite(pair))
			classifier->normal_rr_ms *= expf(CLAMP(pair, -0.1F, 0.3F) / 8);
		return;
	}
	if (classifier->runs.atrial_rr_ms)
		return;
	classifier->n_normal += classifier->n_normal < RECORD_BEATS;
	move_mean(&classifier->usual_p, beat->p_likeness, classifier->n_normal, 16);
	if (isnan(beat->rr_ms) || classifier->last_class == ECG_BEAT_VENTRICULAR)
		return;
	if (!classifier->normal_rr_ms)
		classifier->normal_rr_ms = beat->rr_ms;
	classifier->normal_rr_ms *= expf(-CLAMP(early, -0.3F, 0.3F) / (premature ? 16 : 4));
	if (!premature && classifier->last_class != ECG_BEAT_SUPRAVENTRICULAR)
		move_mean(&classifier->irregularity, fminf(fabsf(early), 0.25F),
			  classifier->n_normal, 16);
}

static enum ecg_beat_class conducted_class(struct beat_classifier *classifier,
					   const struct beat *beat,
					   const struct beat_timing *timing,
					   const struct beat_contrast *contrast)
{
	bool premature = beat_is_premature(&classifier->intervals, beat, timing, contrast);
	bool in_run = beat_runs_atrial(&classifier->runs, beat, classifier->normal_rr_ms,
				       premature && beat->doubt < MAX_DOUBT);

	return premature || in_run ? ECG_BEAT_SUPRAVENTRICULAR : ECG_BEAT_NORMAL;
}

void beat_classify(struct beat_classifier *classifier, struct beat *beat,
		   const struct beat_shapes *shapes, const struct qrs_finder *finder,
		   const struct beat_signal *signal, bool atrial_fibrillation)
{
	const struct beat_shape *normal = normal_shape(shapes, beat->qrs.leads);
	struct shape_record *record = &beat->shape->record;
	struct beat_contrast contrast;
	struct beat_timing timing = {.irregularity = classifier->irregularity};
	float run_early = 0, odds;

	if (!normal)
		return;
	contrast = beat_compare(beat, normal, shapes, finder, signal);
	beat->p_likeness = contrast.p_likeness;
	beat->p_lost = classifier->usual_p - contrast.p_likeness;
	beat->p_size = contrast.p_size;
	if (classifier->normal_rr_ms && !isnan(beat->rr_ms))
		timing.early = logf(classifier->normal_rr_ms / beat->rr_ms);
	if (classifier->normal_rr_ms && !isnan(beat->next_rr_ms))
		timing.late = logf(beat->next_rr_ms / classifier->normal_rr_ms);
	record->n_judged += record->n_judged < RECORD_BEATS;
	move_mean(&record->p_lost,
		  (classifier->usual_p - contrast.p_likeness) * fmaxf(classifier->usual_p, 0),
		  record->n_judged + 1, RECORD_BEATS);
	// In an atrial run it is the run's interval that a ventricular beat would upset.
	if (classifier->runs.atrial_rr_ms && classifier->runs.n_atrial > 1)
		run_early = logf(classifier->normal_rr_ms / classifier->runs.atrial_rr_ms);
	odds = ventricular_odds(beat, normal, &contrast, timing.early - run_early,
				timing.late + run_early);
	if (beat->flutters || beat_runs_widened(&classifier->runs, beat, contrast.bluntness))
		odds = fmaxf(odds, WIDE_ODDS);
	if (beat->class != ECG_BEAT_PACED) {
		bool whole = beat_signal_usable(signal, beat->qrs.tick, SHAPE_TICKS / 2);

		// A paced shape whose pulse went unseen is unknown.
		if (odds > ODDS_IN_NOISE * contrast.noise + beat->doubt && whole &&
		    record->paced < 0.5F)
			beat->class = ECG_BEAT_VENTRICULAR;
		else if (odds > 0)
			beat->class = ECG_BEAT_UNKNOWN;
		else
			beat->class = conducted_class(classifier, beat, &timing, &contrast);
		if (atrial_fibrillation && beat->class == ECG_BEAT_SUPRAVENTRICULAR)
			beat->class = ECG_BEAT_NORMAL;
	}
	beat_intervals_add(&classifier->intervals, beat, &timing);
	if (beat->class != ECG_BEAT_UNKNOWN && beat->doubt < MAX_DOUBT) {
		move_mean(&record->ventricular, beat->class == ECG_BEAT_VENTRICULAR,
			  record->n_judged + 1, RECORD_BEATS);
		learn_normal(classifier, beat, timing.early);
		beat_runs_learn(&classifier->runs, beat, contrast.bluntness);
	}
	classifier->last_class = beat->class;
}
