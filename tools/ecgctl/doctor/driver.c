// SPDX-License-Identifier: MIT
// From the module to a bound device, or to the reason why there is none.
#include <fcntl.h>
#include <fts.h>
#include <sys/utsname.h>

#include "ecgctl/doctor/files.h"

#define SPI_DEVICES "/sys/bus/spi/devices"
#define COMPATIBLE "ti,ads129"
// A read of /dev/kmsg fails unless it has room for a whole record.
#define KMSG_RECORD_SIZE 8192

static const struct advice
	not_installed = {"The driver was not built for this kernel, as after an upgrade without "
			 "the kernel's headers.",
			 "Install the headers and the package ecgd-dkms; \"dkms status\" shows "
			 "whether the build succeeded."},
	not_loaded = {"The module is blacklisted, unsigned under Secure Boot, or built for another "
		      "kernel.",
		      "Run \"modprobe ti-ads129x\", which says why."},
	mainline = {"ti-ads1298 is built into the kernel, or was loaded first. It gives the limb "
		    "leads only.",
		    "Install ecgd-dkms and restart. If ti-ads1298 is built in, add "
		    "initcall_blacklist=ads1298_driver_init to the kernel's command line."},
	no_overlay = {"The overlay is not applied.",
		      "Take the overlay for the board and chip, such as ecgd-rpi5 or "
		      "ecgd-rpi5-ads1292, from /usr/share/ecgd/overlays. On a Pi, copy it to "
		      "/boot/firmware/overlays and add dtoverlay=NAME to config.txt; with U-Boot, "
		      "add it to fdtoverlays in extlinux.conf. Then restart."},
	no_spi_device = {"The SPI controller is disabled or has no driver, or another device such "
			 "as spidev has the chip select.",
			 "Look for the controller's errors in the kernel log, and remove other "
			 "overlays for that bus."},
	no_answer = {"The chip has no supply or no clock, RESET or PWDN is low, or DIN, DOUT or CS "
		     "is miswired.",
		     "Measure AVDD and DVDD, tie CLKSEL high, and check the wires against the "
		     "overlay's pins."},
	no_power_up = {"The digital half runs but power-up failed: the analogue supply, or a leaky "
		       "or oversized capacitor on VCAP1.",
		       "Measure AVDD. VCAP1 must pass 1.1 V within a second of power-up."},
	other_family =
		{"The overlay is for another family of chips.",
		 "Use the one for the chip that the message names, such as ecgd-rpi4-ads1299."},
	garbled = {"The chip is not an ADS129x, or bits are shifted on the wires.",
		   "Check the part's marking, the ground and the wires' length, and lower the "
		   "overlay's SPI clock."},
	spi_errors = {"The SPI controller reports errors.",
		      "Look for its messages in the kernel log, and check its pins and DMA in the "
		      "device tree."},
	no_interrupt = {"The device tree gives no interrupt for DRDY.",
			"Add interrupts-extended, for the falling edge, to the chip's node."},
	bad_node = {"A property of the chip's node is wrong, or names a pin that is in use.",
		    "Correct the overlay; the binding ti,ads129x.yaml describes each property."},
	waiting = {"A regulator, clock or GPIO controller that the node names has no driver.",
		   "/sys/kernel/debug/devices_deferred names it."},
	unexplained = {"The device was unbound by hand, or the kernel log is not readable.",
		       "Run this as root, after \"modprobe -r ti-ads129x; modprobe ti-ads129x\"."};

// The driver's messages when probing fails. The first row that fits a line holds.
static const struct {
	const char *words;
	enum check check;
	const struct advice *advice;
} failures[] = {
	{"which needs compatible", CHECK_OVERLAY, &other_family},
	{"wrong ID 0x00", CHECK_ID, &no_answer},
	{"wrong ID 0xff", CHECK_ID, &no_answer},
	{"wrong ID 0x80", CHECK_ID, &no_power_up},
	{"wrong ID 0xc0", CHECK_ID, &no_power_up},
	{"wrong ID", CHECK_ID, &garbled},
	{"cannot read the ID", CHECK_ID, &spi_errors},
	{"cannot program the chip", CHECK_ID, &spi_errors},
	{"cannot set SPI mode", CHECK_ID, &spi_errors},
	{"no interrupt is given", CHECK_DRDY, &no_interrupt},
	{"cannot get ", CHECK_OVERLAY, &bad_node},
	{"cannot switch the supplies", CHECK_OVERLAY, &bad_node},
	{"has no voltage", CHECK_OVERLAY, &bad_node},
	{"clock of ", CHECK_OVERLAY, &bad_node},
	{": ti,", CHECK_OVERLAY, &bad_node},
};

DEFINE_CLEANUP(FTS *, fts_close)

static void keep_line(struct doctor *d, char *line)
{
	if (d->n_log == DOCTOR_LOG_LINES)
		memmove(d->log, d->log + 1, --d->n_log * sizeof(d->log[0]));
	ecg_text_make_printable(line);
	ECG_TEXT_SET(d->log[d->n_log], ecg_text_trim(line));
	d->n_log++;
}

void doctor_read_log(struct doctor *d)
{
	static char buffer[KMSG_RECORD_SIZE];
	CLEANUP(fclosep) FILE *log = fopen(path_of(d, "/dev/kmsg").text, "re");
	char record[KMSG_RECORD_SIZE];

	d->n_log = 0;
	if (!log || fcntl(fileno(log), F_SETFL, O_NONBLOCK) < 0 ||
	    setvbuf(log, buffer, _IOFBF, sizeof(buffer)) != 0)
		return;
	// A record is "PRIORITY,NUMBER,TIME,FLAGS;TEXT".
	while (fgets(record, sizeof(record), log)) {
		char *text = strchr(record, ';');

		if (text &&
		    (ecg_text_after(text + 1, "ads129") || ecg_text_after(text + 1, "ti_ads129")))
			keep_line(d, text + 1);
	}
}

