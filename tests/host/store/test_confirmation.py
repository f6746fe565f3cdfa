"""The physician's reading, amendments, the history, UIDs and search."""
import os
import re
import time
import unicodedata
from datetime import datetime

import dbus
import pydicom
import pytest

from stores import actions, unpack
from test_records import call, take

DOCTOR = 'Д-р Коваль-O\'Neil "\\'


@pytest.fixture
def daemon(start_daemon, tmp_path):
    unpack(tmp_path)
    return start_daemon(env={"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"})


def test_a_physician_edits_and_confirms_beside_the_automatic_reading(daemon):
    automatic = daemon.json("show", 1)["analysis"]
    first = automatic["statements"][0]
    assert f"1  {first['text']}" in daemon.ctl("reading", 1).stdout
    daemon.ctl("reading", 1, "--add", "Old infarct [IMI]", "--add", "Wrong", "--conclusion",
               "abnormal", "--text", "Line one\r\nРядок два")
    daemon.ctl("reading", 1, "--remove", len(automatic["statements"]) + 2)
    assert "only" in daemon.ctl("reading", 1, "--remove", 20, status=1).stderr
    assert "name" in daemon.ctl("confirm", 1, "--by", " ", status=1).stderr
    assert "changed since" in daemon.ctl("confirm", 1, "--by", "A", "--revision", 2,
                                         status=1).stderr
    daemon.ctl("confirm", 1, "--by", DOCTOR, "--revision", 3)

    shown = daemon.json("show", 1)
    reading = shown["reading"]
    assert reading["statements"].split("\n") == [
        *(f"{s['text']} [{s['code']}]" for s in automatic["statements"]), "Old infarct [IMI]"]
    assert (reading["text"], reading["confirmed_by"]) == ("Line one\nРядок два", DOCTOR)
    assert abs(time.time() - datetime.fromisoformat(reading["confirmed_at"]).timestamp()) < 600
    assert shown["analysis"] == automatic and shown["revision"] == 4
    assert re.search(r"abnormal .*\(confirmed\)", daemon.ctl("list", "resting").stdout)
    assert DOCTOR not in daemon.log()

    daemon.ctl("reading", 1, "--clear")
    assert daemon.json("show", 1)["reading"].keys() == {"edited", "summary", "text"}
    daemon.ctl("reading", 1, "--reset", "--text", "")
    assert "reading" not in daemon.json("show", 1)
    with pytest.raises(dbus.DBusException, match="a reading has"):
        call(daemon, "EditReading", "tua{ss}", 1, 0, {"confirmed_by": "Nobody"})
    with pytest.raises(dbus.DBusException, match="can be amended"):
        call(daemon, "Amend", "ta{ss}", 1, {"reading.confirmed_by": "Nobody"})


def test_any_later_change_takes_the_confirmation_back(daemon):
    t_end = daemon.json("show", 1)["analysis"]["markers"]["t_end_ms"]
    for change in (["amend", "--sex", "o"], ["amend", "--comment", "x"], ["reading", "--text", "x"],
                   ["amend", "--marker", f"t_end_ms={t_end + 9}"], ["reading", "--add", "x"],
                   ["amend", "--start", "2025-01-01 10:00"]):
        daemon.ctl("confirm", 1, "--by", DOCTOR)
        daemon.ctl(*change, 1)
        shown = daemon.json("show", 1)
        assert "confirmed_by" not in shown.get("reading", {}) and "amended" in shown
        assert daemon.json("history", 1)[-1]["old"]["reading.confirmed_by"] == DOCTOR

    daemon.ctl("confirm", 1, "--by", DOCTOR)
    confirmed = daemon.json("show", 1)
    daemon.ctl("amend", 1, "--sex", "OTHER", "--comment", "x")
    daemon.ctl("amend", 1, "--comment", "y", "--marker", "t_end_ms=1", status=1)
    assert daemon.json("show", 1) == confirmed


def test_the_history_has_old_values_until_a_deletion(daemon):
    daemon.ctl("patient", "--id", "ID-4711", "--name", "Firstname")
    daemon.wait_seconds(0.1)
    record = take(daemon, "rhythm", 1)
    daemon.ctl("amend", record, "--name", "Secondname")
    daemon.ctl("reading", record, "--text", "Secrettext\n     3  forged")
    daemon.ctl("confirm", record, "--by", "Secretdoctor")
    call(daemon, "NoteExport", "ts", record, "Secretpath.pdf")

    history = daemon.json("history", record)
    facts = ["taken", "amended", "edited", "confirmed", "exported"]
    assert [entry["action"] for entry in history] == facts
    assert all(entry["caller"].endswith(f"uid {os.getuid()})") for entry in history)
    assert all(abs(time.time() - datetime.fromisoformat(entry["time"]).timestamp()) < 600
               for entry in history)
    text = daemon.ctl("history", record).stdout
    assert 'patient.family_name: "Firstname" -> "Secondname"' in text and "Secretpath" in text
    assert len(re.findall(r"(?m)^ +3  ", text)) == len(facts)

    daemon.ctl("patient", "--unknown")
    daemon.ctl("delete", record)
    remains = daemon.json("history", record)
    assert [entry["action"] for entry in remains] == [*facts, "deleted"]
    assert all(entry.keys() == {"sequence", "id", "time", "action", "caller"} for entry in remains)
    assert not [file for file in daemon.state_dir.iterdir()
                if re.search(b"ID-4711|Firstname|Secondname|Secret", file.read_bytes())]
    assert "no record" in daemon.ctl("history", 99, status=1).stderr
    assert actions(daemon, 1)[0] == "taken" and len(actions(daemon)) > len(remains)


