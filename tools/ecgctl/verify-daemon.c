// SPDX-License-Identifier: MIT
#include "ecgctl/verify-daemon.h"

#include <math.h>
#include <signal.h>

#include "base/clock.h"
#include "base/text.h"
#include "ecgctl/live.h"

#define GENERATOR_DELAY_S 0.5 // what a program may buffer, and more
#define EVENT_DELAY_S 0.5
#define PATIENCE_S 20
#define POLL_MS 50
#define ATTEMPTS 3

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
	(void)number;
	interrupted = 1;
}

static int checked(const struct external *external, int r, struct ecg_error *error)
{
	if (interrupted)
		return ecg_fail(error, -EINTR, "interrupted");
	return r < 0 ? client_error(external->client, r, error) : 0;
}

static const struct remote_status *known_status(const struct external *external)
{
	static struct remote_status status;

	status_from_fields(ecg_client_get_properties(external->client), &status);
	return &status;
}

static int64_t ns_from_now(double seconds)
{
	return ecg_now_ns(CLOCK_MONOTONIC) + (int64_t)(seconds * NS_PER_S);
}

static int configure(struct external *external, const struct ecg_settings *settings,
		     struct ecg_error *error)
{
	SCOPED_FIELDS *fields = ecg_fields_new();
	char text[ECG_SETTING_TEXT_SIZE];
	int r = fields ? 0 : -ENOMEM;

	for (const struct ecg_setting *setting = ecg_settings_table; r >= 0 && setting->name;
	     setting++)
		r = ecg_fields_set(fields, setting->name,
				   ecg_setting_format(setting, settings, text));
	if (r < 0)
		return ecg_fail_memory(error);
	external->changed = true;
	return checked(external, ecg_client_configure(external->client, fields), error);
}

// Returns 0, -ENOMEM, or -ESTALE if the trial would not be whole.
static int add_frame(const struct ecg_frame_format *format, const struct ecg_stream_frame *frame,
		     struct ecg_trial *trial)
{
	struct ecg_frames frames = {
		format,
		1,
		&frame->time_ns,
		frame->filtered_uv,
		frame->unfiltered_uv,
		frame->flags,
		&frame->respiration,
	};
	int64_t step_ns = (int64_t)(2 * NS_PER_S / format->rate_hz);
	int64_t due_ns = trial->filtered ? trial->last_ns : trial->from_ns;

	if (frame->time_ns < trial->from_ns || due_ns + step_ns >= ecg_trial_end_ns(trial))
		return 0;
	if (frame->time_ns > due_ns + step_ns || frame->flags[0] & ECG_STREAM_LOST ||
	    (trial->filtered && trial->filtered->info.n_leads != format->n_leads))
		return -ESTALE;
	return ecg_trial_add_frames(trial, &frames);
}

static int read_frames(struct external *external, struct ecg_trial *trial, int64_t *last_ns)
{
	struct ecg_stream_frame frames[64];
	int r = 0, n;

	while (r >= 0 &&
	       (n = ecg_stream_read(external->stream, frames, ARRAY_SIZE(frames), NULL)) > 0) {
		struct ecg_frame_format format =
			frame_format_from_stream(ecg_stream_get_format(external->stream));

		for (int i = 0; i < n && r >= 0; i++)
			r = add_frame(&format, &frames[i], trial);
		*last_ns = frames[n - 1].time_ns;
	}
	return r;
}

// Follows the ring until this long after the trial's end.
static int follow(struct external *external, struct ecg_trial *trial, double after_s,
		  struct ecg_error *error)
{
	for (int64_t last_ns = 0;
	     last_ns < ecg_trial_end_ns(trial) + (int64_t)(after_s * NS_PER_S);) {
		int r = external->program ? program_check(external->program, error) : 0;

		if (r < 0)
			return r;
		if (interrupted)
			return ecg_fail(error, -EINTR, "interrupted");
		if (ns_from_now(-PATIENCE_S) > MAX(last_ns, ecg_trial_end_ns(trial)))
			return ecg_fail(error, -ETIMEDOUT, "the daemon gives no signal");
		if (ecg_stream_wait(external->stream, POLL_MS) == -ECONNRESET)
			return ecg_fail(error, -ECONNRESET, "the daemon has gone");
		r = read_frames(external, trial, &last_ns);
		if (r < 0)
			return r == -ESTALE ? ecg_fail(error, r, "frames are being lost")
					    : ecg_fail_memory(error);
	}
	return 0;
}

