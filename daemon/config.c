// SPDX-License-Identifier: MIT
#include "daemon/config.h"

#include <libevdev/libevdev.h>
#include <strings.h>

#include "base/text.h"
#include "daemon/system/ini-file.h"

#define MAX_CHIP_CHANNELS 8
#define MAX_IDLE_S 86400

struct parser {
	struct config *config;
	int line;
	int custom_system_line;
	bool has_keys;
	struct ecg_error *error;
};

void config_init(struct config *config)
{
	*config = (struct config){
		.source_name = "simulator",
		// At gain 3 the range is ±800 mV, which holds a 300 mV offset and a 350 mV pulse.
		.flow.source = {.gain = 3, .block_ms = 10, .format.rate_hz = 8000},
		// Below the kernel's interrupt and SPI threads, which feed us and run at 50.
		.priority = 40,
		.settings = ecg_settings_default,
		.idle_s = 900,
		.strips_kept = 20,
		.strip_episodes = BIT(ECG_EPISODE_ASYSTOLE) |
				  BIT(ECG_EPISODE_VENTRICULAR_TACHYCARDIA) |
				  BIT(ECG_EPISODE_VENTRICULAR_FIBRILLATION),
		.panel.n_keys = 3,
		.panel.keys = {{KEY_F3, PANEL_RECORD},
			       {KEY_F8, PANEL_FILTER},
			       {KEY_F11, PANEL_SETTLE}},
	};
	ecg_input_format_evaluation_board(&config->flow.source.format);
}

static int parse_text(struct parser *p, const char *value, char *field, size_t size)
{
	if (!ecg_text_copy(field, size, value))
		return ecg_fail(p->error, -EINVAL, "longer than %zu bytes", size - 1);
	return 0;
}

static int parse_listed_number(struct parser *p, const char *value, const char *const *numbers)
{
	int index = ecg_text_choose(numbers, value, p->error);

	return index < 0 ? index : (int)strtol(numbers[index], NULL, 10);
}

static int parse_source(struct parser *p, const char *key, const char *value)
{
	static const char *const rates[] = {"250",  "500",   "1000",  "2000", "4000",
					    "8000", "16000", "32000", NULL};
	static const char *const gains[] = {"1", "2", "3", "4", "6", "8", "12", "24", NULL};
	static const char *const policies[] = {"chip", "always", "never", NULL};
	struct config *config = p->config;
	struct source_config *source = &config->flow.source;
	int r;

	if (ecg_text_same_key(key, "source")) {
		r = source_find(value, NULL, NULL, p->error);
		return r < 0 ? r
			     : parse_text(p, value, config->source_name,
					  sizeof(config->source_name));
	}
	if (ecg_text_same_key(key, "device"))
		return parse_text(p, value, source->device, sizeof(source->device));
	if (ecg_text_same_key(key, "respiration"))
		return parse_text(p, value, source->respiration, sizeof(source->respiration));
	if (ecg_text_same_key(key, "block-ms"))
		return ecg_text_to_range(value, 1, 50, &source->block_ms, p->error);
	if (ecg_text_same_key(key, "priority"))
		return ecg_text_to_range(value, 0, 99, &config->priority, p->error);

	if (ecg_text_same_key(key, "rate"))
		source->format.rate_hz = r = parse_listed_number(p, value, rates);
	else if (ecg_text_same_key(key, "gain"))
		source->gain = r = parse_listed_number(p, value, gains);
	else if (ecg_text_same_key(key, "self-test"))
		config->self_test = r = ecg_text_choose(policies, value, p->error);
	else
		r = ini_file_unknown_key(p->error);
	return r;
}

static int parse_channel(struct parser *p, const char *key, const char *value)
{
	struct source_config *source = &p->config->flow.source;
	struct ecg_input_format *format = &source->format;
	struct ecg_lead channel = ecg_lead_from_id(ecg_lead_parse(value));
	unsigned number;

	if (ecg_text_to_range(key + strcspn(key, "0123456789"), 1, MAX_CHIP_CHANNELS, &number,
			      NULL) < 0)
		return ecg_fail(p->error, -EINVAL, "channels are numbered 1 to %d",
				MAX_CHIP_CHANNELS);
	if (ecg_lead_electrodes(&channel) == 0 && strcasecmp(value, "unused") != 0) {
		int r = ecg_lead_from_sum(value, value, &channel, p->error);
		if (r < 0)
			return r;
	}

	// A map is given whole: a half-default one would show one lead under another's name.
	if (!source->has_channels) {
		format->n_channels = 0;
		for (unsigned i = 0; i < MAX_CHIP_CHANNELS; i++)
			format->channels[i] = ecg_lead_from_id(ECG_LEAD_OTHER);
	}
	source->has_channels = true;
	if (ecg_lead_electrodes(&format->channels[number - 1]))
		return ecg_fail(p->error, -EINVAL, "the channel is given twice");
	format->channels[number - 1] = channel;
	format->n_channels = MAX(format->n_channels, number);
	return 0;
}

static int parse_setting(struct parser *p, const char *key, const char *value)
{
	const struct ecg_setting *setting = ecg_setting_find(key);

	if (!setting)
		return ini_file_unknown_key(p->error);
	int r = ecg_setting_parse(setting, value, &p->config->settings, p->error);
	if (p->config->settings.lead_system == ECG_LEADS_CUSTOM && !p->custom_system_line)
		p->custom_system_line = p->line;
	return r;
}

