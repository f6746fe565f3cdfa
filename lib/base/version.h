// SPDX-License-Identifier: MIT
// The software's identity, which DSTU 10.2.2 asks an instrument to report.
#pragma once

#define ECG_NAME "ecgd"
#define ECG_VERSION "0.2.0"
