// SPDX-License-Identifier: MIT
#include "daemon/source/iio-sensor.h"

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "daemon/source/iio-chip.h"

// Breathing has nothing above 3 Hz.
#define POLL_NS (25 * NS_PER_MS)
#define RETRY_NS NS_PER_S
#define STALE_NS (250 * NS_PER_MS)
// Memory is locked, so the default of 8 MiB would all be resident.
#define STACK_SIZE ((size_t)256 * 1024)

struct sensor {
	const char *uri, *name;
	pthread_t thread;
	sem_t stop;
	_Atomic float value;
	_Atomic int64_t read_at_ns;
};

struct iio_channel *sensor_find(const struct iio_context *context, const char *name)
{
	const char *slash = strrchr(name, '/');
	CLEANUP(freep) char *device_name = slash ? strndup(name, slash - name) : NULL;
	struct iio_device *device =
		device_name ? iio_context_find_device(context, device_name) : NULL;

	return device ? iio_device_find_channel(device, slash + 1, false) : NULL;
}

// Returns false when it is time to stop.
static bool rest(struct sensor *sensor, int64_t duration_ns)
{
	struct timespec until = ecg_timespec(ecg_now_ns(CLOCK_MONOTONIC) + duration_ns);

	return sem_clockwait(&sensor->stop, CLOCK_MONOTONIC, &until) != 0;
}

// Polls until the channel fails. Returns as rest() does.
static bool follow(struct sensor *sensor)
{
	CLEANUP(iio_context_destroyp)
	struct iio_context *context = chip_create_context(sensor->uri);
	struct iio_channel *channel = context ? sensor_find(context, sensor->name) : NULL;
	const char *attribute =
		channel && iio_channel_find_attr(channel, "input") ? "input" : "raw";
	double value;

	while (channel && iio_channel_attr_read_double(channel, attribute, &value) == 0) {
		sensor->value = (float)value;
		sensor->read_at_ns = ecg_now_ns(CLOCK_MONOTONIC);
		if (!rest(sensor, POLL_NS))
			return false;
	}
	return rest(sensor, RETRY_NS);
}

static void *run(void *sensor)
{
	while (follow(sensor))
		;
	return NULL;
}

int sensor_start(const char *uri, const char *name, struct sensor **ret, struct ecg_error *error)
{
	CLEANUP(freep) struct sensor *sensor = calloc(1, sizeof(*sensor));
	pthread_attr_t attributes;
	int r;

	if (!sensor)
		return ecg_fail_memory(error);
	sensor->uri = uri;
	sensor->name = name;
	sensor->value = NAN;
	sem_init(&sensor->stop, 0, 0);

	// The caller's real-time priority is not for this thread.
	pthread_attr_init(&attributes);
	pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
	pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
	pthread_attr_setschedparam(&attributes, &(struct sched_param){0});
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	r = pthread_create(&sensor->thread, &attributes, run, sensor);
	pthread_attr_destroy(&attributes);
	if (r != 0)
		return ecg_fail(error, -r, "cannot start a thread for %s: %s", name, strerror(r));
	*ret = TAKE_PTR(sensor);
	return 0;
}

void sensor_stop(struct sensor *sensor)
{
	if (!sensor)
		return;
	sem_post(&sensor->stop);
	pthread_join(sensor->thread, NULL);
	sem_destroy(&sensor->stop);
	free(sensor);
}

float sensor_value(const struct sensor *sensor)
{
	return ecg_now_ns(CLOCK_MONOTONIC) - sensor->read_at_ns < STALE_NS ? sensor->value : NAN;
}
