"""Scores of a denoised result: against clean data, or from input and output alone."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sfhush.arrays import Array, energy
from sfhush.dsp.masks import live_samples
from sfhush.dsp.similarity import similarity

SSIM_WINDOW = 7
LEAKAGE_RADII = (10, 20)  # traces, samples


def decibels(top: float, bottom: float) -> float:
    if not bottom:
        return math.inf
    return 10 * math.log10(top / bottom) if top else -math.inf


def ssim_map(clean: Array, estimate: Array, data_range: float) -> Array:
    """The structural similarity of Wang et al. (2004), as scikit-image computes it.

    Its 7 by 7 windows lie wholly inside the section. A smaller section gets a smaller window.
    """
    sizes = [min(SSIM_WINDOW, n) for n in clean.shape]

    def mean(values: Array) -> Array:
        for axis, size in enumerate(sizes):
            values = sliding_window_view(values, size, axis).mean(-1)
        return values

    x, y = (data.astype(float) / (data_range or 1) for data in (clean, estimate))
    count = math.prod(sizes)
    unbias = count / max(count - 1, 1)
    mean_x, mean_y = mean(x), mean(y)
    variances = unbias * (mean(x * x + y * y) - mean_x**2 - mean_y**2)
    covariance = unbias * (mean(x * y) - mean_x * mean_y)
    luminance = (2 * mean_x * mean_y + 0.01**2) / (mean_x**2 + mean_y**2 + 0.01**2)
    return np.asarray(luminance * (2 * covariance + 0.03**2) / (variances + 0.03**2))


def leakage_map(noisy: Array, denoised: Array) -> Array:
    """The local similarity of the result and what was removed; zero where the input is dead."""
    return np.asarray(
        abs(similarity(denoised, noisy - denoised, LEAKAGE_RADII)) * live_samples(noisy)
    )


@dataclass
class Leakage:
    """Adds up the leakage and the energy removed over any number of sections."""

    similarity: float = 0
    samples: int = 0
    removed_energy: float = 0
    input_energy: float = 0

    def add(self, noisy: Array, denoised: Array, similar: Array) -> "Leakage":
        self.similarity += float(similar.sum(dtype=float))
        self.samples += int(np.count_nonzero(live_samples(noisy)))
        self.removed_energy += energy(noisy.astype(float) - denoised)
        self.input_energy += energy(noisy)
        return self

    @property
    def leakage(self) -> float:
        return self.similarity / max(self.samples, 1)

    @property
    def removed(self) -> float:
        """The share of the input's energy that was removed."""
        return self.removed_energy / (self.input_energy or 1)
