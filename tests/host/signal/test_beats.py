"""Beats, their classes and the heart rate, on signals that are hard for detectors."""
import numpy as np
import pytest

from heartbeats import Events, assert_beats, cornered, ecg, process, regular
from support import data, ecgctl, write_wfdb

BEATS = regular(72, 0.5, 29.8)
ONE_OR_TWO_LEADS = pytest.mark.parametrize("leads", [("II",), ("II", "V1")], ids="+".join)


def test_command_prints_time_and_class(tmp_path):
    header = write_wfdb(tmp_path / "ecg.hea", ecg(BEATS, 30)[1], 500, ("II", "V1"))
    rows = [line.split("\t") for line in ecgctl("beats", header).stdout.splitlines()]
    assert_beats([float(time) for time, _ in rows], BEATS, 0.004)
    assert {letter for _, letter in rows} == {"N"}


def test_command_names_its_errors(tmp_path):
    assert "no FILE" in ecgctl("beats", status=2).stderr
    assert "absent.hea" in ecgctl("beats", tmp_path / "absent.hea", status=1).stderr


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("shape", [
    {"r": -1000}, {"t": 1.3}, {"t": 2}, {"t": -1.5}, {"p": 0.4}, {"r": 120}, {"r": 8000},
    {"width": 0.2}, {"width": 0.26, "t": -0.6}, {"width": 0.04}, {"r": 120, "width": 0.12},
], ids=str)
def test_shapes(tmp_path, leads, shape):
    """Inverted, T taller than R, tall P, 0.15 mV from peak to peak, very wide and very narrow."""
    events = process(tmp_path, ecg(BEATS, 30, leads=leads, **shape)[1], leads=leads)
    assert_beats(events.times, BEATS)
    assert set(events.classes) == {"N"}
    assert not events.episodes()


@pytest.mark.parametrize("rate", [100, 128, 250, 360, 1000, 8000])
def test_sampling_rates(tmp_path, rate):
    events = process(tmp_path, ecg(BEATS, 30, rate)[1], rate)
    assert_beats(events.times, BEATS, 0.005)
    assert set(events.classes) == {"N"}
    assert [b["rr_ms"] for b in events.beats[1:]] == pytest.approx(np.diff(BEATS) * 1000, abs=2)


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("bpm", [30, 41, 60, 97, 150, 203, 251, 300])
def test_rate_within_1_and_rr_within_2_ms(tmp_path, leads, bpm):
    beats = regular(bpm, 0.3, 19.8)
    events = process(tmp_path, ecg(beats, 20, leads=leads, width=0.07)[1], leads=leads)
    assert_beats(events.times, beats)
    assert events.beats[0]["rr_ms"] is None and events.beats[0]["heart_rate_bpm"] is None
    assert [b["rr_ms"] for b in events.beats[1:]] == pytest.approx(np.diff(beats) * 1000, abs=2)
    assert max(abs(beat["heart_rate_bpm"] - bpm) for beat in events.beats[4:]) <= 1


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("first, then", [(40, 200), (200, 40), (60, 120), (150, 75), (75, 300)])
def test_sudden_change_of_rate(tmp_path, leads, first, then):
    before = regular(first, 0.5, 30)
    beats = np.r_[before, regular(then, before[-1] + 60 / then, 49.8)]
    events = process(tmp_path, ecg(beats, 50, leads=leads)[1], leads=leads)
    assert_beats(events.times, beats)
    assert max(abs(b["heart_rate_bpm"] - then) for b in events.beats if b["time_s"] > 40) <= 1


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("width", [0.08, 0.14])
def test_fast_and_irregular(tmp_path, leads, width):
    beats = np.cumsum(np.random.default_rng(6).uniform(0.26, 0.44, 80))
    microvolts = ecg(beats, beats[-1] + 0.3, leads=leads, width=width, p=0)[1]
    assert_beats(process(tmp_path, microvolts, leads=leads).times, beats)


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("noise", [2000, 20000])
def test_rhythm_is_not_carried_on_through_noise(tmp_path, leads, noise):
    time, microvolts = ecg(BEATS[:18], 60, leads=leads)
    late = time > 15.4
    microvolts[late] = np.random.default_rng(7).normal(0, noise, microvolts[late].shape)
    events = process(tmp_path, microvolts, leads=leads)
    assert np.sum(events.times > 16) <= 1
    assert not events.episodes()


