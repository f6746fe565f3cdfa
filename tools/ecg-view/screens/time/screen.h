// SPDX-License-Identifier: MIT
#pragma once

#include "ecg-view/core/app.h"

extern const struct screen screen_time;
