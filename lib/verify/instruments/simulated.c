// SPDX-License-Identifier: MIT
#include "verify/instruments/simulated.h"

#include <math.h>

#include "base/text.h"
#include "base/version.h"
#include "chain/chain.h"
#include "sim/front-end.h"
#include "sim/random.h"

// The chip's oscillator at 25 °C, and the lateness of its interrupts. The chain must undo both.
#define CLOCK_ERROR 0.005
#define LATENESS_NS 20000
// For the frames and events that the chain's delays still hold.
#define RUN_ON_S 1.0
#define SETTLE_AT_S 0.15

#define FAULTY_GAIN 1.06F
#define FAULTY_TIME_CONSTANT_S 3.0
#define FAULTY_CROSSTALK 0.03F
#define FAULTY_NOISE_RMS_UV (40 / 6.6F)
#define FAULTY_NOISE_HZ 500 // how often it changes, so that it lies in the ECG's band
#define FAULTY_CLOCK_ERROR 0.03

const char *const ecg_fault_names[] = {
	"gain", "time-constant", "swap", "crosstalk", "noise", "clock", "pace", NULL,
};
const char *const ecg_wiring_names[] = {"wilson", "right-arm", NULL};

struct rig {
	const struct ecg_simulated *simulated;
	struct ecg_generator generator;
	struct ecg_front_end *front_end;
	struct ecg_chain *chain;
	uint64_t random, frame;
	float noise_uv[ECG_MAX_LEADS];
	float uv[ECG_FRONT_END_BLOCK * ECG_MAX_LEADS];
	int64_t time_ns[ECG_FRONT_END_BLOCK];

	struct ecg_trial *trial;
	enum ecg_lead_id first_lead; // frames of the leads before a change are not wanted
	struct ecg_event *events;
	size_t n_events, event_capacity;
	bool out_of_memory;
};

static bool has(const struct ecg_simulated *simulated, enum ecg_fault fault)
{
	return simulated->faults & BIT(fault);
}

static void rig_free(struct rig *rig)
{
	ecg_chain_free(rig->chain);
	ecg_front_end_free(rig->front_end);
	ecg_generator_done(&rig->generator);
	free(rig->events);
	free(rig);
}
DEFINE_CLEANUP(struct rig *, rig_free)

static int rig_new(const struct ecg_simulated *simulated, const struct ecg_stimulus *stimulus,
		   struct rig **ret, struct ecg_error *error)
{
	CLEANUP(rig_freep) struct rig *rig = calloc(1, sizeof(*rig));
	struct ecg_front_end_config config = {
		.format = {.rate_hz = simulated->rate_hz, .has_respiration = stimulus->ecg != NULL},
		.gain = simulated->gain,
		.seed = 1,
		.clock_error = has(simulated, ECG_FAULT_CLOCK) ? FAULTY_CLOCK_ERROR : CLOCK_ERROR,
	};
	int r = rig ? ecg_generator_init(&rig->generator, stimulus, error) : ecg_fail_memory(error);

