"""QT dispersion on drawn ECGs whose T waves end at known times."""
import json

import numpy as np
import pytest

from support import LEADS, ecgctl, write_wfdb
from synthetic_ecg import NORMAL, Q, R, S, T, draw, scaled, sinus

# T ends at 390 ms, but 50 ms sooner in V2 and 25 ms sooner in V5; V1 has none.
SPREAD = [Q, R, S, scaled(T, [1, 1, 0, 0, 1, 1, 0, 1]),
          scaled((170, 170, T[2]), np.eye(8)[3]), scaled((185, 180, T[2]), np.eye(8)[6])]


@pytest.fixture
def record(tmp_path):
    return lambda samples, names=LEADS: write_wfdb(tmp_path / "ecg.hea", samples, 500, names)


def study(header, *options):
    result = json.loads(ecgctl("study", "qt", "--json", *options, header).stdout)
    return result, {lead["lead"]: lead for lead in result["leads"]}


@pytest.mark.parametrize("shape", ["triangle", "half-sine", "raised-cosine"])
def test_each_lead_and_the_dispersions(record, shape):
    result, leads = study(record(draw(sinus(rr=640, beat=SPREAD), shape, noise=3)))
    for name, qt in {"I": 390, "II": 390, "V2": 340, "V3": 390, "V5": 365}.items():
        assert leads[name]["qt_ms"] == pytest.approx(qt, abs=12), name
        assert leads[name]["qtc_ms"] == pytest.approx(leads[name]["qt_ms"] / 0.8, abs=0.6)
    assert (leads["V1"]["qt_ms"], leads["V1"]["left_out"]) == (None, "T wave too flat")
    assert result["qt_dispersion_ms"] == pytest.approx(50, abs=12)
    assert result["qtc_dispersion_ms"] == pytest.approx(result["qt_dispersion_ms"] / 0.8, abs=0.6)
    assert result["qtc_dispersion_adjusted_ms"] == pytest.approx(
        result["qtc_dispersion_ms"] / result["leads_used"] ** 0.5, abs=0.7)


def test_every_lead_is_within_12_ms_of_the_resting_analysis(record):
    header = record(draw(sinus(), "raised-cosine"))
    resting = json.loads(ecgctl("analyze", "--json", header).stdout)
    result, _ = study(header)
    for key in ("shortest_qt_ms", "longest_qt_ms"):
        assert result[key] == pytest.approx(resting["qt_ms"], abs=12)


def test_markers_move_and_leads_can_be_left_out(record):
    header = record(draw(sinus(beat=SPREAD)))
    first, leads = study(header)
    moved, after = study(header, "--lead-t-end", f"avf={leads['aVF']['t_end_ms'] + 30}")
    assert (after["aVF"]["qt_ms"], after["aVF"]["marker"]) == (leads["aVF"]["qt_ms"] + 30, "moved")
    assert moved["qt_dispersion_ms"] == pytest.approx(first["qt_dispersion_ms"] + 30, abs=2)
    without, _ = study(header, "--lead-t-end", "V2=none")
    assert without["qt_dispersion_ms"] == pytest.approx(25, abs=6)
    assert without["leads_used"] == first["leads_used"] - 1


@pytest.mark.parametrize("marker, status, words", [
    ("V7=900", 1, "no lead V7"), ("V2=100", 1, "no T wave to end at 100"), ("V2", 2, "LEAD=MS")])
def test_bad_markers(record, marker, status, words):
    header = record(draw(sinus()))
    assert words in ecgctl("study", "qt", "--lead-t-end", marker, header, status=status).stderr


@pytest.mark.parametrize("samples, words", [
    (draw(sinus(), seconds=2), "too short"),
    (draw(sinus(), noise=1500), "QT cannot be measured"),
    (draw(sinus())[:, :1], "too few leads"),
    (draw(sinus(beat=NORMAL[:3])), "T wave too flat")], ids=["short", "noisy", "one", "flat"])
def test_refusals(record, samples, words):
    header = record(samples, LEADS[:samples.shape[1]])
    assert words in ecgctl("study", "qt", header, status=1).stderr
