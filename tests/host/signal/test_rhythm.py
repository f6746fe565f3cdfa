"""Rhythm episodes and ST levels, on signals built to hold them."""
import numpy as np
import pytest

from heartbeats import assert_beats, ecg, process, regular


def assert_episodes(events, within=0.05, **expected):
    found = events.episodes()
    assert set(found) == set(expected)
    for name, spans in expected.items():
        assert np.ravel(found[name]) == pytest.approx(np.ravel(spans), abs=within)


@pytest.mark.parametrize("silence, options, name", [
    (1.9, (), None), (2.5, (), "pause"), (3.9, (), "pause"), (4.1, (), "asystole"),
    (20, (), "asystole"), (1.9, ("--pause", "1600"), "pause"),
    (5, ("--asystole", "6000"), "pause")])
def test_pause_and_asystole(tmp_path, silence, options, name):
    beats = np.r_[regular(80, 0.25, 16.1), regular(80, 16 + silence, 45)]
    events = process(tmp_path, ecg(beats, 45.3)[1], options=options)
    assert_beats(events.times, beats)
    assert_episodes(events, **({name: [(16, 16 + silence)]} if name else {}))


@pytest.mark.parametrize("leads", [("II",), ("II", "V1")], ids="+".join)
@pytest.mark.parametrize("r, p", [(1000, 0.12), (1000, 0.25), (600, 0.3), (2000, 0.15)])
def test_p_waves_alone_are_asystole(tmp_path, leads, r, p):
    beats = regular(75, 0.8, 20.1)
    microvolts = ecg(beats, 60, leads=leads, r=r, p=p, lone_p=regular(75, 20.65, 60))[1]
    events = process(tmp_path, microvolts, leads=leads)
    assert_beats(events.times, beats)
    assert_episodes(events, asystole=[(20, 60)])


@pytest.mark.parametrize("leads", [("II",), ("II", "V1")], ids="+".join)
@pytest.mark.parametrize("width, p", [(0.09, 0.3), (0.13, 0.25), (0.16, 0.2)])
def test_complete_block_counts_the_ventricles(tmp_path, leads, width, p):
    beats = regular(35, 0.8, 39.5)
    atria = ecg([], 40, leads=leads, p=p, lone_p=regular(83, 0.3, 40))[1]
    ventricles = ecg(beats, 40, leads=leads, p=0, width=width)[1]
    events = process(tmp_path, atria + ventricles, leads=leads)
    assert_beats(events.times, beats)
    assert list(events.episodes()) == ["bradycardia"]


def test_loss_of_all_leads_ends_asystole(tmp_path):
    time, microvolts = ecg(regular(60, 1, 10.1), 40)
    microvolts[time > 20] = np.nan
    assert_episodes(process(tmp_path, microvolts), 0.1, asystole=[(10, 20)])


@pytest.mark.parametrize("bpm, options, name", [
    (40, (), "bradycardia"), (52, (), None), (52, ("--bradycardia", "60"), "bradycardia"),
    (150, (), "tachycardia"), (115, (), None), (115, ("--tachycardia", "100"), "tachycardia")])
def test_slow_and_fast(tmp_path, bpm, options, name):
    beats = np.r_[regular(80, 0.5, 19.9), regular(bpm, 20, 50 - 30 / bpm), regular(80, 50.3, 75)]
    events = process(tmp_path, ecg(beats, 75.3)[1], options=options)
    assert_episodes(events, 7, **({name: [(20, 50)]} if name else {}))


@pytest.mark.parametrize("count, bpm, options, name", [
    (2, 150, (), None), (3, 150, (), "ventricular_run"), (4, 150, (), "ventricular_run"),
    (5, 150, (), "ventricular_tachycardia"), (12, 90, (), "ventricular_run"),
    (30, 190, (), "ventricular_tachycardia"), (900, 160, (), "ventricular_tachycardia"),
    (5, 150, ("--vt-beats", "8"), "ventricular_run"),
    (12, 90, ("--vt-rate", "85"), "ventricular_tachycardia")])
