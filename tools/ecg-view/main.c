// SPDX-License-Identifier: MIT
// ecg-view: the 12-lead display.
#include <getopt.h>
#include <signal.h>
#include <time.h>

#include "base/clock.h"
#include "base/text.h"
#include "base/version.h"
#include "ecg-view/loop.h"
#include "ecg-view/window.h"

#define EXIT_USAGE 2
#define FRAME_NS (NS_PER_S / 60)
#define SCREENSHOT_AFTER_NS (3 * NS_PER_S)
#define MAX_PIXELS 8192

static const char help[] =
	"Usage: ecg-view [OPTION]...\n"
	"Shows the electrocardiograph's signal, and takes, reviews and prints records.\n"
	"\n"
	"  --bus system|user      where the daemon is (default: system)\n"
	"  --kiosk                fill the screen, and offer no way to quit\n"
	"  --size WIDTHxHEIGHT    of the window, in pixels (default: 1280x800)\n"
	"  --dpi N                pixels an inch, where the screen does not say or is wrong\n"
	"  --layout NAME          3x4 (default), 6x2, 12x1 or rhythm\n"
	"  --gain MM              for 1 mV: 1.25, 2.5, 5, 10 (default), 20 or 40\n"
	"  --speed MM             for 1 s: 5, 10, 12.5, 25 (default) or 50\n"
	"  --respiration          show breathing under the leads\n"
	"  --paper a4|letter      for reports (default: a4)\n"
	"  --output-dir DIR       where reports are saved (default: the current directory)\n"
	"  --print-command CMD    run on each report, such as \"lp -o print-scaling=none\"\n"
	"  --screenshot OUT.png   draw without a screen, save the frame after 3 s and exit\n"
	"  --frame-rate           print the frames drawn in each second\n"
	"  --help, --version\n";

static volatile sig_atomic_t interrupted;

static void interrupt(int number)
{
	interrupted = number;
}

static int parse_size(const char *text, struct options *options, struct ecg_error *error)
{
	char *end;
	long width = strtol(text, &end, 10);
	long height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;

	if (*end || width < MIN_WIDTH || height < MIN_HEIGHT || MAX(width, height) > MAX_PIXELS)
		return ecg_fail(error, -EINVAL, "\"%s\" is not from %dx%d to %dx%d", text,
				MIN_WIDTH, MIN_HEIGHT, MAX_PIXELS, MAX_PIXELS);
	options->width = (int)width;
	options->height = (int)height;
	return 0;
}

static int parse_option(struct app *app, int option, struct ecg_error *error)
{
	static const char *const buses[] = {"system", "user", NULL};
	static const char *const layouts[] = {"3x4", "6x2", "12x1", "rhythm", NULL};
	struct options *options = &app->options;
	int r = 0;

	switch (option) {
	case 'b':
		r = ecg_text_choose(buses, optarg, error);
		options->bus = MAX(r, 0);
		break;
	case 'k':
		options->kiosk = true;
		break;
	case 'w':
		return parse_size(optarg, options, error);
	case 'd':
		if (ecg_text_to_number(optarg, &options->dpi) < 0 || options->dpi < MIN_DPI ||
		    options->dpi > MAX_DPI)
			return ecg_fail(error, -EINVAL, "\"%s\" is not from %d to %d", optarg,
					MIN_DPI, MAX_DPI);
		break;
	case 'l':
		r = ecg_text_choose(layouts, optarg, error);
		app->view.layout = r > ECG_LAYOUT_12X1 ? ECG_LAYOUT_RHYTHM : MAX(r, 0);
		break;
	case 'g':
		return ecg_scale_parse(optarg, ecg_gains_mm_per_mv, &app->view.scale.mm_per_mv,
				       error);
	case 's':
		return ecg_scale_parse(optarg, ecg_speeds_mm_per_s, &app->view.scale.mm_per_s,
				       error);
	case 'r':
		app->view.respiration = true;
		break;
	case 'p':
		r = ecg_text_choose(ecg_paper_names, optarg, error);
		options->paper = MAX(r, 0);
		break;
	case 'o':
		options->output_dir = optarg;
		break;
	case 'c':
		options->print_command = *optarg ? optarg : NULL;
		break;
	case 'S':
		options->screenshot = optarg;
		break;
	default:
		options->frame_rate = true;
	}
	return r;
}

