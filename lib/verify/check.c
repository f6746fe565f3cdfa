// SPDX-License-Identifier: MIT
#include "verify/check.h"

#include "base/text.h"

#define SLOW_HZ 0.5 // below it the high-pass's start has to die away first
#define SLOW_WAIT_S 30
#define MIN_RANGE_UV 15 // less is noise

bool ecg_check_ok(struct ecg_check *check, int r)
{
	if (r < 0 && check->status == 0)
		check->status = r;
	return check->status == 0;
}

static void choose_times(struct ecg_request *request)
{
	const struct ecg_stimulus *stimulus = &request->stimulus;
	bool slow_sine = stimulus->waveform == ECG_WAVEFORM_SINE && stimulus->hz < SLOW_HZ;

	if (request->wait_s == 0)
		request->wait_s = slow_sine ? SLOW_WAIT_S : stimulus->ecg ? 2 : 1;
	if (request->seconds > 0)
		return;
	if (stimulus->rate_bpm > 0) // until the detector has forgotten the rate before
		request->seconds =
			fmax(6, 2 + (stimulus->rate_bpm < 76 ? 7 : 13) * 60 / stimulus->rate_bpm);
	else if (stimulus->ecg)
		request->seconds = ECG_ANALYSIS_SECONDS + 0.1;
	else
		request->seconds =
			stimulus->hz > 0 ? fmax(1, (slow_sine ? 1.1 : 2.3) / stimulus->hz) : 1;
}

static void make_key(const struct ecg_request *request, char key[static ECG_VERIFICATION_TEXT_SIZE])
{
	char text[ECG_STIMULUS_TEXT_SIZE];

	snprintf(key, ECG_VERIFICATION_TEXT_SIZE, "%g %g %d %s", request->wait_s, request->seconds,
		 request->leads_before, ecg_stimulus_describe(&request->stimulus, text));
	for (const struct ecg_setting *setting = ecg_settings_table; setting->name; setting++)
		ecg_text_add(key, ECG_VERIFICATION_TEXT_SIZE, "", " %s",
			     ecg_setting_format(setting, &request->settings, text));
}

const struct ecg_trial *ecg_check_trial(struct ecg_check *check, const struct ecg_request *request)
{
	struct ecg_request timed = *request;
	char key[ECG_VERIFICATION_TEXT_SIZE];
	unsigned slot = 0;

	if (check->status < 0)
		return NULL;
	choose_times(&timed);
	make_key(&timed, key);
	for (unsigned i = 0; i < ECG_KEPT_TRIALS; i++) {
		if (strcmp(check->kept[i].key, key) == 0) {
			check->kept[i].used = ++check->clock;
			return &check->kept[i].trial;
		}
		if (check->kept[i].used < check->kept[slot].used)
			slot = i;
	}

	struct ecg_trial *trial = &check->kept[slot].trial;

	check->kept[slot].key[0] = '\0';
	ecg_trial_done(trial);

	int r = check->instrument->trial(check->instrument, &timed, trial, &check->error);

	if (r >= 0 && !trial->filtered)
		r = ecg_fail(&check->error, -ENODATA, "the instrument gave no signal");
	if (!ecg_check_ok(check, r))
		return NULL;
	ECG_TEXT_SET(check->kept[slot].key, key);
	check->kept[slot].used = ++check->clock;
	return trial;
}

bool ecg_reading_passes(const struct ecg_reading *reading)
{
	return reading->value >= reading->limit.low && reading->value <= reading->limit.high;
}

// How much of its allowance a reading uses; above 1 it fails.
static double badness(const struct ecg_reading *reading)
{
	double value = reading->value, low = reading->limit.low, high = reading->limit.high;
	double aim = low < 0 && high > 0 ? 0 : (low + high) / 2;

	if (isnan(value))
		return INFINITY;
	if (!ecg_reading_passes(reading))
		return 2 +
		       fmax(low - value, value - high) / fmax(fabs(value > high ? high : low), 1);
	if (isinf(high))
		return value > 0 ? low / value : 0;
	if (isinf(low))
		return high > 0 ? value / high : 0;
	return low == high ? 0 : (value - aim) / ((value > aim ? high : low) - aim);
}

