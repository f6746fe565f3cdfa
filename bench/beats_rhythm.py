"""Score rates and episodes around arrests, in motion, on alarms and on short strips.

Usage: python3 -m bench.beats_rhythm ECGCTL DATA [FOLDS]. With FOLDS, ECGCTL is the probe of
train/beats, and each patient meets only forests that were fitted without that patient.
"""
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.beats_accuracy import MATCH_S, Pairs, pair_up, score
from bench.mitdb import LEARNING_S, RATE_HZ, Labels, read_counts, write_counts
from bench.rhythm_cases import (ALARM_S, ASYSTOLE_S, STANDSTILL, STEP_S, UNREADABLE, VF, VT, Case,
                                load, step)

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
FIBRILLATION, TACHYCARDIA = "ventricular_fibrillation", "ventricular_tachycardia"
DISTURBED_S = 600
DELAY_S = 2.5  # from the time that an episode of fibrillation bears until it is told


@dataclass
class Reading:
    """What ecgctl made of a case. The last three have a value for every STEP_S."""
    case: Case
    times: Floats
    classes: NDArray[np.str_]
    rate: Floats
    quality: dict[str, Floats]  # by lead, and overall under ""
    episodes: dict[str, Mask]

    def during(self, *names: str) -> Mask:
        none = np.zeros(len(self.rate), bool)
        return np.asarray(np.any([self.episodes.get(name, none) for name in names], axis=0))

    def pairs(self, from_s: float) -> Pairs:
        flutter = [(a * STEP_S, b * STEP_S) for a, b in spans(self.case.rhythm == VF)]
        labels = Labels(self.case.times, self.case.classes, {}, flutter, [])
        return pair_up(self.times, self.classes, labels, MATCH_S, from_s)


Reader = Callable[[Case], Reading]


def read(ecgctl: str, folds: str | None, case: Case) -> Reading:
    forests = {"ECG_FORESTS": f"{folds}/{case.fold}"} if folds else {}
    lines = subprocess.check_output([ecgctl, "beats", "--json", case.header], text=True,
                                    env={**os.environ, **forests}).splitlines()
    events = [json.loads(line) for line in lines if '"r_wave"' not in line]
    beats = [event for event in events if event["type"] == "beat"]
    unknown = np.full(len(case.rhythm), np.nan)
    reading = Reading(case, np.array([beat["time_s"] for beat in beats]),
                      np.array([beat["class"] for beat in beats], str), unknown.copy(), {}, {})
    for event in events:
        at = step(event["time_s"])
        if event["type"] == "beat":
            reading.rate[at:at + step(ASYSTOLE_S)] = event["heart_rate_bpm"] or np.nan
        elif "quality" in event:
            reading.quality.setdefault(event.get("lead", ""), unknown.copy())[at:] = (
                np.nan if event["quality"] is None else event["quality"])
        elif "episode" in event:
            reading.episodes.setdefault(event["episode"], unknown > 0)[at:] = (
                event["type"] == "episode_start")
    reading.rate[reading.during(FIBRILLATION, "asystole")] = np.nan
    return reading


def spans(mask: Mask) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.r_[0, mask, 0])).tolist()
    return list(zip(edges[::2], edges[1::2]))


def show(name: str, *figures: float) -> None:
    print(f"{name:64}", *(f"{figure:6.2f}" for figure in figures), flush=True)


def percent(verdicts: Mask | list[bool]) -> float:
    return 100 * float(np.mean(verdicts)) if len(verdicts) else np.nan


def by_duration(name: str, readings: list[Reading], rhythms: list[int], *episodes: str) -> None:
    labelled = np.concatenate([reading.case.rhythm for reading in readings])
    said = np.concatenate([reading.during(*episodes) for reading in readings])
    true = np.isin(labelled, rhythms)
    show(f"{name} by duration: Se, +P", percent(said[true]),
         percent(true[said & (labelled != UNREADABLE)]))


def long_spans(readings: list[Reading], rhythm: int) -> list[tuple[Reading, int, int]]:
    return [(reading, start, end) for reading in readings
            for start, end in spans(reading.case.rhythm == rhythm) if end - start >= step(10)]


def judge_rates(reading: Reading) -> tuple[NDArray[np.intp], Mask, Mask]:
    """At each labelled beat: its step, whether a rate is given, and whether that is over 10 % from
    the true rates of the last 4, 6 and 12 intervals."""
    times = reading.case.times
    true = np.array([60 * n / (times[12:] - times[12 - n:-n]) for n in (4, 6, 12)])
    steps = np.rint((times[12:] + MATCH_S) / STEP_S).astype(int).clip(0, len(reading.rate) - 1)
    fibrillated = np.cumsum(reading.case.rhythm == VF)
    first = (times[:-12] / STEP_S).astype(int)
    usable = (true[2] > 24) & (fibrillated[steps] == fibrillated[first])
    rate = reading.rate[steps]
    wrong = (rate < 0.9 * true.min(axis=0)) | (rate > 1.1 * true.max(axis=0))
    return steps[usable], (rate > 0)[usable], wrong[usable]


def rates(name: str, readings: list[Reading]) -> None:
    judged = [judge_rates(reading) for reading in readings]
    given = np.concatenate([given for _, given, _ in judged])
    wrong = np.concatenate([wrong for _, _, wrong in judged])
    show(f"{name}: rate given, and wrong of those", percent(given), percent(wrong[given]))


