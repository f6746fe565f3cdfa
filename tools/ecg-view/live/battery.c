// SPDX-License-Identifier: MIT
#include "ecg-view/live/battery.h"

#include <glib.h>

#include "base/text.h"

static char *attribute(const char *directory, const char *supply, const char *name)
{
	g_autofree char *path = g_build_filename(directory, supply, name, NULL);
	char *text;

	return g_file_get_contents(path, &text, NULL, NULL) ? g_strchomp(text) : g_strdup("");
}

struct battery battery_read(const char *directory)
{
	g_autoptr(GDir) supplies = g_dir_open(directory, 0, NULL);
	struct battery battery = {0};
	double sum = 0, n = 0;

	for (const char *name; supplies && (name = g_dir_read_name(supplies));) {
		g_autofree char *type = attribute(directory, name, "type");
		g_autofree char *scope = attribute(directory, name, "scope");
		g_autofree char *capacity = attribute(directory, name, "capacity");
		g_autofree char *status = attribute(directory, name, "status");
		double percent;

		// A wireless mouse or scanner has a battery too, with the scope "Device".
		if (strcmp(type, "Battery") != 0 || strcmp(scope, "Device") == 0 ||
		    ecg_text_to_number(capacity, &percent) < 0)
			continue;
		sum += CLAMP(percent, 0, 100);
		n++;
		battery.present = true;
		battery.percent = (int)(sum / n);
		battery.charging |= strcmp(status, "Charging") == 0;
	}
	return battery;
}
