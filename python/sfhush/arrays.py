"""The array types and small numeric helpers that every layer shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]


def rms(data: Array) -> float:
    """Root mean square, safe from overflow and underflow at any amplitude."""
    peak = float(max(data.max(), -float(data.min()))) if data.size else 0.0
    if peak == 0:
        return 0.0
    if data.dtype == np.float32 and 1e-12 < peak < 1e12:
        return float(np.sqrt(np.mean(np.square(data))))
    return peak * float(np.sqrt(np.mean(np.square(data.astype(np.float64) / peak))))


def round_up(value: int, multiple: int) -> int:
    return -(-value // multiple) * multiple


def triangle_weights(size: int, spacing: int) -> Array:
    """Overlapping triangles (knots, size) that sum to one at each of `size` points."""
    knots = np.linspace(0, size - 1, max(2, round(size / spacing) + 1))
    step = max(knots[1], 1)
    weights = np.maximum(0, 1 - abs(np.arange(size) - knots[:, None]) / step)
    return np.asarray(weights / weights.sum(0), np.float32)