def arrests(reader: Reader, data: Path) -> None:
    cudb, vfdb = ([reader(case) for case in load(data, name)] for name in ("cudb", "vfdb"))
    by_duration("Fibrillation, cudb,", cudb, [VF], FIBRILLATION)
    by_duration("Fibrillation or tachycardia, vfdb,", vfdb, [VF, VT], FIBRILLATION, TACHYCARDIA,
                "ventricular_run")
    onsets = long_spans(cudb + vfdb, VF)
    show(f"Told within 8 s of {len(onsets)} onsets: as such, or as that or tachycardia", *(
        percent([bool(reading.during(*names)[start:start + step(8 - DELAY_S)].any())
                 for reading, start, _ in onsets])
        for names in ([FIBRILLATION], [FIBRILLATION, TACHYCARDIA])))
    by_duration("Standstill", cudb + vfdb, [STANDSTILL], "asystole")
    for name, rhythm in ("Fibrillation", VF), ("Standstill", STANDSTILL):
        shown = np.concatenate([reading.rate[start + step(5):end]
                                for reading, start, end in long_spans(cudb + vfdb, rhythm)])
        show(f"{name} shown as a rate of 30 to 120", percent((shown >= 30) & (shown <= 120)))
    show("QRS, cudb: Se, +P", *score(sum((one.pairs(LEARNING_S) for one in cudb), Pairs())))
    rates("cudb", cudb)


def classes(reader: Reader, data: Path) -> None:
    for source in "mitdb", "svdb":
        pairs = sum((reader(case).pairs(LEARNING_S) for case in load(data, source)), Pairs())
        for wanted in "VS":
            show(f"{wanted} beats, {source}: Se, +P", *score(pairs, wanted))


def alarms(reader: Reader, data: Path) -> None:
    """An alarm is reported if its condition is, from 16 s before it to 3 s after."""
    rows = []
    for reading in map(reader, load(data, "alarms")):
        kind, true = reading.case.verdict.split(",")
        ventricular = reading.during(FIBRILLATION, TACHYCARDIA)
        met = {"Asystole": reading.during("asystole"),
               "Bradycardia": reading.during("asystole") | (reading.rate < 50),
               "Tachycardia": ventricular | (reading.rate > 130),
               "Ventricular_Tachycardia": ventricular,
               "Ventricular_Flutter_Fib": reading.during(FIBRILLATION)}[kind]
        rows.append((true == "1", met[step(ALARM_S - 16):step(ALARM_S + 3)].any()))
    real, reported = np.array(rows).T
    show("Alarms reported: true, false; the challenge's score", percent(reported[real]),
         percent(reported[~real]),
         100 * np.sum(real == reported) / (len(real) + 4 * np.sum(real & ~reported)))


def strips(reader: Reader, data: Path) -> None:
    readings = [reader(case) for case in load(data, "strips")]
    show("Atrial fibrillation said of strips: it, normal, other, noise", *(
        percent([bool(reading.during("atrial_fibrillation").any()) for reading in readings
                 if reading.case.verdict == verdict]) for verdict in "ANO~"))


def disturb(reader: Reader, data: Path, size: Callable[[Floats], Floats],
            leads: int = 2) -> list[Reading]:
    """The start of each MIT-BIH record without flutter, with size(seconds) times the motion."""
    motion = read_counts(data / "noise/em.hea")
    n = DISTURBED_S * RATE_HZ
    readings = []
    with tempfile.TemporaryDirectory() as folder:
        for index, case in enumerate(load(data, "mitdb")):
            if VF in case.rhythm:
                continue
            noise = np.roll(motion, -index * 50 * RATE_HZ, axis=0)[:n]
            counts = read_counts(case.header)[:n] + size(np.arange(n) / RATE_HZ)[:, None] * noise
            header = write_counts(Path(folder, case.header.name), counts[:, :leads], RATE_HZ)
            readings.append(reader(case.piece(header, 0, DISTURBED_S)))
    return readings


def errors_by_quality(name: str, readings: list[Reading], overall: bool) -> None:
    qualities, errors = [], []
    for reading in readings:
        quality = next(values for lead, values in reading.quality.items() if overall != bool(lead))
        found, labelled = reading.times, reading.case.times
        for these, those in (found, labelled), (labelled, found):
            after = np.searchsorted(those, these - MATCH_S).clip(0, len(those) - 1)
            errors.append(np.abs(those[after] - these) > MATCH_S)
            qualities.append(quality[(these / STEP_S).astype(int).clip(0, len(quality) - 1)])
    band, wrong = np.minimum(np.concatenate(qualities) // 25, 3), np.concatenate(errors)
    show(f"Beats missed or false at {name} quality of 0, 25, 50, 75 up",
         *(2 * percent(wrong[band == i]) for i in range(4)))


def motion(reader: Reader, data: Path) -> None:
    for times in 1.0, 3.0:
        rates(f"Motion x{times:g}", disturb(reader, data, lambda s: np.where(s > 60, times, 0.0)))
    rising = disturb(reader, data, lambda s: 4 * s / DISTURBED_S, leads=1)
    errors_by_quality("an overall", rising, overall=True)
    errors_by_quality("a lead's", rising, overall=False)
    after = disturb(reader, data, lambda s: 10.0 * (s < 8))
    show("From 10 s after 8 s of motion x10 at the start: QRS Se, +P",
         *score(sum((reading.pairs(18) for reading in after), Pairs())))
    show("  records with asystole or fibrillation", percent(
        [bool(reading.during("asystole", FIBRILLATION)[step(18):].any()) for reading in after]))


def main(ecgctl: str, data: Path, folds: str | None) -> None:
    if not (data / "rhythm").is_dir():
        print(f"skipped: no recordings in {data / 'rhythm'}; set ECG_DATA")
        return
    print("In per cent, " + ("cross-validated" if folds else "on the patients that were fitted"))
    for part in arrests, classes, alarms, strips, motion:
        part(lambda case: read(ecgctl, folds, case), data)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3] if len(sys.argv) == 4 else None)
