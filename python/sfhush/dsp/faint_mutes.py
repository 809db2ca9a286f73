"""Mutes that hold faint values in place of zeros, as filters and conversions leave them."""

import numpy as np

from sfhush.arrays import Array, Mask, rms

# A faint value is under both of these shares: 90 dB below the panel, and 60 below its own trace.
# The noise before a first break is seldom either.
_OF_PANEL, _OF_TRACE = 3e-5, 1e-3
_NO_TRACE = 1e-12  # of the louder traces: no two sensors differ by so much
_LOUD_PART = 0.9  # the quantile of a trace's magnitudes that is its level, whatever spikes it has
_FEWEST_PEAKS = 0.02  # of the samples: a wave of 0.01 cycles a sample has that many
_SAMPLES_FOR_LEVEL = 100
_SHORTEST, _SHORTEST_AT_END = 32, 2  # samples; a finely sampled wave lingers near zero


def without_faint_mutes(data: Array, live: Mask) -> Mask:
    """`live` less the long runs of faint values; `live` itself if there are none.

    `data` is zero where it is not live.
    """
    samples = data.shape[-1]
    size, alive = abs(data.reshape(-1, samples)), live.reshape(-1, samples)
    some = np.sort(size[:, :: max(1, samples // _SAMPLES_FOR_LEVEL)])
    level = some[:, int(_LOUD_PART * some.shape[1])].astype(float)
    own = np.maximum(_OF_TRACE * level, _NO_TRACE * np.quantile(level, _LOUD_PART))
    is_faint = size <= np.minimum(_OF_PANEL * rms(level), own).astype(size.dtype)[:, None]
    suspects = is_faint & alive
    if not len(rows := np.flatnonzero((suspects[:, 1:] & suspects[:, :-1]).any(1))):
        return live
    muted = _long_runs(is_faint[rows])
    if not _is_a_fill(size[rows], muted & alive[rows]):
        return live
    alive = alive.copy()
    alive[rows] &= ~muted
    return alive.reshape(live.shape)


def _is_a_fill(size: Array, faint: Mask) -> bool:
    """Whether the faint values rise and fall. The tails of a model's wavelets only fall."""
    is_peak = (size[:, 1:-1] > size[:, :-2]) & (size[:, 1:-1] >= size[:, 2:]) & faint[:, 1:-1]
    return bool(np.count_nonzero(is_peak) > _FEWEST_PEAKS * np.count_nonzero(faint))


def _long_runs(mask: Mask) -> Mask:
    from scipy import ndimage  # slow to import

    beyond = _SHORTEST - _SHORTEST_AT_END
    padded = np.pad(mask, [(0, 0), (beyond, beyond)], constant_values=True)
    opened = ndimage.grey_opening(padded, (1, _SHORTEST), mode="constant")
    return np.asarray(opened[:, beyond:-beyond])
