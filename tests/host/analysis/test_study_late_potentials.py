"""Late potentials: a known one added to a patient's ECG, the standard's triangles, and SciPy."""
import json

import numpy as np
import pytest
from scipy import signal

from support import data, ecgctl, write_wfdb

FRANK = ["X", "Y", "Z"]
PERIOD_MS, PEAK_MS = 800, 300


def study(file, *options):
    return json.loads(ecgctl("study", "late-potentials", "--json", file, *options).stdout)


def burst(hz=100, ms=40, uv=15):
    """A vector of constant length that turns in the X-Y plane."""
    turn = 2 * np.pi * hz * np.arange(ms) / 1000
    return uv * np.column_stack([np.sin(turn), np.cos(turn), 0 * turn])


def beat(late=False):
    """One beat whose QRS lasts 80 ms."""
    t = np.arange(PERIOD_MS)[:, None] - PEAK_MS
    uv = np.interp(t, [-40, -25, -8, 3, 14, 26, 40], [0, -150, 500, 1400, 300, -500, 0])
    uv = (uv + 300 * np.exp(-0.5 * ((t - 280) / 45) ** 2)) * [1, 0.6, -0.5]
    if late:
        uv[PEAK_MS + 40:PEAK_MS + 85] += burst(ms=45, uv=12)
    return uv


def record(folder, beats, noise_uv=2, rate=1000, names=FRANK):
    uv = np.concatenate(beats)
    uv = uv + np.random.default_rng(5).normal(0, noise_uv, uv.shape)
    return write_wfdb(folder / "frank.hea", uv[::1000 // rate], rate, names)


@pytest.mark.parametrize("hz, delay_ms", [(60, 0), (100, 0), (180, 0), (100, 10)])
def test_a_late_potential_lengthens_a_patients_qrs(tmp_path, hz, delay_ms):
    uv = np.fromfile(data("other/s0010_re.xyz"), "<i2").reshape(-1, 3) / 2
    before = study(data("other/s0010_re.hea"))
    # The beats by Z's R wave, and the end of their QRS as the unchanged record has it.
    smooth = signal.sosfiltfilt(signal.butter(2, [5, 40], "band", fs=1000, output="sos"), uv[:, 2])
    peaks = signal.find_peaks(smooth, height=smooth.max() / 2, distance=400)[0]
    end_ms = int(before["qrs_end_ms"]) - 600
    for start in peaks[peaks < len(uv) - 200] + end_ms + delay_ms:
        uv[start:start + 40] += burst(hz)
    after = study(write_wfdb(tmp_path / "late.hea", uv, 1000, FRANK))
    for key in "filtered_qrs_ms", "las40_ms":
        assert after[key] - before[key] == pytest.approx(40 + delay_ms, abs=6)
    assert after["beats_averaged"] >= 48


def test_the_triangles(tmp_path):
    """Poly-Spectrum-8/EX verification, 5.2.5.3."""
    ecgctl("simulate", "PS-FRANK", "--seconds", 150, tmp_path / "triangles.hea")
    got = study(tmp_path / "triangles.hea")
    assert got["filtered_qrs_ms"] == pytest.approx(101.6, abs=6)
    assert got["qrs_ms"] == pytest.approx(101.6, abs=6)


@pytest.mark.parametrize("rate", [1000, 500])
def test_the_criteria(tmp_path, rate):
    normal = study(record(tmp_path, [beat()] * 120, rate=rate))
    late = study(record(tmp_path, [beat(True)] * 120, rate=rate))
    assert normal["filtered_qrs_ms"] == pytest.approx(80, abs=6)
    assert late["filtered_qrs_ms"] == pytest.approx(125, abs=6)
    assert (normal["late_potentials"], late["criteria_met"]) == (False, 3)
    assert late["late_potentials"] is True


def test_rms40_agrees_with_scipy(tmp_path):
    got = study(record(tmp_path, [beat(True)] * 60, noise_uv=0))
    sections = np.vstack([signal.butter(4, 40, "high", fs=1000, output="sos"),
                          signal.butter(2, 250, fs=1000, output="sos")])
    magnitude = np.linalg.norm(signal.sosfilt(sections, beat(True)[::-1], axis=0)[::-1], axis=1)
    terminal = magnitude[PEAK_MS + 45:PEAK_MS + 85]
    assert got["rms40_uv"] == pytest.approx(np.sqrt(np.mean(terminal ** 2)), rel=0.05)


def test_averaging_stops_at_the_goal_and_leaves_out_bad_beats(tmp_path):
    beats = [beat() for _ in range(400)]
    beats[10] = beat() * [-1, 1.5, 1]
    beats[20] += np.random.default_rng(1).normal(0, 30, (PERIOD_MS, 3))
    beats[30][PEAK_MS + 150:PEAK_MS + 160, 1] = np.nan
    got = study(record(tmp_path, beats, noise_uv=3))
    assert got["noise_uv"] <= 0.3 and 50 < got["beats_averaged"] < 300
    assert got["beats_unlike"] >= 1 and got["beats_noisy"] >= 2


def test_a_moved_marker(tmp_path):
    path = record(tmp_path, [beat()] * 60)
    found = study(path)
    moved = study(path, "--qrs-end", found["qrs_end_ms"] + 30)
    assert moved["filtered_qrs_ms"] == found["filtered_qrs_ms"] + 30
    assert "must last" in ecgctl("study", "late-potentials", path, "--qrs-end", 5, status=1).stderr


@pytest.mark.parametrize("n_beats, options, words", [
    (12, {}, "too short"), (60, {"noise_uv": 25}, "too noisy"), (60, {"rate": 250}, "too slow"),
    (60, {"names": ["I", "II", "V1"]}, "lacks Frank's leads"),
])
def test_refusals(tmp_path, n_beats, options, words):
    path = record(tmp_path, [beat()] * n_beats, **options)
    assert words in ecgctl("study", "late-potentials", path, status=1).stderr
