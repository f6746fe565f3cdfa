// SPDX-License-Identifier: MIT
// Properties, made from the tables of status and settings.
#include "base/text.h"
#include "daemon/bus/bus.h"
#include "daemon/control.h"
#include "daemon/daemon.h"

static int append_list(sd_bus_message *reply, const char *type, const struct status_list *list)
{
	int r = sd_bus_message_open_container(reply, 'a', type + 1);

	for (size_t i = 0; r >= 0 && i < list->n; i++) {
		const struct status_item *item = &list->items[i];

		if (strcmp(type, "a{ss}") == 0)
			r = sd_bus_message_append(reply, type + 1, item->name, item->text);
		else if (strcmp(type, "a{sd}") == 0)
			r = sd_bus_message_append(reply, type + 1, item->name, item->number);
		else if (strcmp(type, "a{st}") == 0)
			r = sd_bus_message_append(reply, type + 1, item->name, item->count);
		else
			r = sd_bus_message_append(reply, type + 1, item->name);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int get_status(BUS_PROPERTY_ARGUMENTS)
{
	const struct daemon *d = userdata;
	const struct status_property *p =
		strcmp(interface, ECG_BUS_EXERCISE) == 0 ? exercise_properties : status_properties;

	while (strcmp(p->name, property) != 0)
		p++;
	const void *value = (const char *)&d->status + p->offset;
	if (p->type[0] == 'a')
		return append_list(message, p->type, value);
	if (p->type[0] == 'b')
		return sd_bus_message_append(message, "b", (int)*(const bool *)value);
	return sd_bus_message_append_basic(message, p->type[0], value);
}

static int get_setting(BUS_PROPERTY_ARGUMENTS)
{
	const struct daemon *d = userdata;
	const struct ecg_setting *setting = ecg_setting_find(property);
	char text[ECG_SETTING_TEXT_SIZE];

	ecg_setting_format(setting, &d->state.settings, text);
	if (setting->type == 'b')
		return sd_bus_message_append(message, "b", ecg_text_to_bool(text));
	if (setting->type == 'u')
		return sd_bus_message_append(message, "u", (uint32_t)strtoul(text, NULL, 10));
	return sd_bus_message_append(message, "s", text);
}

static int set_setting(BUS_PROPERTY_ARGUMENTS)
{
	struct daemon *d = userdata;
	const struct ecg_setting *setting = ecg_setting_find(property);
	struct ecg_settings settings = d->state.settings;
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
		r = control_configure(d, &settings, NULL, &cause);
	return r < 0 ? bus_error(error, r, &cause) : 1;
}

sd_bus_vtable *bus_properties_vtable(const struct status_property *properties, bool with_settings)
{
	sd_bus_vtable *vtable = calloc(BUS_MAX_PROPERTIES + 2, sizeof(*vtable));
	size_t n = 0;

	if (!vtable)
		return NULL;
	vtable[n++] = (sd_bus_vtable)SD_BUS_VTABLE_START(0);
	for (const struct status_property *p = properties; p->name; p++)
		vtable[n++] = (sd_bus_vtable)SD_BUS_PROPERTY(p->name, p->type, get_status, 0,
							     SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE);
	for (const struct ecg_setting *s = ecg_settings_table; with_settings && s->name; s++) {
		const char *type = s->type == 's' ? "s" : s->type == 'u' ? "u" : "b";

		vtable[n++] = (sd_bus_vtable)SD_BUS_WRITABLE_PROPERTY(
			s->property, type, get_setting, set_setting, 0,
			SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE | BUS_BY_POLICY);
	}
	vtable[n] = (sd_bus_vtable)SD_BUS_VTABLE_END;
	return vtable;
}
