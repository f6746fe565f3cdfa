// SPDX-License-Identifier: MIT
// The last two minutes, held still while acquisition goes on.
#include <math.h>

#include "ecg-view/print.h"
#include "ecg-view/screens/screens.h"
#include "ecg-view/screens/viewer.h"

#include "base/text.h"

static struct ecg_record *frozen;

static void leave(UNUSED struct app *app)
{
	ecg_record_free(TAKE_PTR(frozen));
}

void frozen_open(struct app *app)
{
	const struct history *history = &app->feed.history;
	// All of it must be true to the name and the filters that it is shown and printed with.
	int64_t from_ns = CLAMP(app->feed.changed_ns, history->start_ns, history->last.time_ns);

	frozen = ecg_record_slice(
		history->record,
		(size_t)((from_ns - history->start_ns) * HISTORY_RATE_HZ / NS_PER_S),
		history->record->n_frames);
	if (!frozen) {
		app_say(app, ECG_INK_ALARM, "Not frozen: out of memory");
		return;
	}
	frozen->info = app_describe(app, from_ns);
	ECG_TEXT_SET(frozen->info.comment, "Printed from the frozen screen; not in the archive.");
	viewer_reset(INFINITY);
	app_show(app, &screen_frozen);
}

static void draw(struct app *app, struct ecg_box box)
{
	struct ecg_box toolbar = cut_toolbar(&box);

	viewer_draw(app, box, toolbar,
		    (struct viewed){frozen, 0, ecg_record_duration_s(frozen), true});
}

static bool take_key(struct app *app, SDL_Keycode key, bool shift)
{
	if (key != SDLK_SPACE)
		return viewer_key(app, key, shift);
	app_show(app, &screen_live);
	return true;
}

static const struct ecg_record_info *subject(void)
{
	return &frozen->info;
}

// The ten seconds that end where the screen does.
static void print(struct app *app)
{
	double from_s, to_s;

	viewer_span(&from_s, &to_s);

	struct ecg_record *part = ecg_record_slice(
		frozen, (size_t)(fmax(0, to_s - ECG_ANALYSIS_SECONDS) * HISTORY_RATE_HZ),
		(size_t)ECG_ANALYSIS_SECONDS * HISTORY_RATE_HZ);

	if (part)
		print_frozen(app, part, &frozen->info.settings);
	else
		app_say(app, ECG_INK_ALARM, "Not printed: out of memory");
}

const struct screen screen_frozen = {draw,	     .key = take_key, .subject = subject,
				     .print = print, .leave = leave,  .vitals = true};