	if (r < 0)
		return r;
	rig->simulated = simulated;
	config.source = ecg_generator_source(&rig->generator);
	ecg_input_format_evaluation_board(&config.format);
	for (unsigned i = 0;
	     simulated->wiring == ECG_WIRING_RIGHT_ARM && i < config.format.n_channels; i++) {
		char sum[ECG_LEAD_NAME_SIZE];

		snprintf(sum, sizeof(sum), "%s-R", ecg_electrode_name(i + 1, ECG_LABELS_IEC));
		r = ecg_lead_from_sum(sum, sum, &config.format.channels[i], error);
		if (r < 0)
			return r;
	}
	r = ecg_front_end_new(&config, &rig->front_end, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(rig);
	return 0;
}

static void spoil_frame(struct rig *rig, const float *from, float *to, unsigned n_channels)
{
	const struct ecg_simulated *simulated = rig->simulated;
	float limit = ecg_front_end_format(rig->front_end)->full_scale_uv[0];
	bool new_noise = rig->frame++ % (unsigned)ceil(simulated->rate_hz / FAULTY_NOISE_HZ) == 0;

	for (unsigned i = 0; i < n_channels; i++) {
		float uv = from[has(simulated, ECG_FAULT_SWAP) && (i == 1 || i == 2) ? 3 - i : i];

		if (has(simulated, ECG_FAULT_NOISE) && new_noise)
			rig->noise_uv[i] = FAULTY_NOISE_RMS_UV * ecg_random_normal(&rig->random);
		if (fabsf(uv) < limit) {
			uv += rig->noise_uv[i];
			if (has(simulated, ECG_FAULT_CROSSTALK))
				uv += FAULTY_CROSSTALK * from[(i + n_channels - 1) % n_channels];
			if (has(simulated, ECG_FAULT_GAIN))
				uv *= FAULTY_GAIN;
		}
		to[i] = CLAMP(uv, -limit, limit);
	}
}

static void rig_read(struct rig *rig, struct ecg_input *input)
{
	unsigned n_channels = ecg_front_end_format(rig->front_end)->n_channels;
	double start_s = ecg_front_end_time_s(rig->front_end);

	ecg_front_end_read(rig->front_end, (size_t)(rig->simulated->rate_hz / 50), input);

	double step_s = (ecg_front_end_time_s(rig->front_end) - start_s) / (double)input->n_frames;

	for (size_t i = 0; i < input->n_frames; i++) {
		rig->time_ns[i] = (int64_t)((start_s + (double)i * step_s) * NS_PER_S +
					    LATENESS_NS * ecg_random_uniform(&rig->random));
		if (rig->simulated->faults)
			spoil_frame(rig, input->uv + i * n_channels, rig->uv + i * n_channels,
				    n_channels);
	}
	if (rig->simulated->faults)
		input->uv = rig->uv;
	if (!has(rig->simulated, ECG_FAULT_CLOCK))
		input->time_ns = rig->time_ns;
}

static void on_frames(void *userdata, const struct ecg_frames *frames)
{
	struct rig *rig = userdata;

	if (frames->format->leads[0].id == rig->first_lead &&
	    ecg_trial_add_frames(rig->trial, frames) < 0)
		rig->out_of_memory = true;
}

static void on_event(void *userdata, const struct ecg_event *event)
{
	struct rig *rig = userdata;

	if (ecg_grow(&rig->events, &rig->event_capacity, rig->n_events + 1, sizeof(*event)) < 0)
		rig->out_of_memory = true;
	else
		rig->events[rig->n_events++] = *event;
}

static void run_until(struct rig *rig, double time_s)
{
	while (ecg_front_end_time_s(rig->front_end) < time_s) {
		struct ecg_input input;

		rig_read(rig, &input);
		ecg_chain_push(rig->chain, &input);
	}
}

// Puts a faster high-pass in the place of the chain's, but leaves the chain to settle.
static void shorten_time_constant(struct ecg_trial *trial)
{
	const struct ecg_record *in = trial->unfiltered;
	float *out = trial->filtered->uv;
	float keep = (float)exp(-1 / (FAULTY_TIME_CONSTANT_S * in->info.rate_hz));
	size_t step = in->info.n_leads;

	for (size_t i = step; i < in->n_frames * step; i++)
		if (!(in->flags[i] & ECG_SAMPLE_SETTLING) && !isnan(in->uv[i - step]))
			out[i] = keep * out[i - step] + (in->uv[i] - in->uv[i - step]);
}

static int trial(struct ecg_instrument *instrument, const struct ecg_request *request,
		 struct ecg_trial *result, struct ecg_error *error)
{
	const struct ecg_simulated *simulated = (struct ecg_simulated *)instrument;
	CLEANUP(rig_freep) struct rig *rig = NULL;
	int r = rig_new(simulated, &request->stimulus, &rig, error);

	if (r < 0)
		return r;

	struct ecg_settings settings = request->settings;

	settings.pace_detection &= !has(simulated, ECG_FAULT_PACE);

