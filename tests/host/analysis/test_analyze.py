"""ecgctl analyze on drawn ECGs, whose waves and rhythms are known."""
import json

import numpy as np
import pytest

from support import LEADS, data, ecgctl, write_wfdb
from synthetic_ecg import (NORMAL, P, Q, R, S, SHAPES, T, VENTRICULAR, at, draw, scaled, sinus)

INTERVALS = {"p_ms": (110, 10), "pr_ms": (160, 10), "qrs_ms": (92, 6), "qt_ms": (390, 12)}


@pytest.fixture
def analyze(tmp_path):
    def run(samples, *options, rate=500, names=LEADS):
        header = write_wfdb(tmp_path / "ecg.hea", samples, rate, names)
        return json.loads(ecgctl("analyze", "--json", *options, header).stdout)
    return run


def codes(result):
    return {statement["code"] for statement in result["statements"]} - {"NOAGE"}


def check_intervals(result, slack=0):
    for key, (value, limit) in INTERVALS.items():
        assert result[key] == pytest.approx(value, abs=limit + slack), key


@pytest.mark.parametrize("rate", [500, 1000])
@pytest.mark.parametrize("shape", SHAPES)
def test_waves_of_any_shape_keep_the_limits_of_the_standard(analyze, shape, rate):
    result = analyze(draw(sinus(), shape, rate), rate=rate)
    check_intervals(result)
    assert result["heart_rate_bpm"] == 75
    assert (codes(result), result["summary"], result["acceptable"]) == ({"SR"}, "normal", True)
    for name, column in (("I", 0), ("II", 1), ("V4", 5), ("V6", 7)):
        lead = result["leads"][name]
        for key, (_, length, sizes) in zip("pqrst", P + NORMAL):
            limit = 25 if abs(sizes[column]) <= 500 else 40
            assert lead[f"{key}_uv"] == pytest.approx(sizes[column], abs=limit + 1, rel=0.05), key
            if key in "qrs":
                assert lead[f"{key}_ms"] == pytest.approx(length, abs=6), key
        assert lead["st60_uv"] == pytest.approx(0, abs=25)
        assert lead["qt_ms"] == pytest.approx(390, abs=12)
    assert result["leads"]["V1"]["q_uv"] is None


@pytest.mark.parametrize("rate", [100, 128, 250, 360, 2048, 8000, 32000])
def test_any_rate_with_an_offset_of_300_mv(analyze, rate):
    samples = draw(sinus(rr=803), "raised-cosine", rate)[:, [0, 1, 7, 10]]
    offsets = [300_000, -300_000, 300_000, 0]
    result = analyze(samples + offsets, rate=rate, names=["I", "II", "V2", "V5"])
    check_intervals(result, slack=1500 / rate)
    assert result["leads"]["II"]["t_uv"] == pytest.approx(380, abs=25)


@pytest.mark.parametrize("mains", [50, 60.1])
def test_hum_wander_and_noise_leave_the_figures_alone(analyze, mains):
    seconds = np.arange(5000)[:, None] / 500
    trouble = 150 * np.sin(2 * np.pi * mains * seconds) + 400 * np.sin(2 * np.pi * 0.2 * seconds)
    result = analyze(draw(sinus(), noise=15) + trouble * np.linspace(-1, 1, 12))
    check_intervals(result, slack=4)
    assert result["leads"]["V6"]["st60_uv"] == pytest.approx(0, abs=25)
    assert codes(result) == {"SR"}


def test_qt_corrections_follow_their_formulas(analyze):
    result = analyze(draw(sinus(rr=640)))
    qt = result["qt_ms"]
    expected = {"bazett": qt / 0.8, "fridericia": qt / 0.64 ** (1 / 3),
                "framingham": qt + 154 * 0.36, "hodges": qt + 1.75 * 33.75}
    for name, value in expected.items():
        assert result[f"qtc_{name}_ms"] == pytest.approx(value, abs=0.6)


@pytest.mark.parametrize("degrees", [-120, -60, 0, 45, 110, 170])
def test_axis(analyze, degrees):
    limbs = np.cos(np.radians([degrees, degrees - 60]))
    beat = [(0, 90, [*(1000 * limbs), *R[2][2:]]), (*T[:2], [*(300 * limbs), *T[2][2:]])]
    result = analyze(draw(sinus(beat=beat)))
    assert result["qrs_axis_deg"] == pytest.approx(degrees, abs=2)
    assert result["t_axis_deg"] == pytest.approx(degrees, abs=2)


def irregular(seed=3):
    return np.cumsum(np.random.default_rng(seed).uniform(450, 1000, 20))


