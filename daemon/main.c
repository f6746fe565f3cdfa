// SPDX-License-Identifier: MIT
// ecgd: its options, and how its parts are joined, started and ended.
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/text.h"
#include "base/version.h"
#include "daemon/bus/bus.h"
#include "daemon/config.h"
#include "daemon/monitor.h"
#include "daemon/panel.h"
#include "daemon/system/log.h"
#include "sim/simulator.h"

#define EXIT_USAGE 2
#define KEEP_GOING (-1)
#define DEFAULT_CONFIG SYSCONFDIR "/ecgd/ecgd.conf"
#define DEFAULT_STATE_DIR "/var/lib/ecgd"

struct options {
	bool user_bus;
	const char *source, *state_dir, *config;
};

// Only this file sees the whole. Each part is given those that it calls.
struct daemon {
	struct config config;
	char path[PATH_MAX];
	const char *state_dir;
	char checksum[ECG_CHECKSUM_SIZE];
	struct privileges privileges;
	sd_event *loop;

	// These two are the acquisition thread's, but for the ring's descriptors.
	struct publisher publisher;
	struct flow flow;

	struct acquisition *acquisition;
	struct worker *worker;
	struct captures *captures;
	struct kept_settings *settings;
	struct examination *examination;
	struct exercise *exercise;
	struct bus *bus;
	struct monitor *monitor;
	struct panel *panel;
};

static const char help[] =
	"Usage: ecgd [OPTION]...\n"
	"Acquire a 12-lead ECG and publish it as " ECG_BUS_NAME ".\n"
	"\n"
	"  --bus system|user  the bus to serve (default: system)\n"
	"  --source SOURCE    iio[:URI], simulator[:SCENARIO] or replay:FILE\n"
	"                     (default: that of the configuration, else simulator)\n"
	"  --state-dir DIR    where settings and records are kept (default: " DEFAULT_STATE_DIR
	",\n"
	"                     or ~/.local/state/ecgd on the user bus)\n"
	"  --config FILE      (default on the system bus: " DEFAULT_CONFIG ")\n"
	"  --help, --version\n";

static int usage_error(const char *problem, const char *what)
{
	log_error("%s %s (see ecgd --help)", problem, what);
	return EXIT_USAGE;
}

// Returns an exit status, or KEEP_GOING.
static int parse_options(int argc, char **argv, struct options *options)
{
	static const char *const buses[] = {"system", "user", NULL};
	static const struct option table[] = {
		{"bus", required_argument, NULL, 'b'},
		{"source", required_argument, NULL, 's'},
		{"state-dir", required_argument, NULL, 'd'},
		{"config", required_argument, NULL, 'c'},
		{"help", no_argument, NULL, 'h'},
		{"version", no_argument, NULL, 'V'},
		{0},
	};
	struct ecg_error error;
	int r;

	opterr = 0;
	for (int option; (option = getopt_long(argc, argv, ":h", table, NULL)) >= 0;)
		switch (option) {
		case 'b':
			r = ecg_text_choose(buses, optarg, &error);
			if (r < 0)
				return usage_error("--bus:", error.message);
			options->user_bus = r == 1;
			break;
		case 's':
			if (source_find(optarg, NULL, NULL, &error) < 0)
				return usage_error("--source:", error.message);
			options->source = optarg;
			break;
		case 'd':
			options->state_dir = optarg;
			break;
		case 'c':
			options->config = optarg;
			break;
		case 'h':
			fputs(help, stdout);
			return EXIT_SUCCESS;
		case 'V':
			puts(ECG_NAME " " ECG_VERSION);
			return EXIT_SUCCESS;
		case ':':
			return usage_error(argv[optind - 1], "needs a value");
		default:
			return usage_error("unknown option", argv[optind - 1]);
		}
	return optind < argc ? usage_error("unexpected", argv[optind]) : KEEP_GOING;
}

