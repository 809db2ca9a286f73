"""Sums and means over the cells of a coarser grid."""

import numpy as np

from sfhush.arrays import Array


def sums_of(data: Array, cell: tuple[int, ...]) -> Array:
    """Sum over cells of the size `cell` along each axis. The last of an axis may be smaller."""
    for axis, size in enumerate(cell):
        if size > 1:
            lines = data.swapaxes(0, axis)
            sums = lines[::size].copy(order="K")
            for start in range(1, size):  # several times as fast as np.add.reduceat
                part = lines[start::size]
                sums[: len(part)] += part
            data = sums.swapaxes(0, axis)
    return data


def means_of(data: Array, cell: tuple[int, ...]) -> Array:
    rows, columns = (
        np.minimum(size, length - np.arange(0, length, size)).astype(data.dtype)
        for length, size in zip(data.shape, cell, strict=True)
    )
    return np.asarray(sums_of(data, cell) / np.outer(rows, columns))