def with_early_beat(waves, pause):
    times = np.arange(400, 11000, 900.0)
    times[5:] -= 900 - pause
    early = at([times[3] + 520], waves)
    return early + at(np.delete(times, 4) - 160, P) + at(np.delete(times, 4), NORMAL)


def blocked(pp, prs):
    """P waves at a steady rate, each conducted after the next of `prs` unless that is None."""
    times = np.arange(200, 10000, pp)
    return at(times, P) + [(t + pr, NORMAL) for t, pr in zip(times, prs * len(times)) if pr]


F_WAVE = [(0, 200, [20, -250, 150, 80, 40, 0, -30, -40])]
RIGHT_BLOCK = [Q, R, (62, 80, [-350, -250, 900, 500, -200, -350, -350, -300]), (230, 190, T[2])]
LEFT_BLOCK = [(0, 150, [900, 400, -1800, -2200, -1500, -300, 900, 1200]),
              (190, 240, [-250, -100, 500, 600, 500, 200, -250, -300])]
DELTA = [(0, 80, [300, 250, 100, 300, 350, 350, 300, 300]), (45, 45, R[2]), (90, 30, S[2]),
         (220, 190, T[2])]
INFERIOR_Q = [(0, 44, [0, -400, 0, 0, 0, 0, 0, 0]), (44, 30, R[2]), (74, 24, S[2]), T]


def st_shift(sizes):
    return NORMAL + [(70, 260, sizes)]


CASES = {
    "SBRAD": sinus(rr=1200),
    "STACH": sinus(rr=560, pr=140, beat=[Q, R, S, (150, 170, T[2])]),
    "1AVB": sinus(rr=900, pr=260),
    "2AVB wenckebach": blocked(760, [180, 260, 300, None]),
    "2AVB mobitz": blocked(800, [180, 180, 180, None]),
    "2AVB three to two": blocked(760, [200, 300, None]),
    "2AVB two to one": blocked(700, [180, None]),
    "3AVB": at(np.arange(100, 10000, 730), P) + at(np.arange(500, 10000, 1570), NORMAL),
    "AFIB": at(irregular(), NORMAL),
    "AFLT": at(np.arange(0, 10000, 200), F_WAVE) + at(np.arange(450, 10000, 800), NORMAL),
    "JUNC": sinus(rr=1250, p=[]),
    "SVTAC": sinus(rr=340, p=[], beat=[Q, R, S, (120, 140, T[2])]),
    "WCT": sinus(rr=420, p=[], beat=VENTRICULAR),
    "EAR": sinus(p=[scaled(P[0], [0.2, -1, 1, 1, 1, 1, 1, 1])]),
    "PVC": with_early_beat(VENTRICULAR, 900),
    "PAC": with_early_beat([(-150, 100, P[0][2])] + NORMAL, 650),
    "PVC BIGU SR": sinus(rr=1600) + at(np.arange(920, 10000, 1600), VENTRICULAR),
    "VRUN": sinus(seconds=4) + at([4150, 4600, 5050], VENTRICULAR) + [
        (time + 5600, waves) for time, waves in sinus()],
    "CRBBB": sinus(beat=RIGHT_BLOCK),
    "CLBBB": sinus(beat=LEFT_BLOCK),
    "WPW": sinus(pr=105, p=[(0, 90, P[0][2])], beat=DELTA),
    "LAFB": sinus(beat=[scaled(Q, [1, -1] + [1] * 6), scaled(R, [1, 0.25] + [1] * 6),
                        scaled(S, [0.3, 6] + [1] * 6), T]),
    "LVH": sinus(beat=[scaled(wave, 1.8) for wave in NORMAL]),
    "LVOLT": sinus(beat=[scaled(wave, 0.3) for wave in NORMAL]),
    "IMI": sinus(beat=INFERIOR_Q),
    "ASMI": sinus(beat=[Q, scaled(R, [1, 1, -1, -1, -0.5, 1, 1, 1]), S, T]),
    "STE_": sinus(beat=st_shift([0, 600, 0, 0, 0, 0, 0, 0])),
    "STD_": sinus(beat=st_shift([-100, 0, 0, 0, 0, -200, -200, -200])),
    "INVT": sinus(beat=[Q, R, S, scaled(T, [1, 1, 1, -1, -1, -1, 1, 1])]),
    "LNGQT": sinus(rr=1000, beat=[Q, R, S, (320, 220, T[2])]),
}
RHYTHMS = {"SR", "SBRAD", "STACH", "2AVB", "3AVB", "AFIB", "AFLT", "JUNC", "SVTAC", "WCT", "EAR"}
WITHOUT_PR = {"3AVB", "AFIB", "AFLT", "JUNC", "SVTAC", "WCT"}


