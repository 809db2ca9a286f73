"""A section with its noise and bursts, as the network is to be told them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array, Mask, rms, triangle_weights
from sfhush.neural.hush.format1.bursts import gross_bursts, hidden_energy, weak_bursts
from sfhush.neural.hush.format1.measure import measure_noise
from sfhush.noise.model import NoiseModel

# A burst is assumed this much stronger than it was found, so that nothing of it is kept.
_BURST_MARGIN, _WEAK_MARGIN = 9, 1.5
_GROSS_MARGIN = 3  # times the noise, in a sample that was zeroed
_MANY_BURSTS = 0.003  # of the samples
_CONTRAST = 10  # the most that a limited burst exceeds the variance round it


@dataclass(frozen=True)
class Measured:
    """A section without its worst bursts, near unit RMS; times `scale` it is the panel."""

    data: Array
    noise: NoiseModel
    bursts: Array
    scale: float

    @property
    def assumed(self) -> NoiseModel:
        if not self.bursts.any():
            return self.noise
        level = np.sqrt(np.square(self.noise.level) + _BURST_MARGIN * self.bursts)
        return NoiseModel(self.noise.spectrum, level)


def measure(
    data: Array, live: Mask, sigma: float | None, estimate: Callable[[Array, NoiseModel], Array]
) -> Measured:
    """Measure a section's noise and bursts.

    `sigma` replaces the overall level; the colour and the variations are still measured.

    Where bursts abound, what `estimate` takes out shows their weak ends and lesser kin.
    """
    found = first = _first_look(data, live, sigma)
    if np.count_nonzero(first.bursts) < _MANY_BURSTS * np.count_nonzero(live):
        return first
    for _ in range(2):
        residual = (first.data - estimate(first.data, found.assumed)) * live
        weak = weak_bursts(residual, np.square(first.noise.level)) * live
        found = replace(
            first, bursts=np.maximum(first.bursts, weak * (_WEAK_MARGIN / _BURST_MARGIN))
        )
    return _with_bursts_limited(found, estimate(found.data, found.assumed), live)


def _first_look(data: Array, live: Mask, sigma: float | None) -> Measured:
    gross, scale = gross_bursts(data, live) & live, 1.0
    usable = live & ~gross
    if gross.any() and (data * usable).any():
        scale = rms(data[usable])
        data = data * usable / np.float32(scale)
    else:
        gross, usable = np.zeros_like(live), live
    noise, bursts = measure_noise(data, usable, live)
    if sigma is not None:
        factor = np.clip(sigma / scale / rms(noise.level[live]), 1e-12, 1e12)
        noise = NoiseModel(
            noise.spectrum, np.clip(noise.level * np.float32(factor), 1e-6, 1e6) * live
        )
    if gross.any():
        # Zeroed samples err only by their signal. Any more would drown the events nearby.
        bursts[gross] = (hidden_energy(data, live) + _GROSS_MARGIN * np.square(noise.level))[gross]
    return Measured(data, noise, bursts, scale)


def _with_bursts_limited(found: Measured, signal: Array, live: Mask) -> Measured:
    """Bursts drawn toward the signal, as the network fills long gaps poorly in a single pass."""
    variance, assumed = np.square(found.noise.level), np.square(found.assumed.level)
    triangles = triangle_weights(len(live), 8)
    around = triangles.T @ (triangles @ variance / (triangles @ live + np.float32(1e-6)))
    limited = np.minimum(assumed, np.maximum(_CONTRAST * around, 2 * variance))
    excess = 1 - np.divide(limited, assumed, out=np.ones_like(assumed), where=assumed > 0)
    data = found.data + excess * (signal - found.data)
    return replace(
        found, data=data, bursts=(limited - variance) * (found.bursts > 0) / _BURST_MARGIN
    )
