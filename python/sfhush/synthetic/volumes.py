"""Random clean cubes, (lines, traces, samples), and noise that is spread across both axes."""

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from sfhush.arrays import Array, Mask, rms
from sfhush.synthetic.background import random_spectrum
from sfhush.synthetic.events import render
from sfhush.synthetic.fields import by_chance, log_uniform, smooth_field
from sfhush.synthetic.structure import layered_model, random_geology
from sfhush.synthetic.wavelets import Wavelet, random_wavelet

Shape = tuple[int, int, int]

_KINDS = {"stack": 0.62, "shots": 0.24, "planes": 0.14}
_MARGIN = 6  # cut off after filtering, so that noise is not periodic


def random_volume(rng: Generator, shape: Shape) -> Array:
    """A stack or a line of shots with no random noise, at unit RMS."""
    kind = by_chance(rng, _KINDS)
    wavelet = random_wavelet(rng, log_uniform(rng, 0.045, 0.22))
    while rms(cube := _MAKERS[kind](rng, shape, wavelet)) < 1e-2:
        pass  # its events fell outside the window
    if kind != "planes" and rng.random() < 0.5:
        lengths = log_uniform(rng, 15, 200), log_uniform(rng, 15, 200), log_uniform(rng, 12, 100)
        cube = cube * np.exp(rng.uniform(0, 0.7) * smooth_field(rng, shape, lengths))
    if kind != "planes" and rng.random() < 0.3:
        cube = cube * _footprint(rng, shape)
    return np.asarray(cube / rms(cube), np.float32)


