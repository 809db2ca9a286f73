"""Reading SEG-Y and SU. Headers are carried as raw bytes; only samples are decoded."""

from collections.abc import Iterator

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats import samples
from sfhush.formats.base import Axis, Overrides, Source, Traces
from sfhush.formats.segy_layout import Layout, get_field, is_revision_2, with_fields
from sfhush.formats.stream import ByteStream
from sfhush.formats.trace_keys import HEADER_BYTES, get_key
from sfhush.report import log


class SegySource(Source):
    """`head` is all that precedes the first trace (nothing, for SU); `trailer` follows the last."""

    def __init__(self, stream: ByteStream, layout: Layout, overrides: Overrides) -> None:
        super().__init__(stream.name, stream)
        self.layout = layout
        self.format = "segy" if layout.start else "su"
        self.head, self.trailer = stream.read(layout.start), b""
        if self.head and overrides.sample_format:
            self.head = with_fields(self.head, layout.order, {"format": layout.code})
        first = np.frombuffer(stream.peek(HEADER_BYTES).ljust(HEADER_BYTES, b"\0"), np.uint8)[None]
        interval = overrides.interval or self._interval(first)
        self.time = Axis(layout.samples, interval, self._delay(first), "Time", "s")
        self._lengths_are_kept = self.key(first, "ns")[0] == layout.samples
        self._last_header = first
        self._count: int | None = None
        if stream.seekable:
            self._measure()

    @property
    def known_count(self) -> int | None:
        return self._count

    def axes(self) -> list[Axis]:
        if self._count is None:
            self.stream.spool()
            self._measure()
        return [self.time, Axis(self._count or 0, 1.0, 0.0, "Trace")]

    def key(self, headers: Array, name: str) -> Array:
        return get_key(headers, name, self.layout.order)

    def rewind(self) -> None:
        self.stream.seek(self._start)
        self.position = 0
        self._last_header = self._last_header[:0]

    def records(self) -> Iterator[Array]:
        """The remaining traces as stored: (traces, bytes), headers included."""
        while len(records := self._read_records(self.block_size)):
            yield records

    def read_stored(self, count: int) -> Traces:
        block = self.read_unchecked(count)
        if self.layout.code == samples.IBM:
            self.require_finite(block.samples, self.position - len(block.samples))
        return block

    def read_unchecked(self, count: int) -> Traces:
        headers, raw = np.split(self._read_records(count), [self.layout.header_bytes], axis=1)
        values = samples.decode(raw, self.layout.code, self.layout.order)
        return Traces(values, headers.copy(), raw if self.layout.code == samples.IBM else None)

    def require_finite(self, values: Array, first_trace: int) -> None:
        if self.layout.code == samples.IBM and np.isinf(values).any():
            trace, sample = np.argwhere(np.isinf(values))[0] + 1
            raise HushError(
                f"{self.name} has an IBM value that overflows float32 at trace "
                f"{first_trace + trace}, sample {sample} (counting from 1); "
                "if the samples are really IEEE, give sampleformat=ieee"
            )
        super().require_finite(values, first_trace)

    def _read_records(self, count: int) -> Array:
        size, held_back = self.layout.record_bytes, self.layout.trailer_bytes
        wanted = count * size
        if held_back:
            wanted = max(0, len(self.stream.peek(wanted + held_back)) - held_back)
        raw = self.stream.read(wanted)
        whole, left_over = divmod(len(raw), size)
        records = np.frombuffer(raw, np.uint8, whole * size).reshape(whole, size)
        self._check_lengths(records[:, :HEADER_BYTES])
        self.position += whole
        if left_over:
            raise self._misfit(self.position, left_over)
        if not whole and held_back:
            self.trailer = self.stream.peek(held_back)
        return records

    def _measure(self) -> None:
        self._start = self.stream.tell()
        body = max(0, (self.stream.remaining or 0) - self.layout.trailer_bytes)
        whole, left_over = divmod(body, self.layout.record_bytes)
        if left_over:
            raise self._misfit(self.position + whole, left_over)
        self._count = self.position + whole

    def _misfit(self, whole: int, left_over: int) -> HushError:
        return HushError(
            f"{self.name} is truncated, or its traces vary in length: "
            f"with ns={self.layout.samples} "
            f"and sample format {self.layout.code} it holds {whole} whole traces and {left_over} "
            "bytes left over; if a header is wrong, give ns=, sampleformat= or endian="
        )

    def _check_lengths(self, headers: Array) -> None:
        """A stale length in a trace header is common; one that shifts the next header is not."""
        if not self._lengths_are_kept or not len(headers):
            return
        run = np.concatenate([self._last_header, headers])
        self._last_header = headers[-1:].copy()
        lengths, intervals = self.key(run, "ns"), self.key(run, "dt")
        odd = (lengths[:-1] != self.layout.samples) & (lengths[:-1] != 0)
        next_in_place = (lengths[1:] == self.layout.samples) | (lengths[1:] == lengths[:-1])
        next_in_place |= (intervals[1:] == intervals[:-1]) & (intervals[1:] != 0)
        for index in np.flatnonzero(odd & ~next_in_place)[:1]:
            trace = self.position + len(headers) - len(run) + index + 1
            raise HushError(
                f"{self.name} has traces of varying length, which is not supported: trace {trace} "
                f"has ns={lengths[index]}, and the first has ns={self.layout.samples}"
            )

    def _interval(self, first: Array) -> float | None:
        order = self.layout.order
        in_trace = int(self.key(first, "dt")[0])
        in_binary = get_field(self.head, "interval", order) if self.head else 0
        if self.head and is_revision_2(self.head, order):
            exact = get_field(self.head, "long interval", order)
            in_binary = exact if 1e-9 < exact < 1e12 else in_binary
        if in_binary and in_trace and abs(in_binary - in_trace) >= 1:
            log.warning(
                "%s has a sample interval of %g us in its binary header and %d us in its first "
                "trace; using the former (dt= overrides)",
                *(self.name, in_binary, in_trace),
            )
        return (in_binary or in_trace) / 1e6 or None

    def _delay(self, first: Array) -> float:
        scalar = int(self.key(first, "tscalar")[0]) if self.head else 1
        # Before revision 1 these bytes were unassigned, so only the standard's values count.
        if abs(scalar) not in (10, 100, 1000, 10000):
            scalar = 1
        delay = int(self.key(first, "delrt")[0])
        return delay * scalar / 1000 if scalar > 0 else delay / (-scalar * 1000)
