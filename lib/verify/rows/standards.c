// SPDX-License-Identifier: MIT
#include "verify/row.h"

const struct ecg_standard ecg_standards[] = {
	{"iec", "IEC 60601-2-25:2011", false, {ecg_rows_iec}},
	{"gost", "GOST 19687-84", false, {ecg_rows_gost}},
	{"dstu",
	 "DSTU draft verification procedure for electrocardiographs",
	 true,
	 {ecg_rows_dstu}},
	{"ps", "Poly-Spectrum-8/EX verification procedure", true, {ecg_rows_ps}},
	{"ic", "Intecard-3 type approval", false, {ecg_rows_ic}},
	{"self", "Power-on self-test", true, {ecg_rows_self}},
	{0},
};
