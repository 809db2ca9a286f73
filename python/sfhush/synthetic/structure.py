"""Layered models with folds, faults, an unconformity and salt, after Wu et al. (2020).

Each sample is mapped back through the deformations, youngest first, to its place in a flat
stack of layers. The arrays are (inlines, traces, samples); a section is a single inline.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array, rms
from sfhush.synthetic.fields import log_uniform, smooth_field
from sfhush.synthetic.wavelets import Wavelet, convolve

_MARGIN = 32
_LOG_STEP = 0.25  # samples between the points of the flat stack's impedance log


@dataclass(frozen=True)
class Geology:
    """A model's folds and faults. Dips are in samples per trace; lengths in traces or samples."""

    fold_dip: float = 0.35
    fold_length: float = 40.0
    regional_dip: float = 0.1
    faults: int = 4
    throw: float = 10.0
    unconformity: bool = False
    salt: bool = False
    layer_thickness: float = 3.0
    facies_change: float = 0.0  # how far the layers' contrasts change sideways
    facies_length: float = 40.0
    roughness: float = 0.0  # of single horizons
    gridded: bool = False  # interfaces snap to samples, as in a finite-difference model


def random_geology(rng: Generator) -> Geology:
    return Geology(
        fold_dip=log_uniform(rng, 0.02, 0.9),
        fold_length=log_uniform(rng, 15, 160),
        regional_dip=log_uniform(rng, 0.02, 1.0),
        faults=int(rng.integers(1, 7)) * (rng.random() < 0.55),
        throw=log_uniform(rng, 2, 25),
        unconformity=rng.random() < 0.3,
        salt=rng.random() < 0.1,
        layer_thickness=log_uniform(rng, 1, 24),
        facies_change=log_uniform(rng, 0.08, 1.0) * (rng.random() < 0.8),
        facies_length=log_uniform(rng, 4, 80),
        roughness=log_uniform(rng, 0.03, 0.7) * (rng.random() < 0.6),
        gridded=rng.random() < 0.15,
    )


def layered_model(
    rng: Generator, shape: tuple[int, int, int], wavelet: Wavelet, geology: Geology
) -> Array:
    """The model's reflectivity convolved with the wavelet, at unit RMS."""
    oversampling = 1 if geology.gridded else 2
    time = np.arange((shape[2] + 2 * _MARGIN) * oversampling + 1, dtype=np.float32) / oversampling
    grid = (shape[0], shape[1], len(time))

    def field(lateral: float, vertical: float) -> Array:
        return smooth_field(rng, grid, (lateral, lateral, vertical * oversampling))

    age = _unfault(rng, np.broadcast_to(time, grid).copy(), time, geology)
    age += _folds(rng, grid, geology) * (1 + rng.uniform(-0.6, 1) * time / time[-1])
    age += rng.uniform(0, 0.12) * geology.fold_length * field(geology.fold_length * 1.5, 60)
    age += geology.roughness * field(log_uniform(rng, 2, 14), log_uniform(rng, 5, 60))
    if geology.unconformity:
        younger = time + 0.4 * _folds(rng, grid, geology)
        age = np.where(younger < rng.uniform(0.3, 0.7) * time[-1], younger - time[-1], age)

    position = (age - age.min()) / _LOG_STEP
    reflectivity = np.diff(_impedance(rng, position, geology.layer_thickness))
    for length in geology.facies_length * np.array([1, 2.5]) if geology.facies_change else ():
        other = np.diff(_impedance(rng, position, geology.layer_thickness))
        reflectivity += geology.facies_change * other * field(length, 12)[..., 1:]
    if geology.salt:
        reflectivity = _add_salt(rng, reflectivity, time)
    data = convolve(reflectivity, wavelet, oversampling)[..., _MARGIN:-_MARGIN]
    return data / np.float32(rms(data) or 1)


def _lateral_grid(shape: tuple[int, ...]) -> tuple[Array, Array]:
    y, x = (np.arange(n, dtype=np.float32) - n / 2 for n in shape[:2])
    return y[:, None, None], x[None, :, None]


def _folds(rng: Generator, grid: tuple[int, ...], geology: Geology) -> Array:
    y, x = _lateral_grid(grid)
    relief = smooth_field(rng, (*grid[:2], 1), (geology.fold_length, geology.fold_length, 1))
    along_y, along_x = rng.normal(0, geology.regional_dip, 2).tolist()
    return geology.fold_dip * geology.fold_length * relief + along_y * y + along_x * x


def _unfault(rng: Generator, age: Array, time: Array, geology: Geology) -> Array:
    y, x = _lateral_grid(age.shape)
    for _ in range(geology.faults):
        strike = rng.uniform(0, 2 * np.pi) if len(y) > 1 else np.pi * rng.integers(2)
        centre_y, centre_x = (rng.uniform(-0.45, 0.45, 2) * age.shape[:2]).tolist()
        depth = age - float(rng.uniform(0.2, 0.8) * time[-1])
        across = float(np.cos(strike)) * (x - centre_x) + float(np.sin(strike)) * (y - centre_y)
        distance = across - rng.uniform(0.05, 0.9) * depth + rng.uniform(0, 1.5e-3) * depth**2
        hanging = np.clip(0.5 + distance / log_uniform(rng, 0.3, 5), 0, 1)
        dying_out = np.exp(-((depth / float(rng.uniform(0.4, 2) * time[-1])) ** 2))
        throw = float(rng.choice([-1, -1, 1]) * rng.uniform(0.3, 1) * geology.throw)
        age += throw * hanging * dying_out
    return age


def _impedance(rng: Generator, position: Array, thickness: float) -> Array:
    """A blocky log with heavy-tailed contrasts, read at each position."""
    layer = np.cumsum(rng.random(int(position.max()) + 2) < _LOG_STEP / thickness)
    values = rng.standard_normal(layer[-1] + 1) * rng.lognormal(0, 0.5, layer[-1] + 1)
    log = np.convolve(values[layer], np.ones(2) / 2, "same").astype(np.float32)
    index = position.astype(np.int32)
    fraction = position - index.astype(np.float32)
    return np.asarray(log[index] * (1 - fraction) + log[index + 1] * fraction)


def _add_salt(rng: Generator, reflectivity: Array, time: Array) -> Array:
    y, x = _lateral_grid(reflectivity.shape)
    width = reflectivity.shape[1] * rng.uniform(0.1, 0.35)
    dome = np.exp(-(y**2 + (x - rng.uniform(-1, 1) * width) ** 2) / width**2)
    rugosity = smooth_field(rng, (*reflectivity.shape[:2], 1), (9, 9, 1)) * rng.uniform(0, 3)
    top = time[-1] * (1 - rng.uniform(0.4, 0.8) * dome) + rugosity
    inside = np.clip(time - top, 0, 1)
    contrast = rng.uniform(4, 12) * rms(reflectivity)
    return np.asarray(reflectivity * (1 - 0.92 * inside[..., 1:]) + contrast * np.diff(inside))
