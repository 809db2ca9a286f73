"""Splitting an array into overlapping tiles, with tapers that sum to one.

To work in tiles, add up each tile's result times its taper.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import cross_fade, sine_taper

AxisTiles = list[tuple[slice, Array]]
Tiles = Iterator[tuple[tuple[slice, ...], Array]]

_LEAST_WEIGHT = 1e-3  # above zero, since the array's own edge has no other tile


def tiles_at(starts: Iterable[int], taper: Array) -> AxisTiles:
    """Place tiles as long as `taper` on an axis, and scale their tapers to sum to one."""
    spans = [slice(int(start), int(start) + len(taper)) for start in starts]
    total = np.zeros(spans[-1].stop, np.float32)
    for span in spans:
        total[span] += taper
    return [(span, taper / total[span]) for span in spans]


def flat_taper(size: int, overlap: int) -> Array:
    """A taper that is flat but for a cross-fade of `overlap` at each end."""
    ramp, length = np.ones(size, np.float32), min(overlap, size // 2)
    ramp[:length] = cross_fade(length) + _LEAST_WEIGHT
    return np.asarray(ramp * ramp[::-1])


def overlapping_tiles(length: int, longest: int, overlap: int) -> AxisTiles:
    """Split an axis into the fewest equal tiles of at most `longest` that share `overlap`."""
    count = max(1, math.ceil((length - overlap) / (longest - overlap)))
    size = math.ceil((length + (count - 1) * overlap) / count)
    return tiles_at(np.linspace(0, length - size, count).round(), flat_taper(size, overlap))


def across_axes(axes: Iterable[AxisTiles]) -> Tiles:
    """Combine the tiles of each axis into those of the array."""
    for choice in itertools.product(*axes):
        spans, tapers = zip(*choice, strict=True)
        yield spans, functools.reduce(np.multiply.outer, tapers)


def inner_windows(shape: tuple[int, ...], sizes: tuple[int, ...]) -> Tiles:
    """Split an array into sine-tapered windows of these sizes, which overlap by about half."""

    def along(length: int, size: int) -> AxisTiles:
        count = 1 + math.ceil((length - size) / max(1, size // 2))
        return tiles_at(np.linspace(0, length - size, count).round(), sine_taper(size))

    return across_axes(map(along, shape, map(min, shape, sizes)))