def test_ventricular_runs(tmp_path, count, bpm, options, name):
    run = 20.5 + np.arange(count) * 60 / bpm
    normal = np.r_[regular(75, 0.8, 20.1), regular(75, run[-1] + 1, run[-1] + 10)]
    microvolts = ecg(normal, run[-1] + 10.5, 250, ventricular=run)[1]
    events = process(tmp_path, microvolts, 250, options=(*options, "--tachycardia", "250"))
    assert events.classes.strip("N") == "V" * count
    assert_episodes(events, **({name: [(run[0], run[-1])]} if name else {}))


def test_ventricular_tachycardia_from_the_first_beat(tmp_path):
    run, normal = regular(170, 0.3, 20), regular(75, 21, 40)
    events = process(tmp_path, ecg(normal, 40, ventricular=run)[1])
    assert events.classes == "V" * len(run) + "N" * len(normal)
    assert events.episodes()["ventricular_tachycardia"] == [pytest.approx(run[[0, -1]], abs=0.05)]


def test_bundle_branch_block_is_not_ventricular_when_it_comes_or_speeds_up(tmp_path):
    narrow, wide = regular(75, 0.8, 20.1), np.r_[regular(75, 20.8, 40.1), regular(145, 40.4, 55)]
    microvolts = ecg(narrow, 55.3)[1] + ecg(wide, 55.3, width=0.16, t=-0.3)[1]
    events = process(tmp_path, microvolts)
    assert_beats(events.times, np.r_[narrow, wide])
    assert "V" not in events.classes


@pytest.mark.parametrize("bpm, p", [(140, 0), (140, -0.12), (190, 0)])
def test_supraventricular_tachycardia_however_long(tmp_path, bpm, p):
    run = regular(bpm, 20.45, 200)
    sinus = np.r_[regular(75, 0.8, 20.1), regular(75, run[-1] + 1, 215)]
    events = process(tmp_path, ecg(sinus, 215.3, 250)[1] + ecg(run, 215.3, 250, p=p)[1], 250)
    assert events.classes.strip("N") == "S" * len(run)
    assert set(events.episodes()) == {"tachycardia", "supraventricular_tachycardia"}
    assert events.episodes()["supraventricular_tachycardia"] == [
        pytest.approx(run[[0, -1]], abs=0.05)]


def quickening():
    """From 75 a minute to 170, between the 20th and the 80th second."""
    beats = [0.8]
    while beats[-1] < 99:
        beats.append(beats[-1] + 60 / np.interp(beats[-1], [20, 80], [75, 170]))
    return np.array(beats)


def test_sinus_tachycardia_is_only_tachycardia(tmp_path):
    events = process(tmp_path, ecg(quickening(), 99.7, 250)[1], 250)
    assert set(events.classes) == {"N"}
    assert set(events.episodes()) == {"tachycardia"}


def test_tachycardia_that_widens_by_degrees_is_ventricular(tmp_path):
    beats = quickening()
    microvolts = ecg([], 99.7, 250)[1]
    for width, part in zip(np.r_[0.09, np.linspace(0.09, 0.2, 30)],
                           np.split(beats, np.searchsorted(beats, np.arange(60, 90)))):
        microvolts += ecg(part, 99.7, 250, width=width, noise=0, p=0.12 * (width < 0.1), t=0.2)[1]
    (start, end), = process(tmp_path, microvolts, 250).episodes()["ventricular_tachycardia"]
    assert 65 < start < 90 and end > 98


@pytest.mark.parametrize("rate", [200, 250, 360])
@pytest.mark.parametrize("chambers", [1, 2])
def test_lost_capture_in_a_slow_file(tmp_path, rate, chambers):
    """Each pulse is a spike of one sample."""
    pulses = regular(70, 0.6, 44.5)
    captured = pulses[(pulses < 15) | (pulses > 30)]
    microvolts = ecg([], 45, rate, ventricular=captured + 0.09)[1]
    for before in [0, 0.16][:chambers]:
        microvolts[np.rint((pulses - before) * rate).astype(int)] += [3000, -2000]
    events = process(tmp_path, microvolts, rate)
    assert_beats(events.times, captured + 0.05, 0.07)
    assert_episodes(events, 1, asystole=[(14.4, 30.6)], no_capture=[(15.2, 29.7)])


