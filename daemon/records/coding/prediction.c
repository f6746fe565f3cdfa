// SPDX-License-Identifier: MIT
#include "daemon/records/coding/prediction.h"

#include <math.h>

#define WEIGHT_BITS 12
// In counts squared. Rounding alone leaves 1/2 in a second difference, and a sum of two rounded
// leads three times that: a lead with no more of its own predicts nothing.
#define MIN_OWN_POWER 4.0

typedef double matrix[ECG_MAX_LEADS][ECG_MAX_LEADS];

// Of second differences, which resemble what FLAC's own prediction in time will leave.
static void find_covariance(const int32_t *rows, unsigned n_leads, size_t length, matrix ret)
{
	double change[ECG_MAX_LEADS];

	for (size_t t = 2; t < length; t++)
		for (unsigned k = 0; k < n_leads; k++) {
			const int32_t *at = rows + k * length + t;

			change[k] = at[0] - 2.0 * at[-1] + at[-2];
			for (unsigned j = 0; j <= k; j++)
				ret[k][j] += change[k] * change[j];
		}
	for (unsigned k = 0; k < n_leads; k++)
		for (unsigned j = 0; j <= k; j++)
			ret[j][k] = ret[k][j] /= (double)length;
}

static double product(matrix covariance, const double *a, const double *b, unsigned n)
{
	double sum = 0;

	for (unsigned i = 0; i < n; i++)
		for (unsigned j = 0; j < n; j++)
			sum += a[i] * covariance[i][j] * b[j];
	return sum;
}

// Least squares by Gram-Schmidt: own[k] is the sum of leads that is left of lead k.
static void fit(matrix covariance, unsigned n_leads, struct prediction *ret)
{
	double power[ECG_MAX_LEADS];
	matrix own = {0};

	for (unsigned k = 0; k < n_leads; k++) {
		own[k][k] = 1;
		for (unsigned j = 0; j < k; j++) {
			if (power[j] < MIN_OWN_POWER)
				continue;

			double share = product(covariance, own[k], own[j], k + 1) / power[j];
			for (unsigned i = 0; i <= j; i++)
				own[k][i] -= share * own[j][i];
		}
		power[k] = product(covariance, own[k], own[k], k + 1);
		for (unsigned j = 0; j < k; j++) {
			double weight = round(ldexp(-own[k][j], WEIGHT_BITS));

			ret->weights[k][j] = (int16_t)CLAMP(weight, INT16_MIN, INT16_MAX);
		}
	}
}

static int64_t predict(const int32_t *frame, size_t length, const int16_t *weights, unsigned lead)
{
	int64_t sum = 1 << (WEIGHT_BITS - 1);

	for (unsigned j = 0; j < lead; j++)
		sum += (int64_t)weights[j] * frame[j * length];
	return sum >> WEIGHT_BITS;
}

static bool stays_within(const int32_t *rows, size_t length, const int16_t *weights, unsigned lead,
			 int32_t limit)
{
	for (size_t t = 0; t < length; t++)
		if (llabs(rows[lead * length + t] - predict(rows + t, length, weights, lead)) >
		    limit)
			return false;
	return true;
}

void prediction_remove(int32_t *rows, unsigned n_leads, size_t length, int32_t limit,
		       struct prediction *ret)
{
	matrix covariance = {0};

	*ret = (struct prediction){0};
	find_covariance(rows, n_leads, length, covariance);
	fit(covariance, n_leads, ret);
	for (unsigned k = n_leads; k-- > 1;) {
		if (!stays_within(rows, length, ret->weights[k], k, limit))
			memset(ret->weights[k], 0, sizeof(ret->weights[k]));
		for (size_t t = 0; t < length; t++)
			rows[k * length + t] -=
				(int32_t)predict(rows + t, length, ret->weights[k], k);
	}
}

void prediction_restore(int32_t *rows, unsigned n_leads, size_t length,
			const struct prediction *prediction)
{
	for (unsigned k = 1; k < n_leads; k++)
		for (size_t t = 0; t < length; t++)
			rows[k * length + t] =
				(int32_t)(rows[k * length + t] +
					  predict(rows + t, length, prediction->weights[k], k));
}
