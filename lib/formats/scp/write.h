// SPDX-License-Identifier: MIT
// The sections of an SCP-ECG file that are not samples. Errors stay in the stream.
#pragma once

#include "formats/encoder.h"
#include "formats/scp/scp.h"

int scp_put_patient(const struct ecg_encoder *encoder, struct ecg_datetime start, FILE *file,
		    struct ecg_error *error);

// The topics and groups of notes that the sections below cannot hold for this record.
unsigned scp_missing_topics(const struct ecg_record_info *info);

// These write nothing if the record has nothing for them.
void scp_put_measurements(const struct ecg_summary *summary, FILE *file);
void scp_put_statements(const struct ecg_record_info *info, struct ecg_datetime start, FILE *file);