static int pass_time(struct external *external, double seconds, struct ecg_error *error)
{
	return follow(external, &(struct ecg_trial){.from_ns = ns_from_now(seconds)}, 0, error);
}

static int add_events(struct external *external, struct ecg_trial *trial)
{
	struct ecg_stream_event from;
	int r = 0;

	while (r >= 0 && ecg_stream_read_events(external->stream, &from, 1, NULL) > 0) {
		struct ecg_event event = {from.time_ns, from.type, from.code, from.mask};

		memcpy(event.value, from.value, sizeof(event.value));
		r = ecg_trial_add_event(trial, &event);
	}
	return r;
}

static int ask_operator(const char *text, struct ecg_error *error)
{
	CLEANUP(freep) char *line = NULL;
	size_t size = 0;

	fflush(stdout);
	fprintf(stderr,
		"\nApply %s.\nPress Enter to start, or s and Enter to skip the row: ", text);
	if (getline(&line, &size, stdin) < 0) {
		fputc('\n', stderr);
		return ecg_fail(error, -EINTR,
				interrupted ? "interrupted" : "no answer from the operator");
	}
	if (line[0] == 's' || line[0] == 'S')
		return ecg_fail(error, -ECANCELED, "Skipped by the operator.");
	return 0;
}

static int start_program(struct external *external, const struct ecg_stimulus *stimulus,
			 struct ecg_error *error)
{
	int64_t give_up_ns = ns_from_now(PATIENCE_S);

	program_stop(TAKE_PTR(external->program));

	int r = program_start(external->command, stimulus, &external->program, error);

	while (r == 0 && (r = program_check(external->program, error)) == 0)
		r = ns_from_now(0) < give_up_ns
			    ? pass_time(external, 0, error)
			    : ecg_fail(error, -ETIMEDOUT, "the generator \"%s\" reads nothing",
				       external->command);
	return r < 0 ? r : pass_time(external, GENERATOR_DELAY_S, error);
}

static int apply(struct external *external, const struct ecg_request *request,
		 struct ecg_error *error)
{
	const struct ecg_stimulus *stimulus = &request->stimulus;
	char text[ECG_STIMULUS_TEXT_SIZE];

	if (stimulus->waveform == ECG_WAVEFORM_CALIBRATOR) {
		unsigned seconds = (unsigned)(request->wait_s + request->seconds) + PATIENCE_S;
		int r = checked(external, ecg_client_calibrate(external->client, seconds), error);

		return r < 0 ? r : pass_time(external, GENERATOR_DELAY_S, error);
	}
	if (strcmp(ecg_stimulus_describe(stimulus, text), external->applied) == 0 &&
	    stimulus->upset.mv == 0)
		return 0;

	int r = external->command ? start_program(external, stimulus, error)
				  : ask_operator(text, error);

	ECG_TEXT_SET(external->applied, r < 0 ? "" : text);
	return r;
}

static int trial_once(struct external *external, const struct ecg_request *request,
		      struct ecg_trial *trial, struct ecg_error *error)
{
	struct ecg_settings before = request->settings;
	bool has_events = request->stimulus.ecg || request->stimulus.pace.mv != 0;
	double wait_s = request->wait_s;

	before.lead_system = request->leads_before;

	int r = configure(external, &before, error);

	if (r >= 0)
		r = apply(external, request, error);
	if (r >= 0)
		r = checked(external, ecg_client_settle(external->client), error);
	if (r >= 0 && before.lead_system != request->settings.lead_system) {
		r = pass_time(external, wait_s, error);
		if (r >= 0)
			r = configure(external, &request->settings, error);
		wait_s = 0;
	}
	if (r < 0)
		return r;

	ecg_trial_aim(trial, request, ns_from_now(wait_s));
	r = follow(external, trial, has_events ? EVENT_DELAY_S : 0, error);
	if (r >= 0 && add_events(external, trial) < 0)
		r = ecg_fail_memory(error);
	if (r >= 0 && request->stimulus.waveform == ECG_WAVEFORM_CALIBRATOR)
		r = checked(external, ecg_client_calibrate(external->client, 0), error);
	return r;
}

static int trial_whole(struct ecg_instrument *instrument, const struct ecg_request *request,
		       struct ecg_trial *trial, struct ecg_error *error)
{
	int r = -ESTALE;

