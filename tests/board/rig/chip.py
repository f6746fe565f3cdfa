# SPDX-License-Identifier: MIT
"""The host's handle on the chip model."""
import numpy as np

from .wiring import Wiring

SOURCES = ["RA", "LA", "LL", "V1", "V2", "V3", "V4", "V5", "V6", "THORAX"]


def assignments(directory, values):
    """A script that writes each value to the file of its name"""
    return "".join(f"echo {value} >{directory}/{name}\n" for name, value in values.items())


def knobs(**values):
    """A script that sets the model's knobs, or injects its faults"""
    return assignments("$model", values)


def electrode_bits(*names):
    return sum(1 << [*SOURCES, "RL"].index(name) for name in names)


def signal_bytes(microvolts):
    """The model's form of a signal, from an array (or a constant) for each source that is not 0"""
    columns = np.broadcast_arrays(*(np.atleast_1d(microvolts.get(name, 0)) for name in SOURCES))
    return np.rint(np.column_stack(columns) * 1000.0).astype("<i4").tobytes()


class Chip:
    def __init__(self, guest):
        self.guest = guest

    def fit(self, wiring=Wiring(), **values):
        """Puts a front end on the bus, and returns when a loaded driver has had its try at it."""
        overlay = self.guest.put("overlay", wiring.overlay())
        # Regulators are probed in the background, and the front end would have to wait its turn.
        self.guest.run(f"""{knobs(**wiring.knobs() | values)}
            echo 0 >/sys/bus/spi/drivers_autoprobe
            cat {overlay} >$model/overlay
            for supply in /sys/bus/platform/devices/regulator-*; do
                await 5 test -e $supply/regulator
            done
            pause 0.02
            echo 1 >/sys/bus/spi/drivers_autoprobe
            echo spi0.0 >/sys/bus/spi/drivers_probe""")

    def remove(self):
        """Takes the front end off, forgets faults and signal, and returns the rules broken."""
        self.guest.run(": >$model/overlay; : >$model/signal")
        broken = self.broken_rules()
        self.set(defaults=1)
        return broken

    def set(self, **values):
        self.guest.run(knobs(**values))

    def play(self, microvolts, hz=8000):
        """Repeats a signal. It begins at the next conversion, and again at every START."""
        path = self.guest.put("signal", signal_bytes(microvolts))
        self.guest.run(f"{knobs(signal_hz=hz)}dd status=none bs=512k if={path} of=$model/signal")

    def state(self, file="$model/state"):
        """Counters and registers, now or as a script has saved them"""
        return {name: int(value, 0)
                for name, value in self.guest.table(f'echo "$(<{file})"').items()}

    def rules(self):
        return self.guest.table('echo "$(<$model/rules)"')

    def broken_rules(self):
        return {name: record for name, record in self.rules().items()
                if not record.startswith("0")}
