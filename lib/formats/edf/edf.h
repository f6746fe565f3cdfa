// SPDX-License-Identifier: MIT
// What the reader and the writer of EDF and BDF agree on.
#pragma once

#include "formats/notes.h"

// EDFlib writes annotations of 40 bytes at most. A longer text goes on in the next, after this.
#define EDF_CONTINUATION "..."

// Notes of EDF alone: the frames before the last data record's padding, which also says that the
// digital minimum marks invalid samples.
#define EDF_FRAMES_KEY "frames"

// In the patient field, where it could not hold the ID and the name, which are then in notes.
#define EDF_IDENTITY_MARK "see_annotations"

// The start that EDF+ gives a recording whose date is unknown or hidden is 1 January of this year.
#define EDF_FIRST_YEAR 1985
#define EDF_LAST_YEAR 2084
