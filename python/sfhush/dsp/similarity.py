"""Local similarity (Fomel, 2007) and local orthogonalisation (Chen and Fomel, 2015)."""

import functools
from collections.abc import Callable

import numpy as np

from sfhush.arrays import Array, rms

Transform = Callable[[Array], Array]
_LARGEST_PRODUCT = 128  # up to this size, two matrix products beat the overhead of an FFT


def smooth_ratio(top: Array, bottom: Array, radii: tuple[int, ...], iterations: int = 20) -> Array:
    """The smooth r that best gives r * bottom = top, with triangle filters of these radii."""
    size, top_size = rms(bottom), rms(top)
    if not size or not top_size:
        return np.zeros(top.shape, np.float32)
    weight = (bottom / bottom.dtype.type(size)).astype(np.float32)
    shaper = functools.reduce(np.multiply.outer, map(triangle_response, top.shape, radii))
    product = weight * (top / top.dtype.type(top_size)).astype(np.float32)
    ratio = shaped_ratio(product, np.square(weight), shaper, iterations)
    return np.asarray(ratio * np.float64(top_size / size))


def shaped_ratio(
    product: Array, power: Array, shaper: Array, iterations: int = 20, tolerance: float = 1e-10
) -> Array:
    """Shaping regularisation, from B top (`product`) and B^2 (`power`, of mean one).

    With r = H p and H a smoothing filter, conjugate gradients solve
    (I + H (B^2 - I) H) p = H B top. With mirrored edges, H is diagonal in the cosine domain,
    where it is `shaper`. They stop once the residual's energy has fallen by `tolerance`.
    """
    forward, inverse = _cosine_transforms(product.shape)
    excess = power - 1
    residual = shaper * forward(product)
    solution, direction = np.zeros_like(residual), residual.copy()
    energy = first_energy = _dot(residual, residual)
    for _ in range(iterations):
        if energy <= tolerance * first_energy:
            break
        smoothed = inverse(shaper * direction)
        image = direction + shaper * forward(excess * smoothed)
        step = energy / max(_dot(direction, image), 1e-30)
        solution += step * direction
        residual -= step * image
        energy, before = _dot(residual, residual), energy
        direction = residual + energy / before * direction
    return inverse(shaper * solution)


def similarity(one: Array, other: Array, radii: tuple[int, ...], iterations: int = 20) -> Array:
    """The geometric mean of the two smooth ratios: 0 for unrelated data, 1 for scaled copies.

    It is negative only where the ratios differ in sign and the negative one is larger.
    """
    one, other = (data / data.dtype.type(rms(data) or 1) for data in (one, other))
    forward = smooth_ratio(one, other, radii, iterations)
    backward = smooth_ratio(other, one, radii, iterations)
    product = forward * backward
    sign = np.where((product < 0) & (forward + backward <= 0), -1, 1)
    return np.asarray(sign * np.sqrt(abs(product)), np.float32)


def on_madagascar_scale(raw: Array) -> Array:
    """Rescale a similarity as sfsimilarity does: 1/16 for unrelated data, 1 for copies."""
    return np.asarray(((1 + raw) / 2) ** 4)


def orthogonalise(signal: Array, noise: Array, radii: tuple[int, ...]) -> Array:
    """The signal plus the part of the noise that is locally a multiple of it."""
    return np.asarray(signal + smooth_ratio(noise, signal, radii) * signal, np.float32)


def _cosine_transforms(shape: tuple[int, ...]) -> tuple[Transform, Transform]:
    """The orthonormal transform over every axis, and its inverse."""
    if len(shape) == 2 and max(shape) <= _LARGEST_PRODUCT:
        rows, columns = map(_cosine_matrix, shape)
        return lambda data: rows @ data @ columns.T, lambda data: rows.T @ data @ columns
    from scipy import fft  # slow to import, and most runs do not need it

    return functools.partial(fft.dctn, norm="ortho"), functools.partial(fft.idctn, norm="ortho")


@functools.lru_cache(maxsize=32)
def _cosine_matrix(size: int) -> Array:
    frequency, sample = np.ogrid[:size, :size]
    scale = np.sqrt(np.where(frequency, 2, 1) / size)
    return np.asarray(scale * np.cos(np.pi * frequency * (sample + 0.5) / size), np.float32)


def triangle_response(length: int, radius: int) -> Array:
    cycles = np.arange(length) / (2 * length)
    return np.asarray((np.sinc(radius * cycles) / np.sinc(cycles)) ** 2, np.float32)


def _dot(one: Array, other: Array) -> float:
    return float((one * other).sum())
