// SPDX-License-Identifier: MIT
#include "formats/signals.h"

#include <ctype.h>
#include <strings.h>

#include "base/message.h"
#include "base/text.h"

enum kind { KIND_OTHER, KIND_RESPIRATION, KIND_VOLTAGE, KIND_ECG };

double ecg_unit_parse(const char *unit)
{
	static const struct {
		const char *name;
		double uv;
	} units[] = {
		{"mV", 1e3},	   {"millivolt", 1e3}, {"millivolts", 1e3}, {"мВ", 1e3},
		{"uV", 1},	   {"\u00b5V", 1},     {"\u03bcV", 1},	    {"microvolt", 1},
		{"microvolts", 1}, {"microV", 1},      {"mcV", 1},	    {"мкВ", 1},
		{"\u039cV", 1},	   {"V", 1e6},	       {"volt", 1e6},	    {"volts", 1e6},
		{"nV", 1e-3},
	};

	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (ecg_text_same_key(unit, units[i].name))
			return units[i].uv;
	return 0;
}

int ecg_signal_unit(const struct ecg_decoder *decoder, const char *label, const char *unit,
		    double *ret_uv, struct ecg_error *error)
{
	double uv = decoder->options.unit_uv > 0 ? decoder->options.unit_uv : ecg_unit_parse(unit);

	if (uv == 0 && !*unit)
		return ecg_fail_malformed(error, "%s has no unit; give --unit mV or uV", label);
	if (uv == 0)
		return ecg_fail_malformed(
			error, "the unit \"%s\" of %s is no voltage; give --unit mV or uV", unit,
			label);
	*ret_uv = uv;
	return 0;
}

void ecg_leads_order(const struct ecg_record_info *info, unsigned order[static ECG_MAX_LEADS])
{
	unsigned n = 0;

	for (unsigned id = 0; id <= ECG_LEAD_OTHER; id++)
		for (unsigned i = 0; i < info->n_leads; i++)
			if (info->leads[i].id == id)
				order[n++] = i;
}

const char *ecg_lead_label(const struct ecg_lead *lead, char label[static ECG_LABEL_SIZE])
{
	bool marked = lead->id != ECG_LEAD_OTHER || strncasecmp(lead->name, "ECG", 3) == 0;

	snprintf(label, ECG_LABEL_SIZE, "%s%s", marked ? "" : "ECG ", lead->name);
	return label;
}

static struct ecg_lead lead_from_label(const char *label)
{
	// "ECG 2" would mean nothing without its first word.
	bool marked = strncmp(label, "ECG ", 4) == 0 && label[4] && !isdigit((uint8_t)label[4]);

	return ecg_lead_from_name(marked ? label + 4 : label);
}

// `words` are separated by spaces, and in lower case.
static bool starts_with_any(const char *label, const char *words)
{
	for (size_t length; (length = strcspn(words, " ")) > 0; words += length + !!words[length])
		if (strncasecmp(label, words, length) == 0)
			return true;
	return false;
}

static enum kind classify(const struct ecg_signal *signal, bool has_eeg)
{
	const char *label = signal->label;
	bool voltage = ecg_unit_parse(signal->unit) > 0;
	bool known = ecg_lead_parse(label) != ECG_LEAD_OTHER;
	bool one_letter = label[0] && !label[1] && !strchr("Ii", label[0]);

	if (signal->samples == 0)
		return KIND_OTHER;
	if (starts_with_any(label, "resp"))
		return KIND_RESPIRATION;
	if (strcasestr(label, "ECG") || strcasestr(label, "EKG") || strstr(label, "ЭКГ") ||
	    strstr(label, "ЕКГ"))
		return KIND_ECG;
	// C3 and C4 are places on the scalp as well as on the chest.
	if (known && has_eeg && strchr("Cc", label[0]))
		return KIND_OTHER;
	if (known && (voltage || !one_letter))
		return KIND_ECG;
	if (!voltage ||
	    starts_with_any(label, "eeg emg eog erg pleth ppg abp art bp pap cvp icp spo2 "
				   "sao2 co2 temp pcg acc mark trig status event dummy "
				   "hr heart pulse annot label beat"))
		return KIND_OTHER;
	return starts_with_any(label, "mcl") || strcmp(label, "V") == 0 ? KIND_ECG : KIND_VOLTAGE;
}

int ecg_signals_select(struct ecg_decoder *decoder, const struct ecg_signal *signals,
		       unsigned n_signals, unsigned flags, struct ecg_signal_choice *ret,
		       struct ecg_error *error)
{
	enum kind least = flags & ECG_SELECT_ANY_VOLTAGE ? KIND_VOLTAGE : KIND_ECG;
	struct ecg_record_info *info = &decoder->record->info;
	struct ecg_signal_choice selection = {.respiration = -1};
	char others[ECG_LIST_SIZE] = "", slower[ECG_LIST_SIZE] = "", surplus[ECG_LIST_SIZE] = "";
	unsigned fastest = 0, n_named = 0;
	bool has_eeg = false;

	for (unsigned i = 0; i < n_signals; i++)
		has_eeg |= starts_with_any(signals[i].label, "eeg fp1 fp2 cz fz pz o1 o2 f3 f4");
	for (unsigned i = 0; i < n_signals; i++) {
		enum kind kind = classify(&signals[i], has_eeg);

		n_named += kind == KIND_ECG;
		if (kind >= least && (flags & ECG_SELECT_ONE_RATE))
			fastest = MAX(fastest, signals[i].samples);
	}

	// Where there is not room for all, the signals that are named as ECG have it first.
	unsigned spare = ECG_MAX_LEADS - MIN(n_named, ECG_MAX_LEADS);
	for (unsigned i = 0; i < n_signals; i++) {
		const char *label = signals[i].label;
		enum kind kind = classify(&signals[i], has_eeg);

		if (kind == KIND_RESPIRATION && selection.respiration < 0 &&
		    !(flags & ECG_SELECT_NO_RESPIRATION)) {
			selection.respiration = (int)i;
		} else if (kind < least) {
			ecg_list_add(others, label);
		} else if (signals[i].samples < fastest) {
			ecg_list_add(slower, label);
		} else if (info->n_leads == ECG_MAX_LEADS || (kind != KIND_ECG && spare == 0)) {
			ecg_list_add(surplus, label);
		} else {
			struct ecg_lead *lead = &info->leads[info->n_leads];

			spare -= kind != KIND_ECG;
			*lead = lead_from_label(label);
			if (!lead->name[0])
				snprintf(lead->name, sizeof(lead->name), "ECG %u", i + 1);
			selection.signal[info->n_leads++] = i;
		}
	}

	if (info->n_leads == 0) {
		if (selection.respiration >= 0)
			ecg_list_add(others, signals[selection.respiration].label);
		return ecg_fail(error, -ENODATA, "there is no ECG here; the signals are: %s",
				*others ? others : "none");
	}
	if (*others)
		ecg_decoder_warn(decoder, "left out, as not ECG: %s", others);
	if (*slower)
		ecg_decoder_warn(decoder, "left out, as slower than the other leads: %s", slower);
	if (*surplus)
		ecg_decoder_warn(decoder, "left out, beyond %d leads: %s", ECG_MAX_LEADS, surplus);
	info->has_respiration = selection.respiration >= 0;
	*ret = selection;
	return 0;
}
