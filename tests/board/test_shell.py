# SPDX-License-Identifier: MIT
"""`make board` gives a shell with the service running."""
import subprocess
import sys
from pathlib import Path


def test_shell():
    with subprocess.Popen([sys.executable, "-B", Path(__file__).with_name("shell.py")], text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as shell:
        try:
            assert any("switches the board off" in line for line in shell.stdout)
            shell.stdin.write("ecgctl status; exit\n")
            shell.stdin.flush()
            assert any(line.split()[-2:] == ["State", "running"] for line in shell.stdout)
            shell.stdout.read()
            assert shell.wait() == 0
        finally:
            shell.kill()
