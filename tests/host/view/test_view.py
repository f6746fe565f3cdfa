"""ecg-view on an X server of its own, driven by real key presses and clicks."""
import re
import signal
import subprocess

import numpy as np
import pytest
from PIL import Image

from picture import measure_square_wave, write_square_wave
from screen import (ACCENT, ALARM, ALERT, GOOD, RATE, TAGS, TRACE, TRACES, VIEW, WARNING, count,
                    green, needs_view, records)
from support import BUILD, ROOT, wait_for

pytest_plugins = ["screen"]
pytestmark = needs_view


def test_from_patient_to_pdf_by_keys(daemon, display):
    screen = display()
    screen.wait_live()
    screen.keys("F1")
    screen.xdotool("type", "A-17\tO'Neil <b>\tAnn\t19581340\tf\t168\t61,5")
    screen.keys("F1")
    # The date is refused, and the form goes back to it.
    screen.see("1958-13-40. is not a date")
    assert daemon.json("patient") == {}
    screen.keys("Delete", *"19580312", "F1")
    patient = wait_for(lambda: daemon.json("patient"), "the patient")
    assert patient == {"id": "A-17", "family_name": "O'Neil <b>", "given_name": "Ann",
                       "birth_date": "1958-03-12", "sex": "female", "height_cm": 168,
                       "weight_kg": 61.5}

    screen.wait_live()
    screen.keys("F3")
    screen.wait_review()
    record, = records(daemon)
    assert record["patient"] == patient
    screen.keys("F4")
    text = screen.report_text()
    assert "O'Neil <b>, Ann" in text and "SIMULATED" in text and "Sinus rhythm" in text

    def qt_ms(text):
        return int(next(line.split()[1] for line in text.splitlines()
                        if line.split()[:1] == ["QT"]))
    screen.keys("2", *["Right"] * 10, "Return")
    wait_for(lambda: "marker" in records(daemon)[0], "the moved marker")
    screen.keys("F4")
    moved = screen.report_text()
    assert qt_ms(moved) - qt_ms(text) == pytest.approx(20, abs=1)
    assert "markers moved" in moved and "Median beats" in moved


def test_an_age_stands_in_for_the_date_and_survives_the_form(daemon, display):
    daemon.ctl("patient", "--name", "Doe", "--age", 55)
    screen = display()
    screen.wait_live()
    screen.keys("F1", "7", "F1")
    wait_for(lambda: "id" in daemon.json("patient"), "the change")
    assert daemon.json("patient") == {"id": "7", "family_name": "Doe", "age_years": 55}


def test_the_on_screen_keyboard_and_the_archive_by_touch(daemon, display):
    screen = display()
    screen.wait_live()
    screen.touch("Patient", "Family name", "ÄÉŠ", "АБВ", "Ж", "о", "Save")
    assert wait_for(lambda: daemon.json("patient"), "the patient") == {"family_name": "Жо"}
    daemon.ctl("record", "next")
    daemon.ctl("patient", "--name", "Other")
    daemon.ctl("record", "next")

    # Only the older record is found, and so comes first.
    screen.wait_live()
    screen.tap((630, 450))
    screen.wait(lambda s: count(s[160:200], WARNING) > 500, "a second row")
    screen.tap((200, 92), (625, 320))
    screen.wait(lambda s: not count(s[160:200], WARNING), "one row")
    screen.tap((200, 135))
    screen.wait_review()
    screen.tap((290, 398), (740, 398))
    assert len(records(daemon)) == 2
    screen.tap((240, 385))
    wait_for(lambda: len(records(daemon)) == 1, "the record to go")
    assert records(daemon)[0]["patient"] == {"family_name": "Other"}


