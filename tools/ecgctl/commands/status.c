// SPDX-License-Identifier: MIT
#include <math.h>

#include "base/text.h"
#include "ecgctl/live.h"

enum kind { TEXT, NUMBER, LIST, MAP };

// The JSON has every one of these, whatever the daemon knows.
static const struct {
	const char *property, *key;
	enum kind kind;
} members[] = {
	{"State", "state", TEXT},
	{"StateDetail", "state_detail", TEXT},
	{"Source", "source", TEXT},
	{"Device", "device", TEXT},
	{"Origin", "origin", TEXT},
	{"Lacks", "lacks", TEXT},
	{"Scenario", "scenario", TEXT},
	{"InputRate", "input_rate_hz", NUMBER},
	{"TrueRate", "true_rate_hz", NUMBER},
	{"FrameRate", "output_rate_hz", NUMBER},
	{"DelayMs", "delay_ms", NUMBER},
	{"HeartRate", "heart_rate_bpm", NUMBER},
	{"Episodes", "episodes", LIST},
	{"Leads", "leads", LIST},
	{"Electrodes", "electrodes", MAP},
	{"LeadStates", "lead_states", MAP},
	{"HumUv", "hum_uv", MAP},
	{"NoiseUv", "noise_uv", MAP},
	{"StUv", "st_uv", MAP},
	{"Diagnostic", "diagnostic", NUMBER},
	{"FilterNotice", "filter_notice", TEXT},
	{"Calibrating", "calibrating", NUMBER},
	{"SelfTest", "self_test", TEXT},
	{"Capturing", "capturing", TEXT},
	{"StorageError", "storage_error", TEXT},
	{"RealTime", "real_time", NUMBER},
	{"MemoryLocked", "memory_locked", NUMBER},
	{"Counters", "counters", MAP},
	{"Version", "version", TEXT},
	{"Checksum", "checksum", TEXT},
};

static bool is_text(const char *key)
{
	const struct ecg_setting *setting = ecg_setting_find(key);

	for (size_t i = 0; i < ARRAY_SIZE(members); i++)
		if (strcmp(members[i].property, key) == 0)
			return members[i].kind == TEXT;
	return setting ? setting->type == 's' : ecg_text_after(key, "Leads.") != NULL;
}

static struct json_object *status_json(const struct ecg_fields *properties)
{
	struct json_object *all = live_json(properties, is_text);
	struct json_object *status = json_object_new_object();
	struct json_object *settings = json_object_new_object();

	for (size_t i = 0; status && i < ARRAY_SIZE(members); i++) {
		struct json_object *value =
			json_object_get(json_object_object_get(all, members[i].property));

		if (!value && members[i].kind >= LIST)
			value = members[i].kind == LIST ? json_object_new_array()
							: json_object_new_object();
		json_object_object_add(status, members[i].key, value);
	}
	for (const struct ecg_setting *s = ecg_settings_table; settings && s->name; s++)
		json_object_object_add(settings, s->name,
				       json_object_get(json_object_object_get(all, s->property)));
	if (status)
		json_object_object_add(status, "settings", settings);
	json_object_put(all);
	return status;
}

static void print_line(const char *title, const char *text)
{
	if (*text)
		printf("%-12s %s\n", title, text);
}

// The members of a list, or of a map with their values, but for those that have the `usual` one.
static void print_members(const struct ecg_fields *p, const char *title, const char *prefix,
			  const char *usual)
{
	const char *key;
	int n = 0;

	for (size_t i = 0; (key = ecg_fields_get_key(p, i)); i++) {
		const char *name = ecg_text_after(key, prefix);

		if (!name || (usual && strcmp(fields_text(p, key), usual) == 0))
			continue;
		if (n++ == 0)
			printf("%-12s ", title);
		else
			fputs(usual ? ", " : " ", stdout);
		printf("%s%s%s", usual ? name : "", usual ? " " : "", fields_text(p, key));
	}
	if (n > 0)
		putchar('\n');
}

static void print_electrodes(const struct ecg_fields *p)
{
	static const char *const states[] = {"off", "on", "unknown"};
	enum ecg_labels labels = strcmp(fields_text(p, "Labels"), "aha") == 0;
	const char *separator = "";

	printf("%-12s ", "Electrodes");
	for (size_t s = 0; s < ARRAY_SIZE(states); s++) {
		bool any = false;

		for (unsigned e = 0; e < ECG_N_ELECTRODES; e++) {
			char key[32];

			snprintf(key, sizeof(key), "Electrodes.%s",
				 ecg_electrode_name(e, ECG_LABELS_IEC));
			if (strcmp(fields_text(p, key), states[s]) != 0)
				continue;
			if (!any)
				printf("%s%s:", separator, states[s]);
			printf(" %s", ecg_electrode_name(e, labels));
			any = true;
			separator = "; ";
		}
	}
	putchar('\n');
}

static void print_status(const struct ecg_fields *p)
{
	const char *detail = fields_text(p, "StateDetail");
	const char *origin = fields_text(p, "Origin");
	const char *notice = fields_text(p, "FilterNotice");
	double true_rate = ecg_fields_get_number(p, "TrueRate");
	double heart_rate = ecg_fields_get_number(p, "HeartRate");

	printf("%-12s %s%s%s\n", "State", fields_text(p, "State"), *detail ? ": " : "", detail);
	printf("%-12s %s%s\n", "Source", fields_text(p, "Source"),
	       *origin && strcmp(origin, "patient") != 0 ? " (not a patient's live signal)" : "");
	print_line("Device", fields_text(p, "Device"));
	print_line("Scenario", fields_text(p, "Scenario"));
	print_line("Lacks", fields_text(p, "Lacks"));
	if (ecg_fields_get(p, "FrameRate")) {
		printf("%-12s %s/s in", "Rates", fields_text(p, "InputRate"));
		if (!isnan(true_rate))
			printf(" (measured %.2f)", true_rate);
		printf(", %s/s out\n", fields_text(p, "FrameRate"));
	}
	if (isnan(heart_rate))
		print_line("Heart rate", "unknown");
	else
		printf("%-12s %.0f/min\n", "Heart rate", heart_rate);
	print_members(p, "Episodes", "Episodes.", NULL);
	print_members(p, "Leads", "Leads.", NULL);
	print_members(p, "Lead faults", "LeadStates.", "ok");
	print_electrodes(p);
	printf("%-12s high-pass %s, low-pass %s, mains %s: %s%s\n", "Filters",
	       fields_text(p, "Highpass"), fields_text(p, "Lowpass"), fields_text(p, "Mains"),
	       *notice ? "not diagnostic: " : "diagnostic", notice);
	print_line("Self-test", fields_text(p, "SelfTest"));
	print_line("Recording", fields_text(p, "Capturing"));
	print_line("Storage", fields_text(p, "StorageError"));
	print_members(p, "Counters", "Counters.", "0");
	printf("%-12s %s, checksum %s\n", "Version", fields_text(p, "Version"),
	       fields_text(p, "Checksum"));
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	bool json = false;

	int status = live_options(argc, argv, &json, 0, 0)
			     ?: live_status(client, ecg_client_refresh(client));
	if (status != EXIT_SUCCESS)
		return status;
	if (json)
		return live_print_json(status_json(ecg_client_get_properties(client)));
	print_status(ecg_client_get_properties(client));
	return EXIT_SUCCESS;
}

COMMAND(status) = {
	.name = "status",
	.group = GROUP_LIVE,
	.arguments = "[--json]",
	.summary = "State, source, rates, electrodes and counters",
	.options = json_options,
	.run = run,
};
