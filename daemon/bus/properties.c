// SPDX-License-Identifier: MIT
// Properties, made from the tables of status and settings.
#include "base/clock.h"
#include "base/text.h"
#include "daemon/bus/internal.h"
#include "daemon/bus/status.h"

#define MAX_PROPERTIES 96 // of one interface
#define RESTLESS_EVERY_NS NS_PER_S

static const char *const interfaces[] = {ECG_BUS_INTERFACE, ECG_BUS_EXAMINATION, ECG_BUS_EXERCISE};

static const char *const signatures[] = {
	[STATUS_TEXT] = "s",	  [STATUS_NUMBER] = "d",      [STATUS_BOOL] = "b",
	[STATUS_UNSIGNED] = "u",  [STATUS_TIME] = "x",	      [STATUS_NAMES] = "as",
	[STATUS_TEXTS] = "a{ss}", [STATUS_NUMBERS] = "a{sd}", [STATUS_COUNTS] = "a{st}",
};

struct properties {
	sd_bus_vtable *vtables[ARRAY_SIZE(interfaces)];
	struct status status, signalled;
	struct ecg_settings signalled_settings;
	int64_t restless_ns;
};

static bool has_settings(const char *interface)
{
	return strcmp(interface, ECG_BUS_INTERFACE) == 0;
}

