// SPDX-License-Identifier: MIT
#include "daemon/exercise/protocol.h"

#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <strings.h>

#include "base/text.h"
#include "daemon/system/ini-file.h"
#include "daemon/system/log.h"

#define SUFFIX ".conf"
#define KM_PER_MILE 1.609344
#define MAX_STAGE_S 3600

enum { SECTION_PROTOCOL, SECTION_STAGES };

int load_check(const struct load *load, struct ecg_error *error)
{
	if (load->watts < 0 || load->watts > 1000)
		return ecg_fail(error, -EINVAL, "a load is 0 to 1000 W");
	if (load->speed_kmh < 0 || load->speed_kmh > 30)
		return ecg_fail(error, -EINVAL, "a speed is 0 to 30 km/h");
	if (load->grade_percent < 0 || load->grade_percent > 40)
		return ecg_fail(error, -EINVAL, "a grade is 0 to 40 %%");
	return 0;
}

// Takes one number and its unit from the front of *text.
static int parse_quantity(const char **text, struct stage *stage, struct ecg_error *error)
{
	static const char *const units[] = {"s", "min", "W", "W/kg", "km/h", "mph", "%", NULL};
	static const double factors[] = {1, 60, 1, 1, 1, KM_PER_MILE, 1};
	struct load *load = &stage->load;
	double *const fields[] = {&stage->seconds,     &stage->seconds,	 &load->watts,
				  &load->watts,	       &load->speed_kmh, &load->speed_kmh,
				  &load->grade_percent};
	int digits = (int)strspn(*text, "0123456789.,");
	const char *unit = *text + digits + strspn(*text + digits, " \t");
	int letters = (int)strcspn(unit, " \t,");
	char word[32];
	double number;

	snprintf(word, sizeof(word), "%.*s", digits, *text);
	if (ecg_text_to_number(word, &number) < 0)
		return ecg_fail(error, -EINVAL, "expected a number at \"%s\"", *text);
	snprintf(word, sizeof(word), "%.*s", letters, unit);
	int index = ecg_text_choose(units, word, error);
	if (index < 0)
		return ecg_error_prefix(error, index, "unit");
	if (!isnan(*fields[index]))
		return ecg_fail(error, -EINVAL, "%g %s says again what was said before", number,
				word);

	*fields[index] = number * factors[index];
	stage->per_kg |= strcmp(units[index], "W/kg") == 0;
	*text = unit + letters + strspn(unit + letters, " \t,");
	return 0;
}

static int parse_stage(const char *text, struct stage *stage, struct ecg_error *error)
{
	*stage = (struct stage){NAN, {NAN, NAN, NAN}};
	while (*text) {
		int r = parse_quantity(&text, stage, error);
		if (r < 0)
			return r;
	}
	if (!(stage->seconds >= 1 && stage->seconds <= MAX_STAGE_S))
		return ecg_fail(error, -EINVAL, "needs a length from 1 s to 60 min");
	if (isnan(stage->load.watts) == isnan(stage->load.speed_kmh))
		return ecg_fail(error, -EINVAL, "needs either a load in W or a speed");
	if (!isnan(stage->load.speed_kmh) && isnan(stage->load.grade_percent))
		stage->load.grade_percent = 0;
	return load_check(&stage->load, error);
}

static int on_key(void *userdata, const struct ini_entry *entry, struct ecg_error *error)
{
	struct protocol *protocol = userdata;
	unsigned number = protocol->n_stages + 1;

	if (entry->section == SECTION_STAGES) {
		if (protocol->n_stages == MAX_STAGES)
			return ecg_fail(error, -EINVAL, "more than %d stages", MAX_STAGES);
		if (ecg_text_to_range(entry->key, number, number, &number, NULL) < 0)
			return ecg_fail(error, -EINVAL, "expected stage %u", number);
		return parse_stage(entry->value, &protocol->stages[protocol->n_stages++], error);
	}
	if (ecg_text_same_key(entry->key, "recovery"))
		return parse_stage(entry->value, &protocol->recovery, error);
	if (!ecg_text_same_key(entry->key, "title"))
		return ini_file_unknown_key(error);
	if (!ECG_TEXT_SET(protocol->title, entry->value))
		return ecg_fail(error, -EINVAL, "longer than %zu bytes",
				sizeof(protocol->title) - 1);
	ecg_text_make_printable(protocol->title);
	return 0;
}

static int load_one(struct protocols *protocols, const char *path, const char *file,
		    struct ecg_error *error)
{
	static const char *const sections[] = {"protocol", "stages", NULL};
	size_t length = strlen(file) - strlen(SUFFIX);
	struct protocol protocol = {0};

	if (length >= sizeof(protocol.name) || !ecg_text_is_utf8(file))
		return ecg_fail(error, -EINVAL, "%s: the name takes up to %zu bytes of UTF-8", path,
				sizeof(protocol.name) - 1);
	memcpy(protocol.name, file, length);
	for (size_t i = 0; i < protocols->n; i++)
		if (ecg_text_same_key(protocols->items[i].name, protocol.name))
			return 0;

	ECG_TEXT_SET(protocol.title, protocol.name);
	int r = ini_file_read(path, sections, on_key, &protocol, error);
	if (r < 0)
		return r;
	if (protocol.n_stages == 0 || protocol.recovery.seconds == 0)
		return ecg_fail(error, -EINVAL, "%s: needs stages and a recovery", path);
	// A treadmill that was told watts, and no speed, would keep running.
	for (unsigned i = 0; i < protocol.n_stages; i++)
		if (!isnan(protocol.stages[i].load.watts) != !isnan(protocol.recovery.load.watts))
			return ecg_fail(
				error, -EINVAL,
				"%s: of stage %u and the recovery, one is in W and one a speed",
				path, i + 1);
	if (protocols->n == MAX_PROTOCOLS)
		return ecg_fail(error, -EINVAL, "%s: more than %d protocols", path, MAX_PROTOCOLS);
	if (ecg_grow(&protocols->items, &protocols->capacity, protocols->n + 1, sizeof(protocol)) <
	    0)
		return ecg_fail_memory(error);
	protocols->items[protocols->n++] = protocol;
	return 0;
}

static int is_protocol(const struct dirent *entry)
{
	const char *dot = strrchr(entry->d_name, '.');

	return entry->d_name[0] != '.' && dot && strcasecmp(dot, SUFFIX) == 0;
}

void protocols_load(struct protocols *protocols, const char *directory)
{
	CLEANUP(freep) struct dirent **entries = NULL;
	int n = scandir(directory, &entries, is_protocol, alphasort);

	if (n < 0)
		log_warning("no exercise protocols in %s: %s", directory, strerror(errno));
	for (int i = 0; i < n; i++) {
		struct ecg_error error;
		char path[PATH_MAX];

		snprintf(path, sizeof(path), "%s/%s", directory, entries[i]->d_name);
		if (load_one(protocols, path, entries[i]->d_name, &error) < 0)
			log_warning("an exercise protocol is left out: %s", error.message);
		free(entries[i]);
	}
}