@pytest.mark.parametrize("keys, gain, speed", [([], 10, 25), (["F6", "shift+F5"], 20, 12.5)])
def test_a_millivolt_and_a_second_are_true(start_daemon, display, tmp_path, keys, gain, speed):
    source = write_square_wave(tmp_path / "square.hea", ["II"], seconds=200)
    start_daemon(f"replay:{source}", config="[settings]\nhighpass = off\n")
    screen = display("--dpi", "127")
    screen.wait(lambda s: count(s[TRACES], TRACE) > 100, "a trace")
    for key in keys:
        screen.keys(key, "Escape")

    def measured(pixels):
        ink = green(pixels[70:420, 55:660])
        if ink.any(axis=0).mean() < 0.9:
            return False
        try:
            return measure_square_wave(ink) == pytest.approx((5 * gain, 5 * speed), rel=0.02)
        except (AssertionError, ValueError):
            return False
    screen.wait(measured, f"a square wave of {gain} by {speed} mm at 5 pixels a millimetre")


def test_it_never_shows_stale_traces_and_comes_back_by_itself(start_daemon, display):
    screen = display()
    screen.wait_dead()
    daemon = start_daemon()
    screen.wait_live()

    daemon.process.send_signal(signal.SIGSTOP)
    try:
        screen.wait_dead()
        # A call that is never answered must not hold up the drawing.
        screen.keys("F10")
        screen.wait(lambda s: not count(s[TRACES], ALARM), "the archive")
        screen.keys("F2")
        screen.wait(lambda s: count(s[TRACES], ALARM), "the notice again")
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    screen.wait_live()

    daemon.kill()
    screen.wait_dead()
    daemon.start()
    screen.wait_live()

    screen.keys("F12", "Tab", "Return")
    screen.wait(lambda s: count(s[ALERT], WARNING) > 1000 and not count(s[TRACES], TRACE),
                "Stopped")
    assert daemon.status()["state"] == "stopped"
    screen.keys("F2")
    screen.wait_live()


def test_freeze_holds_still_and_prints(daemon, display):
    screen = display()
    screen.wait_live()
    screen.keys("F2")
    screen.wait(lambda s: count(s[TAGS], ACCENT) > 500 and count(s[375:420], ACCENT), "the freeze")
    before = screen.grab()[TRACES]
    daemon.wait_seconds(daemon.status()["counters"]["frames_out"] / 1000 + 1.5)
    assert (screen.grab()[TRACES] == before).all()
    screen.keys("c")
    screen.wait(lambda s: count(s[TRACES], WARNING) > 200, "calipers")
    screen.keys("F4")
    assert "frozen screen" in screen.report_text()


def test_settings_scenarios_and_alerts(daemon, display):
    screen = display()
    screen.wait_live()
    screen.keys("F8", "Escape")
    wait_for(lambda: "150" in daemon.ctl("get", "lowpass").stdout, "the filter")
    screen.keys("Return", "Tab", "Right", "Right", "Return", "Tab", "Down", "Return")
    wait_for(lambda: daemon.status()["scenario"] == "ventricular-tachycardia", "the scenario")
    screen.wait(lambda s: count(s[ALERT], ALARM) > 1000 and count(s[RATE], ALARM) > 300, "an alarm")


def test_a_screenshot_needs_no_screen(daemon, tmp_path):
    env = {key: value for key, value in daemon.env.items() if "DISPLAY" not in key}

    def shows_traces():
        subprocess.run([VIEW, "--bus", "user", "--screenshot", tmp_path / "out.png"], env=env,
                       check=True, timeout=60)
        pixels = np.asarray(Image.open(tmp_path / "out.png")).astype(int)
        assert pixels.shape == (800, 1280, 3) and count(pixels[:60], WARNING) > 1000
        return count(pixels[100:700, 60:1000], TRACE) > 1000
    wait_for(shows_traces, "traces in a screenshot")


@pytest.mark.parametrize("options, status, cause", [
    (["--size", "80x48"], 2, "640x384"), (["--gain", "7"], 2, "1.25, 2.5"),
    (["--nonsense"], 2, "--nonsense"), ([], 1, "no screen")])
