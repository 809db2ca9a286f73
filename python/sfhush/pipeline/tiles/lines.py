"""Cutting a stream of traces into gathers and overlapping tiles, and joining the results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import cross_fade
from sfhush.formats.base import Traces
from sfhush.pipeline.rows import Rows

Extent = Callable[[Rows], tuple[int, int]]


@dataclass(frozen=True)
class Tile:
    """Its last `shared` traces are also the first of the next tile."""

    rows: Rows
    shared: int


def tile_width(samples: int) -> int:
    """About a million samples, in a multiple of the methods' own windows."""
    return min(max(2**20 // samples // 128, 1), 16) * 128


def faded_in(signal: Array, before: Array) -> Array:
    """`signal`, starting from the traces `before`. Where they agree, as on nulls, it is exact."""
    if not len(before):
        return signal
    signal = signal.copy()
    start, fade = signal[: len(before)], cross_fade(len(before))[:, None]
    with np.errstate(invalid="ignore", over="ignore"):
        differ = (start != before) & np.isfinite(start)
        np.copyto(start, before + fade * (start - before), where=differ)
    return signal


def overlap_of(width: int) -> int:
    return min(128, width // 2 if width <= 256 else width // 4)


def _widest_whole(width: int) -> int:
    return width + width // 2


def spans(length: int, width: int) -> Iterator[tuple[slice, int]]:
    """The tiles that `cut` would make, each with the traces that it shares with the one before."""
    start, shared = 0, 0
    while length - start > _widest_whole(width):
        yield slice(start, start + width), shared
        shared = overlap_of(width)
        start += width - shared
    yield slice(start, length), shared


def cut(
    blocks: Iterable[Rows],
    group: int,
    width: int,
    extent: Extent | None = None,
) -> Iterator[Tile]:
    """Panels of `group` gathers, whole up to one and a half widths and in tiles beyond.

    `extent` may choose the next tile's width and overlap, from that many of its first traces.
    """
    held: list[Rows] = []
    count, shared, chosen = 0, 0, None
    for block in blocks:
        edges = np.flatnonzero(np.diff(block.gather // group)) + 1
        for start, stop in zip([0, *edges], [*edges, len(block)], strict=True):
            if held and held[0].gather[0] // group != block.gather[start] // group:
                yield Tile(Rows.join(held), 0)
                held, count, shared, chosen = [], 0, 0, None
            held.append(block[start:stop])
            count += stop - start
            while count > _widest_whole(chosen[0] if chosen else width):
                held = [rows := Rows.join(held)]
                size, overlap = chosen = chosen or _choose(rows, width, shared, extent)
                if not overlap or count > _widest_whole(size):
                    yield Tile(rows[:size], overlap)
                    held, count = [rows[size - overlap :]], count - (size - overlap)
                    shared, chosen = overlap, None
    if held:
        yield Tile(Rows.join(held), 0)


def _choose(rows: Rows, width: int, shared: int, extent: Extent | None) -> tuple[int, int]:
    """A tile must reach beyond the traces that it shares with the one before."""
    usual = overlap_of(width)
    size, overlap = extent(rows[: _widest_whole(width)]) if extent else (width, usual)
    return (size, overlap) if size - overlap >= shared else (max(width, shared + usual), usual)


def join(results: Iterable[tuple[Tile, Array]]) -> Iterator[tuple[Traces, Array]]:
    """The input traces, once each and in order, with their denoised samples."""
    carried = np.empty((0, 0))
    for tile, signal in results:
        signal = faded_in(signal, carried)
        done = len(signal) - tile.shared
        carried = signal[done:]
        yield tile.rows[:done].traces, signal[:done]
