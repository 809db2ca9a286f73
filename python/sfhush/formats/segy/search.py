"""Working out the layout of SEG-Y from its first bytes."""

import re
import struct

from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Overrides
from sfhush.formats.segy.layout import (
    EXTRA_COUNT_BYTE,
    FILE_HEADER_BYTES,
    MAX_EXTENDED_TEXTS,
    ORDER_MARK,
    TEXT_BYTES,
    Layout,
    candidate_orders,
    get_field,
    is_revision_2,
    swap_binary_header,
)
from sfhush.formats.segy.samples import FORMATS
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS
from sfhush.formats.stream import ByteStream
from sfhush.report import log

_MAX_EXTRA_HEADERS, _MOST_GUESSED_HEADERS = 255, 8
_END_TEXT = re.compile(r"\(\(\s*seg\s*:\s*endtext\s*\)\)", re.IGNORECASE)
_LABEL_BYTES = 128
_LABEL = re.compile(r".{4}SY\d|.{9}(RECORD|FIXREC)", re.DOTALL)  # its revision, or its structure
_SWAPPED_MARK = 0x02010403


def read_tape_label(stream: ByteStream) -> bytes:
    """Takes the label that revision 2 allows before the text header, if there is one."""
    head = stream.peek(FILE_HEADER_BYTES)
    is_label = any(_LABEL.match(head[:16].decode(code)) for code in ("latin-1", "cp037"))
    return stream.read(_LABEL_BYTES) if is_label and not segy_order(head, Overrides()) else b""


def file_header(stream: ByteStream) -> tuple[bytes, bool]:
    """The first 3600 bytes in a plain byte order, and whether the file swaps bytes in pairs."""
    head = stream.peek(FILE_HEADER_BYTES)
    is_swapped = len(head) == FILE_HEADER_BYTES and any(
        get_field(head, "order mark", order) == _SWAPPED_MARK for order in "<>"
    )
    return swap_binary_header(head) if is_swapped else head, is_swapped


def segy_order(head: bytes, overrides: Overrides) -> str | None:
    """The byte order, or None if the bytes are not plausibly a SEG-Y file header."""
    if len(head) < FILE_HEADER_BYTES:
        return None
    orders = candidate_orders(overrides)
    marked = [order for order in orders if get_field(head, "order mark", order) == ORDER_MARK]
    coded = [order for order in orders if get_field(head, "format", order) in (*FORMATS, 4)]
    told = orders if overrides.endian or overrides.sample_format else []
    return next(iter(marked + coded + told), None)


def segy_layout(stream: ByteStream, order: str, overrides: Overrides, label_bytes: int) -> Layout:
    """The layout that the binary header declares, unless the traces plainly follow another."""
    head, is_swapped = file_header(stream)
    code = overrides.sample_format or get_field(head, "format", order)
    if code not in FORMATS:
        raise HushError(
            f"{stream.name} has SEG-Y sample format {code}, which is obsolete or unknown; "
            "if the header is wrong, give sampleformat= or endian="
        )
    if is_swapped and FORMATS[code][1] == 3:
        raise HushError(f"{stream.name} swaps bytes in pairs, which its 3-byte samples cannot")
    modern = is_revision_2(head, order)
    trailers = get_field(head, "trailers", order) if modern else 0
    trailer_bytes = TEXT_BYTES * trailers if 0 < trailers <= MAX_EXTENDED_TEXTS else 0
    layouts = [
        Layout(order, code, samples, start, HEADER_BYTES * (1 + extra), trailer_bytes, is_swapped)
        for start in _starts(stream, head, order, label_bytes)
        for extra in _extra_headers(stream, start, order)
        for samples in _lengths(stream, start, order, overrides)
    ]
    if not layouts:
        raise HushError(
            f"{stream.name} gives no usable number of samples per trace (1 to {MAX_SAMPLES}) "
            "in its binary or first trace header; give ns="
        )
    best = max(layouts, key=lambda layout: _fit(stream, layout)) if layouts[1:] else layouts[0]
    if best != layouts[0]:
        log.warning(
            "the binary header of %s does not match its traces; reading %d samples a trace, "
            "with %d-byte headers, from byte %d",
            *(stream.name, best.samples, best.header_bytes, best.start),
        )
    return best


