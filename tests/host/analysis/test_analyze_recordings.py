"""The resting analysis against what cardiologists marked on public recordings."""
import sys

from support import BUILD, ROOT, data

sys.path.insert(0, str(ROOT / "bench"))
import analysis_accuracy as accuracy  # noqa: E402

# IEC 60601-2-25 table 201.105: mean and standard deviation of the error in ms.
LIMITS = {"P": (10, 15), "PR": (10, 10), "QRS": (10, 10), "QT": (25, 30)}
MIN_F1 = {"AFIB": 90, "SBRAD": 90, "STACH": 90, "1AVB": 80, "CRBBB": 85, "CLBBB": 85,
          "LAFB": 70, "PVC": 80}


def analyses(folder):
    return accuracy.analyze_folder(BUILD / "bin/ecgctl", data(folder))


def test_intervals_keep_the_limits_for_real_ecgs():
    for name, _, mean, deviation in accuracy.interval_rows(analyses("intervals")):
        assert abs(float(mean)) <= LIMITS[name][0] and float(deviation) <= LIMITS[name][1], name


def test_statements_agree_with_the_diagnoses():
    pairs = analyses("statements")
    scores = {row[0].strip("`"): float(row[-1]) for row in accuracy.statement_rows(pairs)}
    assert {code: scores[code] for code in MIN_F1 if scores[code] < MIN_F1[code]} == {}
    assert sum(bool(got["suspected_swap"]) for _, got in pairs) <= 0.005 * len(pairs)


def test_quality_agrees_with_the_graders():
    agreed = [got["acceptable"] == (row["acceptable"] == "1") for row, got in analyses("quality")]
    assert sum(agreed) >= 0.92 * len(agreed)
