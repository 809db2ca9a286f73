"""Noise that is not a steady background: stripes, hum, bursts and swell. Each is of any size."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array
from sfhush.synthetic.fields import log_uniform, smooth_field

Shape = tuple[int, int]


def stripes(rng: Generator, shape: Shape) -> Array:
    """Stripes common to tens or all of the traces, as from a fibre's interrogator.

    They reach Nyquist, which is all that tells them from flat events.
    """
    traces, samples = shape
    f = fft.rfftfreq(samples)
    noise = np.zeros(shape, np.float32)
    for number in range(rng.integers(1, 3)):
        if number or rng.random() < 0.3:
            series = smooth_field(rng, shape, (log_uniform(rng, 8, 150), 0.3))
        else:
            series = rng.standard_normal((1, samples))
        if rng.random() < 0.3:  # in fits and starts
            series *= np.exp(0.6 * smooth_field(rng, (samples,), (log_uniform(rng, 1, 40),)))
        colour = (f + 0.03) ** rng.uniform(-0.4, 0.9) / (1 + (f / rng.uniform(0.4, 0.8)) ** 12)
        colour *= np.exp(rng.uniform(0, 0.4) * smooth_field(rng, f.shape, (len(f) / 12,)))
        series = fft.irfft(fft.rfft(series) * colour, samples)
        coupling = smooth_field(rng, (traces, 1), (log_uniform(rng, 0.4, 60), 1))
        gain = 1 + log_uniform(rng, 0.03, 0.6) * (rng.random() < 0.7) * coupling
        noise += gain * series / series.std() * (log_uniform(rng, 0.2, 1) if number else 1)
    return noise


def hum(rng: Generator, shape: Shape) -> Array:
    """A tone and its harmonics, with a gain and a phase for each trace."""
    traces, samples = shape
    fundamental = log_uniform(rng, 0.012, 0.3)
    orders = np.arange(1, min(int(0.5 / fundamental), rng.choice([1, 3, 20, 20])) + 1)
    sizes = orders ** -rng.uniform(0, 1.3) * rng.lognormal(0, 0.6, len(orders))
    sizes[1::2] *= rng.choice([0.03, 0.2, 1])
    pickup = smooth_field(rng, (traces, 1), (log_uniform(rng, 0.4, 20), 1))
    pickup = np.exp(rng.uniform(0.1, 1.3) * pickup)
    pickup *= np.where(rng.random((traces, 1)) < rng.choice([0, 0, 0.1, 0.5]), -1, 1)
    pickup *= np.where(rng.random((traces, 1)) < 0.04, log_uniform(rng, 1, 10), 1)
    scatter = log_uniform(rng, 0.03, 3) * rng.standard_normal((traces, len(orders), 2))
    weights = pickup * sizes * (1 + scatter.view(complex)[..., 0])
    weights *= np.exp(2j * np.pi * rng.random(len(orders)))
    if rng.random() < 0.2:  # a machine's vibration travels along the spread
        weights *= np.exp(2j * np.pi * rng.uniform(-0.5, 0.5) * np.arange(traces))[:, None]
    drift = log_uniform(rng, 0.001, 0.03) * smooth_field(rng, (samples,), (200,))
    tones = np.exp(2j * np.pi * orders[:, None] * (fundamental * np.arange(samples) + drift))
    return np.asarray((weights @ tones).real, np.float32)


def bursts(rng: Generator, shape: Shape) -> Array:
    """Spikes, noisy stretches and ringing channels, on one trace or a few neighbours."""
    traces, samples = shape
    noise = np.zeros(shape, np.float32)
    count = 1 + int(traces * log_uniform(rng, 0.005, 0.5))
    length, variety = log_uniform(rng, 0.5, 8 * samples), rng.uniform(0, 1.5)
    widest = int(rng.choice([1, 1, 3, 6, 12]))
    colours = [_burst_colour(rng, fft.rfftfreq(samples)) for _ in range(rng.integers(1, 4))]
    spread = rng.uniform(0.2, 1)
    for _ in range(count // widest + 1):
        first = rng.integers(traces)
        rows = noise[first : first + rng.integers(1, widest + 1)]
        series = rng.standard_normal(rows.shape) + rng.choice([0, 0, 1]) * rng.normal(size=samples)
        series = fft.irfft(fft.rfft(series) * colours[rng.integers(len(colours))], samples)
        time = (np.arange(samples) - rng.integers(samples)) / (length * rng.lognormal(0, variety))
        outline = (abs(time) < 0.5, np.exp(-np.minimum(4 * time**2, 50)), _decay(time))
        level = rng.lognormal(0, spread) * rng.lognormal(0, 0.4, (len(rows), 1))
        if rng.random() < 0.6:  # a footstep or a passing animal is loudest on the nearest sensor
            level *= np.hanning(len(rows) + 2)[1:-1, None] ** 2
        rows += level * outline[rng.integers(3)] * series / series.std()
    return noise


def disturbances(rng: Generator, shape: Shape) -> Array:
    """Footsteps, vehicles and wind in a tree: a few neighbours ring, with no moveout away."""
    traces, samples = shape
    noise = np.zeros(shape, np.float32)
    for _ in range(rng.integers(1, 4)):
        width = min(log_uniform(rng, 0.7, 3.5), traces / 12)
        nearness = np.exp(-(abs((np.arange(traces) - rng.uniform(0, traces)) / width) ** 1.5))
        nearness *= rng.lognormal(0, 0.5, traces)
        colour = _burst_colour(rng, fft.rfftfreq(samples))
        series = fft.irfft(
            fft.rfft(smooth_field(rng, shape, (rng.uniform(0.4, 1), 0.3))) * colour, samples
        )
        time = np.arange(samples) - rng.uniform(-0.2, 0.9) * samples
        outline = np.clip(time / log_uniform(rng, 1, 30), 0, 1) * _decay(
            time / log_uniform(rng, 40, 2000)
        )
        outline *= np.exp(rng.uniform(0, 0.6) * smooth_field(rng, (samples,), (30,)))
        noise += rng.lognormal(0, 0.7) * nearness[:, None] * outline * series / series.std()
    return noise


def _burst_colour(rng: Generator, f: Array) -> Array:
    if rng.random() < 0.3:
        return np.ones_like(f)
    centre = log_uniform(rng, 0.01, 0.35)
    half_width = max(centre * log_uniform(rng, 0.05, 1.5), f[1])
    return np.asarray(1 / (1 + ((f - centre) / half_width) ** 2) ** rng.uniform(0.7, 3))


def _decay(time: Array) -> Array:
    return np.asarray(np.exp(-np.minimum(2 * abs(time), 50)) * (time >= 0))


def swell(rng: Generator, shape: Shape) -> Array:
    """Low frequencies in long streaks on patches of a streamer, or wind on a land spread."""
    f = fft.rfftfreq(shape[1])
    series = smooth_field(rng, shape, (log_uniform(rng, 0.4, 3), 0.3))
    series = fft.irfft(fft.rfft(series) / (1 + (f / log_uniform(rng, 0.008, 0.05)) ** 4), shape[1])
    patches = smooth_field(rng, shape, (log_uniform(rng, 1, 12), log_uniform(rng, 60, 600)))
    return np.asarray(series * np.exp(rng.uniform(0.5, 1.5) * patches), np.float32)
