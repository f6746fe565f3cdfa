// SPDX-License-Identifier: MIT
#include "model/datetime.h"

#include <ctype.h>
#include <strings.h>
#include <time.h>

#include "base/text.h"

// Two-digit years turn here, as in EDF.
#define FIRST_SHORT_YEAR 85

// Reads up to `most` digits, and returns how many there were.
static int take_digits(const char **text, int most, int *ret)
{
	int n = 0, value = 0;

	for (; n < most && isdigit((uint8_t) * *text); n++)
		value = value * 10 + *(*text)++ - '0';
	*ret = value;
	return n;
}

static bool take_any(const char **text, const char *set)
{
	bool found = **text && strchr(set, **text);

	*text += found;
	return found;
}

static bool take_month(const char **text, int *ret)
{
	static const char names[] = "janfebmaraprmayjunjulaugsepoctnovdec";

	for (int month = 0; month < 12; month++)
		if (strncasecmp(*text, names + 3 * month, 3) == 0) {
			while (isalpha((uint8_t) * *text))
				++*text;
			*ret = month + 1;
			return true;
		}
	return take_digits(text, 2, ret) > 0;
}

static int take_milliseconds(const char **text)
{
	int value = 0;

	if (take_any(text, ".,")) {
		for (int n = take_digits(text, 3, &value); n < 3; n++)
			value *= 10;
		*text += strspn(*text, "0123456789");
	}
	return value;
}

bool ecg_date_parse(const char *text, struct ecg_date *ret)
{
	int first, month, last;
	int first_digits = take_digits(&text, 4, &first);

	if (!take_any(&text, "/-. ") || !take_month(&text, &month) || !take_any(&text, "/-. "))
		return false;

	int last_digits = take_digits(&text, 4, &last);
	struct ecg_date date = {last, month, first};

	if (first_digits == 4)
		date = (struct ecg_date){first, month, last};
	else if (last_digits == 2)
		date.year += last < FIRST_SHORT_YEAR ? 2000 : 1900;
	if (*text || date.year < 1000 || !ecg_date_is_valid(date))
		return false;
	*ret = date;
	return true;
}

static bool clock_is_valid(const struct ecg_datetime *time)
{
	return time->hour < 24 && time->minute < 60 && time->second < 60;
}

bool ecg_clock_parse(const char *text, struct ecg_datetime *ret)
{
	struct ecg_datetime time = *ret;
	int n = 0;

	time.minute = time.second = 0;
	do {
		time.hour = time.minute;
		time.minute = time.second;
		if (take_digits(&text, 2, &time.second) == 0)
			return false;
	} while (++n < 3 && take_any(&text, ":"));
	time.millisecond = take_milliseconds(&text);
	if (n < 2 || *text || !clock_is_valid(&time))
		return false;
	*ret = time;
	return true;
}

bool ecg_datetime_parse(const char *text, struct ecg_datetime *ret)
{
	struct ecg_datetime time = {0};
	int *fields[] = {&time.date.month, &time.date.day, &time.hour, &time.minute, &time.second};
	static const char *const separators[] = {"-", "-", "T ", ":", ":"};

	if (take_digits(&text, 4, &time.date.year) != 4)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		take_any(&text, separators[i]);
		if (take_digits(&text, 2, fields[i]) == 1)
			return false;
	}
	time.millisecond = take_milliseconds(&text);

	int sign = *text == '-' ? -1 : 1;
	if (take_any(&text, "+-")) {
		int hours, minutes;

		if (take_digits(&text, 2, &hours) != 2 || hours > 14)
			return false;
		take_any(&text, ":");
		take_digits(&text, 2, &minutes);
		time.zone_minutes = sign * (hours * 60 + minutes);
		time.has_zone = true;
	} else {
		time.has_zone = take_any(&text, "Z");
	}
	if (*text || !ecg_date_is_valid(time.date) || !clock_is_valid(&time))
		return false;
	*ret = time;
	return true;
}

// The zone that held here at that local time.
static void add_local_zone(struct ecg_datetime *time)
{
	struct tm tm = {.tm_year = time->date.year - 1900,
			.tm_mon = time->date.month - 1,
			.tm_mday = time->date.day,
			.tm_hour = time->hour,
			.tm_min = time->minute,
			.tm_isdst = -1};

	time->has_zone = mktime(&tm) != -1;
	time->zone_minutes = time->has_zone ? (int)(tm.tm_gmtoff / 60) : 0;
}

bool ecg_datetime_parse_typed(const char *text, struct ecg_datetime *ret)
{
	char copy[ECG_DATETIME_SIZE], iso[2 * ECG_DATETIME_SIZE];
	struct ecg_date day;

	if (!ECG_TEXT_SET(copy, text))
		return false;

	char *clock = ecg_text_trim(copy);
	const char *date = strsep(&clock, " T");
	const char *last_dot = strrchr(date, '.');
	if (!clock || !strchr(clock, ':') ||
	    (last_dot ? strlen(last_dot + 1) : strspn(date, "0123456789")) != 4 ||
	    !ecg_date_parse(date, &day))
		return false;
	clock = ecg_text_trim(clock);
	snprintf(iso, sizeof(iso), "%04d-%02d-%02dT%s%s", day.year, day.month, day.day,
		 strcspn(clock, ":") == 1 ? "0" : "", clock);
	if (!ecg_datetime_parse(iso, ret))
		return false;
	if (!ret->has_zone)
		add_local_zone(ret);
	return true;
}

static const char *format(struct ecg_datetime time, bool iso, char text[static ECG_DATETIME_SIZE])
{
	int zone = abs(time.zone_minutes);
	int length = snprintf(text, ECG_DATETIME_SIZE,
			      iso ? "%04d-%02d-%02dT%02d:%02d:%02d.%03d"
				  : "%04d%02d%02d%02d%02d%02d.%03d",
			      time.date.year, time.date.month, time.date.day, time.hour,
			      time.minute, time.second, time.millisecond);

	if (time.has_zone && length < ECG_DATETIME_SIZE)
		snprintf(text + length, ECG_DATETIME_SIZE - (size_t)length, "%c%02d%s%02d",
			 time.zone_minutes < 0 ? '-' : '+', zone / 60, iso ? ":" : "", zone % 60);
	return text;
}

const char *ecg_datetime_iso(struct ecg_datetime time, char text[static ECG_DATETIME_SIZE])
{
	return format(time, true, text);
}

const char *ecg_datetime_compact(struct ecg_datetime time, char text[static ECG_DATETIME_SIZE])
{
	return format(time, false, text);
}

static time_t whole_seconds(struct ecg_datetime time, bool zoned)
{
	struct tm tm = {
		.tm_year = time.date.year - 1900,
		.tm_mon = time.date.month - 1,
		.tm_mday = time.date.day,
		.tm_hour = time.hour,
		.tm_min = time.minute - (zoned ? time.zone_minutes : 0),
		.tm_sec = time.second,
	};

	return timegm(&tm);
}

double ecg_datetime_between(struct ecg_datetime from, struct ecg_datetime to)
{
	bool zoned = from.has_zone && to.has_zone;

	return difftime(whole_seconds(to, zoned), whole_seconds(from, zoned)) +
	       (to.millisecond - from.millisecond) / 1e3;
}
