// SPDX-License-Identifier: MIT
#include "analysis/swap.h"

enum ecg_swap ecg_swap_suspect(const struct ecg_analysis *analysis)
{
	const double *f = analysis->figures;

	return f[ECG_FIGURE_P_AXIS] > 100 && f[ECG_FIGURE_QRS_AXIS] > 100 ? ECG_SWAP_R_L
									  : ECG_SWAP_NONE;
}
