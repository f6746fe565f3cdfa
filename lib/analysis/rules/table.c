// SPDX-License-Identifier: MIT
// The criteria. Amplitudes are in µV, times in ms, rates per minute and axes in degrees.
#include "analysis/rules/rules.h"

#include <math.h>

// clang-format off
#define L(name) BIT(ECG_LEAD_##name)
#define INFERIOR (L(II) | L(III) | L(AVF))
#define LATERAL (L(I) | L(AVL) | L(V5) | L(V6))
#define ANTERIOR (L(V2) | L(V3) | L(V4))
#define RIGHT_CHEST (L(V1) | L(V2))
#define UPRIGHT_T (L(I) | L(II) | L(V3) | L(V4) | L(V5) | L(V6))

#define FROM(low) (low), INFINITY
#define UP_TO(high) -INFINITY, (high)
#define IS(fact, ...) {FACT_##fact, __VA_ARGS__}
#define IN(n, leads, fact, ...) {FACT_##fact, __VA_ARGS__, (leads), (n)}

// Statements that leave nothing to say about a later subject.
#define OWN_RHYTHM "VFIB PACE APACE AFLT AFIB 3AVB 2AVB WCT "
#define SINUS "SR SBRAD STACH SARRH "
#define LIMBS_WRONG "SWAP_RL SWAP_RF SWAP_RN "
#define QRS_ALTERED "PACE WCT WPW CLBBB "
#define ST_ALTERED QRS_ALTERED "CRBBB "

#define SINUS_P IS(P_AXIS, -30, 120)

