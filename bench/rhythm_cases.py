"""The recordings on which rhythm is fitted and scored, with what is known of each."""
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.mitdb import rate_and_length, read_labels

STEP_S = 0.1
N_FOLDS = 5
ASYSTOLE_S = 4
ALARM_S = 80  # into each excerpt of the 2015 challenge

OTHER, VF, VT, AF, STANDSTILL, UNREADABLE = range(6)
RHYTHMS = {"VF": VF, "VFIB": VF, "VFL": VF, "VT": VT, "AFIB": AF, "ASYS": STANDSTILL,
           "NOISE": UNREADABLE}
FOLDERS = {"mitdb": "beats", "svdb": "rhythm/svdb", "cudb": "rhythm/cudb", "vfdb": "rhythm/vfdb",
           "alarms": "rhythm/alarms", "strips": "rhythm/strips", "resting": "statements"}


@dataclass
class Case:
    header: Path
    source: str
    patient: str
    fold: int
    rhythm: NDArray[np.int8]  # for every STEP_S
    times: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))  # of labelled beats
    classes: NDArray[np.str_] = field(default_factory=lambda: np.zeros(0, str))
    verdict: str = ""  # on the whole record, as its reference.csv has it

    def rhythm_at(self, times: NDArray[np.float64]) -> NDArray[np.int8]:
        return np.take(self.rhythm, (times / STEP_S).astype(int), mode="clip")

    def piece(self, header: Path, start_s: float, length_s: float) -> "Case":
        """The labels for a copy of a part of the recording."""
        within = (self.times >= start_s) & (self.times < start_s + length_s)
        return replace(self, header=header, times=self.times[within] - start_s,
                       classes=self.classes[within],
                       rhythm=self.rhythm[step(start_s):step(start_s + length_s)])


def step(seconds: float) -> int:
    return max(round(seconds / STEP_S), 0)


def add_labels(case: Case) -> None:
    labels = read_labels(case.header)
    case.times, case.classes = labels.times, labels.classes
    for name, spans in [*labels.rhythms.items(), ("VF", labels.flutter)]:
        for start, end in spans:
            case.rhythm[step(start):step(end)] = RHYTHMS.get(name, OTHER)
    # Standstill has no label of its own where beats are labelled.
    for i in np.flatnonzero(np.diff(case.times) >= ASYSTOLE_S):
        start, end = case.times[i:i + 2]
        gap = case.rhythm[step(start):step(end)]
        unsure = VF in gap or any(start < time < end for time in labels.noise)
        gap[gap == OTHER] = UNREADABLE if unsure else STANDSTILL


def load(data: Path, source: str) -> list[Case]:
    """Each record is another patient, and they are dealt to the folds in turn."""
    folder = data / FOLDERS[source]
    verdicts = {}
    if source in ("alarms", "strips"):
        verdicts = dict(line.split(",", 1)
                        for line in (folder / "reference.csv").read_text().split())
    cases = []
    for index, header in enumerate(sorted(folder.glob("*.hea"))):
        case = Case(header, source, header.stem, index % N_FOLDS,
                    np.full(step(rate_and_length(header)[1]), OTHER, np.int8),
                    verdict=verdicts.get(header.stem, ""))
        if header.with_suffix(".atr").exists():
            add_labels(case)
        cases.append(case)
    if not cases:
        raise FileNotFoundError(f"no recordings in {folder}; set ECG_DATA")
    return cases
