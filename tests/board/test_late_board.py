# SPDX-License-Identifier: MIT
"""A board that keeps its interrupts off now and then, from the chip to a client."""
import os

import numpy as np
import pytest
from rig import ecg
from rig.chip import knobs
from rig.service import EVENT_GAP, INVALID
from support import data, ecgctl, parse_csv

# Of the disturbed signal. The figures in docs/signal-chain.md are for 60.
SECONDS = float(os.environ.get("BOARD_LATE_S", 10))
LEARNING_S = 4
REPORTING_S = 2.5  # until the last beat is out
FRAME_RATE = 1000
EVENT_PACE, EVENT_BEAT, PACED = 1, 2, 4
NO_SELF_TEST = "source = iio\nself-test = never"


def sinus(folder):
    data("statements")
    return ecg.recorded(folder)


def paced(folder):
    """Seven beats of a dual-chamber pacemaker at 70 a minute, whose end joins their beginning"""
    ecgctl("simulate", "paced", "--rate", ecg.RATE, "--seconds", 6, folder / "paced.csv")
    names, _, millivolts = parse_csv((folder / "paced.csv").read_text())
    millivolts -= millivolts[0] + np.outer(np.linspace(0, 1, len(millivolts)),
                                           millivolts[-1] - millivolts[0])
    lead = dict(zip(names, 1000 * millivolts.T))
    wilson = (lead["I"] + lead["II"]) / 3
    return {"RA": -wilson, "LA": lead["I"] - wilson, "LL": lead["II"] - wilson,
            **{name: lead[name] for name in ecg.CHEST}}


def frames_of(recording, kind):
    """The events of a type, and the frame at which each lies"""
    events = recording.events[recording.events["type"] == kind]
    return events, np.searchsorted(recording.frames["time_ns"], events["time_ns"])


def nearest(frames, references, period):
    """For each frame the nearest reference, in any repeat of the signal, and how far that is"""
    distances = np.abs((frames[:, None] - references + period // 2) % period - period // 2)
    return distances.argmin(1), distances.min(1)


@pytest.mark.parametrize("make", [sinus, paced])
def test_300_us_twenty_times_a_second_change_nothing(service, tmp_path, make):
    """The signal repeats, so one undisturbed pass stands for the undisturbed run."""
    signal = make(tmp_path)
    period = len(signal["RA"]) * FRAME_RATE // ecg.RATE
    service.start(signal, settings=NO_SELF_TEST)
    recording = service.watch(f"""
        pause {LEARNING_S + period / FRAME_RATE}
        {knobs(holdoff_us=300, holdoff_hz=20)}
        pause {SECONDS}
        {knobs(holdoff_hz=0)}
        pause {REPORTING_S}""")
    counters, model = service.status()["counters"], service.chip.state()

    uv = recording.frames["unfiltered_uv"][:, :12]
    first = frames_of(recording, EVENT_GAP)[1][0] - 10
    last = first + round(SECONDS * FRAME_RATE)
    assert first > period and not np.any(recording.flags & INVALID)
    disturbed = np.arange(first, last)
    close = np.abs(uv[disturbed] - uv[first - period + (disturbed - first) % period]) <= 10

    def before_and_during(kind):
        events, at = frames_of(recording, kind)
        return [(events[chosen], at[chosen]) for chosen in
                ((at >= first - period) & (at < first), (at >= first) & (at < last))]

    (plain, plain_at), (beats, at) = before_and_during(EVENT_BEAT)
    partner, distance = nearest(at, plain_at, period)
    kept = np.sum((distance < 50) & (beats["code"] == plain["code"][partner]))
    expected = np.sum((plain_at - first) % period < (last - first) % period)
    expected += len(plain) * ((last - first) // period)

    (_, plain_pulses), (_, pulses) = before_and_during(EVENT_PACE)
    lost = recording.gaps["value"][:, 1].sum()
    print(f"{close.mean():.4%} within 10 uV; {kept} of {expected} beats kept; {len(pulses)} pulses;"
          f" {lost:.0f} lost in {len(recording.gaps)} gaps; {model}")
    print("classes", plain["code"], "at", plain_at, "then", beats["code"], "at", at)
    assert close.mean() >= 0.99
    assert expected > 0.8 * SECONDS and kept >= 0.97 * max(expected, len(beats))
    if make is paced:
        assert set(plain["code"]) == {PACED} and nearest(pulses, plain_pulses, period)[1].max() <= 2
    else:
        assert len(pulses) == 0
    assert len(recording.gaps) >= 19 * SECONDS
    assert lost == counters["samples_lost"] == counters["samples_bridged"]
    # The frame on the wire when a hold-off begins is read, but the driver cannot prove which it is.
    assert model["frames_lost"] <= lost <= model["frames_lost"] + model["holdoffs"]


def test_a_corrupt_sample_is_no_pulse(service):
    service.start(ecg.regular(75), settings=NO_SELF_TEST)
    recording = service.watch("".join(f"pause 0.13; {knobs(glitch_channels=mask)}"
                                      for mask in (0x01, 0x04, 0xff)) + "pause 0.3")
    counters = service.status()["counters"]
    assert (counters["samples_corrupt"], counters["pace_pulses"]) == (3, 0)
    assert not np.any(recording.flags & INVALID)


def test_loss_beyond_bridging_lowers_the_rate_until_the_next_start(service):
    service.start(ecg.regular(75), settings=NO_SELF_TEST)
    service.guest.run(f"{knobs(holdoff_us=1500, holdoff_hz=20)}pause 7")
    status = service.status()
    assert status["input_rate_hz"] == 1000 and "narrow pacemaker pulses" in status["lacks"]
    assert not np.any(service.watch("pause 1").flags & INVALID)
    assert "lowered to 1000 Hz" in service.log()

    service.guest.run(f"{knobs(holdoff_hz=0)}ecgctl stop; ecgctl start")
    service.await_signal()
    assert (service.status()["input_rate_hz"], service.status()["lacks"]) == (8000, "")


def test_a_bus_too_slow_for_every_frame_lowers_the_rate(service):
    service.start(ecg.regular(75), settings=NO_SELF_TEST, sclk_limit_hz=1_400_000)
    service.guest.run("pause 6.5")
    assert service.status()["input_rate_hz"] == 4000
    service.watch("pause 0.5").assert_unbroken()
