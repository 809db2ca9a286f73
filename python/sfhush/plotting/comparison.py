"""What one picture of a check is made from."""

from dataclasses import dataclass, replace

from sfhush.arrays import Array
from sfhush.formats.base import Axis
from sfhush.quality.lost_signal import Region


@dataclass(frozen=True)
class Comparison:
    """A section of the input and what was removed from it, with zeros for all that is not data.

    `positions` stands in for `across` where traces are unevenly spaced. In a time slice,
    `is_map` is true and `down` is a second horizontal axis. `regions` are where signal was lost,
    and `gate` holds each trace's top and bottom in samples.
    """

    noisy: Array
    removed: Array
    down: Axis
    across: Axis
    positions: Array | None = None
    name: str = ""
    note: str = ""
    is_map: bool = False
    regions: tuple[Region, ...] = ()
    gate: Array | None = None


def coarser(axis: Axis, factor: int, is_mean: bool = True) -> Axis:
    """The axis of the means of `factor` points in a row, or else of every such point."""
    step = axis.d or 1
    origin = (axis.o or 0) + is_mean * step * (factor - 1) / 2
    return replace(axis, n=-(-axis.n // factor), d=step * factor, o=origin)
