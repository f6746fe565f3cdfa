// SPDX-License-Identifier: MIT
// What the attributes of a bound chip tell, and what its faults mean.
#include <grp.h>
#include <math.h>
#include <sys/stat.h>

#include "ecgctl/doctor/files.h"

#define GROUP "ecgd"
// A read is the opcode, the status word and three bytes a channel, with 4 µs around chip select.
#define READ_BITS(channels) (8.0 * (1 + 3 + 3 * (channels)))
#define CHIP_SELECT_US 4

static const struct advice
	no_drdy = {"DRDY is on another pin than the overlay says, or conversions do not start "
		   "because START is neither low nor driven by the overlay's pin.",
		   "Check DRDY and START against the overlay's pins. Some boards start only by "
		   "the START pin: wire it, and give it as start-gpios."},
	no_drdy_or_pinctrl = {"DRDY is on another pin than the overlay says; or its pin is not set "
			      "up as an input, which a Raspberry Pi 5 needs; or conversions do not "
			      "start because START is neither low nor driven.",
			      "Check DRDY and START against the overlay's pins, and give the node "
			      "a pinctrl entry for DRDY, as our overlays have. Some boards start "
			      "only by the START pin: wire it, and give it as start-gpios."},
	start_unwired = {"The overlay names a START pin that does not reach the chip.",
			 "Wire it, or tie START low and take start-gpios out."},
	too_slow = {"The overlay's clock is too low, or the controller or an isolator cannot go "
		    "faster.",
		    "Raise the overlay's SPI clock, or lower rate in ecgd.conf."},
	stepped_down = {"An isolator or long wires delay DOUT too much for the overlay's clock.",
			"Set the overlay's SPI clock to the one in use, so that no frame is lost "
			"in finding it."},
	no_group = {"The package's system user was not created.",
		    "Run systemd-sysusers, then \"udevadm trigger -s iio\"."},
	no_rule = {"The udev rule is not installed, or ran before the group existed.",
		   "Install 70-ecgd-iio.rules, and run \"udevadm trigger -s iio\"."};

static const struct advice self_test_advice = {
	"A gain error in every channel comes from the reference or its capacitors; noise or an "
	"offset, from the analogue supply or a damaged input.",
	"Measure VREFP and AVDD, and compare them with the overlay's supplies."};

const struct advice right_leg_advice = {"The right-leg electrode is off, or RLDOUT does not reach "
					"it. Without it nothing is known of the others.",
					"Connect N (RL)."},
		    electrode_advice = {"Nothing is connected there.",
					"Connect a patient simulator. An input that the board does "
					"not use must be left out of ti,lead-off-inputs."};

void doctor_judge_self_test(struct doctor *d, const char *fault, const char *when)
{
	if (fault)
		doctor_find(d, CHECK_SELF_TEST, VERDICT_FAILED, &self_test_advice, "%s%s", fault,
			    when);
	else
		doctor_find(d, CHECK_SELF_TEST, VERDICT_OK, NULL,
			    "gain, noise and offset were within limits%s", when);
}

static bool has_property(const struct doctor *d, const char *name)
{
	return file_exists(path_of(d, "/sys/bus/spi/devices/%s/of_node/%s", d->spi, name));
}

void doctor_blame_drdy(struct doctor *d)
{
	doctor_find(d, CHECK_DRDY, VERDICT_FAILED,
		    has_property(d, "pinctrl-0") ? &no_drdy : &no_drdy_or_pinctrl,
		    "the chip answers, but no interrupt comes from DRDY");
}

void doctor_check_drdy(struct doctor *d)
{
	const struct value method = file_text(attribute(d, "start_method"));

	if (!method.text[0])
		doctor_find(d, CHECK_DRDY, VERDICT_SKIPPED, NULL, "this driver does not tell");
	else if (strcmp(method.text, "none") == 0)
		doctor_blame_drdy(d);
	else if (strcmp(method.text, "command") == 0 && has_property(d, "start-gpios"))
		doctor_find(
			d, CHECK_DRDY, VERDICT_WARNING, &start_unwired,
			"interrupts come, but the START pin has no effect; the command is used");
	else
		doctor_find(d, CHECK_DRDY, VERDICT_OK, NULL,
			    "interrupts come; conversions start by the START %s", method.text);
}

