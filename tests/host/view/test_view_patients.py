"""One patient after another at the display: no record or screen is left with the wrong one."""
import numpy as np
import pytest

from screen import TRACE, TRACES, count, every_way, needs_view, records
from support import wait_for, write_wfdb

pytest_plugins = ["screen"]
pytestmark = needs_view

AMES = {"id": "A1", "family_name": "Ames", "given_name": "Ann", "birth_date": "1957-03-12"}
ASKED = r"^Same patient\?$"


def enter_ames(daemon, *more):
    daemon.ctl("patient", "--id", "A1", "--name", "Ames", "--given-name", "Ann",
               "--birth-date", "1957-03-12", *more)


def wait_patient(daemon, patient):
    wait_for(lambda: daemon.json("patient") == patient, f"the patient {patient}")


def names(daemon):
    """Of each record, oldest first."""
    return [record.get("patient", {}).get("family_name") for record in records(daemon)[::-1]]


@every_way
def test_three_patients_in_a_row(daemon, operator):
    op = operator()
    screen = op.screen
    screen.see("^Freeze$", "^II *$")
    op.press("Patient", "F1")
    op.fill({"Patient ID": "A1", "Family name": "Ames", "Date of birth, or age": "19570312",
             "Diagnosis": "Chest pain", "Referring physician": "Roe", "Technician": "Tam"})
    screen.check_whole("card")
    op.press("Save", "F1")
    ames = {"id": "A1", "family_name": "Ames", "birth_date": "1957-03-12",
            "diagnosis": "Chest pain", "referring_physician": "Roe", "technician": "Tam"}
    wait_patient(daemon, ames)
    op.record()
    screen.see("STORED RECORD")
    op.press("Details", "4")
    screen.see("Chest pain", "Roe", "Tam")
    screen.check_whole("details")
    op.press("Print", "F4")
    assert "Ames" in screen.report_text()

    # After a print nothing is recorded without the question.
    op.press("Record", "F3")
    screen.see(ASKED, "has been printed", "^Ames$")
    screen.check_whole("question")
    op.press("No, an emergency", "3")
    screen.see("STORED RECORD", "Temporary ID", without=["Ames"])
    emergency = records(daemon)[0]
    assert emergency["temporary_id"] and emergency["patient"]["id"] != "A1"
    assert emergency["patient"]["technician"] == "Tam"

    op.go_live()
    screen.check_whole("emergency")
    op.press("Patient", "F1")
    op.fill({"Patient ID": "B2", "Family name": "Bell"})
    screen.check_whole("naming")
    op.press("Save", "F1")
    screen.see("^Bell$", "^Freeze$", without=["Temporary"])
    assert names(daemon) == ["Ames", "Bell"]

    op.press("Print", "F4")
    assert "Bell" in screen.report_text()
    op.press("Record", "F3")
    op.press("No, another patient", "2")
    screen.see("^Family name$", "^Tam$", without=["Bell", "B2"])
    op.fill({"Family name": "Cole"})
    op.press("Save", "F1")
    wait_patient(daemon, {"family_name": "Cole", "technician": "Tam"})
    assert names(daemon) == ["Ames", "Bell", "Bell"]
    assert len({record["examination"] for record in records(daemon)}) == 2

    op.press("Patient", "F1")
    op.press("End examination", "F12")
    wait_patient(daemon, {})
    screen.see("^Unknown patient$", "^Freeze$")


def test_the_question_is_asked_once_and_a_second_press_does_not_answer_it(daemon, display):
    enter_ames(daemon)
    screen = display()
    screen.wait_live()
    screen.keys("F4")
    screen.report_text()
    for keys in (["F3", "F3", "Return"], ["F4"], ["F9"]):
        screen.keys(*keys)
        screen.see(ASKED)
        screen.keys("Escape")
        screen.see("^Freeze$", without=[ASKED])
    assert names(daemon) == ["Ames"] and not daemon.status().get("capturing")
    screen.keys("F3", "1")
    screen.see("STORED RECORD")
    screen.keys("F3")
    wait_for(lambda: names(daemon) == ["Ames"] * 3, "two more records")


def test_a_trace_frozen_after_a_print_is_in_doubt(daemon, display):
    enter_ames(daemon)
    screen = display()
    screen.wait_live()
    for doubtful in (False, True):
        screen.see("^Freeze$")
        screen.keys("F2")
        screen.see("FROZEN")
        screen.keys("F4")
        assert ("DOUBTFUL IDENTITY" in screen.report_text()) == doubtful
        screen.keys("F2")


def test_overtyping_the_id_drops_the_person_and_the_settings(daemon, operator):
    enter_ames(daemon, "--weight", 60)
    daemon.ctl("set", "chest-leads", "V1,V2,V3r,V4r,V5r,V6r")
    daemon.ctl("set", "lowpass", "35")
    daemon.ctl("set", "pace-detection", "off")
    op = operator()
    op.screen.see("Pace detection off.*35 Hz.*V3r–V6r", "^Ames, Ann$")
    op.screen.check_whole("settings")
    op.press("Patient", "F1")
    op.screen.see("^Ames$", "^60$")
    op.fill({"Patient ID": "7"})
    op.screen.see("^A17$", "new examination", without=["^Ames$", "^Ann$", "^1957", "^60$"])
    op.press("Save", "F1")
    wait_patient(daemon, {"id": "A17"})
    op.screen.see("^Freeze$", "^V3 *$", without=["Pace detection", "defaults", "Ames"])
    assert "off" in daemon.ctl("get", "lowpass").stdout


