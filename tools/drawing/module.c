// SPDX-License-Identifier: MIT
#include "drawing/module.h"

#include "base/version.h"
#include "render/report.h"
#include "render/study.h"
#include "verify/verification.h"

__attribute__((visibility("default"))) const struct drawing ecg_drawing = {
	.version = ECG_VERSION,
	.check_path = ecg_document_check_path,
	.save_study = ecg_study_save,
	.save_report = ecg_report_save,
	.save_verification = ecg_verification_save,
	.measure_ink = ecg_measure_ink,
};
