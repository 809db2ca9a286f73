"""Reading RSF samples, from the header's own stream or from the binary that it names."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import MAX_SAMPLES, Axis, Overrides, Source, Traces
from sfhush.formats.precision import float_type
from sfhush.formats.rsf.header import RsfHeader
from sfhush.formats.rsf.text_numbers import TextNumbers
from sfhush.formats.rsf.transposing import Transposer, find_time_axis
from sfhush.formats.stream import ByteStream
from sfhush.report import log

_LONG_TRACE = 2**20  # samples; a longer one must have come before arrays of its size are made
_MOST_SURPLUS = 2**28  # bytes counted beyond the data; a device may never end


class RsfSource(Source):
    """Reads RSF as traces along `time_axis`, counted from 1. `stored_axes` are the file's own."""

    format = "rsf"
    _columns: Iterator[Array]  # blocks of traces, where time is not on axis 1
    _ready: Array  # those taken from it and not yet read

    def __init__(self, stream: ByteStream, overrides: Overrides) -> None:
        self.header = RsfHeader.read(stream)
        self.stored_axes = axes = self.header.axes()
        self._is_time_axis_told = bool(overrides.time_axis)
        self.time_axis = number = overrides.time_axis or find_time_axis(axes)
        if number > len(axes):
            raise HushError(f"timeaxis={number} is beyond the {len(axes)} axes of {stream.name}")
        if overrides.interval:
            axes[number - 1] = replace(axes[number - 1].in_seconds(), d=overrides.interval)
        self.time = axes[number - 1]
        if self.time.n > MAX_SAMPLES:
            raise HushError(
                f"{stream.name} has n{number}={self.time.n}, over the limit of {MAX_SAMPLES} "
                "samples a trace"
            )
        form, self.dtype = self.header.storage()
        endian = overrides.sample_endian or overrides.endian
        order = {"big": ">", "little": "<", None: ">" if form == "xdr" else "="}[endian]
        self._stored = self.dtype.newbyteorder(order)  # type: ignore[arg-type]
        super().__init__(stream.name, self._samples_stream(stream))
        self._is_text, self._is_end_checked = form == "ascii", False
        self._size = math.prod(axis.n for axis in axes)
        self._start_reading()
        if self.time.n > _LONG_TRACE and not self._text:
            size = self.dtype.itemsize
            self._check_length(len(self.stream.peek(self.time.n * size)) // size, self.time.n)
        if self.dtype.kind == "i" and not self._text:
            self.float_type = float_type(self._from_bytes(self.stream.peek(2**17)))
        self._measure()

    @property
    def known_count(self) -> int:
        return self._size // self.time.n

    def axes(self) -> list[Axis]:
        others = [axis for k, axis in enumerate(self.stored_axes, 1) if k != self.time_axis]
        return [self.time, *others]

    @property
    def traces_per_time(self) -> int:
        """How many traces are stored together, one sample of each at a time."""
        return math.prod(axis.n for axis in self.stored_axes[: self.time_axis - 1])

    def keep_stored_order(self) -> None:
        self.time_axis, self.time = 1, self.stored_axes[0]

    def make_rewindable(self) -> None:
        super().make_rewindable()
        self._measure()

    def rewind(self) -> None:
        self.stream.seek(self._start)
        self._start_reading()

    def read_stored(self, count: int) -> Traces:
        count = min(count, self.known_count - self.position)
        if self.time_axis == 1:
            values = self._read_values(count * self.time.n)
        else:
            while len(self._ready) < count:
                self._ready = np.concatenate([self._ready, next(self._columns)])
            values, self._ready = np.split(self._ready, [count])
        self.position += count
        return Traces.bare(values.reshape(count, self.time.n))

    def _start_reading(self) -> None:
        self._text = TextNumbers(self.stream) if self._is_text else None
        self._ready, self._columns = np.empty((0, self.time.n), self.dtype), self._transposed()
        self.position = self._values_read = 0

    def _transposed(self) -> Iterator[Array]:
        if not self._is_time_axis_told:
            log.warning(
                "%s has time on axis %d, so its traces are taken along that (timeaxis=1 overrules)",
                *(self.name, self.time_axis),
            )
            self._is_time_axis_told = True
        transposer = Transposer(self.time.n, self.traces_per_time, self.stream.scratch)
        while left := self._size - self._values_read:
            yield from transposer.add(self._read_values(min(left, 2**17)))

    def _read_values(self, count: int) -> Array:
        if self._text:
            values = self._text.read(count, self.dtype)
        else:
            values = self._from_bytes(self.stream.read(count * self.dtype.itemsize))
        self._check_length(self._values_read + len(values), self._values_read + count)
        self._values_read += count
        if self._values_read == self._size and not self._is_end_checked:
            self._check_end()
        return values.astype(self.dtype, copy=False)

    def _from_bytes(self, raw: bytes) -> Array:
        return np.frombuffer(raw, self._stored, len(raw) // self.dtype.itemsize)

    def _measure(self) -> None:
        """Compare the size of a file with its axes, before any trace is read."""
        present = self.stream.remaining
        if present is None or self._values_read:
            return
        self._start = self.stream.tell()
        if self._text and present < self._size:  # each number takes a byte at least
            self._check_length(len(self._text.read(self._size, self.dtype)), self._size)
        if not self._text and not self._is_end_checked:
            self._check_length(present // self.dtype.itemsize, self._size)
            self._warn_of_surplus(present // self.dtype.itemsize - self._size)

    def _check_end(self) -> None:
        """Count what follows the last sample of a pipe or a text."""
        if self._text:
            self._warn_of_surplus(self._text.count_rest(self.dtype))
        else:
            extra = 0
            while extra < _MOST_SURPLUS and (chunk := self.stream.read(2**20)):
                extra += len(chunk)
            self._warn_of_surplus(extra // self.dtype.itemsize, is_all=extra < _MOST_SURPLUS)
        self.stream.verify()

    def _warn_of_surplus(self, extra: int, is_all: bool = True) -> None:
        self._is_end_checked = True
        if extra:
            found = f"{'' if is_all else 'over '}{self._size + extra}"
            log.warning(
                "%s holds %s samples, but %s; the rest are left out",
                *(self.name, found, self._need()),
            )

    def _check_length(self, found: int, needed: int) -> None:
        if found < needed:
            raise HushError(
                f"{self.name} is truncated: {self._need()}, and the data end after {found}"
            )

    def _need(self) -> str:
        shape = " by ".join(str(axis.n) for axis in self.stored_axes)
        return f"its axes ({shape}) need {self._size} samples"

    def _samples_stream(self, stream: ByteStream) -> ByteStream:
        name = self.header.values.get("in")
        if not name:
            raise HushError(
                f"{stream.name} has no in= in its header, so its samples cannot be found"
            )
        if name == "stdin":
            return stream
        # Madagascar looks in the working directory alone; beside the header is our fallback.
        beside = stream.path
        if beside and not os.path.exists(name) and os.path.exists(beside.parent / name):
            name = str(beside.parent / name)
        stream.close()
        samples = ByteStream.open(name, f"the samples of {stream.name}, in=")
        samples.scratch = stream.scratch
        return samples
