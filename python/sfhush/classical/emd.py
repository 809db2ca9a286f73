"""Denoising by empirical mode decomposition, in f-x (Bekara and van der Baan, 2009) or in time."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.classical.sifting import first_mode
from sfhush.classical.slices import SliceMethod
from sfhush.method import Panel
from sfhush.settings import param

_VALUES_AT_ONCE = 2**17
_ALONG = ("fx", "time")


@dataclass(frozen=True, kw_only=True)
class Emd(SliceMethod):
    """EMD: removes the fastest oscillation across traces at each frequency, or along each trace.

    That oscillation goes even when it is signal: steep events in f-x, and the highest
    frequencies in time. Much of the noise is slower, and stays.
    """

    along: str = param(
        "fx",
        "fx works across traces; time, trace by trace. domain= takes these words too",
        choices=_ALONG,
    )
    nimf: int = param(2, "modes to remove", low=1, high=16)
    cap: bool = param(True, "in f-x, remove no more than the measured noise; n is the plain method")
    nsift: int = param(3, "sifts for each mode", low=1, high=200)

    def __post_init__(self) -> None:
        if isinstance(self.domain, str) and self.domain in _ALONG:  # its name up to version 0.2
            object.__setattr__(self, "along", self.domain)
            object.__setattr__(self, "domain", None)
        super().__post_init__()

    @property
    def smallest(self) -> tuple[int, int]:
        return (6, 4) if self.along == "fx" else (1, 6)

    def apply(self, panel: Panel) -> Array:
        if self.along == "time":
            return self._remove_modes(panel.data)
        noise = self.slice_noise(panel).sum(0) if self.cap else None
        return self.filter_slices(panel.data, lambda slices: self._filter(slices, noise))

    def _filter(self, slices: Array, noise: Array | None) -> Array:
        parts = slices.view(np.float32).T  # real and imaginary parts are decomposed separately
        removed = slices - self._remove_modes(parts).T.copy().view(np.complex64)
        if noise is not None:
            removed *= np.minimum(1, noise / (np.sum(abs(removed) ** 2, 0) + np.float32(1e-20)))
        return np.asarray(slices - removed)

    def _remove_modes(self, rows: Array) -> Array:
        rows = rows.copy()
        step = max(1, _VALUES_AT_ONCE // rows.shape[1])
        for part in np.split(rows, range(step, len(rows), step)):
            for _ in range(self.nimf):
                part -= first_mode(part, self.nsift)
        return rows
