// SPDX-License-Identifier: MIT
#include "sim/recording.h"

#include <math.h>

#include "base/text.h"
#include "base/version.h"
#include "sim/front-end.h"

#define MAX_FRAMES 5e7 // the record is held in memory
#define GAIN 3

static int sample_exactly(const struct ecg_potential_source *source, size_t n_frames,
			  struct ecg_record *record)
{
	int r = 0;

	for (size_t frame = 0; frame < n_frames && r >= 0; frame++) {
		struct ecg_potentials now = {0};
		float uv[ECG_MAX_LEADS];

		source->sample(source->userdata, (double)frame / record->info.rate_hz, &now);
		for (unsigned i = 0; i < record->info.n_leads; i++)
			uv[i] = ecg_potentials_lead(&record->info.leads[i], now.uv);
		r = ecg_record_append(record, 1, uv, NULL, &now.respiration);
	}
	return r;
}

static int convert(struct ecg_front_end *front_end, size_t n_frames, struct ecg_record *record)
{
	const struct ecg_input_format *format = ecg_front_end_format(front_end);
	int r = 0;

	while (record->n_frames < n_frames && r >= 0) {
		uint8_t flags[ECG_MAX_LEADS] = {0};
		struct ecg_input input;

		ecg_front_end_read(front_end, 1, &input);
		for (unsigned i = 0; i < format->n_channels; i++)
			if (*input.electrodes_off &&
			    *input.electrodes_off & (ecg_lead_electrodes(&format->channels[i]) |
						     BIT(ECG_ELECTRODE_N)))
				flags[i] = ECG_SAMPLE_LEAD_OFF;
			else if (fabsf(input.uv[i]) >= format->full_scale_uv[i])
				flags[i] = ECG_SAMPLE_OVERLOAD;
		r = ecg_record_append(record, 1, input.uv, flags, input.respiration);
	}
	return r;
}

int ecg_recording_make(const struct ecg_recording *recording, double rate_hz, double seconds,
		       struct ecg_record **ret, struct ecg_error *error)
{
	enum ecg_lead_id first = recording->leads == ECG_LEADS_FRANK  ? ECG_LEAD_X
				 : recording->leads == ECG_LEADS_NEHB ? ECG_LEAD_NEHB_D
								      : ECG_LEAD_I;
	struct ecg_record_info info = {
		.rate_hz = rate_hz,
		.n_leads = first == ECG_LEAD_I ? ECG_N_STANDARD_LEADS : 3,
		.has_respiration = recording->has_respiration,
		.origin = ECG_ORIGIN_SIMULATED,
		.device = "simulator",
		.software = ECG_NAME " " ECG_VERSION,
	};

	for (unsigned i = 0; i < info.n_leads; i++)
		info.leads[i] = ecg_lead_from_id(first + i);
	snprintf(info.comment, sizeof(info.comment), "Simulated: %s", recording->name);

	CLEANUP(ecg_front_end_freep) struct ecg_front_end *front_end = NULL;
	struct ecg_front_end_config config = {
		recording->source,
		ecg_record_input_format(&info),
		GAIN,
		.noiseless = true,
	};
	int r = ecg_front_end_new(&config, &front_end, error); // which also checks the rate
	double n_frames = round(seconds * rate_hz);

	if (r < 0)
		return r;
	if (!(n_frames >= 1 && n_frames <= MAX_FRAMES))
		return ecg_fail(error, -EINVAL, "%g s at %g/s is outside 1 to %.0f frames", seconds,
				rate_hz, MAX_FRAMES);

	CLEANUP(ecg_record_freep) struct ecg_record *record = ecg_record_new(&info);

	if (!record ||
	    (recording->exact ? sample_exactly(&recording->source, (size_t)n_frames, record)
			      : convert(front_end, (size_t)n_frames, record)) < 0)
		return ecg_fail_memory(error);
	*ret = TAKE_PTR(record);
	return 0;
}
