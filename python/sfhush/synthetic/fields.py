"""Random numbers and smooth random fields."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array

T = TypeVar("T")


def by_chance(rng: Generator, chances: Mapping[T, float]) -> T:
    """One of the keys, each as likely as its value says."""
    return list(chances)[rng.choice(len(chances), p=list(chances.values()))]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def smooth_field(rng: Generator, shape: tuple[int, ...], lengths: tuple[float, ...]) -> Array:
    """A Gaussian field of unit variance that changes over about `lengths` samples per axis."""
    knots = [
        np.arange(-2 * length, size + 2 * length, length) + rng.uniform(0, length)
        for size, length in zip(shape, lengths, strict=True)
    ]
    field = rng.standard_normal([len(k) for k in knots], dtype=np.float32)
    for size, length, centres in zip(shape, lengths, knots, strict=True):
        bumps = np.exp(-np.minimum(((np.arange(size) - centres[:, None]) / length) ** 2, 30))
        bumps /= np.linalg.norm(bumps, axis=0)
        field = np.tensordot(field, bumps.astype(np.float32), axes=(0, 0))
    return field
