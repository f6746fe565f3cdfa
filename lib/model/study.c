// SPDX-License-Identifier: MIT
#include "model/study.h"

#include <math.h>
#include <stdarg.h>

#include "base/text.h"

struct ecg_study_block {
	struct ecg_study_block *next;
	max_align_t data[];
};

struct ecg_study *ecg_study_new(const char *name, const char *title)
{
	struct ecg_study *study = calloc(1, sizeof(*study));

	if (study)
		*study = (struct ecg_study){name, title};
	return study;
}

void ecg_study_free(struct ecg_study *study)
{
	while (study && study->blocks) {
		struct ecg_study_block *block = study->blocks;

		study->blocks = block->next;
		free(block);
	}
	free(study);
}

void *ecg_study_array(struct ecg_study *study, size_t n, size_t size)
{
	struct ecg_study_block *block =
		n < SIZE_MAX / 2 / size ? calloc(1, sizeof(*block) + n * size) : NULL;

	if (!block) {
		study->failed = true;
		return NULL;
	}
	block->next = study->blocks;
	study->blocks = block;
	return block->data;
}

const char *ecg_study_text(struct ecg_study *study, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
	va_end(args);

	char *text = ecg_study_array(study, size, 1);
	if (!text)
		return "";
	va_start(args, format);
	vsnprintf(text, size, format, args);
	va_end(args);
	return text;
}

void ecg_study_add(struct ecg_study *study, const struct ecg_study_item *item)
{
	struct ecg_study_item *copy = ecg_study_array(study, 1, sizeof(*copy));

	if (!copy)
		return;
	*copy = *item;
	copy->next = NULL;
	*(study->last ? &study->last->next : &study->first) = copy;
	study->last = copy;
}

void ecg_study_figure(struct ecg_study *study, struct ecg_term term, int decimals, double value,
		      const char *reason)
{
	ECG_STUDY_ADD(
		study, FIGURE,
		.figure = {{term, decimals}, {value}, .reason = isfinite(value) ? NULL : reason});
}

double ecg_study_number(const struct ecg_study *study, const char *key)
{
	for (const struct ecg_study_item *item = study->first; item; item = item->next)
		if (item->kind == ECG_STUDY_FIGURE &&
		    strcmp(item->figure.column.term.key, key) == 0)
			return item->figure.value.number;
	return NAN;
}

const char *ecg_study_value_text(struct ecg_study_value value, int decimals,
				 char text[static ECG_STUDY_TEXT_SIZE])
{
	double scale = pow(10, decimals);

	if (value.text || !isfinite(value.number))
		ecg_text_copy(text, ECG_STUDY_TEXT_SIZE, value.text ?: "–");
	else // adding zero turns -0 into 0
		snprintf(text, ECG_STUDY_TEXT_SIZE, "%.*f", decimals,
			 round(value.number * scale) / scale + 0.0);
	return text;
}

const char *ecg_study_figure_text(const struct ecg_study_figure *figure,
				  char text[static ECG_STUDY_TEXT_SIZE])
{
	struct ecg_study_value value = figure->value;
	const char *unit = figure->column.term.unit;

	if (figure->is_flag && isfinite(value.number))
		value.text = value.number != 0 ? "yes" : "no";
	size_t length = strlen(ecg_study_value_text(value, figure->column.decimals, text));
	if (!value.text && !isfinite(value.number) && figure->reason)
		snprintf(text + length, ECG_STUDY_TEXT_SIZE - length, " (%s)", figure->reason);
	else if (!value.text && isfinite(value.number) && unit)
		snprintf(text + length, ECG_STUDY_TEXT_SIZE - length, " %s", unit);
	return text;
}

const char *ecg_study_column_text(const struct ecg_study_column *column,
				  char text[static ECG_STUDY_TEXT_SIZE])
{
	snprintf(text, ECG_STUDY_TEXT_SIZE, "%s%s%s", column->term.text,
		 column->term.unit ? ", " : "", column->term.unit ?: "");
	return text;
}
