"""What each forest should say of the signs that the detector saw, and how much that counts.

Each function takes a case and the rows of one forest, and returns the truth and a weight for each
row. A weight of 0 means that the labels do not tell.
"""
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d  # type: ignore[import]

from bench.beats_accuracy import MATCH_S, nearest
from bench.rhythm_cases import AF, ALARM_S, STEP_S, UNREADABLE, VF, VT, Case

Times = NDArray[np.float64]
Lesson = tuple[NDArray[np.bool_], NDArray[np.float64]]

VF_WINDOW_S = 3.6
MISSED_VF_COST = 3.0
AF_WINDOW_S = 20


def nothing(times: Times) -> Lesson:
    return np.zeros(len(times), bool), np.zeros(len(times))


def share_of(case: Case, rhythm: int, times: Times, window_s: float) -> NDArray[np.float64]:
    """Of a window centred on each time."""
    shares = uniform_filter1d((case.rhythm == rhythm) + 0.0, round(window_s / STEP_S))
    return np.interp(times, np.arange(len(shares)) * STEP_S, shares)


def partners(case: Case, times: Times) -> NDArray[np.intp]:
    """The index of the labelled beat that each beat is, or -9."""
    if len(case.times) < 2 or len(times) < 2:
        return np.full(len(times), -9)
    partner = nearest(times, case.times)
    paired = (nearest(case.times, times)[partner] == np.arange(len(times))) & (
        np.abs(case.times[partner] - times) <= MATCH_S)
    return np.where(paired, partner, -9)


def fibrillation(case: Case, times: Times) -> Lesson:
    share = share_of(case, VF, times, VF_WINDOW_S)
    weight = (share < 0.2) + MISSED_VF_COST * (share > 0.8)
    weight[case.rhythm_at(times) == UNREADABLE] = 0
    if case.source == "alarms" and case.verdict.startswith("Ventricular") and "1" in case.verdict:
        return nothing(times)
    if case.source == "vfdb":  # its labels leave out much of the flutter
        weight = weight / 2
    # Where a tachycardia ends and flutter begins is a matter of taste.
    return share > 0.5, weight * np.where(case.rhythm_at(times) == VT, 0.3, 1)


def doubt(case: Case, times: Times) -> Lesson:
    rhythm, steps = case.rhythm_at(times), np.diff(times, prepend=0)
    if case.source in ("mitdb", "svdb", "cudb"):
        partner = partners(case, times)
        wrong = (partner < 0) | (np.diff(partner, prepend=partner[:1] - 1) != 1)
        # Fast waves in fibrillation are no beats, but they give no false comfort either.
        return wrong, (rhythm != UNREADABLE) * np.where(rhythm == VF, 0.3 * (steps > 0.5), 1)
    # These have no labelled beats, but a confirmed tachycardia that reads as steady is read right.
    steady = np.abs(steps / median_filter(steps, 5) - 1) < 0.15
    confirmed = (rhythm == VT) | (case.verdict.endswith("Tachycardia,1")
                                  & (np.abs(times - ALARM_S + 5) < 8))
    return np.zeros(len(times), bool), (steady & confirmed & ("piece" not in case.verdict)) + 0.0


def supraventricular(case: Case, times: Times) -> Lesson:
    if case.source not in ("mitdb", "svdb") or len(case.times) < 2:
        return nothing(times)
    partner = partners(case, times)
    labelled = np.where(partner < 0, "-", case.classes[partner.clip(0)])
    # In atrial fibrillation no beat is called premature.
    known = np.isin(labelled, list("SN-")) & ~np.isin(case.rhythm_at(times), [AF, VF])
    return labelled == "S", known + 0.0


def atrial_fibrillation(case: Case, times: Times) -> Lesson:
    if case.source == "strips":
        return np.full(len(times), case.verdict == "A"), np.ones(len(times))
    if case.source not in ("mitdb", "svdb"):
        return nothing(times)
    share = share_of(case, AF, times - AF_WINDOW_S / 2, AF_WINDOW_S)
    return share > 0.5, ((share < 0.1) | (share > 0.9)) + 0.0
