# SPDX-License-Identifier: MIT
"""ecgd on the board, under its installed unit, and what a display gets from it."""
import json
from dataclasses import dataclass

import numpy as np

from . import ecg
from .chip import Chip

BUS_OBJECT = "org.ecgd.Ecg1 /org/ecgd/Ecg1"
DAEMON_PID = "$(systemctl show --value -p MainPID ecgd)"
INVALID, LEAD_OFF, CALIBRATION = 0x0f, 0x02, 0x40
EVENT_LEAD_OFF, EVENT_GAP = 3, 7

# As in ecg-client.h; board-record puts the time of arrival before each frame.
FRAME = np.dtype([("arrival_ns", "<i8"), ("sequence", "<u8"), ("time_ns", "<i8"),
                  ("format", "<u4"), ("respiration", "<f4"), ("filtered_uv", "<f4", 16),
                  ("unfiltered_uv", "<f4", 16), ("flags", "u1", 16), ("reserved", "u1", 8)])
EVENT = np.dtype([("sequence", "<u8"), ("time_ns", "<i8"), ("type", "<u2"), ("code", "<u2"),
                  ("mask", "<u4"), ("value", "<f4", 4), ("reserved", "u1", 8)])


@dataclass
class Recording:
    frames: np.ndarray
    events: np.ndarray

    def __post_init__(self):
        self.flags = self.frames["flags"][:, :12]
        self.whole = self.frames[np.all(self.flags & (INVALID | CALIBRATION) == 0, axis=1)]
        self.gaps = self.events[self.events["type"] == EVENT_GAP]

    def longest_wait_s(self):
        """The longest that the display went without twelve leads of the patient"""
        return np.diff([*self.whole["arrival_ns"], self.frames["arrival_ns"][-1]]).max() / 1e9

    def assert_unbroken(self):
        assert len(self.gaps) == 0, self.gaps
        assert len(self.whole) == len(self.frames) > 0, np.unique(self.flags)
        assert np.all(np.diff(self.frames["sequence"]) == 1)


class Service:
    def __init__(self, guest):
        self.guest = guest
        self.chip = Chip(guest)

    def start(self, signal, *, settings="", unit="", **fitting):
        """Plugs in a chip, so that udev starts ecgd, with these lines in its [source]."""
        self.chip.play(signal, ecg.RATE)
        self.configure(settings, unit)
        self.chip.fit(**fitting)
        self.await_signal()

    def configure(self, settings="", unit=""):
        """The installed files stay in force; `settings` replace the line that names the source."""
        self.guest.run(f"""
            [ -e installed.conf ] || cp /etc/ecgd/ecgd.conf installed.conf
            conf=$(<installed.conf)
            echo "${{conf/source = iio/{settings or 'source = iio'}}}" >/etc/ecgd/ecgd.conf""")
        if unit:
            self.guest.run(f"""
                mkdir -p /run/systemd/system/ecgd.service.d
                echo '[Service]\n{unit}' >/run/systemd/system/ecgd.service.d/test.conf
                systemctl daemon-reload""")

    def stop(self):
        """Leaves no daemon, record or drop-in."""
        self.guest.run("""
            systemctl stop ecgd
            rm -rf /var/lib/ecgd
            if [ -e /run/systemd/system/ecgd.service.d ]; then
                rm -r /run/systemd/system/ecgd.service.d
                systemctl daemon-reload
            fi""")

    def log(self):
        """What the unit has logged since the last call"""
        return self.guest.run("journalctl -q -u ecgd -o short-monotonic --cursor-file=cursor")

    def await_signal(self):
        self.guest.run("""
            ready() {
                pause 0.2
                local status=$(ecgctl status 2>&1)
                [[ $status =~ State\\ +running && ! $status =~ Self-test\\ +running|calibration ]]
            }
            await 20 ready || { ecgctl status; false; }""")

    def status(self):
        return json.loads(self.guest.run("ecgctl status --json"))

    def records(self):
        return json.loads(self.guest.run("ecgctl list --json"))

    def watch(self, script, back_ms=0):
        """What an unprivileged display receives while the script runs"""
        self.guest.run(f"""
            setpriv --reuid watcher --regid watcher --init-groups board-record {back_ms} &
            display=$!
            trap 'kill $display; wait $display' EXIT
            await 5 test -s frames
            {script}""")
        return Recording(np.frombuffer(self.guest.take("frames"), FRAME),
                         np.frombuffer(self.guest.take("events"), EVENT))
