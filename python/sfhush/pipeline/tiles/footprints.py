"""Where the overlapping tiles of a cube, or of the gathers of a domain, lie in the input."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.tiling import overlapping_tiles
from sfhush.pipeline.neighbours.grid import Grid
from sfhush.pipeline.tiles.streaming import overlap_of

_WIDEST_OVERLAP = 32  # traces


@dataclass(frozen=True)
class Footprint:
    """A tile lies on the traces of these `numbers`, with these tapers, and counts its `own`.

    Once it is joined, every trace before `complete` is final; None means all of them.
    """

    numbers: Array
    weights: Array
    own: Mask
    complete: int | None


def column_width(samples: int) -> int:
    """The traces along each side of a cube's tile: about four million samples in all."""
    return min(max(math.isqrt(2**22 // samples) // 16, 3), 8) * 16


def columns(grid: Grid, size: int) -> Iterator[Footprint]:
    """Cut cubes into columns, row by row."""
    cubes, height, width = grid.shape
    overlap = min(size // 4, _WIDEST_OVERLAP)
    rows, across = (overlapping_tiles(n, size, overlap) for n in (height, width))
    complete: int | None = 0
    for cube in range(cubes):
        for index, (ys, y_weights) in enumerate(rows):
            after = rows[index + 1][0].start if index + 1 < len(rows) else height
            for xs, x_weights in across:
                if xs.stop == width:
                    complete = grid.first_trace_from(cube, after)
                weights, own = (
                    np.outer(y_weights, x_weights),
                    np.outer(_own(y_weights), _own(x_weights)),
                )
                yield Footprint(grid.numbers(cube, ys, xs), weights, own, complete)


def parts(panels: list[Array], size: int) -> Iterator[Footprint]:
    """Cut gathers into tiles, in the order of their first traces, so that output starts early."""
    tiles = [
        (panel[span], taper)
        for panel in panels
        for span, taper in overlapping_tiles(len(panel), size, overlap_of(size))
    ]
    firsts = [int(numbers.min(where=numbers >= 0, initial=numbers.max())) for numbers, _ in tiles]
    order = np.argsort(firsts, kind="stable").tolist()
    for index, following in zip(order, [*order[1:], None], strict=False):
        numbers, taper = tiles[index]
        yield Footprint(
            numbers, taper, _own(taper), None if following is None else firsts[following]
        )


def _own(taper: Array) -> Mask:
    """Where a tile outweighs its neighbour. A tie goes to the later of the two."""
    return np.where(np.arange(len(taper)) < len(taper) / 2, taper >= 0.5, taper > 0.5)
