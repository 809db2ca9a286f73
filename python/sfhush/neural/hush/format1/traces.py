"""What differs from one trace to the next: the noise's level, and the signal's gain and delay.

Each is estimated trace by trace, and then shrunk toward the common value by the share of its
scatter that sampling alone explains (empirical Bayes). `redundancy` is how much the noise's colour
raises a sampling variance.
"""

import numpy as np

from sfhush.arrays import Array, triangle_weights

_CHI2_MEDIAN = 0.455  # derived: the median of a squared unit Gaussian
_MARGIN = 1.3  # variation counts as real only beyond this many times the sampling variance
_OUTLIER = 14  # times the sampling variance, 3.7 standard errors: believed on one trace alone
_SIGNAL_LEAK = 0.2  # of the signal's energy may be in the residual, so such samples count less
_BURST = 9  # times a trace's mean energy
_LEAST_OWN = 0.45  # of a trace's residual is its own noise, whatever its neighbours hold
_NEIGHBOURS = 16  # traces
_FEWEST_SAMPLES, _FEWEST_TRACES = 8, 4
_MOST_PARTS, _SHORTEST_PART = 8, 32  # of a trace; samples


def trace_distortion(residual: Array, signal: Array, variance: Array, redundancy: float) -> Array:
    """The part of the residual that is each trace's own gain and small delay of the signal."""
    slope = np.zeros_like(signal)
    slope[:, 1:-1] = signal[:, 2:] - signal[:, :-2]
    precision = (variance > 0) / (variance + np.float32(1e-12))
    misfit = np.einsum("xt,xt,xt->x", residual, residual, precision) / ((variance > 0).sum(1) + 1)
    found = np.zeros_like(signal)
    for pattern in (signal, slope):
        weighted = pattern * precision
        information = np.einsum("xt,xt->x", weighted, pattern).astype(float) + 1e-9
        fit = np.clip(np.einsum("xt,xt->x", weighted, residual) / information, -1, 1)
        sampling_variance = redundancy * np.maximum(misfit, 1) / information
        weight = 1 / (sampling_variance + np.median(sampling_variance)) ** 2
        excess = fit**2 - _MARGIN * sampling_variance
        true_variance = max(0.0, np.sum(weight * excess) / np.sum(weight))
        shrunk = fit * true_variance / (true_variance + sampling_variance)
        found += shrunk.astype(np.float32)[:, None] * pattern
    return found


def trace_variances(
    residual: Array, variance: Array, signal: Array, kept: float, redundancy: float
) -> Array:
    """Each trace's noise variance, relative to the mean of the traces round it.

    The residual is that of a filter, and holds the share `kept` of the noise.
    """
    precision = (variance > 0) / (variance + np.float32(1e-12))
    weight = (variance > 0) / (1 + _SIGNAL_LEAK * np.square(signal) * precision)
    total = weight.sum(1).astype(float) + 1e-12
    effective_samples = total**2 / (np.einsum("xt,xt->x", weight, weight) + 1e-12)
    used = effective_samples >= _FEWEST_SAMPLES
    if used.sum() < _FEWEST_TRACES:
        return np.ones(len(residual), np.float32)
    triangles = triangle_weights(len(residual), _NEIGHBOURS)

    def nearby(values: Array) -> Array:
        return np.asarray(triangles.T @ (triangles @ (values * used) / (triangles @ used + 1e-9)))

    ratio = _background_energy(np.square(residual) * precision, weight, total)
    ratio /= nearby(ratio) + 1e-30
    # The filter also carries some of each trace's noise onto its neighbours.
    own = np.maximum(ratio - (1 - kept), _LEAST_OWN * ratio) / kept
    log_levels = np.log(np.where(used, own, 1) + 1e-6)
    log_levels -= (centre := nearby(log_levels))
    sampling_variance = 2 * redundancy / (kept**2 * effective_samples + 1)
    true_variance = np.maximum(
        _variance_between_traces(log_levels[used], sampling_variance[used]),
        log_levels**2 - _OUTLIER * sampling_variance,
    )
    relative = np.exp(centre + log_levels * true_variance / (true_variance + sampling_variance))
    return np.asarray(relative / (nearby(relative) + 1e-30), np.float32).clip(1e-3, 1e3)


def _variance_between_traces(log_levels: Array, sampling_variance: Array) -> float:
    """How much the true levels vary: their robust variance, less what sampling alone gives."""
    excess = log_levels**2 / _CHI2_MEDIAN - _MARGIN * sampling_variance
    return max(0.0, float(np.median(excess)))


def _background_energy(energy: Array, weight: Array, total: Array) -> Array:
    """Each trace's weighted mean, without its bursts."""
    mean = np.einsum("xt,xt->x", energy, weight) / total
    energy = np.minimum(energy, _BURST * mean[:, None], dtype=np.float32) * weight
    # A noisy trace is so throughout, while a steep fault disturbs only a part of it.
    return np.asarray(np.minimum(energy.sum(1) / total, 2 * _median_of_parts(energy, weight)))


def _median_of_parts(weighted: Array, weight: Array) -> Array:
    parts = min(_MOST_PARTS, 1 + weight.shape[1] // _SHORTEST_PART)
    starts = np.linspace(0, weight.shape[1], parts + 1, dtype=int)[:-1]
    sums, totals = (np.add.reduceat(values, starts, 1) for values in (weighted, weight))
    means = sums / (totals + 1e-12)
    order = np.argsort(means, 1)
    passed = np.cumsum(np.take_along_axis(totals, order, 1), 1)
    middle = np.argmax(passed >= passed[:, -1:] / 2, 1)[:, None]
    return np.asarray(np.take_along_axis(means, np.take_along_axis(order, middle, 1), 1)[:, 0])
