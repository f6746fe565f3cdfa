"""Synthetic ECGs whose beats are known, and what ecgctl makes of them."""
import json
import subprocess

import numpy as np

from support import BUILD, write_wfdb

# Each lead's share of P, QRS and T, and of a ventricular beat.
VIEWS = {"II": (1, 1, 1, 1), "V1": (0.5, -0.7, 0.4, 0.9), "V5": (0.6, 1.2, 1.1, -0.8)}


def hump(time, centre, width):
    """A raised cosine of height 1 whose base is `width` seconds long."""
    return np.cos(np.pi * np.clip((time - centre) / width, -0.5, 0.5)) ** 2


def regular(bpm, start, end):
    return np.arange(start, end, 60 / bpm)


def ecg(beats, seconds, rate=500, leads=("II", "V1"), *, ventricular=(), lone_p=(), r=1000, p=0.12,
        t=0.3, st=0, width=0.09, noise=5, seed=1):
    """(times, microvolts) with R peaks at `beats`; p and t are shares of r, st is in uV."""
    time = np.arange(round(seconds * rate)) / rate
    waves = np.zeros((len(time), 4))
    level = np.zeros(len(time))
    everything = np.sort(np.r_[beats, ventricular, -9])

    def near(centre):
        span = slice(max(int((centre - 0.4) * rate), 0), max(int((centre + 0.7) * rate), 0))
        return span, time[span] - centre

    for beat in [*beats, *ventricular]:
        span, since = near(beat)
        # Repolarisation and conduction quicken with the rate.
        gaps = np.abs(everything - beat)
        scale = np.sqrt(min(gaps[gaps > 0].min(), 1))
        if beat in ventricular:
            waves[span, 3] += 1.4 * hump(since, 0, 0.16) - 0.5 * hump(since, 0.28 * scale, 0.2)
            continue
        waves[span, 0] += p * hump(since, -0.11 * scale - width / 2, 0.11 * scale)
        waves[span, 1] += (hump(since / width, 0, 0.6) - 0.1 * hump(since / width, -0.35, 0.3)
                           - 0.25 * hump(since / width, 0.33, 0.34))
        waves[span, 2] += t * hump(since, width / 2 + 0.23 * scale ** 2 + 0.02, 0.2 * scale)
        level[span] += st * np.interp(since, [width / 4, width / 2, 0.2, 0.35], [0, 1, 1, 0])
    for wave in lone_p:
        span, since = near(wave)
        waves[span, 0] += p * hump(since, 0, 0.1)
    microvolts = r * waves @ np.array([VIEWS[lead] for lead in leads]).T + level[:, None]
    return time, microvolts + np.random.default_rng(seed).normal(0, noise, microvolts.shape)


def motion(shape, rms_uv, seed, rate=500):
    """Like moving electrodes: lurches of every size, three a second, that fade in 0.3 s."""
    random = np.random.default_rng(seed)
    lurches = random.laplace(size=shape) * (random.random(shape) < 3 / rate)
    response = np.convolve(np.exp(-np.arange(rate) / (0.3 * rate)), np.hanning(rate // 12))
    noise = np.column_stack([np.convolve(lead, response)[:len(lead)] for lead in lurches.T])
    return rms_uv * noise / noise.std()


class Events:
    """The events of `ecgctl process` for a file."""

    def __init__(self, header, folder, *options):
        path = folder / "events.json"
        subprocess.run([BUILD / "bin/ecgctl", "process", header, "--events", path, *options],
                       stdout=subprocess.DEVNULL, check=True, timeout=300)
        self.all = [json.loads(line) for line in path.read_text().splitlines()]
        self.beats = self.of("beat")
        self.times = np.array([beat["time_s"] for beat in self.beats])
        self.classes = "".join(beat["class"] for beat in self.beats)

    def of(self, kind):
        return [event for event in self.all if event["type"] == kind]

    def episodes(self):
        """{name: [(start, end), ...]}; every start must have its end."""
        found = {}
        for name in {event["episode"] for event in self.all if "episode" in event}:
            own = [event for event in self.all if event.get("episode") == name]
            assert [e["type"] for e in own] == ["episode_start", "episode_end"] * (len(own) // 2)
            found[name] = [(a["time_s"], b["time_s"]) for a, b in zip(own[::2], own[1::2])]
        return found


def process(folder, microvolts, rate=500, leads=("II", "V1"), options=()):
    return Events(write_wfdb(folder / "ecg.hea", microvolts, rate, leads), folder, *options)


def assert_beats(found, expected, within=0.02):
    def lonely(these, those):
        return [round(t, 2) for t in these if not np.any(np.abs(np.subtract(those, t)) <= within)]

    assert {"missed": lonely(expected, found), "false": lonely(found, expected)} == {
        "missed": [], "false": []}
    assert len(found) == len(expected)


def cornered(beats, triangle_s=None, half_sine=None):
    """30 s of a test generator's beats: a 1 mV triangle, and a half sine (delay, width, uV)."""
    since = np.arange(30 * 500)[:, None] / 500 - beats
    waves = np.zeros_like(since)
    if triangle_s:
        waves += 1000 * np.maximum(1 - 2 * np.abs(since) / triangle_s, 0)
    if half_sine:
        delay, width, height = half_sine
        waves += height * np.sqrt(hump(since, delay, width))
    return waves.sum(axis=1, keepdims=True) + np.random.default_rng(1).normal(0, 3, (len(since), 1))
