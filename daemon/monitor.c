// SPDX-License-Identifier: MIT
#include "daemon/monitor.h"

#include <inttypes.h>
#include <sys/eventfd.h>
#include <systemd/sd-daemon.h>

#include "base/clock.h"
#include "daemon/bus/bus.h"
#include "daemon/daemon.h"
#include "daemon/exercise/exercise.h"
#include "daemon/records/capture.h"
#include "daemon/system/log.h"

#define TICK_US 250000
#define TICK_ACCURACY_US 10000
#define RESTLESS_EVERY_NS NS_PER_S
// A source that keeps failing gets this many lines a minute.
#define LINES_PER_MINUTE 12
// An attempt to connect over a network can take this long.
#define IDLE_ROUND_NS (10 * NS_PER_S)

struct monitor {
	sd_event_source *tick, *news;
	struct ring_reader reader;

	struct status signalled;
	struct ecg_settings signalled_settings;
	int64_t restless_ns;

	char logged_state[1024];
	struct ecg_error logged_notice;
	enum self_test_state logged_self_test;
	uint64_t logged_lost;
	int64_t minute_ns;
	unsigned lines;

	int64_t watchdog_ns, fed_ns;
};

static bool may_log(struct monitor *m, int64_t now_ns)
{
	if (now_ns - m->minute_ns > 60 * NS_PER_S) {
		m->minute_ns = now_ns;
		m->lines = 0;
	}
	if (m->lines == LINES_PER_MINUTE)
		return false;
	m->lines++;
	return true;
}

static void report(struct daemon *d, int64_t now_ns)
{
	struct monitor *m = d->monitor;
	const struct status *s = &d->status;
	char line[sizeof(m->logged_state)];

	if (strcmp(s->state, "running") == 0)
		snprintf(line, sizeof(line), "running: %s at %g samples/s%s%s", s->device,
			 s->input_rate_hz, s->lacks[0] ? "; it lacks " : "", s->lacks);
	else
		snprintf(line, sizeof(line), "%s%s%s", s->state, s->state_detail[0] ? ": " : "",
			 s->state_detail);
	if (strcmp(line, m->logged_state) != 0 && may_log(m, now_ns)) {
		log_line(s->state_detail[0] ? LOG_WARNING : LOG_INFO, "%s", line);
		sd_notifyf(0, "STATUS=%s", line);
		memcpy(m->logged_state, line, sizeof(line));
	}

	if (strcmp(d->state.notice.message, m->logged_notice.message) != 0)
		log_warning("%s", d->state.notice.message);
	m->logged_notice = d->state.notice;

	if (d->state.chain.frames_lost != m->logged_lost && may_log(m, now_ns)) {
		log_warning("the source lost %" PRIu64 " samples",
			    d->state.chain.frames_lost - m->logged_lost);
		m->logged_lost = d->state.chain.frames_lost;
	}

	if (d->state.self_test == SELF_TEST_ENDED && m->logged_self_test != SELF_TEST_ENDED)
		log_line(d->state.self_test_result.passed ? LOG_INFO : LOG_ERR, "self-test %s",
			 s->self_test);
	m->logged_self_test = d->state.self_test;
}

// Only while samples flow, or the thread is alive and knows why they do not.
static void feed_watchdog(struct daemon *d, int64_t now_ns)
{
	struct monitor *m = d->monitor;
	bool idle = !d->state.connected && now_ns - d->state.alive_ns < IDLE_ROUND_NS;

	if (m->watchdog_ns && now_ns - m->fed_ns >= m->watchdog_ns / 4 &&
	    (idle || status_is_flowing(&d->state))) {
		sd_notify(0, "WATCHDOG=1");
		m->fed_ns = now_ns;
	}
}

// Returns how many names it added.
static size_t find_changes(struct daemon *d, const struct status_property *properties,
			   bool restless_too, const char **names)
{
	size_t n = 0;

	for (const struct status_property *p = properties; p->name; p++) {
		const char *now = (const char *)&d->status + p->offset;
		char *before = (char *)&d->monitor->signalled + p->offset;

		if ((restless_too || !p->restless) && memcmp(now, before, p->size) != 0) {
			memcpy(before, now, p->size);
			names[n++] = p->name;
		}
	}
	return n;
}

