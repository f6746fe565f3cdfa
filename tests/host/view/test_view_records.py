"""What the display says of a record and of the clock, and what it changes in one."""
import contextlib
import sqlite3

import pytest

from screen import SIZES, needs_view, records
from support import BUILD, wait_for

pytest_plugins = ["screen"]
pytestmark = needs_view

ASKED = r"^Same patient\?$"


def open_newest(op):
    op.screen.see("^II *$")
    op.press("Archive", "F10")
    op.press(r"Record \d(, .*)?", "Return")
    op.screen.see("STORED RECORD", "^Details$")


def press_in_details(op, label, tabs_back):
    """By keys, Details' own buttons are the last before the end."""
    op.press("Details", "4")
    op.press(label, *["shift+Tab"] * tabs_back, "Return")


def test_all_electrodes_off_raises_the_question_and_marks_an_unattended_record(daemon, operator):
    daemon.ctl("patient", "--id", "A1", "--name", "Ames")
    op = operator()
    screen = op.screen
    screen.see("^Ames$", "Electrodes on")
    daemon.ctl("scenario", "unplugged")
    screen.see("The patient may have changed")
    daemon.ctl("scenario", "sinus")
    screen.see("Electrodes on")
    daemon.ctl("record", "rhythm", 1)

    op.press("Archive", "F10")
    screen.see("Record 1, identity in doubt")
    screen.check_whole("archive")
    op.press("Record 1(, .*)?", "Return")
    screen.see("^Identity in doubt$")
    screen.check_whole("doubtful")
    press_in_details(op, "Correct patient…", 1)
    screen.see("lifts the doubt")
    op.press("Save", "F1")
    screen.see(r"^Amended \d{4}-", "^Details$", without=["in doubt"])
    assert "doubtful_identity" not in records(daemon)[0]

    op.press("Record", "F3")
    screen.see(ASKED, "All electrodes have been off")
    op.press("Yes, same patient", "1")
    screen.see("STORED RECORD", without=["in doubt"])
    assert records(daemon)[0]["id"] == 2 and "doubtful_identity" not in records(daemon)[0]


def test_an_idle_cart_asks_before_an_exercise_test_too(start_daemon, display):
    daemon = start_daemon(config="[examination]\nidle-seconds = 1\n")
    daemon.ctl("patient", "--name", "Ames")
    screen = display()
    screen.see("The patient may have changed", "^II *$")
    screen.touch("Menu", "Exercise test", "Bruce")
    screen.see(ASKED, "has been idle")
    assert not daemon.status().get("capturing")
    screen.touch("Yes, same patient", "Begin")


def test_a_wrong_clock_is_flagged_gives_no_age_and_is_put_right(start_daemon, operator):
    daemon = start_daemon(wrapper=["env", f"LD_PRELOAD={BUILD}/helpers/flat-battery.so",
                                   "ASAN_OPTIONS=verify_asan_link_order=0"])
    daemon.ctl("patient", "--name", "Ames", "--birth-date", "1957-03-12")
    op = operator()
    screen = op.screen
    screen.see("Wrong time: .*before this software", "^Born 1957-03-12$", "^II *$")
    screen.check_whole("clock")
    daemon.ctl("record", "rhythm", 1)
    open_newest(op)
    screen.see("The clock was wrong", "^Born 1957-03-12$")
    press_in_details(op, "Correct time…", 2)

    def enter(date, time):
        screen.see("^Time of day$")
        op.write(date, True)
        op.press("Next", "Return")
        op.write(time, True)
        op.press("Save", "F1")
    enter("20250230", "0930")
    screen.see("^No such date")
    screen.check_whole("time")
    enter("01.03.2025", "9.30")
    screen.see("67 years", "2025-03-01 09:30:00", without=["clock was wrong"])
    assert records(daemon)[0]["start"].startswith("2025-03-01T09:30:00")


def test_an_emergency_patient_is_named_from_the_archive(daemon, display):
    daemon.ctl("examination", "emergency")
    daemon.wait_seconds(0.1)
    for _ in range(2):
        daemon.ctl("record", "rhythm", 1)
    daemon.ctl("patient", "--id", "A1", "--name", "Ames")
    daemon.ctl("record", "rhythm", 1)
    screen = display()
    screen.see("^II *$")
    screen.touch("Archive", "Record 1, temporary ID", "Details", "Name patient…", "B", "2",
                 "Save")
    wait_for(lambda: [r["patient"]["id"] for r in records(daemon)] == ["A1", "B2", "B2"],
             "both records to be named")

    # Nor may a correction give one ID to two people.
    screen.touch("Archive", "Record 3(, .*)?", "Details", "Correct patient…", "Clear", "B", "2",
                 "Family name", "X", "Save")
    wait_for(lambda: records(daemon)[0]["patient"] == {"id": "B2", "family_name": "X"}, "X")
    screen.touch("Archive", "Record 1(, .*)?", "Details", "Correct patient…", "Clear", "C", "Save")
    wait_for(lambda: records(daemon)[2]["patient"] == {"id": "C"}, "C")
    screen.touch("Correct patient…", "Clear", "B", "2", "Family name", "Y", "Save")
    screen.see("already another person's", r"B2.*\bX\b")
    assert records(daemon)[2]["patient"] == {"id": "C"}
    screen.touch("The stored card is wrong")
    wait_for(lambda: records(daemon)[2]["patient"] == {"id": "B2", "family_name": "Y"}, "Y")


@pytest.mark.parametrize("size", SIZES)
def test_review_follows_the_physician_and_prints_reach_the_history(daemon, display, size):
    daemon.ctl("set", "pace-detection", "off")
    screen = display("--print-command", "true", size=size)
    screen.see("^II *$")
    screen.keys("F3")
    screen.see("Unconfirmed automatic analysis", "^Sinus rhythm$", "^Pace detection off$")
    daemon.ctl("reading", 1, "--clear", "--add", "Ectopic atrial rhythm", "--text", "As in 2019.")
    screen.see("^Ectopic atrial rhythm$", "As in 2019", "not confirmed",
               without=["Sinus rhythm", "Normal ECG"])
    daemon.ctl("confirm", 1, "--by", "Dr Roe")
    screen.see(r"^\d{4}-\d\d-\d\d [\d:]+\nConfirmed by Dr Roe$", without=["not confirmed"])
    screen.check_whole("confirmed")
    screen.keys("F4")
    assert "Dr Roe" in screen.report_text()
    wait_for(lambda: "printed" in daemon.ctl("history", 1).stdout, "the print in the history")
    screen.keys("F10")
    screen.see("confirmed$", without=["Normal ECG"])
    screen.check_whole("archive-confirmed")


def test_damaged_samples_are_told(daemon, display):
    daemon.wait_seconds(0.1)
    daemon.ctl("record", "rhythm", 7)
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "ecgd.db")) as store, store:
        store.execute("UPDATE block SET data = zeroblob(length(data)) WHERE first = 0")
    daemon.start()
    screen = display()
    screen.see("^II *$")
    screen.touch("Archive", "Record 1(, .*)?")
    screen.see("Damaged: some samples are lost")
    screen.check_whole("damaged")
