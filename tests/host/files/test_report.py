"""ecgctl report, as poppler reads and rasterises it."""
import io
import json
import re
import subprocess

import numpy as np
import pytest
from PIL import Image

from picture import centres, measure_square_wave, runs, write_square_wave
from support import LEADS, data, ecgctl, write_wfdb

PER_MM = 10  # pixels


def report(source, folder, *options):
    ecgctl("report", *options, source, folder / "out.pdf")
    return folder / "out.pdf"


def pages(pdf):
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True, text=True,
                          check=True).stdout
    return text.split("\f")[:-1]


def raster(pdf):
    image = subprocess.run(["pdftoppm", "-r", str(25.4 * PER_MM), "-l", "1", pdf],
                           capture_output=True, check=True).stdout
    return np.asarray(Image.open(io.BytesIO(image))).astype(int)


def grid_of(page):
    pink = (page[..., 0] > 200) & (page[..., 0] - page[..., 1] > 15)
    rows, columns = (np.flatnonzero(pink.mean(axis=axis) > 0.5) for axis in (1, 0))
    return page[rows[0]:rows[-1] + 1, columns[0]:columns[-1] + 1]


def black(page):
    return np.clip(225 - page[..., 0], 0, None)


def beats(header, millivolts, seconds=10):
    """Triangular complexes at 60/min, up and down by this much, in every lead."""
    time = np.arange(seconds * 500) / 500
    wave = np.interp(time % 1, [0.4, 0.43, 0.47, 0.5], [0, 1000, -1000, 0])
    return write_wfdb(header, wave[:, None] * np.broadcast_to(millivolts, 12), 500, LEADS)


@pytest.mark.parametrize("gain, speed, millivolts, paper", [
    (10, 25, 1, "a4"), (10, 25, 1, "letter"), (1.25, 5, 8, "a4"), (2.5, 10, 4, "a4"),
    (5, 12.5, 2, "a4"), (20, 50, 1, "a4"), (40, 25, 1, "letter")])
def test_millivolts_and_seconds_are_true(tmp_path, gain, speed, millivolts, paper):
    source = write_square_wave(tmp_path / "in.hea", ["II"], microvolts=1000 * millivolts)
    pdf = report(source, tmp_path, "--highpass", "off", "--gain", gain, "--speed", speed,
                 "--paper", paper)
    ink = black(grid_of(raster(pdf)))
    height, second = measure_square_wave(ink[:, 16 * PER_MM:])
    assert height / PER_MM == pytest.approx(gain * millivolts, rel=0.01)
    assert second / PER_MM == pytest.approx(speed, rel=0.01)

    top, = centres(ink[:, 5 * PER_MM], 20)
    foot, = centres(ink[:, int(1.5 * PER_MM)], 20)
    assert (foot - top) / PER_MM == pytest.approx(gain, rel=0.01, abs=1 / PER_MM)
    assert re.search(rf"{speed} mm/s +{gain} mm/mV", pages(pdf)[0])


@pytest.mark.parametrize("paper, size", [("a4", (210, 297)), ("letter", (215.9, 279.4))])
def test_paper_and_grid_are_true(tmp_path, paper, size):
    page = raster(report(write_square_wave(tmp_path / "in.hea", ["II"]), tmp_path,
                         "--paper", paper))
    assert np.array(page.shape[:2]) / PER_MM == pytest.approx(size, abs=0.2)
    for axis in 0, 1:
        profile = np.median(255 - grid_of(page)[..., 1], axis=axis)
        fine, bold = centres(profile, 10), centres(profile, 60)
        assert len(fine) > 100 and len(fine) - 1 == 5 * (len(bold) - 1)
        assert (fine[-1] - fine[0]) / (len(fine) - 1) == pytest.approx(PER_MM, rel=0.01)
        assert np.diff(bold) == pytest.approx(5 * PER_MM, abs=1.01)


def test_png_is_ten_pixels_a_millimetre_and_a_file_a_page(tmp_path):
    source = write_square_wave(tmp_path / "in.hea", ["II"])
    ecgctl("report", "--highpass", "off", "--layout", "12x1,rhythm", source, tmp_path / "out.PNG")
    assert sorted(path.name for path in tmp_path.glob("out*")) == ["out-2.PNG", "out.PNG"]
    ink = black(grid_of(np.asarray(Image.open(tmp_path / "out.PNG")).astype(int)))
    assert measure_square_wave(ink[:, 160:]) == pytest.approx((100, 250), rel=0.01)


@pytest.mark.parametrize("options, rows", [
    ([], ["I aVR V1 V4", "II aVL V2 V5", "III aVF V3 V6", "II"]),
    (["--layout", "6x2"], ["I V1", "II V2", "III V3", "aVR V4", "aVL V5", "aVF V6"]),
    (["--layout", "12x1"], LEADS),
    (["--rhythm", "v1,II"], ["I aVR V1 V4", "II aVL V2 V5", "III aVF V3 V6", "V1", "II"]),
    (["--cabrera", "--rhythm", "none"], ["aVL II V1 V4", "I aVF V2 V5", "-aVR III V3 V6"]),
    (["--show", "V5,II"], ["V5", "II"])])
def test_layouts(tmp_path, options, rows):
    page, = pages(report(beats(tmp_path / "in.hea", 0.3), tmp_path, *options))
    grid = page[page.index("Read by"):page.index("25 mm/s")].splitlines()[1:]
    assert [" ".join(line.split()) for line in grid if line.strip()] == rows


