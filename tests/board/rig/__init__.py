# SPDX-License-Identifier: MIT
"""What the tests, the benchmark and `make board` share."""
import sys
from pathlib import Path

# For support.py, which knows where the build and the recordings are
sys.path.append(str(Path(__file__).resolve().parents[2] / "host"))
