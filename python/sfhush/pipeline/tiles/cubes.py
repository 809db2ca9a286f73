"""Cutting cubes into overlapping columns and joining the results.

Traces wait in temporary files, so memory does not depend on the size of the survey.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.tiling import overlapping_tiles
from sfhush.formats.base import Source, Traces
from sfhush.method import Method
from sfhush.pipeline.data.header_values import header_delays, header_weights
from sfhush.pipeline.data.nulls import difference, less, require_finite_data
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.grid import find_grid
from sfhush.pipeline.neighbours.prestack import is_prestack
from sfhush.pipeline.tiles.row_file import RowFile
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Decision, Report

_WIDEST_OVERLAP = 32  # traces


@dataclass(frozen=True)
class Placement:
    """Where a tile lies in its cube: on the traces of these `numbers`, with these tapers.

    Once it is joined, every trace before `complete` is final; None means all of them.
    """

    tile: Tile
    numbers: Array
    weights: Array
    complete: int | None


def column_width(samples: int) -> int:
    """The traces along each side of a tile: about four million samples in all."""
    return min(max(math.isqrt(2**22 // samples) // 16, 3), 8) * 16


class Cubes:
    """Cuts a source's cubes into tiles, and joins the results; for one pass."""

    def __init__(
        self, source: Source, geometry: Geometry, method: Method, width: int | None
    ) -> None:
        self._source, self._grid = source, find_grid(source, geometry)
        self._rules, self._null = geometry.rules, method.null
        self._width = width or column_width(source.time.n)
        self._blocks = source.unchecked_blocks()
        self._files: list[RowFile] = []  # input samples, headers, stored bytes, blended noise
        self.report = Report()
        if self._grid.roles and self._grid.shape[0] > 1:
            self.report.decisions.add(Decision.SENSORS)

    def cut(self) -> Iterator[Placement]:
        cubes, height, width = self._grid.shape
        overlap = min(self._width // 4, _WIDEST_OVERLAP)
        rows, columns = (overlapping_tiles(n, self._width, overlap) for n in (height, width))
        complete: int | None = 0
        for cube in range(cubes):
            for index, (ys, y_weights) in enumerate(rows):
                after = rows[index + 1][0].start if index + 1 < len(rows) else height
                for xs, x_weights in columns:
                    numbers = self._grid.numbers(cube, ys, xs)
                    if xs.stop == width:
                        complete = self._grid.first_trace_from(cube, after)
                    own = np.outer(_own(y_weights), _own(x_weights))
                    weights = np.outer(y_weights, x_weights)
                    yield Placement(self._tile(numbers, own), numbers, weights, complete)

    def join(self, results: Iterable[tuple[Placement, Array]]) -> Iterator[tuple[Traces, Array]]:
        """Blend what the tiles removed, so that whatever is not data stays exactly as it is."""
        given = 0
        for place, signal in results:
            present, blended = place.numbers >= 0, self._files[-1]
            numbers = place.numbers[present]
            removed = difference(place.tile.samples, signal)[present]
            blended.write(numbers, blended.read(numbers) + removed * place.weights[present, None])
            stop = self.report.traces if place.complete is None else place.complete
            yield from self._finished(given, stop := min(stop, self.report.traces))
            given = max(given, stop)
        while self._store_block():  # traces that are not data may follow the last cell
            pass
        yield from self._finished(given, self.report.traces)

    def close(self) -> None:
        for file in self._files:
            file.close()

    def _store_block(self) -> bool:
        block, first, roles = next(self._blocks, None), self.report.traces, self._grid.roles
        if block is None:
            return False
        require_finite_data(self._source, block, first, roles, self._null)
        stored = block.headers[:, :0] if block.stored is None else block.stored
        parts = (block.samples, block.headers, stored)
        self._files = self._files or [RowFile(self._source, x) for x in (*parts, block.samples)]
        for file, part in zip(self._files, parts, strict=False):
            file.write(first + np.arange(len(part)), part)
        self.report.traces += len(block.samples)
        if roles:
            self.report.not_data += int(np.count_nonzero(~roles.is_data(block.headers)))
        return True

    def _tile(self, numbers: Array, own: Mask) -> Tile:
        while self.report.traces <= max(0, numbers.max()) and self._store_block():
            pass
        present = numbers >= 0
        traces, headers = (file.read(numbers[present]) for file in self._files[:2])
        samples = np.zeros((*numbers.shape, traces.shape[1]), traces.dtype)
        samples[present] = traces
        delays = header_delays(self._source, headers, present, self._rules)
        weights = header_weights(self._source, headers, present, self._rules)
        first = int(numbers.min(where=present, initial=numbers.max()))
        is_gather = bool(is_prestack(self._source, headers))
        tile = Tile(samples, own, first, int(numbers.max()), delays, weights, is_gather)
        return replace(tile, numbers=numbers, headers=headers)

    def _finished(self, start: int, stop: int) -> Iterator[tuple[Traces, Array]]:
        for first in range(start, stop, self._source.block_size):
            ready = np.arange(first, min(stop, first + self._source.block_size))
            samples, headers, stored, removed = (file.read(ready) for file in self._files)
            yield Traces(samples, headers, stored if stored.size else None), less(samples, removed)


def _own(taper: Array) -> Mask:
    """Where a tile outweighs its neighbour. A tie goes to the later of the two."""
    return np.where(np.arange(len(taper)) < len(taper) / 2, taper >= 0.5, taper > 0.5)
