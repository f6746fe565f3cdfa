// SPDX-License-Identifier: MIT
#include "daemon/panel.h"

#include <fcntl.h>
#include <libevdev/libevdev.h>
#include <systemd/sd-device.h>

#include "base/text.h"
#include "daemon/system/log.h"

#define PANEL_TAG "ecgd-panel"
#define MAX_KEYPADS 8

enum { KEY_RELEASED, KEY_PRESSED, KEY_HELD };

struct keypad {
	const struct panel_targets *targets;
	struct libevdev *evdev; // NULL while the slot is free
	sd_event_source *source;
	char node[64];
};

struct panel {
	sd_event *loop;
	struct panel_targets targets;
	sd_device_monitor *monitor;
	struct keypad keypads[MAX_KEYPADS];
};

static void close_keypad(struct keypad *keypad)
{
	libevdev_free(TAKE_PTR(keypad->evdev));
	keypad->source = sd_event_source_disable_unref(keypad->source);
}

static int on_input(UNUSED sd_event_source *source, UNUSED int fd, UNUSED uint32_t events,
		    void *userdata)
{
	struct keypad *keypad = userdata;
	struct input_event event;
	int r;

	while ((r = libevdev_next_event(keypad->evdev, LIBEVDEV_READ_FLAG_NORMAL, &event)) >= 0) {
		// After SYN_DROPPED only the keys' state is caught up with. When they were pressed
		// is not known, and a record of the wrong moment is worse than pressing again.
		if (r == LIBEVDEV_READ_STATUS_SYNC)
			while (libevdev_next_event(keypad->evdev, LIBEVDEV_READ_FLAG_SYNC,
						   &event) == LIBEVDEV_READ_STATUS_SYNC)
				;
		else if (event.type == EV_KEY && event.value != KEY_RELEASED)
			panel_press(keypad->targets, event.code, event.value == KEY_HELD);
	}
	if (r != -EAGAIN) {
		log_info("panel %s has gone", keypad->node);
		close_keypad(keypad);
	}
	return 0;
}

static int open_keypad(struct keypad *keypad, struct panel *panel, const char *node)
{
	CLEANUP(closep) int fd = open(node, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd < 0)
		return -errno;
	keypad->targets = &panel->targets;
	ECG_TEXT_SET(keypad->node, node);

	int r = libevdev_new_from_fd(fd, &keypad->evdev);
	if (r >= 0)
		r = sd_event_add_io(panel->loop, &keypad->source, fd, EPOLLIN, on_input, keypad);
	if (r >= 0)
		r = sd_event_source_set_io_fd_own(keypad->source, true);
	if (r < 0) {
		close_keypad(keypad);
		return r;
	}
	TAKE_FD(fd);
	// Or a display that reads the keyboard would act on each key a second time.
	libevdev_grab(keypad->evdev, LIBEVDEV_GRAB);
	return 0;
}

static void consider(struct panel *panel, sd_device *device, bool is_new)
{
	struct keypad *free_slot = NULL;
	const char *node;

	if (sd_device_get_devname(device, &node) < 0 || !ecg_text_after(node, "/dev/input/event"))
		return;
	for (struct keypad *k = panel->keypads; k < panel->keypads + MAX_KEYPADS; k++) {
		// A new device may have the name of one whose removal we have yet to read.
		if (k->evdev && strcmp(k->node, node) == 0) {
			if (!is_new)
				return;
			close_keypad(k);
		}
		if (!k->evdev)
			free_slot = k;
	}

	int r = free_slot ? open_keypad(free_slot, panel, node) : -EUSERS;
	if (r < 0)
		log_warning("cannot use the panel %s: %s", node, strerror(-r));
	else
		log_info("panel %s: %s", node, libevdev_get_name(free_slot->evdev));
}

static int on_device(UNUSED sd_device_monitor *monitor, sd_device *device, void *userdata)
{
	sd_device_action_t action;

	if (sd_device_get_action(device, &action) >= 0 && action != SD_DEVICE_REMOVE &&
	    sd_device_has_current_tag(device, PANEL_TAG) > 0)
		consider(userdata, device, action == SD_DEVICE_ADD);
	return 0;
}

static int watch(struct panel *panel)
{
	CLEANUP(sd_device_enumerator_unrefp) sd_device_enumerator *present = NULL;

	int r = sd_device_monitor_new(&panel->monitor);
	if (r >= 0)
		r = sd_device_monitor_filter_add_match_tag(panel->monitor, PANEL_TAG);
	if (r >= 0)
		r = sd_device_monitor_attach_event(panel->monitor, panel->loop);
	if (r >= 0)
		r = sd_device_monitor_start(panel->monitor, on_device, panel);
	if (r >= 0)
		r = sd_device_enumerator_new(&present);
	if (r >= 0)
		r = sd_device_enumerator_add_match_tag(present, PANEL_TAG);
	if (r < 0)
		return r;
	for (sd_device *device = sd_device_enumerator_get_device_first(present); device;
	     device = sd_device_enumerator_get_device_next(present))
		if (sd_device_has_current_tag(device, PANEL_TAG) > 0)
			consider(panel, device, false);
	return 0;
}

struct panel *panel_new(sd_event *loop, const struct panel_targets *targets)
{
	struct panel *panel = calloc(1, sizeof(*panel));

	if (panel)
		*panel = (struct panel){.loop = loop, .targets = *targets};
	int r = panel ? watch(panel) : -ENOMEM;
	if (r < 0)
		log_warning("no front panel: %s", strerror(-r));
	return panel;
}

void panel_free(struct panel *panel)
{
	if (!panel)
		return;
	for (size_t i = 0; i < MAX_KEYPADS; i++)
		close_keypad(&panel->keypads[i]);
	sd_device_monitor_unref(panel->monitor);
	free(panel);
}
