"""The gathers that the user asks to see in the report."""

import numpy as np

from sfhush.plotting.survey.gallery import MOST_CHOSEN
from sfhush.programs.qc.settings import GatherChoice
from sfhush.quality.statistics import Place
from sfhush.report import log


class Selection:
    def __init__(self, choice: GatherChoice) -> None:
        self._choice, self._count = choice, 0
        self._gathers, self._values = set(choice.gather or ()), np.array(choice.value or ())
        if choice.first > 1 and not choice.gather and not choice.value:
            self._gathers = {1}
        self._missing = {("gather", float(number)) for number in self._gathers}
        self._missing |= {("value", value) for value in choice.value or ()}

    def includes(self, place: Place) -> bool:
        # A place on an RSF axis is a sum of rounded numbers, but headers differ by at least 1.
        tolerance = min(1e-6 * abs(place.value), 0.1) + 1e-12
        met = {("value", v) for v in self._values[abs(self._values - place.value) <= tolerance]}
        met |= {("gather", place.gather)} if place.gather in self._gathers else set()
        first, last = self._choice.first, self._choice.first + self._choice.traces - 1
        if not met or (place.span and (place.span[1] < first or place.span[0] > last)):
            return False
        self._missing -= met
        self._count += 1
        return self._count <= MOST_CHOSEN

    def warn_of_missing(self, key: str) -> None:
        if self._count > MOST_CHOSEN:
            log.warning("showing only the first %d of the %d chosen", MOST_CHOSEN, self._count)
        if missing := sorted(self._missing)[:MOST_CHOSEN]:
            named = ", ".join(f"{name}={number:.10g}" for name, number in missing)
            log.warning("found no data to show for %s; the gathers go by %s", named, key)