@pytest.mark.parametrize("name, bpm", [("aami3a", 80), ("aami3d", 90)])
def test_ec13_irregular_rhythms(tmp_path, name, bpm):
    events = Events(data(f"other/{name}.hea"), tmp_path)
    rates = [beat["heart_rate_bpm"] for beat in events.beats[12:]]
    assert len(rates) > 50
    assert max(abs(rate - bpm) for rate in rates) <= 1


@pytest.mark.parametrize("name", ["aami4b_h", "aami4b_d"])
def test_ec13_ventricular_tachycardia(tmp_path, name):
    """80 a minute until 30.7 s, then 195, at half and at twice the usual size."""
    events = Events(data(f"other/{name}.hea"), tmp_path)
    for start, end, bpm, within in (2, 30.5, 80, 1), (36, 90, 195, 5):
        rates = [b["heart_rate_bpm"] for b in events.beats if start < b["time_s"] < end]
        assert len(rates) == pytest.approx((end - start) * bpm / 60, abs=2)
        assert max(abs(rate - bpm) for rate in rates) <= within
    assert events.episodes()["ventricular_tachycardia"] == [pytest.approx((30.8, 90.4), abs=1)]


@pytest.mark.parametrize("kind", ["zero", "offset", "amplifier", "muscle", "hum", "wander", "none"])
def test_no_heart_no_beats(tmp_path, kind):
    time = np.arange(60 * 500)[:, None] / 500 + [0, 0.003]
    noise = np.random.default_rng(2).normal(size=time.shape)
    events = process(tmp_path, {
        "zero": 0 * time, "offset": 0 * time + 3000, "amplifier": 10 * noise, "muscle": 200 * noise,
        "hum": 500 * np.sin(2 * np.pi * 50 * time), "wander": 1000 * np.sin(2 * np.pi * 0.4 * time),
        "none": np.nan * time}[kind])
    assert events.classes == ""
    assert not events.of("r_wave")
    assert set(events.episodes()) <= (set() if kind in ("none", "zero", "offset") else {"asystole"})


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("noise", [0, 300, 3000])
def test_flat_or_noisy_start(tmp_path, leads, noise):
    beats = regular(72, 8.5, 29.8)
    time, microvolts = ecg(beats, 30, leads=leads)
    start = time < 8
    microvolts[start] = np.random.default_rng(3).normal(0, noise, microvolts[start].shape)
    found = process(tmp_path, microvolts, leads=leads).times
    assert_beats(found[found > 8.2], beats)
    assert len(found) <= len(beats) + (2 if noise else 0)


def test_artefact_at_the_start_does_not_deafen(tmp_path):
    time, microvolts = ecg(BEATS, 30)
    microvolts[(time > 0.8) & (time < 0.9)] += 15000
    found = process(tmp_path, microvolts).times
    assert_beats(found[found > 2.5], BEATS[BEATS > 2.5])


@pytest.mark.parametrize("beats, seconds", [([], 0.01), ([0.3], 0.6), ([5], 10), ([0.4, 1.2], 1.5),
                                            ([0.1, 0.9, 1.7], 1.8), ([2, 5, 8], 10)], ids=str)
def test_three_beats_or_fewer(tmp_path, beats, seconds):
    events = process(tmp_path, ecg(beats, seconds)[1])
    assert_beats(events.times, beats)
    assert set(events.classes) <= {"N"}


@pytest.mark.parametrize("length", [0.3, 1.9, 7])
def test_gap_hides_beats_and_invents_nothing(tmp_path, length):
    time, microvolts = ecg(BEATS, 30)
    microvolts[time >= 12] += 2500
    microvolts[(time >= 12) & (time < 12 + length)] = np.nan
    events = process(tmp_path, microvolts)
    assert_beats(events.times, BEATS[(BEATS < 12) | (BEATS > 12 + length)])
    assert next(beat for beat in events.beats if beat["time_s"] > 12)["rr_ms"] is None
    assert {round(b["heart_rate_bpm"]) for b in events.beats if b["heart_rate_bpm"]} == {72}
    assert set(events.classes) == {"N"}
    assert not events.episodes()


@pytest.mark.parametrize("end", np.arange(18.2, 19.5, 0.3).round(1))
def test_t_wave_after_a_gap_is_no_beat(tmp_path, end):
    beats = regular(40, 0.1, 29)
    time, microvolts = ecg(beats, 30, t=0.5, p=0.2)
    microvolts[(time > 10) & (time < end)] = np.nan
    assert_beats(process(tmp_path, microvolts).times, beats[(beats < 10) | (beats > end)])


