// SPDX-License-Identifier: MIT
#include "tests/unit/support/chain-rig.h"

#include "base/text.h"

#define BLOCK 64
#define GAIN 4

struct rig rig_chip(double rate_hz)
{
	struct rig rig = {.config = {.input.rate_hz = rate_hz, .settings = ecg_settings_default}};

	ecg_input_format_evaluation_board(&rig.config.input);
	return rig;
}

struct rig rig_file(double rate_hz, const char *leads)
{
	struct rig rig = {.config = {.input.rate_hz = rate_hz, .settings = ecg_settings_default}};
	struct ecg_input_format *format = &rig.config.input;
	char copy[128];
	char *rest;

	ECG_TEXT_SET(copy, leads);
	for (char *name = strtok_r(copy, " ", &rest); name; name = strtok_r(NULL, " ", &rest))
		format->channels[format->n_channels++] = ecg_lead_from_name(name);
	return rig;
}

void rig_done(struct rig *rig)
{
	ecg_chain_free(rig->chain);
	if (rig->chip)
		ecg_front_end_free(rig->chip);
	free(rig->frames);
	free(rig->events);
}

static double waveform(struct rig *rig, double t)
{
	const struct generator *g = &rig->generator;
	double uv = g->offset_uv;

	if (g->sine_uv)
		uv += g->sine_uv * sin(2 * M_PI * g->sine_hz * t);
	if (g->square_uv && fmod(t * g->square_hz, 1) >= 0.5)
		uv += g->square_uv;
	if (g->triangle_uv && t >= g->triangle_at_s) {
		double x = fmod(t - g->triangle_at_s, g->period_s) / g->triangle_s;

		uv += g->triangle_uv * MAX(1 - fabs(2 * x - 1), 0);
	}
	if (g->decay_uv && t >= g->decay_at_s)
		uv += g->decay_uv * exp((g->decay_at_s - t) / g->decay_s);
	return g->noise_uv ? uv + g->noise_uv * random_normal(&rig->seed) : uv;
}

static void sample(void *userdata, double time_s, struct ecg_potentials *ret)
{
	static const float on_f[ECG_N_INPUTS] = {[ECG_ELECTRODE_F] = 1};
	struct rig *rig = userdata;
	const struct generator *g = &rig->generator;
	const float *shares = on_f;
	const double uv = waveform(rig, time_s);

	if (g->ecg.sample)
		g->ecg.sample(g->ecg.userdata, time_s, ret);
	for (unsigned e = 0; e < ECG_N_INPUTS; e++)
		shares = g->shares[e] != 0 ? g->shares : shares;
	for (unsigned e = 0; e < ECG_N_INPUTS; e++)
		ret->uv[e] += (float)uv * shares[e];
	ret->off |= g->off;
	ret->respiration = (float)sin(2 * M_PI * time_s);
	if (!g->pulse_uv)
		return;
	ret->pulse = (struct ecg_pulse){
		.start_s = g->pulse_at_s +
			   MAX(ceil((time_s - g->pulse_at_s) / g->period_s), 0) * g->period_s,
		.width_s = g->pulse_s,
		.tail_share = g->tail_uv / fabs(g->pulse_uv),
		.tail_s = g->tail_s,
	};
	for (unsigned e = 0; e < ECG_N_INPUTS; e++)
		ret->pulse.uv[e] = (float)g->pulse_uv * shares[e];
}

static void keep_frames(void *userdata, const struct ecg_frames *frames)
{
	struct rig *rig = userdata;
	const unsigned n = frames->format->n_leads;

	require(ecg_grow(&rig->frames, &rig->capacity, rig->n_frames + frames->n_frames,
			 sizeof(*rig->frames)) == 0);
	for (size_t i = 0; i < frames->n_frames; i++) {
		struct rig_frame *frame = memset(&rig->frames[rig->n_frames++], 0, sizeof(*frame));

		frame->time_ns = frames->time_ns[i];
		frame->respiration = frames->respiration ? frames->respiration[i] : 0;
		memcpy(frame->filtered_uv, frames->filtered_uv + i * n, n * sizeof(float));
		memcpy(frame->unfiltered_uv, frames->unfiltered_uv + i * n, n * sizeof(float));
		memcpy(frame->flags, frames->flags + i * n, n);
	}
}