static const char *state_dir(const struct options *options, char *buffer, size_t size)
{
	const char *state_home = getenv("XDG_STATE_HOME");
	const char *home = getenv("HOME");

	if (options->state_dir)
		return options->state_dir;
	if (options->user_bus && state_home && *state_home)
		snprintf(buffer, size, "%s/ecgd", state_home);
	else if (options->user_bus && home)
		snprintf(buffer, size, "%s/.local/state/ecgd", home);
	else
		return DEFAULT_STATE_DIR;
	return buffer;
}

static int create_source(struct daemon *d, const char *name, struct ecg_error *error)
{
	const struct source_ops *ops;
	const char *argument;

	int r = source_find(name, &ops, &argument, error);
	if (r < 0)
		return r;
	if (ops == &source_simulator_ops) {
		r = argument ? ecg_text_choose(ecg_simulator_scenarios, argument, error) : 0;
		if (r < 0)
			return ecg_error_prefix(error, r, "scenario");
		argument = ecg_simulator_scenarios[r];
		ECG_TEXT_SET(d->flow.state.scenario, argument);
	}
	d->flow.state.source_kind = ops->name;
	return ops->create(&d->config.flow.source, argument, &d->flow.source, error);
}

// The service manager holds the ring across a crash, so that the next run can mark the gap.
static int open_ring(struct daemon *d, bool *ret_restarted, struct ecg_error *error)
{
	CLEANUP(closep) int previous_fd = sd_listen_fds(1) > 0 ? SD_LISTEN_FDS_START : -1;

	int r = publisher_open(&d->publisher, previous_fd, error);
	if (r < 0)
		return r;
	int fd = ring_writer_fd(d->publisher.ring);
	if (previous_fd >= 0)
		sd_notify(0, "FDSTOREREMOVE=1\nFDNAME=ring");
	sd_pid_notify_with_fds(0, 0, "FDSTORE=1\nFDNAME=ring\nFDPOLL=0", &fd, 1);
	*ret_restarted = previous_fd >= 0;
	return 0;
}

static int start_acquisition(struct daemon *d, const struct ecg_settings *settings,
			     struct ecg_error *error)
{
	enum self_test_policy policy = d->config.self_test;
	struct flow *flow = &d->flow;
	bool restarted;

	int r = open_ring(d, &restarted, error);
	if (r < 0)
		return r;
	flow->config = &d->config.flow;
	flow->publisher = &d->publisher;
	flow->state.started = true;
	flow->state.settings = *settings;
	// After a crash the patient's signal comes first.
	flow->wants_self_test =
		!restarted && (policy == SELF_TEST_ALWAYS ||
			       (policy == SELF_TEST_CHIP && flow->source->ops == &source_iio_ops));

	r = privileges_take_and_drop(d->config.priority, &d->privileges, error);
	if (r >= 0)
		r = acquisition_start(flow, &d->acquisition, error);
	privileges_leave_real_time();
	return r;
}

static int open_loop(struct daemon *d, struct ecg_error *error)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	signal(SIGPIPE, SIG_IGN);
	// A limit on file size must fail the write, not end acquisition.
	signal(SIGXFSZ, SIG_IGN);

	int r = sd_event_new(&d->loop);
	if (r >= 0)
		r = sd_event_add_signal(d->loop, NULL, SIGTERM, NULL, NULL);
	if (r >= 0)
		r = sd_event_add_signal(d->loop, NULL, SIGINT, NULL, NULL);
	return r < 0 ? ecg_fail(error, r, "cannot make the event loop: %s", strerror(-r)) : 0;
}

static int start_records(struct daemon *d, struct ecg_error *error)
{
	const struct recorder_config recorder = {d->worker, d->config.strips_kept,
						 bus_record_listener(d->bus)};

	kept_settings_attach(d->settings, d->acquisition);
	int r = captures_new(d->acquisition, &recorder, &d->captures, error);
	if (r < 0)
		return r;

	const struct examination_parts examination = {
		.acquisition = d->acquisition,
		.worker = d->worker,
		.captures = d->captures,
		.settings = d->settings,
		.listener = bus_examination_listener(d->bus),
		.state_dir = d->state_dir,
		.idle_s = d->config.idle_s,
	};
	r = examination_new(&examination, &d->examination, error);
	if (r >= 0)
		r = exercise_new(d->acquisition, d->captures, d->config.protocol_dir, &d->exercise,
				 error);
	return r < 0 ? r : worker_start(d->worker, error);
}