def test_noise_that_could_hide_p_is_named_and_makes_no_junctional_rhythm(analyze):
    result = analyze(draw(CASES["JUNC"], noise=60), "--age", 55)
    assert result["acceptable"] and "NOISY" in codes(result) and "JUNC" not in codes(result)
    assert "NOISY" not in codes(analyze(draw(CASES["JUNC"], noise=30), "--age", 55))


@pytest.mark.parametrize("case", CASES)
def test_statement(analyze, case):
    expected = {word for word in case.split() if word.isupper()}
    result = analyze(draw(CASES[case], noise=5), "--age", 55)
    assert expected <= codes(result)
    assert len(codes(result) & RHYTHMS) == 1
    assert all(s["evidence"] for s in result["statements"] if s["code"] in expected)
    assert result["confirmed"] is False
    if expected & WITHOUT_PR:
        assert (result["pr_ms"], result["reasons"]["pr_ms"]) == (None, "no_p_wave")


def test_paced_rhythm(analyze):
    times = np.arange(500, 10000, 850)
    samples = draw(at(times + 10, VENTRICULAR), rate=4000, noise=5)
    for time in times:
        samples[4 * time:4 * time + 2] += 8000
    result = analyze(samples, rate=4000)
    assert codes(result) == {"PACE"}
    assert result["qrs_ms"] == pytest.approx(150, abs=12)


def test_atrial_pacing_keeps_the_ventricular_rules(analyze):
    samples = draw(CASES["LVH"], rate=4000, noise=5)
    for time in range(235, 10000, 800):
        samples[4 * time:4 * time + 2] += 8000
    assert codes(analyze(samples, rate=4000)) == {"APACE", "LVH"}


def test_ventricular_fibrillation_is_not_put_down_to_noise(analyze):
    seconds = np.arange(5000) / 500
    wave = np.sin(2 * np.pi * (5 * seconds + 0.4 * np.sin(1.3 * seconds)))
    wave *= 600 + 250 * np.sin(2.1 * seconds)
    result = analyze(np.outer(wave, [1, 1.2]), names=["II", "V5"])
    assert "VFIB" in codes(result) and result["summary"] == "abnormal"


def test_sex_changes_the_limits(analyze):
    samples = draw(sinus(beat=[Q, R, scaled(S, [1, 1, 1, 1, 2, 1, 1, 1]), T]))
    assert "LVH" in codes(analyze(samples, "--sex", "female"))
    assert "LVH" not in codes(analyze(samples, "--sex", "M"))


def test_adult_rules_are_withheld_for_a_child(analyze):
    result = analyze(draw(CASES["LVH"]), "--age", 9)
    assert (codes(result), result["summary"]) == ({"SR", "CHILD"}, None)
    assert result["qrs_ms"] is not None


@pytest.mark.parametrize("swap, columns, signs", [
    ("R-L", [0, 2, 1, 4, 3, 5], [-1, 1, 1, 1, 1, 1]),
    ("R-F", [2, 1, 0, 5, 4, 3], [-1, -1, -1, 1, 1, 1])])
def test_swapped_electrodes(analyze, swap, columns, signs):
    samples = draw(sinus())
    samples[:, :6] = samples[:, columns] * signs
    result = analyze(samples)
    assert result["suspected_swap"] == swap
    assert result["summary"] != "normal"


def test_right_arm_electrode_on_the_right_leg(analyze):
    legs = [-0.5, 0.03] + [1] * 6
    result = analyze(draw(sinus(p=[scaled(P[0], legs)], beat=[scaled(w, legs) for w in NORMAL])))
    assert result["suspected_swap"] == "R-N"


def test_moved_markers_change_every_figure_that_depends_on_them(analyze):
    samples = draw(sinus())
    first = analyze(samples)
    onset = first["markers"]["qrs_onset_ms"]
    moved = analyze(samples, "--p-onset", onset - 230, "--qrs-end", onset + 40)
    assert (moved["pr_ms"], moved["qrs_ms"], moved["qt_ms"]) == (230, 40, first["qt_ms"])
    assert moved["leads"]["II"]["j_uv"] == pytest.approx(1200, abs=40)
    assert moved["markers_moved"] and "1AVB" in codes(moved)
    assert analyze(samples, "--p-onset", "none")["pr_ms"] is None


def spoilt(where, value):
    samples = draw(sinus())
    samples[where] = value
    return samples


