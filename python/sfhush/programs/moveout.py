"""The parameters that give velocities and offsets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.program import Call
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.formats.objects.array_source import ArraySource
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.panels.moveout import Moveout, cyclic_offsets
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Velocities(Settings):
    velocity: str | None = param(
        None, "NMO velocities: one trace for all gathers, or one for each", file="in"
    )
    tnmo: tuple[float, ...] | None = param(None, "times of the vnmo= picks, in seconds")
    vnmo: tuple[float, ...] | None = param(None, "NMO velocities, interpolated in time", above=0)
    offset: str | None = param(
        None, "offsets of a gather or of all traces; else from trace headers or axis 2", file="in"
    )
    half: bool | None = param(
        None, "offsets are half offsets; by default y, as in sfnmo, but n for trace headers"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        times, speeds = self.tnmo or (), self.vnmo or ()
        if self.velocity and (times or speeds):
            raise HushError("give velocity= or tnmo= and vnmo=, not both")
        if len(times) != len(speeds) and len(speeds) != 1:
            raise HushError(f"tnmo= has {len(times)} values and vnmo= has {len(speeds)}")
        if np.any(np.diff(times) <= 0):
            raise HushError("tnmo= must increase")
        if self.offset and not (self.velocity or speeds):
            raise HushError("offset= is for NMO, which also needs velocity= or vnmo=")

    def moveout(self, call: Call, source: Source) -> Moveout | None:
        if not (self.velocity or self.vnmo):
            return None
        source.require_interval("NMO")
        if not self.vnmo:
            return Moveout(call.open("velocity", self.velocity), self._offsets(call, source))
        times = self.tnmo if self.tnmo and len(self.vnmo) > 1 else (0.0,)
        picks = ArraySource(np.array(self.vnmo), "vnmo=")
        return Moveout(picks, self._offsets(call, source), np.array(times))

    def _offsets(self, call: Call, source: Source) -> Callable[[Traces, int], Array]:
        if isinstance(source, SegySource) and not self.offset:
            return lambda block, _: (
                source.key(block.headers, "offset") * (2.0 if self.half else 1.0)
            )
        if self.offset:
            values = call.open("offset", self.offset).read_all()
        elif (axis := source.axes()[1]).d is None and axis.n > 1:
            raise HushError(f"NMO needs offsets, and {source.name} has no d2=; give offset=")
        else:
            values = axis.values()
        return cyclic_offsets(values * (1 if self.half is False else 2), source, "offset=")
