"""Reading RSF samples, from the header's own stream or from the binary that it names."""

import codecs
import math
import os
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Overrides, Source, Traces, trace_count
from sfhush.formats.rsf.assignments import encoding_of
from sfhush.formats.rsf.header import RsfHeader
from sfhush.formats.stream import ByteStream


class RsfSource(Source):
    format = "rsf"

    def __init__(self, stream: ByteStream, overrides: Overrides) -> None:
        self.header = RsfHeader.read(stream)
        self._axes = self.header.axes()
        if overrides.interval:
            self._axes[0] = replace(self._axes[0].in_seconds(), d=overrides.interval)
        self.time = self._axes[0]
        form, self.dtype = self.header.storage()
        endian = overrides.sample_endian or overrides.endian
        order = {"big": ">", "little": "<", None: ">" if form == "xdr" else "="}[endian]
        self._stored = self.dtype.newbyteorder(order)  # type: ignore[arg-type]
        super().__init__(stream.name, self._samples_stream(stream))
        self._text = _TextNumbers(self.stream) if form == "ascii" else None
        self._start = self.stream.tell() if self.stream.seekable else 0
        present = self.stream.remaining
        if not self._text and present is not None:
            self._check_length(present // self.dtype.itemsize, self.known_count * self.time.n)

    @property
    def known_count(self) -> int:
        return trace_count(self._axes)

    def axes(self) -> list[Axis]:
        return list(self._axes)

    def rewind(self) -> None:
        self.stream.seek(self._start)
        self._text = self._text and _TextNumbers(self.stream)
        self.position = 0

    def read_stored(self, count: int) -> Traces:
        count = min(count, self.known_count - self.position)
        wanted, before = count * self.time.n, self.position * self.time.n
        if self._text:
            values = self._text.read(wanted, self.dtype)
        else:
            raw = self.stream.read(wanted * self.dtype.itemsize)
            values = np.frombuffer(raw, self._stored, len(raw) // self.dtype.itemsize)
        self._check_length(before + len(values), before + wanted)
        self.position += count
        if self.position == self.known_count:
            self.stream.verify()
        return Traces.bare(values.astype(self.dtype, copy=False).reshape(count, self.time.n))

    def _check_length(self, found: int, needed: int) -> None:
        if found < needed:
            shape = " by ".join(str(axis.n) for axis in self._axes)
            raise HushError(
                f"{self.name} is truncated: its axes ({shape}) need "
                f"{math.prod(axis.n for axis in self._axes)} samples, "
                f"and the data end after {found}"
            )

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


class _TextNumbers:
    def __init__(self, stream: ByteStream) -> None:
        self._stream = stream
        self._decoder = codecs.getincrementaldecoder(encoding_of(stream.peek(2)))("replace")
        self._words: list[str] = []
        self._unfinished = ""

    def read(self, count: int, dtype: np.dtype) -> Array:
        """Up to `count` values; a complex one is two words, such as `1.5 -2i`."""
        parts = 2 if dtype.kind == "c" else 1
        while len(self._words) < count * parts and len(self._unfinished) < 1000:
            chunk = self._stream.read(2**16)
            text = self._unfinished + self._decoder.decode(chunk, final=not chunk)
            self._words += text.split()
            self._unfinished = self._words.pop() if chunk and text[-1:].strip() else ""
            if not chunk:
                break
        taken = min(count, len(self._words) // parts) * parts
        words, self._words = self._words[:taken], self._words[taken:]
        try:
            if parts == 2:
                return np.array([float(w.removesuffix("i")) for w in words]).view(np.complex128)
            return np.array([float(word) for word in words])
        except ValueError as error:
            raise HushError(f"{self._stream.name} has a bad text sample: {error!s:.90}") from None
