"""The parameters that give velocities and offsets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.common import VelocityPicks
from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.data.velocities import velocity_times
from sfhush.pipeline.panels.moveout import Moveout, cyclic_offsets
from sfhush.settings import Section, param


@dataclass(frozen=True, kw_only=True)
class Velocities(VelocityPicks):
    section = Section.NMO

    velocity: str | None = param(
        None, "NMO velocities: one trace for all gathers, or one for each", file="in"
    )
    offset: str | None = param(
        None, "offsets of a gather or of all traces; else from trace headers or axis 2", file="in"
    )
    half: bool | None = param(
        None, "offsets are half offsets; by default y, as in sfnmo, but n for trace headers"
    )

    def __post_init__(self) -> None:
        if self.velocity and (self.tnmo or self.vnmo):
            raise HushError("give velocity= or tnmo= and vnmo=, not both")
        super().__post_init__()
        if self.offset and not (self.velocity or self.vnmo):
            raise HushError("offset= is for NMO, which also needs velocity= or vnmo=")

    def moveout(self, call: Call, source: Source) -> Moveout | None:
        if not (self.velocity or self.vnmo):
            return None
        source.require_interval("NMO")
        if not self.vnmo:
            velocity = call.open("velocity", self.velocity)
            return Moveout(velocity, self._offsets(call, source), velocity_times(velocity, source))
        return self.picked_moveout(self._offsets(call, source))

    def _offsets(self, call: Call, source: Source) -> Callable[[Traces, int], Array]:
        if isinstance(source, SegySource) and not self.offset:
            return lambda block, _: (
                source.key(block.headers, "offset") * (2.0 if self.half else 1.0)
            )
        factor, axis = 1 if self.half is False else 2, source.axes()[1]
        if self.offset:
            values = call.open("offset", self.offset).read_all()
            return cyclic_offsets(values * factor, source, "offset=")
        if axis.d is None and axis.n > 1:
            raise HushError(f"NMO needs offsets, and {source.name} has no d2=; give offset=")
        return lambda block, first: (
            factor * axis.at((first + np.arange(len(block.samples))) % axis.n)
        )