const struct ecg_rule ecg_rules[] = {
	// Rhythm
	{"VFIB", {IS(FIBRILLATION, FROM(1))}, NULL, RULE_ANY_AGE},
	{"PACE", {IS(PACED_BEATS, FROM(2))}, NULL, RULE_ANY_AGE},
	{"APACE", {IS(ATRIAL_PACED_BEATS, FROM(3))}, "PACE", RULE_ANY_AGE},
	{"AFLT", {IS(FLUTTER, FROM(ECG_FLUTTER_PERCENT)), IS(FLUTTER_RATE, 200, 360)}, NULL, RULE_ANY_AGE},
	{"3AVB", {IS(BLOCKED_P, FROM(3)), IS(PR_RANGE, FROM(ECG_DISSOCIATED_MS)),
		  IS(RR_SCATTER, UP_TO(4)), IS(ATRIAL_RATE, 50, 160), IS(RATE, UP_TO(60))},
	 OWN_RHYTHM, RULE_ANY_AGE},
	{"2AVB", {IS(BLOCKED_P, FROM(1)), IS(ATRIAL_RATE, 45, 160)}, OWN_RHYTHM, RULE_ANY_AGE},
	{"AFIB", {IS(TIED_P, UP_TO(0)), IS(P_LIKENESS, UP_TO(100)),
		  IS(RR_SCATTER, FROM(ECG_IRREGULAR_PERCENT))}, OWN_RHYTHM, RULE_ANY_AGE},
	// Atrial waves that are not tied to the beats count as noise too.
	{"NOISY", {IS(NOISE, FROM(50))}, "QUALITY VFIB AFLT AFIB 3AVB 2AVB", RULE_ANY_AGE},
	{"NOISY", {IS(NOISE, FROM(80))}, "QUALITY VFIB", RULE_ANY_AGE},
	// At this rate and width, what looks like P proves nothing.
	{"WCT", {IS(RATE, FROM(135)), IS(QRS, FROM(130))}, OWN_RHYTHM},
	{"STACH", {IS(BASIC_RATE, FROM(101)), SINUS_P}, OWN_RHYTHM},
	{"SBRAD", {IS(BASIC_RATE, UP_TO(59)), SINUS_P}, OWN_RHYTHM},
	{"SARRH", {IS(RR_RANGE, FROM(20)), SINUS_P}, OWN_RHYTHM, RULE_ANY_AGE},
	{"SR", {SINUS_P, IS(BASIC_RATE, FROM(0))}, OWN_RHYTHM SINUS, RULE_ANY_AGE},
	{"EAR", {IS(P_AXIS, -180, 180)}, OWN_RHYTHM SINUS LIMBS_WRONG, RULE_ANY_AGE},
	// Without a P axis, as from one lead, a P wave before each beat has to do.
	{"STACH", {IS(BASIC_RATE, FROM(101)), IS(PR, FROM(0))}, OWN_RHYTHM SINUS "EAR"},
	{"SBRAD", {IS(BASIC_RATE, UP_TO(59)), IS(PR, FROM(0))}, OWN_RHYTHM SINUS "EAR"},
	{"SR", {IS(PR, FROM(0)), IS(BASIC_RATE, FROM(0))}, OWN_RHYTHM SINUS "EAR", RULE_ANY_AGE},
	{"WCT", {IS(RATE, FROM(120)), IS(QRS, FROM(120))}, OWN_RHYTHM SINUS "EAR", RULE_ANY_AGE},
	{"SVTAC", {IS(RATE, FROM(120))}, OWN_RHYTHM SINUS "EAR"},
	{"JUNC", {IS(RATE, UP_TO(60)), IS(RR_SCATTER, UP_TO(4)), IS(QRS, UP_TO(119))},
	 OWN_RHYTHM SINUS "EAR NOISY"},
	{"UNDET", {IS(RATE, FROM(0))}, OWN_RHYTHM SINUS "EAR SVTAC JUNC", RULE_ANY_AGE},
	{"BRADY", {IS(RATE, UP_TO(40))}},
	{"PAUSE", {IS(LONGEST_RR, FROM(2500))}, "VFIB", RULE_ANY_AGE},
	{"VRUN", {IS(VENTRICULAR_RUN, FROM(3))}, NULL, RULE_ANY_AGE},
	{"PVC", {IS(VENTRICULAR_BEATS, FROM(1))}, "PACE", RULE_ANY_AGE},
	{"PAC", {IS(EARLY_BEATS, FROM(1))}, OWN_RHYTHM "UNDET", RULE_ANY_AGE},
	{"BIGU", {IS(ALTERNATING, FROM(3))}, OWN_RHYTHM, RULE_ANY_AGE},

	// Conduction: Surawicz et al., AHA/ACCF/HRS recommendations, part III, 2009
	{"WPW", {IS(PR, UP_TO(124)), IS(QRS, FROM(110)),
		 IN(2, LATERAL | ANTERIOR, QRS_START, 100, 600),
		 IN(2, LATERAL | ANTERIOR, Q_DEPTH, UP_TO(0)),
		 IN(2, LATERAL | ANTERIOR, R_PEAK, FROM(55))}, OWN_RHYTHM "EAR"},
	// PR shortens as the rate rises.
	{"1AVB", {IS(PR, FROM(210))}, OWN_RHYTHM "EAR"},
	{"1AVB", {IS(PR, FROM(204)), IS(BASIC_RATE, FROM(90))}, OWN_RHYTHM "EAR"},
	{"LPR", {IS(PR, FROM(201))}, OWN_RHYTHM "1AVB"},
	{"SPR", {IS(PR, UP_TO(109))}, OWN_RHYTHM "WPW"},
	{"CLBBB", {IS(QRS, FROM(124)), IN(1, L(V1), QRS_NET, UP_TO(-300)),
		   IN(1, L(I) | L(AVL), R_PEAK, FROM(60)), IN(1, L(I), QRS_LATE, FROM(50)),
		   IN(2, L(I) | L(V6), Q_DEPTH, UP_TO(60))}, "PACE WPW"},
	{"CLBBB", {IS(QRS, FROM(140)), IN(1, L(V1), QRS_NET, UP_TO(-150)),
		   IN(1, L(V1), QRS_LATE, UP_TO(0)), IN(2, LATERAL, R_PEAK, FROM(60)),
		   IN(1, L(V6), Q_DEPTH, UP_TO(100))}, "PACE WPW"},
	{"CRBBB", {IS(QRS, FROM(120)), IN(1, L(V1), QRS_LATE, FROM(50)),
		   IN(1, L(I) | L(V5) | L(V6), S_WIDTH, FROM(40))}, "PACE WPW CLBBB"},
	{"IRBBB", {IS(QRS, 90, 119), IN(1, L(V1), R2_HEIGHT, FROM(100)),
		   IN(1, L(V1), R_PEAK, FROM(55))}, ST_ALTERED},
	{"ILBBB", {IS(QRS, 110, 119), IN(1, L(V1), QRS_NET, UP_TO(-150)),
		   IN(2, L(I) | L(V5) | L(V6), R_PEAK, FROM(60)),
		   IN(2, L(I) | L(V5) | L(V6), Q_DEPTH, UP_TO(0))}, ST_ALTERED "IRBBB"},
	{"LAFB", {IS(QRS_AXIS, -90, -45), IN(2, INFERIOR, S_DEPTH, FROM(200)),
		  IN(1, L(AVL), R_TO_S, FROM(100))}, QRS_ALTERED LIMBS_WRONG},
	{"LAFB", {IS(QRS_AXIS, -45, -35), IS(QRS, FROM(80)), IN(1, L(II), R_TO_S, 1, 100),
		  IN(1, L(AVL), Q_DEPTH, FROM(50))}, QRS_ALTERED LIMBS_WRONG},
	{"LPFB", {IS(QRS_AXIS, 110, 180), IN(1, L(I), R_TO_S, 1, 100),
		  IN(2, L(III) | L(AVF), Q_DEPTH, FROM(30)),
		  IN(2, L(III) | L(AVF), R_HEIGHT, FROM(500))}, QRS_ALTERED LIMBS_WRONG},
	{"IVCD", {IS(QRS, FROM(120))}, ST_ALTERED},

	// Axis
	{"LAD", {IS(QRS_AXIS, -90, -31)}, "PACE LAFB " LIMBS_WRONG},
	{"RAD", {IS(QRS_AXIS, 100, 180)}, "PACE LPFB " LIMBS_WRONG},
	{"EAD", {IS(QRS_AXIS, -180, -91)}, "PACE LAFB " LIMBS_WRONG},

	// Chambers: Hancock et al., part V, 2009
	{"RAO/RAE", {IN(1, L(II), P_HEIGHT, FROM(250))}, OWN_RHYTHM},
	{"LAO/LAE", {IS(P, FROM(120)), IN(1, L(V1), P_TERMINAL, FROM(4000))}, OWN_RHYTHM},
	{"LVH", {IS(SOKOLOW_LYON, FROM(3500)), IS(AGE, FROM(35))}, QRS_ALTERED},
	{"LVH", {IS(SOKOLOW_LYON, FROM(4000))}, QRS_ALTERED},
	{"LVH", {IS(CORNELL, FROM(2800))}, QRS_ALTERED, RULE_MAN},
	{"LVH", {IS(CORNELL, FROM(2000))}, QRS_ALTERED, RULE_WOMAN},
	{"RVH", {IS(QRS_AXIS, 90, 180), IN(1, L(V1), R_HEIGHT, FROM(600)),
		 IN(1, L(V1), R_TO_S, FROM(100))}, ST_ALTERED LIMBS_WRONG},
	{"LVOLT", {IS(LIMB_VOLTAGE, UP_TO(499))}, "PACE SWAP_RN"},
	{"LVOLT", {IS(CHEST_VOLTAGE, UP_TO(999))}, "PACE"},

	// Infarction, ST and T: Thygesen et al., Fourth universal definition, 2018
	{"IMI", {IN(1, L(II) | L(AVF), Q_WIDTH, FROM(30)), IN(1, L(II) | L(AVF), Q_DEPTH, FROM(100)),
		 IN(2, INFERIOR, Q_TO_R, FROM(20))}, QRS_ALTERED LIMBS_WRONG},
	{"IMI", {IN(1, L(III), Q_WIDTH, FROM(40)), IN(1, L(AVF), Q_WIDTH, FROM(20)),
		 IN(1, L(AVF), Q_DEPTH, FROM(75))}, QRS_ALTERED LIMBS_WRONG},
	{"IMI", {IN(1, L(AVF), Q_WIDTH, FROM(20)), IN(1, L(AVF), Q_DEPTH, FROM(100)),
		 IN(1, L(AVF), Q_TO_R, FROM(33))}, QRS_ALTERED LIMBS_WRONG},
	{"ASMI", {IN(1, L(V2), Q_WIDTH, FROM(20)), IN(1, L(V2), Q_DEPTH, FROM(80))}, QRS_ALTERED},
	{"ASMI", {IN(2, L(V2) | L(V3), R_HEIGHT, UP_TO(150))}, QRS_ALTERED},
	{"AMI", {IN(1, L(V3) | L(V4), Q_WIDTH, FROM(30)), IN(1, L(V3) | L(V4), Q_DEPTH, FROM(100)),
		 IN(1, L(V3) | L(V4), Q_TO_R, FROM(20))}, QRS_ALTERED "ASMI"},
	{"LMI", {IN(2, LATERAL, Q_WIDTH, FROM(30)), IN(2, LATERAL, Q_DEPTH, FROM(100)),
		 IN(2, LATERAL, Q_TO_R, FROM(20))}, QRS_ALTERED LIMBS_WRONG},
	{"STE_", {IN(2, INFERIOR, J, FROM(100)), IN(2, INFERIOR, ST, FROM(100))}, QRS_ALTERED "AFLT"},
	{"STE_", {IN(2, LATERAL | L(V4), J, FROM(100)), IN(2, LATERAL | L(V4), ST, FROM(100))},
	 QRS_ALTERED},
	{"STE_", {IN(2, L(V1) | ANTERIOR, J, FROM(150))}, QRS_ALTERED, RULE_WOMAN},
	{"STE_", {IN(2, L(V1) | ANTERIOR, J, FROM(200)), IS(AGE, FROM(40))}, QRS_ALTERED, RULE_MAN},
	{"STE_", {IN(2, L(V1) | ANTERIOR, J, FROM(250))}, QRS_ALTERED, RULE_MAN},
	{"STD_", {IN(2, INFERIOR, ST, UP_TO(-50)), IN(2, INFERIOR, ST_SLOPE, UP_TO(15))},
	 QRS_ALTERED "AFLT"},
	{"STD_", {IN(2, LATERAL | L(V4), ST, UP_TO(-50)), IN(2, LATERAL | L(V4), ST_SLOPE, UP_TO(15))},
	 QRS_ALTERED},
	{"STD_", {IN(2, L(V1) | ANTERIOR, ST, UP_TO(-50)),
		  IN(2, L(V1) | ANTERIOR, ST_SLOPE, UP_TO(15))}, ST_ALTERED},
	{"INVT", {IN(2, LATERAL, T, UP_TO(-100))}, QRS_ALTERED LIMBS_WRONG},
	{"INVT", {IN(2, L(II) | L(AVF), T, UP_TO(-100))}, QRS_ALTERED LIMBS_WRONG "AFLT"},
	{"INVT", {IN(2, ANTERIOR, T, UP_TO(-100))}, ST_ALTERED},
	{"NDT", {IN(2, UPRIGHT_T, T, UP_TO(60))}, ST_ALTERED LIMBS_WRONG "INVT AFLT"},

	// QT: Rautaharju et al., part IV, 2009. A wide QRS complex lengthens it by itself.
	{"LNGQT", {IS(QTC, FROM(470)), IS(QRS, UP_TO(119))}, "PACE AFLT", RULE_MAN},
	{"LNGQT", {IS(QTC, FROM(480)), IS(QRS, UP_TO(119))}, "PACE AFLT", RULE_WOMAN},
	{"LNGQT", {IS(QTC, FROM(520))}, "PACE AFLT"},
	{"SQT", {IS(QTC, UP_TO(330)), IS(RATE, UP_TO(100))}, "PACE AFLT"},
	{NULL},
};
// clang-format on

