"""The settings of sfhushdip."""

from collections.abc import Sequence
from dataclasses import dataclass

from sfhush.arrays import Array
from sfhush.neural.guard import Guarded
from sfhush.neural.method import Computing
from sfhush.pipeline.function import as_function
from sfhush.pipeline.method import Fitted, Method, Panel
from sfhush.settings import param


@dataclass(frozen=True, kw_only=True)
class Dip(Guarded, Computing, Method):
    """Deep image prior (Liu et al., 2020): a generator fitted to each gather, and stopped early.

    Best on flat events, so give it NMO velocities and group= for prestack data. It takes about
    a minute for each gather, and is slow to learn steep events.
    """

    needs_gaps_filled = False
    has_losses = True

    niter: int | None = param(
        None, "iterations, as in the paper; by default it decides from the data", low=1
    )
    maxiter: int = param(2500, "most iterations when it decides", low=1)
    lr: float = param(0.005, "learning rate of Adam", above=0)
    jitter: float | None = param(
        None, "noise on the input, as a share of its range; by default it rises as needed", low=0
    )
    average: float = param(
        0.98, "memory of the running average of the outputs; 0 keeps the last", low=0, high=0.9999
    )

    def worker_count(self) -> int:
        """Each fit already uses every core."""
        return self.workers or 1

    def fit(self, examples: Sequence[Panel]) -> Fitted:
        return Fitted(self.guarded(self.apply))

    def apply(self, panel: Panel) -> Array:
        from sfhush.neural.dip.fit import fit

        with self.backend(self.core_count()) as backend:
            return fit(panel, self, backend)


dip = as_function(Dip, "dip")
