"""sfhushdip."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

from sfhush.arrays import Array
from sfhush.method import Fitted, Guarded, OffersLosses, Panel
from sfhush.neural.dip.settings import DipSettings
from sfhush.neural.method import Computing


@dataclass(frozen=True, kw_only=True)
class Dip(DipSettings, Computing, Guarded, OffersLosses):
    """Deep image prior (Liu et al., 2020): a generator fitted to each gather, and stopped early.

    Best on flat events, so give it NMO velocities and group= for prestack data. It takes about
    a minute for each gather, and is slow to learn steep events.
    """

    needs_gaps_filled = False
    uses_every_core = True

    def fit(self, examples: Sequence[Panel], cores: int) -> Fitted:
        return Fitted(functools.partial(self._fit_generator, cores))

    def _fit_generator(self, cores: int, panel: Panel) -> Array:
        from sfhush.neural.dip.fit import fit

        with self.backend(cores) as backend:
            return fit(panel, self, backend)
