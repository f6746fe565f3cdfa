// SPDX-License-Identifier: MIT
// The simulated patient, in real time.
#include "sim/simulator.h"
#include "daemon/source/pacer.h"
#include "daemon/source/source.h"

struct simulated {
	struct source source;
	const struct source_config *config;
	struct ecg_simulator *simulator;
	struct pacer pacer;
};

static int create(const struct source_config *config, const char *argument, struct source **ret,
		  struct ecg_error *error)
{
	CLEANUP(freep) struct simulated *s = calloc(1, sizeof(*s));
	struct ecg_simulator_config wanted = {
		.scenario = argument, .seed = 1, .gain = config->gain, .format = config->format};

	if (!s)
		return ecg_fail_memory(error);
	wanted.format.has_respiration = config->respiration[0] != '\0';
	int r = ecg_simulator_new(&wanted, &s->simulator, error);
	if (r < 0)
		return r;
	s->source.ops = &source_simulator_ops;
	s->config = config;
	*ret = &TAKE_PTR(s)->source;
	return 0;
}

static void destroy(struct source *source)
{
	ecg_simulator_free(((struct simulated *)source)->simulator);
	free(source);
}

static int select_input(struct source *source, enum ecg_input_select select,
			UNUSED struct ecg_error *error)
{
	ecg_simulator_select(((struct simulated *)source)->simulator, select);
	return 0;
}

static int start(struct source *source, struct source_info *ret, struct ecg_error *error)
{
	struct simulated *s = (struct simulated *)source;

	*ret = (struct source_info){.format = *ecg_simulator_format(s->simulator),
				    .origin = ECG_ORIGIN_SIMULATED,
				    .device = "patient simulator"};
	pacer_start(&s->pacer, ret->format.rate_hz, s->config->block_ms);
	return select_input(source, ECG_INPUT_ELECTRODES, error);
}

static int read_block(struct source *source, struct ecg_input *ret, UNUSED struct ecg_error *error)
{
	struct simulated *s = (struct simulated *)source;

	ecg_simulator_read(s->simulator, pacer_wait(&s->pacer), ret);
	pacer_stamp(&s->pacer, ret);
	return (int)ret->n_frames;
}

static int set_scenario(struct source *source, const char *scenario, struct ecg_error *error)
{
	return ecg_simulator_set_scenario(((struct simulated *)source)->simulator, scenario, error);
}

const struct source_ops source_simulator_ops = {
	.name = "simulator",
	.create = create,
	.destroy = destroy,
	.connect = start,
	.read = read_block,
	.select = select_input,
	.set_scenario = set_scenario,
};
