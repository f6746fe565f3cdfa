// SPDX-License-Identifier: MIT
// What the rules of interpretation ask about. A fact that is not known is NaN and meets no
// condition; a wave that a measured lead does not have is 0.
#pragma once

#include "analysis/signal/median.h"

#define ECG_IRREGULAR_PERCENT 4 // FACT_RR_SCATTER
// From these on there is no PR interval to measure.
#define ECG_FLUTTER_PERCENT 65 // FACT_FLUTTER
#define ECG_DISSOCIATED_MS 200 // FACT_PR_RANGE

enum ecg_fact {
	FACT_NONE,
	FACT_AGE,
	FACT_RATE,
	FACT_P,
	FACT_PR,
	FACT_QRS,
	FACT_QTC,
	FACT_P_AXIS,
	FACT_QRS_AXIS,
	FACT_SOKOLOW_LYON,
	FACT_CORNELL,
	FACT_LIMB_VOLTAGE,
	FACT_CHEST_VOLTAGE,
	FACT_NOISE,

	FACT_FIBRILLATION,
	FACT_BEATS,
	FACT_BASIC_RATE,
	FACT_RR_SCATTER,
	FACT_RR_RANGE,
	FACT_LONGEST_RR,
	FACT_VENTRICULAR_BEATS,
	FACT_VENTRICULAR_RUN,
	FACT_EARLY_BEATS,
	FACT_ALTERNATING,
	FACT_PACED_BEATS,
	FACT_ATRIAL_PACED_BEATS,

	FACT_TIED_P,
	FACT_P_LIKENESS,
	FACT_FLUTTER,
	FACT_FLUTTER_RATE,
	FACT_ATRIAL_RATE,
	FACT_BLOCKED_P,
	FACT_PR_RANGE,

	// Of each lead.
	FACT_FIRST_OF_LEAD,
	FACT_P_HEIGHT = FACT_FIRST_OF_LEAD,
	FACT_P_TERMINAL,
	FACT_Q_DEPTH,
	FACT_Q_WIDTH,
	FACT_Q_TO_R,
	FACT_R_HEIGHT,
	FACT_R2_HEIGHT,
	FACT_R_PEAK,
	FACT_S_DEPTH,
	FACT_S_WIDTH,
	FACT_R_TO_S,
	FACT_QRS_NET,
	FACT_QRS_START,
	FACT_QRS_LATE,
	FACT_J,
	FACT_ST,
	FACT_ST_SLOPE,
	FACT_T,
	ECG_N_FACTS,
};

struct ecg_facts {
	double of[ECG_N_FACTS];
	double of_lead[ECG_N_STANDARD_LEADS][ECG_N_FACTS];
};

void ecg_facts_init(struct ecg_facts *facts);

// Adds those that follow from the figures and the median beats.
void ecg_facts_from_analysis(const struct ecg_analysis *analysis, struct ecg_facts *facts);

// `lead` counts only for a fact of a lead.
void ecg_fact_describe(enum ecg_fact fact, enum ecg_lead_id lead, double value,
		       struct ecg_evidence *ret);
