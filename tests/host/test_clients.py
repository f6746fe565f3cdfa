"""Readers of the ring: the examples, many at once, and those that misbehave."""
import contextlib
import fcntl
import mmap
import os
import signal
import subprocess
import sys

import dbus
import numpy as np
import pytest

from conftest import NAME, PATH
from support import BUILD, ROOT, parse_csv, wait_for


def open_stream(daemon, connection=None):
    connection = connection or dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
    return [fd.take() for fd in connection.call_blocking(NAME, PATH, NAME, "OpenStream", "", ())]


def assert_whole(text, frames):
    _, time_s, mv = parse_csv(text)
    assert len(time_s) == frames and not np.isnan(mv).any()
    np.testing.assert_allclose(np.diff(time_s), 0.001, atol=2e-6)


def test_c_example_draws_and_ends_with_the_daemon(daemon):
    with subprocess.Popen([BUILD / "examples/show-lead", "--user"], env=daemon.env, text=True,
                          stdout=subprocess.PIPE) as example:
        lines = [example.stdout.readline() for _ in range(150)]
        daemon.stop()
        example.communicate(timeout=60)
    drawn = [line for line in lines if line.startswith("DEMO II")]
    assert len(drawn) > 100 and np.ptp([line.index("*") for line in drawn]) > 10


def test_header_builds_as_c89_and_cxx():
    for compiler in (["gcc", "-xc", "-std=c89"], ["g++", "-xc++"]):
        subprocess.run([*compiler, "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fsyntax-only",
                        ROOT / "include/ecg-client.h"], check=True)


def test_python_example_reads_what_the_library_reads(daemon):
    rows = subprocess.run([sys.executable, ROOT / "examples/read_ring.py", "--user", "900"],
                          env=daemon.env, capture_output=True, text=True, check=True).stdout
    names, time_s, mv = parse_csv(daemon.ctl("stream", "--back", 16, "--seconds", 16).stdout)
    assert rows.count("\n") == 900
    for row in map(str.split, rows.splitlines()):
        cells = dict(cell.split("=") for cell in row[2:])
        assert list(cells) == names and row[1] == "demo"
        np.testing.assert_allclose(list(map(float, cells.values())),
                                   mv[np.argmin(abs(time_s - float(row[0])))], atol=1.5e-4)


def test_stalled_and_killed_readers_cost_the_others_nothing(daemon, tmp_path):
    readers = []
    for number in range(64):
        with open(tmp_path / f"{number}.csv", "wb") as output:
            readers.append(subprocess.Popen(
                [BUILD / "bin/ecgctl", "--bus", "user", "stream", "--seconds", "6"],
                env=daemon.env, stdout=output))
        wait_for((tmp_path / f"{number}.csv").read_bytes, "a reader to start")
        if number % 4 < 2:
            readers[-1].send_signal((signal.SIGSTOP, signal.SIGKILL)[number % 4])
    try:
        for number, reader in enumerate(readers):
            if number % 4 >= 2:
                assert reader.wait(120) == 0
                assert_whole((tmp_path / f"{number}.csv").read_text(), 6000)
    finally:
        for reader in readers:
            reader.kill()
            reader.wait()
    assert daemon.status()["counters"]["samples_lost"] == 0


def test_nothing_done_to_the_descriptors_harms_another_client(daemon):
    ring, wake = open_stream(daemon)
    for attempt in (lambda: os.write(ring, b"x"), lambda: os.ftruncate(ring, 0),
                    lambda: os.ftruncate(ring, 2**30), lambda: mmap.mmap(ring, 0),
                    lambda: mmap.mmap(os.open(f"/proc/self/fd/{ring}", os.O_RDWR), 0),
                    lambda: os.write(wake, b"x")):
        with pytest.raises(OSError):
            attempt()
    fcntl.fcntl(wake, fcntl.F_SETFL, 0)
    fcntl.fcntl(ring, fcntl.F_SETFL, os.O_APPEND | os.O_NONBLOCK)
    fcntl.flock(ring, fcntl.LOCK_EX)
    os.lseek(ring, 12345, os.SEEK_SET)
    assert_whole(daemon.ctl("stream", "--seconds", 2).stdout, 2000)
    os.close(ring)
    os.close(wake)


def test_streams_are_limited_and_come_back(daemon):
    connection = dbus.bus.BusConnection(daemon.env["DBUS_SESSION_BUS_ADDRESS"])
    with contextlib.ExitStack() as held:
        for _ in range(128):
            for fd in open_stream(daemon, connection):
                held.callback(os.close, fd)
        assert "too many streams" in daemon.ctl("stream", "--seconds", 1, status=1).stderr
    wait_for(lambda: daemon.ctl("stream", "--seconds", 0.1, status=None).returncode == 0, "room")
