"""An even grid of a cube's traces, gathered in one pass and in bounded memory."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.binning import Bins

_LEAST_FILL = 0.15  # a diagonal line through a cube fills less of its box


@dataclass(frozen=True)
class Gridded:
    """Traces on a grid: `values` has an axis for each of two keys, whose values are `numbers`."""

    values: Array
    numbers: tuple[Array, Array]


class DecimatedGrid:
    """Keeps the traces whose two keys are each a multiple of a stride from the first trace's.

    A stride doubles whenever its key has more values than `most` allows. So neither the cube's
    size nor its order need be known. Of three lines, one lies in the middle third of the cube.
    """

    def __init__(self, most: tuple[int, int]) -> None:
        self._most, self._strides = most, np.ones(2, np.int64)
        self._origin: Array | None = None
        self._traces: dict[tuple[int, int], Array] = {}
        self._seen: tuple[set[int], set[int]] = (set(), set())
        self.has_repeats = False

    def wanted(self, keys: Array) -> Array:
        """The indices of those traces to `add`; `keys` is (traces, 2)."""
        if self._origin is None:
            self._origin = keys[0].copy()
        while True:
            rows = np.flatnonzero(~((keys - self._origin) % self._strides).any(1))
            for seen, values in zip(self._seen, keys[rows].T, strict=True):
                seen.update(values.tolist())
            excess = [len(seen) / most for seen, most in zip(self._seen, self._most, strict=True)]
            if max(excess) <= 1:
                return rows
            self._thin(int(np.argmax(excess)), self._origin)

    def add(self, keys: Array, values: Array) -> None:
        expected = len(self._traces) + len(keys)
        self._traces.update(zip(map(tuple, keys.tolist()), map(np.copy, values), strict=True))
        self.has_repeats |= len(self._traces) < expected

    def _thin(self, axis: int, origin: Array) -> None:
        self._strides[axis] *= 2
        first, stride = int(origin[axis]), int(self._strides[axis])
        self._seen[axis].difference_update([v for v in self._seen[axis] if (v - first) % stride])
        self._traces = {at: t for at, t in self._traces.items() if at[axis] in self._seen[axis]}

    def gridded(self) -> Gridded | None:
        """Lay the traces out, with zeros for missing ones. None if they do not fill a grid."""
        if not self._traces or self.has_repeats:
            return None
        bins = Bins(np.array(list(self._traces)))
        if bins.fill < _LEAST_FILL:
            return None
        example = next(iter(self._traces.values()))
        values = np.zeros((bins.height, bins.width, *example.shape), example.dtype)
        for cell, trace in zip(bins.cells, self._traces.values(), strict=True):
            values[tuple(cell)] = trace
        return Gridded(values, bins.line_numbers())
