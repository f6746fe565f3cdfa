"""Where one examination ends and the next begins."""
import json
import time

import pytest

from shift import begin, examination, first_frame_s, sample_times, stored, write_clock_signal
from support import wait_for
from test_records import RECORDS, sent, take


def enter(daemon, *arguments):
    """Returns a time that is certainly before the change, and one after it."""
    before = time.monotonic()
    daemon.ctl("patient", *arguments)
    return before, time.monotonic()


def test_the_last_ten_seconds_never_reach_back_to_the_last_patient(start_daemon, tmp_path):
    daemon = start_daemon(write_clock_signal(tmp_path))
    starts = [first_frame_s(daemon)]
    daemon.wait_seconds(10.1)
    # After nobody the record waits for the rest of its signal; after somebody it is refused.
    changed, _ = enter(daemon, "--id", "A")
    times = sample_times(daemon, take(daemon), starts)
    assert len(times) == 10000 and times[0] >= changed

    daemon.ctl("patient", "--id", "A", "--weight", 70)
    assert daemon.json("show", take(daemon))["patient"] == {"id": "A", "weight_kg": 70}
    changed = time.monotonic()
    with sent(daemon, (RECORDS, "SetPatient", "a{ss}", {"id": "B"}),
              (RECORDS, "Take", "su", "last", 0), (RECORDS, "Take", "su", "rhythm", 1)) as answers:
        pass
    assert any("of this patient" in str(answer) for answer in answers)
    record, = [answer[0] for answer in answers if answer and isinstance(answer[0], int)]
    assert stored(daemon, record)["patient"] == {"id": "B"}
    times = sample_times(daemon, record, starts)
    assert len(times) == 1000 and times[0] >= changed


def test_another_patient_ends_the_open_records(start_daemon, tmp_path):
    daemon = start_daemon(write_clock_signal(tmp_path))
    starts = [first_frame_s(daemon)]
    daemon.ctl("patient", "--id", "A")
    rhythm = begin(daemon, "rhythm", 3600)
    daemon.ctl("stream", "--seconds", 1)
    _, changed = enter(daemon, "--id", "B")
    assert daemon.status()["capturing"] == ""
    shown = stored(daemon, rhythm)
    assert shown["patient"] == {"id": "A"} and shown["interrupted"] == "the examination ended"
    assert shown["seconds"] >= 0.9 and sample_times(daemon, rhythm, starts)[-1] < changed

    resting = begin(daemon, "next")
    daemon.ctl("patient", "--id", "C")
    test = int(daemon.ctl("exercise", "begin", "bruce").stdout)
    daemon.ctl("stream", "--seconds", 0.3)
    daemon.ctl("examination", "end")
    assert stored(daemon, test)["interrupted"] and daemon.json("exercise")["phase"] == "idle"
    assert resting not in [record["id"] for record in daemon.json("list")]


def test_no_strip_spans_two_patients(start_daemon):
    daemon = start_daemon("simulator:asystole")
    daemon.ctl("patient", "--id", "A")
    wait_for(lambda: "asystole" in daemon.status()["episodes"], "the episode", 90)
    changed = time.time()
    daemon.ctl("patient", "--id", "B")
    assert daemon.status()["episodes"] == []
    wait_for(lambda: "asystole" in daemon.status()["episodes"], "the next episode", 90)
    daemon.ctl("examination", "end")
    second, first = wait_for(lambda: len(found := daemon.json("list")) == 2 and found, "strips")
    assert (first["patient"]["id"], second["patient"]["id"]) == ("A", "B")
    assert first["interrupted"] and first["examination"] != second["examination"]
    assert second["onset_s"] < 3 and second["seconds"] <= time.time() - changed