def test_a_long_history_comes_whole(daemon):
    before = len(actions(daemon, 1))
    for number in range(101):
        call(daemon, "NoteExport", "ts", 1, str(number))
    assert [e["detail"] for e in daemon.json("history", 1)[before:]] == [*map(str, range(101))]


def test_uids_last_until_a_change_makes_a_new_instance(daemon, tmp_path):
    def exported(record):
        daemon.ctl("fetch", record, tmp_path / "out.dcm")
        data = pydicom.dcmread(tmp_path / "out.dcm")
        return data.StudyInstanceUID, data.SeriesInstanceUID, data.SOPInstanceUID

    migrated = exported(1)
    daemon.stop()
    daemon.start()
    assert exported(1) == migrated and len(set(migrated)) == 3
    daemon.ctl("confirm", 1, "--by", DOCTOR)
    assert exported(1)[:2] == migrated[:2] and exported(1)[2] != migrated[2]
    assert daemon.json("show", 1)["replaces_uid"] == migrated[2]
    daemon.ctl("amend", 1, "--id", "somebody else")
    assert not set(exported(1)) & set(migrated)

    daemon.wait_seconds(0.1)
    new = take(daemon, "rhythm", 1)
    assert exported(new) == exported(new) and not set(exported(new)) & set(exported(1))


def test_an_amendment_does_not_give_one_id_to_two_people(daemon):
    daemon.ctl("amend", 1, "--id", 4711, "--name", "Müller", "--given-name", "", "--sex", "f",
               "--birth-date", "")
    other = ["--id", 5000, "--name", "Ёлкин", "--given-name", "Иван", "--sex", "m", "--weight", 90,
             "--birth-date", "1960-01-01"]
    daemon.ctl("amend", 2, *other)
    before = daemon.json("show", 2)
    for contradiction in (["--name", "Ёлкин"], ["--sex", "m"], ["--name", "Müller"]):
        assert "Müller" in daemon.ctl("amend", 2, "--id", 4711, *contradiction, status=1).stderr
    assert daemon.json("show", 2) == before

    assert "Müller" in daemon.ctl("amend", 2, "--id", 4711).stderr
    assert daemon.json("show", 2)["patient"] == {"id": "4711", "family_name": "Müller",
                                                 "sex": "female"}
    assert "in record 1" in daemon.ctl("amend", 2, "--name", "Schmidt").stderr
    assert daemon.ctl("amend", 1, "--name", "Schmidt").stderr == ""
    daemon.ctl("amend", 2, *other)
    daemon.ctl("amend", 2, "--id", 4711, "--overrule")
    assert daemon.json("show", 2)["patient"]["family_name"] == "Ёлкин"


def test_the_time_can_be_amended(daemon):
    daemon.ctl("amend", 1, "--birth-date", "1957-03-12", "--start", "4.7.2025 8:05")
    shown = daemon.json("show", 1)
    assert shown["start"] == "2025-07-04T08:05:00.000+02:00"
    assert 68 < shown["analysis"]["age_years"] < 69
    for text, start in (("2020-01-31T23:59:58.5Z", "2020-01-31T23:59:58.500+00:00"),
                        (" 2020-01-31 23:59 ", "2020-01-31T23:59:00.000+01:00")):
        daemon.ctl("amend", 1, "--start", text)
        assert daemon.json("show", 1)["start"] == start
    assert 62 < daemon.json("show", 1)["analysis"]["age_years"] < 63
    for text, words in (("", "is not"), ("2020-01-31", "is not"), ("01/02/20 10:00", "is not"),
                        ("2020-02-30 10:00", "is not"), ("2999-01-01 10:00", "future"),
                        ("1970-01-01 10:00", "long ago")):
        assert words in daemon.ctl("amend", 1, "--start", text, status=1).stderr
    assert "after the day" in daemon.ctl("amend", 1, "--birth-date", "2021-01-01", status=1).stderr


def test_search_ignores_normalisation_and_takes_dotted_dates(daemon):
    def found(*words):
        return [record["id"] for record in daemon.json("list", *words)]

    names = {1: ("NFD", "Müller-Йовенко"), 2: ("NFC", "Işık Strauß-Ёж O’Hara")}
    for record, (form, name) in names.items():
        daemon.ctl("amend", record, "--name", unicodedata.normalize(form, name))
    daemon.ctl("amend", 1, "--start", "2025-12-01 10:00", "--birth-date", "1957-03-12")
    daemon.ctl("amend", 2, "--start", "2025-12-21 10:00")
    for form in ("NFC", "NFD"):
        assert found(unicodedata.normalize(form, "MÜLLER-йов")) == [1]
        assert found(unicodedata.normalize(form, "IŞIK ёЖ")) == [2]
    assert found("strauss", "еж", "o'hara") == [2] and found("Muller") == []
    assert found("01.12.2025") == found("1.12.2025") == found("2025-12-01") == [1]
    assert found("12.03.1957") == found("1957-03-12") == [1] and found("1957") == []
    assert found("21.12.2025", "exercise") == [2] and found("31.02.2025") == []
