"""Measuring what was drawn."""
import numpy as np

from support import write_wfdb


def write_square_wave(header, names, seconds=10, microvolts=1000):
    """High for 1 s and low for 1 s, with edges of 10 ms that are no pacemaker's."""
    time = np.arange(seconds * 1000) / 1000
    wave = np.interp(time % 2, [0.5, 0.51, 1.5, 1.51], [0, microvolts, microvolts, 0])
    return write_wfdb(header, np.tile(wave[:, None], len(names)), 1000, names)


def runs(mask):
    """(first, past the last) of each stretch of true values."""
    return np.flatnonzero(np.diff(np.r_[0, mask, 0])).reshape(-1, 2)


def centres(profile, least):
    """Where the lines are that cross a profile of ink, to a fraction of a pixel."""
    return np.array([np.average(np.arange(a, b), weights=profile[a:b])
                     for a, b in runs(profile > least)])


def measure_square_wave(ink):
    """(height, length of a half period) in pixels, of one square wave in an image of its ink."""
    across = ink.sum(axis=1)
    top, bottom = centres(across, across.max() / 4)
    middle = ink[round((top + bottom) / 2)]
    edges = centres(middle, middle.max() / 4)
    assert len(edges) >= 3
    return bottom - top, np.median(np.diff(edges))
