// SPDX-License-Identifier: MIT
// From a row to its requests, and to words.
#include "base/text.h"
#include "verify/check.h"

static int change_setting(const char *change, struct ecg_request *request, struct ecg_error *error)
{
	size_t length = strcspn(change, "=");
	char name[32];

	snprintf(name, sizeof(name), "%.*s", (int)length, change);

	const struct ecg_setting *setting = change[length] ? ecg_setting_find(name) : NULL;
	int r = setting ? ecg_setting_parse(setting, change + length + 1, &request->settings, error)
			: ecg_fail(error, -EINVAL, "\"%s\" is no setting", change);

	request->leads_before = request->settings.lead_system;
	return r;
}

int ecg_row_request(const struct ecg_row *row, struct ecg_request *ret, struct ecg_error *error)
{
	*ret = (struct ecg_request){
		.stimulus = row->stimulus,
		.settings = ecg_settings_default,
		.wait_s = row->wait_s,
		.seconds = row->seconds,
	};
	return row->settings ? change_setting(row->settings, ret, error) : 0;
}

int ecg_sweep_apply(const struct ecg_sweep *sweep, unsigned index, struct ecg_request *request,
		    char label[static 32], struct ecg_error *error)
{
	struct ecg_stimulus *stimulus = &request->stimulus;
	static const struct {
		size_t offset;
		const char *before, *after;
	} numbers[] = {
		[ECG_SWEEP_HZ] = {offsetof(struct ecg_stimulus, hz), "", " Hz"},
		[ECG_SWEEP_MV] = {offsetof(struct ecg_stimulus, mv), "", " mV"},
		[ECG_SWEEP_OFFSET] = {offsetof(struct ecg_stimulus, offset_mv), "", " mV offset"},
		[ECG_SWEEP_UPSET] = {offsetof(struct ecg_stimulus, upset.mv), "", " mV step"},
		[ECG_SWEEP_RATE] = {offsetof(struct ecg_stimulus, rate_bpm), "", "/min"},
		[ECG_SWEEP_PACE_MV] = {offsetof(struct ecg_stimulus, pace.mv), "pulses of ", " mV"},
		[ECG_SWEEP_PACE_MS] = {offsetof(struct ecg_stimulus, pace.ms), "pulses of ", " ms"},
	};
	char wires[32];

	label[0] = '\0';
	switch (sweep->kind) {
	case ECG_SWEEP_NONE:
		return 0;
	case ECG_SWEEP_WIRES:
		stimulus->wires = (uint16_t)sweep->values[index];
		ecg_text_add(label, 32, "", "on %s", ecg_wires_describe(stimulus->wires, wires));
		return 0;
	case ECG_SWEEP_OPEN:
		stimulus->open = (uint16_t)sweep->values[index];
		ecg_text_add(label, 32, "", "%s off", ecg_wires_describe(stimulus->open, wires));
		return 0;
	case ECG_SWEEP_ECG:
		stimulus->ecg = sweep->texts[index];
		ecg_text_copy(label, 32, stimulus->ecg);
		return 0;
	case ECG_SWEEP_SETTINGS:
		ecg_text_copy(label, 32, sweep->texts[index]);
		return change_setting(sweep->texts[index], request, error);
	case ECG_SWEEP_HZ ... ECG_SWEEP_PACE_MS:
		*(double *)((char *)stimulus + numbers[sweep->kind].offset) = sweep->values[index];
		ecg_text_add(label, 32, "", "%s%g%s", numbers[sweep->kind].before,
			     sweep->values[index], numbers[sweep->kind].after);
		break;
	}
	return 0;
}

const char *ecg_row_method(const struct ecg_row *row, char text[static ECG_VERIFICATION_TEXT_SIZE])
{
	struct ecg_request request = {row->stimulus, ecg_settings_default};
	char others[ECG_VERIFICATION_TEXT_SIZE] = "", label[32];

	text[0] = '\0';
	if (!row->measure || (row->own_trials && row->stimulus.waveform == ECG_WAVEFORM_NONE))
		return text;
	for (const struct ecg_sweep *sweep = row->sweeps; sweep < row->sweeps + 2 && sweep->n;
	     sweep++) {
		for (unsigned i = 0; i < sweep->n; i++) {
			(void)ecg_sweep_apply(sweep, i, &request, label, NULL);
			ecg_text_add(others, sizeof(others), "", "%s%s",
				     i ? ", " : ". In turn: ", label);
		}
		(void)ecg_sweep_apply(sweep, 0, &request, label, NULL);
	}
	ecg_stimulus_describe(&request.stimulus, text);
	if (row->settings)
		ecg_text_add(text, ECG_VERIFICATION_TEXT_SIZE, "", "; %s", row->settings);
	ecg_text_add(text, ECG_VERIFICATION_TEXT_SIZE, "", "%s", others);
	return text;
}
