"""What the network sees: two spectral estimates of the signal, what they leave, and the noise.

Saved models depend on these exact definitions: a change here needs a new model format.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from sfhush.arrays import Array, triangle_weights
from sfhush.noise.model import NoiseModel
from sfhush.noise.shrink import shrink, wiener

CHANNELS = 5
BANDS = 17
_WIDE, _NARROW = (64, 64), (32, 32)
_RANGE = 16  # the network is not to extrapolate far beyond what it was trained on


@dataclass(frozen=True)
class Features:
    """The network's input, and how to turn its output into a section.

    The denoised section is scale * (base + what the network adds).
    """

    channels: Array  # (CHANNELS, traces, samples)
    colour: Array  # the noise's log spectrum in BANDS bands
    base: Array
    scale: Array


def prepare(data: Array, noise: NoiseModel) -> Features:
    """Make the network's input.

    `data` must be near unit RMS, so that squares stay within float32.
    """
    scale, weight = _scale_and_weight(noise.level)
    data = data / scale
    spread = noise.level / scale
    first = shrink(data, NoiseModel(noise.spectrum, spread), _WIDE)
    trust = np.minimum(4 * weight, 1)
    if np.any(spread > 2):
        # Samples far noisier than their neighbours drowned the signal near them: trust them less.
        first += trust * (data - first)
        first = shrink(first, NoiseModel(noise.spectrum, trust * spread), _WIDE)
    evened = first + weight * (data - first)
    base = wiener(evened, first, NoiseModel(noise.spectrum, np.sqrt(weight)), _NARROW)

    channels = np.empty((CHANNELS, *data.shape), np.float32)
    residual = weight * (data - base)
    channels[0] = residual
    channels[1] = _whiten(residual, noise)
    channels[2] = base * _compression(base)
    channels[3] = 2 * (first - base)
    channels[4] = np.sqrt(weight)
    np.clip(channels, -_RANGE, _RANGE, out=channels)
    colour = np.log(noise.power(2 * BANDS - 2) + np.float32(1e-3)) / 3
    return Features(channels, colour, base, scale)


def _scale_and_weight(level: Array) -> tuple[Array, Array]:
    """A laterally smooth noise level, and each sample's precision relative to it."""
    live = (level > 0).astype(np.float32)
    precision = live / np.maximum(np.square(level), np.float32(1e-16))
    triangles = triangle_weights(len(level), 24)
    count = triangles.T @ (triangles @ live)
    variance = count / np.maximum(triangles.T @ (triangles @ precision), np.float32(1e-16))
    variance[count == 0] = variance.max() or 1
    return np.sqrt(variance), np.minimum(precision * variance, 6)


def _whiten(data: Array, noise: NoiseModel) -> Array:
    length = fft.next_fast_len(data.shape[-1] + 16, real=True)
    gain = 1 / np.sqrt(noise.power(length) + np.float32(0.02))
    return np.asarray(fft.irfft(fft.rfft(data, length) * gain, length)[:, : data.shape[-1]])


def _compression(signal: Array) -> Array:
    """A smooth gain that brings events far above the noise into the network's range."""
    across, along = triangle_weights(signal.shape[0], 8), triangle_weights(signal.shape[1], 8)
    weights = np.outer(across.sum(1), along.sum(1)) + 1e-6
    energy = across @ np.square(signal) @ along.T / weights
    return np.asarray(across.T @ ((1 + energy / 2) ** -0.35 @ along))
