"""Sections made of separate events: gathers, crossing lines and diffractions."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array
from sfhush.synthetic.fields import log_uniform, smooth_field
from sfhush.synthetic.wavelets import Wavelet, convolve

_OVERSAMPLING = 4
_MARGIN = 48  # samples above and below the section, so that wavelets do not wrap into it


def hyperbolic_gather(
    time: Array,
    offsets: Array,
    events: Sequence[tuple[float, float, float]],
    frequency: float,
) -> Array:
    """Ricker wavelets on hyperbolas, each given as (zero-offset time, velocity, amplitude)."""
    gather = np.zeros((len(offsets), len(time)))
    for start, velocity, amplitude in events:
        arrival = np.hypot(start, offsets / velocity)
        phase = (np.pi * frequency * (time - arrival[:, None])) ** 2
        gather += amplitude * (1 - 2 * phase) * np.exp(-phase)
    return gather.astype(np.float32)


def render(arrivals: Array, amplitudes: Array, samples: int, wavelet: Wavelet) -> Array:
    """A section from the (events, traces) arrival times, in samples, and amplitudes."""
    traces = arrivals.shape[1]
    length = (samples + 2 * _MARGIN) * _OVERSAMPLING
    position = (arrivals + _MARGIN) * _OVERSAMPLING
    inside = (position >= 0) & (position < length - 1)
    flat = (position + length * np.arange(traces))[inside]
    index = flat.astype(np.int64)
    late = (flat - index) * amplitudes[inside]
    spikes = np.bincount(index, amplitudes[inside] - late, traces * length)
    spikes += np.bincount(index + 1, late, traces * length)
    section = convolve(spikes.reshape(traces, length), wavelet, _OVERSAMPLING)
    return section[:, _MARGIN:-_MARGIN]


def _amplitudes(rng: Generator, events: int, traces: int) -> Array:
    strength = rng.standard_normal((events, 1)) * rng.lognormal(0, rng.uniform(0, 1), (events, 1))
    change = smooth_field(rng, (events, traces), (0.7, log_uniform(rng, 8, 150)))
    return strength * (1 + rng.uniform(0, 0.7) * change)


def _wobble(rng: Generator, events: int, traces: int) -> Array:
    length = log_uniform(rng, 6, 80)
    size = length * log_uniform(rng, 0.002, 0.08) * (rng.random() < 0.6)
    return size * smooth_field(rng, (events, traces), (log_uniform(rng, 0.7, 30), length))


def random_gather(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """A window of a shot or midpoint gather: primaries, slower multiples, perhaps after NMO."""
    traces, samples = shape
    offset = np.arange(traces) - rng.uniform(-0.4, 0.6) * traces
    slowness = log_uniform(rng, 0.6, 7)  # samples per trace at the surface
    top = rng.uniform(0, 700) + slowness * max(0, offset[0])
    count = int(log_uniform(rng, 8, 350))
    start = np.sort(rng.uniform(5, top + samples + _MARGIN, (count, 1)), axis=0)
    trend = slowness / (1 + start * rng.uniform(0, 1.5) / 600)
    multiple = rng.random((count, 1)) < rng.uniform(0, 0.5)
    slow = np.where(multiple, trend + rng.random((count, 1)) * (slowness - trend), trend)
    slow = slow * (1 + rng.uniform(0, 0.04) * rng.standard_normal((count, 1)))
    if rng.random() < 0.25:
        slow = np.sqrt(abs(slow**2 - trend**2))
    apex = rng.normal(0, log_uniform(rng, 0.1, 15), (count, 1))
    arrivals = np.hypot(start, slow * (offset - apex)) - top + _wobble(rng, count, traces)
    return render(arrivals, _amplitudes(rng, count, traces), samples, wavelet)


def random_flattened(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """Flat events, as after NMO, whose amplitude may change and reverse with offset."""
    traces, samples = shape
    count = int(log_uniform(rng, 2, 30) if rng.random() < 0.3 else log_uniform(rng, 30, 400))
    angle = np.linspace(0, 1, traces) ** rng.choice([1, 2])
    intercept = rng.standard_normal((count, 1)) * rng.lognormal(0, 0.6, (count, 1))
    gradient = rng.normal(0, log_uniform(rng, 0.2, 3), (count, 1)) * (rng.random() < 0.6)
    arrivals = np.repeat(rng.uniform(-20, samples + 20, (count, 1)), traces, 1)
    if rng.random() < 0.35:  # velocities that are a little wrong
        arrivals += rng.normal(0, log_uniform(rng, 0.5, 6), (count, 1)) * angle
    return render(arrivals, intercept + gradient * angle, samples, wavelet)


def random_few_events(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """A handful of smooth hyperbolas with silence between, as a simple model gives."""
    traces, samples = shape
    count = int(log_uniform(rng, 1, 16))
    x = np.arange(traces) - rng.uniform(-0.3, 0.7) * traces
    slowness = log_uniform(rng, 0.3, 7) * rng.uniform(0.3, 1, (count, 1))
    depth = rng.uniform(0.1, 2, (count, 1)) * slowness * traces
    moveout = np.hypot(depth, slowness * x) - depth
    arrivals = rng.uniform(-0.1, 0.95, (count, 1)) * samples + moveout
    strength = rng.choice([-1, 1], (count, 1)) * rng.uniform(0.3, 1, (count, 1))
    change = rng.normal(0, 1.2, (count, 1)) * (rng.random() < 0.4) * abs(x) / traces
    return render(arrivals, strength * (1 - change), samples, wavelet)


def random_lines(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """Straight and gently curved events in a few families of dip, steep enough to alias."""
    traces, samples = shape
    count = int(log_uniform(rng, 2, 120))
    families = rng.normal(0, log_uniform(rng, 0.2, 3.5), rng.integers(1, 5))
    dip = rng.choice(families, (count, 1)) + rng.normal(0, log_uniform(rng, 0.01, 0.5), (count, 1))
    x = np.arange(traces) - rng.uniform(0, traces, (count, 1))
    bend = rng.normal(0, log_uniform(rng, 1e-4, 1e-2), (count, 1))
    arrivals = rng.uniform(-20, samples + 20, (count, 1)) + dip * x + bend * x**2
    amplitudes = _amplitudes(rng, count, traces)
    if rng.random() < 0.5:
        reach = rng.uniform(0.1, 1, (count, 1)) * traces
        amplitudes *= np.clip((reach - abs(x)) / log_uniform(rng, 1, 30), 0, 1)
    return render(arrivals + _wobble(rng, count, traces), amplitudes, samples, wavelet)


def random_coda(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """An earthquake on a fibre: arrivals, each with a long, dense train of about its own dip."""
    traces, samples = shape
    section = np.zeros(shape, np.float32)
    dip = rng.choice([-1, 1]) * log_uniform(rng, 0.2, 2.5)
    for _ in range(rng.integers(1, 3)):
        count = int(samples * log_uniform(rng, 0.1, 0.8))
        x = np.arange(traces) - rng.uniform(0, traces, (count, 1))
        path = dip * (np.arange(traces) + 4 * smooth_field(rng, (traces,), (60,)))
        onset = rng.uniform(-1, 0.6) * samples - path.mean()
        lag = rng.uniform(0, 1.6 * samples + np.ptp(path), (count, 1))
        arrivals = (
            onset + path + lag + dip * rng.normal(0, log_uniform(rng, 0.02, 0.2), (count, 1)) * x
        )
        reach = np.exp(-np.minimum((x / log_uniform(rng, 20, 300)) ** 2, 30))
        fading = np.exp(-lag / (samples * log_uniform(rng, 0.5, 6)))
        section += render(
            arrivals, _amplitudes(rng, count, traces) * reach * fading, samples, wavelet
        )
        dip *= rng.choice([1.7, 1.7, -1])  # the shear wave, or a reflection
    return section


def random_lenses(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """Many reflectors a few traces long: the fine texture of real sections."""
    traces, samples = shape
    length = log_uniform(rng, 1, 7)
    count = min(1500, 1 + int(traces * samples / length / log_uniform(rng, 6, 60)))
    x = np.arange(traces) - rng.uniform(-length, traces + length, (count, 1))
    dip = rng.normal(rng.normal(0, 0.2), log_uniform(rng, 0.15, 1), (count, 1))
    arrivals = np.where(abs(x) < 3 * length, rng.uniform(0, samples, (count, 1)) + dip * x, -1e4)
    outline = np.maximum(0, 1 - (x / (3 * length)) ** 2) ** 6
    return render(arrivals, rng.standard_normal((count, 1)) * outline, samples, wavelet)


def random_diffractions(rng: Generator, shape: tuple[int, int], wavelet: Wavelet) -> Array:
    """Hyperbolas from point scatterers, or the smiles that migration leaves."""
    traces, samples = shape
    count = int(log_uniform(rng, 2, 150))
    x = np.arange(traces) - rng.uniform(-20, traces + 20, (count, 1))
    depth = log_uniform(rng, 40, 600)
    moveout = np.hypot(depth, log_uniform(rng, 0.7, 5) * x) - depth
    arrivals = rng.uniform(-40, samples + 20, (count, 1)) + rng.choice([1, 1, -1]) * moveout
    fading = np.exp(-moveout / log_uniform(rng, 5, 150))
    return render(arrivals, _amplitudes(rng, count, traces) * fading, samples, wavelet)
