"""Which gathers get a picture. They wait in temporary files, since a worse one may yet come."""

from collections.abc import Callable
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from sfhush.plotting.survey.comparison import Comparison
from sfhush.quality.ledger import Entry, Ledger

MOST_CHOSEN = 40
_WORST_PICTURED, _OTHERS_PICTURED = 12, 2


class Gallery:
    """`chosen` holds the entries that the user asked for, and `slices` views across gathers."""

    def __init__(self, ledger: Ledger, scratch: Callable[[], BinaryIO]) -> None:
        self._ledger, self._scratch = ledger, scratch
        self._held: dict[int, tuple[Comparison, BinaryIO]] = {}
        self.chosen: list[Entry] = []
        self.slices: list[Comparison] = []
        self.shapes: dict[int, tuple[int, ...]] = {}  # by the number of each entry held

    def offer(self, entry: Entry, comparison: Callable[[], Comparison]) -> None:
        """Once the entry is in the ledger, and in `chosen` if it belongs there."""
        ledger = self._ledger
        others = (ledger.leakiest, ledger.most_removed, ledger.least_removed)
        entries = ledger.worst.entries[:_WORST_PICTURED] + ledger.even_sample + self.chosen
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
