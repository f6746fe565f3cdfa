# SPDX-License-Identifier: MIT
"""The front panel, from uinput through udev and the unit's device policy to the store."""
from rig import ecg
from rig.service import DAEMON_PID


def press(keypad, key):
    """A script that plugs a keypad in, presses one key and unplugs it"""
    return f"""
        exec 4> >(exec board-keypad {keypad})
        await 5 compgen -G '/dev/input/event*' >/dev/null
        udevadm settle
        pause 0.2
        ls -l /proc/{DAEMON_PID}/fd | grep -c /dev/input/ || :
        echo {key} >&4
        pause 0.2
        exec 4>&-
        wait $!
        pause 1"""


def test_key_stores_a_record_also_after_replugging(service):
    service.start(ecg.regular(75), settings="source = iio\nrate = 1000")
    service.guest.run("pause 10")

    assert service.guest.run(press("keyboard", "KEY_F3")) == "0"
    assert service.records() == []

    for count in (1, 2):
        assert service.guest.run(press("ecgd-panel", "KEY_F3")) == "1"
        service.guest.run(f"await 10 ecgctl show {count} >/dev/null 2>&1")
        assert len(service.records()) == count
