// SPDX-License-Identifier: MIT
// Figures are from TI's datasheet, SBAS459.
#include "sim/front-end.h"

#include <math.h>

#include "sim/random.h"

#define REFERENCE_UV 2.4e6
#define TEST_SIGNAL_UV (REFERENCE_UV / 2400)
#define TEST_SIGNAL_HZ (2.048e6 / (1 << 21))
#define TYPICAL_OFFSET_UV 500
// The lead-off current takes an open wire to a supply rail; R is on negative inputs.
#define OPEN_WIRE_UV 2.5e6F

#define LANES 4 // channels are handled in groups that the compiler can vectorise
#define NOISE_SIZE 4096
#define MAX_PULSES 4
#define TAIL_TIME_CONSTANTS 10

struct channel_pulse {
	struct ecg_pulse shape;
	double end_s;
	float uv[ECG_MAX_LEADS];
};

struct ecg_front_end {
	struct ecg_input_format format;
	struct ecg_potential_source source;
	enum ecg_input_select select;
	float weights[ECG_N_INPUTS][ECG_MAX_LEADS];
	unsigned n_groups;
	double period_s;
	uint64_t frame;

	// A slow source is sampled once in `stride` frames; any other `oversampling` times a frame.
	unsigned stride, oversampling, phase;
	float value[ECG_MAX_LEADS], slope[ECG_MAX_LEADS], target[ECG_MAX_LEADS];
	float pending[2][ECG_MAX_LEADS]; // what the filter holds for the next two frames
	uint16_t off;
	float respiration;

	unsigned n_pulses;
	struct channel_pulse pulses[MAX_PULSES];
	double last_pulse_s;

	uint64_t random;
	float offset_uv[ECG_MAX_LEADS];
	float noise_centre, noise_side;
	unsigned noise_at[2];
	float noise[NOISE_SIZE + ECG_MAX_LEADS];

	float out_uv[ECG_FRONT_END_BLOCK * ECG_MAX_LEADS + LANES];
	uint16_t out_off[ECG_FRONT_END_BLOCK];
	float out_respiration[ECG_FRONT_END_BLOCK];
};

static const unsigned gains[] = {1, 2, 3, 4, 6, 8, 12};

// µV rms for each gain at 500 SPS and its doublings, in high-resolution mode at 2.4 V.
static const float noise_rms_uv[][ARRAY_SIZE(gains)] = {
	{2.1F, 1.1F, 0.9F, 0.7F, 0.6F, 0.5F, 0.5F},  {2.9F, 1.6F, 1.2F, 1.0F, 0.8F, 0.7F, 0.6F},
	{4.1F, 2.2F, 1.6F, 1.3F, 1.1F, 1.0F, 0.9F},  {6.1F, 3.2F, 2.4F, 1.9F, 1.5F, 1.3F, 1.2F},
	{12.4F, 6.5F, 4.5F, 3.5F, 2.6F, 2.2F, 1.8F}, {56, 28, 18.8F, 14.3F, 9.7F, 7.4F, 5.2F},
	{335, 168, 112, 85, 58, 42.5F, 28.6F},
};

// Thermal noise is white. What the fast rates have beyond it is the second-order modulator's,
// which decimation removes. Three taps on one white sequence give both.
static void set_noise(struct ecg_front_end *fe, size_t gain_index)
{
	long row = lround(log2(fe->format.rate_hz / 500));
	size_t last = ARRAY_SIZE(noise_rms_uv) - 1;
	double total = noise_rms_uv[row < 0 ? 0 : MIN((size_t)row, last)][gain_index];
	double white = fmin(total, noise_rms_uv[1][gain_index] * sqrt(fe->format.rate_hz / 1000));
	double shaped = (sqrt(6 * total * total - 2 * white * white) - 2 * white) / 6;

	fe->noise_centre = (float)(white + 2 * shaped);
	fe->noise_side = (float)-shaped;
	for (size_t i = 0; i < ARRAY_SIZE(fe->noise); i++)
		fe->noise[i] = ecg_random_normal(&fe->random);
	for (unsigned i = 0; i < fe->format.n_channels; i++)
		fe->offset_uv[i] =
			(float)(TYPICAL_OFFSET_UV * (2 * ecg_random_uniform(&fe->random) - 1));
}

