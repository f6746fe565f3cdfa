# SPDX-License-Identifier: MIT
"""The driver as its sysfs ABI page describes it, and what the model should give through it."""
from dataclasses import dataclass

import numpy as np

from .chip import SOURCES, assignments
from .wiring import Wiring

RLD_OFF, GAP, ESTIMATED, SETTLING = 1 << 20, 1 << 24, 1 << 25, 1 << 26
GENERATION_SHIFT = 27
LOSS_COUNTERS = ["overrun", "spi_error", "bad_status", "buffer_full", "missed"]
FULL_SCALE = 2**23 - 1
BIND = "echo spi0.0 >/sys/bus/spi/drivers/ads129x/bind\n"
UNBIND = "echo spi0.0 >/sys/bus/spi/drivers/ads129x/unbind\n"

# Unrelated values on every electrode, so that a scan fits only its own sequence number
PATTERN = dict(zip(SOURCES, np.random.default_rng(1298).integers(-80_000, 80_000, (10, 1009))))


def attributes(**values):
    """A script that writes the device's attributes"""
    return assignments("$iio", values)


def channel_inputs_uv(electrodes, part="ads1298"):
    """The differential inputs on the part's usual board, a column each"""
    e = {name: np.atleast_1d(electrodes.get(name, 0)) for name in SOURCES}
    if part[6] in "29":
        positives = ["RA", "LA"] if part == "ads1292r" else SOURCES[1:9]
        return np.column_stack(np.broadcast_arrays(*(e[name] - e["RA"] for name in positives)))
    wct = (e["RA"] + e["LA"] + e["LL"]) / 3
    return np.column_stack(np.broadcast_arrays(
        e["V6"] - wct, e["LA"] - e["RA"], e["LL"] - e["RA"],
        *(e[name] - wct for name in ("V2", "V3", "V4", "V5", "V1"))))


def pattern_uv(conversions, part):
    """PATTERN behind the model's filter, at these conversions since START"""
    inputs = channel_inputs_uv(PATTERN, part)
    return sum(weight * inputs[np.maximum(conversions - age, 0) % len(inputs)]
               for age, weight in enumerate([1 / 8, 6 / 8, 1 / 8]))


@dataclass
class Capture:
    """All that the buffer gave from enable to disable, and the counts at the end"""

    scans: np.ndarray
    counters: dict
    model: dict
    chip_name: str

    def __post_init__(self):
        self.sequence = self.scans["sequence"].astype(np.int64)
        self.status = self.scans["status"]
        self.time_ns = self.scans["time_ns"]
        self.missing_before = np.diff(self.sequence, prepend=-1) - 1
        self.gaps = np.flatnonzero(self.missing_before)
        self.lost = int(self.missing_before.sum())

    def microvolts(self, gain=6, reference_uv=2.4e6):
        return self.scans["codes"] * (reference_uv / gain / FULL_SCALE)

    def assert_consistent(self):
        """Every lost scan shows in the sequence, in a flag and in one counter."""
        assert np.all(self.missing_before >= 0)
        assert np.array_equal(np.flatnonzero(self.status & GAP), self.gaps)
        assert sum(self.counters[name] for name in LOSS_COUNTERS) == self.lost, self.counters
        assert np.all(self.status >> 20 & 0xf == 0b1100)

    def assert_pattern(self, part=slice(None), *, start=0, within_uv=0.2, **scale):
        """The scans hold the pattern, which began at sequence number `start`."""
        found = self.microvolts(**scale)[part]
        expected = pattern_uv(self.sequence[part] - start, self.chip_name)
        wrong = np.abs(found - expected[:, :found.shape[1]])
        assert len(found) and wrong.max() <= within_uv, \
            f"wrong voltages at {self.sequence[part][wrong.max(axis=1) > within_uv][:10]}"


class Device:
    """A front end with our driver bound to it"""

    def __init__(self, chip, wiring=Wiring(), **knobs):
        self.chip = chip
        self.guest = chip.guest
        self.part = wiring.part
        chip.fit(wiring, **knobs)
        self.guest.run("await 5 test -e $iio/buffer/enable")

    def get(self, name):
        return self.guest.run(f'echo "$(<$iio/{name})"')

    def set(self, **values):
        self.guest.run(attributes(**values))

    def refusal(self, **values):
        """The error with which a write fails"""
        status, output = self.guest.attempt(attributes(**values))
        assert status, f"{values} was accepted"
        return output.rpartition(": ")[2]

    def millivolts(self, channel):
        values = self.guest.table(f"show $iio/in_voltage{channel}_{{raw,scale}}").values()
        return np.prod([float(value) for value in values])

    def counters(self):
        return {name.removesuffix("_count"): int(value)
                for name, value in self.guest.table("show $iio/*_count").items()}

    def play_pattern(self, rate):
        self.set(sampling_frequency=rate)
        self.chip.play(PATTERN, rate)

    def capture(self, script, *, channels=range(8), length=16384):
        """Streams while the script runs; $reader is the process that empties the buffer."""
        voltages = " ".join(f"voltage{channel}" for channel in channels)
        self.guest.run(f"""
            for field in $iio/scan_elements/*_en; do echo 0 >$field; done
            for field in {voltages} count0 count1 timestamp; do
                echo 1 >$iio/scan_elements/in_${{field}}_en
            done
            echo boottime >$iio/current_timestamp_clock
            echo {length} >$iio/buffer/length
            echo {min(length // 4, 512)} >$iio/buffer/watermark
            echo 1 >$iio/buffer/enable
            cat /dev/iio:device0 >scans &
            reader=$!
            trap 'kill -9 $reader; wait $reader 2>/dev/null || :' EXIT
            {script}
            echo 0 >$iio/buffer/enable
            echo "$(<$model/state)" >state
            pause 0.05""")
        layout = np.dtype([("codes", "<i4", (len(channels),)), ("status", "<u4"),
                           ("sequence", "<u4"), ("time_ns", "<i8")], align=True)
        return Capture(np.frombuffer(self.guest.take("scans"), layout), self.counters(),
                       self.chip.state("state"), self.part)


def switch_to_mainline(guest):
    """Hands the bound front end to Linux's own ti-ads1298."""
    guest.run(f"""
        modprobe ti-ads1298
        {UNBIND}
        echo ads1298 >$spi/driver_override
        echo spi0.0 >/sys/bus/spi/drivers/ads1298/bind""")
