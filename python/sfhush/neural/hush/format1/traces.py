"""What differs from one trace to the next: the noise's level, and the signal's gain and delay."""

import numpy as np

from sfhush.arrays import Array, triangle_weights

_MARGIN = 1.3  # variation counts as real only beyond this many times what chance gives


def trace_distortion(left: Array, signal: Array, variance: Array, redundancy: float) -> Array:
    """The part of `left` that is each trace's own gain and small delay of the signal.

    Each is a least-squares fit, shrunk by how little the fits vary beyond chance. `variance` is
    the noise's, and `redundancy` is how much its colour raises the variance of a fit.
    """
    slope = np.zeros_like(signal)
    slope[:, 1:-1] = signal[:, 2:] - signal[:, :-2]
    precision = (variance > 0) / (variance + np.float32(1e-12))
    misfit = np.einsum("xt,xt,xt->x", left, left, precision) / ((variance > 0).sum(1) + 1)
    found = np.zeros_like(signal)
    for pattern in (signal, slope):
        weighted = pattern * precision
        information = np.einsum("xt,xt->x", weighted, pattern).astype(float) + 1e-9
        fit = np.clip(np.einsum("xt,xt->x", weighted, left) / information, -1, 1)
        chance = redundancy * np.maximum(misfit, 1) / information
        trust = 1 / (chance + np.median(chance)) ** 2
        spread = max(0.0, np.sum(trust * (fit**2 - _MARGIN * chance)) / np.sum(trust))
        found += (fit * spread / (spread + chance)).astype(np.float32)[:, None] * pattern
    return found


def trace_variances(
    left: Array, variance: Array, signal: Array, kept: float, redundancy: float
) -> Array:
    """Each trace's noise variance, relative to the mean of the traces round it.

    `left` is what remains of the noise after a filter that keeps the share `kept` of it.
    """
    precision = (variance > 0) / (variance + np.float32(1e-12))
    weight = (variance > 0) / (1 + 0.2 * np.square(signal) * precision)
    total = weight.sum(1).astype(float) + 1e-12
    count = total**2 / (np.einsum("xt,xt->x", weight, weight) + 1e-12)
    used = count >= 8
    if used.sum() < 4:
        return np.ones(len(left), np.float32)
    energy = np.square(left) * precision
    ratio = np.einsum("xt,xt->x", energy, weight) / total
    # Again without the bursts, which are not the trace's background.
    energy = np.minimum(energy, 9 * ratio[:, None], dtype=np.float32) * weight
    # A noisy trace is so throughout, while a steep fault disturbs only a part of it.
    ratio = np.minimum(energy.sum(1) / total, 2 * _median_of_parts(energy, weight))
    triangles = triangle_weights(len(left), 16)

    def nearby(values: Array) -> Array:
        return np.asarray(triangles.T @ (triangles @ (values * used) / (triangles @ used + 1e-9)))

    ratio /= nearby(ratio) + 1e-30
    # The filter also carries some of each trace's noise onto its neighbours.
    own = np.maximum(ratio - (1 - kept), 0.45 * ratio) / kept
    logs = np.log(np.where(used, own, 1) + 1e-6)
    logs -= (centre := nearby(logs))
    chance = 2 * redundancy / (kept**2 * count + 1)
    common = max(0.0, float(np.median((logs**2 / 0.455 - _MARGIN * chance)[used])))
    # A trace far outside the spread is believed even when the others are all alike.
    spread = np.maximum(common, logs**2 - 14 * chance)
    relative = np.exp(centre + logs * spread / (spread + chance))
    return np.asarray(relative / (nearby(relative) + 1e-30), np.float32).clip(1e-3, 1e3)


def _median_of_parts(weighted: Array, weight: Array) -> Array:
    starts = np.linspace(0, weight.shape[1], min(8, 1 + weight.shape[1] // 32) + 1, dtype=int)[:-1]
    sums, totals = (np.add.reduceat(values, starts, 1) for values in (weighted, weight))
    means = sums / (totals + 1e-12)
    order = np.argsort(means, 1)
    passed = np.cumsum(np.take_along_axis(totals, order, 1), 1)
    middle = np.argmax(passed >= passed[:, -1:] / 2, 1)[:, None]
    return np.asarray(np.take_along_axis(means, np.take_along_axis(order, middle, 1), 1)[:, 0])
