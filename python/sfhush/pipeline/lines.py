"""Cutting a stream of traces into gathers and overlapping tiles, and joining the results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import cross_fade
from sfhush.formats.base import Traces
from sfhush.pipeline.piece import Piece
from sfhush.pipeline.rows import Rows


@dataclass(frozen=True)
class Tile:
    """Its last `shared` traces are also the first of the next tile."""

    rows: Rows
    shared: int

    @property
    def piece(self) -> Piece:
        rows = self.rows
        return Piece(rows.samples, *((rows.offset, rows.velocity) if rows.velocity.size else ()))


def tile_width(samples: int) -> int:
    """About a million samples, in a multiple of the methods' own windows."""
    return min(max(2**20 // samples // 128, 1), 16) * 128


def cut(blocks: Iterable[Rows], group: int, width: int) -> Iterator[Tile]:
    """Panels of `group` gathers, whole up to one and a half widths and in tiles beyond."""
    overlap = min(128, width // 2 if width <= 256 else width // 4)
    held: list[Rows] = []
    count = 0
    for block in blocks:
        edges = np.flatnonzero(np.diff(block.gather // group)) + 1
        for start, stop in zip([0, *edges], [*edges, len(block)], strict=True):
            if held and held[0].gather[0] // group != block.gather[start] // group:
                yield Tile(Rows.join(held), 0)
                held, count = [], 0
            held.append(block[start:stop])
            count += stop - start
            while count > width + width // 2:
                rows = Rows.join(held)
                yield Tile(rows[:width], overlap)
                held, count = [rows[width - overlap :]], count - (width - overlap)
    if held:
        yield Tile(Rows.join(held), 0)


def join(results: Iterable[tuple[Tile, Array]]) -> Iterator[tuple[Traces, Array]]:
    """The input traces, once each and in order, with their denoised samples."""
    carried = None
    for tile, signal in results:
        if carried is not None and len(carried):
            signal = signal.copy()
            fade = cross_fade(len(carried))[:, None]
            signal[: len(carried)] = carried + fade * (signal[: len(carried)] - carried)
        done = len(signal) - tile.shared
        carried = signal[done:]
        yield Traces(tile.rows.samples[:done], tile.rows.headers[:done]), signal[:done]
