// SPDX-License-Identifier: MIT
// Reports as PDF files, made on a worker and handed to the print command.
#pragma once

#include "ecg-view/core/app.h"
#include "model/study.h"

// The report, or an exercise test's report. The record's history tells of it.
// `examination` is the record's, or empty if the caller does not know it.
void print_stored(struct app *app, uint64_t id, const char *examination, bool with_medians);
// Takes the study over.
void print_study(struct app *app, struct ecg_study *study, const struct ecg_record_info *info);
// Ten seconds of the live signal, as filtered on screen. Takes the record over.
void print_frozen(struct app *app, struct ecg_record *record, const struct ecg_settings *settings);
