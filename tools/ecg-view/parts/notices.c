// SPDX-License-Identifier: MIT
#include "ecg-view/parts/notices.h"

#include "ecg-view/parts/menus.h"

#define PACE_OFF "Pace detection off"

static void add(struct ecg_caption *notices, bool applies, const char *text)
{
	if (applies)
		ecg_caption_add(notices, ECG_CAPTION_DOT, "%s", text);
}

static void add_settings(struct ecg_caption *notices, const struct remote_status *status)
{
	const struct ecg_setting *pace = ecg_setting_find("pace-detection");
	struct ecg_caption changed = {""};

	// Off is said even where it is the site's default: an unmarked pulse looks like a beat.
	add(notices, !status->settings.pace_detection, PACE_OFF);
	for (unsigned i = 0; i < status->changed_settings.n; i++) {
		const struct ecg_setting *setting =
			ecg_setting_find(status->changed_settings.items[i]);

		if (setting && (setting != pace || status->settings.pace_detection))
			ecg_caption_add(&changed, "; ", "%s",
					menu_setting_text(setting, &status->settings).text);
	}
	if (*changed.text)
		ecg_caption_add(notices, ECG_CAPTION_DOT, "Changed from the defaults: %s",
				changed.text);
}

void notices_draw_live(struct app *app, struct ecg_box *box)
{
	const struct remote_status *status = &app->status;
	struct ecg_caption notices = {""};

	if (!status->present)
		return;
	add(&notices, *status->identity_doubt, "The patient may have changed");
	add(&notices, !strcmp(status->identity, "temporary"),
	    "Temporary ID: F1 completes the card");
	if (app_clock_error(app))
		ecg_caption_add(&notices, ECG_CAPTION_DOT, "Wrong time: %s", app_clock_error(app));
	add_settings(&notices, status);
	add(&notices, *status->storage_notice, status->storage_notice);
	ui_band(&app->ui, box, ECG_INK_WARNING, notices.text);
}

void notices_draw_record(struct app *app, struct ecg_box *box, const struct ecg_record_info *info,
			 bool damaged)
{
	struct ecg_caption notices = {""};

	add(&notices, info->doubtful_identity, "Identity in doubt");
	add(&notices, info->temporary_id, "Temporary ID");
	add(&notices, damaged, "Damaged: some samples are lost");
	add(&notices, ecg_record_clock_is_doubtful(info), "The clock was wrong");
	add(&notices, info->has_settings && !info->settings.pace_detection, PACE_OFF);
	if (info->amended.date.year)
		ecg_caption_add(&notices, ECG_CAPTION_DOT, "Amended %s",
				ecg_caption_time(info->amended, false).text);
	ui_band(&app->ui, box, ECG_INK_WARNING, notices.text);
}
