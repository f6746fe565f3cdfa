"""What every test of a whole program needs: the programs, the recordings, and waiting."""
import io
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ECG_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("ECG_DATA", ROOT.parent / "shared/data"))
LEADS = "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6".split()


def data(name):
    """A public recording or folder; skips the test where it is absent."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"{name} is absent from {DATA}; set ECG_DATA")
    return path


def ecgctl(*arguments, status=0, **options):
    """Run ecgctl and check its exit status, unless that is None."""
    done = subprocess.run([BUILD / "bin/ecgctl", *map(str, arguments)], capture_output=True,
                          text=True, timeout=300, **options)
    assert status is None or done.returncode == status, done.stderr
    return done


def parse_csv(text):
    """(lead names, times in s, values in mV with NaN for empty cells) of ecgctl's CSV."""
    header, _, body = text.partition("\n")
    table = np.genfromtxt(io.StringIO(body), delimiter=",", ndmin=2)
    return header.split(",")[1:], table[:, 0], table[:, 1:]


def write_wfdb(header, microvolts, rate, names):
    """Write a format 32 record at 0.01 uV a count, NaN as invalid; returns `header`."""
    counts = np.where(np.isnan(microvolts), -2**31, np.rint(microvolts * 100)).astype("<i4")
    counts.tofile(header.with_suffix(".dat"))
    lines = [f"{header.stem} {len(names)} {rate:g} {len(counts)}"]
    for column, name in zip(counts.T, names):
        checksum = (int(column.sum(dtype=np.int64)) + 32768) % 65536 - 32768
        lines.append(f"{header.stem}.dat 32 100000(0)/mV 32 0 {column[0]} {checksum} 0 {name}")
    header.write_text("\n".join(lines) + "\n")
    return header


def wait_for(condition, what, timeout=60):
    """Poll until `condition` gives something true, and return that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result