def _starts(stream: ByteStream, head: bytes, order: str, label_bytes: int) -> list[int]:
    texts = get_field(head, "extended texts", order)
    if texts == -1:
        texts = _count_texts(stream)
    declared = get_field(head, "first trace", order) if is_revision_2(head, order) else 0
    # Writers differ on whether that counts the label; the one that leaves whole texts is meant.
    is_with_label = (declared - label_bytes - FILE_HEADER_BYTES) % TEXT_BYTES == 0
    starts = [declared - label_bytes * is_with_label]
    starts += [FILE_HEADER_BYTES + TEXT_BYTES * texts, FILE_HEADER_BYTES]
    limit = FILE_HEADER_BYTES + TEXT_BYTES * MAX_EXTENDED_TEXTS
    return [start for start in dict.fromkeys(starts) if FILE_HEADER_BYTES <= start <= limit]


def _extra_headers(stream: ByteStream, start: int, order: str) -> list[int]:
    """List the numbers of extension headers that a trace may have, the declared one first.

    The binary header has the most that any trace has, and extension 1 may have the trace's own.
    """
    head, is_swapped = file_header(stream)
    counts = [get_field(head, name, order) for name in ("extra headers", "extra headers 2.0")]
    counts = [n for n in counts if is_revision_2(head, order) and 0 < n <= _MAX_EXTRA_HEADERS]
    if not counts:
        return [0]
    field = stream.peek(start + EXTRA_COUNT_BYTE + 2)[start + EXTRA_COUNT_BYTE :]
    (own,) = struct.unpack(_short_code(order, is_swapped), field.ljust(2, b"\0"))
    fewer = range(min(counts[0], _MOST_GUESSED_HEADERS))
    return list(dict.fromkeys([*[own] * (0 < own <= counts[0]), *counts, *fewer]))


def _count_texts(stream: ByteStream) -> int:
    """Count the extended text headers up to the end stanza; 0 if it is not there."""
    for limit in (4, 64, MAX_EXTENDED_TEXTS):
        texts = stream.peek(FILE_HEADER_BYTES + TEXT_BYTES * limit)[FILE_HEADER_BYTES:]
        for encoding in ("latin-1", "cp037"):
            if end := _END_TEXT.search(texts.decode(encoding)):
                return end.start() // TEXT_BYTES + 1
    return 0


def _lengths(stream: ByteStream, start: int, order: str, overrides: Overrides) -> list[int]:
    if overrides.samples:
        return [overrides.samples]
    head, is_swapped = file_header(stream)
    short, long = get_field(head, "samples", order), get_field(head, "long samples", order)
    lengths = [long, short] if is_revision_2(head, order) or not short else [short]
    if len(first := stream.peek(start + HEADER_BYTES)[start:]) == HEADER_BYTES:
        lengths += struct.unpack_from(_short_code(order, is_swapped), first, KEYS["ns"][0])
    return [length for length in dict.fromkeys(lengths) if 0 < length <= MAX_SAMPLES]


def _short_code(order: str, is_swapped: bool) -> str:
    """How a two-byte number lies in the file."""
    return "<H" if (order == "<") != is_swapped else ">H"


def _fit(stream: ByteStream, layout: Layout) -> tuple[bool, ...]:
    """Signs that the layout is the true one, the strongest first."""
    wanted = layout.start + 3 * layout.record_bytes + HEADER_BYTES
    head = stream.peek(wanted + layout.trailer_bytes)
    size = len(head) if len(head) < wanted + layout.trailer_bytes else stream.remaining
    body = None if size is None else size - layout.start - layout.trailer_bytes
    whole = body is not None and body >= 0 and body % layout.record_bytes == 0
    places = range(layout.start, len(head) - layout.trailer_bytes - 239, layout.record_bytes)
    headers = [head[place : place + HEADER_BYTES] for place in places]
    alike = len({header[114:118] for header in headers}) == 1
    sparse = all(header.count(0) >= 24 for header in headers)
    finds_headers = (alike and sparse and (whole or len(headers) > 1)) or body == 0
    length = struct.pack(_short_code(layout.order, layout.is_swapped), layout.samples % 2**16)
    headers_agree = all(header[114:116] == length for header in headers)
    skips_a_trace = head[FILE_HEADER_BYTES : layout.start][114:116] == length
    return finds_headers, whole, headers_agree, not skips_a_trace
