"""Measure the CPU time and memory of `ecgctl beats`, beside a plain detector on SciPy.

Usage: python3 -m bench.beats_speed ECGCTL DATA, where DATA holds beats/.
"""
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from scipy import signal  # type: ignore[import]

from bench.mitdb import RATE_HZ, read_counts

RUNS = 3  # the least of these is taken: other work can only add to it


def our_ms(ecgctl: str, header: Path) -> float:
    """The whole process, from loading its libraries to printing."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([ecgctl, "beats", header], stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1000 * (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)


def peer_ms(header: Path) -> float:
    """Pan and Tompkins's filters and one threshold: one lead, no classes, no start-up."""
    start = time.process_time()
    bandpass = signal.butter(2, [5, 15], "bandpass", fs=RATE_HZ, output="sos")
    slope = np.diff(signal.sosfilt(bandpass, read_counts(header)[:, 0]))
    energy = np.convolve(slope ** 2, np.ones(round(0.15 * RATE_HZ)), "same")
    signal.find_peaks(energy, height=energy.mean(), distance=0.2 * RATE_HZ)
    return 1000 * (time.process_time() - start)


def peak_kib(ecgctl: str, header: Path, repeats: int) -> int:
    """For the record played several times over."""
    with tempfile.TemporaryDirectory() as folder:
        long = Path(folder) / "long.hea"
        long.with_suffix(".dat").write_bytes(header.with_suffix(".dat").read_bytes() * repeats)
        long.write_text(f"long 2 {RATE_HZ}\n" + "long.dat 212 200\n" * 2)
        # A child's own figure would start from that of this interpreter.
        done = subprocess.run(["time", "--format=%M", ecgctl, "beats", long], check=True,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return int(done.stderr.split()[-1])


def main(ecgctl: str, data: Path) -> None:
    headers = sorted((data / "beats").glob("*.hea"))
    if not headers:
        print(f"skipped: no recordings in {data / 'beats'}; set ECG_DATA")
        return
    print(f"CPU for 30 minutes, over {len(headers)} records:")
    for name, times in {
        "ecgctl beats, two leads": [min(our_ms(ecgctl, h) for _ in range(RUNS)) for h in headers],
        "SciPy Pan-Tompkins, one lead": [min(peer_ms(h) for _ in range(RUNS)) for h in headers],
    }.items():
        print(f"  {name:30} median {median(times):5.1f} ms, longest {max(times):5.1f} ms")
    print(f"Peak memory of ecgctl beats: {peak_kib(ecgctl, headers[0], 1)} KiB for 30 minutes, "
          f"{peak_kib(ecgctl, headers[0], 48)} KiB for 24 hours")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
