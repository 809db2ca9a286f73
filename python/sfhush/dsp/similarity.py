"""Local similarity (Fomel, 2007) and local orthogonalisation (Chen and Fomel, 2015)."""

import functools

import numpy as np

from sfhush.arrays import Array, rms


def smooth_ratio(top: Array, bottom: Array, radii: tuple[int, ...], iterations: int = 20) -> Array:
    """The smooth r that best gives r * bottom = top, by shaping regularisation.

    With r = H p and H a triangle filter, conjugate gradients solve
    (I + H (B^2 - I) H) p = H B top. With mirrored edges, H is diagonal in the cosine domain.
    """
    from scipy import fft  # slow to import, and most runs do not need it

    size, top_size = rms(bottom), rms(top)
    if not size or not top_size:
        return np.zeros(top.shape, np.float32)
    weight = (bottom / bottom.dtype.type(size)).astype(np.float32)
    shaper = functools.reduce(np.multiply.outer, map(_triangle_response, top.shape, radii))
    excess = np.square(weight) - 1
    residual = shaper * fft.dctn(
        weight * (top / top.dtype.type(top_size)).astype(np.float32), norm="ortho"
    )
    solution, direction = np.zeros_like(residual), residual.copy()
    energy = first_energy = _dot(residual, residual)
    for _ in range(iterations):
        if energy <= 1e-10 * first_energy:
            break
        smoothed = fft.idctn(shaper * direction, norm="ortho")
        image = direction + shaper * fft.dctn(excess * smoothed, norm="ortho")
        step = energy / max(_dot(direction, image), 1e-30)
        solution += step * direction
        residual -= step * image
        energy, before = _dot(residual, residual), energy
        direction = residual + energy / before * direction
    return np.asarray(fft.idctn(shaper * solution, norm="ortho") * np.float64(top_size / size))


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
    """As sfsimilarity writes it: 1/16 for unrelated data, 1 for scaled copies."""
    return np.asarray(((1 + raw) / 2) ** 4)


def orthogonalise(signal: Array, noise: Array, radii: tuple[int, ...]) -> Array:
    """The signal plus the part of the noise that is locally a multiple of it."""
    return np.asarray(signal + smooth_ratio(noise, signal, radii) * signal, np.float32)


def _triangle_response(length: int, radius: int) -> Array:
    cycles = np.arange(length) / (2 * length)
    return np.asarray((np.sinc(radius * cycles) / np.sinc(cycles)) ** 2, np.float32)


def _dot(one: Array, other: Array) -> float:
    return float(np.sum(one * other))
