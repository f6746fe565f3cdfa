"""A signal that tells when each of its samples was taken, and a disk that can be made to fail."""
import contextlib
import mmap
import os
import resource
import struct

import dbus
import numpy as np

from conftest import NAME, PATH
from support import wait_for, write_wfdb
from test_records import samples

RUN_UV = 1000


def write_clock_signal(folder, run=0):
    """V1 counts milliseconds in quarters of a microvolt, and V2 - V1 tells the run."""
    ramp = np.arange(300_000.0)[:, None] / 4 + [0, RUN_UV * run]
    return f"replay:{write_wfdb(folder / 'clock.hea', ramp, 1000, ['V1', 'V2'])}"


def first_frame_s(daemon):
    """When this run's signal began on the monotonic clock, read as docs/ring.md says."""
    daemon.wait_seconds(0)
    connection = dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
    with contextlib.closing(connection):
        ring, wake = (fd.take() for fd in
                      connection.call_blocking(NAME, PATH, NAME, "OpenStream", "", ()))
    with mmap.mmap(ring, 0, prot=mmap.PROT_READ) as memory:
        offset, size, capacity, first = struct.unpack_from("III4xQ", memory, 128)
        start_ns, = struct.unpack_from("q", memory, offset + first % capacity * size + 16)
    os.close(ring)
    os.close(wake)
    return start_ns / 1e9


def sample_times(daemon, record, starts_s):
    """The monotonic time of each sample that the record has, from its value alone."""
    uv, _ = samples(daemon, record)
    uv = uv[np.isfinite(uv).all(axis=1)].astype(float)
    runs = np.rint((uv[:, 1] - uv[:, 0]) / RUN_UV).astype(int)
    return np.array(starts_s)[runs] + np.rint(uv[:, 0] * 4) / 1000


def refuse_writes(daemon, refuse=True):
    """No file of the daemon's takes a byte, so not even the last patient can be erased."""
    _, hard = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0 if refuse else hard, hard))


def begin(daemon, *arguments):
    return int(daemon.ctl("record", "--no-wait", *arguments).stdout)


def stored(daemon, record):
    wait_for(lambda: daemon.ctl("show", record, status=None).returncode == 0, "the record")
    return daemon.json("show", record)


def examination(daemon):
    return daemon.json("examination")
