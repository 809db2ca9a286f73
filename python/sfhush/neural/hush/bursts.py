"""Spikes and bursts so loud that what one pass of the network leaves of them would still show."""

import numpy as np
from scipy import ndimage

from sfhush.arrays import Array, Mask

# Beside a source, a trace can be 200 times as loud as the median of its nine nearest.
_GLITCH, _NEIGHBOURS = 1000, 9
_LOUD = 10  # tuned: times the data round it, beyond which a burst is better cut out
_CELL = 16  # samples
_EITHER_SIDE = np.array([[1], [1], [0], [1], [1]], bool)


def without_glitches(data: Array) -> Array:
    """Replace samples that are a thousand times the peaks of the traces round them.

    Samples that no wave could have given would leave float32 no room for the rest.
    """
    traces = data.reshape(-1, data.shape[-1])
    peaks = np.maximum(traces.max(1), -traces.min(1)).astype(float)
    usual, used = peaks.copy(), peaks > 0
    usual[used] = ndimage.median_filter(peaks[used], _NEIGHBOURS, mode="mirror")
    if np.all(peaks <= _GLITCH * usual):
        return data
    is_glitch = abs(traces) > _GLITCH * usual[:, None]
    return _filled(traces, is_glitch, traces).reshape(data.shape)


def without_loud_bursts(data: Array, signal: Array) -> Array | None:
    """Replace the loudest bursts by their neighbours' signal.

    Where what was removed dwarfs what was kept and all that is round it; None if nowhere.
    """
    starts = np.arange(0, data.shape[1], _CELL)
    removed, kept = (np.maximum.reduceat(abs(x), starts, 1) for x in (data - signal, signal))
    usual = max(kept.mean(), np.median(removed))
    if removed.max() <= _LOUD * usual:
        return None
    # The second loudest of four neighbours, so that two bad traces do not hide each other.
    peaks = ndimage.maximum_filter1d(np.maximum(removed, kept), 3)
    around = ndimage.rank_filter(peaks, -2, footprint=_EITHER_SIDE, mode="mirror")
    is_loud = (removed > _LOUD * np.maximum(around, usual)) & (removed > kept)
    if not is_loud.any():
        return None
    return _filled(data, np.repeat(is_loud, _CELL, 1)[:, : data.shape[1]], signal)


def _filled(data: Array, gaps: Mask, source: Array) -> Array:
    """Fill the gaps in the data.

    With the median of the nearest traces of `source`, which the next pass will refine.
    """
    traces, times = np.nonzero(gaps)
    nearest = np.pad(np.arange(len(data)), 2, "reflect")[traces + np.array([[0], [1], [3], [4]])]
    filled = data.copy()
    filled[gaps] = np.median(source[nearest, times] * ~gaps[nearest, times], 0)
    return filled
