"""ecg-view on an X server of its own: its keys, its touches, its pixels and its words.

PYTEST_DONT_REWRITE: tests import it before they name it as a plugin.
"""
import os
import re
import subprocess
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

from support import BUILD, wait_for

VIEW = BUILD / "bin/ecg-view"
TRACE, ACCENT, WARNING, ALARM = (62, 232, 137), (90, 180, 255), (255, 187, 51), (255, 90, 95)
GOOD = (53, 200, 120)
# Rows and columns of an 800 × 480 screen.
TAGS, ALERT, TRACES = np.s_[:44, 300:], np.s_[44:70, :100], np.s_[70:370, 60:570]
RATE = np.s_[92:155, 670:]

SIZES = ["800x480", "1280x800"]
Text = namedtuple("Text", "x y cut words")

needs_view = pytest.mark.skipif(not VIEW.exists(), reason="built without ecg-view")


def count(pixels, colour):
    return int((np.abs(pixels - colour).max(axis=2) < 40).sum())


def green(pixels):
    return np.clip(pixels[..., 1] - pixels[..., 2] - 8, 0, None)


class Display:
    def __init__(self, env, folder, options, size):
        self.server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0",
             f"{size}x24", "-r"],  # on a loaded machine a key is held long enough to repeat
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        with self.server.stdout as output:
            self.name = ":" + output.readline().strip()
        self.env = {**env, "DISPLAY": self.name, "SDL_VIDEODRIVER": "x11"}
        self.reports = folder / "reports"
        self.size, self.text_path = size, folder / f"screen{self.name}.txt"
        self.text_path.touch()
        self.process = subprocess.Popen(
            [VIEW, "--bus", "user", "--size", size, "--output-dir", self.reports, *options],
            env={**self.env, "LD_PRELOAD": BUILD / "helpers/watch-text.so",
                 "ECG_SCREEN_TEXT": self.text_path,
                 "ASAN_OPTIONS": env.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"})

    def close(self):
        self.process.terminate()
        status = self.process.wait(60)
        self.server.terminate()
        self.server.wait()
        assert status == 0

    def xdotool(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self.env, check=True, timeout=60)

    def keys(self, *keys):
        self.xdotool("key", *keys)

    def tap(self, *points):
        for x, y in points:
            self.xdotool("mousemove", x, y, "click", 1)

    def type(self, text):
        self.xdotool("type", text)

    def texts(self):
        """What is in sight, in the order of drawing."""
        assert self.process.poll() is None, "ecg-view has ended"
        rows = (line.split("\t") for line in self.text_path.read_text().splitlines())
        return [Text(int(x), int(y), cut == "1", words) for x, y, cut, words in rows]

    def text(self):
        return "\n".join(text.words for text in self.texts())

    def see(self, *present, without=()):
        """Waits for a screen that matches all of some patterns and none of others."""
        def matches():
            text = self.text()
            return (all(re.search(pattern, text, re.M) for pattern in present)
                    and not any(re.search(pattern, text, re.M) for pattern in without) and text)
        try:
            return wait_for(matches, f"{present} without {without}")
        except AssertionError as error:
            raise AssertionError(f"{error}; the screen has {self.text()!r}") from None

    def touch(self, *labels):
        """Waits for each label in turn, and touches the last that was drawn of it."""
        for label in labels:
            self.see(f"^{label}$")
            found = wait_for(lambda: [text for text in self.texts()
                                      if re.fullmatch(label, text.words)], label)
            self.tap(found[-1][:2])

    def check_whole(self, name):
        """No text is cut short. Where $ECG_PICTURES names a folder, the screen is saved there."""
        if "ECG_PICTURES" in os.environ:
            ImageGrab.grab(xdisplay=self.name).save(
                Path(os.environ["ECG_PICTURES"], f"{name}-{self.size}.png"))
        assert [text.words for text in self.texts() if text.cut] == []

    def grab(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.name)).astype(int)

    def wait(self, condition, what):
        def met():
            assert self.process.poll() is None, "ecg-view has ended"
            return condition(self.grab())
        wait_for(met, what)

    def wait_live(self):
        self.wait(lambda s: count(s[TRACES], TRACE) > 200 and count(s[RATE], TRACE) > 300
                  and not count(s[TAGS], ACCENT), "live traces and a heart rate")

    def wait_dead(self):
        self.wait(lambda s: count(s[ALERT], ALARM) > 1000 and not count(s[TRACES], TRACE)
                  and not count(s[RATE], TRACE), "an alert in place of the traces and the rate")

    def wait_review(self):
        self.wait(lambda s: count(s[TAGS], ACCENT) > 1000 and count(s[TRACES], TRACE) > 200,
                  "a record under its tag")

    def report_text(self):
        """Of the report that is being made, which is then removed."""
        pdf, = wait_for(lambda: list(self.reports.glob("*.pdf")), "a report")
        text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
        pdf.unlink()
        return text


@pytest.fixture
def display(bus, tmp_path):
    """A function that starts the display; it must end cleanly."""
    started = []

    def start(*options, size=SIZES[0]):
        started.append(Display(bus.env, tmp_path, options, size))
        return started[-1]
    yield start
    for each in started:
        each.close()


def records(daemon):
    return daemon.json("list")


class Operator:
    """Works the display by touch alone or by keys alone."""
    FIELDS = ["Patient ID", "Family name", "Given name", "Date of birth, or age", "Sex",
              "Height, cm", "Weight, kg", "Diagnosis", "Referring physician", "Technician"]

    def __init__(self, screen, by_touch):
        self.screen, self.by_touch, self.field = screen, by_touch, 0

    def press(self, label, *keys):
        if self.by_touch:
            self.screen.touch(label)
        else:
            self.screen.see(f"^{label}$")
            self.screen.keys(*keys)
        self.field = 0

    def write(self, text, digits=False):
        if not self.by_touch:
            self.screen.type(text)
            return
        self.screen.see("^0$", "^7$" if digits else "^Space$", without=["^Space$"] * digits)
        places = {found.words.lower(): found[:2] for found in self.screen.texts()}
        self.screen.tap(*(places["space" if c == " " else c.lower()] for c in text))

    def go_to(self, label):
        if self.by_touch:
            self.screen.touch(label)
        elif steps := (self.FIELDS.index(label) - self.field) % len(self.FIELDS):
            self.screen.keys(*["Tab"] * steps)
        self.field = self.FIELDS.index(label)

    def fill(self, card):
        """Types at the end of each field of the patient's card."""
        self.screen.see("^Family name$")
        for label, text in card.items():
            self.go_to(label)
            self.write(text, label.startswith(("Date", "Height", "Weight")))

    def record(self):
        """Presses Record, once it can be."""
        self.screen.see("^Freeze$", "^II *$")
        self.press("Record", "F3")

    def go_live(self):
        self.press("Live", "F2")
        self.screen.see("^Freeze$")


@pytest.fixture(params=["800x480-touch", "1280x800-keys"])
def operator(request, display):
    """A function that starts the display, for each way of working it."""
    size, way = request.param.split("-")
    return lambda *options: Operator(display(*options, size=size), way == "touch")


# For the one test that goes through every screen in all four ways.
every_way = pytest.mark.parametrize(
    "operator", [f"{size}-{way}" for size in SIZES for way in ("touch", "keys")], indirect=True)
