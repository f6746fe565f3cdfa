// SPDX-License-Identifier: MIT
#include "sim/simulator.h"

#include "sim/front-end.h"

struct ecg_simulator {
	struct ecg_body body;
	struct ecg_front_end *front_end;
};

int ecg_simulator_new(const struct ecg_simulator_config *config, struct ecg_simulator **ret,
		      struct ecg_error *error)
{
	CLEANUP(ecg_simulator_freep)
	struct ecg_simulator *simulator = calloc(1, sizeof(*simulator));

	if (!simulator)
		return ecg_fail_memory(error);

	struct ecg_front_end_config front_end = {
		.source = ecg_body_source(&simulator->body),
		.format = config->format,
		.gain = config->gain,
		.seed = config->seed + 1,
	};
	int r = ecg_body_init(&simulator->body, config->scenario, config->seed, error);

	if (r >= 0)
		r = ecg_front_end_new(&front_end, &simulator->front_end, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(simulator);
	return 0;
}

void ecg_simulator_free(struct ecg_simulator *simulator)
{
	if (simulator)
		ecg_front_end_free(simulator->front_end);
	free(simulator);
}

const struct ecg_input_format *ecg_simulator_format(const struct ecg_simulator *simulator)
{
	return ecg_front_end_format(simulator->front_end);
}

int ecg_simulator_set_scenario(struct ecg_simulator *simulator, const char *scenario,
			       struct ecg_error *error)
{
	return ecg_body_set_scenario(&simulator->body, scenario, error);
}

void ecg_simulator_select(struct ecg_simulator *simulator, enum ecg_input_select select)
{
	ecg_front_end_select(simulator->front_end, select);
}

void ecg_simulator_read(struct ecg_simulator *simulator, size_t most, struct ecg_input *ret)
{
	ecg_front_end_read(simulator->front_end, most, ret);
}
