// SPDX-License-Identifier: MIT
#include "ecg-view/core/fetch.h"

#include <math.h>

#include "base/text.h"
#include "chain/chain.h"
#include "remote/stored.h"
#include "render/caption.h"
#include "render/report.h"

void fetched_release(struct fetched *fetched)
{
	ecg_record_free(TAKE_PTR(fetched->record));
	free(TAKE_PTR(fetched->analysis));
}

int fetch_record(struct ecg_client *client, uint64_t id, double from_s, double seconds,
		 struct fetched *ret, struct ecg_error *error)
{
	CLEANUP(ecg_stored_freep) struct ecg_stored *stored = NULL;
	CLEANUP(ecg_record_freep) struct ecg_record *unfiltered = NULL;
	CLEANUP(fetched_release) struct fetched fetched = {.id = id, .offset_s = from_s};
	int r = ecg_stored_fetch(client, id, &stored);

	if (r < 0)
		return client_error(client, r, error);

	const struct ecg_fields *fields = ecg_stored_get_fields(stored);

	r = info_from_fields(fields, &fetched.info, error);
	if (r >= 0)
		r = stored_load_part(client, stored, from_s, seconds, &unfiltered,
				     &fetched.analysis, error);
	if (r < 0)
		return r;
	fetched.settings = ecg_report_settings(&fetched.info);
	r = ecg_chain_run(unfiltered, &fetched.settings, true, &fetched.record, error);
	if (r < 0)
		return r;

	fetched.total_s = ecg_fields_get_number(fields, "frames") / fetched.info.rate_hz;
	ECG_TEXT_SET(fetched.notes.kind, fields_text(fields, "kind"));
	ECG_TEXT_SET(fetched.notes.episode, fields_text(fields, "episode"));
	ECG_TEXT_SET(fetched.notes.interrupted, fields_text(fields, "interrupted"));
	fetched.notes.damaged = ecg_fields_get(fields, "damaged");
	*ret = fetched;
	ret->record = TAKE_PTR(fetched.record);
	ret->analysis = TAKE_PTR(fetched.analysis);
	return 0;
}

const char *record_kind_text(const char *kind, const char *episode)
{
	for (unsigned e = 0; e < ECG_N_EPISODES; e++)
		if (!strcmp(episode, ecg_episode_name(e)))
			return ecg_episode_text(e);
	return !strcmp(kind, "resting")	   ? "Resting ECG"
	       : !strcmp(kind, "exercise") ? "Exercise test"
					   : "Rhythm";
}
