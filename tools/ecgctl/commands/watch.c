// SPDX-License-Identifier: MIT
// The live leads in a terminal, drawn with braille dots.
#include <math.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "ecgctl/live.h"

#define MAX_COLUMNS 256
#define MAX_ROWS 128
#define LABEL_COLUMNS 5
#define DOT_NS (20 * NS_PER_MS)
#define HISTORY (2 * MAX_COLUMNS)
#define RANGE_UV 3000.0F // of one trace, from top to bottom
#define REDRAW_NS (100 * NS_PER_MS)
#define STALE_NS (700 * NS_PER_MS)

// Both extremes of each dot's time, so that no peak is lost.
struct span {
	float low, high;
};

struct view {
	struct ecg_stream_format format;
	int64_t newest_dot, newest_ns;
	struct span spans[ECG_MAX_LEADS][HISTORY];
	uint8_t cells[MAX_ROWS][MAX_COLUMNS];
};

static volatile sig_atomic_t interrupted;

static void on_signal(UNUSED int number)
{
	interrupted = true;
}

static void advance(struct view *v, int64_t dot)
{
	for (int64_t d = MAX(v->newest_dot + 1, dot - HISTORY + 1); d <= dot; d++)
		for (unsigned lead = 0; lead < ECG_MAX_LEADS; lead++)
			v->spans[lead][(d + HISTORY) % HISTORY] = (struct span){NAN, NAN};
	v->newest_dot = MAX(v->newest_dot, dot);
}

static void read_frames(struct view *v, struct ecg_stream *stream)
{
	struct ecg_stream_frame frame;

	while (ecg_stream_read(stream, &frame, 1, NULL) > 0) {
		const struct ecg_stream_format *format = ecg_stream_get_format(stream);

		if (memcmp(format->leads, v->format.leads, sizeof(format->leads)) != 0)
			v->newest_dot = -HISTORY;
		v->format = *format;
		v->newest_ns = frame.time_ns;
		advance(v, frame.time_ns / DOT_NS);
		for (unsigned lead = 0; lead < format->n_leads; lead++) {
			struct span *span = &v->spans[lead][frame.time_ns / DOT_NS % HISTORY];

			span->low = fminf(span->low, frame.filtered_uv[lead]);
			span->high = fmaxf(span->high, frame.filtered_uv[lead]);
		}
	}
}

static void draw_trace(struct view *v, unsigned lead, int top, int left, int rows, int columns)
{
	static const uint8_t dots[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
	float height = 4.0F * (float)rows;

	for (int x = 0; x < 2 * columns; x++) {
		int64_t dot = v->newest_dot - 2 * columns + 1 + x;
		struct span span = v->spans[lead][(dot + 2 * HISTORY) % HISTORY];

		if (isnan(span.low))
			continue;
		float from = height * (0.5F - span.high / RANGE_UV) - 0.25F;
		float to = height * (0.5F - span.low / RANGE_UV) - 0.25F;
		for (int y = (int)CLAMP(from, 0, height - 1); y <= (int)CLAMP(to, 0, height - 1);
		     y++)
			v->cells[top + y / 4][left + x / 2] |= dots[y % 4][x % 2];
	}
}

static void print_heading(const struct view *v, const struct ecg_fields *p, bool live)
{
	struct remote_status now;

	status_from_fields(p, &now);
	if (!live) {
		printf("NO SIGNAL: %s %s",
		       now.present ? remote_name(remote_state_names, now.state)
				   : "ecgd is not running",
		       now.state_detail);
		return;
	}
	if (v->format.origin != ECG_STREAM_ORIGIN_PATIENT)
		printf("%s   ",
		       v->format.origin == ECG_STREAM_ORIGIN_SIMULATED ? "SIMULATED" : "REPLAYED");
	if (isnan(now.heart_rate_bpm))
		printf("heart rate unknown");
	else
		printf("heart rate %.0f/min", now.heart_rate_bpm);
	printf("   %s   not to scale",
	       now.episodes ? ecg_episode_name(__builtin_ctz(now.episodes)) : "");
}

static void print_cell(uint8_t cell)
{
	if (cell)
		printf("\xe2%c%c", 0xa0 | cell >> 6, 0x80 | (cell & 0x3f)); // U+2800 + cell
	else
		putchar(' ');
}

static void print_view(struct view *v, const struct ecg_fields *p, bool on_terminal)
{
	int64_t now_ns = ecg_now_ns(CLOCK_MONOTONIC);
	bool live = v->format.n_leads > 0 && now_ns - v->newest_ns < STALE_NS;
	const char *line_end = on_terminal ? "\033[K\n" : "\n";
	struct winsize size = {0};

	if (!on_terminal || ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) < 0 || size.ws_col < 40)
		size = (struct winsize){.ws_row = 26, .ws_col = 100};
	int n_leads = live ? (int)v->format.n_leads : 0;
	int sides = n_leads > 6 ? 2 : 1;
	int traces = (n_leads + sides - 1) / sides;
	int rows = CLAMP((MIN(size.ws_row, MAX_ROWS) - 2) / MAX(traces, 1), 1, 8);
	int columns = (MIN(size.ws_col, MAX_COLUMNS) - 1) / sides - LABEL_COLUMNS;

	memset(v->cells, 0, sizeof(v->cells));
	for (int lead = 0; traces > 0 && lead < n_leads; lead++)
		draw_trace(v, lead, lead % traces * rows, lead / traces * columns, rows, columns);

	fputs(on_terminal ? "\033[H" : "", stdout);
	print_heading(v, p, live);
	fputs(line_end, stdout);
	for (int row = 0; row < traces * rows; row++) {
		for (int side = 0; side < sides; side++) {
			int lead = side * traces + row / rows;
			bool named = lead < n_leads && row % rows == (rows - 1) / 2;

			printf(" %-*.*s", LABEL_COLUMNS - 1, LABEL_COLUMNS - 1,
			       named ? v->format.leads[lead] : "");
			for (int column = 0; column < columns; column++)
				print_cell(v->cells[row][side * columns + column]);
		}
		fputs(line_end, stdout);
	}
	fputs(on_terminal ? "\033[J" : "", stdout);
	fflush(stdout);
}

