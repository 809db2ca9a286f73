"""Finding the trailers of a revision 2 file that does not say how many it has."""

from dataclasses import replace

from sfhush.formats.segy.layout import MAX_EXTENDED_TEXTS, TEXT_BYTES, Layout
from sfhush.formats.segy.trace_keys import HEADER_BYTES
from sfhush.formats.stream import ByteStream


def with_trailers(stream: ByteStream, layout: Layout, declared_traces: int) -> Layout:
    """Find the size of the trailers from the end of the file, so a pipe is spooled."""
    stream.spool()
    origin, body = stream.tell(), (stream.remaining or 0) - layout.start

    def header_of(trace: int) -> bytes:
        stream.seek(origin + layout.start + trace * layout.record_bytes)
        return stream.read(HEADER_BYTES)

    # For each size of trailer that leaves whole traces, their number; the most traces first.
    sizes = range(0, min(body, TEXT_BYTES * MAX_EXTENDED_TEXTS) + 1, TEXT_BYTES)
    whole = [size for size in sizes if (body - size) % layout.record_bytes == 0]
    counts = [(body - size) // layout.record_bytes for size in whole]
    if not counts:
        return layout  # which the reader will report as truncated
    if declared_traces and declared_traces in counts:
        count = declared_traces
    else:
        first = header_of(0)
        count = next((n for n in counts if n and _is_header(header_of(n - 1), first)), counts[0])
        stream.seek(origin)
    return replace(layout, trailer_bytes=body - count * layout.record_bytes)


def _is_header(header: bytes, first: bytes) -> bool:
    """Whether it repeats the first trace's length or interval, or else is at least no text."""
    known = [field for field in (slice(114, 116), slice(116, 118)) if any(first[field])]
    if known:
        return any(header[field] == first[field] for field in known)
    return 0 in header[:16] and any(header) == any(first)