static void signal_changes(struct daemon *d, int64_t now_ns)
{
	struct monitor *m = d->monitor;
	bool all = now_ns - m->restless_ns >= RESTLESS_EVERY_NS ||
		   strcmp(d->status.state, m->signalled.state) != 0;
	const char *names[BUS_MAX_PROPERTIES + 1];
	size_t n = find_changes(d, status_properties, all, names);

	if (all)
		m->restless_ns = now_ns;
	for (const struct ecg_setting *s = ecg_settings_table; s->name; s++)
		if (ecg_setting_differs(s, &d->state.settings, &m->signalled_settings))
			names[n++] = s->property;
	m->signalled_settings = d->state.settings;
	names[n] = NULL;
	bus_emit_changed(d->bus, ECG_BUS_INTERFACE, names);

	names[find_changes(d, exercise_properties, all, names)] = NULL;
	bus_emit_changed(d->bus, ECG_BUS_EXERCISE, names);
}

static void pass_on(struct daemon *d, const struct ecg_stream_event *event)
{
	char beat_class[] = {ecg_beat_class_letter(event->code), '\0'};
	bool starts = event->type == ECG_EVENT_EPISODE_START;

	if (event->type == ECG_EVENT_BEAT)
		bus_emit(d->bus, ECG_BUS_INTERFACE, "Beat", "xsdd", event->time_ns, beat_class,
			 (double)event->value[0], (double)event->value[1]);
	else if (event->type == ECG_EVENT_GAP)
		bus_emit(d->bus, ECG_BUS_INTERFACE, "Gap", "xdb", event->time_ns,
			 (double)event->value[0], (int)event->code);
	else if (starts || event->type == ECG_EVENT_EPISODE_END)
		bus_emit(d->bus, ECG_BUS_INTERFACE, "Episode", "xsb", event->time_ns,
			 ecg_episode_name(event->code), (int)starts);

	if (starts && event->code < ECG_N_EPISODES && d->config.strip_episodes & BIT(event->code))
		captures_begin_strip(d, event->code, event->time_ns);
}

void monitor_update(struct daemon *d)
{
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	struct ecg_stream_event event;

	acquisition_get_state(d->acquisition, &d->state);
	while (ring_read_events(&d->monitor->reader, &event, 1, NULL) > 0)
		pass_on(d, &event);
	captures_update(d);
	exercise_update(d);

	status_compute(d, &d->status);
	report(d, now_ns);
	// Changes wait for a bus that is behind: a dropped one would leave clients a stale value.
	if (bus_can_emit(d->bus))
		signal_changes(d, now_ns);
	bus_answer_self_test(d);
	feed_watchdog(d, now_ns);
}

static int on_tick(sd_event_source *source, UNUSED uint64_t now_us, void *userdata)
{
	monitor_update(userdata);
	return sd_event_source_set_time_relative(source, TICK_US);
}

static int on_news(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events, void *userdata)
{
	struct daemon *d = userdata;
	eventfd_t count;

	eventfd_read(fd, &count);
	return on_tick(d->monitor->tick, 0, d);
}

int monitor_start(struct daemon *d, struct ecg_error *error)
{
	struct monitor *m = d->monitor = calloc(1, sizeof(*m));
	uint64_t watchdog_us;

	if (!m)
		return ecg_fail_memory(error);
	if (sd_watchdog_enabled(0, &watchdog_us) > 0)
		m->watchdog_ns = (int64_t)watchdog_us * 1000;
	ring_reader_init(&m->reader, ring_writer_header(d->publisher.ring));
	ring_reader_seek(&m->reader, 0);

	int r = sd_event_add_time_relative(d->loop, &m->tick, CLOCK_MONOTONIC, TICK_US,
					   TICK_ACCURACY_US, on_tick, d);
	if (r >= 0)
		r = sd_event_source_set_enabled(m->tick, SD_EVENT_ON);
	// A flood of requests must not starve the watchdog or the captures.
	if (r >= 0)
		r = sd_event_source_set_priority(m->tick, SD_EVENT_PRIORITY_IMPORTANT);
	if (r >= 0)
		r = sd_event_add_io(d->loop, &m->news, acquisition_fd(d->acquisition), EPOLLIN,
				    on_news, d);
	if (r < 0)
		return ecg_fail(error, r, "cannot watch acquisition: %s", strerror(-r));
	monitor_update(d);
	return 0;
}

void monitor_free(struct monitor *monitor)
{
	if (!monitor)
		return;
	sd_event_source_disable_unref(monitor->tick);
	sd_event_source_disable_unref(monitor->news);
	free(monitor);
}