// Returns the exit status, or -1 to go on.
static int parse_arguments(struct app *app, int argc, char **argv)
{
	static const struct option options[] = {
		{"bus", required_argument, NULL, 'b'},
		{"kiosk", no_argument, NULL, 'k'},
		{"size", required_argument, NULL, 'w'},
		{"dpi", required_argument, NULL, 'd'},
		{"layout", required_argument, NULL, 'l'},
		{"gain", required_argument, NULL, 'g'},
		{"speed", required_argument, NULL, 's'},
		{"respiration", no_argument, NULL, 'r'},
		{"paper", required_argument, NULL, 'p'},
		{"output-dir", required_argument, NULL, 'o'},
		{"print-command", required_argument, NULL, 'c'},
		{"screenshot", required_argument, NULL, 'S'},
		{"frame-rate", no_argument, NULL, 'f'},
		{"help", no_argument, NULL, 'h'},
		{"version", no_argument, NULL, 'v'},
		{0},
	};
	struct ecg_error error;

	argv[0] = program_invocation_short_name; // for getopt's messages
	for (int c, index = 0; (c = getopt_long(argc, argv, "h", options, &index)) != -1;) {
		if (c == '?')
			return EXIT_USAGE;
		if (c == 'h' || c == 'v') {
			fputs(c == 'h' ? help : "ecg-view " ECG_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		}
		if (parse_option(app, c, &error) < 0) {
			fprintf(stderr, "ecg-view: --%s: %s\n", options[index].name, error.message);
			return EXIT_USAGE;
		}
	}
	if (optind == argc)
		return -1;
	fprintf(stderr, "ecg-view: unexpected argument \"%s\"\n", argv[optind]);
	return EXIT_USAGE;
}

// Sleeps until the next frame is due. Frames that were missed are not made up.
static void pace(int64_t *due_ns)
{
	*due_ns = MAX(*due_ns + FRAME_NS, ecg_now_ns(CLOCK_MONOTONIC) - FRAME_NS);
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
			&(struct timespec){*due_ns / NS_PER_S, *due_ns % NS_PER_S}, NULL);
}

static int take_screenshot(struct app *app, struct ecg_error *error)
{
	const struct options *options = &app->options;
	int64_t due_ns = ecg_now_ns(CLOCK_MONOTONIC), end_ns = due_ns + SCREENSHOT_AFTER_NS;
	int r = app_resize(app, options->width, options->height, options->dpi, error);

	if (r < 0)
		return r;
	app->true_scale = true; // a file has no size to be wrong about
	while (app->now_ns < end_ns && !interrupted) {
		pace(&due_ns);
		app_update(app);
	}
	errno = 0;
	if (cairo_surface_write_to_png(app->ui.surface, options->screenshot))
		return ecg_fail_errno(error, options->screenshot);
	return 0;
}

static int show(struct app *app, struct ecg_error *error)
{
	CLEANUP(window_closep) struct window *window = NULL;
	int r = window_open(app, &window, error);
	int64_t due_ns = ecg_now_ns(CLOCK_MONOTONIC), second_ns = due_ns + NS_PER_S;
	unsigned frames = 0;

	while (r == 0 && !app->quit && !interrupted) {
		app_update(app);
		frames += app->ui.n_damaged > 0;
		r = window_present(window, error);
		app->ui.n_damaged = 0;
		if (app->options.frame_rate && app->now_ns >= second_ns) {
			printf("%u frames\n", frames);
			fflush(stdout);
			frames = 0;
			second_ns += NS_PER_S;
		}
		pace(&due_ns);
		if (r == 0)
			r = window_poll(window, error);
	}
	return r;
}

int main(int argc, char **argv)
{
	static struct app app = {
		.options = {.width = 1280, .height = 800, .output_dir = "."},
		.view.rhythm_lead = "II",
	};
	struct ecg_error error;

	app.view.scale = ECG_STANDARD_SCALE;

	int r = parse_arguments(&app, argc, argv);

	if (r >= 0)
		return r;
	signal(SIGINT, interrupt);
	signal(SIGTERM, interrupt);
	r = app_start(&app, &error);
	if (r == 0)
		r = app.options.screenshot ? take_screenshot(&app, &error) : show(&app, &error);
	app_release(&app);
	if (r < 0)
		fprintf(stderr, "ecg-view: %s\n", error.message);
	return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
