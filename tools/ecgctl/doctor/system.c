// SPDX-License-Identifier: MIT
// The board and its kernel, and how promptly that runs the driver.
#include <fnmatch.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/version.h"
#include "ecgctl/doctor/files.h"

#define GOVERNOR "/sys/devices/system/cpu/cpufreq/policy0/scaling_governor"
// Counted from the field after the name in /proc/PID/stat (proc_pid_stat(5))
#define RT_PRIORITY_FIELD 37

static const struct advice
	not_real_time = {"A tuning script has changed the thread.",
			 "Give it back SCHED_FIFO 50 with chrt."},
	inverted = {"The daemon can keep the driver from fetching a frame.",
		    "Set priority in ecgd.conf below that of the driver's thread."},
	not_preemptible = {"Any long system call delays the driver.",
			   "Use a kernel with PREEMPT or PREEMPT_RT, or start one that has "
			   "PREEMPT_DYNAMIC with preempt=full."};

void doctor_note_system(struct doctor *d)
{
	struct utsname system = {0};
	char text[DOCTOR_LINE_SIZE];

	(void)uname(&system);
	doctor_note(d, "ecgctl", ECG_VERSION);
	doctor_note(d, "board", file_text(path_of(d, "/sys/firmware/devicetree/base/model")).text);
	(void)snprintf(text, sizeof(text), "%s %s", system.release, system.machine);
	doctor_note(d, "kernel", text);
	doctor_note(d, "kernel.build", file_text(path_of(d, "/proc/sys/kernel/version")).text);
	doctor_note(d, "processors", file_text(path_of(d, "/sys/devices/system/cpu/online")).text);
	doctor_note(d, "governor", file_text(path_of(d, GOVERNOR)).text);
}

// The real-time priority of the first task of this name; 0 if it has none, -1 if there is no task.
static int priority_of(struct path stats, const char *pattern)
{
	CLEANUP(globfree) glob_t tasks = files_matching(stats);

	for (size_t i = 0; i < tasks.gl_pathc; i++) {
		if (fnmatch(pattern, file_text(path_beside(tasks.gl_pathv[i], "comm")).text, 0) !=
		    0)
			continue;

		CLEANUP(fclosep) FILE *file = fopen(tasks.gl_pathv[i], "re");
		char line[1024];
		const char *at =
			file && fgets(line, sizeof(line), file) ? strrchr(line, ')') : NULL;

		for (int field = 0; at && field <= RT_PRIORITY_FIELD; field++)
			at = strchr(at + 1, ' ');
		if (at)
			return (int)strtol(at, NULL, 10);
	}
	return -1;
}

void doctor_check_kernel_priorities(struct doctor *d)
{
	const struct value build = file_text(path_of(d, "/proc/sys/kernel/version"));
	const struct value mode = file_text(path_of(d, "/sys/kernel/debug/sched/preempt"));
	char pattern[64] = "irq/*";

	ecg_text_add(pattern, sizeof(pattern), "-", "%s", d->spi);

	const int driver = priority_of(path_of(d, "/proc/[0-9]*/stat"), pattern);
	const int daemon = priority_of(path_of(d, "/proc/[0-9]*/task/*/stat"), "acquisition");

	if (driver == 0)
		doctor_find(d, CHECK_PRIORITIES, VERDICT_WARNING, &not_real_time,
			    "the driver's thread has no real-time priority");
	if (driver > 0 && daemon >= driver)
		doctor_find(d, CHECK_PRIORITIES, VERDICT_WARNING, &inverted,
			    "the daemon runs at priority %d, and the driver's thread at %d", daemon,
			    driver);
	if (!strstr(build.text, "PREEMPT") || strstr(mode.text, "(none)") ||
	    strstr(mode.text, "(voluntary)"))
		doctor_find(d, CHECK_PRIORITIES, VERDICT_WARNING, &not_preemptible,
			    "the kernel is not preemptible");

	if (driver < 0)
		doctor_find(d, CHECK_PRIORITIES, VERDICT_SKIPPED, NULL,
			    "the driver's thread is not to be seen");
	else if (daemon > 0)
		doctor_find(d, CHECK_PRIORITIES, VERDICT_OK, NULL,
			    "the driver's thread runs at %d, and the daemon at %d", driver, daemon);
	else
		doctor_find(d, CHECK_PRIORITIES, VERDICT_OK, NULL, "the driver's thread runs at %d",
			    driver);
}