static int parse_lead(struct parser *p, const char *key, const char *value)
{
	struct config *config = p->config;
	struct ecg_lead lead = ecg_lead_from_id(ecg_lead_parse(value));

	if (config->flow.n_custom_leads == ECG_MAX_LEADS)
		return ecg_fail(p->error, -EINVAL, "more than %d leads", ECG_MAX_LEADS);
	if (!*key || strlen(key) >= ECG_LEAD_NAME_SIZE)
		return ecg_fail(p->error, -EINVAL, "a lead's name takes 1 to %d bytes",
				ECG_LEAD_NAME_SIZE - 1);
	if (ecg_lead_electrodes(&lead) == 0) {
		int r = ecg_lead_from_sum(key, value, &lead, p->error);
		if (r < 0)
			return r;
	} else if (ecg_lead_parse(key) != lead.id) {
		struct ecg_lead named = ecg_lead_from_name(key);

		memcpy(named.weights, lead.weights, sizeof(named.weights));
		lead = named;
	}
	for (unsigned i = 0; i < config->flow.n_custom_leads; i++)
		if (strcmp(config->flow.custom_leads[i].name, lead.name) == 0)
			return ecg_fail(p->error, -EINVAL, "the lead is defined twice");
	config->flow.custom_leads[config->flow.n_custom_leads++] = lead;
	return 0;
}

static int parse_records(struct parser *p, const char *key, const char *value)
{
	const char *names[ECG_N_EPISODES + 1] = {0};
	char list[INI_FILE_LINE_SIZE];
	char *rest;

	if (ecg_text_same_key(key, "strips-kept"))
		return ecg_text_to_range(value, 10, 10000, &p->config->strips_kept, p->error);
	if (!ecg_text_same_key(key, "strip-episodes"))
		return ini_file_unknown_key(p->error);

	for (unsigned i = 0; i < ECG_N_EPISODES; i++)
		names[i] = ecg_episode_name(i);
	ECG_TEXT_SET(list, value);
	p->config->strip_episodes = 0;
	for (char *name = strtok_r(list, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest)) {
		int episode = ecg_text_choose(names, name, p->error);
		if (episode < 0)
			return episode;
		p->config->strip_episodes |= BIT(episode);
	}
	return 0;
}

static int parse_panel(struct parser *p, const char *key, const char *value)
{
	static const char *const actions[] = {"record",	     "record-next", "start-stop", "start",
					      "stop",	     "settle",	    "calibrate",  "filter",
					      "lead-system", "mark",	    "pass",	  NULL};
	struct config *config = p->config;
	bool prefixed = strncasecmp(key, "KEY_", 4) == 0 || strncasecmp(key, "BTN_", 4) == 0;
	char name[64];

	snprintf(name, sizeof(name), "%s%s", prefixed ? "" : "KEY_", key);
	for (char *c = name; *c; c++)
		*c = (char)(*c >= 'a' && *c <= 'z' ? *c - 'a' + 'A' : *c);

	int code = libevdev_event_code_from_name(EV_KEY, name);
	if (code < 0)
		return ecg_fail(p->error, -EINVAL, "not a key of linux/input-event-codes.h");
	int action = ecg_text_choose(actions, value, p->error);
	if (action < 0)
		return action;
	if (!p->has_keys)
		config->panel.n_keys = 0;
	p->has_keys = true;
	for (unsigned i = 0; i < config->panel.n_keys; i++)
		if (config->panel.keys[i].code == (unsigned)code)
			return ecg_fail(p->error, -EINVAL, "the key is given twice");
	if (config->panel.n_keys == MAX_PANEL_KEYS)
		return ecg_fail(p->error, -EINVAL, "more than %d keys", MAX_PANEL_KEYS);
	config->panel.keys[config->panel.n_keys++] = (struct panel_key){code, action};
	return 0;
}

static int parse_exercise(struct parser *p, const char *key, const char *value)
{
	if (!ecg_text_same_key(key, "protocols"))
		return ini_file_unknown_key(p->error);
	return parse_text(p, value, p->config->protocol_dir, sizeof(p->config->protocol_dir));
}

static int parse_examination(struct parser *p, const char *key, const char *value)
{
	if (!ecg_text_same_key(key, "idle-seconds"))
		return ini_file_unknown_key(p->error);
	return ecg_text_to_range(value, 0, MAX_IDLE_S, &p->config->idle_s, p->error);
}

static int on_key(void *userdata, const struct ini_entry *entry, struct ecg_error *error)
{
	static int (*const parsers[])(struct parser *, const char *, const char *) = {
		parse_source,  parse_channel, parse_setting,  parse_lead,
		parse_records, parse_panel,   parse_exercise, parse_examination};
	struct parser *p = userdata;

	p->line = entry->line;
	p->error = error;
	return parsers[entry->section](p, entry->key, entry->value);
}

int config_load(struct config *config, const char *path, struct ecg_error *error)
{
	static const char *const sections[] = {"source",   "channels",	  "settings",
					       "leads",	   "records",	  "panel",
					       "exercise", "examination", NULL};
	struct config parsed = *config;
	struct parser p = {.config = &parsed};

	int r = ini_file_read(path, sections, on_key, &p, error);
	if (r < 0)
		return r;
	if (parsed.settings.lead_system == ECG_LEADS_CUSTOM && parsed.flow.n_custom_leads == 0)
		return ecg_fail(error, -EINVAL, "%s:%d: leads: custom needs a [leads] section",
				path, p.custom_system_line);
	*config = parsed;
	return 0;
}
