# SPDX-License-Identifier: MIT
"""The daemon's CPU and memory, and how records and their listing scale. Usage: daemon.py BUILD"""
import contextlib
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

SECONDS = 30
RECORDS = 10_000


@contextlib.contextmanager
def running(*command: str | Path) -> Iterator[int]:
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process.pid
        finally:
            process.terminate()


def ecgctl(*arguments: str | int | Path) -> str:
    return subprocess.check_output(
        [Path(sys.argv[1], "bin/ecgctl"), "--bus", "user", *map(str, arguments)], text=True,
        stderr=subprocess.DEVNULL)


def wall_ms(*arguments: str | int | Path) -> float:
    """The median of seven runs, from starting ecgctl to its end."""
    times = []
    for _ in range(7):
        start = time.perf_counter()
        ecgctl(*arguments)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def cpu_s(pid: int) -> float:
    return sum(int(task.read_text().split()[0])
               for task in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9


def memory_mb(pid: int, field: str) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def processor(daemon: int, block_ms: int) -> None:
    with running(Path(sys.argv[1], "bench/sleeper")) as sleeper:
        time.sleep(3)
        before = [cpu_s(daemon), cpu_s(sleeper)]
        time.sleep(SECONDS)
        ours, floor = (100 * (cpu_s(pid) - start) / SECONDS
                       for pid, start in zip((daemon, sleeper), before))
    print(f"  CPU in blocks of {block_ms} ms {ours:.2f} % of a core (aim: at most 0.5); "
          f"a program that only wakes every 10 ms takes {floor:.2f} %")


def memory(daemon: int) -> None:
    for when in ("at first", "after a record"):
        print(f"  resident {when} {memory_mb(daemon, 'VmRSS'):.1f} MB (aim: at most 10), of which",
              f"the ring {memory_mb(daemon, 'RssShmem'):.1f}",
              f"and code {memory_mb(daemon, 'RssFile'):.1f}")
        ecgctl("record")
        time.sleep(1)


def lengthen(store: sqlite3.Connection, record: int, times: int) -> None:
    frames = store.execute("SELECT frames FROM record WHERE id = ?", (record,)).fetchone()[0]
    with store:
        for copy in range(1, times):
            store.execute("INSERT INTO chunk SELECT record, first + ?, frames, flags, uv,"
                          " respiration FROM chunk WHERE record = ? AND first < ?",
                          (copy * frames, record, frames))
        store.execute("UPDATE record SET frames = frames * ? WHERE id = ?", (times, record))


def scaling(folder: Path) -> None:
    ecgctl("patient", "--name", "Sought")
    record = int(ecgctl("record"))
    ecgctl("patient", "--name", "Another", "--id", "1234567")
    other = int(ecgctl("record", "next"))
    with contextlib.closing(sqlite3.connect(folder / "ecgd.db")) as store:
        fetches = []
        for times in (3, 10):
            lengthen(store, record, times)
            fetches.append(wall_ms("fetch", record, folder / "out.csv"))
        print(f"Store: fetching 30 s to CSV {fetches[0]:.0f} ms, 300 s {fetches[1]:.0f} ms: "
              f"{fetches[1] / fetches[0]:.1f} times (aim: at most 10)")
        for total in (RECORDS // 10, RECORDS):
            missing = total - store.execute("SELECT count(*) FROM record").fetchone()[0]
            with store:
                store.executemany("INSERT INTO record SELECT NULL, state, kind, 0, search, fields"
                                  " FROM record WHERE id = ?", [(other,)] * missing)
            print(f"  among {total} records: listing the newest 100 "
                  f"{wall_ms('list', '--most', 100):.0f} ms, finding the oldest by name "
                  f"{wall_ms('list', 'sought'):.0f} ms (aim: under 50); "
                  f"listing all {wall_ms('list'):.0f} ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as programs:
        folder = Path(name)
        address = os.environ["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={folder}/bus"
        programs.enter_context(running("dbus-daemon", "--session", f"--address={address}"))
        time.sleep(1)
        ecgd: list[str | Path] = [Path(sys.argv[1], "bin/ecgd"), "--bus", "user"]
        print("Daemon: 8 channels at 8 kSPS, beats on, the simulator's own work included")
        with running(*ecgd, "--state-dir", folder) as daemon:
            processor(daemon, 10)
            memory(daemon)
            scaling(folder)
        config = folder / "slow.conf"
        config.write_text("[source]\nblock-ms = 25\n")
        print("Daemon, where a delay of 15 ms more does not matter")
        with running(*ecgd, "--state-dir", folder / "slow", "--config", config) as daemon:
            processor(daemon, 25)


if __name__ == "__main__":
    main()
