"""Gaussian noise to add to test data."""

import numpy as np

from sfhush.arrays import Array


class NoiseMaker:
    """The same noise for the same seed, however the traces are divided into blocks.

    `amplitude` is its spectrum, or None for white. Uneven noise has a log-normal level for each
    trace and grows threefold with time.
    """

    def __init__(self, seed: int, samples: int, amplitude: Array | None, uneven: bool) -> None:
        self._values, self._levels = np.random.default_rng(seed).spawn(2)
        self._samples, self._amplitude, self._uneven = samples, amplitude, uneven

    def draw(self, traces: int) -> Array:
        noise = self._values.standard_normal((traces, self._samples))
        if self._amplitude is not None:
            noise = np.fft.irfft(np.fft.rfft(noise) * self._amplitude, self._samples)
        if self._uneven:
            noise *= self._levels.lognormal(0, 0.5, (traces, 1)) * np.linspace(
                0.5, 1.5, self._samples
            )
        return noise


def smoothed_amplitude(power: Array) -> Array:
    """The root of a power spectrum, averaged over a twelfth of the band."""
    radius = max(1, len(power) // 24)
    padded = np.pad(power / (power.max() or 1), radius, "edge")
    return np.asarray(np.sqrt(np.convolve(padded, np.ones(2 * radius + 1), "valid")))
