"""ecgctl simulate, read back through ecgctl process."""
import json

import numpy as np
import pytest

from support import LEADS, ecgctl, parse_csv


def simulate(folder, name, *options):
    path = folder / "out.bdf"
    ecgctl("simulate", name, *options, path)
    return path


def signal(path, *options):
    return parse_csv(ecgctl("process", path, "--highpass", "off", *options).stdout)


def test_a_calibration_signal_has_the_size_of_annex_hh(tmp_path):
    names, times, mv = signal(simulate(tmp_path, "cal20000", "--seconds", 3, "--rate", 500))
    assert names == LEADS and len(times) == 1500
    assert mv.max(axis=0) == pytest.approx([2, 2, 0, 2, 1, 1] + [2] * 6, abs=0.003)


def test_a_scenario_gives_its_lead_system(tmp_path):
    names, _, mv = signal(simulate(tmp_path, "frank"), "--leads", "frank")
    assert names == ["X", "Y", "Z"]
    assert all(0.3 < size < 3 for size in np.ptp(mv, axis=0))


def test_a_loose_wire_spoils_only_its_leads(tmp_path):
    names, times, mv = signal(simulate(tmp_path, "lead-off", "--seconds", 20))

    def invalid(second):
        return {name for name, x in zip(names, mv[np.searchsorted(times, second)]) if np.isnan(x)}
    assert (invalid(2), invalid(6), invalid(16)) == (set(), {"V3"}, set(LEADS) - {"II"})


@pytest.mark.parametrize("scenario, code", [
    ("sinus", "SR"), ("atrial-fibrillation", "AFIB"), ("paced", "PACE"), ("ectopic", "PVC")])
def test_a_scenario_reads_as_what_it_is(tmp_path, scenario, code):
    path = simulate(tmp_path, scenario, "--rate", 8000)
    statements = json.loads(ecgctl("analyze", "--json", path).stdout)["statements"]
    assert code in [statement["code"] for statement in statements]


def test_the_seed_decides_a_scenario(tmp_path):
    first, again, other = (simulate(tmp_path, "noise", "--seed", seed).read_bytes()
                           for seed in (1, 1, 2))
    assert first == again != other and b"imulated" in first


@pytest.mark.parametrize("arguments, cause", [
    (["waltz", "x.hea"], "waltz"), (["sinus", "x.mp3"], ".hea"), (["sinus"], "a file"),
    (["sinus", "--rate", "5", "x.hea"], "rate of 5"), (["sinus", "--seconds", "0", "x.hea"], "0 s"),
    (["sinus", "--seconds", "1e9", "x.hea"], "frames"), (["sinus", "--seed", "x", "x.hea"], "seed"),
    (["sinus", "--shape", "sine", "x.hea"], "test signals"),
    (["PS-RATE", "--heart-rate", "999", "x.hea"], "999")])
def test_wrong_usage_writes_nothing(tmp_path, arguments, cause):
    assert cause in ecgctl("simulate", *arguments, status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_exercise_depresses_the_st_segment(tmp_path):
    path = simulate(tmp_path, "exercise", "--seconds", 600, "--rate", 250)
    result = json.loads(ecgctl("study", "exercise", "--json", path).stdout)
    assert result["st_depression_lead"] in ("V4", "V5")
    assert result["st_depression_uv"] == pytest.approx(200, abs=40)
    assert result["peak_heart_rate_bpm"] == pytest.approx(170, abs=2)
