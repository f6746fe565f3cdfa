"""Doubt, emergencies, known IDs and the clock."""
import time

from shift import begin, examination, stored
from support import BUILD, wait_for
from test_records import NAME, call, open_store, sent, take

ANNA = ["--id", "4711", "--name", "Müller", "--given-name", "Anna", "--birth-date", "12.03.1957",
        "--sex", "f"]
HER_CARD = {"id": "4711", "family_name": "Müller", "given_name": "Anna",
            "birth_date": "1957-03-12", "sex": "female"}


def short_record(daemon):
    daemon.wait_seconds(0.1)
    return daemon.json("show", take(daemon, "rhythm", 1))


def doubt(daemon):
    return examination(daemon)["identity_doubt"]


def connect(daemon, connected):
    daemon.ctl("scenario", "sinus" if connected else "unplugged")
    wait_for(lambda: (daemon.status()["electrodes"]["F"] == "on") == connected, "the electrodes")


def test_all_electrodes_off_puts_the_patient_in_doubt(daemon):
    daemon.ctl("patient", *ANNA)
    assert "doubtful_identity" not in short_record(daemon)
    spanning = begin(daemon, "rhythm", 3600)
    connect(daemon, False)
    assert wait_for(lambda: doubt(daemon), "the doubt") == "electrodes_off"
    connect(daemon, True)
    daemon.ctl("record", "finish")
    assert stored(daemon, spanning)["doubtful_identity"]
    done = daemon.ctl("record", "rhythm", 1)
    assert "same patient" in done.stderr and stored(daemon, int(done.stdout))["doubtful_identity"]

    before = examination(daemon)["examination"]
    answered = begin(daemon, "rhythm", 3600)
    daemon.ctl("examination", "confirm")
    daemon.ctl("stream", "--seconds", 0.3)
    connect(daemon, False)
    wait_for(lambda: doubt(daemon), "the doubt")
    daemon.ctl("record", "finish")
    assert "doubtful_identity" not in stored(daemon, answered)
    assert examination(daemon)["examination"] == before


def test_a_crash_keeps_the_doubt_and_the_name_of_an_open_record(daemon):
    daemon.wait_seconds(0.1)
    daemon.ctl("examination", "emergency")
    record = begin(daemon, "rhythm", 3600)
    daemon.ctl("examination", "name", *ANNA)
    connect(daemon, False)
    wait_for(lambda: doubt(daemon), "the doubt")
    connect(daemon, True)
    daemon.ctl("stream", "--seconds", 6)
    daemon.ctl("list")
    daemon.kill()
    shown = stored(daemon.start(), record)
    assert shown["doubtful_identity"] and shown["patient"] == HER_CARD


def test_a_card_that_is_entered_before_the_electrodes_is_not_in_doubt(daemon):
    connect(daemon, False)
    daemon.ctl("patient", *ANNA)
    daemon.ctl("stream", "--seconds", 1.5)
    connect(daemon, True)
    assert "doubtful_identity" not in short_record(daemon)


def test_unknown_patients_are_parted_without_a_question(daemon):
    first = short_record(daemon)
    connect(daemon, False)
    wait_for(lambda: examination(daemon)["examination"] != first["examination"], "the next one")
    assert doubt(daemon) == ""


def test_idling_and_a_restart_put_the_patient_in_doubt(start_daemon):
    daemon = start_daemon(config="[examination]\nidle-seconds = 4\n")
    daemon.wait_seconds(0.1)
    entered = time.monotonic()
    daemon.ctl("patient", *ANNA)
    assert wait_for(lambda: doubt(daemon), "the doubt") == "idle"
    assert time.monotonic() - entered >= 4 and short_record(daemon)["doubtful_identity"]

    record = begin(daemon, "rhythm", 3600)
    daemon.ctl("patient", *ANNA, "--weight", 60)
    daemon.ctl("stream", "--seconds", 4.5)
    assert doubt(daemon) == ""
    daemon.stop()
    assert doubt(daemon.start()) == "restart" and "doubtful_identity" not in stored(daemon, record)


def test_a_refused_card_puts_the_previous_patient_in_doubt(daemon):
    for wrong in (["--birth-date", "31.02.1990"], ["--birth-date", "2999-01-01"], ["--sex", "x"],
                  ["--weight", 0], ["--name", "\udcff"]):
        daemon.ctl("patient", *ANNA)
        assert doubt(daemon) == ""
        refusal = daemon.ctl("patient", "--id", "B", *wrong, status=2).stderr
        assert "previous patient stays" in refusal and refusal.count("\n") == 1
        assert doubt(daemon) == "refused_card" and daemon.json("patient") == HER_CARD
    assert short_record(daemon)["doubtful_identity"]


