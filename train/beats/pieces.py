"""Short copies of labelled recordings, with recorded noise: they teach starts and disturbances."""
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly  # type: ignore[import]

from bench.mitdb import RATE_HZ, rate_and_length, read_counts, write_counts
from bench.rhythm_cases import Case

LENGTH_S = 40
PIECES = {"mitdb": 32, "svdb": 16, "cudb": 10, "vfdb": 10}  # of each record
NOISES = {"em": 0.5, "ma": 0.2, "bw": 0.05, "none": 0.25}  # and their shares
SMALLEST, LARGEST = 0.4, 10  # times the recorded size


def write_pieces(cases: list[Case], noises: Path, folder: Path) -> list[Case]:
    random = np.random.default_rng(1)
    recorded = {kind: read_counts(noises / f"{kind}.hea") for kind in NOISES if kind != "none"}
    folder.mkdir(parents=True, exist_ok=True)
    pieces = []
    for case in (case for case in cases if case.source in PIECES):
        whole, (rate_hz, length_s) = read_counts(case.header), rate_and_length(case.header)
        for index in range(PIECES[case.source]):
            start_s = int(random.integers(int(length_s) - LENGTH_S))
            counts = whole[round(start_s * rate_hz):round((start_s + LENGTH_S) * rate_hz)]
            if random.random() < 0.35:
                counts = counts[:, [int(random.random() < 0.3) % counts.shape[1]]]
            kind = random.choice(list(NOISES), p=list(NOISES.values()))
            if kind != "none":
                first = random.integers(len(recorded[kind]) - LENGTH_S * RATE_HZ)
                noise = resample_poly(recorded[kind][first:first + LENGTH_S * RATE_HZ],
                                      round(rate_hz), RATE_HZ, padtype="line")
                on_s, off_s = random.uniform(-10, 15), random.uniform(20, 2 * LENGTH_S)
                fade = np.interp(np.arange(len(counts)) / rate_hz,
                                 [on_s, on_s + 0.5, off_s, off_s + 0.5], [0, 1, 1, 0])
                size = SMALLEST * (LARGEST / SMALLEST) ** random.random()
                sizes = size * random.choice([1, -1, 1, -1, 0.2], 2)
                counts = counts + (fade[:, None] * sizes * noise)[:, :counts.shape[1]]
            header = write_counts(folder / f"{case.patient}-{index}.hea",
                                  counts * random.uniform(0.6, 1.5), rate_hz)
            pieces.append(replace(case.piece(header, start_s, LENGTH_S), verdict=f"piece {kind}"))
    return pieces