const struct ecg_reading *ecg_result_worst(const struct ecg_result *result)
{
	const struct ecg_reading *worst = NULL;

	for (size_t i = 0; i < result->n_readings; i++)
		if (!worst || badness(&result->readings[i]) > badness(worst))
			worst = &result->readings[i];
	return worst;
}

void ecg_check_report(struct ecg_check *check, const char *quantity, const char *where,
		      double value, struct ecg_limit limit)
{
	struct ecg_result *result = check->result;
	struct ecg_reading new = {.value = value, .limit = limit, .n_values = 1};
	const char *first = check->labels[0], *second = check->labels[1];

	if (check->status < 0) // what it rests on was skipped
		return;
	ecg_text_add(new.quantity, sizeof(new.quantity), "", "%s%s%s", first, *first ? ": " : "",
		     quantity);
	ecg_text_add(new.where, sizeof(new.where), "", "%s%s%s", where ? where : "",
		     where && *second ? ", " : "", second);
	for (struct ecg_reading *old = result->readings;
	     old && old < result->readings + result->n_readings; old++)
		if (strcmp(old->quantity, new.quantity) == 0) {
			new.n_values = ++old->n_values;
			if (badness(&new) > badness(old))
				*old = new;
			return;
		}
	if (ecg_grow(&result->readings, &result->reading_capacity, result->n_readings + 1,
		     sizeof(new)) < 0 ||
	    !result->readings)
		ecg_check_ok(check, ecg_fail_memory(&check->error));
	else
		result->readings[result->n_readings++] = new;
}

void ecg_check_report_lead(struct ecg_check *check, const char *quantity, unsigned lead,
			   double value)
{
	ecg_check_report(check, quantity, ecg_check_lead_name(check, lead), value,
			 check->row->limit);
}

void ecg_check_plot(struct ecg_check *check, enum ecg_curve_kind kind, double x, double y)
{
	struct ecg_curve *curve = &check->verification->curves[kind];
	size_t at = 0;

	while (at < curve->n && curve->x[at] < x)
		at++;
	if (curve->n == ECG_CURVE_POINTS || (at < curve->n && curve->x[at] == x))
		return;
	memmove(curve->x + at + 1, curve->x + at, (curve->n - at) * sizeof(x));
	memmove(curve->y + at + 1, curve->y + at, (curve->n - at) * sizeof(y));
	curve->x[at] = x;
	curve->y[at] = y;
	curve->n++;
}

struct ecg_lane ecg_check_lane(const struct ecg_check *check, unsigned lead)
{
	return (struct ecg_lane){check->trial->filtered, lead};
}

const char *ecg_check_lead_name(const struct ecg_check *check, unsigned lead)
{
	return check->trial->filtered->info.leads[lead].name;
}

double ecg_check_gain(const struct ecg_check *check, unsigned lead)
{
	double gain = ecg_stimulus_gain(&check->request.stimulus,
					check->trial->filtered->info.leads[lead].id);

	return fabs(gain) < 1e-3 ? 0 : gain;
}

unsigned ecg_check_best_lead(const struct ecg_check *check)
{
	unsigned best = 0;

	FOR_SHOWN_LEADS(check, lead)
		if (fabs(ecg_check_gain(check, lead)) > fabs(ecg_check_gain(check, best)) + 1e-3)
			best = lead;
	return best;
}

void ecg_check_cycles(const struct ecg_check *check, const struct ecg_trial *trial, double before_s,
		      double after_s, struct ecg_cycles *ret)
{
	unsigned lead = ecg_check_best_lead(check);

	ecg_cycles_find((struct ecg_lane){trial->unfiltered, lead},
			copysign(1, ecg_check_gain(check, lead)), MIN_RANGE_UV, ret);
	ecg_cycles_keep(ret, trial->unfiltered, before_s, after_s);
}
