// SPDX-License-Identifier: MIT
#include "verify/ruler.h"

#include <math.h>

#define N_TERMS 4 // sine, cosine, level and drift
#define MIN_FITTED 12

static double value_at(struct ecg_lane lane, double time_s)
{
	double place = time_s * lane.record->info.rate_hz;

	if (!(place >= 0 && place + 1 < (double)lane.record->n_frames))
		return NAN;

	size_t frame = (size_t)place;
	double before = ecg_record_uv(lane.record, frame, lane.lead);

	return before + (place - (double)frame) *
				(ecg_record_uv(lane.record, frame + 1, lane.lead) - before);
}

struct ecg_levels ecg_cycles_levels(const struct ecg_cycles *cycles, struct ecg_lane lane,
				    double from_s, double to_s)
{
	struct ecg_levels levels = {INFINITY, -INFINITY, 0, 0};
	double step_s = 1 / lane.record->info.rate_hz, spread = 0;
	long n = to_s >= from_s ? lround((to_s - from_s) / step_s) + 1 : 0;

	for (long i = 0; i < n; i++) {
		double from_middle_s = ((double)i - (double)(n - 1) / 2) * step_s, uv = 0;

		for (unsigned k = 0; k < cycles->n; k++)
			uv += value_at(lane,
				       cycles->times_s[k] + (from_s + to_s) / 2 + from_middle_s);
		uv /= cycles->n;
		levels.low = fmin(levels.low, uv);
		levels.high = fmax(levels.high, uv);
		levels.mean += uv / (double)n;
		levels.slope += uv * from_middle_s;
		spread += from_middle_s * from_middle_s;
	}
	levels.slope /= spread;
	return n > 0 && !isnan(levels.mean) ? levels : (struct ecg_levels){NAN, NAN, NAN, NAN};
}

struct ecg_levels ecg_ruler_levels(struct ecg_lane lane, double from_s, double to_s)
{
	// On the samples themselves: reading between them would smooth noise away.
	static const struct ecg_cycles once = {.n = 1};
	double rate_hz = lane.record->info.rate_hz;
	double last = fmin(floor(to_s * rate_hz), (double)lane.record->n_frames - 2);

	return ecg_cycles_levels(&once, lane, (ceil(from_s * rate_hz) + 1e-6) / rate_hz,
				 (last + 1e-6) / rate_hz);
}

double ecg_ruler_drift_uv(struct ecg_lane lane)
{
	double first_uv = ecg_ruler_levels(lane, 0, 1).mean, drift_uv = 0;

	for (unsigned s = 1; s + 0.9 < ecg_record_duration_s(lane.record); s++)
		drift_uv = ecg_further(drift_uv, ecg_ruler_levels(lane, s, s + 1).mean - first_uv);
	return drift_uv;
}

// Gauss-Jordan; the matrix is positive definite. The solution is left in the last column.
static void solve(double matrix[N_TERMS][N_TERMS + 1])
{
	for (unsigned pivot = 0; pivot < N_TERMS; pivot++)
		for (unsigned row = 0; row < N_TERMS; row++) {
			double factor =
				(matrix[row][pivot] - (row == pivot)) / matrix[pivot][pivot];

			for (unsigned column = N_TERMS + 1; column-- > pivot;)
				matrix[row][column] -= factor * matrix[pivot][column];
		}
}

static struct ecg_sine fit(struct ecg_lane lane, double radians, size_t first, size_t n)
{
	double matrix[N_TERMS][N_TERMS + 1] = {0}, sums[N_TERMS], squares = 0;
	double origin = ecg_record_uv(lane.record, first, lane.lead);

	for (size_t i = 0; i < n; i++) {
		double uv = ecg_record_uv(lane.record, first + i, lane.lead) - origin,
		       x = (double)i;
		double terms[] = {sin(radians * x), cos(radians * x), 1, x / (double)n - 0.5, uv};

		for (unsigned row = 0; row < N_TERMS; row++)
			for (unsigned column = 0; column <= N_TERMS; column++)
				matrix[row][column] += terms[row] * terms[column];
		squares += uv * uv;
	}
	for (unsigned row = 0; row < N_TERMS; row++)
		sums[row] = matrix[row][N_TERMS];
	solve(matrix);
	for (unsigned row = 0; row < N_TERMS; row++)
		squares -= sums[row] * matrix[row][N_TERMS];
	return (struct ecg_sine){
		2 * hypot(matrix[0][N_TERMS], matrix[1][N_TERMS]),
		origin + matrix[2][N_TERMS],
		sqrt(fabs(squares) / (double)n),
	};
}

struct ecg_sine ecg_ruler_sine(struct ecg_lane lane, double hz, double from_s, double to_s)
{
	double rate_hz = lane.record->info.rate_hz, n_fits = 0;
	double end = fmin(to_s * rate_hz + 2, (double)lane.record->n_frames);
	size_t length = (size_t)fmax(round(rate_hz / hz), MIN_FITTED);
	struct ecg_sine sum = {0, NAN, 0};

	for (size_t first = (size_t)(fmax(from_s, 0) * rate_hz); (double)(first + length) <= end;
	     first += length) {
		struct ecg_sine cycle = fit(lane, 2 * M_PI * hz / rate_hz, first, length);

		sum.size_uv += cycle.size_uv;
		sum.middle_uv = cycle.middle_uv;
		sum.residual_uv += cycle.residual_uv;
		n_fits++;
	}
	return (struct ecg_sine){sum.size_uv / n_fits, sum.middle_uv, sum.residual_uv / n_fits};
}

void ecg_cycles_find(struct ecg_lane lane, double sign, double min_uv, struct ecg_cycles *ret)
{
	struct ecg_levels levels = ecg_ruler_levels(lane, 0, INFINITY);
	double middle = (levels.low + levels.high) / 2, quarter = (levels.high - levels.low) / 4;
	double before = NAN;
	bool armed = false;

	ret->n = 0;
	for (size_t i = 0;
	     4 * quarter >= min_uv && i < lane.record->n_frames && ret->n < ECG_MAX_CYCLES; i++) {
		double uv = sign * (ecg_record_uv(lane.record, i, lane.lead) - middle);

		if (armed && uv >= quarter)
			ret->times_s[ret->n++] = ((double)i - (uv - quarter) / (uv - before)) /
						 lane.record->info.rate_hz;
		armed = uv < -quarter / 2 || (armed && uv < quarter);
		before = uv;
	}
}

void ecg_cycles_keep(struct ecg_cycles *cycles, const struct ecg_record *record, double before_s,
		     double after_s)
{
	double margin_s = 3 / record->info.rate_hz;
	unsigned n = 0;

	for (unsigned i = 0; i < cycles->n; i++)
		if (cycles->times_s[i] > before_s + margin_s &&
		    cycles->times_s[i] + after_s + margin_s < ecg_record_duration_s(record))
			cycles->times_s[n++] = cycles->times_s[i];
	cycles->n = n;
}

double ecg_cycles_period_s(const struct ecg_cycles *cycles)
{
	return cycles->n < 2
		       ? NAN
		       : (cycles->times_s[cycles->n - 1] - cycles->times_s[0]) / (cycles->n - 1);
}

double ecg_further(double a, double b)
{
	return isnan(a) || fabs(a) > fabs(b) ? a : b;
}