	for (unsigned attempt = 0; attempt < ATTEMPTS && r == -ESTALE; attempt++) {
		if (attempt > 0)
			warning("frames were lost; recording again");
		ecg_trial_done(trial);
		r = trial_once((struct external *)instrument, request, trial, error);
	}
	return r;
}

static double channel_figure(const struct ecg_fields *fields, unsigned channel, const char *name)
{
	char key[48];

	snprintf(key, sizeof(key), "channel%u.%s", channel + 1, name);
	return ecg_fields_get_number(fields, key);
}

static int self_test(struct ecg_instrument *instrument, struct ecg_self_test_result *ret,
		     struct ecg_error *error)
{
	struct external *external = (struct external *)instrument;
	SCOPED_FIELDS *fields = NULL;
	int r = checked(external, ecg_client_self_test(external->client, &fields), error);

	if (r < 0)
		return r;

	*ret = (struct ecg_self_test_result){.passed =
						     ecg_fields_get_number(fields, "passed") == 1};
	ECG_TEXT_SET(ret->message, fields_text(fields, "message"));
	for (unsigned i = 0; i < ECG_MAX_LEADS; i++) {
		struct ecg_self_test_channel *channel = &ret->channels[i];
		char key[32];

		snprintf(key, sizeof(key), "channel%u.name", i + 1);
		if (!ecg_fields_get(fields, key))
			break;
		ECG_TEXT_SET(channel->name, ecg_fields_get(fields, key));
		channel->gain_error_percent =
			(float)channel_figure(fields, i, "gain_error_percent");
		channel->noise_uv = (float)channel_figure(fields, i, "noise_uv");
		channel->offset_uv = (float)channel_figure(fields, i, "offset_uv");
		ret->n_channels++;
	}
	return 0;
}

// The power-on self-test has the inputs until it ends.
static int wait_until_ready(struct external *external, struct ecg_error *error)
{
	int r = checked(external, ecg_stream_open(external->client, &external->stream), error);

	do {
		if (r >= 0)
			r = pass_time(external, 0.1, error);
		if (r >= 0)
			r = checked(external, ecg_client_refresh(external->client), error);
	} while (r >= 0 && strcmp(known_status(external)->self_test, "running") == 0);
	return r;
}

int external_open(struct external *external, struct ecg_error *error)
{
	struct ecg_instrument_identity *identity = &external->instrument.identity;
	struct sigaction action = {.sa_handler = on_signal};

	external->client = live_client();

	int r = wait_until_ready(external, error);

	if (r < 0)
		return r;
	if (*known_status(external)->capturing)
		return ecg_fail(error, -EBUSY, "the daemon is taking a record");

	external->users_settings = ecg_fields_new();
	for (const struct ecg_setting *setting = ecg_settings_table; setting->name; setting++)
		if (!external->users_settings ||
		    ecg_fields_set(external->users_settings, setting->name,
				   ecg_setting_format(setting, &known_status(external)->settings,
						      (char[ECG_SETTING_TEXT_SIZE]){0})) < 0)
			return ecg_fail_memory(error);

	external->instrument = (struct ecg_instrument){
		.on_bench = !external->command,
		.can_rig = !external->command,
		.trial = trial_whole,
		.self_test = self_test,
	};
	identity->simulated = known_status(external)->origin != ECG_ORIGIN_PATIENT;
	external->instrument.on_bench &= !identity->simulated;
	ECG_TEXT_SET(identity->device, known_status(external)->device);
	ECG_TEXT_SET(identity->version, known_status(external)->version);
	ECG_TEXT_SET(identity->checksum, known_status(external)->checksum);
	snprintf(identity->generator, sizeof(identity->generator), "%s%.200s",
		 external->command ? "the program " : "set by the operator",
		 external->command ? external->command : "");
	ecg_text_make_printable(identity->generator);
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGHUP, &action, NULL);
	sigaction(SIGPIPE, &action, NULL);
	return 0;
}

void external_close(struct external *external)
{
	program_stop(external->program);
	if (external->changed) {
		(void)ecg_client_calibrate(external->client, 0);
		if (ecg_client_configure(external->client, external->users_settings) < 0)
			warning("the daemon's settings were not put back: %s",
				ecg_client_get_error(external->client));
	}
	ecg_fields_free(external->users_settings);
	ecg_stream_free(external->stream);
	ecg_client_free(external->client);
}
