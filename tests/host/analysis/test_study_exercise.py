"""ecgctl study exercise: a known ST ramp under recorded noise, and the Poly-Spectrum figures."""
import functools
import json
import subprocess

import numpy as np
import pytest

from support import data, ecgctl, parse_csv, wait_for, write_wfdb

RATE, SECONDS = 360, 600
# Each lead's R wave and its ST level at the end of the ramp, in µV.
LEADS = {"I": (700, -60), "II": (1200, -200), "V2": (-1100, 150), "V5": (1600, -300)}


def study(path, *options):
    return json.loads(ecgctl("study", "exercise", "--json", path, *options).stdout)


def rate_bpm(time):
    return 60 + 120 * time / SECONDS


def straight(time):
    return time / SECONDS


@functools.cache
def ramp(course=straight):
    """From 60 to 180/min, with an ST segment that is level and moves along this course."""
    times = np.arange(SECONDS * RATE) / RATE
    signal = np.zeros((len(times), len(LEADS)))
    onset = 0.5
    while onset < SECONDS - 1:
        rr = 60 / rate_bpm(onset)
        span = slice(int((onset - 0.25) * RATE), int((onset + 0.5) * RATE))
        ms = 1000 * (times[span] - onset)
        qt, pr = 250 + 150 * (rr - 1 / 3) * 1.5, 90 + 70 * rr

        def bump(start, end):
            return np.sin(np.pi * np.clip((ms - start) / (end - start), 0, 1)) ** 2
        level = np.interp(ms, [60, 80, 165, qt], [0, 1, 1, 0]) * course(onset)
        for column, (r, st) in zip(signal.T, LEADS.values()):
            column[span] += (100 * bump(-pr, -pr + 70) + r * (bump(0, 55) - 0.25 * bump(40, 80))
                             + 300 * bump(165, qt) + st * level)
        onset += rr
    return signal


@functools.cache
def noise_record(name):
    return parse_csv(ecgctl("process", data(f"noise/{name}.hea"), "--highpass", "off").stdout)[2]


def recorded_noise(name, start_s):
    """Both channels of the record, and of a later part, for the four leads; in µV."""
    return 1000 * np.hstack([np.roll(noise_record(name), -s * RATE, axis=0)[:SECONDS * RATE]
                             for s in (start_s, start_s + 900)])


def st_errors(result, course=straight):
    return np.array([[np.nan if row[f"st_{name}_uv"] is None else
                      row[f"st_{name}_uv"] - st * course(row["time_s"])
                      for name, (_, st) in LEADS.items()] for row in result["trend"]])


def test_a_clean_ramp_and_its_summary(tmp_path):
    result = study(write_wfdb(tmp_path / "r.hea", ramp(), RATE, LEADS), "--age", 40)
    assert np.abs(st_errors(result)).max() < 8
    for row in result["trend"]:
        assert row["heart_rate_bpm"] == pytest.approx(rate_bpm(row["time_s"]), abs=1)
    assert result["predicted_percent"] == pytest.approx(100, abs=1)
    assert (result["st_depression_lead"], result["st_elevation_lead"]) == ("V5", "V2")
    assert result["st_depression_uv"] == pytest.approx(295, abs=10)
    assert result["peak_load_w"] is None and "peak_load_w" in result["reasons"]


@pytest.fixture(scope="module")
def errors_under(tmp_path_factory):
    @functools.cache
    def errors(name):
        """By start in the noise record, time and lead."""
        path = tmp_path_factory.mktemp(name) / "r.hea"
        found = np.array([
            st_errors(study(write_wfdb(path, ramp() + recorded_noise(name, start_s), RATE, LEADS)))
            for start_s in range(0, 900, 75)])
        print(f"{name}: {np.mean(~np.isnan(found)):.0%} given, worst {np.nanmax(abs(found)):.0f}",
              f"µV, rms {np.sqrt(np.nanmean(found ** 2)):.0f} µV,",
              f"{np.sum(abs(found) > 25) / np.sum(~np.isnan(found)):.1%} beyond 25 µV")
        return found
    return errors


