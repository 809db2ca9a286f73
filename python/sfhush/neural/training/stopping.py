"""Deciding when to stop training, from the noisy data alone."""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.method import Panel
from sfhush.noise.estimate import signal_estimate

T = TypeVar("T")

# The estimate lacks the weakest signal, which is learned last: a near tie goes to the later one.
_TIE = 1.015


class EarlyStopping(Generic[T]):
    """Keeps the candidate nearest to a Wiener estimate that knows the measured noise.

    A network draws nearer to that estimate while it learns signal and moves away once it
    learns noise, whatever the noise's colour. The estimate only judges: it is not a label.
    """

    def __init__(self, panels: Sequence[Panel], side: int | None = None) -> None:
        """Estimate the signal in `inputs`: the panels, cut to `side` if that is given."""
        self.inputs, self._guides, self._weights = [], [], []
        for panel in panels:
            box = _middle(panel.live, side) if side else np.s_[:, :]
            self.inputs.append(panel.data[box])
            self._guides.append(signal_estimate(panel)[box])
            self._weights.append((panel.live * panel.density)[box])
        self.best: T | None = None
        self.best_step = self._least_step = 0
        self._least = self._latest = np.inf
        self._energy = self._distance([np.zeros_like(guide) for guide in self._guides])

    def _distance(self, results: Sequence[Array]) -> float:
        return sum(
            float(np.sum(np.square(result - guide) * weight))
            for result, guide, weight in zip(results, self._guides, self._weights, strict=True)
        )

    def judge(self, step: int, results: Sequence[Array], candidate: T) -> None:
        self._latest = self._distance(results)
        if self._latest < self._least:
            self._least, self._least_step = self._latest, step
        if self._latest <= _TIE * self._least:
            self.best, self.best_step = candidate, step

    @property
    def explained(self) -> float:
        """The share of the estimate's energy that the best candidate accounts for."""
        return 1 - self._least / self._energy if self._least < self._energy else 0.0

    def has_passed_best(self, step: int, patience: int) -> bool:
        # A network may idle before it finds any signal, which must not be taken for the end.
        has_learned = self.explained > 0.7 or self._latest > 1.5 * self._least
        return step >= self._least_step + patience * (1 if has_learned else 3)


def _middle(live: Mask, side: int) -> tuple[slice, ...]:
    """A box round a live sample near the centre."""
    traces, samples = np.nonzero(live)
    trace = traces[len(traces) // 2]
    times = samples[traces == trace]
    last = np.maximum(np.subtract(live.shape, side), 0)
    starts = np.clip(np.subtract((trace, times[len(times) // 2]), side // 2), 0, last)
    return tuple(slice(start, start + side) for start in starts)
