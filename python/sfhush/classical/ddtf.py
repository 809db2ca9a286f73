"""The data-driven tight frame (Cai et al., 2014; Liang, Ma and Zhang, 2014)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sfhush.arrays import Array
from sfhush.classical.thresholds import ThresholdMethod
from sfhush.noise.model import NoiseModel
from sfhush.settings import param

_TRAINING_PATCHES = 8000
_VALUES_AT_ONCE = 2**19
_LEARNING_FACTOR = 1.4  # the filters are learned from the coefficients that are surely signal


@dataclass(frozen=True, kw_only=True)
class Ddtf(ThresholdMethod):
    """Data-driven tight frame: learns orthogonal filters that make the data sparse, and thresholds.

    The best of the baselines at faults and curved events, and the slowest. Events weaker than
    the noise within a patch are lost.
    """

    patch: int = param(16, "side of the filters, in samples and traces", low=2, high=48)
    niter: int = param(15, "rounds of learning; 0 keeps the cosine filters", low=0)
    threshold: float = param(2.7, "threshold, in standard deviations of the noise", low=0)

    def threshold_unit_noise(self, data: Array, noise: NoiseModel) -> Array:
        shape = (min(self.patch, data.shape[0]), min(self.patch, data.shape[1]))
        patches = sliding_window_view(data, shape)
        times = np.arange(shape[1])
        lags = np.fft.irfft(noise.power(256))[abs(times - times[:, None])]
        covariance = np.kron(np.eye(shape[0]), lags).astype(np.float32)

        def limits(filters: Array) -> Array:
            variance = np.maximum(np.sum(filters * (covariance @ filters), 0), 0)
            return np.asarray(self.threshold * np.sqrt(variance))

        rng = np.random.default_rng(self.seed)
        count = patches.shape[0] * patches.shape[1]
        chosen = rng.choice(count, min(count, _TRAINING_PATCHES), replace=False)
        examples = patches[np.divmod(chosen, patches.shape[1])].reshape(len(chosen), -1)
        filters = np.kron(*map(_cosines, shape))
        for _ in range(self.niter):
            coefficients = examples @ filters
            coefficients *= abs(coefficients) > _LEARNING_FACTOR * limits(filters)
            filters = _nearest_orthogonal(examples.T @ coefficients, filters)
        return _threshold_patches(data, shape, filters, limits(filters))


def _cosines(size: int) -> Array:
    basis = np.cos(np.pi * np.outer(np.arange(size) + 0.5, np.arange(size)) / size)
    return np.asarray(basis / np.linalg.norm(basis, axis=0), np.float32)


def _nearest_orthogonal(target: Array, before: Array) -> Array:
    """Find the orthogonal matrix nearest to `target`. Unused filters stay near `before`."""
    size = float(np.linalg.norm(target.astype(float), axis=0).max()) or 1
    left, _, right = np.linalg.svd(target / size + 1e-5 * before)
    return np.asarray(left @ right, np.float32)


def _threshold_patches(data: Array, shape: tuple[int, int], filters: Array, limits: Array) -> Array:
    """Threshold overlapping patches and average them, the sparser ones counting for more."""
    patches = sliding_window_view(data, shape)
    stride = max(1, min(shape) // 6)
    xs, ts = (np.unique(np.r_[0:n:stride, n - 1]) for n in patches.shape[:2])
    total, weight = np.zeros(data.shape, np.float32), np.zeros(data.shape, np.float32)
    step = max(1, _VALUES_AT_ONCE // len(filters))
    taper = np.outer(*(np.kaiser(n, 2) for n in shape)).astype(np.float32)
    for x in xs:
        for starts in np.split(ts, range(step, len(ts), step)):
            coefficients = patches[x, starts].reshape(len(starts), -1) @ filters
            kept = abs(coefficients) > limits
            share = 1 / (kept.sum(1, dtype=np.float32) + 2)
            rebuilt = (filters @ (coefficients * kept * share[:, None]).T).reshape(*shape, -1)
            for lag in range(shape[1]):
                total[x : x + shape[0], starts + lag] += rebuilt[:, lag] * taper[:, lag, None]
                weight[x : x + shape[0], starts + lag] += share * taper[:, lag, None]
    return total / weight
