// SPDX-License-Identifier: MIT
// Dates and times as files spell them. The parsers leave their result alone when they fail.
#pragma once

#include "model/record.h"

#define ECG_DATETIME_SIZE 64
#define ECG_MAX_ZONE_MINUTES (14 * 60)

// Day first ("26/10/1994", "26.10.94", "26-Oct-1994") or year first ("1994-10-26").
bool ecg_date_parse(const char *text, struct ecg_date *ret);

// "8:26:04", "19:46:25.757" or "26:04" (minutes and seconds). Sets only the time of day.
bool ecg_clock_parse(const char *text, struct ecg_datetime *ret);

// YYYYMMDD[HH[MM[SS[.F]]]][±ZZZZ] as in DICOM and HL7, or the same with ISO 8601's separators.
bool ecg_datetime_parse(const char *text, struct ecg_datetime *ret);

// What somebody types: YYYY-MM-DD or DD.MM.YYYY, and a time of day, which is local unless it names
// a zone. A date alone is refused, because it would invent midnight.
bool ecg_datetime_parse_typed(const char *text, struct ecg_datetime *ret);

// "1994-10-26T08:26:04.000+02:00" and "19941026082604.000+0200". Both return `text`.
const char *ecg_datetime_iso(struct ecg_datetime time, char text[static ECG_DATETIME_SIZE]);
const char *ecg_datetime_compact(struct ecg_datetime time, char text[static ECG_DATETIME_SIZE]);

// Seconds from one moment to another, taking both in one zone unless both name theirs.
double ecg_datetime_between(struct ecg_datetime from, struct ecg_datetime to);
