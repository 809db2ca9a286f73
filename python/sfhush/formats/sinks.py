"""Choosing the writer for an output."""

from typing import Protocol

from sfhush.errors import HushError
from sfhush.formats.base import Axis, Format, Source, Traces
from sfhush.formats.outputs import Outputs
from sfhush.formats.rsf.sink import RsfSink
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.segy.new_headers import Survey
from sfhush.formats.segy.sink import new_sink, sink_like
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import HEADER_BYTES
from sfhush.report import log


class Sink(Protocol):
    def write(self, traces: Traces) -> None: ...

    def finish(self) -> None: ...


def open_sink(outputs: Outputs, path: str | None, form: Format | None, source: Source) -> Sink:
    """Open an output for the source's own traces, in its format unless one is given."""
    form = form or source.format
    if form == "rsf" or not isinstance(source, SegySource):
        return open_new_sink(outputs, path, form, source.axes(), source)
    if form == source.format:
        return sink_like(outputs.open(path, form), source)
    if source.layout.header_bytes > HEADER_BYTES:
        log.warning("SU has no room for the extended trace headers, which are left out")
    return new_sink(
        outputs.open(path, form),
        form,
        [source.time],
        lambda raw, _: (source.standard_headers(raw), source.start_times(raw)),
    )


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
