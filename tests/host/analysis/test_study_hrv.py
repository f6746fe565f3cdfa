"""Heart-rate variability against SciPy, the cardiologists' labels and known intervals."""
import json
import subprocess

import numpy as np
import pytest
from scipy import interpolate, signal

from heartbeats import ecg, regular
from support import data, ecgctl, write_wfdb

BEATS = {*range(1, 14), 25, 34, 35, 38, 41}  # annotation codes of the MIT format
NORMAL = {1, 2, 3, 25}
RHYTHM, AUX, SKIP = 28, 63, 59


def hrv(file, *options):
    return json.loads(ecgctl("study", "hrv", "--json", file, *options).stdout)


def labelled(path):
    """(beat times in samples, codes, rhythm names) of an annotation file."""
    words, beats, rhythms, time, i = np.fromfile(path, "<u2"), [], set(), 0, 0
    while words[i]:
        code, value = int(words[i]) >> 10, int(words[i]) & 1023
        if code == SKIP:
            time += int(words[i + 1]) << 16 | int(words[i + 2])
            i += 2
        elif code == AUX:
            rhythms.add(words[i + 1:].tobytes()[:value].strip(b"\0").decode())
            i += (value + 1) // 2
        elif code < SKIP:
            time += value
            beats += [(time, code)] * (code in BEATS)
        i += 1
    return *np.array(beats).T, {name for name in rhythms if name.startswith("(")}


def heart(path, rr_s, rate=500, noise_uv=5):
    beats = 0.5 + np.cumsum([0, *rr_s])
    t = np.arange(int((beats[-1] + 0.6) * rate)) / rate
    uv = np.random.default_rng(1).normal(0, noise_uv, len(t))
    for beat in beats:
        near = slice(int((beat - 0.4) * rate), int((beat + 0.5) * rate))
        for delay, width, size in ((-0.16, 0.02, 120), (0, 0.011, 1200), (0.25, 0.04, 300)):
            uv[near] += size * np.exp(-0.5 * ((t[near] - beat - delay) / width) ** 2)
    return write_wfdb(path / "heart.hea", uv[:, None], rate, ["II"])


@pytest.mark.parametrize("record", ["101", "115", "122", "205"])
def test_agrees_with_scipy_on_the_same_intervals(record):
    got = hrv(data(f"beats/{record}.hea"))
    time_s, rr, kept = np.array([(i["time_s"], i["rr_ms"], not i["excluded"])
                                 for i in got["intervals"]]).T
    kept = kept.astype(bool)
    pairs = kept[1:] & kept[:-1]
    nn, steps, sums = rr[kept], np.diff(rr)[pairs], (rr[1:] + rr[:-1])[pairs]
    counts = np.bincount((nn // 50).astype(int))
    amplitude, mode_s = 100 * counts.max() / len(nn), (counts.argmax() + 0.5) * 0.05
    for key, expected in {
            "mean_rr_ms": nn.mean(), "sdnn_ms": nn.std(ddof=1),
            "rmssd_ms": np.sqrt(np.mean(steps**2)), "pnn50_percent": 100 * np.mean(abs(steps) > 50),
            "sd1_ms": steps.std(ddof=1) / 2**0.5, "sd2_ms": sums.std(ddof=1) / 2**0.5,
            "mode_amplitude_percent": amplitude, "excluded_percent": 100 * np.mean(~kept),
            "stress_index": amplitude / (2 * mode_s * np.ptp(nn) / 1000)}.items():
        assert got[key] == pytest.approx(expected, rel=0.01, abs=0.06), key

    if np.diff(time_s[kept]).max() <= 8:
        even = interpolate.CubicSpline(time_s[kept], nn)(np.arange(*time_s[kept][[0, -1]], 0.25))
        hz, density = signal.welch(even, 4, nperseg=1024)
        for key, low, high in (("vlf", 0.003, 0.04), ("lf", 0.04, 0.15), ("hf", 0.15, 0.4)):
            expected = density[(hz >= low) & (hz < high)].sum() * hz[1]
            assert got[f"{key}_ms2"] == pytest.approx(expected, rel=0.05), key


def test_sdnn_agrees_with_the_cardiologists_on_sinus_rhythm():
    errors = {}
    for file in sorted(data("beats").glob("*.atr")):
        times, codes, rhythms = labelled(file)
        if rhythms == {"(N"}:
            normal = np.isin(codes, list(NORMAL))
            expected = (np.diff(times)[normal[1:] & normal[:-1]] / 0.36).std(ddof=1)
            errors[file.stem] = 100 * (hrv(file.with_suffix(".hea"))["sdnn_ms"] / expected - 1)
    print(errors)
    assert len(errors) >= 5 and max(map(abs, errors.values())) <= 5


def test_bands_hold_the_power_of_known_sines(tmp_path):
    rr, now = [], 0
    while now < 330:
        rr.append(0.8 + 0.03 * np.sin(2 * np.pi * 0.1 * now) + 0.02 * np.sin(np.pi * 0.4 * now))
        now += rr[-1]
    file = heart(tmp_path, rr)
    got = hrv(file, "--pdf", tmp_path / "hrv.pdf")
    assert got["lf_ms2"] == pytest.approx(30**2 / 2, rel=0.05)
    assert got["hf_ms2"] == pytest.approx(20**2 / 2, rel=0.05)
    assert got["vlf_ms2"] < 5 and got["excluded_percent"] == 0
    page = subprocess.check_output(["pdftotext", tmp_path / "hrv.pdf", "-"], text=True)
    assert all(word in page for word in ("Rhythmogram", "Histogram", "Scattergram", "Spectrum"))

    short = hrv(file, "--start", 100, "--seconds", 90)
    assert short["hf_ms2"] and short["lf_ms2"] is None and "2 min" in short["reasons"]["lf_ms2"]


def test_premature_beats_are_excluded(tmp_path):
    got = hrv(heart(tmp_path, ([0.9] * 18 + [0.6, 1.2]) * 5 + [0.9] * 3))
    assert got["excluded_percent"] == pytest.approx(100 * 10 / 103, abs=0.1)
    assert got["sdnn_ms"] < 1 and got["mean_rr_ms"] == pytest.approx(900, abs=0.5)


def test_beats_that_noise_moves_are_excluded(tmp_path):
    time, microvolts = ecg(regular(60, 0.5, 180), 180)
    burst = (time > 60) & (time < 100)
    band = signal.butter(2, [5, 30], "bandpass", fs=500, output="sos")
    noise = signal.sosfilt(band, np.random.default_rng(1).normal(size=microvolts.shape), axis=0)
    microvolts[burst] += 150 * noise[burst] / noise.std()
    result = hrv(write_wfdb(tmp_path / "n.hea", microvolts, 500, ["II", "V1"]))
    noisy_s = [row["time_s"] for row in result["intervals"] if row["excluded"] == "noise"]
    assert len(noisy_s) > 30 and 59 < min(noisy_s) and max(noisy_s) < 102
    assert result["rmssd_ms"] < 1  # the heart is regular


def test_refusals(tmp_path):
    def reason(file):
        return ecgctl("study", "hrv", file, status=1).stderr
    chance = np.random.default_rng(3)
    assert "too short" in reason(heart(tmp_path, [0.8] * 12))
    assert "normal" in reason(write_wfdb(tmp_path / "n.hea", chance.normal(0, 400, (60000, 1)),
                                         500, ["II"]))
    ecgctl("simulate", "atrial-fibrillation", "--seconds", 180, tmp_path / "af.hea")
    assert "atrial fibrillation" in reason(tmp_path / "af.hea")
