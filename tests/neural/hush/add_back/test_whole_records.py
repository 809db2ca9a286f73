"""The same random wavefield is signal as a shot's coda, and noise where it is steady.

The records here are made by the tests, not by the generator that the network was trained on.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import sfhush
from helpers import noisy
from sfhush.neural.hush import passes

SCORECARD = Path(__file__).parents[5] / "shared" / "scorecard"
TRACE = np.arange(48)[:, None]


def wavefield(samples, seed=0):
    """Band-limited, and shared by about five traces."""
    white = np.random.default_rng(seed).standard_normal((48, samples))
    field = ndimage.gaussian_filter(white, (1.3, 2.2), order=(0, 2))
    return field / field.std()


def first_arrival(after):
    phase = (0.3 * after) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def share_kept(data, result, part):
    return np.sum(data[part] * result[part]) / np.sum(data[part] ** 2)


def shot_with_coda(samples):
    after = np.arange(samples) - 120 - 2.0 * TRACE
    coda = wavefield(samples) * (after > 0) / (1 + abs(after) / 400)
    return noisy(5 * first_arrival(after) + coda, 0.02, 1)


@pytest.mark.parametrize("decibels", [0, 20])
def test_a_coda_stays_and_the_noise_before_it_goes_under_any_gain(decibels):
    data = shot_with_coda(900) * np.logspace(0, decibels / 20, 900, dtype="f4")
    result = sfhush.denoise(data)
    for start in range(260, 900, 160):
        assert share_kept(data, result, np.s_[:, start : start + 160]) > 0.95
    assert share_kept(data, result, np.s_[:, :90]) < 0.1


def test_the_same_field_goes_where_it_is_there_before_the_shot():
    arrival = 12 * first_arrival(np.arange(900) - 300 - 2.0 * TRACE)
    data = noisy(arrival + wavefield(900), 0.02, 1)
    result = sfhush.denoise(data)
    assert share_kept(data, result, np.s_[:, :250]) < 0.15
    assert share_kept(data, result, np.s_[:, 500:]) < 0.15
    assert np.sum(result * arrival) > 0.9 * np.sum(arrival**2)


def test_the_first_break_counts_in_tiles_far_from_it(monkeypatch):
    monkeypatch.setattr(passes, "LONGEST_TILE", 500)
    data = shot_with_coda(2200)
    assert share_kept(data, sfhush.denoise(data), np.s_[:, 1700:]) > 0.9


def test_a_nearly_dead_channel_is_not_filled_from_its_neighbours():
    data = shot_with_coda(600)
    data[[9, 30, 31]] *= 1e-3
    assert np.all(sfhush.denoise(data)[[9, 30, 31]].std(1) < 1.1 * data[[9, 30, 31]].std(1))


@pytest.mark.skipif(not SCORECARD.exists(), reason="the public records are not in ../shared")
def test_real_records_keep_their_wavefields():
    script = """
import real, sfhush
found = real.score(sfhush.denoise, real.records(), real.repeats(), edits=False)
assert min(found["kept"].values()) > 0.9 and max(found["left"].values()) < 0.15
assert max(found["louder"].values()) < 1.2
# The measure is NaN where the error left is less than the other blows can resolve.
gains = [gain for gain in found["gain"].values() if gain == gain]
assert len(gains) >= 2 and min(gains) > 4.5
"""
    subprocess.run([sys.executable, "-B", "-c", script], cwd=SCORECARD, check=True)
