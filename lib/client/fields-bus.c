// SPDX-License-Identifier: MIT
// Fields to and from D-Bus messages.
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>

#include "client/internal.h"

#define KEY_SIZE 256

static int format_double(double value, char *text, size_t size)
{
	locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);

	if (!plain)
		return -ENOMEM;
	locale_t before = uselocale(plain);
	snprintf(text, size, "%.10g", value);
	uselocale(before);
	freelocale(plain);
	return 0;
}

static int read_basic(struct ecg_fields *fields, const char *key, char type,
		      sd_bus_message *message)
{
	union {
		const char *s;
		uint8_t y;
		int16_t n;
		uint16_t q;
		int32_t i;
		uint32_t u;
		int64_t x;
		uint64_t t;
		double d;
	} value;
	char text[32];

	int r = sd_bus_message_read_basic(message, type, &value);
	if (r < 0)
		return r;
	if (strchr("sog", type))
		return fields_set_typed(fields, key, value.s, type);
	if (type == 'b')
		return fields_set_typed(fields, key, value.i ? "true" : "false", type);
	if (type == 'h' || (type == 'd' && isnan(value.d)))
		return 0;

	if (type == 'd')
		r = format_double(value.d, text, sizeof(text));
	else if (strchr("nix", type))
		snprintf(text, sizeof(text), "%" PRId64,
			 type == 'n'   ? value.n
			 : type == 'i' ? value.i
				       : value.x);
	else
		snprintf(text, sizeof(text), "%" PRIu64,
			 type == 'y'   ? value.y
			 : type == 'q' ? value.q
			 : type == 'u' ? value.u
				       : value.t);
	return r < 0 ? r : fields_set_typed(fields, key, text, type);
}

static int read_member(struct ecg_fields *fields, const char *key, const char *name,
		       sd_bus_message *message)
{
	char member[KEY_SIZE];

	if (snprintf(member, sizeof(member), "%s%s%s", key, *key ? "." : "", name) >= KEY_SIZE)
		return -EBADMSG;
	return fields_read(fields, member, message);
}

static int read_contents(struct ecg_fields *fields, const char *key, char type,
			 const char *contents, sd_bus_message *message)
{
	const char *name;
	char index[16];
	int r = 1;

	if (type == SD_BUS_TYPE_VARIANT) {
		// A property comes whole, so members that it no longer has must go.
		fields_remove_tree(fields, key);
		return fields_read(fields, key, message);
	}
	if (type == SD_BUS_TYPE_DICT_ENTRY) {
		if (contents[0] != 's')
			return sd_bus_message_skip(message, contents);
		r = sd_bus_message_read_basic(message, 's', &name);
		return r < 0 ? r : read_member(fields, key, name, message);
	}
	for (unsigned i = 0; r > 0; i++) {
		snprintf(index, sizeof(index), "%u", i);
		r = type == SD_BUS_TYPE_ARRAY && contents[0] == '{'
			    ? fields_read(fields, key, message)
			    : read_member(fields, key, index, message);
	}
	return r;
}

int fields_read(struct ecg_fields *fields, const char *key, sd_bus_message *message)
{
	const char *contents;
	char type;

	int r = sd_bus_message_peek_type(message, &type, &contents);
	if (r <= 0)
		return r;
	if (!contents) {
		r = read_basic(fields, key, type, message);
		return r < 0 ? r : 1;
	}

	r = sd_bus_message_enter_container(message, type, contents);
	if (r >= 0)
		r = read_contents(fields, key, type, contents, message);
	if (r >= 0)
		r = sd_bus_message_exit_container(message);
	return r < 0 ? r : 1;
}

int fields_read_new(sd_bus_message *message, struct ecg_fields **ret)
{
	struct ecg_fields *fields = ecg_fields_new();

	if (!fields)
		return -ENOMEM;
	int r = fields_read(fields, "", message);
	if (r > 0)
		*ret = fields;
	else
		ecg_fields_free(fields);
	return r;
}

int fields_append(const struct ecg_fields *fields, sd_bus_message *message)
{
	const char *key;

	int r = sd_bus_message_open_container(message, 'a', "{ss}");
	for (size_t i = 0; r >= 0 && fields && (key = ecg_fields_get_key(fields, i)); i++)
		r = sd_bus_message_append(message, "{ss}", key, ecg_fields_get(fields, key));
	return r < 0 ? r : sd_bus_message_close_container(message);
}
