// SPDX-License-Identifier: MIT
// The daemon, and the chip as the daemon sees it. A patient may be connected: nothing here
// interrupts that signal.
#include <math.h>
#include <time.h>

#include "base/clock.h"
#include "ecgctl/doctor/loss.h"
#include "ecgctl/live.h"

#define POLL_NS (100 * NS_PER_MS)
// For a daemon that has just started, and its self-test
#define PATIENCE_POLLS 40

static const struct advice
	absent = {"udev starts it when a chip appears, so it has failed or was stopped.",
		  "Run \"systemctl start ecgd\"; \"journalctl -u ecgd\" shows why it ended."},
	no_chip = {"udev starts it when a chip appears, and none has.",
		   "Mend the faults above first."},
	not_allowed = {NULL, "Run this as root, or as a member of the group ecg-watch."},
	other_source = {NULL, "Set source = iio in ecgd.conf, and restart the daemon."},
	stopped = {NULL, "Run \"ecgctl start\"."},
	stuck = {"An earlier check has failed, another program has the device, or ecgd.conf does "
		 "not fit the chip.",
		 "Mend what the message names; the daemon tries again by itself."},
	no_limits = {"The daemon was not started by its unit, or priority is 0 or above the unit's "
		     "LimitRTPRIO=.",
		     "Start it with systemctl, and check LimitRTPRIO= and LimitMEMLOCK= in any "
		     "drop-in."},
	lowered = {"The board could not keep up with the configured rate.",
		   "Stop the daemon and run this again to see the cause. \"ecgctl stop\" and "
		   "\"ecgctl start\" bring the configured rate back."},
	test_later = {NULL, "Run \"ecgctl self-test\", which takes the signal for two seconds."};

static const char *property(const struct ecg_client *client, const char *name)
{
	return fields_text(ecg_client_get_properties(client), name);
}

static bool is(const struct ecg_client *client, const char *name, const char *value)
{
	return strcmp(property(client, name), value) == 0;
}

static double number(const struct ecg_client *client, const char *name)
{
	return ecg_fields_get_number(ecg_client_get_properties(client), name);
}

static void pause_briefly(void)
{
	nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
}

// Only these are known to say nothing of a patient.
static void note_daemon(struct doctor *d, const struct ecg_client *client)
{
	static const char *const names[] = {"Version",	"Checksum",    "State",	   "Source",
					    "Lacks",	"InputRate",   "TrueRate", "FrameRate",
					    "RealTime", "MemoryLocked"};
	const struct ecg_fields *properties = ecg_client_get_properties(client);
	const char *name;

	for (size_t i = 0; (name = ecg_fields_get_key(properties, i)); i++) {
		bool wanted = ecg_text_after(name, "Counters.") &&
			      strcmp(name, "Counters.beats") != 0 &&
			      strcmp(name, "Counters.pace_pulses") != 0;
		char key[64] = "daemon";

		for (size_t k = 0; k < ARRAY_SIZE(names); k++)
			wanted |= strcmp(name, names[k]) == 0;
		ecg_text_add(key, sizeof(key), ".", "%s", name);
		if (wanted)
			doctor_note(d, key, property(client, name));
	}
}

static int await_daemon(const struct doctor *d, struct ecg_client *client)
{
	const bool hopeful = d->iio[0] && d->findings[CHECK_DRDY].verdict != VERDICT_FAILED;
	int r = ecg_client_refresh(client);

	for (int i = 0; r >= 0 && hopeful && i < PATIENCE_POLLS &&
			(is(client, "State", "waiting") || is(client, "State", "stalled") ||
			 is(client, "SelfTest", "running"));
	     i++) {
		pause_briefly();
		r = ecg_client_refresh(client);
	}
	return r;
}

enum chip_user doctor_check_daemon(struct doctor *d, struct ecg_client *client)
{
	const int r = await_daemon(d, client);

	if (r == -EACCES || r == -EPERM) {
		doctor_find(d, CHECK_DAEMON, VERDICT_SKIPPED, &not_allowed,
			    "this user may not ask it");
		return USER_NONE;
	}
	if (r < 0) {
		doctor_find(d, CHECK_DAEMON, VERDICT_WARNING, d->iio[0] ? &absent : &no_chip,
			    "ecgd is not running");
		return USER_NONE;
	}
	note_daemon(d, client);
	if (!is(client, "Source", "iio")) {
		doctor_find(d, CHECK_DAEMON, VERDICT_WARNING, &other_source,
			    "its source is the %s, not the chip", property(client, "Source"));
		return USER_NONE;
	}
	if (is(client, "State", "stopped")) {
		doctor_find(d, CHECK_DAEMON, VERDICT_WARNING, &stopped, "acquisition is stopped");
		return USER_NONE;
	}
	if (!is(client, "State", "running")) {
		doctor_find(d, CHECK_DAEMON, VERDICT_FAILED, &stuck, "%s: %s",
			    property(client, "State"), property(client, "StateDetail"));
		return USER_STUCK_DAEMON;
	}

