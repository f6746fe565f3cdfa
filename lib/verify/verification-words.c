// SPDX-License-Identifier: MIT
// The words that the terminal, the JSON and the PDF share.
#include "base/text.h"
#include "verify/verification.h"

const char *const ecg_verdict_names[] = {"pass", "fail", "needs bench", "needs inspection",
					 "not run"};

const char *const ecg_form_names[] = {
	"number",    "laboratory",  "type",	"serial",   "maker",	"customer",
	"equipment", "temperature", "humidity", "pressure", "operator", NULL,
};

static const char *space_for(const char *unit)
{
	return unit[0] && unit[0] != '/' ? " " : "";
}

const char *ecg_reading_value_text(const struct ecg_reading *reading, char text[static 32])
{
	const char *unit = reading->limit.unit;
	double size = fabs(reading->value);
	int digits = !unit[0] || size >= 1000 ? 0 : size >= 10 ? 1 : size >= 0.1 ? 2 : 3;

	if (isnan(reading->value))
		snprintf(text, 32, "no reading");
	else
		snprintf(text, 32, "%.*f%s%s", digits, size < 0.0005 ? 0 : reading->value,
			 space_for(unit), unit);
	return text;
}

const char *ecg_limit_text(struct ecg_limit limit, char text[static 48])
{
	if (isinf(limit.low))
		snprintf(text, 48, "≤ %.4g", limit.high);
	else if (isinf(limit.high))
		snprintf(text, 48, "≥ %.4g", limit.low);
	else if (limit.low == -limit.high)
		snprintf(text, 48, "±%.4g", limit.high);
	else
		snprintf(text, 48, "%.4g to %.4g", limit.low, limit.high);
	ecg_text_add(text, 48, "", "%s%s", space_for(limit.unit), limit.unit);
	return text;
}

const char *ecg_verification_date_text(const struct ecg_verification *verification,
				       char text[static 32])
{
	const struct ecg_datetime *time = &verification->date;

	text[0] = '\0';
	ecg_text_add(text, 32, "", "%04d-%02d-%02d %02d:%02d:%02d", time->date.year,
		     time->date.month, time->date.day, time->hour, time->minute, time->second);
	return text;
}

const char *ecg_verification_verdict(const struct ecg_verification *verification)
{
	if (verification->counts[ECG_VERDICT_FAIL] > 0)
		return "fail";
	for (size_t i = 0; i < verification->n_results; i++)
		if (verification->results[i].verdict == ECG_VERDICT_NOT_RUN &&
		    verification->results[i].row->measure &&
		    (verification->measure_ink || !verification->results[i].row->paper))
			return "incomplete";
	return verification->counts[ECG_VERDICT_PASS] > 0 ? "pass" : "not measured";
}

const char *ecg_verification_conclusion(const struct ecg_verification *verification,
					char text[static ECG_VERIFICATION_TEXT_SIZE])
{
	const char *verdict = ecg_verification_verdict(verification);
	bool passed = strcmp(verdict, "pass") == 0;

	snprintf(text, ECG_VERIFICATION_TEXT_SIZE, "%s%s",
		 passed				      ? "Every measured row is within its limits"
		 : strcmp(verdict, "fail") == 0	      ? "FAILED"
		 : strcmp(verdict, "incomplete") == 0 ? "INCOMPLETE"
						      : "Nothing was measured",
		 verification->instrument.simulated ? ", in simulation" : "");
	for (unsigned i = 0, n = 0; i < ECG_N_VERDICTS; i++)
		if (verification->counts[i] > 0)
			ecg_text_add(text, ECG_VERIFICATION_TEXT_SIZE, "", "%s %s %u",
				     n++ ? "," : ". Rows:", ecg_verdict_names[i],
				     verification->counts[i]);
	ecg_text_add(text, ECG_VERIFICATION_TEXT_SIZE, "", ".");
	return text;
}

size_t ecg_verification_notices(const struct ecg_verification *verification,
				const char *ret[static 4])
{
	bool iec = false, ecgs = false;
	size_t n = 0;

	for (size_t i = 0; i < verification->n_results; i++) {
		iec |= verification->results[i].standard->tables[0] == ecg_rows_iec;
		ecgs |= verification->results[i].row->stimulus.waveform == ECG_WAVEFORM_ECG;
	}
	if (verification->instrument.simulated)
		ret[n++] = "SIMULATED: the signal came through a model of the chip. This shows "
			   "what the "
			   "software does, and says nothing about any hardware.";
	if (ecgs)
		ret[n++] = "The test ECGs are built to the published tables. Those named CAL and "
			   "ANE are "
			   "CAL-like and ANE-like: they are not the CTS atlas.";
	if (iec)
		ret[n++] =
			"The CSE set of real ECGs is not open, so IEC 201.12.1.101.3.2 is not run.";
	ret[n++] = "This protocol is not a certificate.";
	return n;
}
