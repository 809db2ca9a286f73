"""Writing SEG-Y and SU: with the input's own headers, or with headers made from RSF axes."""

import sys
from collections.abc import Callable
from typing import BinaryIO

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats import samples
from sfhush.formats.base import Axis, Format, Traces
from sfhush.formats.segy_layout import with_fields
from sfhush.formats.segy_source import SegySource
from sfhush.formats.trace_keys import HEADER_BYTES, reorder, set_key
from sfhush.report import log

_SHORT = 2**16 - 1
# Given the raw headers of a block and the number of its first trace, returns the new ones.
HeaderMaker = Callable[[Array, int], Array]


class SegySink:
    def __init__(
        self,
        stream: BinaryIO,
        head: bytes,
        code: int,
        order: str,
        make_headers: HeaderMaker = lambda headers, first: headers,
        trailer: Callable[[], bytes] = bytes,
    ) -> None:
        self._stream, self._head, self._code, self._order = stream, head, code, order
        self._make_headers, self._trailer = make_headers, trailer
        self._written = 0

    def write(self, traces: Traces) -> None:
        headers = self._make_headers(traces.headers, self._written)
        body = samples.encode(traces.samples, self._code, self._order, traces.kept, traces.stored)
        records = np.hstack([headers, body])
        self._stream.write(self._head)
        self._stream.write(np.ascontiguousarray(records).data)
        self._head = b""
        self._written += len(records)

    def finish(self) -> None:
        self._stream.write(self._head + self._trailer())


def sink_like(stream: BinaryIO, source: SegySource) -> SegySink:
    """Every header byte is kept, but for the format code of integer data."""
    head, code, order = source.head, source.layout.code, source.layout.order
    if code not in (samples.IBM, samples.IEEE, samples.DOUBLE):
        log.warning("the input's integer samples (format %d) are written as IEEE float (5)", code)
        head, code = with_fields(head, order, {"format": samples.IEEE}), samples.IEEE
    return SegySink(stream, head, code, order, trailer=lambda: source.trailer)


def new_sink(stream: BinaryIO, form: Format, time: Axis, make: HeaderMaker) -> SegySink:
    """Big-endian IEEE SEG-Y, or SU in this machine's byte order. `make` gives big-endian."""
    order = "<" if form == "su" and sys.byteorder == "little" else ">"
    time = time.in_seconds()
    interval = (time.d or 0) * 1e6
    short_interval = round(interval) if 0 <= interval <= _SHORT else 0
    is_inexact = abs(short_interval - interval) > 1e-5 * interval
    if interval <= 0:
        log.warning("the sample interval is unknown, so the headers hold 0; dt= sets it")
    if form == "su" and time.n > _SHORT:
        raise HushError(f"SU holds at most {_SHORT} samples a trace, not {time.n}; use format=segy")
    if form == "su" and is_inexact and not short_interval:
        raise HushError(f"SU cannot hold a sample interval of {time.d:g} s; use format=segy or dt=")
    if form == "su" and is_inexact:
        log.warning("SU rounds the sample interval from %g to %d us", interval, short_interval)
    short_length = time.n if time.n <= _SHORT else 0

    def make_headers(raw: Array, first: int) -> Array:
        headers = make(raw, first)
        set_key(headers, "ns", ">", short_length)
        set_key(headers, "dt", ">", short_interval)
        return reorder(headers, ">", order)

    fields = {"interval": short_interval, "samples": short_length, "format": samples.IEEE}
    exact = {"long samples": time.n, "long interval": interval, "order mark": 0x01020304}
    revision = {"revision": 2, **exact} if is_inexact or not short_length else {"revision": 1}
    head = with_fields(
        _text_header(time) + bytes(400), ">", fields | revision | {"fixed length": 1}
    )
    return SegySink(stream, head if form == "segy" else b"", samples.IEEE, order, make_headers)


def headers_from_axes(axes: list[Axis]) -> HeaderMaker:
    """Numbers traces and gathers, so that the gathers are found again on reading."""
    across, start = axes[1], axes[0].in_seconds().o or 0
    scalar = next((s for s in (1, -10, -100, -1000) if _fits(start * 1000 * abs(s))), 1)
    scalar = 10 if abs(start) > 32.767 else scalar
    delay = round(start * 1000 * (-scalar if scalar < 0 else 1 / scalar))
    label = across.label.lower()
    metres = (1000 if across.unit == "km" else 1) * (2 if "half" in label else 1)

    def make(raw: Array, first: int) -> Array:
        number = first + np.arange(len(raw))
        gather, trace = np.divmod(number, across.n)
        values = {"tracl": number + 1, "tracr": number + 1, "fldr": gather + 1, "tracf": trace + 1}
        if "offset" in label:
            offsets = ((across.o or 0) + (across.d or 1) * trace) * metres
            values |= {"cdp": gather + 1, "offset": np.rint(offsets)}
        else:
            values |= {"cdp": trace + 1, "iline": gather + 1, "xline": trace + 1}
        headers = np.zeros((len(raw), HEADER_BYTES), np.uint8)
        for key, value in values.items():
            set_key(headers, key, ">", value)
        for key, constant in {"trid": 1, "delrt": delay, "tscalar": scalar * (scalar != 1)}.items():
            set_key(headers, key, ">", constant)
        return headers

    return make


def _fits(value: float) -> bool:
    return abs(value - round(value)) < 1e-3 and abs(value) < 2**15


def _text_header(time: Axis) -> bytes:
    lines = [
        "WRITTEN BY SFHUSH",
        f"{time.n} SAMPLES A TRACE, INTERVAL {time.d or 0:g} S, IEEE FLOAT",
    ]
    lines += [""] * 37 + ["END TEXTUAL HEADER"]
    return "".join(f"C{n:2} {line}".ljust(80) for n, line in enumerate(lines, 1)).encode("cp037")
