"""sfhushconvert."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.cli.common import Reading, Writing
from sfhush.cli.program import Call, Program
from sfhush.dsp.runs import is_null
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Format, Source, Traces
from sfhush.formats.foreign.reading import open_any
from sfhush.formats.foreign.recording import RecordingSource
from sfhush.formats.rsf.assignments import quote
from sfhush.formats.rsf.sink import RsfSink
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.segy.header_table import from_table, to_table
from sfhush.formats.segy.losses import warn_of_lost_extensions
from sfhush.formats.segy.sink import SegySink, new_sink
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import KEYS
from sfhush.formats.sinks import Sink, open_new_sink, open_sink
from sfhush.report import log
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Convert(Settings):
    tfile: str | None = param(
        None, "trace headers as in sfsegyread: written when going to RSF, read when coming from it"
    )
    null: float | None = param(
        None,
        "nan or inf lets samples of that value through, which are else errors",
        is_finite=False,
    )


def convert(call: Call) -> None:
    source, form, tfile = call.stdin(open_any), call[Writing].form, call[Convert].tfile
    if tfile and isinstance(source, RecordingSource):
        raise HushError(f"tfile= is for SEG-Y and SU; {source.name} has no such trace headers")
    if tfile and (source.format == "rsf") == ((form or source.format) == "rsf"):
        raise HushError("tfile= is for conversions to or from RSF; give format=")
    if (form or source.format) == "rsf":
        source.keep_stored_order()
    if isinstance(source, SegySource) and form in (None, source.format):
        _copy_records(call, source)
    elif isinstance(source, RsfSource) and (
        not form or (form == "rsf" and source.dtype.kind == "c")
    ):
        sink = RsfSink(call.outputs, None, source.axes(), source.header, source.dtype)
        _write(sink, _checked(call, source, source.stored_blocks()))
    elif isinstance(source, SegySource) and tfile:
        _write_with_table(call, source, tfile)
    else:
        _write(
            _sink(call, source, form or "rsf"), _checked(call, source, source.unchecked_blocks())
        )


def _copy_records(call: Call, source: SegySource) -> None:
    stream = call.outputs.open(None, source.format)
    sink = SegySink(stream, source.head, source.layout, trailer=lambda: source.trailer)
    for records in () if call.is_dry else source.records():
        sink.write_records(records)
    sink.finish()


def _sink(call: Call, source: Source, form: Format) -> Sink:
    if isinstance(source, RecordingSource):
        return source.open_sink(call.outputs, form)
    if tfile := call[Convert].tfile:
        headers = from_table(call.open("tfile", tfile), source.axes())
        return new_sink(call.outputs.open(None, form), form, source.axes(), headers)
    table = source.header.values.get("head") if isinstance(source, RsfSource) else None
    if table and form != "rsf" and len(source.axes()) == 2:  # binning may have moved the traces
        log.warning("the trace headers are made from the axes; tfile=%s has the old ones", table)
    return open_sink(call.outputs, None, form, source)


def _write_with_table(call: Call, source: SegySource, tfile: str) -> None:
    if quote(tfile) != f'"{tfile}"':
        raise HushError(
            f"tfile={tfile} cannot be named in an RSF header; choose a name with no = or quote"
        )
    warn_of_lost_extensions(source)
    sink = open_new_sink(call.outputs, None, "rsf", source.axes(), source, head=tfile)
    if not call.is_dry:
        axes = [Axis(len(KEYS)), source.axes()[1]]
        table = RsfSink(call.outputs, tfile, axes, None, np.dtype("i4"))
        for block in _checked(call, source, source.unchecked_blocks()):
            sink.write(block)
            table.write(Traces.bare(to_table(source.standard_headers(block.headers))))
        table.finish()
    sink.finish()


def _checked(call: Call, source: Source, blocks: Iterator[Traces]) -> Iterator[Traces]:
    """Refuse NaN and Inf, but for what null= names. A dry run has no blocks."""
    null = call[Convert].null or 0.0
    for block in () if call.is_dry else blocks:
        values, kept = block.samples, None
        if not np.isfinite(null):
            kept = is_null(values, null)
            values = np.where(kept, 0, values)
        try:
            source.require_finite(values, source.position - len(values))
        except HushError as error:
            advice = "; if it marks missing samples, give null=nan" * bool(np.isnan(values).any())
            raise HushError(f"{error}{advice}") from None
        yield replace(block, kept=kept)


def _write(sink: Sink, blocks: Iterator[Traces]) -> None:
    for block in blocks:
        sink.write(block)
    sink.finish()


PROGRAM = Program(
    "sfhushconvert",
    """Convert between RSF, SEG-Y and SU, and from HDF5, TDMS, SEG-2 and miniSEED.

    Without format= it makes a lossless copy: SEG-Y and SU byte for byte, and RSF with its own
    number type. format=rsf gives native floats. RSF has no trace headers; tfile= keeps them.
    HDF5 and TDMS are read through DASCore, SEG-2 and miniSEED through ObsPy; they become RSF
    unless format= says otherwise.
    """,
    "format=rsf < data.sgy > data.rsf",
    convert,
    (Convert,),
    (Writing, Reading),
)
