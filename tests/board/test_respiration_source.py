# SPDX-License-Identifier: MIT
"""The daemon takes respiration from an R chip's first channel, and says what that costs."""
import numpy as np
from rig import ecg
from rig.service import INVALID
from support import LEADS

ADS1298R = 0xd2


def settings(respiration):
    return f"source = iio\nself-test = never\nrespiration = {respiration}"


def test_impedance_replaces_v6(service):
    signal = ecg.regular(75)
    signal["THORAX"] = 5000 + 1000 * np.sin(np.linspace(0, 2 * np.pi, len(signal["RA"])))
    service.start(signal, settings=settings("impedance"), id=ADS1298R)
    recording = service.watch("pause 1")
    assert 1900 < np.ptp(recording.frames["respiration"]) < 2100
    assert [lead for lead, flags in zip(LEADS, recording.flags[-1]) if flags & INVALID] == ["V6"]
    assert "V6" in service.status()["lacks"]


def test_ecg_does_not_wait_for_an_absent_sensor(service):
    service.start(ecg.regular(75), settings=settings("belt/voltage0"))
    recording = service.watch("pause 0.3")
    recording.assert_unbroken()
    assert np.all(np.isnan(recording.frames["respiration"]))
    assert "belt/voltage0" in service.status()["lacks"]