static void keep_event(void *userdata, const struct ecg_event *event)
{
	struct rig *rig = userdata;

	require(ecg_grow(&rig->events, &rig->event_capacity, rig->n_events + 1, sizeof(*event)) ==
		0);
	rig->events[rig->n_events++] = *event;
}

void rig_start(struct rig *rig)
{
	struct ecg_error error;

	if (rig->chain)
		return;
	if (rig->config.input.wired) {
		const struct ecg_front_end_config config = {
			.source = {sample, rig, MAX(rig->config.input.rate_hz, 8000)},
			.format = rig->config.input,
			.gain = GAIN,
			.seed = rig->seed,
			.clock_error = rig->clock_error,
			.noiseless = !rig->noisy,
		};

		require(ecg_front_end_new(&config, &rig->chip, &error) == 0);
		rig->config.input = *ecg_front_end_format(rig->chip);
	}
	rig->config.on_frames = keep_frames;
	rig->config.on_event = keep_event;
	rig->config.userdata = rig;
	if (ecg_chain_new(&rig->config, &rig->chain, &error) < 0)
		check_failed(error.message, __FILE__, __LINE__);
}

void rig_push(struct rig *rig, const struct ecg_input *input)
{
	rig_start(rig);
	ecg_chain_push(rig->chain, input);
}

// A lead without weights gets what is on F.
static void sample_file(struct rig *rig, size_t n, float *uv, float *respiration)
{
	const struct ecg_input_format *format = &rig->config.input;

	for (size_t i = 0; i < n; i++) {
		struct ecg_potentials potentials = {0};

		sample(rig, (double)(rig->n_fed + (int64_t)i) / format->rate_hz, &potentials);
		respiration[i] = potentials.respiration;
		for (unsigned c = 0; c < format->n_channels; c++)
			*uv++ = ecg_lead_electrodes(&format->channels[c])
					? ecg_potentials_lead(&format->channels[c], potentials.uv)
					: potentials.uv[ECG_ELECTRODE_F];
	}
}

// An interrupt comes 5 to 55 us late, and now and then 2 ms.
static void stamp(struct rig *rig, double rate_hz, size_t n, int64_t *time_ns)
{
	for (size_t i = 0; i < n; i++) {
		double late_s = random_between(&rig->seed, 5e-6, 55e-6);

		late_s += random_bits(&rig->seed) % 100 == 0 ? 0.002 : 0;
		time_ns[i] = llround(((double)(rig->n_fed + (int64_t)i) / rate_hz + late_s) * 1e9);
	}
}

static void feed(struct rig *rig, double until_s, bool lose)
{
	const double rate_hz = rig->config.input.rate_hz * (1 + rig->clock_error);
	const int64_t end = llround(until_s * rate_hz);
	const struct ecg_input gap = {.lost = (uint64_t)(end - rig->n_fed)};

	rig_start(rig);
	while (rig->n_fed < end) {
		float uv[BLOCK * ECG_MAX_LEADS];
		float respiration[BLOCK];
		int64_t time_ns[BLOCK];
		struct ecg_input input = {
			.n_frames = (size_t)MIN(end - rig->n_fed, BLOCK),
			.uv = uv,
			.respiration = respiration,
		};

		if (rig->chip)
			ecg_front_end_read(rig->chip, input.n_frames, &input);
		else
			sample_file(rig, input.n_frames, uv, respiration);
		if (rig->clock_error) {
			stamp(rig, rate_hz, input.n_frames, time_ns);
			input.time_ns = time_ns;
		}
		if (!lose)
			ecg_chain_push(rig->chain, &input);
		rig->n_fed += (int64_t)input.n_frames;
	}
	if (lose)
		ecg_chain_push(rig->chain, &gap);
}

