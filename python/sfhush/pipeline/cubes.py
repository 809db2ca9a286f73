"""Cutting cubes into overlapping columns and joining the results.

Traces wait in temporary files, so memory does not depend on the size of the survey.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.windows import cross_fade
from sfhush.formats.base import Source, Traces
from sfhush.pipeline.grid import Grid
from sfhush.pipeline.piece import Piece


@dataclass(frozen=True)
class Column:
    """Once it is joined, every trace before `complete` is final; None means all of them."""

    piece: Piece
    numbers: Array
    weights: Array
    complete: int | None


def column_width(samples: int) -> int:
    return min(max(math.isqrt(2**22 // samples) // 16, 3), 8) * 16


class _RowFile:
    """Rows of equal length in a temporary file. Rows never written read as zeros."""

    def __init__(self, source: Source, like: Array) -> None:
        self._file = source.stream.scratch()
        self._dtype, self._width = like.dtype, like.shape[1]

    def _runs(self, numbers: Array) -> Iterator[slice]:
        edges = np.flatnonzero(np.diff(numbers) != 1) + 1
        for start, stop in zip([0, *edges], [*edges, len(numbers)], strict=True):
            if stop > start and self._width:
                self._file.seek(int(numbers[start]) * self._width * self._dtype.itemsize)
                yield slice(start, stop)

    def read(self, numbers: Array) -> Array:
        rows = np.zeros((len(numbers), self._width), self._dtype)
        for run in self._runs(numbers):
            self._file.readinto(rows[run].data)  # type: ignore[attr-defined]
        return rows

    def write(self, numbers: Array, rows: Array) -> None:
        for run in self._runs(numbers):
            self._file.write(np.ascontiguousarray(rows[run], self._dtype).data)

    def close(self) -> None:
        self._file.close()


class Cubes:
    def __init__(self, source: Source, grid: Grid, width: int) -> None:
        self._source, self._grid, self._width = source, grid, width
        self._files: list[_RowFile] = []  # input samples, headers, blended results
        self._stored = 0

    def cut(self) -> Iterator[Column]:
        cubes, height, width = self._grid.shape
        blocks = self._source.blocks()
        rows, columns = _spans(height, self._width), _spans(width, self._width)
        complete: int | None = 0
        for cube in range(cubes):
            for index, (ys, y_weights) in enumerate(rows):
                after = rows[index + 1][0].start if index + 1 < len(rows) else height
                for xs, x_weights in columns:
                    numbers = self._grid.numbers(cube, ys, xs)
                    if xs.stop == width:
                        complete = self._grid.first_trace_from(cube, after)
                    samples = self._load(blocks, numbers)
                    yield Column(Piece(samples), numbers, np.outer(y_weights, x_weights), complete)

    def _load(self, blocks: Iterator[Traces], numbers: Array) -> Array:
        while self._stored <= max(0, numbers.max()):
            block = next(blocks)
            parts = (block.samples, block.headers, block.samples)
            self._files = self._files or [_RowFile(self._source, like) for like in parts]
            arrived = self._stored + np.arange(len(block.samples))
            self._files[0].write(arrived, block.samples)
            self._files[1].write(arrived, block.headers)
            self._stored += len(arrived)
        present = self._files[0].read(numbers[numbers >= 0])
        samples = np.zeros((*numbers.shape, present.shape[1]), present.dtype)
        samples[numbers >= 0] = present
        return samples

    def join(self, results: Iterable[tuple[Column, Array]]) -> Iterator[tuple[Traces, Array]]:
        given = 0
        for column, signal in results:
            samples, headers, blended = self._files
            present = column.numbers >= 0
            numbers = column.numbers[present]
            share = signal[present] * column.weights[present, None]
            blended.write(numbers, blended.read(numbers) + share)
            stop = self._stored if column.complete is None else column.complete
            while given < stop:
                ready = np.arange(given, min(stop, given + self._source.block_size))
                yield Traces(samples.read(ready), headers.read(ready)), blended.read(ready)
                given += len(ready)

    def close(self) -> None:
        for file in self._files:
            file.close()


def _spans(length: int, size: int) -> list[tuple[slice, Array]]:
    """Spans of at most about `size`, and weights that sum to one."""
    overlap = min(size // 4, 32)
    count = max(1, math.ceil((length - overlap) / (size - overlap)))
    starts = [round(k * (length - overlap) / count) for k in range(count)]
    spans = []
    for start, stop in zip(starts, [*(s + overlap for s in starts[1:]), length], strict=True):
        weights = np.ones(stop - start, np.float32)
        if start > 0:
            weights[:overlap] = cross_fade(overlap)
        if stop < length:
            weights[-overlap:] *= 1 - cross_fade(overlap)
        spans.append((slice(start, stop), weights))
    return spans
