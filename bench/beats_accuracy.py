"""Score beats and rhythm episodes against the cardiologists' labels of MIT-BIH records.

Usage: python3 -m bench.beats_accuracy ECGCTL DATA, where DATA holds beats/ and noise/.
"""
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.mitdb import LEARNING_S, Labels, Span, read_counts, read_labels, write_noisy

MATCH_S = 0.15  # ANSI/AAMI EC57
R_WAVE_S = 0.035
MIXES = [(kind, snr_db) for kind in ("em", "ma") for snr_db in (12, 6, 0)]

# Our episodes, and the labelled rhythms that they stand for.
EPISODES = {
    "Atrial fibrillation": (["atrial_fibrillation"], ["AFIB"]),
    "Bigeminy": (["bigeminy"], ["B"]),
    "Ventricular run or tachycardia": (["ventricular_run", "ventricular_tachycardia"],
                                       ["VT", "IVR"]),
    "Ventricular flutter or fibrillation": (["ventricular_fibrillation"], ["VFL"]),
    "Any of these two": (["ventricular_run", "ventricular_tachycardia", "ventricular_fibrillation"],
                         ["VT", "IVR", "VFL"]),
}

Pairs = Counter[tuple[str, str]]


def nearest(times: NDArray[np.float64], others: NDArray[np.float64]) -> NDArray[np.intp]:
    return np.searchsorted((others[1:] + others[:-1]) / 2, times)


def pair_up(times: NDArray[np.float64], classes: NDArray[np.str_], labels: Labels,
            within_s: float, from_s: float = LEARNING_S) -> Pairs:
    """Counts of (labelled class, class found), with "-" for no beat."""
    partner = nearest(labels.times, times)
    paired = (nearest(times, labels.times)[partner] == np.arange(len(partner))) & (
        np.abs(times[partner] - labels.times) <= within_s)
    rows = [*zip(labels.times, labels.classes, np.where(paired, classes[partner], "-")),
            *((times[i], "-", classes[i]) for i in set(range(len(times))) - set(partner[paired]))]
    return Counter((str(truth), str(found)) for time, truth, found in rows if time >= from_s
                   and not any(start <= time <= end for start, end in labels.flutter))


def pair_beats(ecgctl: str, recording: Path, labels: Labels) -> Pairs:
    words = subprocess.check_output([ecgctl, "beats", recording], text=True).split()
    return pair_up(np.array(words[::2], float), np.array(words[1::2]), labels, MATCH_S)


def events(ecgctl: str, recording: Path, kind: str) -> list[dict[str, Any]]:
    lines = subprocess.check_output([ecgctl, "beats", "--json", recording], text=True).splitlines()
    return [json.loads(line) for line in lines if f'"{kind}"' in line]


def pair_r_waves(ecgctl: str, header: Path) -> Pairs:
    times = np.array([event["time_s"] for event in events(ecgctl, header, "r_wave")])
    return pair_up(times, np.full(len(times), "?"), read_labels(header), R_WAVE_S)


def score(pairs: Pairs, wanted: str = "NSVFPQ?") -> tuple[float, float]:
    """Sensitivity and positive predictivity, in per cent, for beats of these classes."""
    hits = sum(n for (truth, found), n in pairs.items() if truth in wanted and found in wanted)
    missed = sum(n for (truth, _), n in pairs.items() if truth in wanted) - hits
    false = sum(n for (truth, found), n in pairs.items()
                if found in wanted and truth not in wanted + "FPQ")
    return 100 * hits / (hits + missed), 100 * hits / (hits + false)


def clean_pairs(ecgctl: str, headers: list[Path]) -> Pairs:
    return sum((pair_beats(ecgctl, header, read_labels(header)) for header in headers), Pairs())


def noisy_pairs(ecgctl: str, headers: list[Path], noises: Path) -> dict[tuple[str, int], Pairs]:
    """Each record takes the next mix in turn."""
    noise = {kind: read_counts(noises / f"{kind}.hea") for kind in ("em", "ma")}
    pairs = {mix: Pairs() for mix in MIXES}
    for index, header in enumerate(headers):
        kind, snr_db = MIXES[index % len(MIXES)]
        with tempfile.TemporaryDirectory() as folder:
            copy = write_noisy(header, noise[kind], snr_db, Path(folder))
            pairs[kind, snr_db] += pair_beats(ecgctl, copy, read_labels(header))
    return pairs


def find_episodes(ecgctl: str, header: Path) -> dict[str, list[Span]]:
    found: dict[str, list[Span]] = {}
    for event in events(ecgctl, header, "episode_end"):
        span = (event["time_s"] - event["duration_s"], event["time_s"])
        found.setdefault(event["episode"], []).append(span)
    return found


def cover(spans: list[Span], others: list[Span]) -> NDArray[np.float64]:
    """How many spans there are and how many meet another; their seconds, and those shared."""
    shared = [sum(max(min(end, b) - max(start, a), 0) for a, b in others) for start, end in spans]
    return np.array([len(spans), np.count_nonzero(shared), sum(b - a for a, b in spans),
                     sum(shared)], float)


def episode_covers(ecgctl: str, headers: list[Path]) -> dict[str, NDArray[np.float64]]:
    """For each kind, cover() of the labelled episodes and of those found, over whole records."""
    covers = {name: np.zeros((2, 4)) for name in [*EPISODES, "Pause or asystole"]}
    for header in headers:
        labels, found = read_labels(header), find_episodes(ecgctl, header)
        # Pauses have no label; they follow from the labelled beats.
        labels.rhythms["pause"] = [
            (a, b) for a, b in zip(labels.times, labels.times[1:])
            if b - a > 2 and not any(a < end and start < b for start, end in labels.flutter)]
        for name in covers:
            ours, theirs = EPISODES.get(name, (["pause", "asystole"], ["pause"]))
            said = [span for kind in ours for span in found.get(kind, [])]
            truth = [span for kind in theirs for span in labels.rhythms.get(kind, [])]
            covers[name] += [cover(truth, said), cover(said, truth)]
    return covers


def main(ecgctl: str, data: Path) -> None:
    headers = sorted((data / "beats").glob("*.hea"))
    if not headers:
        print(f"skipped: no recordings in {data / 'beats'}; set ECG_DATA")
        return
    clean, noisy = clean_pairs(ecgctl, headers), noisy_pairs(ecgctl, headers, data / "noise")
    print(f"{f'Beats, {len(headers)} records':36}   Se %    +P %")
    for name, figures in [
            ("QRS", score(clean)), ("Ventricular", score(clean, "V")),
            ("Supraventricular", score(clean, "S")),
            ("R-wave event within 35 ms",
             score(sum((pair_r_waves(ecgctl, header) for header in headers), Pairs()))),
            ("QRS in noise", score(sum(noisy.values(), Pairs()))),
            *((f"  {kind} at {db} dB", score(pairs)) for (kind, db), pairs in noisy.items()),
            ("Ventricular in noise", score(sum(noisy.values(), Pairs()), "V"))]:
        print("{:36} {:6.2f}  {:6.2f}".format(name, *figures))

    print(f"\n{'Episodes':36} labelled  found  Se %  +P %   by duration: Se %  +P %")
    for name, both in episode_covers(ecgctl, headers).items():
        shares = 100 * both[:, 1::2] / both[:, ::2]
        print("{:36} {:8.0f} {:6.0f} {:5.0f} {:5.0f} {:19.0f} {:5.0f}".format(
            name, *both[:, 0], *shares.T.flat))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
