// SPDX-License-Identifier: MIT
#include "daemon/source/iio-chip.h"

#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

// Longer than the driver's recovery from a chip reset, which a remote reader has to sit through.
#define REMOTE_TIMEOUT_MS 1500

int chip_check(const struct chip *chip, ssize_t result, const char *action, const char *attribute,
	       struct ecg_error *error)
{
	if (result >= 0)
		return 0;
	return ecg_fail(error, (int)result, "%s: cannot %s %s: %s", iio_device_get_id(chip->device),
			action, attribute, strerror((int)-result));
}

struct iio_context *chip_create_context(const char *uri)
{
	struct iio_context *context;

	if (!uri)
		return iio_create_local_context();
	context = iio_create_context_from_uri(uri);
	if (context)
		(void)iio_context_set_timeout(context, REMOTE_TIMEOUT_MS);
	return context;
}

static struct iio_device *find_device(const struct iio_context *context, const char *name)
{
	if (name[0])
		return iio_context_find_device(context, name);
	for (unsigned i = 0; i < iio_context_get_devices_count(context); i++)
		if (part_find(iio_device_get_name(iio_context_get_device(context, i))))
			return iio_context_get_device(context, i);
	return NULL;
}

static void find_channels(struct chip *chip)
{
	for (; chip->n_channels < SCAN_MAX_CHANNELS; chip->n_channels++) {
		char id[32];

		(void)snprintf(id, sizeof(id), "voltage%u", chip->n_channels);
		chip->voltages[chip->n_channels] = iio_device_find_channel(chip->device, id, false);
		if (!chip->voltages[chip->n_channels])
			break;
	}
	chip->status = iio_device_find_channel(chip->device, "count0", false);
	chip->sequence = iio_device_find_channel(chip->device, "count1", false);
	chip->timestamp = iio_device_find_channel(chip->device, "timestamp", false);
}

// libiio hides this attribute.
static int open_buffer_switch(const struct chip *chip, int flags)
{
	char path[PATH_MAX];

	(void)snprintf(path, sizeof(path), "/sys/bus/iio/devices/%s/buffer/enable",
		       iio_device_get_id(chip->device));
	return open(path, flags | O_CLOEXEC);
}

int chip_check_running(const struct chip *chip, struct ecg_error *error)
{
	CLEANUP(closep) int fd = open_buffer_switch(chip, O_RDONLY);
	const char *id = iio_device_get_id(chip->device);
	char state;

	if (fd < 0 || read(fd, &state, 1) != 1)
		return ecg_fail(error, -ENODEV, "%s has gone", id);
	if (state == '0')
		return ecg_fail(error, -EPIPE, "%s was stopped by another program", id);
	return 0;
}

// Only one process can have the node open. libiio would stop its stream before finding that out.
static int take_over(const struct chip *chip, struct ecg_error *error)
{
	const char *id = iio_device_get_id(chip->device);
	CLEANUP(closep) int node = -1, buffer_switch = -1;
	char path[PATH_MAX];

	(void)snprintf(path, sizeof(path), "/dev/%s", id);
	node = open(path, O_RDWR | O_CLOEXEC);
	if (node < 0 && errno == EBUSY)
		return ecg_fail(error, -EBUSY, "%s is in use by another program", id);
	if (node < 0)
		return ecg_fail_errno(error, path);

	buffer_switch = open_buffer_switch(chip, O_WRONLY);
	if (buffer_switch < 0 || write(buffer_switch, "0", 1) != 1)
		return chip_check(chip, -errno, "set", "buffer/enable", error);
	return 0;
}

int chip_open(struct chip *ret, const char *uri, const char *name, struct ecg_error *error)
{
	CLEANUP(iio_context_destroyp) struct iio_context *context = chip_create_context(uri);
	struct chip chip = {0};
	int r;

	// A kernel that has no IIO device yet may have no IIO at all.
	if (!context && (uri || errno != ENOENT))
		return ecg_fail_errno(error, uri ? uri : "IIO");
	chip.device = context ? find_device(context, name) : NULL;
	if (!chip.device)
		return ecg_fail(error, -ENODEV, "no %s%s found%s%s",
				name[0] ? "IIO device called " : "ADS129x device", name,
				uri ? " at " : "", uri ? uri : "");
	chip.part = part_find(iio_device_get_name(chip.device));
	if (!chip.part)
		return ecg_fail(error, -EMEDIUMTYPE, "IIO device %s is not an ADS129x", name);

	find_channels(&chip);
	chip.local = strcmp(iio_context_get_name(context), "local") == 0;
	r = chip.local ? take_over(&chip, error) : 0;
	if (r < 0)
		return r;
	chip.context = TAKE_PTR(context);
	*ret = chip;
	return 0;
}

void chip_close(struct chip *chip)
{
	iio_context_destroyp(&chip->context);
	*chip = (struct chip){0};
}
