// SPDX-License-Identifier: MIT
// What stays in RAM: all that acquisition touches, and little else.
#pragma once

#include <stdbool.h>

// Locks every page from its next use on. False if that is not allowed.
bool memory_lock(void);

// Gives back freed heap, and the code of the library that holds this address. Only for a library
// that the acquisition thread never calls: its next use may wait for the disk.
void memory_release(const void *in_library);