def test_the_detector_forgets_and_ring_and_bus_say_so(daemon, watch_signals, tmp_path):
    seen = watch_signals(daemon)
    wait_for(lambda: daemon.status()["heart_rate_bpm"], "a heart rate")
    before = examination(daemon)["examination"]
    daemon.ctl("scenario", "flat")
    daemon.ctl("patient", "--id", "ZX-77", "--name", "Ёлкина", "--order", "ORD-5")
    status = daemon.status()
    assert not status["heart_rate_bpm"] and status["st_uv"] == {}
    assert status["examination"] != before and status["identity"] == "known"

    daemon.ctl("stream", "--back", 16, "--seconds", 16, "--events", tmp_path / "events")
    events = [json.loads(line) for line in (tmp_path / "events").read_text().splitlines()]
    assert [event["type"] for event in events].count("examination") == 1
    assert daemon.status()["counters"]["gaps"] == 0
    began, = [s["payload"]["data"] for s in seen() if s["member"] == "ExaminationBegan"]
    assert any(s["member"] == "PropertiesChanged" and
               s["payload"]["data"][1].get("ExaminationStartNs", {}).get("data") == began[0]
               for s in seen())
    public = json.dumps([seen(), events, status], ensure_ascii=False) + daemon.log()
    assert not [word for word in ("ZX-77", "Ёлкина", "ORD-5") if word in public]


def test_which_cards_are_the_same_patient(daemon):
    anna = ["--id", 1, "--name", "Müller"]
    for card, following, same in (
            (anna, [*anna, "--weight", 70, "--diagnosis", "Syncope", "--order", 5], True),
            (anna, ["--id", 1, "--name", "MU\u0308LLER"], True),
            (["--name", "Müller"], ["--name", "müller", "--sex", "f"], True),
            (anna, ["--id", 2, "--name", "Müller"], False),
            (anna, ["--id", 1, "--name", "Meier"], False),
            (anna, ["--name", "Müller"], False),
            (anna, ["--unknown"], False),
            ([*anna, "--sex", "f"], [*anna, "--sex", "m"], False),
            ([*anna, "--birth-date", "1.2.1950"], [*anna, "--birth-date", "2.1.1950"], False),
            ([*anna, "--order", 5], [*anna, "--order", 6], False),
            (["--name", "Müller"], ["--name", "Müller", "--given-name", "Anna"], False),
            (["--age", 30], ["--age", 60], False),
            (["--age", 30], ["--unknown"], False)):
        daemon.ctl("examination", "end")
        daemon.ctl("patient", *card)
        before = examination(daemon)["examination"]
        daemon.ctl("patient", *following)
        assert (examination(daemon)["examination"] == before) == same, (card, following)


def test_records_carry_the_examination_its_operator_and_its_order(daemon):
    daemon.wait_seconds(0.1)
    card = ["--id", "A", "--technician", "Okoro", "--order", "00417"]
    daemon.ctl("patient", *card)
    first = daemon.json("show", take(daemon, "rhythm", 1))
    daemon.kill()
    daemon.start().wait_seconds(0.1)
    assert daemon.json("patient") == {"id": "A", "technician": "Okoro", "accession_number": "00417"}
    second = daemon.json("show", take(daemon, "rhythm", 1))
    daemon.ctl("examination", "end")
    daemon.ctl("patient", *card)
    third = daemon.json("show", take(daemon, "rhythm", 1))
    assert (first["patient"]["technician"], first["accession_number"]) == ("Okoro", "00417")
    for key in ("examination", "study_uid"):
        assert first[key] == second[key] != third[key]


@pytest.mark.parametrize("verb", ["end", "emergency"])
def test_ending_returns_the_settings_to_the_sites_and_a_new_card_does_not(start_daemon, verb):
    daemon = start_daemon(config="[settings]\nlowpass = 150\n")
    site = daemon.status()["settings"]
    daemon.ctl("patient", "--id", "A")
    daemon.ctl("set", "chest-leads", "V1,V2,V3r,V4r,V5r,V6r", "lowpass", 35,
               "pace-detection", "off", "mains", 50)
    changed = daemon.status()["settings"]
    daemon.ctl("patient", "--id", "B")
    assert daemon.status()["settings"] == changed
    assert examination(daemon)["changed_settings"] == ["lowpass", "chest-leads", "pace-detection"]

    daemon.ctl("examination", verb)
    assert daemon.status()["settings"] == {**site, "mains": "50"}
    assert examination(daemon)["changed_settings"] == []
    daemon.kill()
    assert daemon.start().status()["settings"] == {**site, "mains": "50"}
    assert daemon.json("patient").get("id") != "B"
