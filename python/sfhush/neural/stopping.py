"""Deciding when to stop training, from the noisy data alone."""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

from sfhush.arrays import Array
from sfhush.noise.measure import background_noise
from sfhush.noise.shrink import shrink, wiener
from sfhush.pipeline.method import Panel

T = TypeVar("T")


class Referee(Generic[T]):
    """Keeps the candidate nearest to a Wiener estimate that knows the measured noise.

    A network draws nearer to that estimate while it learns signal and moves away once it
    learns noise, whatever the noise's colour. The estimate only judges: it is not a label.
    """

    def __init__(self, panels: Sequence[Panel]) -> None:
        self._panels = panels
        self._guides = []
        for panel in panels:
            data = panel.data * panel.live
            noise = background_noise(data, panel.live)
            self._guides.append(wiener(data, shrink(data, noise, (64, 64)), noise, (32, 32)))
        self.best: T | None = None
        self.best_step = 0
        self._least = np.inf
        self._latest = np.inf
        self._energy = self._distance([np.zeros_like(guide) for guide in self._guides])

    def _distance(self, results: Sequence[Array]) -> float:
        triples = zip(results, self._guides, self._panels, strict=True)
        return sum(
            float(np.sum(np.square(r - guide) * panel.live * panel.density))
            for r, guide, panel in triples
        )

    def judge(self, step: int, results: Sequence[Array], candidate: T) -> float:
        """Returns the share by which the distance fell since the last time."""
        before, self._latest = self._latest, self._distance(results)
        if self._latest < self._least:
            self._least, self.best, self.best_step = self._latest, candidate, step
        return 1 - self._latest / (before or np.inf)

    @property
    def has_learned(self) -> bool:
        """A network may idle before it finds any signal, which must not be taken for the end."""
        return self._least < 0.3 * self._energy or self._latest > 1.5 * self._least

    def has_passed_best(self, step: int, patience: int) -> bool:
        return step >= self.best_step + patience * (1 if self.has_learned else 3)
