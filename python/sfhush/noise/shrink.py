"""Wiener filters in local frequency-wavenumber windows, on sections or cubes."""

import functools

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import LocalFourier
from sfhush.noise.model import NoiseModel

TINY = np.float32(1e-20)


def squared(spectra: Array) -> Array:
    power = np.abs(spectra)
    return np.asarray(np.square(power, out=power))


def along(matrix: Array, values: Array, axis: int) -> Array:
    """The matrix applied along one axis."""
    shape = list(values.shape)
    length, shape[axis] = shape[axis], matrix.shape[0]
    if axis in (-1, values.ndim - 1):
        return np.asarray(values.reshape(-1, length) @ matrix.T).reshape(shape)
    trailing = int(np.prod(values.shape[axis:][1:]))
    return np.asarray(matrix @ values.reshape(-1, length, trailing)).reshape(shape)


@functools.lru_cache(maxsize=64)
def averaging(length: int, weights: tuple[float, ...], wrap: bool) -> Array:
    """The matrix of a running average that wraps round, or repeats the ends."""
    points = np.arange(length)
    matrix = np.zeros((length, length), np.float32)
    for step, weight in enumerate(weights, -(len(weights) // 2)):
        moved = (points + step) % length if wrap else np.clip(points + step, 0, length - 1)
        matrix[points, moved] += weight / sum(weights)
    return matrix


def blur(power: Array) -> Array:
    """A three-point average over frequency and each wavenumber of local spectra."""
    for axis in range(1, power.ndim, 2):
        power = along(averaging(power.shape[axis], (1, 2, 1), axis < power.ndim - 1), power, axis)
    return power


def _noise_power(transform: LocalFourier, noise: NoiseModel) -> Array:
    return transform.power_of(np.square(noise.level)) * noise.power(transform.time_size) + TINY


def shrink(data: Array, noise: NoiseModel, sizes: tuple[int, ...]) -> Array:
    """Keep what stands above twice the noise in each window's spectrum."""
    transform = LocalFourier(data.shape, sizes)
    spectra = transform.forward(data)
    power = blur(squared(spectra))
    floor = 2 * _noise_power(transform, noise)
    np.maximum(power, floor, out=power)
    np.divide(floor, power, out=power)
    spectra *= np.subtract(1, power, out=power)
    return transform.inverse(spectra)


def wiener(data: Array, guide: Array, noise: NoiseModel, sizes: tuple[int, ...]) -> Array:
    """The Wiener filter that takes the signal's local spectra from an earlier estimate."""
    transform = LocalFourier(data.shape, sizes)
    signal = squared(transform.forward(guide))
    spectra = transform.forward(data)
    spectra *= np.divide(signal, signal + _noise_power(transform, noise), out=signal)
    return transform.inverse(spectra)
