// SPDX-License-Identifier: MIT
#pragma once

#include "model/study.h"

void study_print(const struct ecg_study *study, enum ecg_origin origin);
