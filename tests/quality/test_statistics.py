"""The scores of a survey's gathers, and how they are kept."""

import numpy as np
import pytest

import sfhush
from helpers import events, noisy
from sfhush.dsp.pooling import means_of
from sfhush.quality.assessment import Assessment, Scores, assess
from sfhush.quality.curves import Curves
from sfhush.quality.decimation import DecimatedGrid
from sfhush.quality.lost_signal import SignalLoss, signal_loss
from sfhush.quality.statistics import LISTED, Place, Statistics

CLEAN = events(61, 203)
NOISY = noisy(CLEAN, 0.5)


def scores_of(noisy, denoised):
    sections = noisy, noisy - denoised, noisy != 0
    return assess(*sections, signal_loss(*sections)).scores


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 1])
def test_signal_lost_is_the_share_of_the_energy_taken(share):
    denoised = np.float32(1 - share) * CLEAN
    scores = scores_of(NOISY, denoised)
    assert scores.lost == pytest.approx(share**2, abs=0.03)
    assert scores.leakage == pytest.approx(sfhush.leakage(NOISY, denoised), abs=0.01)
    for unit in (1e-20, 1e20):
        assert scores_of(unit * NOISY, unit * denoised) == pytest.approx(scores, abs=1e-3)


def test_removing_pure_noise_loses_no_signal():
    noise = noisy(np.zeros((200, 500)))
    assert scores_of(noise, 0 * noise).lost < 0.05


def test_means_over_cells():
    plain = [
        [NOISY[x : x + 4, t : t + 10].mean() for t in range(0, 203, 10)] for x in range(0, 61, 4)
    ]
    np.testing.assert_allclose(means_of(NOISY, (4, 10)), plain, atol=1e-6)


def test_merged_curves_keep_every_spike_and_its_place():
    values = np.random.default_rng(0).random((1000, 5), "f4")
    values[::7] = np.nan
    curves = Curves(capacity=64)
    for number, row in enumerate(values):
        curves.add((number, 0, 0), None if np.isnan(row[0]) else Scores(*row))
    highs, lows, places = curves.tables()
    bins = np.pad(values, [(0, 8), (0, 0)], constant_values=np.nan).reshape(63, 16, 5)
    np.testing.assert_array_equal(highs, np.nanmax(bins, 1))
    np.testing.assert_array_equal(lows, np.nanmin(bins, 1))
    np.testing.assert_array_equal(places[:, 0], 16 * np.arange(63) + np.nanargmax(bins[..., 0], 1))


def test_the_statistics_agree_with_keeping_everything():
    values = np.random.default_rng(0).uniform(0.01, 0.02, (3000, 3))
    values[[5, 2900], 0] = 0.2, 0.3
    stats = Statistics()
    for number, row in enumerate(values.tolist(), 1):
        stats.add(
            Place(number, number, number),
            Assessment(Scores(*row), 1, 9, None, np.ones(3), SignalLoss(shows_events=True)),
        )
    assert [entry.number for entry in stats.worst.entries[:2]] == [2900, 5]
    least = [entry.number for entry in stats.least_removed.entries]
    assert least == np.argsort(values[:, 2])[:LISTED].tolist()
    assert stats.outliers()[1] == 2
    expected = np.median(values[:, 0]), *values[:, 1:].mean(0), 0, 0
    assert stats.overall() == pytest.approx(expected, rel=0.01)


def test_a_decimated_grid_thins_evenly_whatever_the_increments():
    keys = np.reshape(np.meshgrid(900 - 3 * np.arange(100), 7 + 2 * np.arange(50)), (2, -1)).T
    grid = DecimatedGrid((30, 3))
    for block in np.array_split(keys, 37):
        rows = grid.wanted(block)
        grid.add(block[rows], block[rows] @ [1000, 1])
    grid = grid.gridded()
    assert [numbers.tolist() for numbers in grid.numbers] == [list(range(612, 901, 12)), [7, 71]]
    np.testing.assert_array_equal(
        grid.values, np.add.outer(1000 * grid.numbers[0], grid.numbers[1])
    )
