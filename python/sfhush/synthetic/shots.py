"""Raw shot records: loud beside the source, quiet before the first arrival, and often aliased."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from sfhush.arrays import Array, rms
from sfhush.synthetic.events import render
from sfhush.synthetic.fields import log_uniform, smooth_field
from sfhush.synthetic.wavelets import Wavelet, random_wavelet, ringing_wavelet

_RINGING_ROOM = 160  # samples after the record, so that long wavelets do not wrap into it


def random_shot(rng: Generator, shape: tuple[int, int], peak: float) -> Array:
    """A raw shot record.

    Distances are in trace spacings and times in samples, so a slowness is also a dip.
    """
    traces, samples = shape
    distance = source_distances(rng, traces)
    crossing = log_uniform(rng, 0.15, 2.5) * samples  # for the first arrival to cross the spread
    slowness = min(crossing / (np.ptp(distance) + 1), 25)
    start = slowness * distance.min() * 0.6 - rng.uniform(0.02, 0.3) * samples
    if rng.random() < 0.25:  # a later window of a long record
        start += rng.uniform(0.3, 1.5) * samples
    statics = smooth_field(rng, (traces,), (log_uniform(rng, 0.5, 8),))
    delay = statics * log_uniform(rng, 0.005, 0.25) / peak * (rng.random() < 0.5) - start
    wavelet = (ringing_wavelet if rng.random() < 0.5 else random_wavelet)(rng, peak)

    record = np.zeros(shape, np.float32)
    waves = [refractions(rng, distance, slowness, peak)]
    if rng.random() < 0.7:
        waves.append(_reflections(rng, distance, slowness, start + samples))
    for number, (arrivals, amplitudes) in enumerate(waves):
        wave = render(arrivals + delay, amplitudes, samples + _RINGING_ROOM, wavelet)
        record += _recorded(wave, samples) * (log_uniform(rng, 0.1, 3) if number else 1)
    for mode in range(rng.integers(1, 4) * (rng.random() < 0.55)):
        own = random_wavelet(rng, peak * rng.uniform(0.3, 1.1))
        slow = min(slowness * log_uniform(rng, 1.5, 9), 30)
        wave = surface_wave(rng, distance, slow, delay, samples, own, peak)
        record += _recorded(wave, samples) * (log_uniform(rng, 0.3, 8) / (1 + mode))
    spreading = (distance / distance.min()) ** -(rng.uniform(0, 2.2) * (rng.random() < 0.8))
    return np.asarray(record * spreading[:, None], np.float32)


def _recorded(wave: Array, samples: int) -> Array:
    """Its first samples at unit RMS, or silence if it has all but missed them."""
    level = rms(wave[:, :samples])
    return wave[:, :samples] * (1 / level if level > max(0.3 * rms(wave), 1e-4) else 0)


def source_distances(rng: Generator, traces: int) -> Array:
    """The distance of each receiver from the source, in a split or end-on spread."""
    position = np.arange(traces) + rng.choice([0, 0, 0.1, 0.4]) * rng.uniform(-1, 1, traces)
    if rng.random() < 0.12:  # skipped stations, or the uneven offsets of a midpoint gather
        position = np.cumsum(rng.gamma(rng.uniform(1, 6), size=traces))
        position *= traces / position[-1]
    is_split = rng.random() < 0.5
    source = rng.uniform(0.1, 0.9) * traces if is_split else -log_uniform(rng, 0.5, 2 * traces)
    aside = log_uniform(rng, 0.2, 1.5) if rng.random() < 0.7 else log_uniform(rng, 1.5, 40)
    return np.asarray(np.hypot(position - source, aside))


def refractions(
    rng: Generator, distance: Array, slowness: float, peak: float
) -> tuple[Array, Array]:
    """The direct wave and head waves, each with a train of reverberations."""
    arrivals, amplitudes = [], []
    for layer in range(rng.integers(1, 4)):
        count = int(log_uniform(rng, 1, 40))
        own = slowness * (rng.uniform(0.5, 0.95) ** layer)
        intercept = (slowness - own) * rng.uniform(0.1, 0.7) * distance.max()
        echo = np.arange(count)[:, None]
        lag = np.cumsum(rng.uniform(0.4, 1.6, (count, 1)), 0) * (echo > 0) * rng.uniform(0.5, 2)
        fanning = 1 + log_uniform(rng, 0.001, 0.05) * (echo + rng.standard_normal((count, 1)))
        bend = smooth_field(rng, (count, len(distance)), (6, log_uniform(rng, 4, 60)))
        bend *= log_uniform(rng, 0.01, 0.5)
        arrivals.append(intercept + own * fanning * distance + (lag + bend) / peak)
        change = smooth_field(rng, (count, len(distance)), (1, log_uniform(rng, 4, 80)))
        strength = np.where(echo, rng.standard_normal((count, 1)), 1) * np.exp(-3 * echo / count)
        amplitudes.append(strength * (1 + rng.uniform(0, 0.6) * change) * 0.5**layer)
    return np.vstack(arrivals), np.vstack(amplitudes)


def _reflections(
    rng: Generator, distance: Array, slowness: float, end: float
) -> tuple[Array, Array]:
    count = int(log_uniform(rng, 3, 250))
    zero_offset = rng.uniform(0.03, 1, (count, 1)) * max(end, 50)
    trend = 1 / (1 + rng.uniform(0, 1.5) * zero_offset / max(end, 50))
    is_multiple = rng.random((count, 1)) < rng.uniform(0, 0.7)
    own = slowness * np.where(is_multiple, rng.uniform(trend, 1), trend)
    arrivals = np.hypot(zero_offset, own * distance)
    change = smooth_field(rng, arrivals.shape, (0.7, log_uniform(rng, 6, 100)))
    strength = rng.standard_normal((count, 1)) * rng.lognormal(0, 0.6, (count, 1))
    decay = (arrivals / arrivals.min()) ** -rng.uniform(0, 2)
    return arrivals, strength * decay * (1 + rng.uniform(0, 0.6) * change)


def surface_wave(
    rng: Generator,
    distance: Array,
    slowness: float,
    delay: Array,
    samples: int,
    wavelet: Wavelet,
    peak: float,
) -> Array:
    """One mode, slower at high frequencies, which it also loses with distance."""
    length = fft.next_fast_len(2 * samples + 2 * _RINGING_ROOM, real=True)
    frequency = fft.rfftfreq(length)
    dispersion = rng.uniform(0, 0.6) * (rng.random() < 0.8)
    phase_slowness = slowness * (1 - dispersion * np.exp(-frequency / (rng.uniform(0.3, 1) * peak)))
    ground = smooth_field(rng, distance.shape, (log_uniform(rng, 3, 50),))
    path = (distance + log_uniform(rng, 0.02, 1) * ground).clip(0)[:, None]
    cycles = frequency * (path * phase_slowness + delay[:, None] + _RINGING_ROOM)
    group_time = np.gradient(cycles, frequency, axis=1)
    inside = np.clip(np.minimum(group_time, length - group_time) / 60 - 1, 0, 1)
    absorption = np.pi * frequency * path * slowness / log_uniform(rng, 15, 500)
    exponent = (-absorption - 2j * np.pi * (cycles % 1)).astype(np.complex64)
    wave = fft.irfft(wavelet(frequency) * inside * np.exp(exponent), length)
    return np.roll(wave, -_RINGING_ROOM, axis=1).astype(np.float32)
