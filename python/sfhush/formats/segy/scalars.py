"""SEG-Y's scalars, by which whole numbers in a header stand for fractions or for large values."""

import numpy as np

from sfhush.arrays import Array

_SCALARS = (1, -10, -100, -1000, -10000, 10, 100, 1000, 10000)  # the plainest first


def scaled(stored: Array, scalars: Array | int) -> Array:
    """Apply the scalars: a positive one multiplies, and a negative one divides."""
    # Before revision 1 some scalars' bytes were unassigned, so only the standard's values count.
    size = np.where(np.isin(scalars, _SCALARS), np.abs(scalars), 1)
    return np.where(scalars < 0, stored / size, stored * size)


def stored(values: Array, scalar: int) -> Array:
    """The whole numbers that stand for the values."""
    return np.rint(scaled(values, -scalar))


def best_scalar(values: Array, largest: int, rounding: float) -> int:
    """The plainest scalar that holds the values exactly, or else the finest that holds them at all.

    `largest` is what the field can store, and `rounding` the relative error that counts as exact.
    """
    fitting = [s for s in _SCALARS if abs(scaled(values, -s)).max() <= largest]
    exact = (
        s for s in fitting if np.allclose(scaled(stored(values, s), s), values, rounding, 1e-9)
    )
    return next(exact, min(fitting, default=max(_SCALARS)))
