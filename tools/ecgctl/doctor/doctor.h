// SPDX-License-Identifier: MIT
// ecgctl doctor: checks in the order in which a board comes to life, and what they found.
#pragma once

#include "base/text.h"
#include "ecg-client.h"

enum check {
	CHECK_MODULE,
	CHECK_OVERLAY,
	CHECK_ID,
	CHECK_DRDY,
	CHECK_SPI_CLOCK,
	CHECK_PERMISSIONS,
	CHECK_DAEMON,
	CHECK_PRIORITIES,
	CHECK_LOSS,
	CHECK_SELF_TEST,
	CHECK_ELECTRODES,
	N_CHECKS,
};

enum verdict { VERDICT_SKIPPED, VERDICT_OK, VERDICT_WARNING, VERDICT_FAILED };

struct advice {
	const char *cause, *cure; // either may be NULL
};

#define DOCTOR_LINE_SIZE 320
#define DOCTOR_LOG_LINES 20

struct doctor {
	// From the command line
	const char *root; // "" or a folder that stands for /
	double seconds, rate_hz;
	bool idle;

	struct finding {
		enum verdict verdict;
		char text[DOCTOR_LINE_SIZE];
		struct advice advice;
	} findings[N_CHECKS];
	struct ecg_fields *facts; // for the report; never anything of a patient
	size_t n_log;		  // the driver's last messages
	char log[DOCTOR_LOG_LINES][DOCTOR_LINE_SIZE];

	// Each is empty until it is found.
	char spi[32];	 // "spi0.0"
	char iio[32];	 // "iio:device0"
	char folder[96]; // of the IIO device in sysfs
	unsigned n_channels;
	bool ours; // the driver, and not the mainline one
};

// findings.c. Of several findings of one check, the first of the worst stands. `advice` may be
// NULL.
void doctor_find(struct doctor *d, enum check check, enum verdict verdict,
		 const struct advice *advice, const char *format, ...) PRINTF_LIKE(5, 6);
// An empty value is left out.
void doctor_note(struct doctor *d, const char *key, const char *value);
// Prints the report, and returns the exit status.
int doctor_report(const struct doctor *d, bool json);

// driver.c: module, overlay and ID. Returns whether there is an IIO device.
bool doctor_check_driver(struct doctor *d);
void doctor_read_log(struct doctor *d);

// chip.c: the bound device
void doctor_check_drdy(struct doctor *d);
void doctor_check_spi_clock(struct doctor *d);
void doctor_check_permissions(struct doctor *d, bool daemon_has_chip);
void doctor_note_chip(struct doctor *d);
// `fault` is NULL if the test passed. `when` follows the verdict.
void doctor_judge_self_test(struct doctor *d, const char *fault, const char *when);
extern const struct advice right_leg_advice, electrode_advice;
// No frame came from a chip that was streaming.
void doctor_blame_drdy(struct doctor *d);

// system.c
void doctor_note_system(struct doctor *d);
void doctor_check_kernel_priorities(struct doctor *d);

// service.c: through the daemon
enum chip_user { USER_NONE, USER_DAEMON, USER_STUCK_DAEMON };
enum chip_user doctor_check_daemon(struct doctor *d, struct ecg_client *client);
void doctor_test_through_daemon(struct doctor *d, struct ecg_client *client);

// stream.c: without it
void doctor_test_directly(struct doctor *d);
