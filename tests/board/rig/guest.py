# SPDX-License-Identifier: MIT
"""The board under QEMU, and running scripts on it.

The board executes one instruction a nanosecond and skips idle time, so its clock does not depend
on the host's load. It is stopped between scripts, which keeps that clock from racing ahead.
"""
import ctypes
import os
import re
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from support import BUILD

IMAGE = BUILD / "board"
# Only against a board that hangs; scripts limit their own waits in the board's time.
HOST_TIMEOUT_S = int(os.environ.get("BOARD_TIMEOUT_S", 900))
PR_SET_PDEATHSIG = 1

MEMORY_CHECKS = "slub_debug=FZP debug_objects kmemleak=on debug_pagealloc=on"
# One access in 4000 is the default, for a kernel that is instrumented throughout.
RACE_CHECKS = "kcsan.skip_watch=50"
# The chip has no FIFO. These keep batches of RCU callbacks and of freed pages from holding the
# only processor for longer than a sample period.
LOW_LATENCY = "rcutree.use_softirq=0 sysctl.vm.percpu_pagelist_high_fraction=100000"
KERNEL_REPORT = re.compile(r"WARNING:|BUG[: ]|ODEBUG:|INFO: |Oops|Call trace:|Kernel panic")


class ScriptError(AssertionError):
    pass


def _die_with_parent():
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


class Guest:
    """One boot. `checked` has lockdep and memory debugging; `bare` has no systemd."""

    def __init__(self, *, bare=False, checked=False, cores=1, terminal=False):
        self._directory = tempfile.TemporaryDirectory(prefix="ecgd-board-")
        self.share = Path(self._directory.name)
        self._console = self.share / "console.log"
        self._console.touch()
        self._console_seen = 0
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(HOST_TIMEOUT_S)
        kernel = "checked" if checked else "fast"
        options = ["console=ttyAMA0 loglevel=5 panic=-1 systemd.show_status=0 printk.devkmsg=on",
                   LOW_LATENCY, f"kernel={kernel}", "fw_devlink=off", "board=bare" if bare else "",
                   f"{MEMORY_CHECKS} {RACE_CHECKS}" if checked else ""]
        with theirs:
            self.process = subprocess.Popen(
                ["qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a53", "-m", "768",
                 "-smp", str(cores), "-nodefaults", "-display", "none", "-no-reboot",
                 "-icount", "shift=0,sleep=off", "-rtc", "clock=vm",
                 "-kernel", IMAGE / f"kernel-{kernel}/arch/arm64/boot/Image",
                 "-initrd", IMAGE / "initrd", "-dtb", IMAGE / f"board-{cores}.dtb",
                 "-append", " ".join(options),
                 "-serial", "mon:stdio" if terminal else f"file:{self._console}",
                 "-fsdev", f"local,id=host,path={self.share},security_model=none",
                 "-device", "virtio-9p-device,fsdev=host,mount_tag=host",
                 "-chardev", f"socket,id=agent,fd={theirs.fileno()}",
                 "-device", "virtio-serial-device", "-device", "virtserialport,chardev=agent"],
                stdin=None if terminal else subprocess.DEVNULL, pass_fds=[theirs.fileno()],
                preexec_fn=_die_with_parent)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def switch_off(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.switch_off()
        self._socket.close()
        self._directory.cleanup()

    @property
    def alive(self):
        return self.process.poll() is None

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def attempt(self, script):
        """Runs bash, which stops at the first failure; returns the status and the output."""
        self.resume()
        reply = b""
        try:
            self._socket.sendall(script.encode() + b"\0")
            while reply.count(b"\0") < 2:
                if not (more := self._socket.recv(1 << 16)):
                    raise ConnectionError("QEMU has ended")
                reply += more
        except OSError as error:
            self.switch_off()
            raise ScriptError(f"{error}\n{script}\n{reply!r}\n{self.console()}") from None
        self.process.send_signal(signal.SIGSTOP)
        output, status, _ = reply.split(b"\0")
        return int(status), output.decode(errors="replace").strip()

    def run(self, script):
        status, output = self.attempt(script)
        if status:
            raise ScriptError(f"exit {status} from:\n{script}\n--- output:\n{output}")
        return output

    def table(self, script):
        """Runs a script that prints lines of a name and a value."""
        return dict(line.partition(" ")[::2] for line in self.run(script).splitlines())

    def put(self, name, data):
        """Returns the path by which the board can read the data."""
        (self.share / name).write_bytes(data)
        return f"/host/{name}"

    def take(self, name):
        """Moves a file out of the board's /tmp, where scripts run."""
        self.run(f"dd status=none bs=512k if={name} of=/host/taken; rm {name}")
        return (self.share / "taken").read_bytes()

    def console(self):
        """What the kernel has printed since the console was last cleared"""
        return self._console.read_bytes()[self._console_seen:].decode(errors="replace")

    def clear_console(self):
        self._console_seen = self._console.stat().st_size