def test_an_emergency_patient_is_named_in_one_step(daemon):
    other = short_record(daemon)
    temporary = daemon.ctl("examination", "emergency").stdout.strip()
    assert temporary.startswith("TMP-") and examination(daemon)["identity"] == "temporary"
    daemon.ctl("patient", "--id", temporary, "--weight", 80)
    first = daemon.json("show", take(daemon, "last"))
    assert first["patient"]["id"] == temporary and first["temporary_id"]
    still_open = begin(daemon, "rhythm", 3600)

    daemon.ctl("examination", "name", *ANNA)
    assert daemon.status()["capturing"] == "rhythm" and examination(daemon)["identity"] == "known"
    daemon.ctl("record", "finish")
    for shown in (stored(daemon, first["id"]), stored(daemon, still_open), short_record(daemon)):
        assert shown["patient"] == {**HER_CARD, "weight_kg": 80} and "temporary_id" not in shown
        assert shown["examination"] == first["examination"]
    assert daemon.json("show", other["id"]) == other
    assert "is known" in daemon.ctl("examination", "name", "--name", "Else", status=1).stderr
    daemon.kill()
    assert daemon.start().json("patient") == {**HER_CARD, "weight_kg": 80}


def test_an_earlier_examination_is_named_and_the_present_one_left_alone(daemon):
    daemon.ctl("patient", *ANNA)
    hers = short_record(daemon)
    ids = [daemon.ctl("examination", "emergency").stdout for _ in range(2)]
    first = short_record(daemon)
    daemon.ctl("patient", "--id", "B")
    assert ids[0] != ids[1]

    name = ["examination", "name", first["examination"], "--id", "4711"]
    assert "Müller" in daemon.ctl(*name, "--name", "Meier", status=1).stderr
    assert daemon.json("show", first["id"]) == first
    assert "Müller" in daemon.ctl(*name).stderr
    assert daemon.json("show", first["id"])["patient"] == HER_CARD
    assert daemon.json("patient") == {"id": "B"}
    for number, words in ((hers["examination"], "no record"), (first["id"], "no such")):
        assert words in daemon.ctl("examination", "name", number, "--id", 9, status=1).stderr


def test_a_record_that_ends_while_the_name_waits_for_the_disk_is_named_too(daemon):
    daemon.wait_seconds(0.1)
    daemon.ctl("examination", "emergency")
    record = begin(daemon, "rhythm", 3600)
    daemon.ctl("stream", "--seconds", 0.3)
    with open_store(daemon) as store:
        store.execute("BEGIN EXCLUSIVE")
        with sent(daemon, (f"{NAME}.Examination", "NamePatient", "sba{ss}", "", False, {"id": "A"}),
                  (f"{NAME}.Examination", "End", "")):
            store.rollback()
    assert daemon.json("show", record)["patient"] == {"id": "A"} and daemon.json("patient") == {}


def test_a_known_id_recalls_the_card_and_is_not_accepted_for_another(daemon):
    daemon.ctl("patient", *ANNA, "--weight", 60, "--diagnosis", "Syncope")
    short_record(daemon)
    daemon.ctl("patient", "--id", "B")
    assert daemon.json("examination", "recall", "4711") == HER_CARD
    assert "no record" in daemon.ctl("examination", "recall", "471", status=1).stderr
    assert "Müller" in daemon.ctl("patient", "--id", "4711").stderr
    assert daemon.json("patient") == HER_CARD

    for other in (["--name", "Meier"], ["--birth-date", "1957-12-03"], ["--sex", "m"],
                  ["--age", 5]):
        daemon.ctl("patient", "--id", "B")
        refusal = daemon.ctl("patient", "--id", "4711", *other, status=1).stderr
        assert "Müller" in refusal and "--overrule" in refusal and refusal.count("\n") == 1
        assert daemon.json("patient") == {}
    daemon.ctl("patient", "--id", "4711", "--name", "Meier", "--overrule")
    daemon.ctl("patient", "--id", "4711", "--name", "Meier", "--weight", 61)
    assert short_record(daemon)["patient"]["family_name"] == "Meier"
    assert "Müller" not in daemon.log()


def test_a_clock_before_the_build_is_flagged_and_gives_no_age(start_daemon):
    daemon = start_daemon(wrapper=["env", f"LD_PRELOAD={BUILD}/helpers/flat-battery.so",
                                   "ASAN_OPTIONS=verify_asan_link_order=0"])
    daemon.ctl("patient", *ANNA)
    assert "before this software" in examination(daemon)["clock_error"]
    daemon.wait_seconds(0.1)
    record = take(daemon, "next")
    shown = daemon.json("show", record)
    assert shown["doubtful_clock"] and shown["start"] < "1980"

    def codes():
        return [s["code"] for s in daemon.json("show", record)["analysis"]["statements"]]
    assert "CHILD" not in codes()
    call(daemon, "Amend", "ta{ss}", record, {"start": "2025-03-01 10:00"})
    assert "doubtful_clock" not in daemon.json("show", record)
    daemon.ctl("amend", record, "--birth-date", "2020-01-01")
    assert "CHILD" in codes()


def test_a_clock_before_the_last_record_is_flagged_until_that_is_put_right(daemon):
    first = short_record(daemon)
    daemon.stop()
    with open_store(daemon) as store, store:
        store.execute("UPDATE record SET fields = replace(fields, ?, '2099-01-01T00:00:00.000Z')",
                      (first["start"],))
    assert "before the last record" in examination(daemon.start())["clock_error"]
    assert "doubtful_clock" not in first and short_record(daemon)["doubtful_clock"]
    call(daemon, "Amend", "ta{ss}", first["id"], {"start": first["start"]})
    wait_for(lambda: not examination(daemon)["clock_error"], "the clock to be trusted")
    assert "doubtful_clock" not in short_record(daemon)
