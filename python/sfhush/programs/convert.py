"""sfhushconvert."""

from dataclasses import dataclass

import numpy as np

from sfhush.cli.common import Reading, Writing
from sfhush.cli.program import Call, Program
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Source, Traces, require_finite, trace_count
from sfhush.formats.header_table import from_table, to_table
from sfhush.formats.rsf_sink import RsfSink
from sfhush.formats.rsf_source import RsfSource
from sfhush.formats.segy_sink import new_sink
from sfhush.formats.segy_source import SegySource
from sfhush.formats.sinks import Sink, open_sink
from sfhush.formats.trace_keys import KEYS
from sfhush.settings import Settings, param


@dataclass(frozen=True, kw_only=True)
class Convert(Settings):
    tfile: str | None = param(
        None, "trace headers as in sfsegyread: written when going to RSF, read when coming from it"
    )


def convert(call: Call) -> None:
    source, form, tfile = call.stdin(), call[Writing].form, call[Convert].tfile
    if tfile and (source.format == "rsf") == ((form or source.format) == "rsf"):
        raise HushError("tfile= is for conversions to or from RSF; give format=")
    if isinstance(source, SegySource) and form in (None, source.format):
        _copy_records(call, source)
    elif isinstance(source, RsfSource) and (
        not form or (form == "rsf" and source.dtype.kind == "c")
    ):
        _copy_values(call, source)
    else:
        _translate(call, source)


def _copy_records(call: Call, source: SegySource) -> None:
    stdout = call.outputs.open(None, source.format)
    stdout.write(source.head)
    for records in () if call.is_dry else source.records():
        stdout.write(records.data)
    stdout.write(source.trailer)


def _copy_values(call: Call, source: RsfSource) -> None:
    sink = RsfSink(call.outputs, None, source.axes(), source.header, source.dtype)
    for block in () if call.is_dry else source.stored_blocks():
        require_finite(block.samples, source.name, source.position - len(block.samples))
        sink.write(block)
    sink.finish()


def _translate(call: Call, source: Source) -> None:
    form, tfile = call[Writing].form, call[Convert].tfile
    table = None
    if tfile and form and form != "rsf":
        headers = from_table(call.open("tfile", tfile), trace_count(source.axes()))
        sink: Sink = new_sink(call.outputs.open(None, form), form, source.time, headers)
    else:
        sink = open_sink(call.outputs, None, form, source)
    if tfile and isinstance(source, SegySource) and not call.is_dry:
        table = RsfSink(
            call.outputs, tfile, [Axis(len(KEYS)), source.axes()[1]], None, np.dtype("i4")
        )
    for block in () if call.is_dry else source.blocks():
        sink.write(block)
        if table and isinstance(source, SegySource):
            table.write(Traces.bare(to_table(block.headers, source.layout.order)))
    if table:
        table.finish()
    sink.finish()


PROGRAM = Program(
    "sfhushconvert",
    """Convert between RSF, SEG-Y and SU.

    Without format= it makes a lossless copy: SEG-Y and SU byte for byte, and RSF with its own
    number type. format=rsf gives native floats. RSF has no trace headers; tfile= keeps them.
    """,
    "format=rsf < data.sgy > data.rsf",
    convert,
    (Convert,),
    (Writing, Reading),
)
