// SPDX-License-Identifier: MIT
// Streams from the chip while no daemon does, and leaves its settings as they were. The scan is
// described in the driver's ABI page.
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "base/clock.h"
#include "chain/scan.h"
#include "chain/self-test.h"
#include "ecgctl/doctor/files.h"
#include "ecgctl/doctor/loss.h"

#define BLOCK 256
#define MAX_CHANGES 40
#define SELF_TEST_HZ 500
#define SELF_TEST_TIMEOUT_NS (6 * NS_PER_S)
#define READ_TIMEOUT_MS 100
// Room for a reader without priority to wait out the load
#define BUFFER_SCANS "16384"

static const struct advice
	in_use = {NULL, "Stop the other program, such as iio_readdev or a daemon on another bus."},
	needs_root = {NULL, "Run this as root, or as a member of the group ecgd."};

static volatile sig_atomic_t interrupted;

struct stream {
	struct doctor *d;
	int fd;
	struct ecg_error error; // the first
	size_t n_changes;
	struct change {
		char name[48], before[24];
	} changes[MAX_CHANGES];

	// The last block. A scan is the voltages, the status word and the sequence.
	size_t n_scans;
	uint32_t words[BLOCK * (SCAN_MAX_CHANNELS + 2)];
};

static void on_signal(UNUSED int number)
{
	interrupted = true;
}

static bool is_going(const struct stream *s)
{
	return !interrupted && !s->error.message[0];
}

static void set(struct stream *s, const char *name, const char *value)
{
	size_t i = 0;

	if (!is_going(s))
		return;
	while (i < s->n_changes && strcmp(s->changes[i].name, name) != 0)
		i++;
	if (i == s->n_changes && i < MAX_CHANGES) {
		ECG_TEXT_SET(s->changes[i].name, name);
		ECG_TEXT_SET(s->changes[i].before, file_text(attribute(s->d, name)).text);
		s->n_changes++;
	}

	const int r = file_write(attribute(s->d, name), value);
	if (r < 0)
		ecg_error_set(&s->error, r, "cannot set %s to %s: %s", name, value, strerror(-r));
}

static void set_each_channel(struct stream *s, const char *before, const char *after,
			     const char *value)
{
	for (unsigned c = 0; c < s->d->n_channels; c++) {
		char name[48];

		(void)snprintf(name, sizeof(name), "%s%u%s", before, c, after);
		set(s, name, value);
	}
}

static void stop(const struct stream *s)
{
	(void)file_write(attribute(s->d, "buffer/enable"), "0");
}

static void start(struct stream *s, double rate_hz)
{
	char text[16];

	stop(s);
	(void)snprintf(text, sizeof(text), "%.0f", rate_hz);
	set(s, "sampling_frequency", text);
	set_each_channel(s, "scan_elements/in_voltage", "_en", "1");
	set(s, "scan_elements/in_count0_en", "1");
	set(s, "scan_elements/in_count1_en", "1");
	set(s, "scan_elements/in_timestamp_en", "0");
	set(s, "buffer/length", BUFFER_SCANS);
	(void)snprintf(text, sizeof(text), "%.0f", CLAMP(rate_hz / 50, 1, BLOCK));
	set(s, "buffer/watermark", text);
	set(s, "buffer/enable", "1");
}

static void restore(struct stream *s)
{
	stop(s);
	while (s->n_changes > 0) {
		const struct change *change = &s->changes[--s->n_changes];

		(void)file_write(attribute(s->d, change->name), change->before);
	}
}

static const uint32_t *scan_at(const struct stream *s, size_t i)
{
	return s->words + i * (s->d->n_channels + 2);
}

static void read_block(struct stream *s)
{
	const size_t size = (s->d->n_channels + 2) * sizeof(uint32_t);

	(void)poll(&(struct pollfd){s->fd, POLLIN, 0}, 1, READ_TIMEOUT_MS);

	const ssize_t length = read(s->fd, s->words, BLOCK * size);
	if (length < 0 && errno != EAGAIN && errno != EINTR)
		ecg_fail_errno(&s->error, s->d->iio);
	s->n_scans = (size_t)MAX(length, 0) / size;
}

static void check_electrodes(struct doctor *d, uint32_t status)
{
	const struct value inputs = file_text(attribute(d, "lead_off_inputs"));
	char open[DOCTOR_LINE_SIZE] = "";
	bool all_open = true;

	for (unsigned bit = 0; bit < SCAN_RIGHT_LEG; bit++) {
		const struct scan_input input = scan_input_name(bit);

		if (scan_lead_off(status) & BIT(bit))
			ecg_text_add(open, sizeof(open), " ", "%s", input.name);
		else if (strstr(inputs.text, input.name))
			all_open = false;
	}
	if (!inputs.text[0])
		doctor_find(d, CHECK_ELECTRODES, VERDICT_SKIPPED, NULL, "contact is not sensed");
	else if (scan_lead_off(status) & BIT(SCAN_RIGHT_LEG) && !all_open)
		doctor_find(d, CHECK_ELECTRODES, VERDICT_WARNING, &right_leg_advice, "off: N");
	else if (open[0])
		doctor_find(d, CHECK_ELECTRODES, VERDICT_WARNING, &electrode_advice,
			    "open inputs: %s", open);
	else
		doctor_find(d, CHECK_ELECTRODES, VERDICT_OK, NULL, "all that are sensed are on");
}

