"""RSF whose time is not on axis 1: finding that axis, and transposing to it in bounded memory."""

import io
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.formats.labels import SECONDS, names_depth, names_time, plain_unit

_CHUNK_VALUES = 2**22  # held in memory at one time


def find_time_axis(axes: list[Axis]) -> int:
    """The number of the axis that is labelled as time, if axis 1 is plainly something else.

    Snapshots of a wavefield, which have depth before time on axis 3, stay as they are.
    """
    first = axes[0]
    is_spectrum = "freq" in first.label.lower() or plain_unit(first.unit).endswith("hz")
    if names_time(first.label) or plain_unit(first.unit, first.label) in SECONDS or is_spectrum:
        return 1
    for number, axis in enumerate(axes[1:], 2):
        unit = plain_unit(axis.unit, axis.label)
        if axis.n > 1 and (unit in SECONDS or (not unit and names_time(axis.label))):
            has_depth = any(names_depth(earlier.label) for earlier in axes[:number])
            return number if number == 2 or (first.label and not has_depth) else 1
    return 1


class Transposer:
    """Transposes matrices of `rows` by `columns`, whose values come in order, in any portions.

    A large matrix waits in a `scratch` file, as bands of rows that are each transposed.
    """

    def __init__(self, rows: int, columns: int, scratch: Callable[[], BinaryIO]) -> None:
        self._rows, self._columns = rows, columns
        self._scratch = scratch if rows * columns > _CHUNK_VALUES else io.BytesIO
        self._band = max(1, _CHUNK_VALUES // columns)
        self._file: BinaryIO | None = None
        self._waiting: list[Array] = []
        self._waiting_values = self._stored_rows = 0

    def add(self, values: Array) -> Iterator[Array]:
        """Take more values, and yield the columns of each matrix that they complete."""
        values = values.ravel()
        while len(values):
            band = min(self._band, self._rows - self._stored_rows)
            taken, values = np.split(values, [band * self._columns - self._waiting_values])
            self._waiting.append(taken)
            self._waiting_values += len(taken)
            if self._waiting_values < band * self._columns:
                return
            self._file = file = self._file or self._scratch()
            file.write(np.concatenate(self._waiting).reshape(band, -1).T.tobytes())
            self._waiting, self._waiting_values = [], 0
            self._stored_rows += band
            if self._stored_rows == self._rows:
                self._file, self._stored_rows = None, 0
                with file:
                    yield from self._read_columns(file, values.dtype)

    def _read_columns(self, file: BinaryIO, dtype: np.dtype) -> Iterator[Array]:
        step = max(1, _CHUNK_VALUES // self._rows)
        for first in range(0, self._columns, step):
            columns = np.empty((min(step, self._columns - first), self._rows), dtype)
            for row in range(0, self._rows, self._band):
                part = columns[:, row : row + self._band]
                file.seek((row * self._columns + first * part.shape[1]) * dtype.itemsize)
                part[...] = np.frombuffer(file.read(part.nbytes), dtype).reshape(part.shape)
            yield columns
