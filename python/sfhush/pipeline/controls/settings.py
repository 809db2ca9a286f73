"""The parameters that say where a denoiser acts, and how much."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sfhush.errors import HushError
from sfhush.settings import Section, Settings, param

_EDGE = "a time or depth in axis 1's unit, a trace header key, or picks as text or RSF"


@dataclass(frozen=True, kw_only=True)
class Controls(Settings):
    section = Section.REMOVAL

    top: ArrayLike | None = param(None, f"act only below this: {_EDGE}", file="in")
    bottom: ArrayLike | None = param(None, f"act only above this: {_EDGE}", file="in")
    taper: float | None = param(
        None, "length of the ramp inside top= and bottom=; by default ten samples", low=0
    )
    pickcolumns: str | None = param(
        None, "what the columns of text picks hold, such as fldr,tracf,time; - skips a column"
    )
    pickunit: str | None = param(
        None,
        "unit of picks, where they do not say it and their size does not show it",
        choices=("s", "ms", "us", "m", "km", "ft"),
    )
    band: tuple[float, ...] | None = param(
        None, "act only in this trapezoid f1,f2,f3,f4, in Hz; f1,f4 get ramps inside them", low=0
    )
    amount: ArrayLike | None = param(
        None,
        "share of the noise to take, from 0 to 1: a number, a list at the times tamount=, or a "
        "file of one trace or of the data's shape",
        file="in",
    )
    tamount: tuple[float, ...] | None = param(None, "times of the amount= list, in axis 1's unit")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.band is not None:
            given = "band=" + ",".join(f"{corner:g}" for corner in self.band)[:60]
            if len(self.band) not in (2, 4):
                raise HushError(f"{given} needs four frequencies, or two")
            if np.any(np.diff(self.band) < 0) or self.band[0] == self.band[-1]:
                raise HushError(f"{given} must increase")
        if self.tamount is not None and self.amount is None:
            raise HushError("tamount= gives the times of amount=, which is missing")
        if np.any(np.diff(self.tamount or ()) <= 0):
            raise HushError("tamount= must increase")
        if self.top is None and self.bottom is None:
            for name in ("taper", "pickcolumns", "pickunit"):
                if getattr(self, name) is not None:
                    raise HushError(f"{name}= is for top= or bottom=, and neither is given")


def as_numbers(value: object) -> list[float] | None:
    """The numbers of a text such as 0.4,0.8, or None if it is something else."""
    try:
        return [float(item) for item in value.split(",")] if isinstance(value, str) else None
    except ValueError:
        return None
