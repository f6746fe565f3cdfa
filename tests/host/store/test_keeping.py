"""Damage, disks that fail, long jobs, and backups."""
import os
import resource
import shutil
import signal
import stat
from pathlib import Path

import numpy as np
import pytest

from stores import PAGE, actions, overwrite, own_mounts, query, remount, unpack
from support import wait_for
from test_records import (RECORDS, assert_ramp, call, open_store, ramp_source, samples, sent,
                          take)

# A ramp has no beats.
NO_STRIPS = "[records]\nstrip-episodes =\n"


def listed(daemon):
    return [record["id"] for record in daemon.json("list")]


def wait_for_upgrade(path):
    wait_for(lambda: query(path, "SELECT 1 FROM chunk UNION SELECT 1 FROM analysis") == [],
             "the old records to move")


def zero_samples(path, record):
    """In the first block, short of the end of its page, where SQLite would notice."""
    (block,), = query(path, "SELECT data FROM block WHERE record = ? AND first = 0", record)
    overwrite(path, path.read_bytes().index(block[200:264]), bytes(64))


def test_damaged_samples_are_lost_reported_and_repaired_from_a_backup(start_daemon, tmp_path):
    path = unpack(tmp_path)
    daemon = start_daemon()
    wait_for_upgrade(path)
    whole, _ = samples(daemon, 1)
    daemon.ctl("backup", tmp_path / "backup")
    daemon.stop()
    zero_samples(path, 1)

    assert daemon.start().json("show", 1)["damaged"] is True
    uv, flags = samples(daemon, 1)
    lost = (flags & 1).all(axis=1)
    assert lost[0] and lost.sum() <= 1000 and np.isnan(uv[lost]).all()
    assert np.array_equal(uv[~lost], whole[~lost])
    status = daemon.status()
    assert "record 1 has damaged" in status["storage_notice"] and status["storage_error"] == ""
    assert "record 1 has damaged" in daemon.log() and "(damaged)" in daemon.ctl("list").stdout
    assert "record 1 is damaged" in daemon.ctl("fetch", 1, tmp_path / "1.hea").stderr
    assert daemon.json("show", 1)["instance_uid"] not in (tmp_path / "1.hea").read_text()
    assert "DAMAGED: the store" in daemon.ctl("analyze", tmp_path / "1.hea").stdout

    assert daemon.json("restore", tmp_path / "backup")["repaired"] == 1
    assert np.array_equal(samples(daemon, 1)[0], whole) and "damaged" not in daemon.json("show", 1)
    assert actions(daemon, 1)[-3:] == ["damaged", "exported", "repaired"]
    assert daemon.status()["storage_notice"] == ""


def test_a_good_backup_outlasts_corruption_and_repairs_it_at_once(start_daemon, tmp_path):
    path, good = unpack(tmp_path), tmp_path / "good"
    daemon = start_daemon()
    wait_for_upgrade(path)
    whole, _ = samples(daemon, 1)
    good.write_text("a letter")
    assert "no backup" in daemon.ctl("backup", good, status=1).stderr
    good.unlink()
    for _ in range(2):
        daemon.ctl("backup", good)
    before = good.read_bytes()
    daemon.stop()
    (page,), = query(path, "SELECT rootpage FROM sqlite_schema WHERE name = 'block'")
    overwrite(path, (page - 1) * PAGE, bytes(PAGE))

    assert daemon.start().json("show", 1)["damaged"] is True
    assert "not replaced" in daemon.ctl("backup", good, status=1).stderr
    assert good.read_bytes() == before and daemon.ctl("backup", tmp_path / "new").stderr
    assert daemon.json("restore", good)["repaired"] == 2
    assert np.array_equal(samples(daemon, 1)[0], whole)


