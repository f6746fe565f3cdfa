// SPDX-License-Identifier: MIT
#include "beats/qrs/repeat.h"

#include <math.h>

#define WINDOW 48
#define LONGEST (REPEAT_REACH - WINDOW / 2)
#define SHORTEST TICKS(184) // anything faster is not a heart
#define FIRST_LAG 6
#define MAX_RESIDUE 0.12F
#define RUN_RESIDUE 0.3F      // once a run is under way
#define MULTIPLE_MARGIN 0.05F // a longer period must fit this much better than a shorter one

struct qrs_repeat qrs_repeat_find(const struct beat_signal *signal, int64_t tick, uint32_t leads,
				  const float *weights, bool in_run)
{
	float common[2 * LONGEST + 1] = {0}, total[2 * LONGEST + 1] = {0};
	struct qrs_repeat best = {.residue =
					  (in_run ? RUN_RESIDUE : MAX_RESIDUE) + MULTIPLE_MARGIN};

	FOR_EACH_LEAD(lead, leads) {
		const bands_t *bands = beat_signal_bands(signal, lead, tick - REPEAT_REACH);
		float wave[2 * REPEAT_REACH], energy[2 * REPEAT_REACH + 1] = {0};
		const float *own = &wave[LONGEST];

		for (int i = 0; i < 2 * REPEAT_REACH; i++) {
			wave[i] = bands_sum(bands[i]);
			energy[i + 1] = energy[i] + wave[i] * wave[i];
		}
		for (int i = 0; i <= 2 * LONGEST; i++) {
			bands_t products = bands_dot((const bands_t *)own,
						     (const bands_t *)&wave[i], WINDOW / N_BANDS);

			common[i] += weights[lead] * 2 * bands_sum(products);
			total[i] +=
				weights[lead] * (energy[i + WINDOW] - energy[i] +
						 energy[LONGEST + WINDOW] - energy[LONGEST] + 1);
		}
	}
	for (int i = 0; i <= 2 * LONGEST; i++)
		common[i] /= total[i];

	for (int lag = FIRST_LAG; lag < LONGEST; lag++) {
		for (int side = -1; side <= 1; side += 2) {
			const float *fit = &common[LONGEST + side * lag];
			float residue;

			if (fit[0] < fit[-1] || fit[0] < fit[1])
				continue;
			residue = 1 - fit[0] -
				  (fit[1] - fit[-1]) * ecg_peak_offset(fit[-1], fit[0], fit[1]) / 4;
			if (residue < best.residue - MULTIPLE_MARGIN)
				best = (struct qrs_repeat){lag, fmaxf(residue, 0)};
		}
	}
	return best.period >= SHORTEST ? best : (struct qrs_repeat){.residue = RUN_RESIDUE};
}
