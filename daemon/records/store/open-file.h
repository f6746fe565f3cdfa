// SPDX-License-Identifier: MIT
// A database in a file that is open already. The daemon can reach no path outside its folder, so
// a client passes the descriptor of a backup.
#pragma once

#include <sqlite3.h>

#include "base/error.h"

// The connection has its own copy of `fd`. It takes no locks, never syncs and cannot make a
// journal. Fails with -EINVAL unless that is a regular file, open for what is asked.
int open_file_connect(int fd, bool for_writing, sqlite3 **ret, struct ecg_error *error);
