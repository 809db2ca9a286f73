"""Trace balancing and AGC, for pictures of raw shots."""

import numpy as np

from sfhush.arrays import Array, rms
from sfhush.dsp.masks import live_samples

_WIDEST_SPREAD = 4  # of trace levels that a grey scale still shows at once
_AGC_WINDOWS, _SHORTEST_AGC = 12, 33  # in a trace; samples


def balancing_gains(data: Array) -> Array:
    """A gain for each trace that gives its live samples unit RMS; zero for a dead trace."""
    scale = rms(data) or 1.0
    energy = np.square(data.astype(float) / scale).sum(-1)
    levels = scale * np.sqrt(energy / np.maximum(live_samples(data).sum(-1), 1))
    return np.divide(1, levels, out=np.zeros_like(levels), where=levels > 0)


def agc_window(samples: int) -> int:
    return max(samples // _AGC_WINDOWS, _SHORTEST_AGC) | 1


def agc_gains(data: Array) -> Array:
    """A gain for each live sample that gives the window round it unit RMS."""
    from scipy.ndimage import correlate1d  # slow to import

    scale, live = rms(data) or 1.0, live_samples(data)
    window = np.ones(agc_window(data.shape[-1]))
    energy, count = (
        correlate1d(values, window, mode="constant")
        for values in (np.square(data.astype(float) / scale), live.astype(float))
    )
    return np.sqrt(np.divide(count, energy, out=np.zeros_like(energy), where=energy > 0)) / scale


def needs_balancing(data: Array) -> bool:
    """Whether one clip would leave its quiet traces blank, or its loud ones saturated."""
    gains = balancing_gains(data)
    low, high = np.percentile(gains[gains > 0], [5, 95]) if gains.any() else (1, 1)
    return bool(high > _WIDEST_SPREAD * low)


def under_agc(values: Array, data: Array) -> Array:
    """The values with the gains that AGC gives the data."""
    return np.asarray(values * agc_gains(data))