	struct ecg_chain_config config = {
		.input = *ecg_front_end_format(rig->front_end),
		.settings = settings,
		.beats = request->stimulus.waveform == ECG_WAVEFORM_ECG,
		.on_frames = on_frames,
		.on_event = on_event,
		.userdata = rig,
	};

	rig->trial = result;
	config.settings.lead_system = request->leads_before;
	if (request->stimulus.waveform == ECG_WAVEFORM_CALIBRATOR)
		ecg_front_end_select(rig->front_end, ECG_INPUT_TEST_SIGNAL);
	r = ecg_chain_new(&config, &rig->chain, error);
	if (r < 0)
		return r;
	// As an operator does once the generator is on.
	run_until(rig, SETTLE_AT_S);
	ecg_chain_settle(rig->chain);
	run_until(rig, request->wait_s);
	if (request->leads_before != settings.lead_system)
		r = ecg_chain_configure(rig->chain, &settings, error);
	if (r < 0)
		return r;
	rig->first_lead = ecg_chain_format(rig->chain)->leads[0].id;
	ecg_trial_aim(result, request, (int64_t)(request->wait_s * NS_PER_S));
	for (int64_t end_ns = 0; end_ns < ecg_trial_end_ns(result);) {
		end_ns = ecg_trial_end_ns(result);
		run_until(rig, (double)end_ns / NS_PER_S + RUN_ON_S);
	}

	for (size_t i = 0; i < rig->n_events; i++)
		if (ecg_trial_add_event(result, &rig->events[i]) < 0)
			rig->out_of_memory = true;
	if (rig->out_of_memory)
		return ecg_fail_memory(error);
	if (has(simulated, ECG_FAULT_TIME_CONSTANT) && result->unfiltered &&
	    settings.highpass == ECG_HIGHPASS_DIAGNOSTIC && !settings.lowpass_hz &&
	    !settings.mains_hz)
		shorten_time_constant(result);
	return 0;
}

static int self_test(struct ecg_instrument *instrument, struct ecg_self_test_result *ret,
		     struct ecg_error *error)
{
	CLEANUP(rig_freep) struct rig *rig = NULL;
	CLEANUP(ecg_self_test_freep) struct ecg_self_test *test = NULL;
	int r = rig_new((struct ecg_simulated *)instrument, &(struct ecg_stimulus){0}, &rig, error);

	if (r >= 0)
		r = ecg_self_test_new(ecg_front_end_format(rig->front_end), &test, error);
	if (r < 0)
		return r;
	while (!ecg_self_test_result(test)) {
		struct ecg_input input;

		ecg_front_end_select(rig->front_end, ecg_self_test_wants(test));
		rig_read(rig, &input);
		ecg_self_test_push(test, &input);
	}
	*ret = *ecg_self_test_result(test);
	return 0;
}

int ecg_simulated_prepare(struct ecg_simulated *simulated, struct ecg_error *error)
{
	struct ecg_instrument instrument = {
		.identity = {.simulated = true, .version = ECG_VERSION, .generator = "simulated"},
		.can_rig = true,
		.trial = trial,
		.self_test = self_test,
	};
	struct ecg_instrument_identity *identity = &instrument.identity;
	CLEANUP(rig_freep) struct rig *rig = NULL;
	int r = rig_new(simulated, &(struct ecg_stimulus){0}, &rig, error); // checks rate and gain

	if (r >= 0)
		r = ecg_software_checksum(identity->checksum, error);
	if (r < 0)
		return r;
	ecg_text_add(identity->device, sizeof(identity->device), "",
		     "model of an ADS1298 at %g SPS, gain %u, %s wiring", simulated->rate_hz,
		     simulated->gain, ecg_wiring_names[simulated->wiring]);
	for (unsigned i = 0; ecg_fault_names[i]; i++)
		if (has(simulated, i))
			ecg_text_add(identity->device, sizeof(identity->device), "",
				     ", injected fault: %s", ecg_fault_names[i]);
	simulated->instrument = instrument;
	return 0;
}
