"""seeds.py WRITE-EXAMPLE FOLDER: the first inputs of the fuzzers.

Most are files of our own writers. The rest have what only other programs write.
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "host"))
import scp_maker  # noqa: E402

TARGETS = {"edf": "edf", "bdf": "edf", "csv": "csv", "dcm": "dicom", "scp": "scp", "xml": "aecg"}
NEXT = b"--next--"
SEGMENT = (b"a 3 250 8\nin.dat 212x2 200(3)/mV 12 0 0 0 0 II\n"
           b"in.dat 212:2 9/uV 12 0 0 0 0 V1\nin.dat 212 9/NU 12 0 0 0 0 RESP\n")
LAYOUT = b"b 2 250 0\n~ 0 200 12 0 0 0 0 V1\n~ 0 200 12 0 0 0 0 II\n"


def other_wfdb(samples):
    yield NEXT.join([b"in/4 2 250 20\nb 0\na 8\n~ 4\na 8\n", samples, b"", SEGMENT, LAYOUT])
    for storage in b"8", b"24+3", b"61", b"80x3", b"160", b"310", b"311:1":
        yield b"in 1 360\nin.dat %s\n# 69 M\n" % storage + NEXT + samples


def other_csv():
    text = ('Sample rate: 500 Hz\r\n"Time";"I (µV)";II;Note\r\nms;µV;mV;\r\n'
            '0;1,5;-2e1;a\r\n2;NaN;3;\r\n4;2,5;;\r\nEnd\r\n')
    yield from (text.encode(encoding) for encoding in ("utf-16", "utf-32", "latin-1"))
    yield b"'Elapsed time'\tV1\n0:00.000\t0.1\n0:00.004\t0.2\n"


def other_scp():
    rhythm = np.arange(2 * 64).reshape(2, 64) % 23 - 9
    beat = scp_maker.Beat(rhythm[:, :16], 8, [(0, 10, 16, 22, 13, 20)], 4)
    yield scp_maker.make(rhythm, beat=beat)
    yield scp_maker.make(rhythm, tables=scp_maker.SWITCHING_TABLES, differences=1)


def main(write_example, folder):
    seeds = {target: [] for target in ("wfdb", *TARGETS.values())}
    with tempfile.TemporaryDirectory() as scratch:
        stem = Path(scratch) / "in"
        for leads, frames in (1, 20), (3, 100), (1, 500):
            paths = [stem.with_suffix("." + extension) for extension in ("hea", *TARGETS)]
            subprocess.run([write_example, str(leads), str(frames), *paths], check=True)
            for path in paths[1:]:
                seeds[TARGETS[path.suffix[1:]]].append(path.read_bytes())
            parts = [stem.with_suffix(s).read_bytes() for s in (".hea", ".dat", ".ecgd")]
            seeds["wfdb"].append(NEXT.join(parts))
    seeds["wfdb"] += other_wfdb(parts[1])
    seeds["csv"] += other_csv()
    seeds["scp"] += other_scp()
    seeds["edf"].append(seeds["edf"][-2].replace(b"EDF+C", b"EDF+D"))
    for target, inputs in seeds.items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (folder / target / str(number)).write_bytes(content)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
