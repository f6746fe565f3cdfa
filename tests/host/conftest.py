"""A private bus, and daemons on it."""
import json
import os
import subprocess

import pytest

from support import BUILD, ecgctl, wait_for

NAME, PATH = "org.ecgd.Ecg1", "/org/ecgd/Ecg1"


class Bus:
    def __init__(self, folder):
        self.socket = folder / "bus"
        self.env = {**os.environ, "DBUS_SESSION_BUS_ADDRESS": f"unix:path={self.socket}"}
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            ["dbus-daemon", "--session", "--nofork", "--print-address",
             f"--address=unix:path={self.socket}"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        with self.process.stdout as output:
            assert output.readline(), "dbus-daemon did not start"

    def stop(self):
        self.process.terminate()
        self.process.wait()


class Daemon:
    """ecgd on the private bus. `env` lets any client find it."""

    def __init__(self, bus, folder, source="simulator", config=None, wrapper=(), env=()):
        self.env = {**bus.env, **dict(env)}
        self.state_dir, self.log_path = folder / "state", folder / "ecgd.log"
        self.command = [*wrapper, BUILD / "bin/ecgd", "--bus", "user", "--source", source,
                        "--state-dir", self.state_dir]
        if config:
            (folder / "ecgd.conf").write_text(config)
            self.command += ["--config", folder / "ecgd.conf"]
        self.process = None

    def start(self):
        with open(self.log_path, "ab") as log:
            self.process = subprocess.Popen(self.command, env=self.env, stderr=log)

        def answers():
            assert self.process.poll() is None, self.log()
            return self.ctl("get", status=None).returncode == 0
        wait_for(answers, "ecgd")
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0, self.log()

    def kill(self):
        self.process.kill()
        self.process.wait()
        wait_for(lambda: "not running" in self.ctl("get", status=None).stderr, "the name to go")

    def log(self):
        return self.log_path.read_text()

    def ctl(self, *arguments, **options):
        return ecgctl("--bus", "user", *arguments, env=self.env, **options)

    def json(self, *arguments):
        return json.loads(self.ctl(*arguments, "--json").stdout)

    def status(self):
        return self.json("status")

    def wait_seconds(self, seconds):
        """Until the daemon has given out this much signal since it started."""
        def enough():
            status = self.status()
            return status["counters"]["frames_out"] > seconds * status["output_rate_hz"]
        wait_for(enough, f"{seconds} s of signal", seconds + 60)

    def busctl(self, verb, *arguments):
        return subprocess.run(["busctl", "--user", verb, NAME, PATH, *arguments], env=self.env,
                              capture_output=True, text=True, timeout=60)


@pytest.fixture
def bus(tmp_path_factory):
    private = Bus(tmp_path_factory.mktemp("bus"))
    yield private
    private.stop()


@pytest.fixture
def start_daemon(bus, tmp_path):
    """A function that starts ecgd and waits until it answers; it must end cleanly."""
    daemons = []

    def start(*arguments, **options):
        daemons.append(Daemon(bus, tmp_path, *arguments, **options))
        return daemons[-1].start()
    yield start
    for daemon in daemons:
        if daemon.process and daemon.process.returncode is None:
            daemon.stop()


@pytest.fixture
def daemon(start_daemon):
    return start_daemon()


@pytest.fixture
def watch_signals(tmp_path):
    """A function that starts listening, and returns one that gives the signals so far."""
    monitors = []

    def watch(daemon):
        path = tmp_path / "signals"
        with open(path, "wb") as output:
            monitors.append(subprocess.Popen(
                ["busctl", "--user", "monitor", "--json=short", "--match", "type=signal"],
                env=daemon.env, stdout=output, stderr=subprocess.DEVNULL))

        def seen():
            return [json.loads(line) for line in path.read_text().split("\n")[:-1]]
        wait_for(lambda: any(s["path"] == PATH for s in seen()), "the first signal")
        return seen
    yield watch
    for monitor in monitors:
        monitor.terminate()
        monitor.wait()
