"""Scores along a survey of any length, in a table of fixed size."""

import numpy as np

from sfhush.arrays import Array
from sfhush.quality.assessment import Scores

MOST_POINTS = 2**16


class Curves:
    """The scores of every gather, in the file's order; NaN for those without data.

    A point stands for `merged` gathers in a row, and that doubles whenever the table is full. It
    keeps their highest and lowest scores, and the place of the one that lost most signal.
    """

    def __init__(self, capacity: int = MOST_POINTS) -> None:
        self.count, self.merged = 0, 1
        self._highs, self._lows = np.empty((2, capacity, len(Scores._fields)), np.float32)
        self._places = np.empty((capacity, 3))

    def add(self, place: tuple[float, float, float], scores: Scores | None) -> None:
        if self.count == self.merged * len(self._places):
            self._merge_pairs()
        point, earlier = divmod(self.count, self.merged)
        values = scores if scores else (np.nan,) * len(Scores._fields)
        if not earlier:
            self._highs[point] = self._lows[point] = values
            self._places[point] = place
        elif scores:
            if not scores.lost <= self._highs[point, 0]:
                self._places[point] = place
            self._highs[point] = np.fmax(self._highs[point], values)
            self._lows[point] = np.fmin(self._lows[point], values)
        self.count += 1

    def tables(self) -> tuple[Array, Array, Array]:
        """The highs and the lows, with a column for each of `Scores`, and the places."""
        points = -(-self.count // self.merged)
        return self._highs[:points], self._lows[:points], self._places[:points]

    def _merge_pairs(self) -> None:
        half = len(self._places) // 2
        lost = np.nan_to_num(self._highs[:, 0], nan=-1).reshape(half, 2)
        self._places[:half] = self._places[2 * np.arange(half) + lost.argmax(1)]
        self._highs[:half] = np.fmax(self._highs[::2], self._highs[1::2])
        self._lows[:half] = np.fmin(self._lows[::2], self._lows[1::2])
        self.merged *= 2
