"""The configuration file."""
import re
import subprocess

import numpy as np
import pytest

from conftest import Daemon
from support import ROOT, parse_csv

TYPED = """; Кардиограф
[ Source ]
  RATE\u00a0=\u00a04000
  Block_MS : 5   # less delay
[SETTINGS]
Lowpass = "35 Hz"
Leads = Custom ; ours
[leads]
Ü1 = c1 \u2013 ra/2 \u2212 la/2
"""


@pytest.mark.parametrize("encoding, newline", [
    ("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")])
def test_files_as_people_save_them(bus, tmp_path, encoding, newline):
    daemon = Daemon(bus, tmp_path, config="#")
    (tmp_path / "ecgd.conf").write_bytes(TYPED.replace("\n", newline).encode(encoding))
    status = daemon.start().status()
    daemon.stop()
    assert (status["input_rate_hz"], status["settings"]["lowpass"]) == (4000, "35")
    assert status["leads"] == ["Ü1"]


def test_the_shipped_file_shows_the_defaults(start_daemon):
    shipped = (ROOT / "daemon/data/ecgd.conf").read_text()
    seen = []
    for config in (None, re.sub(r"^#(?=[\w-]+ =)", "", shipped, flags=re.M)):
        daemon = start_daemon(config=config)
        text = daemon.ctl("stream", "--back", 16, "--seconds", 1).stdout
        seen.append((daemon.status()["settings"], text))
        daemon.stop()
    assert seen[0] == seen[1]
    assert all(f"\n#{name} = " in shipped for name in seen[0][0])


def test_both_wirings_give_the_same_leads(start_daemon):
    wires = ["L", "F", *(f"C{n}" for n in range(1, 7))]
    results = []
    for config in (None, "[channels]\n" + "".join(f"ch{n} = {wire} - R\n"
                                                  for n, wire in enumerate(wires, 1))):
        daemon = start_daemon(config=config)
        results.append(parse_csv(daemon.ctl("stream", "--back", 16, "--seconds", 2).stdout))
        daemon.stop()
    assert results[0][0] == results[1][0]
    assert np.std(results[0][2] - results[1][2], axis=0).max() < 0.005


@pytest.mark.parametrize("text, line, words", [
    ("[source]\n\nrate = 7000\n", 3, "7000"),
    ("[source]\nsource = radio\n", 2, "radio"),
    ("[settings]\nlowpas = 35\n", 2, "lowpas"),
    ("[setings]\nlowpass = 35\n", 2, "setings"),
    ("lowpass = 35\n", 1, "before any"),
    ("[settings]\nlowpass\nmains = 55\n", 2, "key = value"),
    ("[settings]\nleads = custom\n", 2, "[leads]"),
    ("[channels]\n9 = I\n", 2, "1 to 8"),
    ("[channels]\n1 = I\n1 = II\n", 3, "twice"),
    ("[channels]\n1 = L + R\n", 2, "add up"),
    ("[records]\nstrips-kept = 3\n", 2, "from 10"),
    ("[panel]\nF99 = record\n", 2, "F99"),
    ("[panel]\nf1 = explode\n", 2, "explode"),
    ("[source]\ndevice = " + "x" * 300, 2, "longer"),
])
def test_a_wrong_setting_names_file_and_line(bus, tmp_path, text, line, words):
    done = subprocess.run(Daemon(bus, tmp_path, config=text).command, env=bus.env, text=True,
                          capture_output=True, timeout=60)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert f"{tmp_path}/ecgd.conf:{line}: " in done.stderr and words in done.stderr