static void catch_up(void *monitor)
{
	monitor_update(monitor);
}

static int start_serving(struct daemon *d, bool user_bus, struct ecg_error *error)
{
	const struct monitor_parts watched = {d->acquisition, d->captures,
					      d->examination, d->exercise,
					      d->bus,	      d->config.strip_episodes};
	const struct panel_targets targets = {&d->config.panel, d->acquisition, d->settings,
					      d->captures, d->bus};

	if (ecg_software_checksum(d->checksum, error) < 0)
		log_warning("no checksum: %s", error->message);
	int r = monitor_new(d->loop, &watched, &d->monitor, error);
	if (r < 0)
		return r;

	const struct bus_parts served = {
		.checksum = d->checksum,
		.privileges = d->privileges,
		.publisher = &d->publisher,
		.acquisition = d->acquisition,
		.worker = d->worker,
		.captures = d->captures,
		.settings = d->settings,
		.examination = d->examination,
		.exercise = d->exercise,
		.catch_up = catch_up,
		.userdata = d->monitor,
	};
	bus_serve(d->bus, &served);
	// The panel is the instrument's, not that of a daemon on someone's own bus.
	if (!user_bus)
		d->panel = panel_new(d->loop, &targets);
	monitor_update(d->monitor);
	return 0;
}

static int start(struct daemon *d, const struct options *options, struct ecg_error *error)
{
	const char *config = options->config;
	int r = 0;

	d->state_dir = state_dir(options, d->path, sizeof(d->path));
	config_init(&d->config);
	if (!config && !options->user_bus && (access(DEFAULT_CONFIG, F_OK) == 0 || errno != ENOENT))
		config = DEFAULT_CONFIG;
	if (config)
		r = config_load(&d->config, config, error);
	if (r >= 0)
		r = create_source(d, options->source ?: d->config.source_name, error);
	if (r >= 0)
		r = open_loop(d, error);
	// The name comes before the device, so that a second daemon never disturbs the first.
	if (r >= 0)
		r = bus_open(d->loop, options->user_bus, &d->bus, error);
	if (r >= 0)
		r = worker_open(d->loop, d->state_dir, &d->worker, error);
	if (r >= 0)
		r = kept_settings_new(d->worker, &d->config.settings, &d->settings, error);
	if (r >= 0)
		r = start_acquisition(d, kept_settings_at_start(d->settings), error);
	if (r >= 0)
		r = start_records(d, error);
	return r < 0 ? r : start_serving(d, options->user_bus, error);
}

static void stop(struct daemon *d)
{
	panel_free(d->panel);
	if (d->monitor) {
		acquisition_call(d->acquisition, flow_stop, NULL, NULL);
		monitor_update(d->monitor);
	}
	worker_free(d->worker);
	examination_free(d->examination);
	kept_settings_free(d->settings);
	captures_free(d->captures);
	exercise_free(d->exercise);
	monitor_free(d->monitor);
	acquisition_free(d->acquisition);
	bus_free(d->bus);
	publisher_close(&d->publisher);
	if (d->flow.source)
		d->flow.source->ops->destroy(d->flow.source);
	sd_event_unref(d->loop);
}

int main(int argc, char **argv)
{
	static struct daemon d;
	struct options options = {0};
	struct ecg_error error;

	int r = parse_options(argc, argv, &options);
	if (r != KEEP_GOING)
		return r;

	umask(0077);
	r = start(&d, &options, &error);
	if (r >= 0) {
		sd_notify(0, "READY=1");
		r = sd_event_loop(d.loop);
		if (r < 0)
			ecg_error_set(&error, r, "the event loop failed: %s", strerror(-r));
		sd_notify(0, "STOPPING=1");
	}
	if (r < 0)
		log_error("%s", error.message);
	stop(&d);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
