"""The array types and small numeric helpers that every layer shares."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]
Matrix = Any  # dense or sparse, so only for `@` with one or two axes, `.T` and `.sum`

_LONGEST_DENSE = 4096  # dense is faster, but grows with the square of the length


def rms(data: Array) -> float:
    """Root mean square, safe from overflow and underflow at any amplitude."""
    peak = float(max(data.max(), -float(data.min()))) if data.size else 0.0
    if peak == 0:
        return 0.0
    if data.dtype == np.float32 and 1e-12 < peak < 1e12:
        return float(np.sqrt(np.mean(np.square(data))))
    return peak * float(np.sqrt(np.mean(np.square(data.astype(np.float64) / peak))))


def energy(data: Array) -> float:
    return float(np.sum(np.square(data, dtype=float)))


def round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple


@functools.lru_cache(maxsize=64)
def triangle_weights(size: int, spacing: int) -> Matrix:
    """Overlapping triangles (knots, size) that sum to one at each of `size` points."""
    knots = max(2, round(size / spacing) + 1)
    place = np.linspace(0, knots - 1, size)
    lower = np.minimum(place.astype(int), knots - 2)
    return shared_between(knots, lower, place - lower)


def shared_between(rows: int, lower: Array, share: Array) -> Matrix:
    """Make the (rows, columns) matrix of linear interpolation between rows.

    Column k gives `share[k]` to row `lower[k] + 1`, and the rest of one to row `lower[k]`.
    """
    places = np.concatenate([lower, lower + 1]), np.tile(np.arange(len(lower)), 2)
    values = np.concatenate([1 - share, share]).astype(np.float32)
    if len(lower) > _LONGEST_DENSE:
        from scipy.sparse import csr_array

        return csr_array((values, places), (rows, len(lower)))
    matrix = np.zeros((rows, len(lower)), np.float32)
    matrix[places] = values
    return matrix
