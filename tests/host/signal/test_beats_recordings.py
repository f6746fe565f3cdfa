"""Beats and episodes against the cardiologists' labels of the MIT-BIH records."""
import importlib

import pytest

from support import BUILD, ROOT, data

ECGCTL = BUILD / "bin/ecgctl"


@pytest.fixture
def accuracy(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("bench.beats_accuracy")


@pytest.fixture
def headers():
    return sorted(data("beats").glob("*.hea"))


def assert_at_least(figures, sensitivity, predictivity):
    assert figures[0] >= sensitivity and figures[1] >= predictivity, figures


def test_beats_and_their_classes(accuracy, headers):
    pairs = accuracy.clean_pairs(ECGCTL, headers)
    assert_at_least(accuracy.score(pairs), 99.85, 99.85)
    assert_at_least(accuracy.score(pairs, "V"), 95, 97)


def test_beats_in_noise(accuracy, headers):
    mixes = accuracy.noisy_pairs(ECGCTL, headers, data("noise"))
    assert_at_least(accuracy.score(sum(mixes.values(), accuracy.Pairs())), 98, 96)


def test_most_labelled_time_of_each_episode_is_found(accuracy, headers):
    for name, both in accuracy.episode_covers(ECGCTL, headers).items():
        assert all(both[:, 3] > 0.5 * both[:, 2]), name
