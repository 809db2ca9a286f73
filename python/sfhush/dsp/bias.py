"""Finding a constant bias, common to the traces or of each one's own."""

import functools

import numpy as np

from sfhush.arrays import Array, Mask

_STRETCHES = 12
# Bounds on Student's t with 11 degrees of freedom. One value exceeds 6 with odds of 1e-4;
# the mean of many squares is 1.2.
_CERTAIN_T, _WIDESPREAD_SQUARE = 6.0, 3.0
_FEWEST_FOR_A_MEAN = 8  # traces
# Shares of a trace's mean amplitude: on average (0.6 % of the energy), and on a single trace.
_FAINT, _PLAIN = 0.1, 0.5


def trace_bias(data: Array, live: Mask) -> Array | None:
    """The bias of each trace, or None if there is none. `data` is zero where it is not live.

    A mean counts only if it is steady: large beside the scatter among the means of the trace's
    stretches. Otherwise it is just the lowest frequency of the signal and the noise.
    """
    samples = data.shape[-1]
    weights = _stretch_weights(samples)
    sums = (data.reshape(-1, samples) @ weights).astype(np.float64)
    if live.all():
        counts = np.broadcast_to(weights.sum(0, dtype=np.float64), sums.shape)
    else:
        counts = (live.reshape(-1, samples).astype(np.float32) @ weights).astype(np.float64)
    unit = float(abs(sums).max()) or 1.0  # keeps the squares finite
    used = np.asarray(counts.any(1))
    sums, counts = sums[used] / unit, counts[used]

    means, errors = _mean_and_error(sums, counts)
    common, common_error = _mean_and_error(sums.sum(0)[None], counts.sum(0)[None])
    if abs(common[0]) <= _CERTAIN_T * common_error[0]:
        common[0] = 0
    elif (abs(means - common) > _CERTAIN_T * errors).any():
        common[0] = np.median(means)  # a few traces with their own bias must not move the rest
    t = np.minimum(abs(means - common) / np.maximum(errors, 1e-30), _CERTAIN_T)
    is_widespread = len(t) >= _FEWEST_FOR_A_MEAN and np.mean(t**2) > _WIDESPREAD_SQUARE
    bias = np.zeros(data.shape[:-1])
    bias.reshape(-1)[used] = np.where(is_widespread | (t == _CERTAIN_T), means, common) * unit
    return bias if bias.any() and _matters(bias, data, live) else None


@functools.lru_cache(maxsize=8)
def _stretch_weights(samples: int) -> Array:
    """Make the (samples, stretches) matrix of sums, scaled so that none overflows."""
    stretch = np.arange(samples) * _STRETCHES // samples
    weight = np.float32(0.5 ** samples.bit_length())
    return np.asarray(np.equal.outer(stretch, np.arange(_STRETCHES)) * weight)


def _matters(bias: Array, data: Array, live: Mask) -> bool:
    """Whether a bias is strong. Noise has faint offsets, which are better removed with it."""
    used = live.any(-1)
    sizes = abs(data).sum(-1, dtype=np.float64)[used] / live.sum(-1)[used]
    shares = abs(bias[used]) / np.maximum(sizes, np.finfo(float).tiny)
    return bool(np.sqrt(np.mean(shares**2)) > _FAINT or shares.max() > _PLAIN)


def _mean_and_error(sums: Array, counts: Array) -> tuple[Array, Array]:
    """Estimate each row's mean and its error, which is infinite for too few stretches."""
    total, stretches = counts.sum(1), np.count_nonzero(counts, axis=1)
    mean = sums.sum(1) / total
    scatter = np.sum((sums - mean[:, None] * counts) ** 2 / np.where(counts, counts, 1), axis=1)
    error = np.sqrt(scatter / np.maximum(stretches - 1, 1) / total)
    # With fewer stretches t has longer tails; this keeps the odds about the same.
    return mean, np.where(stretches > 1, error * (_STRETCHES / stretches) ** 2, np.inf)
