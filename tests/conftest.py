"""In CI a skipped test is a failed one, unless no package or recording would let it run."""
import os
import re
from pathlib import Path

import pytest

DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared/data"

# Reasons that lie in the machine or in the kind of build
EXCUSED = re.compile(r"namespace|this machine|Sanitizer|no git checkout")
WANTS_RECORDINGS = re.compile(r"ECG_DATA|empty parameter set")


def have_recordings():
    """The default folder counts too, so that a mistyped ECG_DATA excuses nothing."""
    return DEFAULT_DATA.is_dir() or os.path.isdir(os.environ.get("ECG_DATA", ""))


def fail_if_skipped(report):
    if not os.environ.get("CI") or not report.skipped or hasattr(report, "wasxfail"):
        return
    reason = report.longrepr[2]
    excused = not have_recordings() if WANTS_RECORDINGS.search(reason) else EXCUSED.search(reason)
    if not excused:
        report.outcome = "failed"
        report.longrepr = f"CI must run this test. {reason}"


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    fail_if_skipped((yield).get_result())


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_make_collect_report():
    fail_if_skipped((yield).get_result())
