// SPDX-License-Identifier: MIT
#include "daemon/examination/doubt.h"

// Moving the cable to a patient who already wears electrodes takes longer than this.
#define MIN_OFF_NS NS_PER_S
// The source may drop out for a moment. Nobody is changed unseen in less than this.
#define MIN_UNSEEN_NS (10 * NS_PER_S)

enum contact { CONTACT_ON, CONTACT_OFF, CONTACT_UNSEEN };

const char *const doubt_names[] = {"",	   "electrodes_off", "no_signal",
				   "idle", "restart",	     "refused_card"};

static enum contact contact_of(const struct flow_state *state)
{
	const uint32_t neutral = BIT(ECG_ELECTRODE_N);
	uint32_t sensed = state->source.format.sensed_electrodes & ~neutral;
	uint32_t off = state->chain.electrodes_off;
	uint8_t seen = 0;

	if (!flow_is_flowing(state) || state->flowing_ns <= state->connected_ns ||
	    state->select != ECG_INPUT_ELECTRODES)
		return CONTACT_UNSEEN;
	// Without N nothing is known of the others.
	if (sensed)
		return off & neutral || (off & sensed) == sensed ? CONTACT_OFF : CONTACT_ON;

	for (unsigned i = 0; i < state->format.n_leads; i++) {
		uint8_t flags = state->chain.leads[i].flags;

		if (ecg_sample_is_valid(flags) && !(flags & ECG_SAMPLE_FLAT))
			return CONTACT_ON;
		seen |= flags;
	}
	// A source that senses no contact shows open wires as overload.
	return seen & (ECG_SAMPLE_LEAD_OFF | ECG_SAMPLE_OVERLOAD) ? CONTACT_OFF : CONTACT_UNSEEN;
}

void doubt_clear(struct doubt *doubt, int64_t now_ns)
{
	doubt->reason = DOUBT_NONE;
	doubt->attached_ns = 0;
	doubt->active_ns = now_ns;
}

void doubt_update(struct doubt *doubt, const struct flow_state *state, bool active, int64_t now_ns)
{
	enum contact contact = contact_of(state);
	// A card that is entered before the electrodes go on is not in doubt for that.
	int64_t apart_ns = doubt->attached_ns ? now_ns - doubt->attached_ns : 0;

	doubt->attached = contact == CONTACT_ON;
	if (doubt->attached)
		doubt->attached_ns = now_ns;
	if (active)
		doubt->active_ns = now_ns;

	if (contact == CONTACT_OFF && apart_ns >= MIN_OFF_NS)
		doubt->reason = DOUBT_ELECTRODES_OFF;
	else if (doubt->reason != DOUBT_ELECTRODES_OFF && apart_ns >= MIN_UNSEEN_NS)
		doubt->reason = DOUBT_NO_SIGNAL;
	else if (!doubt->reason && doubt->idle_limit_ns &&
		 now_ns - doubt->active_ns >= doubt->idle_limit_ns)
		doubt->reason = DOUBT_IDLE;
}
