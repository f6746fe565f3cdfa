// SPDX-License-Identifier: MIT
#include <locale.h>
#include <math.h>

#include "client/internal.h"

struct field {
	char *key; // one allocation, with the value after the key
	const char *value;
	char type;
};

struct ecg_fields {
	size_t n;
	struct field *items;
};

struct ecg_fields *ecg_fields_new(void)
{
	return calloc(1, sizeof(struct ecg_fields));
}

void ecg_fields_free(struct ecg_fields *fields)
{
	if (!fields)
		return;
	fields_remove_tree(fields, NULL);
	free(fields->items);
	free(fields);
}

void ecg_fields_free_list(struct ecg_fields **list)
{
	for (size_t i = 0; list && list[i]; i++)
		ecg_fields_free(list[i]);
	free(list);
}

static size_t find(const struct ecg_fields *fields, const char *key)
{
	size_t i = 0;

	while (i < fields->n && strcmp(fields->items[i].key, key) != 0)
		i++;
	return i;
}

static void remove_at(struct ecg_fields *fields, size_t i)
{
	free(fields->items[i].key);
	fields->n--;
	memmove(&fields->items[i], &fields->items[i + 1], (fields->n - i) * sizeof(struct field));
}

void fields_remove_tree(struct ecg_fields *fields, const char *key)
{
	size_t length = key ? strlen(key) : 0;

	for (size_t i = fields->n; i-- > 0;) {
		const char *own = fields->items[i].key;

		if (!key ||
		    (strncmp(own, key, length) == 0 && (!own[length] || own[length] == '.')))
			remove_at(fields, i);
	}
}

int fields_set_typed(struct ecg_fields *fields, const char *key, const char *value, char type)
{
	size_t i = find(fields, key);

	if (!value) {
		if (i < fields->n)
			remove_at(fields, i);
		return 0;
	}

	size_t key_size = strlen(key) + 1;
	size_t value_size = strlen(value) + 1;
	char *both = malloc(key_size + value_size);
	if (!both)
		return -ENOMEM;
	memcpy(mempcpy(both, key, key_size), value, value_size);

	if (i < fields->n) {
		free(fields->items[i].key);
	} else {
		struct field *items = reallocarray(fields->items, fields->n + 1, sizeof(*items));
		if (!items) {
			free(both);
			return -ENOMEM;
		}
		fields->items = items;
		fields->n++;
	}
	fields->items[i] = (struct field){both, both + key_size, type};
	return 0;
}

int ecg_fields_set(struct ecg_fields *fields, const char *key, const char *value)
{
	return fields_set_typed(fields, key, value, 's');
}

char ecg_fields_get_type(const struct ecg_fields *fields, const char *key)
{
	size_t i = find(fields, key);

	return (char)(i < fields->n ? fields->items[i].type : 0);
}

const char *ecg_fields_get(const struct ecg_fields *fields, const char *key)
{
	size_t i = find(fields, key);

	return i < fields->n ? fields->items[i].value : NULL;
}

double ecg_fields_get_number(const struct ecg_fields *fields, const char *key)
{
	const char *text = ecg_fields_get(fields, key);
	char *end;

	if (!text)
		return NAN;
	if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
		return text[0] == 't';

	locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
	if (!plain)
		return NAN;
	double value = strtod_l(text, &end, plain);
	freelocale(plain);
	return end == text || *end ? NAN : value;
}

const char *ecg_fields_get_key(const struct ecg_fields *fields, size_t index)
{
	return index < fields->n ? fields->items[index].key : NULL;
}
