// SPDX-License-Identifier: MIT
#include "ecgctl/record-text.h"

#include "formats/json/record.h"
#include "formats/summary.h"
#include "model/reading.h"

void print_notices(const struct ecg_record_info *info)
{
	const struct ecg_notices notices = ecg_record_notices(info);

	for (unsigned i = 0; i < notices.n; i++)
		puts(notices.items[i]);
}

static void print_line(UNUSED void *userdata, const char *text)
{
	printf("  %s\n", text);
}

void print_reading(const struct ecg_record_info *info)
{
	if (!ecg_reading_is_present(&info->reading))
		return;
	puts("\nPhysician's reading of the ECG");
	ecg_interpretation_walk(info, print_line, NULL);
}

int print_json_with_record(const char *text, const struct ecg_record_info *info, bool pretty)
{
	CLEANUP(freep) char *whole = text ? ecg_json_with_record(text, info, pretty) : NULL;

	if (!whole)
		return -ENOMEM;
	puts(whole);
	return 0;
}