def test_a_damaged_analysis_is_made_again(start_daemon, tmp_path):
    path = unpack(tmp_path)
    daemon = start_daemon()
    wait_for_upgrade(path)
    rate = daemon.json("show", 1)["analysis"]["heart_rate_bpm"]
    daemon.ctl("confirm", 1, "--by", "Dr. A")
    query(path, "UPDATE packed_analysis SET data = substr(data, 1, 999) WHERE record = 1")
    assert daemon.json("show", 1)["analysis"]["heart_rate_bpm"] == pytest.approx(rate, abs=1)
    assert actions(daemon, 1)[-1] == "analysed" and "reading" not in daemon.json("show", 1)


def test_a_file_that_is_no_database_is_set_aside_and_recording_goes_on(start_daemon, tmp_path):
    daemon = start_daemon(ramp_source(tmp_path), NO_STRIPS)
    for number in (1, 2):
        daemon.wait_seconds(0.1)
        assert take(daemon, "rhythm", 1) == number
        daemon.stop()
        (daemon.state_dir / "ecgd.db").write_bytes(b"not SQLite %d" % number * 1000)
        status = daemon.start().status()
        assert f"ecgd.db.corrupt-{number}" in status["storage_notice"] in daemon.log()
        assert status["storage_error"] == "" and listed(daemon) == []
    daemon.wait_seconds(0.1)
    assert_ramp(daemon, take(daemon, "rhythm", 1))
    assert actions(daemon) == ["set_aside", "taken"] and listed(daemon) == [3]
    for number in (1, 2):
        aside = daemon.state_dir / f"ecgd.db.corrupt-{number}"
        assert aside.read_bytes() == b"not SQLite %d" % number * 1000
        aside.unlink()
    wait_for(lambda: daemon.status()["storage_notice"] == "", "the notice to go")


def test_corruption_during_a_record_costs_neither_it_nor_the_others(start_daemon, tmp_path):
    path = unpack(tmp_path)
    daemon = start_daemon(ramp_source(tmp_path), NO_STRIPS)
    wait_for_upgrade(path)
    old, shown = samples(daemon, 1)[0], daemon.json("show", 1)
    daemon.wait_seconds(0.1)
    record = int(daemon.ctl("record", "--no-wait", "rhythm", 3600).stdout)
    wait_for(lambda: query(path, "SELECT 1 FROM block WHERE record = ?", record), "a part")

    with open_store(daemon) as store:
        store.execute("BEGIN EXCLUSIVE")
        (page,), = store.execute("SELECT rootpage FROM sqlite_schema WHERE name = 'record_order'")
        daemon.process.send_signal(signal.SIGSTOP)
    # The counter at 24 makes SQLite drop the pages that it holds.
    overwrite(path, (page - 1) * PAGE, bytes(PAGE))
    overwrite(path, 24, b"\1")
    corrupt = path.read_bytes()
    daemon.process.send_signal(signal.SIGCONT)

    daemon.ctl("list")
    daemon.ctl("stream", "--seconds", 1)
    daemon.ctl("record", "finish")
    wait_for(lambda: listed(daemon) == [record, 2, 1], "all records")
    assert_ramp(daemon, record)
    assert daemon.json("show", record).keys().isdisjoint({"interrupted", "damaged"})
    assert daemon.json("show", record)["seconds"] > 6 and actions(daemon, record)[0] == "taken"
    assert np.array_equal(samples(daemon, 1)[0], old) and daemon.json("show", 1) == shown
    assert (daemon.state_dir / "ecgd.db.corrupt-1").read_bytes() == corrupt
    daemon.stop()
    assert daemon.start().status()["settings"]["mains"] == "50"


def test_storage_error_follows_a_full_disk_without_any_request(start_daemon, tmp_path):
    (tmp_path / "state").mkdir()
    daemon = start_daemon(wrapper=own_mounts('mount -t tmpfs -o size=4m none "$0"',
                                             tmp_path / "state"))
    daemon.wait_seconds(0.1)
    record = take(daemon, "rhythm", 1)
    filler = Path(f"/proc/{daemon.process.pid}/root{daemon.state_dir}/filler")
    with open(filler, "wb", buffering=0) as file, pytest.raises(OSError):
        while True:
            file.write(bytes(PAGE))
    wait_for(lambda: "disk is full" in daemon.status()["storage_error"], "the error")
    call(daemon, "NoteExport", "ts", record, "rescued")
    daemon.ctl("backup", tmp_path / "backup")
    assert query(tmp_path / "backup", "SELECT action FROM history") == [("taken",), ("exported",)]
    assert "disk is full" in daemon.status()["storage_error"]
    filler.unlink()
    wait_for(lambda: daemon.status()["storage_error"] == "", "the error to go")


