"""The rate is right or withheld, and the events say why."""
import numpy as np
import pytest

from heartbeats import ecg, motion, process, regular

BEATS = regular(72, 0.5, 89.8)


def at(events, seconds, lead=None):
    """The quality event that stands at this time."""
    own = [event for event in events.of("lead_quality" if lead else "quality")
           if event.get("lead") == lead and event["time_s"] <= seconds]
    return own[-1]


@pytest.mark.parametrize("seed", range(3))
def test_in_strong_motion_the_rate_is_right_or_withheld(tmp_path, seed):
    time, microvolts = ecg(BEATS, 90, 250, r=500, width=0.14)
    microvolts += motion(microvolts.shape, 6000, seed, 250) * (abs(time - 45) < 20)[:, None]
    events = process(tmp_path, microvolts, 250)
    rates = np.array([beat["heart_rate_bpm"] or np.nan for beat in events.beats])
    assert np.sum(abs(rates - 72) > 0.1 * 72) <= 3
    assert np.all(rates[(abs(events.times - 15) < 9) | (events.times > 75)] > 0)
    assert not events.episodes()

    assert [at(events, t)["cannot_analyse"] for t in (20, 45, 80)] == ["", "noise", ""]
    assert at(events, 45)["quality"] < 50 < min(at(events, t)["quality"] for t in (20, 80))


def test_each_lead_has_its_own_quality(tmp_path):
    time, microvolts = ecg(BEATS, 90, 250)
    microvolts[time > 30, 1] += np.random.default_rng(1).normal(0, 1000, np.sum(time > 30))
    microvolts[time > 60, 1] = np.nan
    events = process(tmp_path, microvolts, 250)
    assert at(events, 25, "V1")["quality"] > 70 and at(events, 55, "V1")["quality"] < 50
    assert at(events, 65, "V1")["quality"] is None
    assert min(at(events, t, "II")["quality"] for t in (25, 55, 85)) > 70
    assert {at(events, t)["cannot_analyse"] for t in range(10, 90)} == {""}


def test_reasons_without_a_signal(tmp_path):
    time, microvolts = ecg(BEATS, 60, 250)
    microvolts[time < 10] = 0
    microvolts[(time > 30) & (time < 40.3)] = np.nan
    events = process(tmp_path, microvolts, 250)
    assert [at(events, t)["cannot_analyse"] for t in (7, 25, 35, 40.7, 50)] == [
        "no_signal", "", "no_signal", "learning", ""]
