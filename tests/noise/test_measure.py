import tracemalloc

import numpy as np
import pytest

import sfhush
from helpers import events, noisy
from sfhush.arrays import triangle_weights
from sfhush.dsp.windows import window_shares
from sfhush.neural.hush.format1.bursts import gross_bursts
from sfhush.neural.hush.format1.measure import measure_noise
from sfhush.noise.floor import Spectra
from sfhush.noise.model import NoiseModel

SHAPE = (160, 512)
LIVE = np.ones(SHAPE, bool)
RNG = np.random.default_rng(1)
STEEP = events(*SHAPE, dips=RNG.uniform(-5, 5, 14))
FLAT = events(*SHAPE, dips=RNG.normal(0, 0.1, 25))


def measured(data, live=LIVE):
    return measure_noise(data.astype("f4"), live, live)[0]


def test_both_floors_are_unbiased_on_pure_noise():
    spectra = Spectra(noisy(np.zeros(SHAPE)), LIVE)
    rough = spectra.rough_floor()
    floor = spectra.floor(rough)
    assert rough.variance.mean() == pytest.approx(1, rel=0.05)
    assert floor.variance.mean() == pytest.approx(1, rel=0.03)
    assert floor.spectrum == pytest.approx(1, rel=0.15)


@pytest.mark.parametrize(
    "signal",
    [
        STEEP,
        FLAT * RNG.lognormal(0, 0.25, (160, 1)),
        FLAT * np.resize([1.3, 0.7, 1.0, 0.9], (160, 1)),
        np.concatenate([np.roll(part, 5 * k, 1) for k, part in enumerate(np.split(FLAT, 4))]),
    ],
    ids=["aliased", "trace gains", "footprint", "faults"],
)
def test_signal_at_high_wavenumbers_is_not_noise(signal):
    assert measured(noisy(signal, 0.2)).level.mean() == pytest.approx(0.2, rel=0.1)


def test_colour_and_level_by_trace_and_time():
    spectrum = np.exp(-((np.linspace(0, 0.5, 33) - 0.12) ** 2) / 0.01)
    level = (RNG.lognormal(0, 0.5, (160, 1)) * np.linspace(0.2, 0.6, 512)).astype("f4")
    truth = NoiseModel(spectrum / spectrum.mean(), level)
    found = measured(FLAT + truth.draw(RNG))
    assert np.corrcoef(found.spectrum, truth.spectrum)[0, 1] > 0.98
    assert np.corrcoef(np.log(found.level).ravel(), np.log(level).ravel())[0, 1] > 0.93
    assert np.median(found.level / level) == pytest.approx(1, abs=0.1)


def test_mutes_and_dead_traces_are_left_out():
    live = (np.arange(512) > 2 * np.arange(160)[:, None]) & (np.arange(160) % 9 > 0)[:, None]
    level = measured(noisy(np.zeros(SHAPE)) * live, live).level
    assert level[live] == pytest.approx(1, rel=0.1)
    assert not level[~live].any()


def test_steep_events_are_not_bursts():
    data = noisy(STEEP, 0.01)
    assert not gross_bursts(data, LIVE).any()
    data[50, 100] += 200
    assert np.flatnonzero(gross_bursts(data, LIVE).any(1)).tolist() == [50]


@pytest.mark.parametrize("traces", [3, 6, 8, 16])
def test_strong_events_in_a_narrow_gather_are_not_noise(traces):
    found = measured(noisy(FLAT[:traces], 0.05), LIVE[:traces])
    assert 0.03 < found.level.mean() < 0.06
    assert found.level.max() < 0.08
    assert measured(noisy(np.zeros((traces, 512))), LIVE[:traces]).level.mean() > 0.85


@pytest.mark.parametrize("method", [sfhush.mssa, sfhush.wavelet, sfhush.denoise])
def test_long_traces_need_memory_in_proportion(method):
    peaks, settings = [], {"adapt": 0} if method is sfhush.denoise else {}
    method(noisy(np.zeros((8, 5000))), **settings)  # imports
    for samples in (6000, 24000):
        data = noisy(np.zeros((8, samples)))
        tracemalloc.start()
        assert method(data, **settings).std() < 0.3
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 5 * peaks[0]


@pytest.mark.parametrize("size", [2, 7, 100, 5000])
def test_triangles_and_window_shares_match_their_definitions(size):
    points = np.arange(size)
    knots = np.linspace(0, size - 1, max(2, round(size / 50) + 1))
    triangles = np.maximum(0, 1 - abs(points - knots[:, None]) / knots[1])
    distance = (points + 0.5) / 32 - np.arange(-(-size // 32) + 1)[:, None]
    tapers = np.cos(np.pi * distance / 2) ** 2 * (abs(distance) < 1)
    values = np.random.default_rng(0).random((size, 3))
    assert triangle_weights(size, 50) @ values == pytest.approx(triangles @ values, rel=1e-5)
    assert window_shares(size, 32) @ values == pytest.approx(tapers @ values, rel=1e-5)
