# SPDX-License-Identifier: MIT
"""Who may do what, under the installed unit, bus policy and udev rules."""
import pytest
from rig.service import BUS_OBJECT, DAEMON_PID

USERS = ["stranger", "watcher", "nurse"]
CALL = f"busctl call {BUS_OBJECT} org.ecgd.Ecg1"
SCHED_FIFO = 1


def test_daemon_has_no_privileges(running):
    guest = running.guest
    process = {name.rstrip(":"): value for name, value in
               guest.table(f"tr '\\t' ' ' </proc/{DAEMON_PID}/status").items()}
    assert set(process["Uid"].split()) == {guest.run("id -u ecgd")} != {"0"}
    assert {int(process["Cap" + kind], 16) for kind in ("Inh", "Prm", "Eff", "Bnd", "Amb")} == {0}
    assert (process["NoNewPrivs"], process["Seccomp"]) == ("1", "2")
    assert int(process["VmLck"].split()[0]) > 0
    policies = guest.run(f"cut -d' ' -f41 /proc/{DAEMON_PID}/task/*/stat").split()
    assert policies.count(str(SCHED_FIFO)) == 1


def test_sandbox(running):
    guest = running.guest
    guest.run("systemd-analyze security --threshold=20 ecgd")
    inside = f"nsenter -m -t {DAEMON_PID} touch"
    guest.run(f"{inside} /var/lib/ecgd")
    for path in ("/etc/ecgd/ecgd.conf", "/usr/bin", "/var/lib"):
        assert "Read-only" in guest.attempt(f"{inside} {path}")[1]
    assert "not permitted" in guest.attempt(
        "echo $BASHPID >/sys/fs/cgroup/system.slice/ecgd.service/cgroup.procs; : </dev/uinput")[1]


@pytest.mark.parametrize("command, first_allowed", [
    ("ecgctl status", "watcher"),
    ("ecgctl stream --seconds 0.02", "watcher"),
    ("ecgctl set mains off", "nurse"),
    (f"busctl set-property {BUS_OBJECT} org.ecgd.Ecg1 Mains s off", "nurse"),
    (f"{CALL} Start", "nurse"),
    (f"{CALL}.Records GetPatient", "nurse"),
    ("ecgctl patient --id P-1", "nurse"),
    ("ecgctl list", "nurse"),
    ("ls /var/lib/ecgd", None),
    ("test -r /dev/iio:device*", None),
    ("test -w $iio/buffer/enable", None),
], ids=lambda value: str(value).replace(BUS_OBJECT, "").replace(" org.ecgd.Ecg1", ""))
def test_access(running, command, first_allowed):
    allowed = [user for user in USERS if running.guest.attempt(f"as {user} {command}")[0] == 0]
    assert allowed == (USERS[USERS.index(first_allowed):] if first_allowed else [])


def test_nobody_else_can_take_the_name(running):
    assert "Access denied" in running.guest.attempt(
        "as nurse busctl call org.freedesktop.DBus / org.freedesktop.DBus RequestName "
        "su org.ecgd.Ecg1 0")[1]


def test_signals_reach_only_the_groups_and_name_no_patient(running):
    running.guest.run(f"""
        for user in {" ".join(USERS)}; do
            as $user timeout 1.5 dbus-monitor --system type=signal >$user 2>&1 &
        done
        pause 0.4
        ecgctl patient --id P-2 --name Shevchenko
        ecgctl set mains 50
        ecgctl set mains off
        wait""")
    heard = {user: running.guest.take(user).decode() for user in USERS}
    assert "NameAcquired" in heard["stranger"] and "/org/ecgd" not in heard["stranger"]
    assert "PatientChanged" in heard["watcher"] and "PropertiesChanged" in heard["watcher"]
    assert "Shevchenko" not in heard["watcher"] + running.guest.run("as watcher ecgctl status")


def test_faulty_client_harms_nobody(running):
    guest = running.guest
    open_files = f"readlink /proc/{DAEMON_PID}/fd/* | sort -u"
    before = guest.run(open_files)
    recording = running.watch("as nurse board-misuse >attempts")
    attempts = guest.table("cat attempts; rm attempts")
    assert attempts.pop("map") == "done"
    assert attempts.pop("refusal").endswith(".Limit") and int(attempts.pop("streams")) >= 64
    assert set(attempts.values()) == {"refused"}, attempts
    recording.assert_unbroken()
    assert recording.longest_wait_s() < 0.1
    assert guest.run(f"pause 0.2; {open_files}") == before


def test_oversized_request_is_refused(running):
    status, output = running.guest.attempt(
        f"as nurse {CALL}.Records SetPatient 'a{{ss}}' 1 family_name $(printf %0100000d 0)")
    assert status and "family_name" in output
    assert running.status()["state"] == "running"
