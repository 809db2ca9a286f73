import numpy as np
import pytest
import torch
from scipy import ndimage

import sfhush
from helpers import events, noisy, run, snr
from sfhush.neural.hush.cube import denoise
from sfhush.neural.hush.cube.spectra import CubeFrames


def layers(lines, traces=32, samples=96):
    cube = run(
        f"sfhushsynth kind=layers n1={samples} n2={traces} n3={lines} faults=1 frequency=25"
    ).data
    return cube / cube.std()


def gain_over_lines(clean, data):
    flat, solid = (snr(clean, sfhush.denoise(data, passes=1, dim=dim)) for dim in (2, 3))
    return solid - flat


@pytest.mark.parametrize("kind", ["smeared", "gathers", "loud and dead traces"])
def test_the_third_axis_gains_under_field_noise(kind):
    clean = layers(16)
    if kind == "gathers":
        clean = np.stack([events(32, 96, (0.1 + k / 200, 1.2, 2.5)) for k in range(16)])
    noise, chance = noisy(0 * clean), np.random.default_rng(1).random((16, 32, 1))
    if kind == "smeared":
        noise = ndimage.convolve1d(
            ndimage.gaussian_filter1d(noise, 1.5, order=2), [1, 2, 3, 2, 1], 1
        )
        noise = ndimage.convolve1d(noise / noise.std(), [0.4, 0.8, 0.4], 0)
    elif kind == "loud and dead traces":
        clean, noise = (
            clean * (chance < 0.95),
            noise * (chance < 0.95) * (0.7 + 6 * (chance < 0.08)),
        )
    assert gain_over_lines(clean, clean + noise) > 1.5


@pytest.mark.parametrize("lines", [3, 5, 10])
def test_a_few_lines_gain_too(lines):
    clean = layers(lines, 64)
    assert gain_over_lines(clean, noisy(clean)) > 0.7


@pytest.mark.parametrize("axis", [0, 1])
def test_a_channel_one_trace_wide_stays_as_narrow(axis):
    background, channel = layers(24, 24, 64), np.zeros((24, 24, 64), "f4")
    phase = (0.4 * (np.arange(64) - 30)) ** 2
    channel.swapaxes(0, axis)[11] = 3 * (1 - 2 * phase) * np.exp(-phase)
    found = sfhush.denoise(noisy(background + channel, 0.5), dim=3) - background
    profile = np.sum(found.swapaxes(0, axis) * channel.sum(axis), (1, 2)) / np.sum(channel**2)
    assert profile[11] > 0.85 and abs(np.delete(profile, 11)).max() < 0.1


def test_a_winding_channel_one_trace_wide_stays_and_lone_spikes_go():
    background, channel, spikes = layers(24, 24, 64), *np.zeros((2, 24, 24, 64), "f4")
    phase, traces = (0.4 * (np.arange(64) - 30)) ** 2, np.arange(24)
    wavelet = 3 * (1 - 2 * phase) * np.exp(-phase)
    channel[np.rint(11 + 3 * np.sin(traces / 4)).astype(int), traces] = wavelet
    spikes[2::18, 3::6] = 2 * wavelet
    found = sfhush.denoise(noisy(background + channel + spikes, 0.5), dim=3) - background
    assert np.sum(found * channel) > 0.7 * np.sum(channel**2)
    assert np.sum(found * spikes) < 0.2 * np.sum(spikes**2)


def test_a_vertical_fault_stays_one_trace_wide():
    before = layers(24, 24, 80)
    thrown = np.roll(before, 4, 2)
    clean = np.where(np.arange(24)[:, None] < 12, before, thrown)
    result, step = sfhush.denoise(noisy(clean, 0.5), dim=3), thrown - before
    moved = np.sum((result - before) * step, (0, 2)) / np.sum(step**2, (0, 2))
    assert moved[11] < 0.1 and moved[12] > 0.9


def test_tiles_leave_no_stripes_or_seams(monkeypatch):
    clean = run("sfhushsynth kind=layers n1=48 n2=44 n3=44 faults=0 frequency=25").data
    clean = clean / clean.std()
    whole = np.square(sfhush.denoise(noisy(clean), dim=3) - clean)
    monkeypatch.setattr(denoise, "_TILE", (32, 32, 192))
    tiled = np.square(sfhush.denoise(noisy(clean), dim=3) - clean)
    for axes in ((1, 2), (0, 2)):
        error = tiled.mean(axes)
        assert np.max(error / whole.mean(axes)) < 1.25
        assert abs(2 * error[2:-2] / (error[1:-3] + error[3:-1]) - 1).max() < 0.25


@pytest.mark.parametrize("shape", [(3, 20, 31), (25, 9, 50)])
def test_frames_are_tapered_fourier_transforms_that_invert(shape):
    data = noisy(np.zeros(shape))
    frames = CubeFrames(torch.ones(shape), (12, 12, 24))
    cells = frames.forward(torch.from_numpy(data))
    np.testing.assert_allclose(frames.inverse(cells), data, atol=1e-4)

    sizes = [2 * n if n <= 9 else size for n, size in zip(shape, (12, 12, 24), strict=True)]
    before = [(size // 2 + -n % (size // 2)) // 2 for n, size in zip(shape, sizes, strict=True)]
    window = np.pad(data, [(n, 24) for n in before])[tuple(map(slice, sizes))]
    y, x, t = np.ix_(*(np.sin(np.pi * (np.arange(n) + 0.5) / n) * 2**0.5 for n in sizes))
    np.testing.assert_allclose(
        cells[0, 0, 0], np.fft.rfftn(window * y * x * t, norm="ortho"), atol=1e-4
    )