@pytest.mark.parametrize("samples, reason", [
    (np.zeros((5000, 12)), "flat"),
    (draw(sinus()).clip(-250, 250)[:, [0, 1, 9, 10]], "clipped"),
    (draw(sinus(), seconds=2), "too_short"),
    (spoilt(np.s_[2500:], np.nan), "no_signal"),
    (draw([], noise=300), None)], ids=["flat", "clipped", "short", "half-missing", "noise"])
def test_useless_records_give_nulls_with_reasons(analyze, samples, reason):
    result = analyze(samples, names=LEADS if samples.shape[1] == 12 else ["I", "II", "V4", "V5"])
    assert not result["acceptable"] and result["summary"] is None
    assert codes(result) == {"QUALITY"}
    for key in ["heart_rate_bpm", *INTERVALS]:
        assert result[key] is None and result["reasons"][key] == (reason or result["fault"])
    assert all(lead["r_uv"] is None and lead["reason"] for lead in result["leads"].values())


@pytest.mark.parametrize("value, reason", [
    (np.nan, "no_signal"), (0, "flat"),
    (np.random.default_rng(1).normal(0, 1000, 5000), "noise")], ids=["missing", "flat", "noise"])
def test_a_lost_lead_is_named_and_the_rest_measured(analyze, value, reason):
    result = analyze(spoilt(np.s_[:, 8], value))
    check_intervals(result)
    assert not result["acceptable"] and result["quality_text"].startswith("V3: ")
    assert (result["leads"]["V3"]["r_uv"], result["leads"]["V3"]["reason"]) == (None, reason)


def test_a_short_gap_is_no_pause(analyze):
    result = analyze(spoilt(np.s_[2000:3000], np.nan))
    assert (result["heart_rate_bpm"], codes(result)) == (75, {"SR"})


def test_one_lead_gives_no_axis_and_no_conclusion(analyze):
    result = analyze(draw(sinus())[:, 1:2], names=["MLII"])
    check_intervals(result)
    assert (result["qrs_axis_deg"], result["reasons"]["qrs_axis_deg"]) == (None, "too_few_leads")
    assert (result["summary"], result["fault"]) == (None, "too_few_leads")


@pytest.mark.parametrize("names", [["X", "Y", "Z"], ["D", "A", "J"]])
def test_frank_and_nehb_leads(analyze, names):
    result = analyze(draw(sinus())[:, [0, 5, 7]], names=names)
    check_intervals(result)
    assert result["acceptable"] and list(result["leads"]) == names
    assert result["leads"][names[0]]["r_uv"] == pytest.approx(800, abs=40)
    assert (result["qrs_axis_deg"] is not None) == ("X" in names)


def test_frank_leads_beside_the_twelve_agree_with_them():
    twelve, frank = (json.loads(ecgctl("analyze", "--json", "--leads", system,
                                       data("other/s0010_re.hea")).stdout)
                     for system in ("standard", "frank"))
    assert list(frank["leads"]) == ["X", "Y", "Z"]
    # The SDs that IEC 60601-2-25 table 201.105 allows on real ECGs.
    for key, limit in {"p_ms": 15, "pr_ms": 10, "qrs_ms": 10, "qt_ms": 30}.items():
        assert frank[key] == pytest.approx(twelve[key], abs=limit), key


def test_a_long_record_is_analysed_where_it_is_clean_or_where_told(analyze):
    samples = draw(sinus(seconds=40), seconds=40)
    samples[:9000] += np.random.default_rng(2).normal(0, 300, (9000, 12))
    result = analyze(samples)
    check_intervals(result)
    assert result["start_s"] >= 17 and result["duration_s"] == 10
    told = analyze(samples, "--start", "25.5")
    assert told["start_s"] == 25.5
    assert told["beats"][0]["time_s"] == pytest.approx(26.05, abs=0.03)


def test_median_beats_on_request(analyze):
    result = analyze(draw(sinus()), "--medians")
    median = result["leads"]["II"]["median_uv"]
    assert median[result["markers"]["qrs_onset_ms"] + 40] == pytest.approx(1200, abs=40)


def test_text_and_errors(tmp_path):
    header = write_wfdb(tmp_path / "ecg.hea", draw(CASES["1AVB"]), 500, LEADS)
    text = ecgctl("analyze", header).stdout
    assert "Borderline ECG (unconfirmed)" in text and "First-degree AV block" in text
    for options, status, words in [(["--start", 11], 1, "outside the recording"),
                                   (["--qrs-end", 300], 1, "after QRS onset"),
                                   (["--age", "old"], 2, "--age"), (["--sex", "x"], 2, "female"),
                                   (["--medians"], 2, "--json")]:
        assert words in ecgctl("analyze", *options, header, status=status).stderr
