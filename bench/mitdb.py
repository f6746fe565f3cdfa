"""PhysioNet's recordings: their samples and labels, and copies of them with recorded noise."""
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 360  # of the MIT-BIH Arrhythmia and Noise Stress Test Databases
LEARNING_S = 300  # not scored (ANSI/AAMI EC57)

# WFDB's annotation codes, in EC57's classes; F is fusion and Q unclassifiable.
CLASSES = {code: letter for letter, codes in {
    "N": (1, 2, 3, 11, 25, 34), "S": (4, 7, 8, 9, 35), "V": (5, 10, 41), "F": (6,),
    "P": (12, 38), "Q": (13,)}.items() for code in codes}
NOISE, RHYTHM, FLUTTER_START, FLUTTER_END, SKIP, TEXT = 14, 28, 32, 33, 59, 63

Span = tuple[float, float]


@dataclass
class Labels:
    times: NDArray[np.float64]
    classes: NDArray[np.str_]
    rhythms: dict[str, list[Span]]  # by the database's names, such as AFIB
    flutter: list[Span]  # or fibrillation
    noise: list[float]  # times at which the quality changes


def rate_and_length(header: Path) -> tuple[float, float]:
    """In hertz and seconds."""
    rate, samples = (float(word.split("/")[0]) for word in header.read_text().split()[2:4])
    return rate, samples / rate


def read_labels(header: Path) -> Labels:
    rate_hz, length_s = rate_and_length(header)
    content = header.with_suffix(".atr").read_bytes()
    marks: list[tuple[float, int]] = []
    changes: list[tuple[float, str]] = []
    at = sample = 0
    while word := int.from_bytes(content[at:at + 2], "little"):
        code, number = divmod(word, 1024)
        at += 2
        if code == SKIP:
            swapped = content[at + 2:at + 4] + content[at:at + 2]
            sample += int.from_bytes(swapped, "little", signed=True)
            at += 4
        elif code == TEXT:
            if marks[-1][1] == RHYTHM:
                changes.append((marks[-1][0], content[at:at + number].decode().strip("(\0")))
            at += number + number % 2
        elif code < SKIP:
            sample += number
            marks.append((sample / rate_hz, code))

    rhythms: dict[str, list[Span]] = {}
    for (start, name), (end, _) in zip(changes, [*changes[1:], (length_s, "")]):
        rhythms.setdefault(name, []).append((start, end))
    flutter: list[Span] = []
    for time, code in marks:
        within = bool(flutter) and flutter[-1][1] == length_s
        if code == FLUTTER_START and not within:
            flutter.append((time, length_s))
        elif code == FLUTTER_END and within:
            flutter[-1] = (flutter[-1][0], time)
    return Labels(np.array([time for time, code in marks if code in CLASSES]),
                  np.array([CLASSES[code] for _, code in marks if code in CLASSES], str),
                  rhythms, flutter, [time for time, code in marks if code == NOISE])


def read_counts(header: Path) -> NDArray[np.float64]:
    """A record in format 16 or 212, a column a lead, at 200 counts a millivolt and without its
    mean. Invalid samples are NaN."""
    leads = [line.split() for line in header.read_text().splitlines()[1:] if ".dat " in line]
    if leads[0][1] == "16":
        stored = np.fromfile(header.with_suffix(".dat"), "<i2").astype(float)
        stored[stored == -32768] = np.nan
    else:
        low, middle, high = np.fromfile(header.with_suffix(".dat"), "u1").reshape(-1, 3).T + 0.0
        unsigned = np.column_stack([low + middle % 16 * 256, high + middle // 16 * 256])
        stored = np.where(unsigned < 2048, unsigned, unsigned - 4096.0)
    gain = float(leads[0][2].split("(")[0].split("/")[0]) or 200
    counts: NDArray[np.float64] = stored.reshape(-1, len(leads)) * (200 / gain)
    counts -= np.nanmean(counts, axis=0)
    return counts


def write_counts(header: Path, counts: NDArray[np.float64], rate_hz: float) -> Path:
    stored = np.nan_to_num(np.rint(counts).clip(-32767, 32767), nan=-32768)
    stored.astype("<i2").tofile(header.with_suffix(".dat"))
    header.write_text(f"{header.stem} {counts.shape[1]} {rate_hz:g} {len(counts)}\n"
                      + f"{header.stem}.dat 16 200\n" * counts.shape[1])
    return header


def write_noisy(header: Path, noise: NDArray[np.float64], snr_db: float, folder: Path) -> Path:
    """A copy with noise in alternate spans of two minutes after the learning period.

    The ratio is that of the MIT-BIH Noise Stress Test: the signal's power is an eighth of the
    square of the QRS from peak to peak, and the noise's is taken a second at a time.
    """
    counts = read_counts(header)
    peaks = np.rint(read_labels(header).times[1:300] * RATE_HZ).astype(int)
    complexes = counts[peaks[:, None] + np.arange(-RATE_HZ // 20, RATE_HZ // 20)]
    signal_rms = np.median(np.ptp(complexes, axis=1), axis=0) / 8 ** 0.5
    noise_rms = np.mean([second.std(axis=0) for second in np.split(noise[:300 * RATE_HZ], 300)], 0)
    fade = np.interp(np.arange(len(counts)) / RATE_HZ - LEARNING_S, [0, 1, 119, 120], [0, 1, 1, 0],
                     period=240)
    fade[:LEARNING_S * RATE_HZ] = 0
    counts += np.outer(fade, signal_rms / noise_rms * 10 ** (-snr_db / 20)) * noise
    return write_counts(folder / header.name, counts, RATE_HZ)