static void to_channels(const struct ecg_front_end *fe, const float *restrict wires,
			float *restrict channels)
{
	for (unsigned group = 0; group < fe->n_groups; group++) {
		float sum[LANES] = {0};

		for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++)
			for (unsigned i = 0; i < LANES; i++)
				sum[i] += wires[wire] * fe->weights[wire][group * LANES + i];
		memcpy(channels + group * LANES, sum, sizeof(sum));
	}
}

static void queue_pulse(struct ecg_front_end *fe, const struct ecg_pulse *shape)
{
	if (fe->n_pulses == MAX_PULSES) // only a faded tail is lost
		memmove(fe->pulses, fe->pulses + 1, --fe->n_pulses * sizeof(fe->pulses[0]));

	struct channel_pulse *pulse = &fe->pulses[fe->n_pulses++];

	pulse->shape = *shape;
	pulse->end_s = shape->start_s + shape->width_s + TAIL_TIME_CONSTANTS * shape->tail_s +
		       3 * fe->period_s;
	to_channels(fe, shape->uv, pulse->uv);
	fe->last_pulse_s = shape->start_s;
}

// Without the right leg, the lead-off currents take the whole body to the positive rail. Its
// inputs then all look open, but for that of R, which is watched at the other rail.
static void open_wires(struct ecg_potentials *now)
{
	const bool adrift = now->off & BIT(ECG_ELECTRODE_N);

	for (unsigned wire = 0; wire < ECG_N_INPUTS; wire++) {
		if (wire == ECG_ELECTRODE_R && now->off & BIT(wire))
			now->uv[wire] = -OPEN_WIRE_UV;
		else if (adrift || now->off & BIT(wire))
			now->uv[wire] = OPEN_WIRE_UV;
		if (adrift && wire != ECG_ELECTRODE_R)
			now->off |= BIT(wire);
	}
}

static void sample(struct ecg_front_end *fe, double time_s, float *channels)
{
	struct ecg_potentials now = {0};

	fe->source.sample(fe->source.userdata, fmax(time_s, 0), &now);
	if (now.off)
		open_wires(&now);
	to_channels(fe, now.uv, channels);
	fe->off = now.off & fe->format.sensed_electrodes;
	fe->respiration = now.respiration;
	if (now.pulse.width_s > 0 && now.pulse.start_s > fe->last_pulse_s)
		queue_pulse(fe, &now.pulse);
}

// The sinc3 filter's impulse response is a quadratic B-spline three frames long.
static void filter_frame(struct ecg_front_end *fe)
{
	float share = 1 / (float)fe->oversampling;

	memcpy(fe->value, fe->pending[0], sizeof(fe->value));
	memcpy(fe->pending[0], fe->pending[1], sizeof(fe->value));
	memset(fe->pending[1], 0, sizeof(fe->value));
	for (unsigned step = 0; step < fe->oversampling; step++) {
		float age = 1 - ((float)step + 0.5F) * share;
		float first = share * age * age / 2, third = share * (1 - age) * (1 - age) / 2;

		sample(fe, ((double)fe->frame - age) * fe->period_s, fe->target);
		for (unsigned i = 0; i < ECG_MAX_LEADS; i++) {
			fe->value[i] += first * fe->target[i];
			fe->pending[0][i] += (share - first - third) * fe->target[i];
			fe->pending[1][i] += third * fe->target[i];
		}
	}
}

// Far above the source's band the filter is only a delay of one and a half frames.
static void aim_at_next_sample(struct ecg_front_end *fe)
{
	float per_frame = 1 / (float)fe->stride;

	memcpy(fe->value, fe->target, sizeof(fe->value));
	sample(fe, ((double)(fe->frame + fe->stride) - 1.5) * fe->period_s, fe->target);
	for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
		fe->slope[i] = (fe->target[i] - fe->value[i]) * per_frame;
}

