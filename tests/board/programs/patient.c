// SPDX-License-Identifier: MIT
// board-patient SECONDS: the simulated patient's electrodes, in the form board-generator reads.
#include "sim/body.h"

#define RATE_HZ 8000

int main(int argc, char **argv)
{
	struct ecg_error error;
	struct ecg_body body;

	if (argc != 2 || ecg_body_init(&body, NULL, 1, &error) < 0)
		return EXIT_FAILURE;

	struct ecg_potential_source source = ecg_body_source(&body);
	long frames = strtol(argv[1], NULL, 10) * RATE_HZ;

	for (long i = 0; i < frames; i++) {
		struct ecg_potentials potentials = {0};

		source.sample(source.userdata, (double)i / RATE_HZ, &potentials);
		if (fwrite(potentials.uv, sizeof(potentials.uv), 1, stdout) != 1)
			return EXIT_FAILURE;
	}
	return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
