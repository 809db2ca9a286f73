"""Placing traces on a regular grid by their inline and crossline numbers."""

import numpy as np

from sfhush.arrays import Array


class Bins:
    """The smallest regular grid that holds some traces, given their line numbers as (traces, 2).

    `cells` are the traces' indices in it, and `fill` is the share of its cells that they take.
    """

    def __init__(self, numbers: Array) -> None:
        self._first = numbers.min(0).astype(np.int64)
        self._steps = np.maximum(np.gcd.reduce(numbers - self._first), 1)
        self.cells = (numbers - self._first) // self._steps
        self.height, self.width = map(int, self.cells.max(0) + 1)
        self.fill = len(numbers) / (self.height * self.width)

    def has_duplicates(self) -> bool:
        return len(np.unique(self.cells[:, 0] * self.width + self.cells[:, 1])) < len(self.cells)

    def line_numbers(self) -> tuple[Array, Array]:
        """The numbers of the grid's rows, and of its columns."""
        rows = self._first[0] + self._steps[0] * np.arange(self.height)
        return rows, self._first[1] + self._steps[1] * np.arange(self.width)
