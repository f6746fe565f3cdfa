// SPDX-License-Identifier: MIT
#pragma once

#include "model/study.h"

// The text, which the caller frees, or NULL if there is no memory.
char *ecg_study_to_json(const struct ecg_study *study, enum ecg_origin origin);
