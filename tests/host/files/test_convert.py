"""ecgctl convert: its options, stored records and progress."""
import json
import contextlib
import os
import pty
import subprocess

import numpy as np
import pytest

from formats_support import example, read, write_header
from support import BUILD, data, ecgctl, wait_for, write_wfdb


@pytest.mark.parametrize("arguments, words", [
    ([], "IN and OUT"), (["a.hea", "b.wav"], ".hea, .edf, .bdf, .csv, .dcm, .scp, .xml"),
    (["--rate", "5", "a", "b.csv"], "--rate"), (["--unit", "kg", "a", "b.csv"], "--unit"),
    (["--start", "-1", "a", "b.csv"], "--start"),
])
def test_wrong_usage(arguments, words):
    assert words in ecgctl("convert", *arguments, status=2).stderr


def test_a_part(tmp_path):
    path = example(tmp_path, ".dcm")
    part = read(path, "--start", "2.5", "--seconds", "1")
    np.testing.assert_array_equal(part.uv, read(path).uv[1250:1750])
    assert "00:00:00.500 01/03/2024" in part.lines[0] and "measurements" in part.warnings
    assert "lasts only 10 s" in ecgctl("convert", "--start", "10", path, tmp_path / "a.csv",
                                       status=1).stderr


def test_with_the_analysis(tmp_path):
    source = data("intervals/1.hea")
    ecgctl("convert", "--analyze", source, tmp_path / "out.scp")
    qt_ms = json.loads(ecgctl("analyze", "--json", source).stdout)["qt_ms"]
    assert f"# ecgd.qt-ms: {qt_ms:.0f}" in read(tmp_path / "out.scp").lines


def test_a_wfdb_name_that_no_header_could_hold(tmp_path):
    source, out = write_header(tmp_path), tmp_path / "Петров 1.2.hea"
    ecgctl("convert", source, out)
    np.testing.assert_allclose(read(out).uv, read(source).uv, atol=0.3)


def test_a_stored_record(daemon, tmp_path):
    daemon.wait_seconds(11)
    daemon.ctl("record")
    wait_for(lambda: daemon.json("list"), "the record")
    daemon.ctl("convert", "record:1", tmp_path / "out.dcm")
    stored = read(tmp_path / "out.dcm")
    assert stored.uv.shape[1] == 12 and "# ecgd.origin: simulated" in stored.lines
    assert any(line.startswith("# ecgd.qt-ms") for line in stored.lines)
    assert daemon.ctl("beats", "record:1").stdout.count("\tN") >= 5
    assert "99" in daemon.ctl("convert", "record:99", tmp_path / "none.dcm", status=1).stderr


def test_progress_shows_on_a_terminal_alone(tmp_path):
    """Output that nobody takes yet makes the work last, however fast the machine is."""
    header = write_wfdb(tmp_path / "long.hea", np.zeros((100000, 1)), 500, ["II"])
    ours, theirs = pty.openpty()
    with subprocess.Popen([BUILD / "bin/ecgctl", "process", header], stdout=subprocess.PIPE,
                          stderr=theirs) as process:
        process.stdout.read(1)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.stdout.read()
    os.close(theirs)
    shown = b""
    # The terminal passes text on in its own time, and ends with EIO.
    with contextlib.suppress(OSError):
        while piece := os.read(ours, 4096):
            shown += piece
    os.close(ours)
    assert b"reading " in shown and shown.endswith(b"%\r\x1b[K")
    assert ecgctl("process", header).stderr == ""
