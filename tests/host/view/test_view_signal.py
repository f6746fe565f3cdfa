"""What the display makes of fewer leads, a lost neutral electrode and noise."""
import numpy as np
import pytest

from screen import ALARM, SIZES, count, needs_view
from support import LEADS, ecgctl, parse_csv, write_wfdb

pytest_plugins = ["screen"]
pytestmark = needs_view


def sinus(tmp_path, leads):
    """A minute at 500/s, in microvolts."""
    ecgctl("simulate", "sinus", "--seconds", 60, "--rate", 500, tmp_path / "all.csv")
    names, _, millivolts = parse_csv((tmp_path / "all.csv").read_text())
    return 1000 * millivolts[:, [names.index(lead) for lead in leads]]


def replay(tmp_path, microvolts, leads):
    return f"replay:{write_wfdb(tmp_path / 'few.hea', microvolts, 500, leads)}"


@pytest.mark.parametrize("size, leads, shown, layout, n_unused", [
    (SIZES[0], ["I", "II"], LEADS[:6], "3×2", 6), (SIZES[1], ["II", "V5"], ["II", "V5"], "2×1", 5)])
def test_two_channels_show_what_there_is(start_daemon, display, tmp_path, size, leads, shown,
                                         layout, n_unused):
    start_daemon(replay(tmp_path, sinus(tmp_path, leads), leads))
    screen = display(size=size)
    text = screen.see("^II *$", f"^{layout}$")
    assert {line.strip() for line in text.splitlines()} & set(LEADS) == set(shown)
    screen.check_whole("two-leads")
    screen.keys("e")
    assert screen.see("Right arm").count("Not used") == n_unused
    screen.check_whole("two-leads-electrodes")


def test_the_neutral_electrode_is_named_and_crossed_out(start_daemon, display):
    start_daemon("simulator:right-leg-off")
    screen = display()
    screen.touch("Electrodes on|1 electrode off")
    screen.see("^Electrode off: N$", "^Right leg\nOFF$|^OFF\nRight leg$")
    x, y = next(text[:2] for text in screen.texts() if text.words == "N" and text.x < 300)
    screen.wait(lambda s: count(s[y:y + 36, x - 14:x + 14], ALARM) > 100, "a red mark under N")
    screen.check_whole("neutral")


def test_a_clean_paced_rhythm_is_not_called_noisy(start_daemon, display):
    start_daemon("simulator:paced")
    assert "Noisy" not in display().see(r"^/min\n[67]\d$", "^aVR *$")


@pytest.mark.parametrize("size", SIZES)
def test_noise_is_named_by_lead_and_leaves_the_rate_unknown(start_daemon, display, tmp_path, size):
    """V5 is lost in noise all the time, and II from the 25th second on."""
    microvolts = sinus(tmp_path, ["II", "V5"])
    noise = np.random.default_rng(1).normal(0, 1500, microvolts.shape)
    noise[:25 * 500, 0] = 0
    start_daemon(replay(tmp_path, microvolts + noise, ["II", "V5"]),
                 config="[settings]\npace-detection = off\n")
    screen = display(size=size)
    screen.see(r"^V5 *\nNoisy$", r"^/min\n[67]\d$", without=[r"^II *\nNoisy$"])
    screen.keys("e")
    screen.see(r"^II\n([5-9]\d|100)\nV5\n[1-4]?\d$")
    screen.check_whole("quality")
    screen.keys("F2")
    screen.see(r"^noise\nCannot analyse:\n– –$", "Too noisy: no rhythm alerts", r"^II *\nNoisy$")
    screen.check_whole("noise")