// The filter's answer to a unit step this many frames ago.
static double step_response(double x)
{
	if (x <= 0 || x >= 3)
		return x > 0;
	if (x < 1)
		return x * x * x / 6;
	if (x > 2)
		return 1 - (3 - x) * (3 - x) * (3 - x) / 6;
	return 0.5 + (x - 1.5) * (0.75 - (x - 1.5) * (x - 1.5) / 3);
}

static void add_pulses(struct ecg_front_end *fe, float *restrict uv)
{
	double now_s = ecg_front_end_time_s(fe);

	for (unsigned p = 0; p < fe->n_pulses; p++) {
		const struct ecg_pulse *shape = &fe->pulses[p].shape;
		double since_s = now_s - shape->start_s, after_s = since_s - shape->width_s;

		if (since_s <= 0 || now_s > fe->pulses[p].end_s)
			continue;

		double ended = step_response(after_s / fe->period_s);
		double level = step_response(since_s / fe->period_s) - ended;

		if (shape->tail_s > 0)
			level -= ended * shape->tail_share *
				 exp(-fmax(after_s - 1.5 * fe->period_s, 0) / shape->tail_s);
		for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
			uv[i] += (float)level * fe->pulses[p].uv[i];
	}
	if (now_s > fe->pulses[0].end_s)
		memmove(fe->pulses, fe->pulses + 1, --fe->n_pulses * sizeof(fe->pulses[0]));
}

static float test_signal_uv(const struct ecg_front_end *fe)
{
	double frames_per_half = fe->format.rate_hz / TEST_SIGNAL_HZ / 2;
	double halves = floor((double)fe->frame / frames_per_half);
	double level = 2 * step_response((double)fe->frame - halves * frames_per_half) - 1;

	return (float)(TEST_SIGNAL_UV * ((uint64_t)halves & 1 ? -level : level));
}

static void convert(struct ecg_front_end *fe, const float *restrict uv, float *restrict out)
{
	unsigned at = ecg_random_bits(&fe->random) / (UINT32_MAX / NOISE_SIZE + 1);
	const float *next = fe->noise + at, *now = fe->noise + fe->noise_at[0];
	const float *before = fe->noise + fe->noise_at[1];
	float limit = fe->format.full_scale_uv[0];
	float centre = fe->noise_centre, side = fe->noise_side;

	for (size_t first = 0; first < fe->n_groups * LANES; first += LANES)
		for (size_t lane = 0; lane < LANES; lane++) {
			size_t i = first + lane;
			float x = uv[i] + fe->offset_uv[i] + centre * now[i] +
				  side * (next[i] + before[i]);

			x = x < limit ? x : limit;
			out[i] = x > -limit ? x : -limit;
		}
	fe->noise_at[1] = fe->noise_at[0];
	fe->noise_at[0] = at;
}

static void next_frame(struct ecg_front_end *fe, float *out)
{
	float uv[ECG_MAX_LEADS];

	if (fe->stride == 1)
		filter_frame(fe);
	else if (fe->phase == 0)
		aim_at_next_sample(fe);
	for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
		uv[i] = fe->value[i] + (float)fe->phase * fe->slope[i];
	fe->phase = fe->phase + 1 < fe->stride ? fe->phase + 1 : 0;

	if (fe->n_pulses > 0 && ecg_front_end_time_s(fe) > fe->pulses[0].shape.start_s)
		add_pulses(fe, uv);
	if (fe->select != ECG_INPUT_ELECTRODES) {
		float level = fe->select == ECG_INPUT_TEST_SIGNAL ? test_signal_uv(fe) : 0;

		for (unsigned i = 0; i < ECG_MAX_LEADS; i++)
			uv[i] = level;
	}
	convert(fe, uv, out);
	fe->frame++;
}

