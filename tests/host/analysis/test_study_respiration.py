"""Breaths from a channel and from the ECG, against known rates and a public recording."""
import json

import numpy as np
import pytest
from scipy import signal

from support import data, ecgctl, parse_csv

RATE = 250


def study(file):
    return json.loads(ecgctl("study", "respiration", "--json", file).stdout)


def save(path, **columns):
    table = np.column_stack(list(columns.values()))
    table = np.column_stack([np.arange(len(table)) / RATE, table])
    np.savetxt(path, table, "%.5f", ",", header=",".join(["time_s", *columns]), comments="")
    return path


def ecg(seconds, size_at, rr=0.8):
    """Millivolts of one lead, each of whose beats has the size that size_at gives for its time."""
    time = np.arange(seconds * RATE) / RATE
    beats = np.arange(0.4, seconds + rr, rr)
    nearest = np.clip(np.rint((time - 0.5) / rr).astype(int), 0, None)
    since = time - beats[nearest]
    shape = 1.2 * np.exp(-(since / 0.014) ** 2) + 0.3 * np.exp(-((since - 0.26) / 0.06) ** 2)
    noise = np.random.default_rng(0).normal(0, 0.005, len(time))
    return shape * size_at(beats)[nearest] + noise


def test_the_generators_cycles_last_a_second(tmp_path):
    """PS 5.2.1"""
    ecgctl("simulate", "PS-ECG", tmp_path / "ps.hea")
    result = study(tmp_path / "ps.hea")
    assert result["source"] == "channel"
    assert 950 <= result["shortest_cycle_ms"] <= result["longest_cycle_ms"] <= 1050


@pytest.mark.parametrize("per_minute, size, offset", [(6, 1, 500), (15, 0.01, 0), (90, 1e3, -1e4)])
def test_a_channel_in_any_unit_with_ripple_and_noise(tmp_path, per_minute, size, offset):
    time = np.arange(120 * RATE) / RATE
    breathing = (np.sin(2 * np.pi * per_minute / 60 * time) + 0.1 * np.sin(2 * np.pi * time / 0.8)
                 + np.random.default_rng(1).normal(0, 0.1, len(time)))
    result = study(save(tmp_path / "a.csv", II=ecg(120, np.ones_like),
                        Resp=offset + size * breathing))
    assert result["breaths_per_minute"] == pytest.approx(per_minute, rel=0.03)


def test_the_hearts_ripple_in_a_pause_is_no_breath(tmp_path):
    time = np.arange(100 * RATE) / RATE
    breathing = np.sin(np.pi * time / 2) * ((time < 32) | (time > 72))
    result = study(save(tmp_path / "a.csv", II=ecg(100, np.ones_like),
                        Resp=breathing + 0.05 * np.sin(2 * np.pi * time / 0.8)))
    # The breath that begins at 31 s is held, and the next begins at 75 s.
    assert result["longest_cycle_ms"] == pytest.approx(44000, abs=1000)


@pytest.mark.parametrize("per_minute", [8, 14, 22])
def test_breathing_is_derived_from_the_size_of_the_beats(tmp_path, per_minute):
    lead = ecg(120, lambda time: 1 + 0.05 * np.sin(2 * np.pi * per_minute / 60 * time))
    result = study(save(tmp_path / "a.csv", II=lead))
    assert result["source"] == "ECG"
    assert result["breaths_per_minute"] == pytest.approx(per_minute, abs=0.5)


def test_a_public_recording_gives_one_rate_both_ways(tmp_path):
    header = data("formats/wfdb/03700181.hea")
    text = ecgctl("process", header, "--highpass", "off").stdout
    _, time, values = parse_csv(text)
    breathing = np.nan_to_num(values[:, 1])
    peaks, _ = signal.find_peaks(breathing, prominence=breathing.std())
    expected = 60 / np.diff(time[peaks]).mean()
    (tmp_path / "ecg.csv").write_text("".join(
        line.rpartition(",")[0] + "\n" for line in text.splitlines()))
    measured, derived = study(header), study(tmp_path / "ecg.csv")
    print(expected, measured["breaths_per_minute"], derived["breaths_per_minute"],
          derived["covered_percent"])
    assert measured["breaths_per_minute"] == pytest.approx(expected, abs=0.3)
    assert derived["source"] == "ECG"
    assert derived["breaths_per_minute"] == pytest.approx(expected, abs=1)


def test_chance_seldom_passes_for_breathing(tmp_path):
    random = np.random.default_rng(2)
    file = save(tmp_path / "a.csv", II=ecg(900, lambda time: random.normal(1, 0.05, len(time))))
    ecgctl("process", file, "--events", tmp_path / "events")
    events = map(json.loads, (tmp_path / "events").read_text().splitlines())
    believed_s = sum(event["length_ms"] for event in events if event["type"] == "breath") / 1000
    print(believed_s)
    assert believed_s < 0.03 * 900
    assert "too noisy" in ecgctl("study", "respiration", file, status=1).stderr


@pytest.mark.parametrize("seconds, channel, reason", [
    (10, None, "too short"), (90, None, "too little breathing"), (5, 0, "too short"),
    (60, 0, "flat"), (60, 1, "too noisy")])
def test_refusals(tmp_path, seconds, channel, reason):
    columns = {"II": ecg(seconds, np.ones_like)}
    if channel is not None:
        columns["Resp"] = np.random.default_rng(3).normal(0, channel, seconds * RATE)
    done = ecgctl("study", "respiration", save(tmp_path / "a.csv", **columns), status=1)
    assert reason in done.stderr and done.stderr.count("\n") == 1
