"""The noise here is made by the tests, not by the generator that the network was trained on."""

import re

import numpy as np
import pytest
import torch
from scipy import ndimage, signal

import sfhush
from helpers import events, noisy, run, snr
from sfhush.neural.hush import passes
from sfhush.neural.hush.frames import Frames

SHAPE = (128, 256)


@pytest.fixture(scope="module")
def clean():
    section = run("sfhushsynth kind=layers n1=256 n2=128 frequency=25 seed=3").data
    return section / section.std()


def made_noise(kind, shape=SHAPE):
    rng = np.random.default_rng(0)
    white = rng.standard_normal(shape)
    if kind == "smeared":
        noise = ndimage.convolve1d(
            ndimage.gaussian_filter1d(white, 1.5, order=2), [1, 2, 3, 2, 1], -2
        )
    elif kind == "stripes":
        noise = rng.standard_normal(shape[1]) * rng.normal(1, 0.1, (shape[0], 1)) + 0.1 * white
    elif kind == "hum":
        phases = 2 * np.pi * 0.031 * np.arange(shape[1]) + rng.normal(0, 0.3, (shape[0], 1))
        noise = sum(np.sin(order * phases) for order in (1, 3, 5, 7)) + 0.1 * white
    elif kind == "bursts":
        noise = white * (0.05 + (rng.random((shape[0], 1)) < 0.1) * (np.arange(shape[1]) > 100))
    else:
        noise = white
    return (noise / noise.std()).astype("f4")


@pytest.mark.parametrize("kind", ["white", "band", "uneven"])
def test_it_beats_the_best_baselines(clean, kind):
    data = run(f"sfhushnoise kind={kind}", clean).data
    ours = snr(clean, sfhush.denoise(data, passes=1))
    assert ours > max(snr(clean, sfhush.mssa(data)), snr(clean, sfhush.ddtf(data))) + 1


@pytest.mark.parametrize(
    ("kind", "decibels"),
    [("independent", 11), ("smeared", 6), ("stripes", 10), ("hum", 14), ("bursts", 17)],
)
def test_each_kind_of_noise_goes_and_is_named(clean, kind, decibels):
    done = run("sfhush passes=1 verb=y", 1000 * (clean + made_noise(kind)))
    assert snr(1000 * clean, done.data) > decibels
    level, share, named = re.search(r"noise level (\S+), .*?: (\d+)% (\w+)", done.err).groups()
    assert (named, int(share) > 70) == (kind, True)
    assert float(level) == pytest.approx(1000, rel=0.15)


def test_hum_goes_from_long_muted_traces():
    clean, live = events(24, 2600), np.arange(2600) > 20 * np.arange(24)[:, None]
    result = sfhush.denoise((clean + made_noise("hum", clean.shape)) * live, passes=1)
    assert snr(clean * live, result) > 22


def test_correlated_n_leaves_what_traces_share(clean):
    shared, own = made_noise("smeared"), 0.5 * np.roll(made_noise("independent"), 100, 1)
    removed = (data := clean + shared + own) - sfhush.denoise(data, passes=1, correlated=False)
    assert np.sum(removed * shared) < 0.35 * np.sum(shared**2)
    assert np.sum(removed * own) > 0.65 * np.sum(own**2)
    plain = sfhush.denoise(clean + own, passes=1)
    assert snr(plain, sfhush.denoise(clean + own, passes=1, correlated=False)) > 28


def test_sigma_and_strength(clean):
    data = 1000 * noisy(clean, 0.5)

    def removed(**settings):
        return data - sfhush.denoise(data, passes=1, **settings)

    usual = removed()
    np.testing.assert_allclose(removed(strength=0.25), usual / 4, atol=0.01)
    assert snr(usual, removed(sigma=500)) > 22
    assert removed(sigma=100).std() < 120
    assert not removed(sigma=0).round(2).any()
    assert snr(removed(sigma=1000), removed(strength=2)) > 25


def test_a_strength_over_one_smooths_and_brings_no_noise_back(clean):
    data = noisy(clean, 0.5)
    results = [sfhush.denoise(data, passes=1, strength=strength) for strength in (1, 1.4, 2)]
    roughness = [np.diff(result, 2, axis=0).std() / result.std() for result in results]
    assert roughness[0] > roughness[1] > roughness[2]
    assert snr(clean, results[2]) > snr(clean, data) + 4  # twice the difference would give 0


def test_nothing_is_added_outside_the_band(clean):
    data = run("sfhushnoise kind=band", clean).data
    before, after = (
        np.mean(abs(np.fft.rfft(d * np.hanning(256))) ** 2, 0)
        for d in (data, sfhush.denoise(data, passes=1))
    )
    assert after[-3:].max() < before.max() * 3e-5


