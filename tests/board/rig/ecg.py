# SPDX-License-Identifier: MIT
"""ECGs to play into the chip: each electrode's microvolts at RATE, made to be repeated."""
import subprocess

import numpy as np
from support import BUILD, DATA, ecgctl, parse_csv

from .chip import SOURCES

RATE = 8000
RECORD = DATA / "statements/00001_hr.hea"
CHEST = SOURCES[3:9]


def simulated(seconds):
    raw = subprocess.run([BUILD / "board-programs/board-patient", str(seconds)], check=True,
                         stdout=subprocess.PIPE).stdout
    return dict(zip(SOURCES, np.frombuffer(raw, "<f4").reshape(-1, 9).T.astype(float)))


def recorded(folder):
    """A PTB-XL record, interpolated through its spectrum so that its end joins its beginning"""
    ecgctl("convert", RECORD, folder / "record.csv")
    names, times, millivolts = parse_csv((folder / "record.csv").read_text())
    length = round(len(times) * (times[1] - times[0]) * RATE)
    raised = np.fft.irfft(np.fft.rfft(millivolts, axis=0), length, axis=0) * length / len(times)
    lead = dict(zip(names, 1000 * raised.T))
    wilson = (lead["I"] + lead["II"]) / 3
    return {"RA": -wilson, "LA": lead["I"] - wilson, "LL": lead["II"] - wilson,
            **{name: lead[name] for name in CHEST}}


def leads(electrodes):
    """The eight independent leads, by name"""
    wilson = (electrodes["RA"] + electrodes["LA"] + electrodes["LL"]) / 3
    return {"I": electrodes["LA"] - electrodes["RA"], "II": electrodes["LL"] - electrodes["RA"],
            **{name: electrodes[name] - wilson for name in CHEST}}


def regular(rate_bpm):
    """One beat of bell-shaped P, R and T waves, so that the heart rate is known exactly"""
    t = np.arange(round(60 * RATE / rate_bpm)) / RATE
    beat = sum(height_uv * np.exp(-0.5 * ((t - at_s) / width_s) ** 2) for height_uv, at_s, width_s
               in [(120, 0.08, 0.02), (1200, 0.22, 0.011), (300, 0.42, 0.03)])
    return {name: beat * weight for name, weight
            in zip(SOURCES, [-0.5, 0.1, 0.4, -0.6, -0.3, 0.5, 1.1, 1.0, 0.8])}