static void measure_loss(struct stream *s)
{
	struct doctor *d = s->d;
	struct loss_trial trial;
	uint32_t next = 0, status = 0;

	if (file_exists(attribute(d, "lead_off_rld_en")))
		set(s, "lead_off_rld_en", "1");
	start(s, d->rate_hz);
	if (!is_going(s))
		return;
	loss_trial_begin(&trial, d, !d->idle);
	while (is_going(s) && !loss_trial_is_over(&trial, d)) {
		read_block(s);
		for (size_t i = 0; i < s->n_scans; i++, trial.n_received++) {
			const uint32_t lost = scan_at(s, i)[d->n_channels + 1] - next;

			trial.n_lost += lost;
			trial.n_bridged += lost <= ecg_max_bridged_frames(d->rate_hz) ? lost : 0;
			next += lost + 1;
			status = scan_at(s, i)[d->n_channels];
		}
	}
	if (s->error.message[0]) {
		loss_trial_abandon(&trial);
		return;
	}
	loss_trial_end(&trial, d);
	if (trial.n_received > 0)
		check_electrodes(d, status);
}

// The test judges the channels that have a lead, and which lead is all one to it.
static struct ecg_input_format self_test_format(const struct doctor *d)
{
	const bool breathing = file_number(attribute(d, "respiration_en")) == 1;
	struct ecg_input_format format = {.rate_hz = SELF_TEST_HZ, .n_channels = d->n_channels};

	for (unsigned c = breathing; c < d->n_channels; c++) {
		format.channels[c] = ecg_lead_from_id(ECG_LEAD_I);
		(void)snprintf(format.channels[c].name, sizeof(format.channels[c].name), "IN%u",
			       c + 1);
	}
	return format;
}

// Feeds the test for as long as it wants the same input.
static void run_phase(struct stream *s, struct ecg_self_test *test, int64_t deadline_ns)
{
	const struct doctor *d = s->d;
	float uv[SCAN_MAX_CHANNELS], uv_per_code[SCAN_MAX_CHANNELS] = {0};
	const struct ecg_input input = {
		.n_frames = 1,
		.uv = uv,
		.select = ecg_self_test_wants(test),
		.test_signal_uv = (float)file_number(attribute(d, "test_signal_amplitude")),
	};

	set_each_channel(s, "in_voltage", "_input_mux", scan_mux_names[input.select]);
	for (unsigned c = 0; c < d->n_channels; c++)
		uv_per_code[c] = (float)(1000 * file_number(path_of(d, "%s/in_voltage%u_scale",
								    d->folder, c)));

	const uint32_t generation =
		(uint32_t)fmax(file_number(attribute(d, "settings_generation")), 0);
	while (is_going(s) && ecg_self_test_wants(test) == input.select) {
		if (ecg_now_ns(CLOCK_MONOTONIC) > deadline_ns)
			ecg_error_set(&s->error, -ETIMEDOUT, "too few samples arrived");
		read_block(s);
		for (size_t i = 0; i < s->n_scans; i++) {
			for (unsigned c = 0; c < d->n_channels; c++)
				uv[c] = (float)(int32_t)scan_at(s, i)[c] * uv_per_code[c];
			if (scan_is_of_generation(scan_at(s, i)[d->n_channels], generation))
				ecg_self_test_push(test, &input);
		}
	}
}

static void run_self_test(struct stream *s)
{
	const struct ecg_input_format format = self_test_format(s->d);
	const int64_t deadline_ns = ecg_now_ns(CLOCK_MONOTONIC) + SELF_TEST_TIMEOUT_NS;
	CLEANUP(ecg_self_test_freep) struct ecg_self_test *test = NULL;

	if (ecg_self_test_new(&format, &test, &s->error) < 0)
		return;
	set(s, "test_signal", "slow");
	start(s, SELF_TEST_HZ);
	while (is_going(s) && !ecg_self_test_result(test))
		run_phase(s, test, deadline_ns);

	const struct ecg_self_test_result *result = ecg_self_test_result(test);
	if (result)
		doctor_judge_self_test(s->d, result->passed ? NULL : result->message, "");
}

static void skip(struct doctor *d, const struct advice *advice, const char *why)
{
	for (enum check check = CHECK_LOSS; check <= CHECK_ELECTRODES; check++)
		doctor_find(d, check, VERDICT_SKIPPED, check == CHECK_LOSS ? advice : NULL, "%s",
			    why);
}

void doctor_test_directly(struct doctor *d)
{
	if (!d->ours || d->n_channels > SCAN_MAX_CHANNELS) {
		skip(d, NULL, "not possible with this driver");
		return;
	}

	// Only one program can have the node open, so holding it proves that no stream is
	// disturbed.
	CLEANUP(closep)
	int fd = open(path_of(d, "/dev/%s", d->iio).text, O_RDWR | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0) {
		skip(d, errno == EBUSY ? &in_use : &needs_root,
		     errno == EBUSY ? "another program has the device" : strerror(errno));
		return;
	}

	struct stream s = {d, fd};
	const struct sigaction action = {.sa_handler = on_signal};

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	measure_loss(&s);
	if (s.error.message[0])
		doctor_find(d, CHECK_LOSS, VERDICT_FAILED, NULL, "%s", s.error.message);
	if (is_going(&s) && d->findings[CHECK_DRDY].verdict != VERDICT_FAILED) {
		run_self_test(&s);
		if (s.error.message[0])
			doctor_find(d, CHECK_SELF_TEST, VERDICT_FAILED, NULL, "%s",
				    s.error.message);
	}
	restore(&s);
	if (interrupted)
		skip(d, NULL, "interrupted");
}
