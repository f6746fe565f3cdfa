// SPDX-License-Identifier: MIT
// The signal chain, from a source's channels to filtered leads, beats and events.
// It allocates in ecg_chain_new() only and does no I/O. One thread uses a chain at a time.
#pragma once

#include "model/frames.h"
#include "model/input.h"
#include "model/record.h"
#include "model/settings.h"

struct ecg_chain;

struct ecg_chain_config {
	struct ecg_input_format input;
	struct ecg_settings settings;
	unsigned n_custom_leads; // for ECG_LEADS_CUSTOM
	struct ecg_lead custom_leads[ECG_MAX_LEADS];
	bool beats; // run the beat detector and the rhythm monitor

	// Either may be NULL; without on_frames the display filters are not run.
	ecg_frames_fn *on_frames;
	ecg_event_fn *on_event;
	void *userdata;
};

// A figure that is unknown is NaN.
struct ecg_chain_status {
	double true_rate_hz;	 // of the input, from its timestamps
	double delay_ms;	 // from a sample going in to its frame coming out
	uint32_t electrodes_off; // debounced
	uint64_t frames_in, frames_lost, gaps, pace_pulses, beats;
	uint64_t frames_bridged, frames_corrupt; // among the lost
	float heart_rate_bpm;
	uint32_t episodes; // bits of enum ecg_episode now in progress
	enum ecg_hindrance hindrance;
	float quality; // from 0 to 100, like that of each lead
	struct {
		uint8_t flags; // enum ecg_sample_flag
		float hum_uv;  // rms at the mains frequency
		float noise_uv;
		float st_uv;
		float quality;
	} leads[ECG_MAX_LEADS];
};

int ecg_chain_new(const struct ecg_chain_config *config, struct ecg_chain **ret,
		  struct ecg_error *error);
void ecg_chain_free(struct ecg_chain *chain);
DEFINE_CLEANUP(struct ecg_chain *, ecg_chain_free)

// Runs the callbacks. What they get does not depend on how the input is cut into blocks.
// A gap of up to ECG_MAX_BRIDGED_S is filled. One of up to 2 s comes out as frames marked lost;
// after a longer one the frames' time jumps.
void ecg_chain_push(struct ecg_chain *chain, const struct ecg_input *input);

// Hands over the events stored with a file, in order of time, before its first frames. Those that
// the samples no longer show (pulses, bridged gaps, lead-off, marks) come out again in their
// places, and the pulses are told to the beat detector. The array must outlive the chain.
void ecg_chain_replay(struct ecg_chain *chain, const struct ecg_event *events, size_t n_events);

// At the end of the input: gives out the frames and events still held by delays.
void ecg_chain_finish(struct ecg_chain *chain);

// Whether a chain built from `config` can work with its settings, such as the lead system.
int ecg_chain_check(const struct ecg_chain_config *config, struct ecg_error *error);

// Takes effect without a gap or a jump. On failure nothing changes.
int ecg_chain_configure(struct ecg_chain *chain, const struct ecg_settings *settings,
			struct ecg_error *error);

// Before the first frames: the level of each channel, if it is known. Otherwise the first sample
// is taken for the baseline, even if it lies on a wave.
void ecg_chain_preset_baseline(struct ecg_chain *chain, const float *channels_uv);

// Brings the baseline of every lead back to zero.
void ecg_chain_settle(struct ecg_chain *chain);

// For another patient: reports the beats that are pending and ends every episode, forgets shapes,
// rate, ST levels, breathing, hum and noise, and settles. No frame is lost, and counters run on.
void ecg_chain_forget(struct ecg_chain *chain);

const struct ecg_frame_format *ecg_chain_format(const struct ecg_chain *chain);
void ecg_chain_get_status(const struct ecg_chain *chain, struct ecg_chain_status *ret);

// Gives a new chain, built for the record, all its frames and stored events, and finishes it.
void ecg_chain_feed_record(struct ecg_chain *chain, const struct ecg_record *record);

// Runs a whole record through a chain. The result has the input's information, the filtered or
// unfiltered leads, the chain's events, and the input's pulses and marks. The caller frees it.
int ecg_chain_run(const struct ecg_record *input, const struct ecg_settings *settings,
		  bool filtered, struct ecg_record **ret, struct ecg_error *error);
