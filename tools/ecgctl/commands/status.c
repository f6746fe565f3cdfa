// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "base/text.h"
#include "ecgctl/live.h"

#define LINE_SIZE 1024

// Prints nothing for an empty text.
static void print_line(const char *title, const char *text)
{
	if (*text)
		printf("%-12s %s\n", title, text);
}

static void print_heart(const struct remote_status *s)
{
	char line[LINE_SIZE] = "";

	if (isnan(s->heart_rate_bpm))
		print_line("Heart rate", "unknown");
	else
		printf("%-12s %.0f/min\n", "Heart rate", s->heart_rate_bpm);
	if (*s->cannot_analyse)
		printf("%-12s cannot analyse: %s\n", "Rhythm", s->cannot_analyse);
	for (unsigned episode = 0; episode < ECG_N_EPISODES; episode++)
		if (s->episodes & BIT(episode))
			ecg_text_add(line, sizeof(line), " ", "%s", ecg_episode_name(episode));
	print_line("Episodes", line);
}

static void print_leads(const struct remote_status *s)
{
	char names[LINE_SIZE] = "", faults[LINE_SIZE] = "";

	for (unsigned i = 0; i < MIN(s->leads.n, ECG_MAX_LEADS); i++) {
		ecg_text_add(names, sizeof(names), " ", "%s", s->leads.items[i]);
		if (*s->lead_states[i] && strcmp(s->lead_states[i], "ok") != 0)
			ecg_text_add(faults, sizeof(faults), ", ", "%s %s", s->leads.items[i],
				     s->lead_states[i]);
	}
	print_line("Leads", names);
	print_line("Lead faults", faults);
}

static void print_electrodes(const struct remote_status *s)
{
	static const enum remote_contact order[] = {REMOTE_CONTACT_OFF, REMOTE_CONTACT_ON,
						    REMOTE_CONTACT_UNKNOWN};
	char line[LINE_SIZE] = "";

	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		for (unsigned e = 0, n = 0; e < ECG_N_ELECTRODES; e++) {
			if (s->electrodes[e] != order[i])
				continue;
			if (n++ == 0)
				ecg_text_add(line, sizeof(line), "; ",
					     "%s:", remote_contact_names[order[i]]);
			ecg_text_add(line, sizeof(line), " ", "%s",
				     ecg_electrode_name(e, s->settings.labels));
		}
	print_line("Electrodes", line);
}

static void print_filters(const struct remote_status *s)
{
	char high[ECG_SETTING_TEXT_SIZE], low[ECG_SETTING_TEXT_SIZE], mains[ECG_SETTING_TEXT_SIZE];

	printf("%-12s high-pass %s, low-pass %s, mains %s: %s%s\n", "Filters",
	       ecg_setting_format(ecg_setting_find("highpass"), &s->settings, high),
	       ecg_setting_format(ecg_setting_find("lowpass"), &s->settings, low),
	       ecg_setting_format(ecg_setting_find("mains"), &s->settings, mains),
	       *s->filter_notice ? "not diagnostic: " : "diagnostic", s->filter_notice);
	print_line("Pacemaker", s->settings.pace_detection ? "" : "detection is off");
}

static void print_counters(const struct remote_counters *counters)
{
	char line[LINE_SIZE] = "";

	for (unsigned i = 0; i < counters->names.n; i++)
		if (counters->values[i])
			ecg_text_add(line, sizeof(line), ", ", "%s %" PRIu64,
				     counters->names.items[i], counters->values[i]);
	print_line("Counters", line);
}

static void print_status(const struct remote_status *s)
{
	printf("%-12s %s%s%s\n", "State", remote_name(remote_state_names, s->state),
	       *s->state_detail ? ": " : "", s->state_detail);
	printf("%-12s %s%s\n", "Source", s->source,
	       s->origin > ECG_ORIGIN_PATIENT ? " (not a patient's live signal)" : "");
	print_line("Device", s->device);
	print_line("Scenario", s->scenario);
	print_line("Lacks", s->lacks);
	if (!isnan(s->frame_rate_hz)) {
		printf("%-12s %.10g/s in", "Rates", s->input_rate_hz);
		if (!isnan(s->true_rate_hz))
			printf(" (measured %.2f)", s->true_rate_hz);
		printf(", %.10g/s out\n", s->frame_rate_hz);
	}
	print_heart(s);
	print_leads(s);
	print_electrodes(s);
	print_filters(s);
	print_line("Self-test", s->self_test);
	if (*s->identity_doubt)
		printf("%-12s in doubt: %s\n", "Patient", s->identity_doubt);
	print_line("Clock", s->clock_error);
	print_line("Recording", s->capturing);
	print_line("Storage", s->storage_error);
	print_line("Storage", s->storage_notice);
	print_counters(&s->counters);
	printf("%-12s %s, checksum %s\n", "Version", s->version, s->checksum);
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	struct remote_status now;
	bool json = false;

	int status = live_options(argc, argv, &json, 0, 0)
			     ?: live_status(client, status_fetch(client, &now));
	if (status != EXIT_SUCCESS)
		return status;
	if (json)
		return live_print_json(status_to_json(&now, REMOTE_PART_MAIN));
	print_status(&now);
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
