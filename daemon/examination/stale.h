// SPDX-License-Identifier: MIT
// A mark that the patient in the store may not be the present one. It is an empty file in a
// file system in memory, so it can be made when the disk is full or read-only, and it lasts as
// long as a saved patient does: across a crash, and until the next boot.
#pragma once

#include <stdbool.h>

// Each is about the store in this folder.
void stale_mark(const char *state_dir);
void stale_unmark(const char *state_dir);
bool stale_is_marked(const char *state_dir);
