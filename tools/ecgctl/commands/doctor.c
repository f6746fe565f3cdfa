// SPDX-License-Identifier: MIT
#include "ecgctl/doctor/doctor.h"

#include <sys/stat.h>

#include "ecgctl/live.h"

// The daemon's default
#define DEFAULT_RATE_HZ 8000
#define DEFAULT_SECONDS 5
#define MIN_SECONDS 0.1
#define MAX_SECONDS 86400

static void examine(struct doctor *d, struct ecg_client *client)
{
	doctor_note_system(d);
	doctor_read_log(d);

	const bool bound = doctor_check_driver(d);
	if (bound)
		doctor_check_drdy(d);

	const enum chip_user user = doctor_check_daemon(d, client);
	if (!bound)
		return;
	doctor_check_permissions(d, user == USER_DAEMON);
	doctor_check_kernel_priorities(d);
	if (user == USER_DAEMON)
		doctor_test_through_daemon(d, client);
	else if (user == USER_NONE && d->findings[CHECK_DRDY].verdict != VERDICT_FAILED)
		doctor_test_directly(d);
	// Streaming may have made the driver lower the clock, and say so.
	doctor_check_spi_clock(d);
	doctor_note_chip(d);
	doctor_read_log(d);
}

static int run(int argc, char **argv)
{
	SCOPED_CLIENT *client = live_client();
	SCOPED_FIELDS *facts = ecg_fields_new();
	struct doctor d = {
		.root = "", .seconds = DEFAULT_SECONDS, .rate_hz = DEFAULT_RATE_HZ, .facts = facts};
	struct ecg_error error;
	struct stat root;
	bool json = false;

	for (int option; (option = next_option(argc, argv)) != -1;) {
		if (option == 'j') {
			json = true;
		} else if (option == 'i') {
			d.idle = true;
		} else if (option == 's') {
			if (ecg_text_to_number(optarg, &d.seconds) < 0 || d.seconds < MIN_SECONDS ||
			    d.seconds > MAX_SECONDS)
				return usage_error(
					"--seconds: \"%s\" is not a number from %g to %d", optarg,
					MIN_SECONDS, MAX_SECONDS);
		} else if (option == 'r') {
			if (ecg_text_choose(given_option()->choices, optarg, &error) < 0)
				return option_refused(&error);
			d.rate_hz = strtod(optarg, NULL);
		} else if (option == 'R') {
			if (stat(optarg, &root) < 0 || !S_ISDIR(root.st_mode))
				return usage_error("--root: \"%s\" is not a folder", optarg);
			d.root = optarg;
		} else {
			return option_error(option, argv);
		}
	}
	if (optind < argc)
		return usage_error("unexpected %s", argv[optind]);
	if (!facts) {
		ecg_fail_memory(&error);
		return fail(&error);
	}
	examine(&d, client);
	return doctor_report(&d, json);
}

static const struct command_option options[] = {
	JSON_OPTION,
	{"seconds", "N", 's', "how long to measure loss; 5 by default"},
	{"idle", NULL, 'i', "measure it without keeping the processors busy"},
	{"rate", "HZ", 'r', "samples a second while no daemon has the chip; 8000 by default",
	 CHOICES("250", "500", "1000", "2000", "4000", "8000", "16000", "32000")},
	{"root", "DIR", 'R', "find the board's /sys, /proc and /dev there, as from a container"},
	{0},
};

COMMAND(doctor) = {
	.name = "doctor",
	.group = GROUP_INSTRUMENT,
	.arguments = "[OPTION]...",
	.summary = "Find out why a board gives no trace, or a poor one",
	.help = "Checks the module, the overlay, the chip's ID, DRDY, the SPI clock, permissions, "
		"the "
		"daemon, priorities, loss under load, the self-test and the electrodes. Each fault "
		"comes with its likely cause and cure. The exit status is 1 if a check failed.\n"
		"It works with or without the daemon, and sees most as root. The output holds "
		"nothing "
		"of a patient, and can be attached to a bug report.",
	.options = options,
	.run = run,
};
