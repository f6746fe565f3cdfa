"""Draws twelve-lead ECGs wave by wave, independently of the project's simulator."""
import numpy as np

SHAPES = {
    "triangle": lambda u: 1 - abs(2 * u - 1),
    "half-sine": lambda u: np.sin(np.pi * u),
    "raised-cosine": lambda u: np.sin(np.pi * u) ** 2,
    "parabola": lambda u: 4 * u * (1 - u),
    "trapezium": lambda u: np.minimum(1, 1.2 - 1.2 * abs(2 * u - 1)),
}

# (start in ms, length in ms, uV in I, II and V1 to V6)
P = [(0, 110, [80, 130, 50, 60, 70, 70, 70, 60])]
Q = (0, 18, [-80, -90, 0, 0, 0, -80, -100, -100])
R = (18, 44, [800, 1200, 300, 600, 900, 1600, 1600, 1300])
S = (62, 30, [-200, -200, -1000, -1500, -1100, -600, -300, -150])
T = (200, 190, [300, 380, 100, 700, 700, 600, 500, 300])
NORMAL = [Q, R, S, T]
VENTRICULAR = [(0, 50, [200, 400, -300, -300, 200, 400, 400, 300]),
               (50, 100, [-600, -1800, 1800, 1500, -900, -1400, -1600, -1200]),
               (170, 230, [150, 400, -400, -400, 200, 300, 400, 300])]


def scaled(wave, factors):
    """The wave with its size in each lead multiplied."""
    return wave[0], wave[1], np.multiply(wave[2], factors)


def draw(events, shape="half-sine", rate=500, seconds=10, noise=0.0, seed=1):
    """Samples in uV, a column a lead, for (time in ms, waves) pairs."""
    ms = np.arange(round(seconds * rate)) * 1000 / rate
    x = np.random.default_rng(seed).normal(0, noise, (len(ms), 8))
    for time, waves in events:
        for start, length, sizes in waves:
            u = (ms - time - start) / length
            inside = (u > 0) & (u < 1)
            x[inside] += np.outer(SHAPES[shape](u[inside]), sizes)
    one, two = x[:, 0], x[:, 1]
    return np.column_stack([one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2,
                            x[:, 2:]])


def at(times, waves):
    return [(time, waves) for time in times]


def sinus(rr=800, pr=160, beat=NORMAL, p=P, seconds=10):
    times = np.arange(400, 1000 * seconds, rr)
    return at(times - pr, p) + at(times, beat)