const struct ecg_wording ecg_wordings[] = {
	{"QUALITY", "Recording not acceptable: repeat it if possible", ECG_CLASS_NONE},
	{"NOISY", "Artefact may affect the interpretation", ECG_CLASS_NONE},
	{"SWAP_RL", "Arm electrodes may be swapped (or dextrocardia)", ECG_CLASS_NONE},
	{"SWAP_RF", "Right arm and left leg electrodes may be swapped", ECG_CLASS_NONE},
	{"SWAP_RN", "Right arm and right leg electrodes may be swapped", ECG_CLASS_NONE},
	{"LEADS", "Rules that need leads which are absent or unusable were not applied",
	 ECG_CLASS_NONE},
	{"CHILD", "Patient under 18: adult rules withheld", ECG_CLASS_NONE},
	{"NOAGE", "Age unknown: adult rules applied", ECG_CLASS_NONE},
	{"VFIB", "Ventricular fibrillation or artefact: check the patient", ECG_CLASS_ABNORMAL},
	{"PACE", "Ventricular paced rhythm", ECG_CLASS_ABNORMAL},
	{"APACE", "Atrial paced rhythm", ECG_CLASS_ABNORMAL},
	{"AFLT", "Atrial flutter", ECG_CLASS_ABNORMAL},
	{"AFIB", "Atrial fibrillation", ECG_CLASS_ABNORMAL},
	{"3AVB", "Third-degree AV block", ECG_CLASS_ABNORMAL},
	{"2AVB", "Second-degree AV block", ECG_CLASS_ABNORMAL},
	{"SR", "Sinus rhythm", ECG_CLASS_NORMAL},
	{"STACH", "Sinus tachycardia", ECG_CLASS_BORDERLINE},
	{"SBRAD", "Sinus bradycardia", ECG_CLASS_NORMAL},
	{"SARRH", "Sinus arrhythmia", ECG_CLASS_NORMAL},
	{"EAR", "Ectopic atrial rhythm", ECG_CLASS_BORDERLINE},
	{"WCT", "Wide-complex tachycardia, possibly ventricular", ECG_CLASS_ABNORMAL},
	{"SVTAC", "Supraventricular tachycardia", ECG_CLASS_ABNORMAL},
	{"JUNC", "Regular rhythm without P waves, possibly junctional", ECG_CLASS_ABNORMAL},
	{"UNDET", "Rhythm undetermined", ECG_CLASS_ABNORMAL},
	{"BRADY", "Marked bradycardia", ECG_CLASS_ABNORMAL},
	{"PAUSE", "Pause", ECG_CLASS_ABNORMAL},
	{"VRUN", "Run of ventricular complexes", ECG_CLASS_ABNORMAL},
	{"PVC", "Premature ventricular complexes", ECG_CLASS_BORDERLINE},
	{"PAC", "Premature supraventricular complexes", ECG_CLASS_BORDERLINE},
	{"BIGU", "Bigeminy", ECG_CLASS_ABNORMAL},
	{"WPW", "Ventricular pre-excitation (Wolff-Parkinson-White pattern)", ECG_CLASS_ABNORMAL},
	{"1AVB", "First-degree AV block", ECG_CLASS_BORDERLINE},
	{"LPR", "Prolonged PR interval", ECG_CLASS_BORDERLINE},
	{"SPR", "Short PR interval", ECG_CLASS_BORDERLINE},
	{"CLBBB", "Complete left bundle branch block", ECG_CLASS_ABNORMAL},
	{"CRBBB", "Complete right bundle branch block", ECG_CLASS_ABNORMAL},
	{"IRBBB", "Incomplete right bundle branch block", ECG_CLASS_BORDERLINE},
	{"ILBBB", "Incomplete left bundle branch block", ECG_CLASS_BORDERLINE},
	{"LAFB", "Left anterior fascicular block", ECG_CLASS_ABNORMAL},
	{"LPFB", "Left posterior fascicular block", ECG_CLASS_ABNORMAL},
	{"IVCD", "Non-specific intraventricular conduction delay", ECG_CLASS_ABNORMAL},
	{"LAD", "Left axis deviation", ECG_CLASS_BORDERLINE},
	{"RAD", "Right axis deviation", ECG_CLASS_BORDERLINE},
	{"EAD", "Extreme axis deviation", ECG_CLASS_ABNORMAL},
	{"RAO/RAE", "Right atrial enlargement", ECG_CLASS_BORDERLINE},
	{"LAO/LAE", "Left atrial enlargement", ECG_CLASS_BORDERLINE},
	{"LVH", "Left ventricular hypertrophy by voltage", ECG_CLASS_ABNORMAL},
	{"RVH", "Right ventricular hypertrophy", ECG_CLASS_ABNORMAL},
	{"LVOLT", "Low QRS voltage", ECG_CLASS_BORDERLINE},
	{"IMI", "Inferior infarction pattern, age undetermined", ECG_CLASS_ABNORMAL},
	{"ASMI", "Anteroseptal infarction pattern, age undetermined", ECG_CLASS_ABNORMAL},
	{"AMI", "Anterior infarction pattern, age undetermined", ECG_CLASS_ABNORMAL},
	{"LMI", "Lateral infarction pattern, age undetermined", ECG_CLASS_ABNORMAL},
	{"STE_", "ST elevation: consider acute infarction", ECG_CLASS_ABNORMAL},
	{"STD_", "ST depression", ECG_CLASS_ABNORMAL},
	{"INVT", "T-wave inversion", ECG_CLASS_ABNORMAL},
	{"NDT", "Non-specific T-wave abnormality", ECG_CLASS_BORDERLINE},
	{"LNGQT", "Long QT interval", ECG_CLASS_ABNORMAL},
	{"SQT", "Short QT interval", ECG_CLASS_BORDERLINE},
	{NULL},
};
