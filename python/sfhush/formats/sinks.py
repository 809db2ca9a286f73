"""Choosing the writer for an output."""

from typing import Protocol

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Format, Source, Traces
from sfhush.formats.outputs import Outputs
from sfhush.formats.rsf.sink import RsfSink, TransposedSink
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.segy.losses import warn_of_lost_extensions, warn_of_lost_headers
from sfhush.formats.segy.new_headers import Survey
from sfhush.formats.segy.sink import new_sink, sink_like
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import set_key


class Sink(Protocol):
    def write(self, traces: Traces) -> None: ...

    def finish(self) -> None: ...


def open_sink(outputs: Outputs, path: str | None, form: Format | None, source: Source) -> Sink:
    """Open an output for the source's own traces, in its format unless one is given."""
    form = form or source.format
    if form != source.format:
        warn_of_lost_extensions(source)
    if form == "rsf" or not isinstance(source, SegySource):
        warn_of_lost_headers(source, "sfhushconvert's tfile= keeps them")
        if form == "rsf" and isinstance(source, RsfSource) and source.time_axis > 1:
            return TransposedSink(outputs, path, source)
        return open_new_sink(outputs, path, form, source.axes(), source)
    if form == source.format:
        return sink_like(outputs.open(path, form), source)

    def make_headers(raw: Array, first: int) -> tuple[Array, Array]:
        headers = source.standard_headers(raw)
        set_key(headers, "dt", ">", source.intervals.own(source.key(raw, "dt")))
        return headers, source.start_times(raw)

    return new_sink(outputs.open(path, form), form, [source.time], make_headers)


def open_new_sink(
    outputs: Outputs,
    path: str | None,
    form: Format,
    axes: list[Axis],
    source: Source | None = None,
    **keys: str,
) -> Sink:
    """Open an output with axes of its own. RSF inherits the source's history, and gets `keys`."""
    if form == "rsf":
        if source and not axes[1].n:
            raise HushError(f"{source.name} holds no traces, which RSF cannot express")
        parent = source.header if isinstance(source, RsfSource) else None
        return RsfSink(outputs, path, axes, parent, keys=keys)
    survey = Survey(axes)
    return new_sink(outputs.open(path, form), form, axes, survey.headers, survey)
