"""Fit the beat detector's forests, and write lib/beats/fitted.

Usage: python3 -m train.beats.fit PROBE DATA WORK, from the root of the tree. PROBE is ecgctl with
probe.c linked in. WORK/folds gets the forests that were fitted without each fold of the patients.

What the detector has made of earlier beats enters the signs of later ones. So the fitting starts
from forests of one fork, and goes round twice. In the second round each patient's signs are
found with the forests that were fitted without that patient.
"""
import os
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bench.rhythm_cases import FOLDERS, N_FOLDS, Case, load
from train.beats import examples
from train.beats.forest import SEED, Examples, Forest, Trees, one_fork
from train.beats.pieces import write_pieces

ROUNDS = 2
ROW = np.dtype([("name", "S24"), ("recording", "i4"), ("time_s", "f4"), ("odds", "f4"),
                ("signs", "f4", 40)])
# Of the examples that the last round found easy, so many stand for all.
EASY_ODDS, EASY_SHARE = 5, 0.15
MAX_PATIENT_WEIGHT = 300  # for each verdict; beyond it a patient counts as the root of the number

MITDB = "the MIT-BIH Arrhythmia Database (Moody and Mark, 2001)"
SVDB = "the MIT-BIH Supraventricular Arrhythmia Database (Greenwald, 1990)"
NOISE = "the MIT-BIH Noise Stress Test Database (Moody, Muldrow and Mark, 1984)"
ARRESTS = ("the Creighton University Ventricular Tachyarrhythmia Database (Nolle et al., 1986), "
           "the MIT-BIH Malignant Ventricular Ectopy Database (Greenwald, 1986), "
           "the PhysioNet/CinC Challenge 2015 (Clifford et al.)")
STRIPS = "the PhysioNet/CinC Challenge 2017 (Clifford et al.)"
BEATS = f"{MITDB}, {SVDB} and {NOISE}, all under ODC-By"
RESTING = ("PTB-XL (Wagner et al., 2020) and Chapman-Shaoxing (Zheng et al., 2020), under "
           "CC BY 4.0, and")

Teacher = Callable[[Case, examples.Times], examples.Lesson]
FORESTS: list[tuple[Forest, Teacher, Trees]] = [
    (Forest("vf", "beats/rhythm/vf-signs.h", "VF", 70, 40,
            f"{RESTING} {ARRESTS}, {STRIPS}, {BEATS}"),
     examples.fibrillation, one_fork(0, 0, -3, -3)),
    (Forest("doubt", "beats/class/doubt.h", "DOUBT", 80, 10, f"{ARRESTS}, {BEATS}"),
     examples.doubt, one_fork(0, 9, -2, -6)),
    (Forest("premature", "beats/class/premature.h", "PREMATURE", 60, 10, BEATS),
     examples.supraventricular, one_fork(0, 0.2, -3, 3)),
    (Forest("af", "beats/rhythm/af.h", "AF", 80, 20, f"{STRIPS}, {BEATS}"),
     examples.atrial_fibrillation, one_fork(0, 0, -3, -3)),
]


def observe(probe: str, cases: list[Case], work: Path) -> list[tuple[Case, NDArray[np.void]]]:
    seen: list[tuple[Case, NDArray[np.void]]] = []
    for fold in range(N_FOLDS):
        own = [case for case in cases if case.fold == fold]
        subprocess.run([probe, *(case.header for case in own)], check=True,
                       stdout=subprocess.DEVNULL, env={**os.environ, "ECG_SIGNS": f"{work}/signs",
                                                       "ECG_FORESTS": f"{work}/folds/{fold}"})
        rows = np.fromfile(work / "signs", ROW)
        seen += zip(own, np.split(rows, np.searchsorted(rows["recording"], range(1, len(own)))))
    return seen


def gather(name: str, teacher: Teacher, seen: list[tuple[Case, NDArray[np.void]]]) -> Examples:
    random = np.random.default_rng(SEED)
    parts = []
    totals: Counter[tuple[str, bool]] = Counter()
    for case, rows in seen:
        rows = rows[rows["name"] == name.encode()]
        if not len(rows):
            continue
        truth, weight = teacher(case, rows["time_s"].astype(float))
        for verdict in (False, True):
            totals[case.patient, verdict] += int(weight[truth == verdict].sum())
        chance = np.where(rows["odds"] * np.where(truth, 1, -1) > EASY_ODDS, EASY_SHARE, 1)
        kept = (weight > 0) & (random.random(len(rows)) < chance)
        parts.append((case, rows["signs"][kept], truth[kept], (weight / chance)[kept]))

    def damping(case: Case, truth: NDArray[np.bool_]) -> NDArray[np.float64]:
        total = np.where(truth, totals[case.patient, True], totals[case.patient, False])
        return np.asarray(np.sqrt(MAX_PATIENT_WEIGHT / np.maximum(total, MAX_PATIENT_WEIGHT)))

    return Examples(np.concatenate([signs for _, signs, _, _ in parts]),
                    np.concatenate([truth for _, _, truth, _ in parts]),
                    np.concatenate([weight * damping(case, truth)
                                    for case, _, truth, weight in parts]),
                    np.concatenate([np.full(len(truth), case.fold) for case, _, truth, _ in parts]))


def save(trees: Trees, name: str, fold: int, work: Path) -> None:
    (work / f"folds/{fold}").mkdir(parents=True, exist_ok=True)
    trees.tofile(work / f"folds/{fold}/{name}.trees")


def main(probe: str, data: Path, work: Path) -> None:
    cases = [case for source in FOLDERS for case in load(data, source)]
    cases += write_pieces(cases, data / "noise", work / "pieces")
    for forest, _, first in FORESTS:
        for fold in range(N_FOLDS):
            save(first, forest.name, fold, work)
    for round_number in range(1, ROUNDS + 1):
        seen = observe(probe, cases, work)
        for forest, teacher, _ in FORESTS:
            found = gather(forest.name, teacher, seen)
            print(f"round {round_number}: {forest.name}, {len(found.truth)} examples", flush=True)
            for fold in range(N_FOLDS):
                save(forest.fit(found, fold), forest.name, fold, work)
            if round_number == ROUNDS:
                forest.write_c(forest.fit(found, without_fold=-1))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