def test_bigeminy(tmp_path):
    early = regular(37.5, 16.5, 30)
    normal = [beat for beat in regular(75, 0.8, 45) if np.abs(early - beat).min() > 0.4]
    events = process(tmp_path, ecg(normal, 45.3, ventricular=early)[1])
    assert_episodes(events, 1.2, bigeminy=[(early[0], early[-1])])


@pytest.mark.parametrize("hz, wobble, uv", [(4.5, 0, 800), (5, 0.5, 500), (6.5, 0.7, 200)])
def test_ventricular_flutter_and_fibrillation(tmp_path, hz, wobble, uv):
    beats = np.r_[regular(75, 0.8, 15), regular(75, 31, 45)]
    time, microvolts = ecg(beats, 45)
    phase = 2 * np.pi * hz * time + 3 * wobble * (np.sin(2.1 * time) + 0.5 * np.sin(4.7 * time))
    waves = (1 + 0.6 * wobble * np.sin(1.7 * time))[:, None] * np.sin(phase[:, None] + [0, 1])
    microvolts += uv * waves * ((time > 15) & (time < 30))[:, None]
    events = process(tmp_path, microvolts)
    episodes = events.episodes()
    assert episodes["ventricular_fibrillation"] == [pytest.approx((15, 30), abs=1.5)]
    assert "asystole" not in episodes
    assert_beats(events.times[(events.times > 16.5) & (events.times < 29)], [])
    assert_beats(events.times[events.times > 31.5], beats[beats > 31.5])


@pytest.mark.parametrize("seed", range(3))
def test_atrial_fibrillation(tmp_path, seed):
    chaos = 40 + np.cumsum(np.random.default_rng(seed).uniform(0.5, 1.1, 200))
    sinus = np.r_[regular(75, 0.8, 40.1), regular(75, 120.5, 170)]
    time, microvolts = ecg(chaos[chaos < 120], 170.5, 250, p=0)
    microvolts += (40 * np.sin(40 * time + np.sin(time)) * (time > 40) * (time < 120))[:, None]
    events = process(tmp_path, microvolts + ecg(sinus, 170.5, 250)[1], 250)
    assert_episodes(events, 10, atrial_fibrillation=[(40, 120)])


@pytest.mark.parametrize("intervals", [[0.5, 1.0], [0.8, 0.5, 1.0], 0.85 + np.sin(np.r_[:50]) / 5],
                         ids=["bigeminy", "trigeminy", "sinus arrhythmia"])
def test_other_irregular_rhythms_are_not_fibrillation(tmp_path, intervals):
    beats = np.cumsum(np.resize(intervals, 100))
    assert_episodes(process(tmp_path, ecg(beats, beats[-1] + 0.5, 250)[1], 250))


@pytest.mark.parametrize("level", [-500, -100, 0, 100, 500])
@pytest.mark.parametrize("drift", [0, 300])
def test_st_level_within_25_uv(tmp_path, level, drift):
    time, microvolts = ecg(regular(60, 0.5, 30), 30, st=level)
    trend = process(tmp_path, microvolts + drift * time[:, None]).of("st_level")
    for lead in ("II", "V1"):
        own = [event["st_uv"] for event in trend if event["lead"] == lead]
        assert len(own) >= 4
        assert own == pytest.approx([level] * len(own), abs=25)


def test_st_trend_follows_and_stops_with_its_lead(tmp_path):
    beats = regular(60, 0.5, 60)
    time, microvolts = ecg(beats[:20], 60)
    microvolts += ecg(beats[20:], 60, st=200)[1]
    microvolts[time > 45, 1] = np.nan
    trend = process(tmp_path, microvolts).of("st_level")
    assert max(event["time_s"] for event in trend if event["lead"] == "V1") < 45.1
    for event in trend:
        if not 20 < event["time_s"] < 32:
            assert event["st_uv"] == pytest.approx(200 * (event["time_s"] > 20), abs=25)
