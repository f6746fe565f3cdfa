// SPDX-License-Identifier: MIT
// What the files of the report share.
#pragma once

#include "model/record-fields.h"
#include "render/report.h"

#define REPORT_GRID_MM (ECG_CALIBRATION_MM + 250) // ten seconds at 25 mm/s
#define REPORT_LEGEND_MM 5.0

// The fields that follow the patient's, under their labels.
#define REPORT_TOPICS (ECG_TOPIC_ORDER | ECG_TOPIC_DIAGNOSIS | ECG_TOPIC_STAFF)

// Patient and time, and with `findings` the measurements and statements. Returns whether a
// physician's reading is on the page in full.
bool ecg_report_header(struct ecg_document *document, const struct ecg_report *report,
		       bool findings);

// The physician's reading but for its signature. Returns its height, or draws nothing and returns
// -1 if it is higher than `box`.
double ecg_report_reading(const struct ecg_canvas *canvas, struct ecg_box box,
			  const struct ecg_report *report);

// Takes whole 5 mm squares from the page, leaving `keep_mm` below them and their legend.
struct ecg_box ecg_report_take_grid(struct ecg_document *document, double keep_mm);

// The line under a grid: scale, filters and notices.
struct ecg_report_legend {
	struct ecg_scale scale;
	bool half_chest;
	const struct ecg_settings *settings; // NULL where the filters do not apply
	bool cut;
	const char *remark;
};
void ecg_report_legend(const struct ecg_canvas *canvas, struct ecg_box grid,
		       const struct ecg_report_legend *legend);

// Returns what ecg_report_header() does.
bool ecg_report_medians(struct ecg_document *document, const struct ecg_report *report,
			const struct ecg_selection *chosen);
