"""The gathers that the user asks to see in the report."""

import numpy as np

from sfhush.plotting.survey.gallery import MOST_CHOSEN
from sfhush.programs.qc.settings import Choosing
from sfhush.quality.ledger import Place
from sfhush.report import log


class Wishes:
    def __init__(self, choosing: Choosing) -> None:
        self._choosing, self._granted = choosing, 0
        self._gathers, self._values = set(choosing.gather or ()), np.array(choosing.value or ())
        if choosing.first > 1 and not choosing.gather and not choosing.value:
            self._gathers = {1}
        self._unmet = {("gather", float(number)) for number in self._gathers}
        self._unmet |= {("value", value) for value in choosing.value or ()}

    def grant(self, place: Place) -> bool:
        # A place on an RSF axis is a sum of rounded numbers, but headers differ by at least 1.
        tolerance = min(1e-6 * abs(place.value), 0.1) + 1e-12
        met = {("value", v) for v in self._values[abs(self._values - place.value) <= tolerance]}
        met |= {("gather", place.gather)} if place.gather in self._gathers else set()
        first, last = self._choosing.first, self._choosing.first + self._choosing.traces - 1
        if not met or (place.span and (place.span[1] < first or place.span[0] > last)):
            return False
        self._unmet -= met
        self._granted += 1
        return self._granted <= MOST_CHOSEN

    def tell_of_the_unmet(self, key: str) -> None:
        if self._granted > MOST_CHOSEN:
            log.warning("showing only the first %d of the %d chosen", MOST_CHOSEN, self._granted)
        if unmet := sorted(self._unmet)[:MOST_CHOSEN]:
            named = ", ".join(f"{name}={number:.10g}" for name, number in unmet)
            log.warning("found no data to show for %s; the gathers go by %s", named, key)
