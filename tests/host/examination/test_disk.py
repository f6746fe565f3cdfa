"""What cannot be saved falls back to unknown, never to the previous patient."""
import random
import time

import pytest

from shift import (begin, examination, first_frame_s, refuse_writes, sample_times,
                   write_clock_signal)
from support import wait_for
from test_records import open_store, take


@pytest.fixture
def cart(start_daemon, tmp_path):
    (tmp_path / "run").mkdir()
    return lambda *source: start_daemon(*source, env={"RUNTIME_DIRECTORY": str(tmp_path / "run")})


@pytest.mark.parametrize("change, status", [
    (["patient", "--id", "B"], 1), (["patient", "--unknown"], 0), (["examination", "end"], 0),
    (["examination", "emergency"], 1)])
def test_a_disk_that_takes_nothing_does_not_keep_the_last_patient(cart, change, status):
    daemon = cart()
    daemon.ctl("patient", "--id", "A")
    refuse_writes(daemon)
    assert ("now unknown" in daemon.ctl(*change, status=status).stderr) == bool(status)
    assert daemon.json("patient") == {}
    daemon.kill()
    assert daemon.start().json("patient") == {}


def test_the_last_patient_is_erased_once_the_disk_is_back(cart, tmp_path):
    daemon = cart()
    daemon.ctl("patient", "--id", "ZX-77")
    daemon.ctl("set", "lowpass", 35)
    refuse_writes(daemon)
    daemon.ctl("patient", "--id", "ZX-77", "--weight", 70, status=1)
    assert daemon.json("patient") == {"id": "ZX-77"}
    daemon.ctl("examination", "end")
    refuse_writes(daemon, False)
    with open_store(daemon) as store:
        wait_for(lambda: not store.execute("SELECT * FROM state").fetchall(), "the erasure")
    wait_for(lambda: not list((tmp_path / "run").iterdir()), "the mark to go")
    daemon.wait_seconds(0.1)
    assert "patient" not in daemon.json("show", take(daemon, "rhythm", 1))


@pytest.mark.parametrize("ever_opens", [True, False])
def test_a_store_that_opens_late_revives_nobody_and_keeps_its_settings(cart, tmp_path, ever_opens):
    daemon = cart()
    daemon.ctl("patient", "--id", "A")
    daemon.ctl("set", "mains", 50, "pause", 2500)
    daemon.kill()
    daemon.state_dir.rename(tmp_path / "unmounted")
    daemon.state_dir.touch()
    assert daemon.start().status()["storage_error"] and daemon.json("patient") == {}
    daemon.ctl("set", "lowpass", 75)
    if not ever_opens:
        daemon.kill()
    daemon.state_dir.unlink()
    (tmp_path / "unmounted").rename(daemon.state_dir)
    if ever_opens:
        daemon.ctl("set", "highpass", "drift")
        wait_for(lambda: daemon.status()["settings"]["mains"] == "50", "the room's settings")
        assert daemon.json("patient") == {}
        daemon.kill()

    settings = daemon.start().status()["settings"]
    assert daemon.json("patient") == {} and (settings["mains"], settings["pause"]) == ("50", 2500)
    assert not ever_opens or (settings["lowpass"], settings["highpass"]) == ("75", "drift")


def test_the_patient_that_the_first_release_saved_is_taken_up(cart):
    daemon = cart()
    daemon.ctl("patient", "--id", "A")
    daemon.stop()
    with open_store(daemon) as store, store:
        store.execute("UPDATE state SET key = 'family_name', value = 'Müller'")
    assert daemon.start().json("patient") == {"family_name": "Müller"}
    assert examination(daemon)["examination"]


class Shift:
    """Random work at a cart. It notes who lay on the couch when, whatever the daemon answers."""

    def __init__(self, cart, folder, seed):
        self.chance, self.folder = random.Random(seed), folder
        self.daemon = cart(write_clock_signal(folder))
        self.starts = [first_frame_s(self.daemon)]
        self.stays = [{"ids": set(), "from": 0}]
        self.full = False

    def change(self, *command):
        """The signal is the next person's from some moment during the call."""
        self.stays.append({"ids": set(), "from": time.monotonic()})
        done = self.daemon.ctl(*command, status=None)
        self.stays[-2]["until"] = time.monotonic()
        assert done.returncode == 0 or self.full, done.stderr
        return done.stdout.strip()

    def next_patient(self):
        patient = f"P{len(self.stays)}"
        self.change("patient", "--id", patient)
        self.stays[-1]["ids"].add(patient)

    def next_unknown(self):
        self.change("examination", "end")

    def emergency(self):
        temporary = self.change("examination", "emergency")
        self.stays[-1]["ids"].add(temporary)

    def name(self):
        patient = f"P{len(self.stays) - 1}"
        self.stays[-1]["ids"].add(patient)
        self.daemon.ctl("examination", "name", "--id", patient, status=None)

    def take(self):
        kind = self.chance.choice([["last"], ["next"], *[["rhythm", s] for s in (1, 1, 99)]])
        self.daemon.ctl("record", "--no-wait", *kind, status=None)
        time.sleep(self.chance.uniform(0, 0.6))

    def kill(self):
        self.daemon.kill()
        write_clock_signal(self.folder, len(self.starts))
        self.starts.append(first_frame_s(self.daemon.start()))
        self.full = False

    def fill_or_free(self):
        self.full = not self.full and self.chance.random() < 0.6
        refuse_writes(self.daemon, self.full)

    def work(self, n_steps):
        steps = {self.next_patient: 5, self.next_unknown: 1, self.emergency: 1, self.name: 1,
                 self.take: 10, self.kill: 2, self.fill_or_free: 4}
        for step in self.chance.choices(list(steps), steps.values(), k=n_steps):
            step()


@pytest.mark.parametrize("seed", range(4))
def test_no_record_of_a_random_shift_has_anothers_signal(cart, tmp_path, seed):
    shift = Shift(cart, tmp_path, seed)
    daemon = shift.daemon
    # Once with 10 s behind it, which kills seldom leave.
    shift.next_patient()
    daemon.wait_seconds(10.5)
    shift.next_patient()
    daemon.ctl("record", "--no-wait", "last", status=None)
    shift.work(70)
    shift.kill()
    shift.next_patient()
    begin(daemon, "rhythm", 99)
    daemon.ctl("stream", "--seconds", 0.2)
    shift.next_unknown()

    records = daemon.json("list", "--most", 1000)
    owners = set()
    for record in records:
        times = sample_times(daemon, record["id"], shift.starts)
        possible = [number for number, stay in enumerate(shift.stays)
                    if stay["from"] <= times.min() and times.max() <= stay.get("until", 1e99)]
        assert possible, f"{record} has two people's signal"
        if patient := record.get("patient", {}).get("id"):
            assert any(patient in shift.stays[number]["ids"] for number in possible), record
            owners.add(patient)
    assert len(owners) >= 3
