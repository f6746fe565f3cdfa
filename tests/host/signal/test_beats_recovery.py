"""Nothing that the detector learns from a disturbance outlasts it."""
import numpy as np
import pytest

from heartbeats import assert_beats, ecg, motion, process, regular

ONE_OR_TWO_LEADS = pytest.mark.parametrize("leads", [("II",), ("II", "V1")], ids="+".join)


@ONE_OR_TWO_LEADS
@pytest.mark.parametrize("seed", range(4))
def test_motion_at_the_start(tmp_path, leads, seed):
    beats = regular(72, 0.5, 39.8)
    time, microvolts = ecg(beats, 40, leads=leads, r=700)
    microvolts += motion(microvolts.shape, 6000, seed) * (time < 8)[:, None]
    events = process(tmp_path, microvolts, leads=leads)
    assert_beats(events.times[events.times > 12], beats[beats > 12])
    assert not {"asystole", "ventricular_fibrillation"} & set(events.episodes())


@ONE_OR_TWO_LEADS
def test_large_beats_come_and_go_over_large_p_waves(tmp_path, leads):
    """In each standstill the P waves are all that there is to see."""
    beats = np.r_[regular(60, 0.5, 10), 25, 40, regular(60, 55, 64.8)]
    atria = ecg([], 65, leads=leads, p=0.3, lone_p=regular(67, 10.4, 54.5))[1]
    events = process(tmp_path, atria + ecg(beats, 65, leads=leads, r=6000, p=0)[1], leads=leads)
    assert_beats(events.times, beats)
    assert np.ravel(events.episodes()["asystole"]) == pytest.approx([9.5, 25, 25, 40, 40, 55],
                                                                    abs=0.05)


@ONE_OR_TWO_LEADS
def test_start_in_standstill(tmp_path, leads):
    """P waves alone cannot be told from small beats, until real ones come."""
    beats = regular(35, 15, 59.5)
    atria = ecg([], 60, leads=leads, p=0.25, lone_p=regular(83, 0.3, 60))[1]
    events = process(tmp_path, atria + ecg(beats, 60, leads=leads, r=3000, p=0)[1], leads=leads)
    assert_beats(events.times[events.times > 22], beats[beats > 22])