def test_a_released_store_on_a_read_only_disk_is_read_and_migrated_later(start_daemon, tmp_path):
    path = unpack(tmp_path)
    before = path.read_bytes()
    daemon = start_daemon(wrapper=own_mounts(
        'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0"', path.parent))
    assert "Read-only" in daemon.status()["storage_error"]
    shown, (uv, _) = daemon.json("show", 1), samples(daemon, 1)
    daemon.ctl("amend", 1, "--comment", "x", status=1)
    daemon.ctl("backup", tmp_path / "backup")
    assert listed(daemon) == [1] and path.read_bytes() == before

    remount(daemon, "bind,rw")
    wait_for(lambda: daemon.status()["storage_error"] == "", "the error to go")
    wait_for(lambda: listed(daemon) == [2, 1], "the open record to be recovered")
    wait_for_upgrade(path)
    assert daemon.json("show", 1) == shown and np.array_equal(samples(daemon, 1)[0], uv)


def test_storage_error_lasts_as_long_as_writes_fail(daemon):
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    daemon.wait_seconds(0.1)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    daemon.ctl("record", "rhythm", 1, status=1)
    assert listed(daemon) == [] and "disk is full" in daemon.status()["storage_error"]
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)
    wait_for(lambda: daemon.status()["storage_error"] == "", "the error to go")


def test_a_store_that_is_removed_under_the_daemon_is_made_again(daemon):
    daemon.wait_seconds(0.1)
    first = take(daemon, "rhythm", 1)
    path = daemon.state_dir / "ecgd.db"
    path.unlink()
    wait_for(path.exists, "a new store")
    assert [take(daemon, "rhythm", 1)] == listed(daemon) == [first + 1]


def test_other_calls_pass_a_backup_and_a_deletion(start_daemon, tmp_path):
    path = unpack(tmp_path)
    (frames,), = query(path, "SELECT frames FROM chunk WHERE record = 1 AND first = 0")
    query(path, "WITH n(i) AS (SELECT 2 UNION SELECT i + 1 FROM n LIMIT 200) INSERT INTO chunk"
                " SELECT record, i * frames, frames, flags, uv, respiration FROM chunk, n"
                " WHERE record = 1 AND first = 0")
    query(path, "UPDATE record SET frames = ? WHERE id = 1", 202 * frames)
    daemon = start_daemon()
    with open(tmp_path / "backup", "w+b") as file, open_store(daemon) as store:
        store.execute("BEGIN EXCLUSIVE")
        with sent(daemon, (RECORDS, "Backup", "h", file.fileno()), (RECORDS, "Delete", "t", 1),
                  (RECORDS, "List", "suu", "resting", 0, 1)):
            store.rollback()
    assert actions(daemon)[-2:] == ["deleted", "backed_up"]
    assert query(tmp_path / "backup", "PRAGMA integrity_check") == [("ok",)]
    wait_for(lambda: path.stat().st_size < 300_000, "the samples to go")


def test_a_disk_that_hangs_is_an_error_and_no_call_takes_effect_late(start_daemon, tmp_path):
    """Opening a pipe that nobody reads blocks as a dead disk does."""
    unpack(tmp_path)
    daemon = start_daemon()
    daemon.wait_seconds(0.1)
    before = daemon.json("show", 1)
    pipe = daemon.state_dir / "reserve"
    pipe.unlink()
    os.mkfifo(pipe)
    with sent(daemon, (RECORDS, "Take", "su", "rhythm", 1), (RECORDS, "Delete", "t", 1),
              (RECORDS, "Confirm", "tus", 1, 0, "A")) as answers:
        wait_for(lambda: "does not answer" in daemon.status()["storage_error"], "the error")
        reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
        pipe.unlink()
    os.close(reader)
    assert [answer[0].endswith("nothing was changed") for answer in answers] == [True] * 3
    assert daemon.json("show", 1) == before and listed(daemon) == [2, 1]
    assert daemon.status()["storage_error"] == ""


