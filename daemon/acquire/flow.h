// SPDX-License-Identifier: MIT
// One source feeding one chain: what the acquisition thread does, without the thread.
#pragma once

#include "chain/chain.h"
#include "chain/self-test.h"
#include "daemon/acquire/publisher.h"
#include "daemon/source/source.h"

#define MAX_CALIBRATION_S 600

struct flow_config {
	struct source_config source;
	unsigned n_custom_leads;
	struct ecg_lead custom_leads[ECG_MAX_LEADS];
};

enum self_test_state { SELF_TEST_NOT_RUN, SELF_TEST_RUNNING, SELF_TEST_ENDED };

// What the rest of the daemon sees of it.
struct flow_state {
	bool started;	// the operator wants a signal
	bool connected; // and the source is there
	struct ecg_error why_not;
	struct ecg_error notice; // the last thing done that nobody asked for
	int64_t alive_ns;	 // when the thread last came round
	int64_t connected_ns;	 // when the source last connected
	int64_t flowing_ns;	 // when samples last came, or the source connected

	const char *source_kind;
	char scenario[32]; // empty unless the source is the simulator
	struct source_info source;
	struct ecg_settings settings;
	struct ecg_frame_format format;
	struct ecg_chain_status chain; // its counters include those of earlier chains
	struct source_counters faults;
	uint64_t frames_out, reconnections;

	enum ecg_input_select select;
	enum self_test_state self_test;
	struct ecg_self_test_result self_test_result;
};

struct flow {
	const struct flow_config *config;
	struct source *source;
	struct publisher *publisher;
	struct ecg_chain *chain;
	struct ecg_chain_status earlier; // counters of the chains before this one
	struct ecg_self_test *self_test;

	bool wants_self_test; // at the next connection
	bool interrupted;     // the next block follows a reconnection
	int64_t last_input_ns;
	int64_t calibrate_until_ns;
	int64_t faults_read_ns;
	struct flow_state state;
};

// Whether samples have come within the last moment.
bool flow_is_flowing(const struct flow_state *state);

// Connects, or reads and publishes one block. False if there was nothing to wait for.
bool flow_step(struct flow *flow);

// Brings the figures in flow->state up to date.
void flow_refresh(struct flow *flow);

// Commands. Each says what it takes as `argument`.
typedef int flow_command(struct flow *flow, const void *argument, struct ecg_error *error);
flow_command flow_start, flow_stop, flow_settle, flow_mark, flow_self_test; // nothing
flow_command flow_publish;						    // struct ecg_event
flow_command flow_configure;						    // struct ecg_settings
flow_command flow_calibrate;						    // unsigned seconds
flow_command flow_begin_examination;					    // int64_t, its start
flow_command flow_set_scenario;						    // its name