@pytest.mark.parametrize("name", ["bw", "ma", pytest.param("em", marks=pytest.mark.xfail(
    reason="electrode motion in step with the heart cannot be told from a change of ST"))])
def test_a_ramp_is_followed_under_recorded_noise(errors_under, name):
    errors = errors_under(name)
    assert np.abs(errors[0]).max() <= 25
    assert np.nanmax(abs(errors)) <= 25 and np.mean(np.isnan(errors)) < 0.02


def test_under_electrode_motion_it_withholds_what_it_cannot_tell(errors_under):
    errors = errors_under("em")  # 0.7 mV rms in I and V2, 0.2 mV in the others
    assert np.isnan(errors[0][:, [0, 2]]).all() and np.mean(~np.isnan(errors[0][:, [1, 3]])) > 0.75
    assert np.sqrt(np.nanmean(errors[0] ** 2)) < 15
    given = errors[~np.isnan(errors)]
    assert np.mean(~np.isnan(errors[..., [1, 3]])) > 0.75
    assert np.sqrt(np.mean(given ** 2)) < 15 and np.mean(abs(given) > 25) < 0.02
    assert abs(given).max() < 50  # half the depression that counts as ischaemic


@pytest.mark.parametrize("name, min_given", [("bw", 0.95), ("ma", 0.9), ("em", 0.3)])
def test_the_live_level_is_withheld_where_noise_would_decide_it(tmp_path, name, min_given):
    errors, starts_s = [], range(0, 900, 150)
    for start_s in starts_s:
        path = write_wfdb(tmp_path / "r.hea", ramp() + recorded_noise(name, start_s), RATE, LEADS)
        events = map(json.loads, ecgctl("beats", "--json", path).stdout.splitlines())
        errors += [abs(event["st_uv"] - LEADS[event["lead"]][1] * straight(event["time_s"]))
                   for event in events if event["type"] == "st_level" and event["lead"] in LEADS]
    given = len(errors) / (len(starts_s) * len(LEADS) * SECONDS / 5)
    print(f"live, {name}: {given:.0%} given, 95th centile {np.percentile(errors, 95):.0f} µV,",
          f"worst {max(errors):.0f} µV")
    assert given > min_given
    assert np.percentile(errors, 99) < 50 and max(errors) < 100  # which counts as ischaemic


def test_a_quick_change_is_not_rounded_off(tmp_path):
    def course(time):
        return np.interp(time, [300, 330], [0, 1])
    signal = ramp(course) + np.random.default_rng(1).normal(0, 30, ramp().shape)
    errors = st_errors(study(write_wfdb(tmp_path / "r.hea", signal, RATE, LEADS)), course)
    assert np.nanmax(abs(errors)) <= 25 and np.mean(np.isnan(errors)) < 0.05


def test_no_extreme_is_named_while_a_lead_without_a_resting_level_moves_more(tmp_path):
    signal = ramp().copy()
    signal[:100 * RATE, 3] = np.nan
    result = study(write_wfdb(tmp_path / "r.hea", signal, RATE, LEADS))
    assert result["st_depression_uv"] is None and "rest" in result["reasons"]["st_depression_uv"]
    assert result["st_elevation_lead"] == "V2"


def test_a_passing_wide_qrs_is_not_measured_at_the_narrow_ones_j_point(tmp_path):
    signal = ramp().copy()
    signal[100 * RATE:180 * RATE] -= 0.7 * np.roll(signal, 25, axis=0)[100 * RATE:180 * RATE]
    errors = st_errors(study(write_wfdb(tmp_path / "r.hea", signal, RATE, LEADS)))
    assert np.isnan(errors[12:16]).all() and np.abs(errors[20:]).max() <= 25


