// SPDX-License-Identifier: MIT
// What the reader and the writer of HL7 annotated ECG (PORT_MT020001) agree on.
#pragma once

#define AECG_LEAD_PREFIX "MDC_ECG_LEAD_"
#define AECG_UNNAMED_LEAD AECG_LEAD_PREFIX "CONFIG"
#define AECG_STATEMENT "MDC_ECG_INTERPRETATION_STATEMENT"
#define AECG_NOTE "ECGD_NOTE" // an annotation whose text is a note
#define AECG_AGE "21612-7"    // LOINC
