"""The smooth trend of a noise variance that was measured window by window."""

import numpy as np

from sfhush.arrays import Array, triangle_weights

# All tuned on generated and public sections with known noise added.
# Knot spacings in windows, (across, in time), from coarse to fine; None is constant across.
_SPACINGS = ((None, 8), (None, 8), (None, 2), (6, 6), (2, 3))
_CHANGE_BY_CHANCE = 0.12  # nepers
_PRIOR_WEIGHT = 0.5  # of no change, at each knot
_LARGEST_RESIDUAL = 0.7  # nepers: twice the trend


def smooth_variance(variance: Array, weight: Array) -> Array:
    """Smooth a variance by ever finer trends, each kept as far as it stands out from chance."""
    logs = np.log(variance.astype(float) + 1e-20)
    weight = weight + 1e-12
    trend = np.full(logs.shape, np.sum(weight * logs) / weight.sum())
    for spacings in _SPACINGS:
        across, down = (
            triangle_weights(n, spacing) if spacing else np.ones((1, n))
            for n, spacing in zip(logs.shape, spacings, strict=True)
        )
        count = across @ weight @ down.T + _PRIOR_WEIGHT
        change = across @ (weight * (logs - trend)) @ down.T / count
        change *= change**2 / (change**2 + _CHANGE_BY_CHANCE**2 + 1 / count)
        trend += across.T @ change @ down
    # A mean of logarithms runs low.
    bias = np.sum(weight * np.exp(np.minimum(logs - trend, _LARGEST_RESIDUAL))) / weight.sum()
    return np.asarray(np.exp(trend) * max(bias, 1), np.float32)
