// SPDX-License-Identifier: MIT
// A faulty client. It does all it should not with the descriptors it is given, opens streams until
// it is refused, and then holds them unread for a second. Prints what each attempt came to.
#include <err.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <systemd/sd-bus.h>
#include <unistd.h>

#include "base/util.h"

#define PAGE 4096
#define MOST_STREAMS 400

static void report(const char *attempt, bool failed)
{
	printf("%s %s\n", attempt, failed ? "refused" : "done");
}

static void misuse_ring(int fd)
{
	void *view = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, fd, 0);
	CLEANUP(closep) int again = -1;
	char path[32];

	report("map", view == MAP_FAILED);
	report("write", pwrite(fd, "x", 1, 0) < 0);
	report("map-writable", mmap(NULL, PAGE, PROT_WRITE, MAP_SHARED, fd, 0) == MAP_FAILED);
	report("unprotect", mprotect(view, PAGE, PROT_READ | PROT_WRITE) < 0);
	report("remove-pages", madvise(view, PAGE, MADV_REMOVE) < 0);
	report("punch", fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, PAGE) < 0);
	report("shrink", ftruncate(fd, 0) < 0);
	report("grow", ftruncate(fd, INT32_MAX) < 0);
	report("seal", fcntl(fd, F_ADD_SEALS, F_SEAL_WRITE) < 0);
	(void)snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	again = open(path, O_RDWR | O_CLOEXEC);
	report("reopen-and-write", again < 0 || pwrite(again, "x", 1, 0) < 0);
	(void)fcntl(fd, F_SETFL, O_APPEND | O_NONBLOCK);
}

// These may all succeed; what matters is that nobody else notices.
static void misuse_waker(int fd, int variant)
{
	static const char junk[PAGE];

	while (send(fd, junk, sizeof(junk), MSG_DONTWAIT | MSG_NOSIGNAL) > 0)
		;
	(void)fcntl(fd, F_SETFL, 0);
	(void)setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){0}, sizeof(int));
	if (variant == 1)
		(void)shutdown(fd, SHUT_RD);
}

int main(void)
{
	CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
	CLEANUP(sd_bus_unrefp) sd_bus *bus = NULL;
	int streams = 0;

	if (sd_bus_open_system(&bus) < 0)
		errx(EXIT_FAILURE, "no bus");
	for (; streams < MOST_STREAMS; streams++) {
		CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
		int ring, waker;

		if (sd_bus_call_method(bus, "org.ecgd.Ecg1", "/org/ecgd/Ecg1", "org.ecgd.Ecg1",
				       "OpenStream", &error, &reply, "") < 0 ||
		    sd_bus_message_read(reply, "hh", &ring, &waker) < 0)
			break;
		if (streams == 0)
			misuse_ring(ring);
		misuse_waker(fcntl(waker, F_DUPFD_CLOEXEC, 0), streams);
	}
	printf("streams %d\nrefusal %s\n", streams, error.name ? error.name : "none");
	return (int)sleep(1);
}
