// SPDX-License-Identifier: MIT
#include "daemon/system/privileges.h"

#include <pthread.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <sys/resource.h>

#include "daemon/system/log.h"
#include "daemon/system/memory.h"

static int drop_capabilities(struct ecg_error *error)
{
	cap_t none = cap_init();

	if (!none)
		return ecg_fail_memory(error);
	// This needs CAP_SETPCAP. Without it, no_new_privs keeps the bounding set out of reach.
	for (cap_value_t capability = 0; capability < cap_max_bits(); capability++)
		cap_drop_bound(capability);

	int r = 0;
	if (prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) < 0 || cap_set_proc(none) < 0)
		r = ecg_fail_errno(error, "cannot drop capabilities");
	cap_free(none);
	return r;
}

int privileges_take_and_drop(unsigned priority, struct privileges *ret, struct ecg_error *error)
{
	const struct sched_param parameters = {.sched_priority = (int)priority};
	struct privileges got = {
		.real_time = priority > 0 &&
			     pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0,
		.memory_locked = memory_lock(),
	};
	bool lacks_priority = priority > 0 && !got.real_time;

	if (lacks_priority || !got.memory_locked)
		log_warning("running without %s%s%s, so a busy system may delay acquisition",
			    lacks_priority ? "real-time priority (LimitRTPRIO=)" : "",
			    lacks_priority && !got.memory_locked ? " and " : "",
			    got.memory_locked ? "" : "locked memory (LimitMEMLOCK=infinity)");

	int r = drop_capabilities(error);
	if (r < 0)
		return r;
	*ret = got;
	return 0;
}

void privileges_leave_real_time(void)
{
	const struct sched_param ordinary = {0};
	const struct rlimit never_again = {0, 0};

	pthread_setschedparam(pthread_self(), SCHED_OTHER, &ordinary);
	setrlimit(RLIMIT_RTPRIO, &never_again);
}
