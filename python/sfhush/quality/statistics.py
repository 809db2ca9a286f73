"""Statistics of a survey's scores, in memory that does not grow with its size."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.quality.assessment import Assessment, Scores
from sfhush.quality.curves import Curves
from sfhush.quality.lost_signal import MOSTLY_STEADY

LISTED = 100
_MOST_SAMPLED = 12
_BINS = 2000  # of the histogram of the amplitude lost, the square root of the energy
_SIGMA_PER_MAD = 1.4826  # for a Gaussian
# An outlier loses more of its amplitude than the median gather by both of these margins. The
# second is 8% of the energy: more than strong stripes pass for signal by chance.
_OUTLIER_SIGMAS, _OUTLIER_AMPLITUDE = 5, 0.28
_FEWEST_TO_COMPARE = 3


@dataclass(frozen=True)
class Place:
    """Where a gather, or a tile of one, lies. All count from 1, as sfhushqc's parameters do.

    `value` is that of the gather's key. `trace` is the first trace's number in the file, and
    `span` holds the first and last within the gather, for a tile.
    """

    gather: int
    value: float
    trace: int
    span: tuple[int, int] | None = None


@dataclass(frozen=True)
class ScoredGather:
    """A gather or tile with its scores. `number` is its position along the curves, from zero.

    If it is flagged, `loss` says where in it most signal was lost.
    """

    number: int
    place: Place
    scores: Scores
    loss: str = ""


class Ranking:
    """The entries that `severity` puts highest, worst first; of equals, the earlier."""

    def __init__(self, severity: Callable[[Scores], tuple[float, ...]]) -> None:
        self.entries: list[ScoredGather] = []
        self._severity = severity

    def _order(self, entry: ScoredGather) -> list[float]:
        return [-value for value in self._severity(entry.scores)]

    def offer(self, entry: ScoredGather) -> None:
        if len(self.entries) < LISTED or self._order(entry) < self._order(self.entries[-1]):
            bisect.insort(self.entries, entry, key=self._order)
            del self.entries[LISTED:]


class Statistics:
    """The curves, rankings and totals of a survey's scores.

    `checked` counts the gathers or tiles with data, and `untouched` those that lost nothing.
    In the `eventless` no loss can be measured, so the median leaves them out too.
    `altered` counts the traces in which the output changed what is not data, and `beyond_gate`
    those that it changed outside top= and bottom=.
    """

    def __init__(self) -> None:
        self.curves = Curves()
        # Where no events stand out, as in gathers of very few traces, leakage decides.
        self.worst = Ranking(lambda scores: (scores.flagged, round(scores.lost, 3), scores.leakage))
        self.leakiest = Ranking(lambda scores: (scores.leakage,))
        self.most_removed = Ranking(lambda scores: (scores.removed,))
        self.least_removed = Ranking(lambda scores: (-scores.removed,))
        self.even_sample: list[ScoredGather] = []
        self.checked = self.untouched = self.eventless = self.altered = self.gathers = 0
        self.flagged = self.mostly_steady = self.beyond_gate = 0
        self.has_tiles = False
        self.spectra: Array | float = 0.0  # every gather counts alike, however loud
        self._stride = 1
        self._histogram = np.zeros(_BINS, np.int64)
        self._samples = 0
        self._unit = self._leakage = self._energy = self._removed_energy = self._agc = 0.0

    def add(
        self, place: Place, assessment: Assessment | None, loss: str = ""
    ) -> ScoredGather | None:
        scores = assessment.scores if assessment else None
        self.curves.add((place.gather, place.value, place.trace), scores)
        self.gathers, self.has_tiles = place.gather, self.has_tiles or bool(place.span)
        if assessment is None:
            return None
        entry = ScoredGather(self.curves.count - 1, place, assessment.scores, loss)
        for ranking in (self.worst, self.leakiest, self.most_removed, self.least_removed):
            ranking.offer(entry)
        if self.checked % self._stride == 0:
            self.even_sample.append(entry)
            if len(self.even_sample) > _MOST_SAMPLED:
                self.even_sample, self._stride = self.even_sample[::2], 2 * self._stride
        self._add_to_totals(assessment)
        return entry

    def _add_to_totals(self, assessment: Assessment) -> None:
        scores = assessment.scores
        self.checked += 1
        self.flagged += int(scores.flagged)
        self.mostly_steady += (
            assessment.loss.steady > MOSTLY_STEADY and assessment.loss.shows_events
        )
        if not scores.removed:
            self.untouched += 1
        elif not assessment.loss.shows_events:
            self.eventless += 1
        else:
            self._histogram[min(int(scores.lost**0.5 * _BINS), _BINS - 1)] += 1
        self._unit = self._unit or assessment.level  # squares of the levels themselves may overflow
        energy = assessment.samples * (assessment.level / self._unit) ** 2
        self._energy += energy
        self._removed_energy += energy * scores.removed
        self._samples += assessment.samples
        self._leakage += assessment.samples * scores.leakage
        self._agc += assessment.samples * scores.agc
        self.spectra = self.spectra + assessment.spectra.astype(float)

    def overall(self) -> Scores:
        """The median signal lost; the leakage and energy removed of all samples together."""
        return Scores(
            _median(self._amplitudes(), self._histogram) ** 2,
            self._leakage / (self._samples or 1),
            self._removed_energy / (self._energy or 1),
            self._agc / (self._samples or 1),
        )

    def outliers(self) -> tuple[float | None, int]:
        """The signal lost at which a gather stands out from the rest, and how many do."""
        amplitudes, counts = self._amplitudes(), self._histogram
        if counts.sum() < _FEWEST_TO_COMPARE:
            return None, 0
        typical = _median(amplitudes, counts)
        sigma = _SIGMA_PER_MAD * _median(abs(amplitudes - typical), counts)
        first = int(_BINS * (typical + max(_OUTLIER_SIGMAS * sigma, _OUTLIER_AMPLITUDE)))
        return (first / _BINS) ** 2, int(counts[first:].sum())

    @staticmethod
    def _amplitudes() -> Array:
        return (np.arange(_BINS) + 0.5) / _BINS


def _median(values: Array, counts: Array) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(counts[order]), counts.sum() / 2)]])
