// SPDX-License-Identifier: MIT
// A day of signal with faults, through the daemon's own acquisition loop and ring.
#include <malloc.h>
#include <math.h>

#include "daemon/acquire/flow.h"
#include "ring/reader.h"
#include "sim/simulator.h"
#include "tests/unit/support/check.h"

#define RATE_HZ 8000
#define PERIOD_NS (NS_PER_S / RATE_HZ)
#define BLOCK 400
#define START_NS NS_PER_S

// A source that runs as fast as it is read, and keeps its own account of what it withholds.
struct faulty {
	struct source source;
	struct ecg_simulator *simulator;
	uint64_t seed;
	uint64_t next, delivered, gaps, reconnections; // `next` counts withheld samples too
	bool in_gap;
	int64_t time_ns[BLOCK];
};

static int start(struct source *source, struct source_info *ret, UNUSED struct ecg_error *error)
{
	*ret = (struct source_info){
		.format = *ecg_simulator_format(((struct faulty *)source)->simulator)};
	return 0;
}

static int read_block(struct source *source, struct ecg_input *ret, struct ecg_error *error)
{
	struct faulty *f = (struct faulty *)source;
	// About one fault a minute.
	uint64_t fault = f->in_gap || f->next == 0 ? 3 : random_bits(&f->seed) % 3600;
	uint64_t lost = fault > 2 ? 0 : 1 + random_bits(&f->seed) % (fault ? 5 * RATE_HZ : 20);

	f->next += lost;
	f->gaps += lost > 0;
	f->in_gap = fault == 2;
	if (f->in_gap) {
		f->reconnections++;
		return ecg_fail(error, -ENODEV, "unplugged");
	}
	ecg_simulator_read(f->simulator, BLOCK, ret);
	for (size_t i = 0; i < ret->n_frames; i++)
		f->time_ns[i] = START_NS + (int64_t)f->next++ * PERIOD_NS;
	f->delivered += ret->n_frames;
	ret->time_ns = f->time_ns;
	ret->lost = lost;
	return (int)ret->n_frames;
}

struct account {
	uint64_t next_sequence, frames, skipped, beats;
	int64_t last_ns;
	double gap_ms;
};

static void drain(struct ring_reader *reader, struct account *a)
{
	struct ecg_stream_frame frames[64];
	struct ecg_stream_event event;
	uint64_t missed;
	size_t n;

	while ((n = ring_read_frames(reader, frames, ARRAY_SIZE(frames), &missed)) > 0)
		for (const struct ecg_stream_frame *f = frames; f < frames + n; f++) {
			require(missed == 0 && f->sequence == a->next_sequence++ &&
				f->time_ns > a->last_ns);
			require(isfinite(f->filtered_uv[1]) == ecg_sample_is_valid(f->flags[1]));
			if (a->frames++ > 0)
				a->skipped +=
					(f->time_ns - a->last_ns + NS_PER_MS / 2) / NS_PER_MS - 1;
			a->last_ns = f->time_ns;
		}
	while (ring_read_events(reader, &event, 1, &missed) > 0) {
		require(missed == 0);
		a->beats += event.type == ECG_EVENT_BEAT;
		a->gap_ms += event.type == ECG_EVENT_GAP ? event.value[0] : 0;
	}
}

// As after a crash, with the numbering a few seconds short of its end.
static void open_near_the_wrap(struct publisher *publisher, struct account *account)
{
	struct ecg_stream_frame frame = {0};
	struct ring_writer *previous;

	require(ring_writer_new(2, UINT64_MAX - 5000, &previous) == 0);
	ring_write_frame(previous, &frame);
	require(publisher_open(publisher, ring_writer_fd(previous), NULL) == 0);
	ring_writer_free(previous);
	account->next_sequence = UINT64_MAX - 4999;
}

static void test_every_frame_is_accounted_for_in_flat_memory(UNUSED void **state)
{
	static const struct source_ops ops = {
		.name = "faulty", .connect = start, .read = read_block};
	static struct flow_config config = {.source.format.rate_hz = RATE_HZ};
	static struct publisher publisher;
	static struct faulty f = {.source.ops = &ops, .seed = 24};
	static struct flow flow = {&config, &f.source, &publisher, .state.started = true};
	uint64_t total = strtoull(getenv("ECG_ENDURANCE_HOURS") ?: "24", NULL, 10) * 3600 * RATE_HZ;
	struct account account = {0};
	struct ring_reader reader;
	size_t heap = 0;
	size_t scenario = 0;

	ecg_input_format_evaluation_board(&config.source.format);
	flow.state.settings = ecg_settings_default;
	require(ecg_simulator_new(
			&(struct ecg_simulator_config){.gain = 3, .format = config.source.format},
			&f.simulator, NULL) == 0);
	open_near_the_wrap(&publisher, &account);
	ring_reader_init(&reader, ring_writer_header(publisher.ring));

	for (uint64_t step = 1; f.next < total || f.in_gap; step++) {
		flow_step(&flow);
		flow_refresh(&flow);
		drain(&reader, &account);
		if (step == 10)
			heap = mallinfo2().uordblks;
		if (step % 4000 == 0) {
			struct ecg_settings settings = flow.state.settings;

			scenario = ecg_simulator_scenarios[scenario + 1] ? scenario + 1 : 0;
			ecg_simulator_set_scenario(f.simulator, ecg_simulator_scenarios[scenario],
						   NULL);
			settings.mains_hz = random_bits(&f.seed) % 2 * 50;
			settings.lowpass_hz = random_bits(&f.seed) % 2 * 35;
			require(flow_configure(&flow, &settings, NULL) == 0);
		}
	}
	assert_int_equal(mallinfo2().uordblks, heap);
	flow_stop(&flow, NULL, NULL);
	drain(&reader, &account);

	const struct ecg_chain_status *counted = &flow.state.chain;
	assert_true(f.gaps > 10 && account.next_sequence < UINT64_MAX / 2);
	assert_int_equal(counted->frames_in, f.delivered);
	assert_int_equal(counted->frames_lost, f.next - f.delivered);
	assert_int_equal(counted->gaps, f.gaps);
	assert_int_equal(counted->beats, account.beats);
	assert_int_equal(flow.state.reconnections, f.reconnections);
	assert_near(account.gap_ms, (double)counted->frames_lost * 1000 / RATE_HZ, 1);
	// After a long gap the frames may start between two milliseconds.
	assert_near((double)(account.frames + account.skipped), (double)f.next * 1000 / RATE_HZ,
		    sqrt((double)f.gaps) + 2);
	assert_near((double)account.last_ns, (double)(START_NS + f.next * PERIOD_NS), 2e6);
	publisher_close(&publisher);
	ecg_simulator_free(f.simulator);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_frame_is_accounted_for_in_flat_memory)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
