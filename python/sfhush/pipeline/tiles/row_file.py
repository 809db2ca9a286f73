"""Where the traces of a cube wait."""

from collections.abc import Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source


class RowFile:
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
