"""Recognising a stream's format from its bytes."""

import codecs
import re
from dataclasses import replace

from sfhush.errors import HushError
from sfhush.formats.base import Overrides, Source
from sfhush.formats.foreign.kinds import foreign_format
from sfhush.formats.rsf.header import MARKER
from sfhush.formats.rsf.source import RsfSource
from sfhush.formats.segy.layout import FILE_HEADER_BYTES, ORDERS, Layout, get_field, is_revision_2
from sfhush.formats.segy.sample_bits import with_float_format, with_sample_order
from sfhush.formats.segy.samples import FORMATS, IEEE
from sfhush.formats.segy.search import file_header, read_tape_label, segy_layout, segy_order
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.su_layout import su_layout
from sfhush.formats.segy.trailers import with_trailers
from sfhush.formats.stream import GZIP_START, ByteStream
from sfhush.report import log

_NO_OVERRIDES = Overrides()
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_ORDER_NAMES = {order: f"{name}-endian" for name, order in ORDERS.items()}


def open_source(stream: ByteStream, overrides: Overrides = _NO_OVERRIDES) -> Source:
    stream.decompress()
    head = stream.peek(FILE_HEADER_BYTES)
    if not head:
        raise HushError(
            f"{stream.name} is empty; if another program was to write it, that one failed"
        )
    if kind := foreign_format(stream):
        raise kind.refusal(stream)
    if _is_rsf(stream, head):
        return RsfSource(stream, overrides)
    if overrides.time_axis:
        log.warning("ignoring timeaxis=, which is for RSF")
    if layout := _as_su(stream, overrides) or _as_segy(stream, overrides):
        return SegySource(stream, layout, overrides)
    raise HushError(f"{stream.name} {_what_else(head)}")


def _is_rsf(stream: ByteStream, head: bytes) -> bool:
    if head.startswith(_UTF16_MARKS):
        text = head.decode("utf-16", "replace")
        if b"\0\0" not in head and "=" in text and MARKER.decode() not in text:
            return True
    # A SEG-Y or SU header always has a zero byte this early; RSF's text has none.
    if b"\0" in head.partition(b"\n" + MARKER)[0]:
        return False
    return b"=" in head or (len(head) == FILE_HEADER_BYTES and b"n1=" in stream.peek(2**20))


def _as_su(stream: ByteStream, overrides: Overrides) -> Layout | None:
    if layout := su_layout(stream, overrides):
        if overrides.sample_format not in (None, IEEE):
            log.warning("ignoring sampleformat=, since %s is SU and so IEEE float", stream.name)
        return with_sample_order(stream, layout, overrides)
    if overrides != _NO_OVERRIDES and (plain := su_layout(stream, _NO_OVERRIDES)):
        is_order = overrides.endian and ORDERS[overrides.endian] != plain.order
        given = f"endian={overrides.endian}" if is_order else f"ns={overrides.samples}"
        raise HushError(
            f"{stream.name} is SU with {_ORDER_NAMES[plain.order]} headers and {plain.samples} "
            f"samples a trace, and cannot be read with {given}; leave that out"
        )
    return None


def _as_segy(stream: ByteStream, overrides: Overrides) -> Layout | None:
    label = read_tape_label(stream)
    head, _ = file_header(stream)
    order = segy_order(head, overrides)
    if not order:
        return None
    plain = segy_order(head, _NO_OVERRIDES)
    if plain and plain != order and not overrides.sample_format:
        codes = [get_field(head, "format", either) for either in (order, plain)]
        if codes[0] not in FORMATS and codes[1] in FORMATS:
            raise HushError(
                f"{stream.name} is {_ORDER_NAMES[plain]} SEG-Y, and cannot be read with "
                f"endian={overrides.endian}; leave that out"
            )
    layout = replace(segy_layout(stream, order, overrides, len(label)), label=label)
    if overrides.sample_endian:
        layout = replace(layout, own_sample_order=ORDERS[overrides.sample_endian])
    if is_revision_2(head, order) and get_field(head, "trailers", order) == -1:
        layout = with_trailers(stream, layout, get_field(head, "traces", order))
    return layout if overrides.sample_format else with_float_format(stream, layout)


def _what_else(head: bytes) -> str:
    if head.startswith(GZIP_START):
        return "is gzip, and is damaged"
    if head.startswith(_UTF16_MARKS):
        return (
            "is UTF-16 text, and no plain RSF header; if PowerShell's > wrote it, the data are "
            "ruined: make it again with output=FILE"
        )
    if re.fullmatch(rb"[\s\d.,;eE+-]+", head.partition(b"\n")[2]):
        return "is not RSF, SEG-Y or SU: it is text, with columns of numbers"
    if head[:1] not in (b"C", "C".encode("cp037")) or len(head) < 80:
        return f"is not RSF, SEG-Y or SU: it starts with {head[:12]!r}"
    if len(head) < FILE_HEADER_BYTES:
        return (
            f"starts like SEG-Y but is truncated after {len(head)} bytes, "
            "inside its 3600-byte file header"
        )
    return "starts like SEG-Y but has no valid sample format code; give sampleformat= and endian="
