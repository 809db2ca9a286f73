"""Groups of parameters that several programs take."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.cli.messages import Verbosity
from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Format, Overrides, Traces
from sfhush.formats.objects.array_source import ArraySource
from sfhush.formats.segy.samples import FORMATS
from sfhush.formats.segy.trace_keys import locate
from sfhush.pipeline.panels.moveout import Moveout
from sfhush.settings import Section, Settings, param

_SAMPLE_FORMATS = {"ibm": 1, "ieee": 5} | {str(code): code for code in FORMATS}


@dataclass(frozen=True, kw_only=True)
class Common(Verbosity):
    section = Section.FILES

    par: str | None = param(None, "a file of more parameters", file="in")
    input: str | None = param(
        None, "read this file in place of stdin; not taken from par=", file="in"
    )
    output: str | None = param(
        None, "write this file in place of stdout; not taken from par=", file="out"
    )
    datapath: str | None = param(None, "prefix of the names of RSF binaries")
    out: str | None = param(None, "name of the RSF binary of stdout; stdout gives a single file")


@dataclass(frozen=True, kw_only=True)
class Reading(Settings):
    section = Section.FILES

    endian: str | None = param(
        None, "byte order of stdin, if it is detected wrongly", choices=("big", "little")
    )
    sampleendian: str | None = param(
        None,
        "byte order of the samples alone, if it is detected wrongly",
        choices=("big", "little"),
    )
    sampleformat: str | None = param(
        None, "SEG-Y sample format of stdin, if its header is wrong", choices=tuple(_SAMPLE_FORMATS)
    )
    dt: float | None = param(
        None, "sample interval of stdin in seconds, if its header is wrong", above=0
    )
    ns: int | None = param(
        None,
        "samples per SEG-Y or SU trace of stdin, if its header is wrong",
        low=1,
        high=MAX_SAMPLES,
    )
    timeaxis: int | None = param(
        None, "the axis of RSF on stdin that is time; by default its labels decide", low=1, high=9
    )

    def overrides(self) -> Overrides:
        code = _SAMPLE_FORMATS.get(self.sampleformat or "")
        return Overrides(self.endian, code, self.dt, self.ns, self.sampleendian, self.timeaxis)


@dataclass(frozen=True, kw_only=True)
class Nulls(Settings):
    section = Section.FILES

    null: float | None = param(
        None, "the value that marks missing samples, which may be nan or inf", is_finite=False
    )


@dataclass(frozen=True, kw_only=True)
class Writing(Settings):
    section = Section.FILES

    format: str | None = param(
        None, "format of the outputs; that of the input by default", choices=("rsf", "segy", "su")
    )

    @property
    def form(self) -> Format | None:
        return self.format  # type: ignore[return-value]


@dataclass(frozen=True, kw_only=True)
class Gathering(Settings):
    section = Section.GATHERS

    key: str | None = param(
        None,
        "trace header key (name or first byte) whose runs are the gathers of SEG-Y or SU; "
        "none keeps the file whole; by default the headers decide",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.key not in (None, "none"):
            locate(self.key)


@dataclass(frozen=True, kw_only=True)
class VelocityPicks(Settings):
    section = Section.NMO

    tnmo: tuple[float, ...] | None = param(None, "times of the vnmo= picks, in seconds")
    vnmo: tuple[float, ...] | None = param(None, "NMO velocities, interpolated in time", above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        times, speeds = self.tnmo or (), self.vnmo or ()
        if len(times) != len(speeds) and len(speeds) != 1:
            raise HushError(f"tnmo= has {len(times)} values and vnmo= has {len(speeds)}")
        if np.any(np.diff(times) <= 0):
            raise HushError("tnmo= must increase")

    def picked_moveout(self, offsets: Callable[[Traces, int], Array]) -> Moveout:
        """Make the moveout of the picks. A single velocity holds at every time."""
        speeds = np.array(self.vnmo)
        times = self.tnmo if len(speeds) > 1 else (0.0,)
        return Moveout(ArraySource(speeds, "vnmo="), offsets, np.array(times))


@dataclass(frozen=True, kw_only=True)
class Picking(Gathering):
    gather: int | None = param(None, "which gather or line to take, counting from 1", low=1)
    value: int | None = param(None, "take the gather whose key= has this value")
    first: int = param(1, "first trace to take from that gather", low=1)
    traces: int = param(4000, "most traces to take", low=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.value is not None and (self.key in (None, "none") or self.gather):
            raise HushError("value= needs key=, and stands in for gather=")
