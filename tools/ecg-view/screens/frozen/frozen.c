// SPDX-License-Identifier: MIT
// The last two minutes, held still while acquisition goes on.
#include <math.h>

#include "base/text.h"
#include "ecg-view/core/print.h"
#include "ecg-view/parts/notices.h"
#include "ecg-view/parts/viewer.h"
#include "ecg-view/screens/frozen/screen.h"

struct frozen {
	struct ecg_record *record;
	struct viewer viewer;
};

static struct frozen *state_of(const struct app *app)
{
	return screen_state(app, SCREEN_FROZEN);
}

static void release(struct app *app)
{
	ecg_record_free(state_of(app)->record);
}

static bool freeze(struct app *app, UNUSED uint64_t record_id)
{
	struct frozen *frozen = state_of(app);
	const struct history *history = &app->feed.history;
	// All of it must be true to the name and the filters that it is shown and printed with.
	int64_t from_ns = CLAMP(app->feed.changed_ns, history->start_ns, history->last.time_ns);

	frozen->record = ecg_record_slice(
		history->record,
		(size_t)((from_ns - history->start_ns) * HISTORY_RATE_HZ / NS_PER_S),
		history->record->n_frames);
	if (!frozen->record) {
		app_say(app, ECG_INK_ALARM, "Not frozen: out of memory");
		return false;
	}
	frozen->record->info = app_describe(app, from_ns);
	ECG_TEXT_SET(frozen->record->info.comment,
		     "Printed from the frozen screen; not in the archive.");
	viewer_reset(&frozen->viewer, INFINITY);
	return true;
}

static void draw(struct app *app, struct ecg_box box)
{
	struct frozen *frozen = state_of(app);
	struct ecg_box toolbar = ui_cut_toolbar(&box);

	notices_draw_record(app, &box, &frozen->record->info, false);
	viewer_draw(
		app, box, toolbar,
		(struct viewed){frozen->record, 0, ecg_record_duration_s(frozen->record), true});
}

static bool take_key(struct app *app, SDL_Keycode key, bool shift)
{
	if (key != SDLK_SPACE)
		return viewer_key(app, key, shift);
	screen_show(app, SCREEN_LIVE);
	return true;
}

static const struct ecg_record_info *subject(const struct app *app)
{
	return &state_of(app)->record->info;
}

static struct viewer *viewer(const struct app *app)
{
	return &state_of(app)->viewer;
}

// The ten seconds that end where the screen does.
static void print(struct app *app)
{
	struct frozen *frozen = state_of(app);
	double from_s, to_s;

	viewer_span(&frozen->viewer, &from_s, &to_s);

	struct ecg_record *part = ecg_record_slice(
		frozen->record, (size_t)(fmax(0, to_s - ECG_ANALYSIS_SECONDS) * HISTORY_RATE_HZ),
		(size_t)ECG_ANALYSIS_SECONDS * HISTORY_RATE_HZ);

	if (part)
		print_frozen(app, part, &frozen->record->info.settings);
	else
		app_say(app, ECG_INK_ALARM, "Not printed: out of memory");
}

const struct screen screen_frozen = {
	.state_size = sizeof(struct frozen),
	.open = freeze,
	.close = release,
	.draw = draw,
	.key = take_key,
	.print = print,
	.subject = subject,
	.viewer = viewer,
	.vitals = true,
};
