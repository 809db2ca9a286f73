"""Which gathers get a picture. They wait in temporary files, since a worse one may yet come."""

from collections.abc import Callable
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from sfhush.plotting.comparison import Comparison
from sfhush.quality.statistics import ScoredGather, Statistics

MOST_CHOSEN = 40
_WORST_PICTURED, _OTHERS_PICTURED = 12, 2


class Gallery:
    """Holds the gathers to be pictured, with the `chosen` among them, and `slices` across them."""

    def __init__(self, stats: Statistics, scratch: Callable[[], BinaryIO]) -> None:
        self.stats, self._scratch = stats, scratch
        self._held: dict[int, tuple[Comparison, BinaryIO]] = {}
        self.chosen: list[ScoredGather] = []
        self.slices: list[Comparison] = []
        self.shapes: dict[int, tuple[int, ...]] = {}  # by the number of each entry held

    def offer(self, entry: ScoredGather, comparison: Callable[[], Comparison]) -> None:
        """Keep a gather if it now earns a picture. It must be in the statistics and `chosen`."""
        stats = self.stats
        others = (stats.leakiest, stats.most_removed, stats.least_removed)
        entries = stats.worst.entries[:_WORST_PICTURED] + stats.even_sample + self.chosen
        entries += [entry for ranking in others for entry in ranking.entries[:_OTHERS_PICTURED]]
        wanted = {entry.number for entry in entries}
        for number in self._held.keys() - wanted:
            self._held.pop(number)[1].close()
            del self.shapes[number]
        if entry.number in wanted:
            self._hold(entry.number, comparison())

    def _hold(self, number: int, comparison: Comparison) -> None:
        file, nothing = self._scratch(), np.empty(0)
        self._held[number] = replace(comparison, noisy=nothing, removed=nothing), file
        self.shapes[number] = comparison.noisy.shape
        np.save(file, comparison.noisy)
        np.save(file, comparison.removed)

    def load(self, number: int) -> Comparison:
        comparison, file = self._held[number]
        file.seek(0)
        return replace(comparison, noisy=np.load(file), removed=np.load(file))

    def close(self) -> None:
        for _, file in self._held.values():
            file.close()
