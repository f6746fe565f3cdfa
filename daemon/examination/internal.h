// SPDX-License-Identifier: MIT
// What examination.c, saving.c and naming.c share.
#pragma once

#include "daemon/examination/clock.h"
#include "daemon/examination/doubt.h"
#include "daemon/examination/examination.h"

#define EXAMINATION_ID_SIZE sizeof(((struct examination_status *)0)->id)

// What is kept across a crash.
struct visit {
	char id[EXAMINATION_ID_SIZE];
	char study_uid[ECG_UID_SIZE];
	struct card card;
	bool overruled; // the operator insists on the card, whatever the store has
};

struct examination {
	struct examination_parts parts;
	struct visit visit;
	uint64_t n_changes; // of the visit, by which a job knows that it has been overtaken
	struct retry saving;

	int64_t start_ns; // 0 for the first of this run
	bool follows_nobody;
	bool announced; // the ring and the detector have been told
	bool reset_due; // the settings have yet to return to the site's
	bool has_records;
	struct capture_counts counts; // as last seen

	struct doubt doubt;
	bool marked; // the open records have been marked as doubtful
	struct clock_check clock;
};

// Ends the examination and begins one of this card.
void examination_turn(struct examination *e, const struct card *card);
// Makes known that e->visit has been changed, and leaves it to be saved.
void examination_changed(struct examination *e);
// The same for a card that has been completed, which the open records get too.
void examination_amend(struct examination *e, struct json_object *changes);

// Fills in e->visit and returns true if the store has one that can be trusted.
bool visit_restore(struct examination *e);
// Checks the card against the store, and saves the visit. `before` is the card that it corrects,
// or NULL. It deals with a failure before it reports one.
int visit_save_entered(struct examination *e, const struct card *before, struct completion saved,
		       struct ecg_error *error);
// Saves the visit as it is. `saved` never gets a failure, since the attempt is repeated.
int visit_save(struct examination *e, struct completion saved, struct ecg_error *error);
