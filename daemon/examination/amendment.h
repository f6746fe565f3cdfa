// SPDX-License-Identifier: MIT
// Amending a record so that one patient ID stays one person's. It runs on the worker thread.
#pragma once

#include "daemon/records/store/store.h"

// As archive_amend(). If the record gets an ID that others have, it gets their name, birth date
// and sex too unless the changes give a name, and fails with -EEXIST if it would contradict them.
// The change "overrule" as true does neither. The error may name a patient.
int amendment_apply(struct store *store, int64_t id, struct json_object *changes,
		    struct ecg_error *error);
