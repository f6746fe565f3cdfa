// SPDX-License-Identifier: MIT
// A study's report.
#pragma once

#include "model/study.h"
#include "render/canvas.h"

// `text_mm` is 0 for paper.
void ecg_draw_chart(const struct ecg_canvas *canvas, struct ecg_box box,
		    const struct ecg_chart *chart, double text_mm);

// On A4 or Letter, as ecg_document_save().
int ecg_study_save(const struct ecg_study *study, const struct ecg_record_info *info, bool letter,
		   const char *path, struct ecg_error *error);
