"""Recognising a stream's format from its bytes."""

import codecs

from sfhush.errors import HushError
from sfhush.formats.base import Overrides, Source
from sfhush.formats.rsf_header import MARKER
from sfhush.formats.rsf_source import RsfSource
from sfhush.formats.segy_layout import FILE_HEADER_BYTES, segy_layout, segy_order, su_layout
from sfhush.formats.segy_source import SegySource
from sfhush.formats.stream import ByteStream

_NO_OVERRIDES = Overrides()


def open_source(stream: ByteStream, overrides: Overrides = _NO_OVERRIDES) -> Source:
    stream.decompress()
    head = stream.peek(FILE_HEADER_BYTES)
    if not head:
        raise HushError(f"{stream.name} is empty")
    # A SEG-Y or SU header always has a zero byte this early; RSF's text has none.
    is_text = b"\0" not in head.partition(b"\n" + MARKER)[0]
    is_utf16 = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and b"\0\0" not in head
    if (is_text or is_utf16) and b"=" in head:
        return RsfSource(stream, overrides)
    if is_text and len(head) == FILE_HEADER_BYTES and b"n1=" in stream.peek(2**20):
        return RsfSource(stream, overrides)
    if layout := su_layout(stream, overrides):
        return SegySource(stream, layout, overrides)
    if order := segy_order(head, overrides):
        return SegySource(stream, segy_layout(stream, order, overrides), overrides)
    if head[:1] in (b"C", "C".encode("cp037")) and len(head) >= 80:
        raise HushError(
            f"{stream.name} starts like SEG-Y but "
            + (
                f"is truncated after {len(head)} bytes, inside its 3600-byte file header"
                if len(head) < FILE_HEADER_BYTES
                else "has no valid sample format code; give sampleformat= and endian="
            )
        )
    raise HushError(f"{stream.name} is not RSF, SEG-Y or SU: it starts with {head[:12]!r}")
