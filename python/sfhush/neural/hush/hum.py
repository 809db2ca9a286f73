"""Steady tones. The network's windows are too short to resolve them, so whole traces do."""

import numpy as np
from scipy import fft, ndimage

from sfhush.arrays import Array, Mask
from sfhush.dsp.tiling import inner_windows

# Tuned on generated hum, and on a recording of 50 Hz mains.
_MOST_TRACES = 64  # that are searched; more only cost time
_PADDING = 4  # frequencies to each bin
_NEARBY = 12  # bins on each side, which give the floor under a line
_SKIRT = 2.5  # bins from its peak, where a pure tone has fallen by 30 dB
_FLOOR_PERCENTILE = 30  # harmonics may fill most of those bins
_PROMINENCE = 14  # over that floor; broad noise that all traces share reaches it in 1 bin of 150
_LEAST_SHARE = 0.1  # of the noise: weaker hum is not worth another pass
_FEWEST_CYCLES = 4
_MOST_TONES, _SAMPLES_PER_TONE = 24, 16
_OFF_HARMONIC = 0.3  # bins
_STEADY = 1024  # samples over which a tone keeps its size and phase
_BESIDE = (-3, -2, 2, 3)  # bins from a tone, where the signal alone shows its own level
_EVENT_SIZE = (3, 9)  # traces and samples

_HANN_WIDTH = 1.5  # derived: the equivalent width of a line, in bins


def find_tones(noise: Array) -> Array:
    """The frequencies of the lines in the noise's spectrum, in cycles a sample."""
    samples = noise.shape[1]
    length = fft.next_fast_len(_PADDING * samples, real=True)
    traces = noise[:: 1 + len(noise) // _MOST_TRACES] * np.hanning(samples).astype(np.float32)
    power = np.square(abs(fft.rfft(traces, length)))
    # Every trace counts alike, since a single ringing channel is the network's job.
    power = np.mean(power / (power.mean(1, keepdims=True) + np.float32(1e-30)), 0) + 1e-12
    floor = ndimage.percentile_filter(power[::_PADDING], _FLOOR_PERCENTILE, 2 * _NEARBY + 1)
    floor = np.repeat(floor, _PADDING)[: len(power)]
    is_peak = power == ndimage.maximum_filter1d(power, 4 * _PADDING + 1)
    skirts = np.maximum(*(np.roll(power, side * int(_SKIRT * _PADDING)) for side in (-1, 1)))
    lines = np.flatnonzero(is_peak & (power > _PROMINENCE * np.maximum(floor, skirts)))
    lines = lines[(lines > _FEWEST_CYCLES * _PADDING) & (lines < len(power) - _PADDING)]
    lines = lines[np.argsort(-power[lines])]
    if _HANN_WIDTH * _PADDING * power[lines].sum() < _LEAST_SHARE * power.sum():
        return np.zeros(0)
    below, top, above = (np.log(power[lines + step]) for step in (-1, 0, 1))
    tones = (lines + (above - below) / (4 * top - 2 * (below + above) + 1e-12)) / length
    return _with_harmonics(tones, samples)[: min(_MOST_TONES, samples // _SAMPLES_PER_TONE)]


def _with_harmonics(tones: Array, samples: int) -> Array:
    """Complete a series of harmonics.

    A harmonic that the network took for signal leaves a gap in the series.
    """
    for lowest_order in (1, 2, 3):
        orders = np.rint(tones / tones.min() * lowest_order)
        fundamental = np.median(tones / orders)
        fits = abs(tones - orders * fundamental) * samples < _OFF_HARMONIC
        if fits.sum() >= max(3, 0.75 * len(tones)) and fundamental * samples > _FEWEST_CYCLES:
            series = np.arange(1, orders.max(), 2 if np.all(orders[fits] % 2) else 1)
            return np.concatenate([tones, fundamental * np.setdiff1d(series, orders)])
    return tones


def fitted_hum(data: Array, signal: Array, live: Mask, tones: Array) -> Array:
    """The hum in `data`, given a first estimate of the signal. Each trace has its own."""
    hum = np.zeros_like(data)
    for part, weight in inner_windows(data.shape, (len(data), _STEADY)):
        removed = _sizes(data[part] - signal[part], live[part], tones)
        kept = _kept_hum(signal[part], live[part], tones)
        # Bounded by the hum that was found, so that a mistake here cannot outweigh the noise.
        kept *= np.minimum(1, np.sqrt(_power(removed).mean() / _power(kept)))
        hum[part] += weight * _summed(removed + kept, tones, weight.shape[1])
    return np.asarray(hum * live)


def _kept_hum(signal: Array, live: Mask, tones: Array) -> Array:
    """The sizes of the tones in the signal, as far as they stand above the frequencies beside."""
    samples, weight = signal.shape[1], live.astype(np.float32)
    for _ in range(3):  # each fit gives less weight to the events that the one before left
        sizes = _sizes(signal, weight, tones)
        events = (signal - _summed(sizes, tones, samples)) * live
        energy = abs(ndimage.uniform_filter(np.square(events), _EVENT_SIZE))
        weight = live / (energy + 0.01 * energy.mean(1, keepdims=True) + np.float32(1e-20))
    beside = np.mean([_power(_sizes(events, weight, tones + b / samples)) for b in _BESIDE], 0)
    return np.asarray(sizes * np.maximum(0, 1 - beside / _power(sizes)))


def _sizes(values: Array, weight: Array, tones: Array) -> Array:
    """Fit the tones by weighted least squares: (traces, cosine and sine, tones)."""
    waves = _waves(tones, values.shape[1])
    weight = (weight / (weight.mean(1, keepdims=True) + 1e-20)).astype(np.float32)
    products = (waves[:, None] * waves).reshape(-1, values.shape[1])
    normal = (weight @ products.T).reshape(len(values), len(waves), len(waves))
    normal += 0.1 * np.eye(len(waves), dtype=np.float32)  # for traces that are nearly all muted
    sizes = np.linalg.solve(normal, ((weight * values) @ waves.T)[..., None])
    return np.asarray(sizes.reshape(len(values), 2, -1))


def _power(sizes: Array) -> Array:
    return np.asarray(np.square(sizes, dtype=float).sum((0, 1)) + 1e-30)


def _summed(sizes: Array, tones: Array, samples: int) -> Array:
    return np.asarray(sizes.reshape(len(sizes), -1).astype(np.float32) @ _waves(tones, samples))


def _waves(tones: Array, samples: int) -> Array:
    phase = 2 * np.pi * tones[:, None] * np.arange(samples)
    return np.vstack([np.cos(phase), np.sin(phase)]).astype(np.float32)
