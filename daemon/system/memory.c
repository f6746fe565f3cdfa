// SPDX-License-Identifier: MIT
#include "daemon/system/memory.h"

#include <dlfcn.h>
#include <link.h>
#include <malloc.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/util.h"

#define SPARE_HEAP_BYTES (64 << 10)

// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's names
extern const char __executable_start[], etext[];

// Read-only segments come back from their files. `only` is one library's path, or NULL for all.
static int release_library(struct dl_phdr_info *library, UNUSED size_t size, void *only)
{
	uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);

	if (library->dlpi_name[0] != '/' || (only && strcmp(library->dlpi_name, only) != 0))
		return 0;
	for (int i = 0; i < library->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
		uintptr_t start = library->dlpi_addr + segment->p_vaddr;
		uintptr_t end = (start + segment->p_filesz) / page * page;

		start = (start + page - 1) / page * page;
		if (segment->p_type != PT_LOAD || segment->p_flags & PF_W || start >= end)
			continue;

		// NOLINTNEXTLINE(performance-no-int-to-ptr): as the loader gives it
		void *pages = (void *)start;

		// Locked pages refuse. Unlocking holds up page faults, so do it only when needed.
		if (madvise(pages, end - start, MADV_DONTNEED) < 0 &&
		    munlock(pages, end - start) == 0)
			madvise(pages, end - start, MADV_DONTNEED);
	}
	return 0;
}

bool memory_lock(void)
{
	const struct rlimit unlimited = {RLIM_INFINITY, RLIM_INFINITY};

	// Left to itself, glibc raises these with each large block, and other threads' heaps then
	// never shrink.
	mallopt(M_TRIM_THRESHOLD, SPARE_HEAP_BYTES);
	mallopt(M_TOP_PAD, 0);
	// Loading touches megabytes that we never call, such as libiio's network back end.
	dl_iterate_phdr(release_library, NULL);
	// Under a finite limit, locking future pages would make allocations fail once CAP_IPC_LOCK
	// is gone.
	if (setrlimit(RLIMIT_MEMLOCK, &unlimited) < 0)
		return false;
	// On fault only, or the unused bulk of every library would be read in. Our own code is
	// read now, so that its first use costs no wait for the disk.
	return mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0 &&
	       mlock(__executable_start, (uintptr_t)etext - (uintptr_t)__executable_start) == 0;
}

void memory_release(const void *in_library)
{
	Dl_info library;

	malloc_trim(0);
	if (dladdr(in_library, &library) && library.dli_fname)
		dl_iterate_phdr(release_library, (void *)library.dli_fname);
}