def _stack(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    """Folds, faults, salt and channels. The lines may lie further apart than their traces."""
    step = int(rng.choice([1, 1, 2, 3]))
    cube = layered_model(rng, (step * shape[0], *shape[1:]), wavelet, random_geology(rng))[::step]
    for _ in range(rng.integers(1, 5) * (rng.random() < 0.5)):
        cube = cube + log_uniform(rng, 0.3, 2) * _channel(rng, shape, wavelet)
    if rng.random() < 0.2:  # a fault sharper than any migration leaves
        y, x, t = np.ogrid[: shape[0], : shape[1], : shape[2]]
        side = _across(rng, y, x) + rng.normal(0, 0.15) * (t - shape[2] / 2) > 0
        dropped = np.pad(cube, [(0, 0), (0, 0), (int(rng.integers(1, 12)), 0)], "reflect")
        cube = np.where(side, dropped[..., : shape[2]], cube)
    return cube


def _across(rng: Generator, y: Array, x: Array) -> Array:
    """The distance from a random line on the map, which often runs along an axis."""
    strike = rng.uniform(0, np.pi) if rng.random() < 0.7 else rng.choice([0, np.pi / 2])
    return np.asarray(
        np.cos(strike) * (y - rng.choice(y.ravel())) + np.sin(strike) * (x - rng.choice(x.ravel()))
    )


def _channel(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    """The top and base of a winding channel with sharp banks, down to one trace wide."""
    y, x = np.ogrid[: shape[0], : shape[1]]
    bends = smooth_field(rng, shape[:2], (log_uniform(rng, 6, 30),) * 2) * rng.uniform(0, 5)
    inside = abs(_across(rng, y, x) + bends) < log_uniform(rng, 0.5, 6)
    top = rng.uniform(0, shape[2]) + rng.normal(0, 0.2) * y + rng.normal(0, 0.2) * x
    arrivals = np.stack([top, top + log_uniform(rng, 1, 10)])
    body = _rendered(arrivals, np.stack([inside, -1.0 * inside]), shape, wavelet)
    return np.asarray(body * 3 / (abs(body).max() + 1e-9))


def _shots(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    """Shots by channels. Each shot and each receiver has a strength and a static of its own."""
    shots, channels, samples = shape
    count, advance = int(log_uniform(rng, 6, 90)), int(rng.choice([0, 1, 1, 2, 4]))
    shot, channel = np.ogrid[:shots, :channels]
    offset = channel - rng.uniform(-2, 0.6) * channels - (advance == 0) * rng.uniform(0, 2) * shot
    slowness = log_uniform(rng, 0.4, 5) * rng.uniform(0.5, 1, (count, 1, 1))
    top = rng.uniform(0, 400)
    midpoint = advance * shot + offset / 2
    dip = rng.normal(0, log_uniform(rng, 0.01, 0.5), (count, 1, 1))
    start = top + rng.uniform(-60, samples, (count, 1, 1)) + dip * midpoint
    arrivals = np.hypot(start, slowness * offset)
    arrivals -= np.median(arrivals) - samples / 2
    station = advance * shot + channel
    statics, gains = (
        log_uniform(rng, 0.01, most)
        * (
            rng.standard_normal((shots, 1))
            + rng.random() * rng.normal(size=station.max() + 1)[station]
        )
        for most in (0.8, 0.25)
    )
    lengths = 0.7, log_uniform(rng, 3, 60), log_uniform(rng, 6, 100)
    change = 1 + rng.uniform(0, 0.6) * smooth_field(rng, arrivals.shape, lengths)
    strength = rng.standard_normal((count, 1, 1)) * change * np.exp(gains)
    return _rendered(arrivals + statics, strength, shape, wavelet)


def _planes(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    """A few plane or gently curved events with silence between, as a simple model gives."""
    count = int(log_uniform(rng, 1, 12))
    y, x = (np.indices(shape[:2]).T - np.array(shape[:2]) / 2).T
    along_y, along_x = rng.normal(0, log_uniform(rng, 0.2, 2), (2, count, 1, 1))
    bend = rng.normal(0, log_uniform(rng, 1e-3, 0.04), (count, 1, 1)) * (rng.random() < 0.5)
    arrivals = rng.uniform(0, shape[2], (count, 1, 1)) + along_y * y + along_x * x
    strength = rng.choice([-1, 1], (count, 1, 1)) * rng.uniform(0.3, 1, (count, 1, 1))
    return _rendered(arrivals + bend * (y**2 + x**2), strength + 0 * arrivals, shape, wavelet)


def _rendered(arrivals: Array, amplitudes: Array, shape: Shape, wavelet: Wavelet) -> Array:
    flat = (values.reshape(len(arrivals), -1) for values in (arrivals, amplitudes))
    return render(next(flat), next(flat), shape[2], wavelet).reshape(shape)


_MAKERS = {"stack": _stack, "shots": _shots, "planes": _planes}


def _footprint(rng: Generator, shape: Shape) -> Array:
    """Gains that repeat from line to line and from trace to trace, and some that do not."""
    along_y, along_x = (np.resize(rng.standard_normal(rng.integers(2, 13)), n) for n in shape[:2])
    pattern = rng.random() * along_y[:, None] + rng.random() * along_x
    pattern += rng.random() ** 2 * rng.standard_normal(shape[:2])
    return np.asarray(np.exp(log_uniform(rng, 0.03, 0.25) * pattern)[..., None])


def volume_noise(
    rng: Generator, signal: Array, smeared_axes: tuple[int, ...], colour: str | None = None
) -> Array:
    """Gaussian noise at unit RMS, smeared along some axes as mixing or migration smears it."""
    size = [fft.next_fast_len(n + _MARGIN, real=True) for n in signal.shape]
    f = fft.rfftfreq(size[2]).astype(np.float32)
    amplitude = random_spectrum(rng, signal.reshape(-1, signal.shape[2]), f, colour)
    wavenumbers = np.meshgrid(*(fft.fftfreq(n) for n in size[:2]), f, indexing="ij", sparse=True)
    width, across = log_uniform(rng, 0.06, 0.3), np.ones(1)
    if rng.random() < 0.35:
        traces, repeats = rng.integers(2, 5), rng.integers(1, 3)
        for k in (wavenumbers[axis] for axis in smeared_axes):
            across = across * abs(np.sinc(traces * k) / np.sinc(k)) ** repeats
    elif smeared_axes:
        if rng.random() < 0.6:  # a cone of dips
            growth = 0.15 + 0.85 * f / np.average(f, weights=amplitude**2)
        else:
            growth = np.ones_like(f)
        radius = sum((wavenumbers[axis] * rng.uniform(0.7, 1.4)) ** 2 for axis in smeared_axes)
        across = 1 / np.sqrt(1 + (radius / (width * growth) ** 2) ** log_uniform(rng, 1.5, 6))
    across = np.hypot(across, log_uniform(rng, 0.01, 0.4) * (rng.random() < 0.5))
    spectra = fft.rfftn(rng.standard_normal(size, dtype=np.float32)) * amplitude * across
    noise = fft.irfftn(spectra, size)[tuple(map(slice, signal.shape))]
    return np.asarray(noise / rms(noise), np.float32)


def texture(rng: Generator, signal: Array) -> Array:
    """The weak, disordered energy that real cubes have among their reflectors."""
    axes = [(0, 1), (0, 1), (0,), (1,)][rng.integers(4)]
    power = abs(ndimage.uniform_filter(np.square(signal), (9, 9, 33))) + 1e-6
    field = volume_noise(rng, signal, axes, "like the signal") * power ** rng.uniform(0.1, 0.5)
    return np.asarray(log_uniform(rng, 0.08, 0.6) * field / rms(field), np.float32)


def ragged_outline(rng: Generator, shape: Shape) -> Mask:
    """False outside a survey's outline, on dead traces and in a mute, when the cube has them."""
    live = np.ones(shape, bool)
    if rng.random() < 0.15:
        outline = smooth_field(rng, shape[:2], (log_uniform(rng, 8, 40),) * 2)
        live[outline < np.quantile(outline, rng.uniform(0.1, 0.5))] = False
    if rng.random() < 0.12:
        live[rng.random(shape[:2]) < log_uniform(rng, 0.01, 0.2)] = False
    if rng.random() < 0.15:
        relief = smooth_field(rng, (*shape[:2], 1), (30, 30, 1))
        live &= np.arange(shape[2]) > shape[2] * (rng.uniform(0, 0.3) + 0.1 * relief).clip(max=0.6)
    return live
