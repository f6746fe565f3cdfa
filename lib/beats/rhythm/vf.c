// SPDX-License-Identifier: MIT
#include "beats/rhythm/vf.h"

#include <math.h>

#include "beats/rhythm/vf-signs.h"

// Page's cumulative sum, of log odds. Fibrillation does not end because something disturbs the
// signal, so it takes odds as low as only an organised rhythm or a flat line gives to end it.
#define START_ODDS 0.5F
#define END_ODDS (-2.5F)
#define CHANGE_SUM 3.0F
#define POSSIBLE_ODDS (-1.0F)
#define COMPLEXES_ODDS (-7.0F)
#define UNSEEN_ODDS (-3.5F)
#define FAR_ODDS (-5.0F)
#define SPARED_LOOKS 2

// Waves that are this uniform, at 220 a minute or fewer, are a tachycardia however smooth.
#define FLUTTER_PERIOD TICKS(272)
#define UNIFORM_RESIDUE 0.08F

// A lead that shows complexes tells that the others only shake, so the lowest odds count for half.
static float weigh_leads(const struct beat_signal *signal, const struct qrs_finder *finder)
{
	float sum = 0, least = INFINITY;
	int n = 0;

	for (unsigned lead = 0; lead < signal->n_leads; lead++) {
		float signs[N_VF_SIGNS], odds;
		enum vf_sight sight = vf_signs_measure(signal, lead, &finder->levels[lead], signs);

		if (sight == VF_UNSEEN)
			continue;
		odds = sight == VF_COMPLEXES ? COMPLEXES_ODDS : forest_odds(&vf_forest, signs);
		least = MIN(least, odds);
		sum += odds;
		n++;
	}
	return n ? (sum / (float)n + least) / 2 : UNSEEN_ODDS;
}

void rhythm_vf_look(struct rhythm_vf *vf, const struct beat_signal *signal,
		    const struct qrs_finder *finder)
{
	bool countable =
		finder->repeat.period >= FLUTTER_PERIOD && finder->run_residue < UNIFORM_RESIDUE;
	float odds;

	if (vf->n_spared) {
		vf->n_spared--;
		return;
	}
	odds = weigh_leads(signal, finder);
	vf->possible = odds > POSSIBLE_ODDS;
	vf->likely = odds > START_ODDS;
	if (countable && !vf->present)
		odds = MIN(odds, START_ODDS);
	vf->contrary = MAX(vf->contrary + (vf->present ? END_ODDS - odds : odds - START_ODDS), 0);
	if (vf->contrary > CHANGE_SUM) {
		vf->present = !vf->present;
		vf->contrary = 0;
	}
	vf->n_spared = !vf->present && odds < FAR_ODDS ? SPARED_LOOKS : 0;
}