void doctor_check_spi_clock(struct doctor *d)
{
	const double mhz = file_number(attribute(d, "spi_frequency")) / 1e6;
	const double asked_mhz = file_number(attribute(d, "spi_frequency_max")) / 1e6;
	const double read_us = READ_BITS(d->n_channels) / mhz + CHIP_SELECT_US;
	const double period_us = 1e6 / d->rate_hz;
	char text[DOCTOR_LINE_SIZE];

	if (isnan(mhz)) {
		doctor_find(d, CHECK_SPI_CLOCK, VERDICT_SKIPPED, NULL, "this driver does not tell");
		return;
	}
	(void)snprintf(text, sizeof(text),
		       "%.3g MHz of the overlay's %.3g; a frame takes %.0f of the %.0f µs at %g "
		       "samples a second",
		       mhz, asked_mhz, read_us, period_us, d->rate_hz);
	if (read_us >= period_us)
		doctor_find(d, CHECK_SPI_CLOCK, VERDICT_FAILED, &too_slow, "too slow: %s", text);
	else if (file_number(attribute(d, "spi_slowdown_count")) > 0)
		doctor_find(d, CHECK_SPI_CLOCK, VERDICT_WARNING, &stepped_down,
			    "stepped down after bad frames: %s", text);
	else if (read_us > period_us * 2 / 3)
		doctor_find(d, CHECK_SPI_CLOCK, VERDICT_WARNING, &too_slow, "little to spare: %s",
			    text);
	else
		doctor_find(d, CHECK_SPI_CLOCK, VERDICT_OK, NULL, "%s", text);
}

static bool find_group(const struct doctor *d, gid_t *ret)
{
	CLEANUP(fclosep)
	FILE *file = d->root[0] ? fopen(path_of(d, "/etc/group").text, "re") : NULL;
	const struct group *group = d->root[0] ? NULL : getgrnam(GROUP);

	while (file && (group = fgetgrent(file)) && strcmp(group->gr_name, GROUP) != 0)
		;
	if (group)
		*ret = group->gr_gid;
	return group;
}

void doctor_check_permissions(struct doctor *d, bool daemon_has_chip)
{
	const struct path needed[] = {path_of(d, "/dev/%s", d->iio), attribute(d, "buffer/enable"),
				      attribute(d, "sampling_frequency")};
	// A daemon that runs as another user may manage without.
	const enum verdict verdict = daemon_has_chip ? VERDICT_WARNING : VERDICT_FAILED;
	gid_t group;

	if (!find_group(d, &group)) {
		doctor_find(d, CHECK_PERMISSIONS, verdict, &no_group, "there is no group " GROUP);
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(needed); i++) {
		struct stat file;

		if (stat(needed[i].text, &file) < 0 || file.st_gid != group ||
		    (~file.st_mode & (S_IRGRP | S_IWGRP)))
			doctor_find(d, CHECK_PERMISSIONS, verdict, &no_rule,
				    "the group " GROUP " may not read and write %s",
				    needed[i].text);
	}
	doctor_find(d, CHECK_PERMISSIONS, VERDICT_OK, NULL, "the group " GROUP " may use %s",
		    d->iio);
}

// Not in_voltageY_raw, which would be a sample of the patient.
void doctor_note_chip(struct doctor *d)
{
	static const char *const patterns[] = {
		"name",	  "sampling_frequency", "spi_frequency*",	    "start_method",
		"*_en",	  "lead_off_inputs",	"in_voltage0_hardwaregain", "in_voltage0_scale",
		"*_count"};

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		CLEANUP(globfree) glob_t files = files_matching(attribute(d, patterns[i]));

		for (size_t k = 0; k < files.gl_pathc; k++) {
			const char *name = basename(files.gl_pathv[k]);
			char key[64] = "chip";

			ecg_text_add(key, sizeof(key), ".", "%s", name);
			doctor_note(d, key, file_text(attribute(d, name)).text);
		}
	}

	CLEANUP(globfree)
	glob_t properties = files_matching(path_of(d, "/sys/bus/spi/devices/%s/of_node/*", d->spi));
	char names[2 * DOCTOR_LINE_SIZE] = "";

	for (size_t i = 0; i < properties.gl_pathc; i++)
		ecg_text_add(names, sizeof(names), " ", "%s", basename(properties.gl_pathv[i]));
	doctor_note(d, "chip.properties", names);
}
