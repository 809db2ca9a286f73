"""Adding back lineaments: channels and fractures as little as one trace wide.

On the sections that cross it, a lineament is a spike, and the networks remove it. But it goes on
through two of the eight traces round it: a spike reaches none, and smeared noise all.
"""

import numpy as np
from scipy import ndimage

from sfhush.arrays import Array, Mask

_NEIGHBOURS = [(y, x) for y in range(3) for x in range(3) if (y, x) != (1, 1)]
_WAVELET, _REGION = 13, (9, 9, 49)  # samples; lines, traces and samples
# Tuned on generated noise: what chance reaches, in the usual power and in the usual excess; and in
# the trace's own power, which counts on a loud channel.
_CHANCE_OF_NOISE, _CHANCE_OF_USUAL, _CHANCE_OF_OWN = 0.3, 4.0, 0.33


def with_lineaments(data: Array, signal: Array, pilots: Array, live: Mask) -> Array:
    """The signal of a stacked cube, with the lineaments that were removed from it."""
    # The pilot whose sections cross a lineament removes all of it, and so shows it best.
    one, other = (data - pilots) * live
    is_more = _over_a_wavelet(np.square(one)) > _over_a_wavelet(np.square(other))
    removed = np.where(is_more, one, other)
    lines, traces, _ = removed.shape
    padded = np.pad(removed, [(1, 1), (1, 1), (0, 0)])
    products = (removed * padded[y : y + lines, x : x + traces] for y, x in _NEIGHBOURS)
    shared = np.sort(np.stack([_over_a_wavelet(product) for product in products], -1))
    along, beside = shared[..., -2], shared[..., -5].clip(0)
    power, excess = _over_a_wavelet(np.square(removed)), (along - beside).clip(0)
    chance = _CHANCE_OF_NOISE * _usual(power) + _CHANCE_OF_USUAL * _usual(excess) + 1e-20
    chance = np.maximum(chance, _CHANCE_OF_OWN * power)
    certainty = (2 * (excess / chance - 1)).clip(0, 1)
    share = (along / (abs(power) + 1e-20)).clip(0, 1)
    return np.asarray(signal + certainty * share * (data - signal))


def _over_a_wavelet(values: Array) -> Array:
    return np.asarray(ndimage.uniform_filter1d(values, _WAVELET))


def _usual(values: Array) -> Array:
    """A regional mean, of square roots so that the lineaments themselves count for little."""
    return np.square(ndimage.uniform_filter(np.sqrt(abs(values)), _REGION))
