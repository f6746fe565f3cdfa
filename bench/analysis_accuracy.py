# SPDX-License-Identifier: MIT
"""Print the accuracy of the resting analysis on public recordings, as Markdown tables."""
import argparse
import csv
import json
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

Row = dict[str, str]
Result = dict[str, Any]
Pairs = list[tuple[Row, Result]]

MIN_CASES = 5
# Both sources label these; the rest are scored on PTB-XL alone.
IN_BOTH_SOURCES = set("SBRAD STACH AFIB AFLT 1AVB CRBBB CLBBB PVC PAC".split())
# Labels that name the same finding as a statement.
SAME_AS = {"VCLVH": ["LVH"], "ILMI": ["IMI", "LMI"], "IPMI": ["IMI"], "ALMI": ["AMI", "LMI"]}
# The limb leads after a swap, each as a sign and a column of the recorded ones.
SWAPS = {"R-L": ([-1, 1, 1, 1, 1, 1], [0, 2, 1, 4, 3, 5]),
         "R-F": ([-1, -1, -1, 1, 1, 1], [2, 1, 0, 5, 4, 3])}


def analyze(ecgctl: str, header: Path) -> Result:
    result: Result = json.loads(subprocess.check_output([ecgctl, "analyze", "--json", header]))
    return result


def analyze_folder(ecgctl: str, folder: Path) -> Pairs:
    with open(folder / "reference.csv", newline="") as file:
        return [(row, analyze(ecgctl, folder / f"{row['record']}.hea"))
                for row in csv.DictReader(file)]


def swapped(header: Path, swap: str, folder: Path) -> Path:
    """A copy of a twelve-lead record in format 16, as if two electrodes had changed places."""
    lines = header.read_text().splitlines()
    name, layout = lines[1].split()[:2]
    counts = np.fromfile(header.with_name(name), "<i2", offset=int(layout.partition("+")[2] or 0))
    counts = counts.reshape(-1, 12)
    signs, columns = SWAPS[swap]
    counts[:, :6] = counts[:, columns] * signs
    counts.tofile(folder / "swapped.dat")
    signals = [f"swapped.dat 16 {line.split()[2]} 16 0 {column[0]} "
               f"{column.sum(dtype=np.int16)} 0 {line.split()[-1]}"
               for line, column in zip(lines[1:], counts.T)]
    copy = folder / "swapped.hea"
    copy.write_text("\n".join([f"swapped {lines[0].partition(' ')[2]}", *signals, ""]))
    return copy


def table(heads: list[object], rows: list[list[object]]) -> None:
    rule: list[object] = ["---"] * len(heads)
    for cells in [heads, rule, *rows]:
        print("| " + " | ".join(map(str, cells)) + " |")
    print()


def percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:.0f}" if whole else "-"


def share(name: str, outcomes: list[bool]) -> list[object]:
    return [name, f"{sum(outcomes)} of {len(outcomes)}", f"{100 * np.mean(outcomes):.1f}"]


def interval_rows(pairs: Pairs) -> list[list[object]]:
    rows: list[list[object]] = []
    for key in ("p_ms", "pr_ms", "qrs_ms", "qt_ms"):
        marked = [(float(row[key]), got[key]) for row, got in pairs if row[key]]
        errors = np.array([got - mark for mark, got in marked if got is not None])
        # IEC 60601-2-25 201.12.1.101.3.2 leaves out the 8 in 100 farthest from the mean.
        kept = errors[np.argsort(abs(errors - errors.mean()))[:round(0.92 * len(errors))]]
        rows.append([key[:-3].upper(), f"{len(errors)} of {len(marked)}", f"{kept.mean():+.1f}",
                     f"{kept.std(ddof=1):.1f}"])
    return rows


def muse_rows(pairs: Pairs) -> list[list[object]]:
    rows: list[list[object]] = []
    for key in ("qrs_ms", "qt_ms"):
        apart = np.array([(got[key] or 0) - float(row[f"muse_{key}"])
                          for row, got in pairs if row[f"muse_{key}"]])
        rows.append([key[:-3].upper(), len(apart), f"{np.median(apart):+.0f}",
                     f"{np.percentile(abs(apart), 75):.0f}"])
    return rows


def statement_rows(pairs: Pairs) -> list[list[object]]:
    cases = []
    for row, got in pairs:
        labels = set(row["codes"].split())
        labels |= {code for label in labels for code in SAME_AS.get(label, [])}
        cases.append((row, labels, {statement["code"] for statement in got["statements"]}))
    rows: list[list[object]] = []
    for code in sorted({code for _, _, made in cases for code in made}):
        # PTB-XL calls any sinus rhythm SR, so slow and fast ones count as that.
        said = {"SR", "SBRAD", "STACH"} if code == "SR" else {code}
        n = Counter((bool(said & labels), bool(said & made)) for row, labels, made in cases
                    if code not in row["unlabelled"].split()
                    and (code in IN_BOTH_SOURCES or row["record"].endswith("_hr")))
        hits, misses, false = n[True, True], n[True, False], n[False, True]
        if hits + misses >= MIN_CASES:
            rows.append([f"`{code}`", hits + misses, percent(hits, hits + misses),
                         percent(hits, hits + false), percent(2 * hits, 2 * hits + misses + false)])
    return rows


def swap_rows(ecgctl: str, folder: Path, pairs: Pairs) -> list[list[object]]:
    rows = [share("Swap suspected, none made", [bool(got["suspected_swap"]) for _, got in pairs])]
    with tempfile.TemporaryDirectory() as scratch:
        for swap in SWAPS:
            rows.append(share(f"Swap {swap} made and named", [
                analyze(ecgctl, swapped(folder / f"{row['record']}.hea", swap, Path(scratch)))
                ["suspected_swap"] == swap for row, _ in pairs]))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ecgctl")
    parser.add_argument("data", type=Path)
    args = parser.parse_args()
    folders = [args.data / name for name in ("intervals", "statements", "quality")]
    if not all(folder.is_dir() for folder in folders):
        print(f"accuracy of the resting analysis: skipped, no recordings in {args.data}")
        return
    intervals, statements, quality = (analyze_folder(args.ecgctl, folder) for folder in folders)

    table(["Interval", "Measured", "Mean error, ms", "SD, ms"], interval_rows(intervals))
    table(["Interval", "Records", "Median difference, ms", "75th centile of its size, ms"],
          muse_rows(statements))
    table(["Statement", "Cases", "Sensitivity, %", "Predictivity, %", "F1, %"],
          statement_rows(statements))
    table(["Check", "Records", "%"], [
        share("No PR where there is no P wave",
              [got["pr_ms"] is None for row, got in intervals if row["no_p_wave"] == "1"]),
        share("Called normal, of those labelled normal",
              [got["summary"] == "normal" for row, got in statements if "NORM" in row["codes"]]),
        share("`acceptable` agrees with the graders",
              [got["acceptable"] == (row["acceptable"] == "1") for row, got in quality]),
        *swap_rows(args.ecgctl, folders[1], statements)])


if __name__ == "__main__":
    main()