def test_the_same_patient_keeps_card_and_settings_through_a_slip(daemon, display):
    enter_ames(daemon)
    daemon.ctl("set", "lowpass", "35")
    screen = display()
    screen.see("^Ames, Ann$")
    screen.keys("F1", "7", "BackSpace", *["Tab"] * 6, "6", "0", "F1")
    wait_patient(daemon, {**AMES, "weight_kg": 60})
    assert "35" in daemon.ctl("get", "lowpass").stdout

    # A card that is given up leaves her in place, but not unquestioned.
    screen.see("^Freeze$", "60 kg")
    screen.keys("F1", "F2", "B", "Escape", "F3")
    screen.see(ASKED, "not saved", "^Ames, Ann$")


def test_a_known_id_recalls_the_card_and_a_conflict_is_put_to_the_operator(daemon, operator):
    enter_ames(daemon)
    daemon.ctl("record", "next")
    daemon.ctl("examination", "end")
    op = operator()
    screen = op.screen
    screen.see("^Freeze$", "^II *$")
    op.press("Patient", "F1")
    op.fill({"Patient ID": "A1"})
    op.press("Save", "F1")
    screen.see("^Ames$", "^1957-03-12$", "Recalled")
    screen.check_whole("recalled")
    assert daemon.json("patient") == {}

    def contradict():
        op.fill({"Family name": "Bell", "Given name": "Bo", "Date of birth, or age": "19800101"})
        op.press("Save", "F1")
        screen.see("already another person's", "Ames")
        op.field = op.FIELDS.index("Date of birth, or age")
    contradict()
    screen.check_whole("conflict")
    assert daemon.json("patient") == {}
    op.press("Use the stored card", "1")
    screen.see("^Ames$", without=["^Bell$"])
    op.field = op.FIELDS.index("Date of birth, or age")
    contradict()
    op.press("The stored card is wrong", "3")
    wait_patient(daemon, {"id": "A1", "family_name": "Bell", "given_name": "Bo",
                          "birth_date": "1980-01-01"})


@pytest.mark.parametrize("answer, expected", [("1", "Ames"), ("2", None)])
def test_records_without_a_name_get_one_only_if_the_operator_says_so(daemon, display, answer,
                                                                     expected):
    screen = display()
    daemon.ctl("record", "next")
    screen.wait_live()
    screen.keys("F1", "Tab", "A", "m", "e", "s", "F1")
    screen.see(ASKED, "has 1 record")
    screen.check_whole("unnamed")
    screen.keys(answer)
    wait_patient(daemon, {"family_name": "Ames"})
    assert names(daemon) == [expected]


def test_an_impossible_birth_date_is_refused_with_its_cause(daemon, display):
    screen = display()
    screen.wait_live()
    screen.keys("F1", "Tab", "Tab", "Tab")
    for date, cause in [("29990101", "in the future"), ("18700101", "more than 130 years"),
                        ("30.02.1960", "is not a date")]:
        screen.keys("Delete")
        screen.type(date)
        screen.keys("F1")
        screen.see(f"^Date of birth.*{cause}")
        screen.check_whole("birth-date")
    assert daemon.json("patient") == {}


def test_nothing_of_the_last_patient_stays_on_screen(daemon, display):
    def next_patient(name):
        daemon.ctl("patient", "--name", name)
        screen.see(f"^{name}$", "^Freeze$")

    enter_ames(daemon)
    screen = display()
    daemon.ctl("record", "next")
    screen.wait_live()
    screen.keys("F6", "Escape", "F10", "a", "m")
    screen.see("^am$", "Record 1", "^20$")
    next_patient("Bell")
    screen.see("^10$", without=["^20$", "Ames"])
    screen.keys("F10")
    screen.see("Search by name")

    screen.keys("F2", "F2")
    screen.see("FROZEN")
    next_patient("Cole")
    screen.keys("F1")
    screen.see("^Family name$")
    daemon.ctl("patient", "--name", "Dunn")
    screen.see("^Family name$", "^Dunn$", without=["Cole"])


def test_the_last_patients_signal_is_out_of_reach(start_daemon, display, tmp_path):
    """Only the first patient has waves, and only a display that kept them could draw them."""
    time = np.arange(200_000) / 1000
    waves = np.where(time < 4, 1500 * np.sin(2 * np.pi * 3 * time), 20 * np.sin(2 * np.pi * time))
    source = write_wfdb(tmp_path / "two.hea", waves[:, None], 1000, ["II"])
    daemon = start_daemon(f"replay:{source}", config="[settings]\nhighpass = off\n")
    enter_ames(daemon)
    watching = display()

    def rows_of_trace(screen):
        return sum(count(row[None], TRACE) > 0 for row in screen.grab()[TRACES])

    def frozen_start(screen):
        screen.see("^Freeze$", "^II *$")
        screen.keys("F2", "Home")
        screen.see("FROZEN")
        screen.keys("c")
        screen.see(" ms ")
        return rows_of_trace(screen)
    daemon.wait_seconds(6)
    assert frozen_start(watching) > 50
    daemon.ctl("patient", "--name", "Bell")
    # The second has to rewind the ring, which still holds the waves.
    for screen in (watching, display()):
        screen.see("^Bell$")
        assert frozen_start(screen) < 15
