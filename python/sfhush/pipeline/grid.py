"""Where each trace of a cube lies."""

import math
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.formats.segy_source import SegySource
from sfhush.report import log

_LEAST_FILL, _SPARSE_FILL = 0.02, 0.3


@dataclass(frozen=True)
class Grid:
    """`shape` is (cubes, inlines, crosslines). `traces` holds each cell's trace number, or -1;
    it is None when the traces simply fill the grid in order."""

    shape: tuple[int, int, int]
    traces: Array | None = None

    def numbers(self, cube: int, rows: slice, columns: slice) -> Array:
        if self.traces is not None:
            return self.traces[rows, columns]
        y, x = np.ogrid[rows, columns]
        return np.asarray((cube * self.shape[1] + y) * self.shape[2] + x)

    def first_trace_from(self, cube: int, row: int) -> int | None:
        """The lowest trace number in this row or any later one; None if there is none."""
        if self.traces is None:
            return (cube * self.shape[1] + row) * self.shape[2]
        later = self.traces[row:]
        return int(later.min(where=later >= 0, initial=later.max())) if (later >= 0).any() else None


def find_grid(source: Source, keys: tuple[str, str]) -> Grid:
    if not isinstance(source, SegySource):
        lengths = [axis.n for axis in source.axes()] + [1]
        return Grid((math.prod(lengths[3:]), lengths[2], lengths[1]))
    source.make_rewindable()
    found = [[source.key(records, key) for key in keys] for records in source.records()]
    source.rewind()
    if not found:
        return Grid((0, 1, 1))
    y, x = (_cells(np.concatenate(values)) for values in zip(*found, strict=True))
    height, width = int(y.max()) + 1, int(x.max()) + 1
    about = f"{keys[0]} and {keys[1]} make a grid of {height} by {width} for {len(y)} traces"
    advice = "name the right keys with iline= and xline=, or use dim=2"
    if len(y) < _LEAST_FILL * height * width:
        raise HushError(f"{about}, which is nearly empty; {advice}")
    traces = np.full((height, width), -1, np.int32 if len(y) < 2**31 else np.int64)
    traces[y, x] = np.arange(len(y))
    if np.count_nonzero(traces >= 0) < len(y):
        raise HushError(f"{about}, and some cells hold several traces; {advice}")
    if len(y) < _SPARSE_FILL * height * width:
        log.warning("%s, which is mostly empty", about)
    log.info("%s", about)
    # Rows follow the slower key, so that a row's traces lie together in the file.
    by_crossline = np.count_nonzero(np.diff(y)) > np.count_nonzero(np.diff(x))
    traces = traces.T if by_crossline else traces
    return Grid((1, *traces.shape), traces)


def _cells(numbers: Array) -> Array:
    """Line numbers as positions from zero, whatever their increment."""
    numbers = numbers - numbers.min()
    return np.asarray(numbers // (np.gcd.reduce(numbers) or 1))
