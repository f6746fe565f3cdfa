"""The live exercise test."""
import pytest

from support import wait_for
from test_records import call

QUICK = """[Protocol]
Title = Проба <1>
Recovery = 2 s, 10 W
[stages]
1 = 2 s, 0,5 W/kg
2 = 0.05min 80W
"""


@pytest.fixture
def gym(start_daemon, tmp_path):
    folder = tmp_path / "protocols"
    folder.mkdir()
    (folder / "quick.conf").write_bytes(QUICK.replace("\n", "\r\n").encode("utf-16"))
    (folder / "wrong.conf").write_text("[stages]\n1 = 3 min, 50 W\n2 = 3 min, 5 knots\n")
    (folder / "mixed.conf").write_text(QUICK.replace("80W", "9 km/h"))
    daemon = start_daemon("simulator:exercise", config=f"[exercise]\nprotocols = {folder}\n")
    daemon.wait_seconds(0.1)
    return daemon


def logged(daemon, record):
    wait_for(lambda: daemon.ctl("show", record, status=None).returncode == 0, "the record")
    return [event for event in call(daemon, "Fetch", "t", record)[2] if event[1] in (18, 19)]


def test_protocols_are_files(gym):
    assert set(gym.ctl("exercise", "protocols").stdout.split()) == {
        "bruce", "modified-bruce", "single-stage", "multistage", "astrand", "swedish", "quick"}
    assert 'wrong.conf:3: 2: unit: "knots"' in gym.log() and gym.log().count("left out") == 2
    assert "mixed.conf: of stage 2 and the recovery" in gym.log()


def test_stages_follow_on_time_and_are_stored(gym):
    assert "weight" in gym.ctl("exercise", "begin", "quick", status=1).stderr
    gym.ctl("patient", "--weight", 70)
    record = int(gym.ctl("exercise", "begin", "quick").stdout)
    assert "running" in gym.ctl("exercise", "begin", "bruce", status=1).stderr
    gym.ctl("exercise", "pressure", "80/120", status=1)
    gym.ctl("exercise", "pressure", "120/90")
    gym.ctl("exercise", "next")
    events = logged(gym, record)
    assert [(e[1], e[2], e[3], e[4]) for e in events] == [
        (18, 1, 0, 0), (19, 0, 0, 120), (18, 2, 1, 35), (18, 2, 2, 80), (18, 3, 0, 10)]
    assert events[3][0] - events[2][0] > 1.9e9 and events[4][0] - events[2][0] > 4.9e9
    shown = gym.json("show", record)
    assert (shown["kind"], shown["protocol"]) == ("exercise", "Проба <1>")
    assert "interrupted" not in shown and gym.json("exercise")["load_w"] == 0


def test_the_operator_holds_adapts_and_ends(gym):
    gym.ctl("exercise", "next", status=1)
    gym.ctl("exercise", "begin", "bruce")
    # Bruce, Kusumi and Hosmer, 1973
    for mph, grade in ((1.7, 10), (2.5, 12), (3.4, 14), (4.2, 16)):
        gym.ctl("exercise", "next")
        status = gym.json("exercise")
        assert status["speed_kmh"] == pytest.approx(mph * 1.609, abs=0.01)
        assert (status["grade_percent"], status["stage_length_s"]) == (grade, 180)
    gym.ctl("exercise", "hold")
    gym.ctl("exercise", "grade", 5)
    assert "speed" in gym.ctl("exercise", "load", 100, status=1).stderr
    status = gym.json("exercise")
    assert (status["held"], status["grade_percent"], status["load_w"]) == (True, 5, None)
    gym.ctl("exercise", "recover")
    assert (gym.json("exercise")["phase"], gym.json("exercise")["speed_kmh"]) == ("recovery", 0)
    gym.ctl("exercise", "end")
    gym.ctl("exercise", "begin", "swedish")
    gym.ctl("exercise", "next")
    gym.ctl("stop")
    assert (gym.json("exercise")["phase"], gym.json("exercise")["load_w"]) == ("idle", 0)


def test_the_load_does_not_rise_while_no_lead_shows_the_patient(gym):
    gym.ctl("patient", "--weight", 70)
    record = int(gym.ctl("exercise", "begin", "quick").stdout)
    gym.ctl("calibrate", 600)
    gym.ctl("exercise", "next")
    wait_for(lambda: gym.json("exercise")["stage_s"] >= 4, "the stage to be overdue")
    assert gym.json("exercise")["load_w"] == 35
    gym.ctl("exercise", "next")
    assert [event[4] for event in logged(gym, record)] == [0, 35, 80, 10]


def test_a_crash_loses_seconds_at_most(gym):
    record = int(gym.ctl("exercise", "begin", "astrand").stdout)
    gym.ctl("exercise", "next")
    gym.ctl("exercise", "load", 75)
    gym.ctl("stream", "--seconds", 11)
    gym.ctl("list")
    gym.kill()
    assert [event[4] for event in logged(gym.start(), record)] == [0, 100, 75]
    assert gym.json("show", record)["seconds"] >= 10 and gym.json("exercise")["phase"] == "idle"
