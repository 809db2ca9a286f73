"""An array as a source, so that the Python functions take the programs' own path."""

import contextlib
import io
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.files import FilePath
from sfhush.formats.base import Axis, Source, Traces
from sfhush.formats.detect import open_source
from sfhush.formats.objects.containers import ACCEPTED, Contents, contents_of
from sfhush.formats.precision import float_type
from sfhush.formats.segy.losses import warn_of_lost_headers
from sfhush.formats.stream import ByteStream


@contextlib.contextmanager
def opened(path: FilePath) -> Iterator[Source]:
    with contextlib.closing(ByteStream.open(path)) as stream:
        source = open_source(stream)
        with contextlib.closing(source.stream):
            yield source


def read(path: FilePath) -> Array:
    """All the samples of an RSF, SEG-Y or SU file, with time on the last axis."""
    with opened(path) as source:
        warn_of_lost_headers(source, "the programs honour them")
        data = source.read_all()
    return data[0] if source.format == "rsf" and data.shape[:-1] == (1,) else data


def real_contents(data: Any, name: str = "the data") -> Contents:
    """Real numbers, as float64 if they came so or need it, else float32. A mask is kept."""
    if type(data).__module__ in ("m8r", "rsf.api") and hasattr(data, "tag"):
        data = read(str(data.tag))  # m8r's own indexing fails on a second use
    if isinstance(data, str | os.PathLike):
        raise HushError(f"{name} is a file's name; pass its samples, as sfhush.read() gives them")
    contents = contents_of(data, name)
    dtype = contents.stored.dtype
    if dtype.kind not in "fiub":
        found = type(data).__name__ if dtype.kind == "O" and not contents.stored.ndim else dtype
        raise HushError(f"{name} must be real numbers, not {found}; {ACCEPTED}")
    wanted = (
        np.float64
        if dtype.kind == "f" and dtype.itemsize == 8
        else float_type(np.asarray(contents.samples))
    )
    return replace(contents, stored=contents.stored.astype(wanted, copy=False))


def as_array(data: Any, name: str = "the data") -> Array:
    """Convert to an array with time on the last axis, and zeros for any masked samples."""
    return np.ma.filled(real_contents(data, name).samples, 0)


class ArraySource(Source):
    format = "rsf"

    def __init__(self, data: Array, name: str, dt: float | None = None, t0: float = 0.0) -> None:
        super().__init__(name, ByteStream(io.BytesIO(), name))
        data = np.atleast_2d(data)
        if not data.size:
            raise HushError(f"{name} has no samples")
        self.time = Axis(data.shape[-1], dt, t0)
        self._axes = [self.time, *(Axis(n) for n in reversed(data.shape[:-1]))]
        self._rows = data.reshape(-1, self.time.n)

    @property
    def can_rewind(self) -> bool:
        return True

    @property
    def known_count(self) -> int:
        return len(self._rows)

    def axes(self) -> list[Axis]:
        return list(self._axes)

    def rewind(self) -> None:
        self.position = 0

    def read_stored(self, count: int) -> Traces:
        rows = self._rows[self.position : self.position + count]
        self.position += len(rows)
        return Traces.bare(rows)