def test_scattered_lost_samples_cost_no_beat(tmp_path):
    microvolts = ecg(BEATS, 30)[1]
    microvolts[np.random.default_rng(4).random(len(microvolts)) < 0.02] = np.nan
    events = process(tmp_path, microvolts)
    assert_beats(events.times, BEATS)
    assert set(events.classes) == {"N"}


@pytest.mark.parametrize("lead", [0, 1])
@pytest.mark.parametrize("fate", ["invalid", "flat", "noise", "late"])
def test_one_lead_lost_midway(tmp_path, lead, fate):
    time, microvolts = ecg(BEATS, 30)
    lost = time < 15.1 if fate == "late" else time > 15.1
    noise = np.random.default_rng(5).normal(0, 2000, lost.sum())
    microvolts[lost, lead] = {"flat": 0, "noise": noise}.get(fate, np.nan)
    events = process(tmp_path, microvolts)
    assert_beats(events.times, BEATS)
    assert set(events.classes) == {"N"}


def test_one_lead_takes_over_from_another(tmp_path):
    time, microvolts = ecg(BEATS, 30)
    microvolts[time > 15.1, 0] = microvolts[time <= 15.1, 1] = np.nan
    events = process(tmp_path, microvolts)
    assert_beats(events.times, BEATS)
    assert set(events.classes) == {"N"}


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("gain", [0.15, 0.3, 5])
def test_sudden_change_of_size(tmp_path, leads, gain):
    time, microvolts = ecg(BEATS, 30, leads=leads, r=1500)
    microvolts[time > 15.1] *= gain
    events = process(tmp_path, microvolts, leads=leads)
    assert_beats(events.times, BEATS)
    assert "V" not in events.classes


@pytest.mark.parametrize("hz", [50, 60])
def test_hum_and_wander(tmp_path, hz):
    time, microvolts = ecg(BEATS, 30)
    microvolts += (500 * np.sin(2 * np.pi * hz * time) + 2000 * np.sin(2 * time))[:, None]
    events = process(tmp_path, microvolts)
    assert_beats(events.times, BEATS)
    assert set(events.classes) == {"N"}


def add_pulses(time, microvolts, pulses, pulse_uv, tail_uv, tail_ms):
    for pulse in pulses:
        since = time - pulse
        tail = -tail_uv * np.exp(-np.abs(since) * 1000 / tail_ms)
        shape = np.where(since < 0.001, pulse_uv, tail)
        microvolts += ((since >= 0) * shape)[:, None] * [1, -0.6]


@pytest.mark.parametrize("pulse_uv, tail_uv, tail_ms", [
    (2000, 0, 4), (2000, 500, 4), (20000, 2000, 4), (-20000, -2000, 20), (20000, 2000, 100),
    (5000, 300, 100), (700000, 2000, 50)])
@pytest.mark.parametrize("chambers", [1, 2])
def test_pulses_without_capture_are_not_beats(tmp_path, chambers, pulse_uv, tail_uv, tail_ms):
    beats = regular(60, 0.5, 6)
    pulses = regular(70, 6.6, 15.5)
    time, microvolts = ecg(beats, 16, 4000)
    add_pulses(time, microvolts, np.r_[pulses, pulses - 0.15][:chambers * len(pulses)], pulse_uv,
               tail_uv, tail_ms)
    events = process(tmp_path, microvolts, 4000)
    assert len(events.of("pace")) == chambers * len(pulses)
    assert_beats(events.times, beats)
    assert set(events.episodes()) == {"asystole", "no_capture"}
    assert not [wave for wave in events.of("r_wave") if wave["time_s"] > 6]


@pytest.mark.parametrize("tail_uv, tail_ms", [(0, 4), (2000, 10), (1000, 100)])
def test_pulses_alone_and_with_capture(tmp_path, tail_uv, tail_ms):
    pulses = regular(70, 0.6, 11.5)
    for captured in (pulses[:0], pulses + 0.1):
        time, microvolts = ecg([], 12, 4000, ventricular=captured)
        add_pulses(time, microvolts, pulses, 20000, tail_uv, tail_ms)
        events = process(tmp_path, microvolts, 4000)
        assert_beats(events.times, captured, 0.11 if tail_uv else 0.02)
        assert events.classes == "P" * len(captured)
        assert ("no_capture" in events.episodes()) == (len(captured) == 0)


def test_atrial_pacing_leaves_beats_normal(tmp_path):
    beats = regular(70, 0.6, 11.5)
    time, microvolts = ecg(beats, 12, 4000)
    add_pulses(time, microvolts, beats - 0.21, 10000, 500, 20)
    events = process(tmp_path, microvolts, 4000)
    assert_beats(events.times, beats)
    assert set(events.classes) == {"N"}
    assert not events.episodes()


