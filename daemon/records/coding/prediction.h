// SPDX-License-Identifier: MIT
// Predicts each lead from those before it. Four of the twelve are sums of others, and the rest
// share much of their noise. It is exact, in integers, and needs no knowledge of the leads.
#pragma once

#include "model/lead.h"

// weights[k][j], for j < k, is the share of lead j in the prediction of lead k, in 1/4096.
struct prediction {
	int16_t weights[ECG_MAX_LEADS][ECG_MAX_LEADS];
};

// Both work in place on `n_leads` rows of `length` values. What is left of a value whose
// magnitude is at most `limit` stays within that.
void prediction_remove(int32_t *rows, unsigned n_leads, size_t length, int32_t limit,
		       struct prediction *ret);
void prediction_restore(int32_t *rows, unsigned n_leads, size_t length,
			const struct prediction *prediction);