def test_a_falling_level_has_no_lead_of_elevation(tmp_path):
    result = study(write_wfdb(tmp_path / "r.hea", ramp()[:, 3:], RATE, ["V5"]))
    assert (result["st_elevation_uv"], result["st_elevation_lead"]) == (0, None)


def test_complexes_shorter_than_their_place_take_no_more_paper(tmp_path):
    def pages(name, signal):
        path = write_wfdb(tmp_path / f"{name}.hea", signal, RATE, LEADS)
        study(path, "--pdf", tmp_path / "p.pdf")
        return subprocess.check_output(["pdftotext", tmp_path / "p.pdf", "-"]).count(b"\f")
    assert pages("fast", ramp()[-150 * RATE:]) == pages("slow", ramp()[:150 * RATE])


def test_the_st_point_can_be_moved(tmp_path):
    """Poly-Spectrum 5.2.5.2."""
    ecgctl("simulate", "PS-ECG", "--seconds", 60, "--rate", 500, tmp_path / "ps.hea")
    for point_ms, level in ((0, 0), (80, -116)):
        result = study(tmp_path / "ps.hea", "--st-point", point_ms)
        assert [row["st_V5_uv"] for row in result["stage_st"]] == pytest.approx([level] * 2, abs=25)
        assert [row["qrs_ms"] for row in result["stages"]] == pytest.approx([104] * 2, abs=6)
    assert "--st-point" in ecgctl("study", "exercise", "--st-point", 500, "x", status=2).stderr


def test_a_lost_lead_has_no_level(tmp_path):
    signal = ramp()[:200 * RATE].copy()
    signal[60 * RATE:140 * RATE, 3] = np.nan
    rows = study(write_wfdb(tmp_path / "r.hea", signal, RATE, LEADS))["trend"]
    assert [row["st_V5_uv"] for row in rows if 80 < row["time_s"] < 120] == [None] * 4
    assert None not in [row["st_II_uv"] for row in rows]


@pytest.mark.parametrize("seconds, size, noise_uv, reason", [
    (10, 1, 0, "too short"), (60, 0, 0, "no usable lead"), (60, 1, 900, "too noisy|no usable")])
def test_a_record_that_cannot_serve_is_refused(tmp_path, seconds, size, noise_uv, reason):
    signal = size * ramp()[:seconds * RATE]
    signal += np.random.default_rng(1).normal(0, noise_uv, signal.shape)
    path = write_wfdb(tmp_path / "r.hea", signal, RATE, LEADS)
    done = ecgctl("study", "exercise", path, status=1)
    assert any(words in done.stderr for words in reason.split("|")) and not done.stdout


def test_a_stored_test_gives_its_stages_loads_and_pressures(start_daemon, tmp_path):
    daemon = start_daemon()
    record = "record:" + daemon.ctl("exercise", "begin", "astrand").stdout.split()[-1]
    for commands in (["pressure 120/80"], ["next", "load 90", "pressure 170/85"], ["recover"]):
        for command in commands:
            daemon.ctl("exercise", *command.split())
        status = daemon.status()
        daemon.wait_seconds(status["counters"]["frames_out"] / status["output_rate_hz"] + 8)
    daemon.ctl("exercise", "end")
    wait_for(lambda: daemon.ctl("study", "exercise", record, status=None).returncode == 0, record)
    result = daemon.json("study", "exercise", record, "--pdf", tmp_path / "p.pdf")
    assert [(row["stage"], row["systolic_mmhg"]) for row in result["stages"]] == [
        ("Rest", 120), ("Stage 1", 170), ("Recovery", None)]
    assert result["stages"][1]["load_w"] == 90
    assert result["exercise_s"] == result["stages"][1]["duration_s"]
    assert result["double_product"] == pytest.approx(170 * 72, rel=0.05)
    text = subprocess.check_output(["pdftotext", tmp_path / "p.pdf", "-"], text=True)
    assert all(words in text for words in ("Load, W", "Systolic", "II, Stage 1", "ST level"))