def test_refusals_name_the_cause(bus, options, status, cause):
    env = {**bus.env, "DISPLAY": "", "SDL_VIDEODRIVER": "x11"}
    done = subprocess.run([VIEW, "--bus", "user", *options], env=env, capture_output=True,
                          text=True, timeout=60)
    assert done.returncode == status and cause in done.stderr


def test_variability_and_respiration_are_live(start_daemon, display):
    start_daemon(config="[source]\nrespiration = impedance\n")
    screen = display()
    screen.wait_live()
    screen.keys("Return", "Tab", "Down", "Right", "Right", "Return")
    screen.wait(lambda s: sum(count(row[None], ACCENT) > 0 for row in s[372:420, 60:660]) > 20,
                "breaths that fill their row")

    screen.keys("Return", "Tab", "Down", "Return")
    charts = [np.s_[y:y + 100, x:x + 220] for y in (95, 245) for x in (50, 340)][:3]
    wait_for(lambda: all(count(screen.grab()[chart], ACCENT) > 30 for chart in charts),
             "a rhythmogram, a histogram and a scattergram", 120)
    screen.keys("F4")
    assert "SDNN" in screen.report_text()


def test_an_exercise_test_by_touch(daemon, display):
    def wait_property(name, value):
        wait_for(lambda: daemon.busctl("get-property", "org.ecgd.Ecg1.Exercise", name)
                 .stdout.split()[1] == value, f"{name} {value}")
    begin, load, pressure, recovery, end = ((x, 398) for x in (50, 235, 330, 520, 615))
    more, enter = (595, 300), (585, 342)

    screen = display()
    screen.wait_live()
    screen.keys("Return", "Tab", "Down", "Right", "Return", "Tab", "Down", "Return")
    wait_property("Protocol", '"single-stage"')
    screen.wait(lambda s: count(s[380:415, :95], GOOD) > 1000, "the Begin button")
    screen.tap(pressure, more, enter, begin)
    wait_property("DiastolicMmHg", "90")
    wait_property("LoadWatts", "100")
    screen.wait(lambda s: count(s[380:415, 480:560], ALARM) > 1000, "the Recovery button")
    screen.tap(load, (595, 205), enter)
    wait_property("LoadWatts", "125")
    # Recovery is within reach while a popup is open.
    screen.tap(pressure, recovery)
    wait_property("Phase", '"recovery"')
    screen.tap(end, (170, 342))
    assert wait_for(lambda: records(daemon), "the record")[0]["kind"] == "exercise"


def test_the_archive_keeps_its_search_only_on_the_way_back_from_a_record(daemon, display):
    daemon.ctl("patient", "--name", "Ames")
    daemon.ctl("record", "next")
    screen = display()
    screen.wait_live()
    screen.touch("Archive", "Search by name, ID or date", "a", "m", "Done", "Record 1")
    screen.see("STORED RECORD")
    screen.keys("F10")
    screen.see("^am$", "Record 1", without=["STORED RECORD"])
    screen.keys("F3")
    screen.see("STORED RECORD")
    screen.keys("F10")
    screen.see("Search by name", "Record 2")


def test_no_screen_keeps_state_in_a_static():
    """Only main.c has variables that last: the application, and the flag that a signal sets."""
    found = set()
    for source in (ROOT / "tools/ecg-view").rglob("*.c"):
        symbols = subprocess.check_output(
            ["nm", "--format=sysv", BUILD / "obj" / source.relative_to(ROOT).with_suffix(".o")],
            text=True)
        # A sanitizer's own variables begin with a dot or two underscores.
        found |= {(source.name, name) for name in re.findall(
            r"^(?!__)(\w+).*\|\.t?(?:bss|data(?!\.rel\.ro))\S*$", symbols, re.M)}
    assert found == {("main.c", "app"), ("main.c", "interrupted")}
