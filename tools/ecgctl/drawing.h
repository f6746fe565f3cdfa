// SPDX-License-Identifier: MIT
#pragma once

#include "drawing/module.h"

// Loads the module that draws, if it can draw to a file of this name. NULL on failure.
const struct drawing *drawing_for(const char *path, struct ecg_error *error);
