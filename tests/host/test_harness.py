"""The test runners themselves: what must fail a run does."""
import os
import shutil
import subprocess
import sys

import pytest

from support import BUILD, ROOT

WANTS_DATA = "from support import data\ndef test_it(): data('beats/100.hea')"


@pytest.fixture
def tree(tmp_path):
    """A copy of the runners, beside which there is no shared/data yet."""
    for name in ("setup.cfg", "tests/conftest.py", "tests/run-unit", "tests/host/support.py"):
        (tmp_path / "ecgd" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "ecgd" / name)
    return tmp_path / "ecgd"


def run(tree, command, recordings, **env):
    if recordings:
        (tree.parent / "shared/data").mkdir(parents=True)
    return subprocess.run(command, cwd=tree, capture_output=True, text=True, env={
        "PATH": os.environ["PATH"], "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", **env})


@pytest.mark.parametrize("source, recordings, env, outcome", [
    (WANTS_DATA, True, {"CI": "true"}, "1 failed"),
    (WANTS_DATA, True, {"CI": "true", "ECG_DATA": "mistyped"}, "1 failed"),
    (WANTS_DATA, False, {"CI": "true"}, "1 skipped"),
    (WANTS_DATA, True, {}, "1 skipped"),
    ("@pytest.mark.parametrize('a', [])\ndef test_it(a): pass", True, {"CI": "true"}, "1 error"),
    ("pytest.importorskip('not_installed')", False, {"CI": "true"}, "1 error"),
    ("@pytest.mark.xfail\ndef test_it(): pass", True, {}, "1 failed"),
    ("@pytest.mark.xfail\ndef test_it(): assert False", True, {"CI": "true"}, "1 xfailed"),
], ids=["recording absent", "wrong folder", "no recordings", "not CI", "no recording matches",
        "module absent", "unexpected pass", "expected failure"])
def test_pytest(tree, source, recordings, env, outcome):
    (tree / "tests/host/test_it.py").write_text(f"import pytest\n{source}\n")
    done = run(tree, [sys.executable, "-m", "pytest", "tests/host"], recordings, **env)
    assert f"= {outcome} in " in done.stdout
    assert (done.returncode != 0) == (outcome in ("1 failed", "1 error"))


@pytest.mark.parametrize("name, recordings, env, fails", [
    ("beats/100.hea", True, {"CI": "true"}, True),
    ("beats/100.hea", False, {"CI": "true"}, False),
    ("beats/100.hea", True, {}, False),
    (".", True, {"CI": "true"}, False),
])
def test_a_unit_test_that_wants_a_recording(tree, name, recordings, env, fails):
    done = run(tree, ["tests/run-unit", BUILD / "helpers/faulty-test", "recording", name],
               recordings, **env)
    assert ("SKIPPED" in done.stdout) == (name != ".")
    assert (done.returncode != 0) == fails


def test_a_unit_test_that_fails(tree):
    done = run(tree, ["tests/run-unit", BUILD / "helpers/faulty-test", "assertion"], False)
    assert done.returncode != 0 and "FAILED" in done.stdout
