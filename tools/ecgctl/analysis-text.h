// SPDX-License-Identifier: MIT
// A resting analysis as text for a terminal.
#pragma once

#include "model/analysis.h"

void print_analysis(const struct ecg_analysis *analysis);
