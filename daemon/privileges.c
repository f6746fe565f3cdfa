// SPDX-License-Identifier: MIT
#include "daemon/privileges.h"

#include <link.h>
#include <pthread.h>
#include <sys/capability.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "daemon/log.h"

// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's names
extern const char __executable_start[], etext[];

// Loading touches megabytes of libraries that we never call, such as those behind libiio's network
// back end. Read-only segments come back from their files, so they need not be locked in with us.
static int release_library(struct dl_phdr_info *library, UNUSED size_t size, UNUSED void *userdata)
{
	uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);

	for (int i = 0; library->dlpi_name[0] == '/' && i < library->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
		uintptr_t start = library->dlpi_addr + segment->p_vaddr;
		uintptr_t end = (start + segment->p_filesz) / page * page;

		start = (start + page - 1) / page * page;
		if (segment->p_type == PT_LOAD && !(segment->p_flags & PF_W) && start < end)
			// NOLINTNEXTLINE(performance-no-int-to-ptr): as the loader gives it
			madvise((void *)start, end - start, MADV_DONTNEED);
	}
	return 0;
}

// Locking future pages under a finite limit would make allocations fail once CAP_IPC_LOCK is gone.
static bool lock_memory(void)
{
	const struct rlimit unlimited = {RLIM_INFINITY, RLIM_INFINITY};

	dl_iterate_phdr(release_library, NULL);
	if (setrlimit(RLIMIT_MEMLOCK, &unlimited) < 0)
		return false;
	// On fault only, or the unused bulk of every library would be read in. Our own code is
	// read now, so that its first use costs no wait for the disk.
	return mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0 &&
	       mlock(__executable_start, (uintptr_t)etext - (uintptr_t)__executable_start) == 0;
}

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
		.memory_locked = lock_memory(),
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
