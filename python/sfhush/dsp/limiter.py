"""Keeping a denoised trace from being louder than the trace that it came from."""

import numpy as np

from sfhush.arrays import Array

WINDOW = 64  # samples
# Noise can cancel some of the signal in a window, so the signal alone may be a little louder.
MOST_RMS_RATIO = 1.15
_RAMP = 16  # samples over which the limit sets in


def limited(signal: Array, data: Array) -> Array:
    """The signal, with its RMS in every WINDOW of a trace at most MOST_RMS_RATIO times the data's.

    Only samples that are larger than the data's are turned down, and never below the data's.
    """
    samples = data.shape[-1]
    power, recorded = (np.square(x.reshape(-1, samples), dtype=float) for x in (signal, data))
    room = _window_sums(MOST_RMS_RATIO**2 * recorded - power, WINDOW)
    if not len(rows := np.flatnonzero((room < 0).any(1))):
        return signal
    from scipy import ndimage  # slow to import

    power, recorded = power[rows], recorded[rows]
    within = np.minimum(power, recorded)
    excess = power - within
    allowed = _window_sums(MOST_RMS_RATIO**2 * recorded - within, WINDOW)
    needed = _window_sums(excess, WINDOW)
    share = np.divide(allowed, needed, out=np.ones_like(allowed), where=needed > allowed)
    # A sample takes the least share of any window that holds it, and the ramp lies outside those.
    share = ndimage.minimum_filter1d(share, WINDOW + _RAMP + 3, mode="nearest")[:, :samples]
    share = _window_sums(share, _RAMP)[:, :samples] / _RAMP
    result = signal.reshape(-1, samples).copy()
    turned_down = np.copysign(np.sqrt(within + share * excess), result[rows])
    result[rows] = np.where((share < 1) & (excess > 0), turned_down, result[rows])
    return result.reshape(signal.shape)


def _window_sums(values: Array, length: int) -> Array:
    """Sums over `length` samples, a power of two, centred on each edge of a sample.

    The ends are mirrored. A running sum would lose a quiet window to the rounding of a loud one.
    """
    sums = np.pad(values, [(0, 0), (length // 2, length // 2)], "symmetric")
    for step in 2 ** np.arange(length.bit_length() - 1):
        sums = sums[:, :-step] + sums[:, step:]
    return sums
