// SPDX-License-Identifier: MIT
// Chooses, among the candidates, the sequence that best fits both their evidence and the
// intervals that this heart has shown (Viterbi's algorithm with a fixed lag).
#pragma once

#include "beats/qrs/candidate.h"

#define SEQUENCE_LAG_MS 1400 // a candidate is decided once the search is this far past it
#define SEQUENCE_LAG TICKS(SEQUENCE_LAG_MS)
#define MAX_PENDING 32 // candidates are over 64 ms apart, so the lag holds fewer
#define INTERVAL_BINS 64

struct sequence_node {
	struct qrs_candidate candidate;
	float score;  // of the best sequence that ends here
	int64_t from; // the node before it in that sequence
};

struct beat_sequence {
	int64_t first, end; // the undecided nodes
	struct sequence_node nodes[MAX_PENDING];
	struct sequence_node last; // the last beat decided
	bool has_last;
	struct qrs_rivals rivals, next_rivals; // before that beat, and since
	float learnt;			// from 0 to 1, how much of the density comes from intervals
	float intervals[INTERVAL_BINS]; // density of the logarithm of recent intervals
};

// Forgets the last beat, after a gap. The intervals stay.
void beat_sequence_restart(struct beat_sequence *sequence);

void beat_sequence_add(struct beat_sequence *sequence, const struct qrs_candidate *candidate);

// Decides the candidates up to the tick `until`. Returns the next beat among them, or NULL. It
// stays valid until the next call. *ret_next is the ticks to the beat that seems to follow it, or
// 0.
const struct qrs_candidate *beat_sequence_decide(struct beat_sequence *sequence, int64_t until,
						 int *ret_next);