void ecg_front_end_read(struct ecg_front_end *front_end, size_t most, struct ecg_input *ret)
{
	size_t n_frames = CLAMP(most, 1, ECG_FRONT_END_BLOCK);

	for (size_t i = 0; i < n_frames; i++) {
		next_frame(front_end, front_end->out_uv + i * front_end->format.n_channels);
		front_end->out_off[i] = front_end->off;
		front_end->out_respiration[i] = front_end->respiration;
	}
	*ret = (struct ecg_input){
		.n_frames = n_frames,
		.uv = front_end->out_uv,
		.electrodes_off = front_end->out_off,
		.respiration =
			front_end->format.has_respiration ? front_end->out_respiration : NULL,
		.select = front_end->select,
		.test_signal_uv = TEST_SIGNAL_UV,
	};
}

static int check_config(const struct ecg_front_end_config *config, struct ecg_error *error)
{
	const struct ecg_input_format *format = &config->format;

	if (!(format->rate_hz >= ECG_MIN_RATE_HZ && format->rate_hz <= ECG_MAX_RATE_HZ))
		return ecg_fail(error, -EINVAL, "a rate of %g/s is outside %g to %g",
				format->rate_hz, ECG_MIN_RATE_HZ, ECG_MAX_RATE_HZ);
	if (format->n_channels < 1 || format->n_channels > ECG_MAX_LEADS)
		return ecg_fail(error, -EINVAL, "%u channels are outside 1 to %d",
				format->n_channels, ECG_MAX_LEADS);
	for (unsigned i = 0; i < format->n_channels; i++)
		if (!ecg_lead_electrodes(&format->channels[i]))
			return ecg_fail(error, -EINVAL, "channel %u is wired to no electrode",
					i + 1);
	for (size_t i = 0; i < ARRAY_SIZE(gains); i++)
		if (gains[i] == config->gain)
			return (int)i;
	return ecg_fail(error, -EINVAL, "a gain of %u is not one of 1, 2, 3, 4, 6, 8, 12",
			config->gain);
}

static void wire(struct ecg_front_end *fe, unsigned gain)
{
	struct ecg_input_format *format = &fe->format;

	format->wired = true;
	format->sinc3 = true;
	format->sensed_electrodes = BIT(ECG_ELECTRODE_N);
	for (unsigned i = 0; i < format->n_channels; i++) {
		format->full_scale_uv[i] = (float)(REFERENCE_UV / gain);
		format->sensed_electrodes |= ecg_lead_electrodes(&format->channels[i]);
		for (unsigned input = 0; input < ECG_N_INPUTS; input++)
			fe->weights[input][i] = format->channels[i].weights[input];
	}
	fe->n_groups = (format->n_channels + LANES - 1) / LANES;
}

int ecg_front_end_new(const struct ecg_front_end_config *config, struct ecg_front_end **ret,
		      struct ecg_error *error)
{
	int gain_index = check_config(config, error);

	if (gain_index < 0)
		return gain_index;

	struct ecg_front_end *fe = calloc(1, sizeof(*fe));

	if (!fe)
		return ecg_fail_memory(error);

	double frames_per_sample = config->format.rate_hz / config->source.detail_hz;

	fe->format = config->format;
	fe->source = config->source;
	fe->random = config->seed;
	fe->period_s = 1 / (config->format.rate_hz * (1 + config->clock_error));
	fe->stride = (unsigned)fmax(frames_per_sample, 1);
	fe->oversampling = (unsigned)ceil(1 / frames_per_sample);
	fe->last_pulse_s = -INFINITY;
	wire(fe, config->gain);
	if (!config->noiseless)
		set_noise(fe, gain_index);

	// Start as if the first potentials had always been there.
	sample(fe, 0, fe->target);
	filter_frame(fe);
	filter_frame(fe);
	*ret = fe;
	return 0;
}

void ecg_front_end_free(struct ecg_front_end *front_end)
{
	free(front_end);
}

const struct ecg_input_format *ecg_front_end_format(const struct ecg_front_end *front_end)
{
	return &front_end->format;
}

void ecg_front_end_select(struct ecg_front_end *front_end, enum ecg_input_select select)
{
	front_end->select = select;
}

double ecg_front_end_time_s(const struct ecg_front_end *front_end)
{
	return (double)front_end->frame * front_end->period_s;
}