static void watch(struct view *v, struct ecg_client *client, struct ecg_stream **stream,
		  unsigned seconds)
{
	bool on_terminal = isatty(STDOUT_FILENO);
	int64_t every_ns = on_terminal ? REDRAW_NS : NS_PER_S;
	const struct timespec pause = ecg_timespec(every_ns);

	signal(SIGINT, on_signal);
	signal(SIGTERM, on_signal);
	fputs(on_terminal ? "\033[?1049h\033[?25l" : "", stdout);
	ecg_client_dispatch(client);
	for (int64_t shown_ns = 0;
	     !interrupted && !ferror(stdout) && (!seconds || shown_ns < seconds * NS_PER_S);
	     shown_ns += every_ns) {
		nanosleep(&pause, NULL);
		ecg_client_dispatch(client);
		if (*stream && ecg_stream_wait(*stream, 0) < 0)
			ecg_stream_free(TAKE_PTR(*stream));
		if (*stream || ecg_stream_open(client, stream) >= 0)
			read_frames(v, *stream);
		print_view(v, ecg_client_get_properties(client), on_terminal);
	}
	fputs(on_terminal ? "\033[?25h\033[?1049l" : "", stdout);
}

static int run(int argc, char **argv)
{
	static struct view view;
	SCOPED_CLIENT *client = live_client();
	CLEANUP(ecg_stream_freep) struct ecg_stream *stream = NULL;
	int status = EXIT_SUCCESS;
	unsigned seconds = 0;

	for (int c; status == EXIT_SUCCESS && (c = next_option(argc, argv)) != -1;)
		status = c == 's' ? live_number("--seconds", optarg, 1, 1000000, &seconds)
				  : option_error(c, argv);
	if (status == EXIT_SUCCESS && optind < argc)
		status = usage_error("unexpected %s", argv[optind]);
	status = status ?: live_status(client, ecg_stream_open(client, &stream));
	if (status == EXIT_SUCCESS) {
		ecg_stream_rewind(stream, HISTORY * DOT_NS / NS_PER_MS);
		watch(&view, client, &stream, seconds);
	}
	return status;
}

static const struct command_option options[] = {
	{"seconds", "N", 's', "stop after this long"},
	{0},
};

COMMAND(watch) = {
	.name = "watch",
	.group = GROUP_LIVE,
	.arguments = "[--seconds N]",
	.summary = "Draw the live leads in the terminal",
	.help = "It needs a UTF-8 terminal; Ctrl-C ends it. Elsewhere it prints a picture each "
		"second.",
	.options = options,
	.run = run,
};