static bool is_installed(const struct doctor *d)
{
	struct utsname system = {0};

	(void)uname(&system);

	CLEANUP(fclosep)
	FILE *list = fopen(path_of(d, "/lib/modules/%s/modules.dep", system.release).text, "re");
	char line[PATH_MAX];

	while (list && fgets(line, sizeof(line), list))
		if (strstr(line, "ti-ads129x.ko"))
			return true;
	return false;
}

static bool tree_has_node(const struct doctor *d)
{
	struct path top = path_of(d, "/sys/firmware/devicetree/base");
	CLEANUP(fts_closep)
	FTS *tree = fts_open((char *[]){top.text, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL);

	for (const FTSENT *entry; tree && (entry = fts_read(tree));)
		if (strcmp(entry->fts_name, "compatible") == 0 &&
		    strstr(file_text(path_beside(entry->fts_path, "compatible")).text, COMPATIBLE))
			return true;
	return false;
}

// Of several chips, one that has no driver is the one that needs a doctor.
static void find_spi_device(struct doctor *d)
{
	CLEANUP(globfree) glob_t devices = files_matching(path_of(d, SPI_DEVICES "/spi*"));

	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *name = basename(devices.gl_pathv[i]);
		const struct value compatible =
			file_text(path_of(d, SPI_DEVICES "/%s/of_node/compatible", name));

		if (strstr(compatible.text, COMPATIBLE) &&
		    (!d->spi[0] || !file_exists(path_of(d, SPI_DEVICES "/%s/driver", name))))
			ECG_TEXT_SET(d->spi, name);
	}
}

static void check_module(struct doctor *d, const char *driver)
{
	if (strcmp(driver, "ads1298") == 0)
		doctor_find(d, CHECK_MODULE, VERDICT_WARNING, &mainline,
			    "the mainline driver has the chip, and not ti-ads129x");
	else if (file_exists(path_of(d, "/sys/bus/spi/drivers/ads129x")))
		doctor_find(d, CHECK_MODULE, VERDICT_OK, NULL, "ti-ads129x is loaded");
	else if (!is_installed(d))
		doctor_find(d, CHECK_MODULE, VERDICT_FAILED, &not_installed,
			    "ti-ads129x is not installed for the running kernel");
	else if (d->spi[0])
		doctor_find(d, CHECK_MODULE, VERDICT_FAILED, &not_loaded,
			    "ti-ads129x is installed, but not loaded");
	else
		doctor_find(d, CHECK_MODULE, VERDICT_OK, NULL,
			    "ti-ads129x is installed, and will load when a chip appears");
}

static void explain_unbound(struct doctor *d)
{
	if (file_number(path_of(d, SPI_DEVICES "/%s/waiting_for_supplier", d->spi)) == 1) {
		doctor_find(d, CHECK_OVERLAY, VERDICT_FAILED, &waiting,
			    "%s waits for another device", d->spi);
		return;
	}
	for (size_t line = d->n_log; line-- > 0;) {
		const char *text = strstr(d->log[line], d->spi);

		for (size_t i = 0; text && i < ARRAY_SIZE(failures); i++) {
			if (!strstr(text, failures[i].words))
				continue;
			doctor_find(d, failures[i].check, VERDICT_FAILED, failures[i].advice, "%s",
				    text);
			return;
		}
	}
	doctor_find(d, CHECK_ID, VERDICT_FAILED, &unexplained, "no driver is bound to %s", d->spi);
}

static bool find_iio_device(struct doctor *d)
{
	CLEANUP(globfree)
	glob_t devices = files_matching(path_of(d, SPI_DEVICES "/%s/iio:device*", d->spi));

	if (devices.gl_pathc == 0)
		return false;
	ECG_TEXT_SET(d->iio, basename(devices.gl_pathv[0]));
	ecg_text_add(d->folder, sizeof(d->folder), "", SPI_DEVICES "/%s/%s", d->spi, d->iio);
	while (file_exists(path_of(d, "%s/in_voltage%u_raw", d->folder, d->n_channels)))
		d->n_channels++;
	return true;
}

bool doctor_check_driver(struct doctor *d)
{
	find_spi_device(d);

	const struct value driver = file_target(path_of(d, SPI_DEVICES "/%s/driver", d->spi));

	d->ours = strcmp(driver.text, "ads129x") == 0;
	check_module(d, driver.text);
	if (!d->spi[0] && tree_has_node(d))
		doctor_find(d, CHECK_OVERLAY, VERDICT_FAILED, &no_spi_device,
			    "the device tree has the chip, but no SPI device came of it");
	else if (!d->spi[0])
		doctor_find(d, CHECK_OVERLAY, VERDICT_FAILED, &no_overlay,
			    "the device tree has no ADS129x");
	else
		doctor_find(
			d, CHECK_OVERLAY, VERDICT_OK, NULL, "%s is %s", d->spi,
			file_text(path_of(d, SPI_DEVICES "/%s/of_node/compatible", d->spi)).text);
	if (!d->spi[0] || d->findings[CHECK_MODULE].verdict == VERDICT_FAILED)
		return false;

	if (!find_iio_device(d)) {
		explain_unbound(d);
		return false;
	}
	doctor_find(d, CHECK_ID, VERDICT_OK, NULL, "%s with %u channels, as %s",
		    file_text(attribute(d, "name")).text, d->n_channels, d->iio);
	return true;
}