def rhythm(pattern):
    """Times of a pattern of classes at 75 a minute; V has a full pause and S resets the node."""
    times, node = [], 0.5
    for letter in pattern:
        times.append(node - (0 if letter == "N" else 0.28))
        node = (times[-1] if letter == "S" else node) + 0.8
    return np.array(times), np.array(list(pattern))


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("pattern", ["NNNNNVNNNNSNNNVNNSNN", "VNNNNNNNNNNV", "NVNVNVNVNVNV",
                                     "VNVNVNVNVNVN", "NNSNNNNNNNSN", "NNV" * 10,
                                     "N" * 12 + "S" * 40 + "N" * 8])
def test_classes_from_the_first_beat_to_the_last(tmp_path, leads, pattern):
    times, letters = rhythm(pattern)
    microvolts = ecg(times[letters != "V"], times[-1] + 0.4, leads=leads,
                     ventricular=times[letters == "V"])[1]
    events = process(tmp_path, microvolts, leads=leads)
    assert_beats(events.times, times)
    assert events.classes == pattern


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("coupling", [0.3, 0.36, 0.42])
def test_ventricular_beat_on_the_t_wave(tmp_path, leads, coupling):
    normal, early = np.delete(BEATS, 20), BEATS[19] + coupling
    events = process(tmp_path, ecg(normal, 30, leads=leads, ventricular=[early])[1], leads=leads)
    assert_beats(events.times, np.r_[normal, early])
    assert events.classes == "N" * 20 + "V" + "N" * 15


@pytest.mark.parametrize("shape", [{}, {"r": -400}, {"t": 1.3}, {"width": 0.18}, {"width": 0.05}],
                         ids=str)
def test_r_wave_event_marks_each_peak(tmp_path, shape):
    waves = [wave["time_s"] for wave in process(tmp_path, ecg(BEATS, 30, **shape)[1]).of("r_wave")]
    assert waves[0] < 4
    assert_beats(waves, BEATS[BEATS > waves[0] - 0.1], 0.02)


@pytest.mark.parametrize("seed", range(12))
def test_random_patients(tmp_path, seed):
    """Any rate, size, shape and sampling rate, with sinus arrhythmia, noise and wander."""
    random = np.random.default_rng(seed)
    rate, rr = random.choice([200, 250, 500, 1000]), random.uniform(0.35, 1.6)
    beats = np.cumsum(rr * (1 + 0.06 * np.sin(np.arange(120) * random.uniform(0.5, 1.5))))
    beats = beats[beats < 29.7]
    size = random.uniform(300, 3000) * random.choice([-1, 1])
    leads = tuple(random.permutation(["II", "V1", "V5"])[:random.integers(1, 4)])
    time, microvolts = ecg(beats, 30, rate, leads, r=size, t=random.uniform(-0.8, 0.8), seed=seed,
                           p=random.uniform(0, 0.25), width=random.uniform(0.07, 0.16),
                           noise=abs(size) * random.uniform(0, 0.05))
    microvolts += size * np.sin(time * random.uniform(0.5, 3))[:, None]
    events = process(tmp_path, microvolts, rate, leads)
    assert_beats(events.times, beats)
    assert set(events.classes) == {"N"}


def test_half_sine_is_one_beat_however_wide(tmp_path):
    """Its two corners are sharper than its top, and further apart than the refractory period."""
    assert_beats(process(tmp_path, cornered(BEATS, half_sine=(0, 0.2, 1000)), leads=("II",)).times,
                 BEATS, 0.03)


@pytest.mark.parametrize("bpm", [60, 80, 100, 120])
@pytest.mark.parametrize("t_uv", [800, 1200])
def test_tall_t_of_iec_60601_2_27(tmp_path, bpm, t_uv):
    """A triangle of 1 mV and 100 ms, a half sine of 180 ms, and a QT of 350 ms."""
    beats = regular(bpm, 0.5, 29.6)
    events = process(tmp_path, cornered(beats, 0.1, (0.21, 0.18, t_uv)), leads=("II",))
    assert_beats(events.times, beats)
    assert set(events.episodes()) <= {"tachycardia"}


@pytest.mark.parametrize("bpm", [240, 300])
@pytest.mark.parametrize("width", [0.1, 0.12])
def test_fast_complexes_with_rest_between_are_no_fibrillation(tmp_path, bpm, width):
    beats = regular(bpm, 0.3, 29.85)
    found = process(tmp_path, cornered(beats, width), leads=("II",)).times
    assert_beats(found[found > 0.4], beats[1:])
