// SPDX-License-Identifier: MIT
#include "daemon/monitor.h"

#include <inttypes.h>
#include <sys/eventfd.h>
#include <systemd/sd-daemon.h>

#include "base/clock.h"
#include "daemon/bus/status.h"
#include "daemon/system/log.h"
#include "ring/reader.h"

#define TICK_US 250000
#define TICK_ACCURACY_US 10000
// A source that keeps failing gets this many lines a minute.
#define BLANK_EVERY_NS (20 * NS_PER_S)
#define BRIDGED_EVERY_NS (600 * NS_PER_S)
#define LINES_PER_MINUTE 12
// An attempt to connect over a network can take this long.
#define IDLE_ROUND_NS (10 * NS_PER_S)

struct monitor {
	struct monitor_parts parts;
	const struct flow_state *state;
	sd_event_source *tick, *news, *after;
	struct ring_reader reader;
	int64_t examination_ns; // the start of the one that the reader has reached

	char logged_state[1024];
	struct ecg_error logged_notice;
	enum self_test_state logged_self_test;
	uint64_t logged_blank, logged_bridged;
	int64_t blank_ns, bridged_ns;
	bool logged_clock;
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

// A board may lose samples all day, which must not crowd out the other lines.
static void report_loss(struct monitor *m, int64_t now_ns)
{
	const uint64_t bridged = m->state->chain.frames_bridged;
	const uint64_t blank = m->state->chain.frames_lost - bridged;

	// A gap counts as lost a moment before it counts as bridged.
	if (blank > m->logged_blank + ecg_max_bridged_frames(m->state->source.format.rate_hz) &&
	    (!m->logged_blank || now_ns - m->blank_ns > BLANK_EVERY_NS)) {
		log_warning("the source lost %" PRIu64 " samples", blank - m->logged_blank);
		m->logged_blank = blank;
		m->blank_ns = now_ns;
	}
	if (bridged > m->logged_bridged &&
	    (!m->logged_bridged || now_ns - m->bridged_ns > BRIDGED_EVERY_NS)) {
		log_line(LOG_NOTICE,
			 "the source lost %" PRIu64 " samples in gaps that were bridged",
			 bridged - m->logged_bridged);
		m->logged_bridged = bridged;
		m->bridged_ns = now_ns;
	}
}

static void report(struct monitor *m, const struct status *s, int64_t now_ns)
{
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

	if (strcmp(m->state->notice.message, m->logged_notice.message) != 0)
		log_warning("%s", m->state->notice.message);
	m->logged_notice = m->state->notice;

	report_loss(m, now_ns);

	if (s->examination.clock_error[0] && !m->logged_clock)
		log_warning("%s", s->examination.clock_error);
	m->logged_clock = s->examination.clock_error[0];

	if (m->state->self_test == SELF_TEST_ENDED && m->logged_self_test != SELF_TEST_ENDED)
		log_line(m->state->self_test_result.passed ? LOG_INFO : LOG_ERR, "self-test %s",
			 s->self_test);
	m->logged_self_test = m->state->self_test;
}

// Only while samples flow, or the thread is alive and knows why they do not.
static void feed_watchdog(struct monitor *m, int64_t now_ns)
{
	bool idle = !m->state->connected && now_ns - m->state->alive_ns < IDLE_ROUND_NS;

	if (m->watchdog_ns && now_ns - m->fed_ns >= m->watchdog_ns / 4 &&
	    (idle || flow_is_flowing(m->state))) {
		sd_notify(0, "WATCHDOG=1");
		m->fed_ns = now_ns;
	}
}

static void pass_on(struct monitor *m, const struct ecg_stream_event *event)
{
	char beat_class[] = {ecg_beat_class_letter(event->code), '\0'};
	bool starts = event->type == ECG_EVENT_EPISODE_START;

	if (event->type == ECG_EVENT_EXAMINATION)
		bus_emit(m->parts.bus, ECG_BUS_EXAMINATION, "ExaminationBegan", "x",
			 event->time_ns);
	else if (event->type == ECG_EVENT_BEAT)
		bus_emit(m->parts.bus, ECG_BUS_INTERFACE, "Beat", "xsdd", event->time_ns,
			 beat_class, (double)event->value[0], (double)event->value[1]);
	else if (event->type == ECG_EVENT_GAP)
		bus_emit(m->parts.bus, ECG_BUS_INTERFACE, "Gap", "xdb", event->time_ns,
			 (double)event->value[0], (int)event->code);
	else if (starts || event->type == ECG_EVENT_EPISODE_END)
		bus_emit(m->parts.bus, ECG_BUS_INTERFACE, "Episode", "xsb", event->time_ns,
			 ecg_episode_name(event->code), (int)starts);

	if (event->type == ECG_EVENT_EXAMINATION)
		m->examination_ns = event->time_ns;
	if (starts && event->code < ECG_N_EPISODES && m->parts.strip_episodes & BIT(event->code))
		captures_begin_strip(m->parts.captures, event->code, event->time_ns,
				     m->examination_ns);
}

void monitor_update(struct monitor *m)
{
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	struct ecg_stream_event event;

	acquisition_refresh(m->parts.acquisition);
	while (ring_read_events(&m->reader, &event, 1, NULL) > 0)
		pass_on(m, &event);
	captures_update(m->parts.captures);
	examination_update(m->parts.examination);
	exercise_update(m->parts.exercise);

	report(m, bus_publish(m->parts.bus), now_ns);
	feed_watchdog(m, now_ns);
}

// Every other handler of the loop is followed by this one, so none has to ask for it.
static int on_after(UNUSED sd_event_source *source, void *userdata)
{
	struct monitor *m = userdata;

	monitor_update(m);
	return sd_event_source_set_time_relative(m->tick, TICK_US);
}

// It only gives on_after() something to follow.
static int on_tick(sd_event_source *source, UNUSED uint64_t now_us, UNUSED void *userdata)
{
	return sd_event_source_set_time_relative(source, TICK_US);
}

static int on_news(UNUSED sd_event_source *source, int fd, UNUSED uint32_t events,
		   UNUSED void *userdata)
{
	eventfd_t count;

	eventfd_read(fd, &count);
	return 0;
}

static int watch(struct monitor *m, sd_event *loop)
{
	int r = sd_event_add_time_relative(loop, &m->tick, CLOCK_MONOTONIC, TICK_US,
					   TICK_ACCURACY_US, on_tick, m);
	if (r >= 0)
		r = sd_event_source_set_enabled(m->tick, SD_EVENT_ON);
	if (r >= 0)
		r = sd_event_add_io(loop, &m->news, acquisition_fd(m->parts.acquisition), EPOLLIN,
				    on_news, m);
	if (r >= 0)
		r = sd_event_add_post(loop, &m->after, on_after, m);
	// These go before any request, so that none finds a stale state, and so that a flood of
	// them starves neither the watchdog nor the captures.
	if (r >= 0)
		r = sd_event_source_set_priority(m->tick, SD_EVENT_PRIORITY_IMPORTANT);
	if (r >= 0)
		r = sd_event_source_set_priority(m->news, SD_EVENT_PRIORITY_IMPORTANT);
	return r < 0 ? r : sd_event_source_set_priority(m->after, SD_EVENT_PRIORITY_IMPORTANT);
}

int monitor_new(sd_event *loop, const struct monitor_parts *parts, struct monitor **ret,
		struct ecg_error *error)
{
	struct monitor *m = calloc(1, sizeof(*m));
	uint64_t watchdog_us;

	if (!m)
		return ecg_fail_memory(error);
	m->parts = *parts;
	m->state = acquisition_state(parts->acquisition);
	if (sd_watchdog_enabled(0, &watchdog_us) > 0)
		m->watchdog_ns = (int64_t)watchdog_us * 1000;
	ring_reader_init(&m->reader, acquisition_ring(parts->acquisition));
	ring_reader_seek(&m->reader, 0);

	int r = watch(m, loop);
	if (r < 0) {
		monitor_free(m);
		return ecg_fail(error, r, "cannot watch acquisition: %s", strerror(-r));
	}
	*ret = m;
	return 0;
}

void monitor_free(struct monitor *monitor)
{
	if (!monitor)
		return;
	sd_event_source_disable_unref(monitor->tick);
	sd_event_source_disable_unref(monitor->news);
	sd_event_source_disable_unref(monitor->after);
	free(monitor);
}