@pytest.mark.parametrize(("size", "most_left"), [(8, 4), (300, 1.3), (1e4, 1.3), (1e20, 1.3)])
def test_spikes_and_bursts_go_without_smearing(size, most_left):
    clean = run("sfhushsynth kind=layers n1=256 n2=160 frequency=25 seed=3").data
    data = noisy(clean, 0.3)
    plain = sfhush.denoise(data, passes=1)
    data[40, 100] += size
    data[80, 60:100] += size * np.sin(np.arange(40))
    data[120:122, 200] -= size
    assert abs(sfhush.denoise(data, passes=1) - plain).max() < most_left


def test_trace_amplitudes_and_polarities_are_kept(clean):
    gains = np.random.default_rng(0).lognormal(0, 0.2, (128, 1))
    gains[[30, 77]] *= -1
    result = sfhush.denoise(noisy(clean * gains, 0.2), passes=1)
    found = np.sum(result * clean, 1) / np.sum(clean**2, 1)
    assert abs(found - gains[:, 0]).max() < 0.15


def test_a_first_arrival_survives_noisy_traces_with_silence_above_it():
    rng = np.random.default_rng(0)
    phase = (0.35 * (np.arange(400) - 30 - 3.6 * np.arange(96)[:, None])) ** 2
    arrival = 5 * (1 - 2 * phase) * np.exp(-phase)
    level = 0.01 + 0.5 * (rng.random((96, 1)) < 0.3)
    result = sfhush.denoise(arrival + level * rng.standard_normal(arrival.shape), passes=1)
    assert snr(arrival, result) > 18
    kept = np.sum(result * arrival, 1) / np.sum(arrival**2, 1)
    assert kept[1:-1].min() > 0.75  # an end trace has neighbours on one side only


@pytest.mark.parametrize("factor", [4, 16])
def test_finer_sampling_costs_nothing(clean, factor):
    """Each sample has the noise that leaves the same amount in the signal's band."""
    coarse = clean[:48, :96]
    fine = signal.resample(coarse, factor * 96, axis=1)
    usual = snr(coarse, sfhush.denoise(noisy(coarse, 0.3), passes=1))
    assert snr(fine, sfhush.denoise(noisy(fine, 0.3 * factor**0.5), passes=1)) > usual - 1


@pytest.mark.parametrize("axis", [0, 1])
def test_tiles_leave_no_seams(monkeypatch, axis):
    clean = run("sfhushsynth kind=layers faults=0 " + ("n1=96 n2=900", "n1=900 n2=96")[axis]).data
    data = noisy(clean, clean.std())
    whole = sfhush.denoise(data, passes=1, tile=2048)
    if axis:
        monkeypatch.setattr(passes, "LONGEST_TILE", 420)
    tiled = sfhush.denoise(data, passes=1, tile=384)
    assert 20 < snr(whole, tiled) < 100
    error, usual = (
        ndimage.uniform_filter1d(np.mean((result - clean) ** 2, 1 - axis), 16)
        for result in (tiled, whole)
    )
    assert np.max(error / usual) < 1.4


@pytest.mark.parametrize("shape", [(7, 20), (70, 131)])
def test_frames_are_tapered_fourier_transforms_that_invert(shape):
    data = noisy(np.zeros(shape))
    frames = Frames(torch.ones(1, *shape), 32)
    cells = frames.forward(torch.from_numpy(data[None]))
    np.testing.assert_allclose(frames.inverse(cells)[0], data, atol=1e-4)

    padded = np.pad(data, [(axis.before, axis.after) for axis in (frames.traces, frames.time)])
    taper = np.sin(np.pi * (np.arange(32) + 0.5) / 32)
    window = padded[:32, :32] * np.outer(taper, taper * np.exp(-1j * np.pi * np.arange(32) / 32))
    plain = np.fft.fftshift(np.fft.fft2(window), 0)[:, :16] * 2**0.5 / 32
    np.testing.assert_allclose(cells[0, 0, 0, :, 0] + 1j * cells[0, 0, 1, :, 0], plain, atol=1e-4)


def test_bursts_inside_a_mute_go(clean):
    live = np.arange(256) > 60 + np.arange(128)[:, None]
    data = noisy(clean, 0.2) * live
    data[5::11, 10:50] = 2 * noisy(np.zeros((12, 40)))
    assert sfhush.denoise(data, passes=1)[~live].std() < 0.2 * data[~live].std()