static int append_list(sd_bus_message *reply, enum status_type type, const struct status_list *list)
{
	const char *member = signatures[type] + 1;
	int r = sd_bus_message_open_container(reply, 'a', member);

	for (size_t i = 0; r >= 0 && i < list->n; i++) {
		const struct status_item *item = &list->items[i];

		if (type == STATUS_TEXTS)
			r = sd_bus_message_append(reply, member, item->name, item->text);
		else if (type == STATUS_NUMBERS)
			r = sd_bus_message_append(reply, member, item->name, item->number);
		else if (type == STATUS_COUNTS)
			r = sd_bus_message_append(reply, member, item->name, item->count);
		else
			r = sd_bus_message_append(reply, member, item->name);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int get_status(BUS_PROPERTY_ARGUMENTS)
{
	const struct bus *bus = userdata;
	const struct status_property *p = status_properties;

	// No name is in two interfaces, since clients keep all properties in one list.
	while (strcmp(p->name, property) != 0)
		p++;
	const void *value = (const char *)&bus->properties->status + p->offset;
	if (signatures[p->type][0] == 'a')
		return append_list(message, p->type, value);
	if (p->type == STATUS_BOOL)
		return sd_bus_message_append(message, "b", (int)*(const bool *)value);
	return sd_bus_message_append_basic(message, signatures[p->type][0], value);
}

static int get_setting(BUS_PROPERTY_ARGUMENTS)
{
	const struct bus *bus = userdata;
	const struct ecg_setting *setting = ecg_setting_find(property);
	char text[ECG_SETTING_TEXT_SIZE];

	ecg_setting_format(setting, &acquisition_state(bus->parts.acquisition)->settings, text);
	if (setting->type == 'b')
		return sd_bus_message_append(message, "b", ecg_text_to_bool(text));
	if (setting->type == 'u')
		return sd_bus_message_append(message, "u", (uint32_t)strtoul(text, NULL, 10));
	return sd_bus_message_append(message, "s", text);
}

static int set_setting(BUS_PROPERTY_ARGUMENTS)
{
	struct bus *bus = userdata;
	const struct ecg_setting *setting = ecg_setting_find(property);
	struct ecg_settings settings = acquisition_state(bus->parts.acquisition)->settings;
	struct ecg_error cause;
	char digits[16];
	const char *text = digits;
	uint32_t number = 0;

	int r = sd_bus_message_read_basic(message, setting->type,
					  setting->type == 's' ? (void *)&text : &number);
	if (r < 0)
		return r;
	snprintf(digits, sizeof(digits), "%u", number);

	r = ecg_setting_parse(setting, text, &settings, &cause);
	if (r >= 0)
		r = kept_settings_set(bus->parts.settings, &settings, NO_COMPLETION, &cause);
	bus->parts.catch_up(bus->parts.userdata);
	return r < 0 ? bus_error(error, r, &cause) : 1;
}

static sd_bus_vtable *make_vtable(const char *interface)
{
	sd_bus_vtable *vtable = calloc(MAX_PROPERTIES + 2, sizeof(*vtable));
	size_t n = 0;

	if (!vtable)
		return NULL;
	vtable[n++] = (sd_bus_vtable)SD_BUS_VTABLE_START(0);
	for (const struct status_property *p = status_properties; p->name; p++)
		if (strcmp(p->interface, interface) == 0)
			vtable[n++] = (sd_bus_vtable)SD_BUS_PROPERTY(
				p->name, signatures[p->type], get_status, 0,
				SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE);
	for (const struct ecg_setting *s = ecg_settings_table; has_settings(interface) && s->name;
	     s++) {
		const char *type = s->type == 's' ? "s" : s->type == 'u' ? "u" : "b";

		vtable[n++] = (sd_bus_vtable)SD_BUS_WRITABLE_PROPERTY(
			s->property, type, get_setting, set_setting, 0,
			SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE | BUS_BY_POLICY);
	}
	vtable[n] = (sd_bus_vtable)SD_BUS_VTABLE_END;
	return vtable;
}

struct properties *properties_new(void)
{
	struct properties *properties = calloc(1, sizeof(*properties));

	for (size_t i = 0; properties && i < ARRAY_SIZE(interfaces); i++)
		if (!(properties->vtables[i] = make_vtable(interfaces[i])))
			properties_free(TAKE_PTR(properties));
	return properties;
}

void properties_free(struct properties *properties)
{
	for (size_t i = 0; properties && i < ARRAY_SIZE(interfaces); i++)
		free(properties->vtables[i]);
	free(properties);
}

int properties_add(struct bus *bus, sd_bus *connection)
{
	int r = 0;

	for (size_t i = 0; r >= 0 && i < ARRAY_SIZE(interfaces); i++)
		r = sd_bus_add_object_vtable(connection, NULL, ECG_BUS_PATH, interfaces[i],
					     bus->properties->vtables[i], bus);
	return r;
}

static void signal_changes(struct bus *bus, const char *interface, bool restless_too)
{
	const struct ecg_settings *settings = &acquisition_state(bus->parts.acquisition)->settings;
	struct properties *own = bus->properties;
	const char *names[MAX_PROPERTIES + 1];
	size_t n = 0;

	for (const struct status_property *p = status_properties; p->name; p++) {
		const char *now = (const char *)&own->status + p->offset;
		char *before = (char *)&own->signalled + p->offset;

		if (strcmp(p->interface, interface) == 0 && (restless_too || !p->restless) &&
		    memcmp(now, before, p->size) != 0) {
			memcpy(before, now, p->size);
			names[n++] = p->name;
		}
	}
	if (has_settings(interface)) {
		for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
			if (ecg_setting_differs(s, settings, &own->signalled_settings))
				names[n++] = s->property;
		own->signalled_settings = *settings;
	}
	names[n] = NULL;
	if (n > 0)
		sd_bus_emit_properties_changed_strv(bus->connection, ECG_BUS_PATH, interface,
						    (char **)names);
}

const struct status *properties_update(struct bus *bus)
{
	struct properties *own = bus->properties;
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);

	status_compute(&bus->parts, &own->status);
	// Changes wait for a bus that is behind: a dropped one would leave clients a stale value.
	if (!bus_can_emit(bus))
		return &own->status;

	bool restless_too = now_ns - own->restless_ns >= RESTLESS_EVERY_NS ||
			    strcmp(own->status.state, own->signalled.state) != 0 ||
			    own->status.examination.start_ns != own->signalled.examination.start_ns;
	if (restless_too)
		own->restless_ns = now_ns;
	for (size_t i = 0; i < ARRAY_SIZE(interfaces); i++)
		signal_changes(bus, interfaces[i], restless_too);
	return &own->status;
}
