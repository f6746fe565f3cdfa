// SPDX-License-Identifier: MIT
// The checksum by which DSTU 10.2.2 identifies an instrument's software.
#pragma once

#include "base/error.h"

#define ECG_CHECKSUM_SIZE 16

// The CRC of the running program's file, in decimal as POSIX cksum prints it.
int ecg_software_checksum(char ret[static ECG_CHECKSUM_SIZE], struct ecg_error *error);
