"""CPU that ecg-view takes at 1280 × 800 on Xvfb, beside a program that draws each frame whole.

Usage: dbus-run-session python3 bench/display.py BUILD_DIRECTORY
"""
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

WARM_UP_S, MEASURED_S = 12, 15  # the sweep has come round once before the measurement
TARGET_PERCENT, TARGET_FRAMES = 15, 60


@contextmanager
def running(*command: str | Path) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def read_line(process: "subprocess.Popen[str]") -> str:
    line = process.stdout.readline() if process.stdout else ""
    if not line:
        sys.exit(f"{process.args!r} has ended")
    return line.strip()


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(name: str, server: int, *command: str | Path) -> bool:
    """The program prints its frames each second. Returns whether it meets the target."""
    with running(*command) as process:
        for _ in range(WARM_UP_S):
            read_line(process)
        own, served = cpu_s(process.pid), cpu_s(server)
        frames = sum(int(read_line(process).split()[0]) for _ in range(MEASURED_S)) / MEASURED_S
        own, served = ((cpu_s(pid) - before) * 100 / MEASURED_S
                       for pid, before in [(process.pid, own), (server, served)])
        resident = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    print(f"{name:28}{frames:9.1f}{own:9.1f}{served:12.1f}"
          f"{resident * os.sysconf('SC_PAGE_SIZE') / 1e6:7.0f}")
    return round(frames) >= TARGET_FRAMES - 1 and own < TARGET_PERCENT


def main() -> None:
    build = Path(sys.argv[1])
    with (tempfile.TemporaryDirectory() as state,
          running("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0",
                  "1280x800x24") as server,
          running(build / "bin/ecgd", "--bus", "user", "--source", "simulator",
                  "--state-dir", state)):
        os.environ.update(DISPLAY=f":{read_line(server)}", SDL_VIDEODRIVER="x11")
        print(f"{'':28}{'frames/s':>9}{'CPU %':>9}{'X server %':>12}{'MB':>7}")
        met = [measure(f"ecg-view, {layout}", server.pid, build / "bin/ecg-view", "--bus", "user",
                       "--frame-rate", "--layout", layout) for layout in ("3x4", "12x1")]
        measure("SDL renderer, whole frames", server.pid, build / "bench/plain-display")
    print(f"Target, {TARGET_FRAMES} frames/s under {TARGET_PERCENT} % of a core:",
          "met" if all(met) else "MISSED")


if __name__ == "__main__":
    main()
