// SPDX-License-Identifier: MIT
// board-keypad NAME: a keypad that is plugged in until standard input ends, and presses the key
// named on each line, such as KEY_F3.
#include <err.h>
#include <libevdev/libevdev-uinput.h>
#include <string.h>

#include "base/util.h"

DEFINE_CLEANUP(struct libevdev *, libevdev_free)
DEFINE_CLEANUP(struct libevdev_uinput *, libevdev_uinput_destroy)

int main(int argc, char **argv)
{
	CLEANUP(libevdev_freep) struct libevdev *layout = libevdev_new();
	CLEANUP(libevdev_uinput_destroyp) struct libevdev_uinput *keypad = NULL;
	char line[32];

	if (argc != 2 || !layout)
		return EXIT_FAILURE;
	libevdev_set_name(layout, argv[1]);
	for (unsigned key = KEY_ESC; key <= KEY_F12; key++)
		libevdev_enable_event_code(layout, EV_KEY, key, NULL);
	if (libevdev_uinput_create_from_device(layout, LIBEVDEV_UINPUT_OPEN_MANAGED, &keypad) < 0)
		err(EXIT_FAILURE, "/dev/uinput");

	while (fgets(line, sizeof(line), stdin)) {
		int key = libevdev_event_code_from_name_n(EV_KEY, line, strcspn(line, "\n"));

		for (int down = 1; down >= 0; down--)
			if (key < 0 || libevdev_uinput_write_event(keypad, EV_KEY, key, down) < 0 ||
			    libevdev_uinput_write_event(keypad, EV_SYN, SYN_REPORT, 0) < 0)
				errx(EXIT_FAILURE, "cannot press %s", line);
	}
	return EXIT_SUCCESS;
}
