"""Reading SEG-Y and SU. Headers are carried as raw bytes; only samples are decoded."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Overrides, Source, Traces
from sfhush.formats.precision import float_type
from sfhush.formats.segy import samples, su_header
from sfhush.formats.segy.axes import segy_start_times, segy_vertical, su_across, su_vertical
from sfhush.formats.segy.checks import Intervals, RecordChecks
from sfhush.formats.segy.delays import header_scale
from sfhush.formats.segy.layout import Layout, swap_binary_header, with_fields
from sfhush.formats.segy.sample_bits import leading_records
from sfhush.formats.segy.trace_keys import HEADER_BYTES, KEYS, get_key, reorder
from sfhush.formats.stream import ByteStream


class SegySource(Source):
    """Reads SEG-Y or SU. `head` is all before the first trace, and `trailer` all after the last."""

    def __init__(self, stream: ByteStream, layout: Layout, overrides: Overrides) -> None:
        super().__init__(stream.name, stream)
        self.layout = layout
        self.format = "segy" if layout.start else "su"
        for records, _ in leading_records(stream, layout):
            if len(records := records[records[:, :HEADER_BYTES].any(1)]):  # a cube may start padded
                break
        if layout.code in samples.WIDE_INTEGERS:
            self.float_type = float_type(self._decoded(records).samples)
        first = np.vstack([records[:1, :HEADER_BYTES], np.zeros(HEADER_BYTES, np.uint8)])[:1]
        self.head, self.trailer = stream.read(layout.start), b""
        if layout.is_swapped:
            self.head = swap_binary_header(self.head)
        if self.head and overrides.sample_format:
            self.head = with_fields(self.head, layout.order, {"format": layout.code})
        self._across = Axis(0, 1.0, 0.0, "Trace")
        if self.format == "su":
            self.time = su_vertical(first, layout, self.name, overrides.interval)
            self._across = su_across(first, layout.order) or self._across
        else:
            self.time = segy_vertical(self.head, first, layout, self.name, overrides.interval)
        self.observers: list[Callable[[Traces], None]] = []  # each sees every block that is decoded
        interval = min(abs(self.time.d or 0) * 1000 * header_scale(self.time), 2**16)
        self.intervals = Intervals(self.name, interval, bool(overrides.interval))
        self._checks = RecordChecks(self.name, self.head, layout, first)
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
        return segy_start_times(headers, self.layout.order, self.time)

    def rewind(self) -> None:
        self.stream.seek(self._start)
        self.position = 0
        self._checks.rewind()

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
        block = self._decoded(self._read_records(count))
        self.intervals.check(self.key(block.headers, "dt"))
        for observer in self.observers:
            observer(block)
        return block

    def _decoded(self, records: Array) -> Traces:
        headers, raw = np.split(records, [self.layout.header_bytes], axis=1)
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
        self._checks.check_records(records, self.position)
        self.position += whole
        if left_over:
            raise self._checks.misfit(self.position, left_over)
        if count and not whole:
            self.trailer = self.stream.peek(held_back)
            self._checks.check_count(self.position)
        return records

    def _measure(self) -> None:
        self._start = self.stream.tell()
        body = max(0, (self.stream.remaining or 0) - self.layout.trailer_bytes)
        whole, left_over = divmod(body, self.layout.record_bytes)
        if left_over:
            raise self._checks.misfit(self.position + whole, left_over)
        self._count = self.position + whole
        self._checks.check_count(self._count)