void rig_run(struct rig *rig, double until_s)
{
	feed(rig, until_s, false);
}

void rig_lose(struct rig *rig, double until_s)
{
	feed(rig, until_s, true);
}

void rig_finish(struct rig *rig, double until_s)
{
	rig_run(rig, until_s);
	ecg_chain_finish(rig->chain);
}

void rig_set(struct rig *rig, const char *setting, const char *value)
{
	require(ecg_setting_parse(ecg_setting_find(setting), value, &rig->config.settings, NULL) ==
		0);
	require(!rig->chain || ecg_chain_configure(rig->chain, &rig->config.settings, NULL) == 0);
}

unsigned rig_lead(const struct rig *rig, const char *name)
{
	const struct ecg_frame_format *format = ecg_chain_format(rig->chain);

	for (unsigned i = 0; i < format->n_leads; i++)
		if (strcmp(format->leads[i].name, name) == 0)
			return i;
	check_failed(name, __FILE__, __LINE__);
}

const char *rig_leads(const struct rig *rig)
{
	static char text[ECG_MAX_LEADS * (ECG_LEAD_NAME_SIZE + 1)];
	const struct ecg_frame_format *format = ecg_chain_format(rig->chain);
	size_t n = 0;

	for (unsigned i = 0; i < format->n_leads; i++)
		n += (size_t)snprintf(text + n, sizeof(text) - n, "%s%s", i ? " " : "",
				      format->leads[i].name);
	return text;
}

const struct rig_frame *rig_at(const struct rig *rig, double time_s)
{
	size_t low = 0;
	size_t high = rig->n_frames;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (seconds(rig->frames[middle].time_ns) < time_s - 1e-7)
			low = middle + 1;
		else
			high = middle;
	}
	require(low < rig->n_frames);
	return &rig->frames[low];
}

struct span rig_span(const struct rig *rig, unsigned lead, double from_s, double to_s)
{
	const struct rig_frame *first = rig_at(rig, from_s);
	struct span span = {.low = INFINITY, .high = -INFINITY, .all_flags = UINT8_MAX};
	double squares = 0;
	double n = 0;

	for (const struct rig_frame *frame = first;
	     frame < rig->frames + rig->n_frames && seconds(frame->time_ns) < to_s - 1e-7;
	     frame++) {
		double uv = frame->filtered_uv[lead];

		if (uv > span.high)
			span.high_at_s = seconds(frame->time_ns);
		span.low = fmin(span.low, uv);
		span.high = fmax(span.high, uv);
		span.mean += uv;
		squares += uv * uv;
		n++;
		if (frame > first)
			span.largest_step =
				fmax(span.largest_step, fabs(uv - frame[-1].filtered_uv[lead]));
		span.any_flags |= frame->flags[lead];
		span.all_flags &= frame->flags[lead];
	}
	require(n > 0);
	span.mean /= n;
	span.rms = sqrt(fabs(squares / n - span.mean * span.mean));
	if (isnan(span.mean))
		span.low = span.high = span.largest_step = NAN;
	return span;
}

size_t rig_count(const struct rig *rig, enum ecg_event_type type)
{
	size_t n = 0;

	for (size_t i = 0; i < rig->n_events; i++)
		n += rig->events[i].type == type;
	return n;
}

const struct ecg_event *rig_event(const struct rig *rig, enum ecg_event_type type, size_t index)
{
	for (size_t i = 0; i < rig->n_events; i++)
		if (rig->events[i].type == type && index-- == 0)
			return &rig->events[i];
	check_failed(ecg_event_type_name(type), __FILE__, __LINE__);
}
