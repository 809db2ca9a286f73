"""Where the traces of a SEG-Y or SU stream lie, worked out from its first bytes."""

import itertools
import re
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Overrides
from sfhush.formats.samples import FORMATS, IEEE
from sfhush.formats.stream import ByteStream
from sfhush.formats.trace_keys import HEADER_BYTES, KEYS, get_key
from sfhush.report import log

TEXT_BYTES, FILE_HEADER_BYTES = 3200, 3600
MAX_EXTENDED_TEXTS = 10000
_MAX_EXTRA_HEADERS = 255
_END_TEXT = re.compile(r"\(\(\s*seg\s*:\s*endtext\s*\)\)", re.IGNORECASE)
# Name: offset in the file and struct code.
BINARY_FIELDS = {
    "ensemble": (3212, "H"),
    "interval": (3216, "H"),
    "samples": (3220, "H"),
    "format": (3224, "H"),
    "long samples": (3268, "i"),
    "long interval": (3272, "d"),
    "order mark": (3296, "I"),
    "revision": (3500, "B"),
    "fixed length": (3502, "h"),
    "extended texts": (3504, "h"),
    "extra headers": (3506, "H"),
    "extra headers 2.0": (3506, "I"),
    "traces": (3512, "Q"),
    "first trace": (3520, "Q"),
    "trailers": (3528, "i"),
}


def get_field(head: bytes, name: str, order: str) -> Any:
    offset, code = BINARY_FIELDS[name]
    return struct.unpack_from(order + code, head, offset)[0]


def with_fields(head: bytes, order: str, values: dict[str, float]) -> bytes:
    changed = bytearray(head)
    for name, value in values.items():
        offset, code = BINARY_FIELDS[name]
        struct.pack_into(order + code, changed, offset, value)
    return bytes(changed)


def is_revision_2(head: bytes, order: str) -> bool:
    # Some little-endian writers swap the two revision bytes as if they were one number.
    return head[3500] == 2 or (order == "<" and head[3501] == 2)


@dataclass(frozen=True)
class Layout:
    order: str
    code: int
    samples: int
    start: int = 0
    header_bytes: int = HEADER_BYTES
    trailer_bytes: int = 0

    @property
    def record_bytes(self) -> int:
        return self.header_bytes + self.samples * FORMATS[self.code][1]


def _orders(overrides: Overrides) -> list[str]:
    return {"big": [">"], "little": ["<"], None: [">", "<"]}[overrides.endian]


def su_layout(stream: ByteStream, overrides: Overrides) -> Layout | None:
    """SU has no signature: it is known by a second header where the first one's length points."""
    first = np.frombuffer(stream.peek(HEADER_BYTES), np.uint8)[None]
    if first.size < HEADER_BYTES or np.mean(first == 0) < 0.1:
        return None
    found = []
    for order in _orders(overrides):
        layout = Layout(order, IEEE, overrides.samples or int(get_key(first, "ns", order)[0]))
        after = stream.peek(layout.record_bytes + HEADER_BYTES)[layout.record_bytes - 1 :]
        if layout.samples and (len(after) == 1 or after[115:117] == first[0, 114:116].tobytes()):
            found.append(layout)
    # Read in the wrong byte order, the header's small numbers turn into large ones.
    return min(
        found,
        key=lambda layout: sum(
            abs(int(get_key(first, k, layout.order)[0])).bit_length() for k in KEYS
        ),
        default=None,
    )


def segy_order(head: bytes, overrides: Overrides) -> str | None:
    """The byte order, or None if the bytes are not plausibly a SEG-Y file header."""
    if len(head) < FILE_HEADER_BYTES:
        return None
    orders = _orders(overrides)
    marked = [order for order in orders if get_field(head, "order mark", order) == 0x01020304]
    coded = [order for order in orders if get_field(head, "format", order) in (*FORMATS, 4)]
    told = orders if overrides.endian or overrides.sample_format else []
    return next(iter(marked + coded + told), None)


def segy_layout(stream: ByteStream, order: str, overrides: Overrides) -> Layout:
    """The layout that the binary header declares, unless the traces plainly follow another."""
    head = stream.peek(FILE_HEADER_BYTES)
    code = overrides.sample_format or get_field(head, "format", order)
    if code not in FORMATS:
        raise HushError(
            f"{stream.name} has SEG-Y sample format {code}, which is obsolete or unknown; "
            "if the header is wrong, give sampleformat= or endian="
        )
    modern = is_revision_2(head, order)
    extras = [get_field(head, name, order) for name in ("extra headers", "extra headers 2.0")]
    extras = [count for count in extras if modern and 0 < count <= _MAX_EXTRA_HEADERS] + [0]
    trailers = get_field(head, "trailers", order) if modern else 0
    trailer_bytes = TEXT_BYTES * trailers if 0 < trailers <= MAX_EXTENDED_TEXTS else 0
    layouts = [
        Layout(order, code, samples, start, HEADER_BYTES * (1 + extra), trailer_bytes)
        for start, extra in itertools.product(_starts(stream, head, order), extras)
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


def _starts(stream: ByteStream, head: bytes, order: str) -> list[int]:
    texts = get_field(head, "extended texts", order)
    if texts == -1:
        texts = _count_texts(stream)
    starts = [get_field(head, "first trace", order)] if is_revision_2(head, order) else []
    starts += [FILE_HEADER_BYTES + TEXT_BYTES * texts, FILE_HEADER_BYTES]
    limit = FILE_HEADER_BYTES + TEXT_BYTES * MAX_EXTENDED_TEXTS
    return [start for start in dict.fromkeys(starts) if FILE_HEADER_BYTES <= start <= limit]


def _count_texts(stream: ByteStream) -> int:
    """The extended text headers up to the end stanza, or none if it is not there."""
    for limit in (4, 64, MAX_EXTENDED_TEXTS):
        texts = stream.peek(FILE_HEADER_BYTES + TEXT_BYTES * limit)[FILE_HEADER_BYTES:]
        for encoding in ("latin-1", "cp037"):
            if end := _END_TEXT.search(texts.decode(encoding)):
                return end.start() // TEXT_BYTES + 1
    return 0


def _lengths(stream: ByteStream, start: int, order: str, overrides: Overrides) -> list[int]:
    if overrides.samples:
        return [overrides.samples]
    head = stream.peek(start + HEADER_BYTES)
    short, long = get_field(head, "samples", order), get_field(head, "long samples", order)
    lengths = [long, short] if is_revision_2(head, order) or not short else [short]
    if len(head) == start + HEADER_BYTES:
        lengths += struct.unpack_from(order + "H", head, start + KEYS["ns"][0])
    return [length for length in dict.fromkeys(lengths) if 0 < length <= MAX_SAMPLES]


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
    length = struct.pack(layout.order + "H", layout.samples % 2**16)
    headers_agree = all(header[114:116] == length for header in headers)
    skips_a_trace = head[FILE_HEADER_BYTES : layout.start][114:116] == length
    return finds_headers, whole, headers_agree, not skips_a_trace