def test_a_missing_lead_keeps_its_place(tmp_path):
    source = write_square_wave(tmp_path / "in.hea", [name for name in LEADS if name != "V2"])
    page, = pages(report(source, tmp_path))
    assert re.search(r"II +aVL +V2 +V5\s+Not recorded", page)


def test_figures_are_those_of_the_analysis(tmp_path):
    source = data("statements/00005_hr.hea")
    analysis = json.loads(ecgctl("analyze", "--json", source).stdout)
    first, second = pages(report(source, tmp_path, "--layout", "3x4,median"))
    for label, key in ("PR", "pr_ms"), ("QRS", "qrs_ms"), ("QT", "qt_ms"):
        printed = int(re.search(rf"^ *{label} +(\d+) ms", first, re.M)[1])
        assert printed == pytest.approx(analysis[key], abs=0.6)
    for name, lead in analysis["leads"].items():
        cells = re.search(rf"^ *{name} +([−–\d].*)", second, re.M)[1].replace("−", "-").split()
        assert int(cells[10]) == pytest.approx(lead["st60_uv"], abs=0.6)
    statement = analysis["statements"][0]["text"]
    assert statement in first and "Unconfirmed" in first
    assert statement not in pages(report(source, tmp_path, "--no-statements"))[0]


def test_filters_that_fall_short_are_named(tmp_path):
    source = beats(tmp_path / "in.hea", 1)
    assert "Not diagnostic" not in pages(report(source, tmp_path, "--lowpass", 150))[0]
    page, = pages(report(source, tmp_path, "--lowpass", 35, "--highpass", "drift", "--mains", 50))
    assert "Not diagnostic quality: drift filter, 35 Hz low-pass" in page and "mains 50" in page


def test_large_complexes_lower_the_gain_or_are_said_to_be_cut(tmp_path):
    source = beats(tmp_path / "in.hea", [1] * 6 + [4.5] * 6)
    pdf = report(source, tmp_path)
    assert "10 mm/mV, chest 5 mm/mV" in pages(pdf)[0] and "cut off" not in pages(pdf)[0]
    ink = black(grid_of(raster(pdf)))
    assert not ink[:3].any() and not ink[-3:].any()
    assert "Trace cut off" in pages(report(source, tmp_path, "--gain", 20))[0]


def test_an_invalid_stretch_is_not_drawn_as_signal(tmp_path):
    signal = 300 * np.sin(np.arange(5000) / 50)[:, None]
    signal[2000:3000] = np.nan
    pdf = report(write_wfdb(tmp_path / "in.hea", signal, 500, ["II"]), tmp_path)
    drawn = (grid_of(raster(pdf)).max(axis=2) < 90).any(axis=0)
    start, end = max(runs(~drawn), key=lambda run: run[1] - run[0]) / PER_MM
    assert (start, end) == pytest.approx((10 + 4 * 25, 10 + 6 * 25), abs=1.5)
    assert "No data" in pages(pdf)[0]


def test_pacemaker_pulses_are_marked_where_they_were(tmp_path):
    signal = np.zeros((80000, 1))
    for second in range(1, 10):
        signal[second * 8000:][:8] = 20000
    pdf = report(write_wfdb(tmp_path / "in.hea", signal, 8000, ["II"]), tmp_path)
    grid = grid_of(raster(pdf))
    blue = ((grid[..., 2] - grid[..., 0]) > 80).sum(axis=0)
    assert centres(blue, 2 * PER_MM) / PER_MM == pytest.approx(10 + 25 * np.arange(1, 10), abs=0.3)
    assert "pacemaker pulses" in pages(pdf)[0]


def test_a_long_record_is_printed_whole(tmp_path):
    printed = pages(report(beats(tmp_path / "in.hea", 1, seconds=135), tmp_path))
    spans = [re.search(r"(\S+) to (\S+) of 2:15", page).groups() for page in printed[1:]]
    assert spans == [("0:00", "1:00"), ("1:00", "2:00"), ("2:00", "2:15")]
    assert "Page 4 of 4" in printed[3] and "60/min" in printed[2]


def test_a_stored_record_has_its_name_as_text_and_its_origin_on_every_page(daemon, tmp_path):
    name = '<b>O\'Neil&amp; "%s" \\^=Шевченко 王'
    daemon.ctl("patient", "--name", name)
    daemon.ctl("record", "next")
    daemon.ctl("report", "--layout", "3x4,median", "record:1", tmp_path / "out.pdf")
    for page in pages(tmp_path / "out.pdf"):
        assert name in page and "SIMULATED" in page


@pytest.mark.parametrize("options, out, status, cause", [
    (["--gain", "7"], "out.pdf", 2, "1.25, 2.5, 5, 10, 20, 40"),
    (["--gain", "10/2"], "out.pdf", 2, "half"),
    (["--layout", "4x3"], "out.pdf", 2, "3x4"),
    (["--show", "V9"], "out.pdf", 1, '"V9" among I II'),
    (["--rhythm", "I,II,III,V1"], "out.pdf", 1, "3 rhythm strips"),
    ([], "out.jpg", 2, ".pdf or .png"),
    ([], "absent/out.pdf", 1, "No such file or directory")])
def test_refusals_name_the_cause_and_keep_the_old_file(tmp_path, options, out, status, cause):
    source = beats(tmp_path / "in.hea", 1)
    (tmp_path / "out.pdf").write_text("old")
    assert cause in ecgctl("report", *options, source, tmp_path / out, status=status).stderr
    assert [path.read_text() for path in tmp_path.glob("out*")] == ["old"]
