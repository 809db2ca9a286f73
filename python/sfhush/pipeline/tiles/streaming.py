"""Cutting a stream of traces into gathers and overlapping blocks, and joining the results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import cross_fade
from sfhush.formats.base import Traces
from sfhush.pipeline.block import Block

Extent = Callable[[Block], tuple[int, int]]


def tile_width(samples: int) -> int:
    """The traces in a tile: about a million samples, in a multiple of the methods' windows."""
    return min(max(2**20 // samples // 128, 1), 16) * 128


def faded_in(signal: Array, before: Array) -> Array:
    """Cross-fade from the traces `before` into `signal`; exactly where they agree, as on nulls."""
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
    """Where `cut` would cut, and how many traces each span shares with the one before."""
    start, shared = 0, 0
    while length - start > _widest_whole(width):
        yield slice(start, start + width), shared
        shared = overlap_of(width)
        start += width - shared
    yield slice(start, length), shared


def cut(
    blocks: Iterable[Block],
    group: int,
    width: int,
    extent: Extent | None = None,
) -> Iterator[Block]:
    """Give blocks of `group` gathers: whole up to one and a half widths, in parts beyond.

    `extent` may choose the next block's width and overlap, from that many of its first traces.
    """
    held: list[Block] = []
    count, shared, chosen = 0, 0, None
    for block in blocks:
        edges = np.flatnonzero(np.diff(block.gather // group)) + 1
        for start, stop in zip([0, *edges], [*edges, len(block)], strict=True):
            if held and held[0].gather[0] // group != block.gather[start] // group:
                yield Block.join(held)
                held, count, shared, chosen = [], 0, 0, None
            held.append(block[start:stop])
            count += stop - start
            while count > _widest_whole(chosen[0] if chosen else width):
                held = [rows := Block.join(held)]
                size, overlap = chosen = chosen or _choose(rows, width, shared, extent)
                if not overlap or count > _widest_whole(size):
                    yield replace(rows[:size], overlap=overlap)
                    held, count = [rows[size - overlap :]], count - (size - overlap)
                    shared, chosen = overlap, None
    if held:
        yield Block.join(held)


def _choose(rows: Block, width: int, shared: int, extent: Extent | None) -> tuple[int, int]:
    """The next block's size and overlap. It must reach beyond what it shares with the last."""
    usual = overlap_of(width)
    size, overlap = extent(rows[: _widest_whole(width)]) if extent else (width, usual)
    return (size, overlap) if size - overlap >= shared else (max(width, shared + usual), usual)


def join(results: Iterable[tuple[Block, Array]]) -> Iterator[tuple[Traces, Array]]:
    """The input traces, once each and in order, with their denoised samples."""
    carried = np.empty((0, 0))
    for block, signal in results:
        signal = faded_in(signal, carried)
        done = len(signal) - block.overlap
        carried = signal[done:]
        yield block[:done].traces, signal[:done]