def test_a_backup_restores_everything_on_another_cart(start_daemon, tmp_path):
    unpack(tmp_path)
    daemon = start_daemon()
    daemon.ctl("backup", tmp_path / "early")
    daemon.ctl("amend", 1, "--comment", "kept")
    daemon.ctl("confirm", 1, "--by", "Dr. A")
    shown, history = daemon.json("show", 1), daemon.json("history", 1)
    uv, events = samples(daemon, 1)[0], call(daemon, "Fetch", "t", 1)[2]
    daemon.ctl("backup", tmp_path / "late")
    assert stat.S_IMODE((tmp_path / "late").stat().st_mode) == 0o600
    daemon.stop()

    shutil.rmtree(daemon.state_dir)
    daemon.start().wait_seconds(0.1)
    own = daemon.json("show", take(daemon, "rhythm", 1))
    assert daemon.json("restore", tmp_path / "early") == {
        "restored": 2, "renumbered": 1, "repaired": 0, "present": 0, "damaged": 0, "unreadable": 0}
    assert daemon.json("restore", tmp_path / "late")["repaired"] == 1
    assert daemon.json("restore", tmp_path / "early")["present"] == 2
    assert listed(daemon) == [3, 2, 1] and daemon.json("show", 1) == own
    assert daemon.json("show", 3) == {**shown, "id": 3}
    assert np.array_equal(samples(daemon, 3)[0], uv)
    assert str(call(daemon, "Fetch", "t", 3)[2]) == str(events)
    assert [{**entry, "id": 1, "sequence": 0} for entry in daemon.json("history", 3)
            if entry["action"] not in ("restored", "repaired")] \
        == [{**entry, "sequence": 0} for entry in history]


def test_a_deleted_record_comes_back_from_a_backup_of_the_first_release(start_daemon, tmp_path):
    backup = shutil.copy(unpack(tmp_path), tmp_path / "backup")
    before = backup.read_bytes()
    daemon = start_daemon()
    shown, (uv, _) = daemon.json("show", 1), samples(daemon, 1)
    assert daemon.json("restore", backup)["restored"] == 0
    daemon.ctl("delete", 1)
    assert daemon.json("restore", backup)["restored"] == 1
    assert daemon.json("show", 1) == shown and np.array_equal(samples(daemon, 1)[0], uv)
    assert actions(daemon, 1)[-2:] == ["deleted", "restored"] and backup.read_bytes() == before


def test_a_file_that_is_no_whole_backup_is_refused_with_the_cause(start_daemon, tmp_path):
    path = unpack(tmp_path)
    daemon = start_daemon()
    wait_for_upgrade(path)
    backup, bad = tmp_path / "backup", tmp_path / "bad"
    daemon.ctl("backup", backup)
    daemon.ctl("delete", 1)
    for content, words in ((b"", "empty"), (b"text" * 999, "not a database")):
        bad.write_bytes(content)
        assert words in daemon.ctl("restore", bad, status=1).stderr
    for pragma, words in (("user_version = 99", "later ecgd"), ("application_id = 1", "another")):
        query(shutil.copy(backup, bad), f"PRAGMA {pragma}")
        assert words in daemon.ctl("restore", bad, status=1).stderr
    for command in ("backup", "restore"):
        assert "not a file" in daemon.ctl(command, tmp_path, status=1).stderr
        assert "No such" in daemon.ctl(command, tmp_path / "no/file", status=1).stderr
    assert listed(daemon) == [2] and daemon.status()["storage_error"] == ""

    zero_samples(shutil.copy(backup, bad), 1)
    assert "could not be read whole" in daemon.ctl("restore", bad, status=1).stderr
    assert daemon.json("show", 1)["damaged"] is True