	const char *lacks = property(client, "Lacks");
	const bool slowed = strstr(lacks, "rate was lowered");

	d->rate_hz = number(client, "InputRate");
	doctor_find(d, CHECK_DAEMON, slowed ? VERDICT_WARNING : VERDICT_OK,
		    slowed ? &lowered : NULL, "running at %g samples a second%s%s", d->rate_hz,
		    lacks[0] ? "; it lacks " : "", lacks);
	if (number(client, "RealTime") != 1)
		doctor_find(d, CHECK_PRIORITIES, VERDICT_WARNING, &no_limits,
			    "the daemon has no real-time priority");
	if (number(client, "MemoryLocked") != 1)
		doctor_find(d, CHECK_PRIORITIES, VERDICT_WARNING, &no_limits,
			    "the daemon's memory is not locked");
	return USER_DAEMON;
}

struct counts {
	double received, lost, bridged;
};

static struct counts counts_of(const struct ecg_client *client)
{
	return (struct counts){number(client, "Counters.samples_in"),
			       number(client, "Counters.samples_lost"),
			       number(client, "Counters.samples_bridged")};
}

static void measure_loss(struct doctor *d, struct ecg_client *client)
{
	const struct counts before = counts_of(client);
	struct loss_trial trial;

	// A record is not to be spoilt by a test.
	loss_trial_begin(&trial, d, !d->idle && is(client, "Capturing", ""));
	while (!loss_trial_is_over(&trial, d))
		pause_briefly();

	// The daemon's counters may be a few tenths of a second old.
	int r = ecg_client_refresh(client);
	for (int i = 0;
	     r >= 0 && i < PATIENCE_POLLS && counts_of(client).received == before.received; i++) {
		pause_briefly();
		r = ecg_client_refresh(client);
	}

	const struct counts after = counts_of(client);

	if (r < 0 || !(after.received >= before.received)) {
		doctor_find(d, CHECK_DAEMON, VERDICT_FAILED, &absent, "ecgd ended during the test");
		loss_trial_abandon(&trial);
		return;
	}
	trial.n_received = (uint64_t)(after.received - before.received);
	trial.n_lost = (uint64_t)(after.lost - before.lost);
	// A daemon of the first release bridges nothing, and has no such counter.
	trial.n_bridged = (uint64_t)fmax(after.bridged - before.bridged, 0);
	loss_trial_end(&trial, d);
}

// Returns whether one may be on a patient.
static bool check_electrodes(struct doctor *d, const struct ecg_client *client)
{
	char off[64] = "";
	unsigned n_on = 0;

	for (unsigned e = 0; e < ECG_N_ELECTRODES; e++) {
		const char *name = ecg_electrode_name(e, ECG_LABELS_IEC);
		char key[32] = "Electrodes";

		ecg_text_add(key, sizeof(key), ".", "%s", name);
		n_on += is(client, key, "on");
		if (is(client, key, "off"))
			ecg_text_add(off, sizeof(off), " ", "%s", name);
	}
	if (off[0])
		doctor_find(d, CHECK_ELECTRODES, VERDICT_WARNING,
			    strcmp(off, "N") == 0 ? &right_leg_advice : &electrode_advice,
			    "off: %s", off);
	else if (n_on > 0)
		doctor_find(d, CHECK_ELECTRODES, VERDICT_OK, NULL, "all %u that are sensed are on",
			    n_on);
	else
		doctor_find(d, CHECK_ELECTRODES, VERDICT_SKIPPED, NULL, "contact is not sensed");
	return n_on > 0 || !off[0];
}

static void check_self_test(struct doctor *d, struct ecg_client *client, bool in_use)
{
	SCOPED_FIELDS *results = NULL;
	const bool fresh = !in_use && ecg_client_self_test(client, &results) >= 0;
	const char *last = property(client, "SelfTest");
	const char *fault = ecg_text_after(last, "failed: ");

	if (fresh)
		doctor_judge_self_test(d,
				       ecg_fields_get_number(results, "passed") == 1
					       ? NULL
					       : fields_text(results, "message"),
				       "");
	else if (fault || strcmp(last, "passed") == 0)
		doctor_judge_self_test(d, fault, " when the daemon last ran it");
	else
		doctor_find(d, CHECK_SELF_TEST, VERDICT_SKIPPED, &test_later,
			    "it has not been run, and %s",
			    in_use ? "a patient may be connected" : "the daemon declines");
}

void doctor_test_through_daemon(struct doctor *d, struct ecg_client *client)
{
	if (d->ours)
		measure_loss(d, client);
	else
		doctor_find(d, CHECK_LOSS, VERDICT_SKIPPED, NULL, "this driver does not count it");
	check_self_test(d, client, check_electrodes(d, client));
}
