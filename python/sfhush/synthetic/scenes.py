"""Random clean sections of every kind: what the shipped network is trained on."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array, rms
from sfhush.synthetic import events
from sfhush.synthetic.fields import log_uniform, smooth_field
from sfhush.synthetic.structure import layered_model, random_geology
from sfhush.synthetic.wavelets import Wavelet, random_wavelet

Shape = tuple[int, int]


def random_scene(rng: Generator, shape: Shape) -> Array:
    """A stack or a gather with the blemishes of field data but no random noise, at unit RMS."""
    peak = log_uniform(rng, 0.06, 0.22) if rng.random() < 0.8 else log_uniform(rng, 0.02, 0.3)
    wavelet = random_wavelet(rng, peak)
    main = rng.choice(3, p=[0.55, 0.33, 0.12])
    scene = _unit((_stack, events.random_gather, events.random_lines)[main](rng, shape, wavelet))
    if rng.random() < 0.12:  # as modelling gives it
        return scene
    extras = (
        (0.1, _stack),
        (0.25, events.random_lines),
        (0.3, events.random_diffractions),
        (0.55, _scattering),
    )
    for chance, make in extras:
        if rng.random() < chance:
            own = random_wavelet(rng, peak * rng.uniform(0.35, 1.2))
            extra = _unit(make(rng, shape, own if rng.random() < 0.35 else wavelet))
            scene += log_uniform(rng, 0.05, 0.6) * extra * np.sqrt(_envelope(rng, shape))
    scene = _add_statics(rng, scene * _envelope(rng, shape), peak) * _trace_gains(rng, shape[0])
    if rng.random() < 0.06:  # gathers side by side
        scene = np.roll(scene, rng.integers(shape[0]), axis=0)
    return _unit(scene)


def random_live_zone(rng: Generator, shape: Shape) -> Array:
    """False in a mute and on dead traces, when the section has them."""
    traces, samples = shape
    live = np.ones(shape, bool)
    if rng.random() < 0.2:
        distance = abs(np.arange(traces) - rng.uniform(-0.2, 1.2) * traces)
        edge = rng.uniform(-0.3, 0.3) * samples + distance * log_uniform(rng, 0.02, 3)
        live &= np.arange(samples) > np.minimum(edge, 0.8 * samples)[:, None]
    if rng.random() < 0.15:
        live[rng.random(traces) < log_uniform(rng, 0.01, 0.2)] = False
    return live


def _unit(data: Array) -> Array:
    return (data / (rms(data) or 1)).astype(np.float32)


def _stack(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    return np.asarray(layered_model(rng, (1, *shape), wavelet, random_geology(rng))[0])


def _scattering(rng: Generator, shape: Shape, wavelet: Wavelet) -> Array:
    """Short, chaotic reflections within a fan of dips, as small heterogeneities give."""
    frequency, wavenumber = fft.rfftfreq(shape[1]), fft.fftfreq(shape[0])[:, None]
    distance = (wavenumber + rng.normal(0, 0.3) * frequency + 0.5) % 1 - 0.5
    width = log_uniform(rng, 0.15, 2) * frequency + log_uniform(rng, 0.005, 0.06)
    fan = (1 + (distance / width) ** 2) ** -rng.uniform(0.8, 3)
    spectrum = fft.rfft2(rng.standard_normal(shape)) * fan * wavelet(frequency)
    return np.asarray(fft.irfft2(spectrum, shape))


def _envelope(rng: Generator, shape: Shape) -> Array:
    lengths = (log_uniform(rng, 25, 300), log_uniform(rng, 12, 100))
    decay = rng.uniform(0, 2.5) * (rng.random() < 0.35) * np.linspace(0, 1, shape[1])
    return np.asarray(np.exp(rng.uniform(0, 0.7) * smooth_field(rng, shape, lengths) - decay))


def _add_statics(rng: Generator, scene: Array, peak: float) -> Array:
    if rng.random() < 0.65:
        return scene
    shifts = smooth_field(rng, (len(scene),), (log_uniform(rng, 0.5, 3),))[:, None]
    shifts *= log_uniform(rng, 0.004, 0.06) / peak
    padded = 2 * scene.shape[1]
    delay = np.exp(-2j * np.pi * fft.rfftfreq(padded) * shifts)
    mirrored = np.concatenate([scene, scene[:, ::-1]], axis=1)
    return np.asarray(fft.irfft(fft.rfft(mirrored) * delay)[:, : scene.shape[1]])


def _trace_gains(rng: Generator, traces: int) -> Array:
    """Uneven coupling and a periodic acquisition footprint."""
    gains = np.zeros(traces)
    if rng.random() < 0.45:
        coupling = smooth_field(rng, (traces,), (log_uniform(rng, 0.5, 3),))
        gains += log_uniform(rng, 0.02, 0.35) * coupling
    if rng.random() < 0.15:
        pattern = rng.standard_normal(rng.integers(2, 13))
        gains += log_uniform(rng, 0.03, 0.25) * np.resize(pattern, traces)
    return np.exp(gains)[:, None]
