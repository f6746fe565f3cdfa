// SPDX-License-Identifier: MIT
// A test bench for the signal chain: a generator, the model of the chip or a file's plain
// samples, the chain, and all that came out of it.
#pragma once

#include <math.h>

#include "chain/chain.h"
#include "sim/front-end.h"
#include "tests/unit/support/check.h"

// The sum of every part that is set. It may be changed between calls of rig_run().
struct generator {
	double offset_uv;
	double sine_uv, sine_hz; // peak
	double square_uv, square_hz;
	double triangle_uv, triangle_s, triangle_at_s; // base and start; repeats each period_s
	double decay_uv, decay_s, decay_at_s;
	double noise_uv;
	double pulse_uv, pulse_s, pulse_at_s; // likewise repeats
	double tail_uv, tail_s;
	double period_s;
	uint16_t off;			 // electrodes
	struct ecg_potential_source ecg; // added as it is on the wires
	float shares[ECG_N_INPUTS];	 // of the rest on each wire; all zero: on F alone
};

struct rig {
	struct generator generator;
	struct ecg_chain_config config;
	struct ecg_chain *chain;
	struct ecg_front_end *chip; // NULL: the channels are sampled at points
	double clock_error;	    // of the chip, whose frames then get timestamps
	bool noisy;
	uint64_t seed;
	int64_t n_fed;

	size_t n_frames, capacity;
	struct rig_frame {
		int64_t time_ns;
		float filtered_uv[ECG_MAX_LEADS], unfiltered_uv[ECG_MAX_LEADS];
		uint8_t flags[ECG_MAX_LEADS];
		float respiration;
	} * frames;
	size_t n_events, event_capacity;
	struct ecg_event *events;
};

void rig_done(struct rig *rig);

// Both give a rig whose config and generator may be changed until it first runs.
// The chip is wired as TI's board is. A file has the leads in a list such as "I II V1".
struct rig rig_chip(double rate_hz);
struct rig rig_file(double rate_hz, const char *leads);
#define RIG(name, rig_) CLEANUP(rig_done) struct rig name = rig_

// Feeds the generator's signal up to this time, or loses it on the way.
void rig_run(struct rig *rig, double until_s);
void rig_lose(struct rig *rig, double until_s);
void rig_push(struct rig *rig, const struct ecg_input *input);
void rig_start(struct rig *rig);
void rig_finish(struct rig *rig, double until_s);
void rig_set(struct rig *rig, const char *setting, const char *value);

unsigned rig_lead(const struct rig *rig, const char *name);
// The leads' names with spaces between, valid until the next call.
const char *rig_leads(const struct rig *rig);
// The first frame at or after a time.
const struct rig_frame *rig_at(const struct rig *rig, double time_s);

struct span {
	double low, high, mean, high_at_s; // of the filtered values; NaN if one is invalid
	double rms;			   // about the mean
	double largest_step;
	uint8_t any_flags, all_flags;
};
struct span rig_span(const struct rig *rig, unsigned lead, double from_s, double to_s);

size_t rig_count(const struct rig *rig, enum ecg_event_type type);
// Event number `index` of this type, which must exist.
const struct ecg_event *rig_event(const struct rig *rig, enum ecg_event_type type, size_t index);

static inline double seconds(int64_t ns)
{
	return (double)ns / NS_PER_S;
}
