"""Reading SEG-Y and SU. Headers are carried as raw bytes; only samples are decoded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Overrides, Source, Traces
from sfhush.formats.segy import samples, su_header
from sfhush.formats.segy.axes import segy_vertical, su_across, su_vertical
from sfhush.formats.segy.delays import get_delays, header_scale
from sfhush.formats.segy.layout import Layout, swap_binary_header, with_fields
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS, get_key, reorder
from sfhush.formats.stream import ByteStream


class SegySource(Source):
    """Reads SEG-Y or SU. `head` is all before the first trace, and `trailer` all after the last."""

    def __init__(self, stream: ByteStream, layout: Layout, overrides: Overrides) -> None:
        super().__init__(stream.name, stream)
        self.layout = layout
        self.format = "segy" if layout.start else "su"
        self.head, self.trailer = stream.read(layout.start), b""
        if layout.is_swapped:
            self.head = swap_binary_header(self.head)
        if self.head and overrides.sample_format:
            self.head = with_fields(self.head, layout.order, {"format": layout.code})
        first = np.frombuffer(stream.peek(HEADER_BYTES).ljust(HEADER_BYTES, b"\0"), np.uint8)[None]
        first = layout.swapped(first)
        self._across = Axis(0, 1.0, 0.0, "Trace")
        if self.format == "su":
            self.time = su_vertical(first, layout, self.name, overrides.interval)
            self._across = su_across(first, layout.order) or self._across
        else:
            self.time = segy_vertical(self.head, first, layout, self.name, overrides.interval)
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
        return [self.time, replace(self._across, n=self._count or 0)]

    def key(self, headers: Array, name: str) -> Array:
        """Read a header field. A name means what it does in SEG-Y; a byte, whatever lies there."""
        if self.format == "su" and name in KEYS and KEYS[name][0] >= su_header.TAIL:
            return get_key(self.standard_headers(headers), name, ">")
        return get_key(headers, name, self.layout.order)

    def standard_headers(self, headers: Array) -> Array:
        """A copy as big-endian SEG-Y, 240 bytes each."""
        if self.format == "su":
            return su_header.to_standard(headers, self.layout.order)
        return reorder(headers, self.layout.order, ">")

    def start_times(self, headers: Array) -> Array:
        """Where each trace's first sample lies, in the unit of `time`."""
        if self.format == "su":
            return su_header.start_times(headers, self.layout.order, self.time)
        return get_delays(headers, self.layout.order) / header_scale(self.time)

    def rewind(self) -> None:
        self.stream.seek(self._start)
        self.position = 0
        self._last_header = self._last_header[:0]

    def records(self) -> Iterator[Array]:
        """The remaining traces, not decoded: (traces, bytes), headers included."""
        while len(records := self._read_records(self.block_size)):
            yield records

    def read_stored(self, count: int) -> Traces:
        block = self.read_unchecked(count)
        if self.layout.code == samples.IBM:
            self.require_finite(block.samples, self.position - len(block.samples))
        return block

    def read_unchecked(self, count: int) -> Traces:
        headers, raw = np.split(self._read_records(count), [self.layout.header_bytes], axis=1)
        values = samples.decode(raw, self.layout.code, self.layout.sample_order)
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
        records = self.layout.swapped(records)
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
        """Refuse a trace length that shifts the next header. One that is only stale is common."""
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
