"""What every format offers: axes, and traces a block at a time."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.dsp.runs import is_null
from sfhush.errors import HushError
from sfhush.formats.labels import FOOT, METRES, SECONDS, plain_unit
from sfhush.formats.precision import warn_if_spoilt
from sfhush.formats.stream import ByteStream

Format = Literal["rsf", "segy", "su"]

MAX_SAMPLES = 2**25  # per trace
_BLOCK_SAMPLES = 2**17


@dataclass(frozen=True)
class Axis:
    """A regular axis, as in RSF. `d` and `o` are None where the file does not give them."""

    n: int
    d: float | None = None
    o: float | None = None
    label: str = ""
    unit: str = ""

    def values(self) -> Array:
        return self.at(np.arange(self.n))

    def at(self, indices: Array) -> Array:
        return (self.o or 0.0) + (self.d or 1.0) * indices

    def in_seconds(self) -> "Axis":
        factor = SECONDS.get(plain_unit(self.unit, self.label))
        return self if factor is None else self._scaled(factor, "s")

    @property
    def metres(self) -> float | None:
        """The length of its unit in metres, or None if that is no length."""
        return METRES.get(plain_unit(self.unit, self.label))

    @property
    def is_depth(self) -> bool:
        """Whether a vertical axis is in depth."""
        return bool(self.metres or (not self.unit and "depth" in self.label.lower()))

    def in_metres_or_feet(self) -> "Axis":
        if self.metres is None:
            return self
        unit = "ft" if self.metres in (FOOT, METRES["kft"]) else "m"
        return self._scaled(self.metres / METRES[unit], unit)

    def _scaled(self, factor: float, unit: str) -> "Axis":
        return replace(self, d=self.d and self.d * factor, o=self.o and self.o * factor, unit=unit)


@dataclass(frozen=True)
class Overrides:
    """The parameters that overrule what a header says."""

    endian: str | None = None
    sample_format: int | None = None
    interval: float | None = None
    samples: int | None = None
    sample_endian: str | None = None
    time_axis: int | None = None


@dataclass(frozen=True)
class Traces:
    """Samples as (traces, time), and the raw trace headers; RSF's have no bytes.

    IBM samples, which float32 cannot always give back, come with their `stored` bytes. On output,
    `kept` marks samples that are the input's own: those are copied, even if NaN or Inf.
    """

    samples: Array
    headers: Array
    stored: Array | None = None
    kept: Mask | None = None

    @classmethod
    def bare(cls, samples: Array) -> "Traces":
        rows = samples.reshape(-1, samples.shape[-1])
        return cls(rows, np.empty((len(rows), 0), np.uint8))


class Source(ABC):
    """An open input. `position` counts the traces read so far.

    Integers are processed as `float_type`. `null` marks missing samples, for `blocks`.
    """

    format: Format
    time: Axis
    float_type: type[np.floating] = np.float32
    null: float | None = None
    gather_numbers: Array | None = None  # of every trace, where a Python caller gives them

    def __init__(self, name: str, stream: ByteStream) -> None:
        self.name, self.stream = name, stream
        self.position = 0

    @property
    def can_rewind(self) -> bool:
        return self.stream.seekable

    @property
    @abstractmethod
    def known_count(self) -> int | None:
        """The number of traces, unless only reading a pipe to its end would tell."""

    @abstractmethod
    def axes(self) -> list[Axis]:
        """List the axes: at least two, time first. SEG-Y on a pipe is spooled to be counted."""

    @abstractmethod
    def read_stored(self, count: int) -> Traces:
        """Read up to `count` traces, in the number type closest to the file's; none at the end."""

    def read_unchecked(self, count: int) -> Traces:
        """As `read_stored`, but a value that cannot be read is Inf, not an error."""
        return self.read_stored(count)

    def require_finite(self, values: Array, first_trace: int) -> None:
        require_finite(values, self.name, first_trace)

    def checked(self, block: Traces, first_trace: int, fill: float = 0.0) -> Traces:
        """Refuse NaN and Inf, but for the nulls, which become `fill` and are marked as `kept`."""
        nulls = None if self.null is None else is_null(block.samples, self.null)
        values = block.samples if nulls is None else np.where(nulls, 0, block.samples)
        self.require_finite(values, first_trace)
        if nulls is None:
            return block
        values[nulls] = fill
        return replace(block, samples=values, kept=nulls)

    def keep_stored_order(self) -> None:
        """Take traces along axis 1, wherever time is. Call it before any trace is read."""
        return

    @abstractmethod
    def rewind(self) -> None:
        """Go back to the first trace."""

    def make_rewindable(self) -> None:
        """Spool a pipe to a temporary file. Call it before any trace is read."""
        if not self.can_rewind:
            self.stream.spool()
            self.axes()

    def stored_blocks(self) -> Iterator[Traces]:
        while len((block := self.read_stored(self.block_size)).samples):
            yield block

    @property
    def block_size(self) -> int:
        return max(1, _BLOCK_SAMPLES // self.time.n)

    def blocks(self, fill: float = 0.0) -> Iterator[Traces]:
        """The remaining traces as finite real numbers: float32, or float64 if stored so."""
        for block in self.unchecked_blocks():
            yield self.checked(block, self.position - len(block.samples), fill)

    def unchecked_blocks(self) -> Iterator[Traces]:
        """As `blocks`, for a caller that knows where NaN and Inf do no harm."""
        while len((block := self.read_unchecked(self.block_size)).samples):
            samples = block.samples
            if samples.dtype.kind == "c":
                raise HushError(
                    f"{self.name} holds complex samples, and this program works on real traces; "
                    "take the real part, or transform back to time"
                )
            if samples.dtype.kind != "f":
                if self.float_type is np.float32:
                    warn_if_spoilt(samples)
                samples = samples.astype(self.float_type)
            yield replace(block, samples=samples)

    def read_all(self) -> Array:
        """Every sample, shaped by the axes, with time last."""
        shape = [axis.n for axis in reversed(self.axes())]
        blocks = [block.samples for block in self.blocks()]
        if not blocks:
            raise HushError(f"{self.name} holds no traces")
        return np.concatenate(blocks).reshape(shape)

    def require_interval(self, purpose: str) -> float:
        if not self.time.d or self.time.d < 0:
            raise HushError(
                f"{purpose} needs the sample interval, which {self.name} lacks; give dt="
            )
        return self.time.d


def trace_count(axes: list[Axis]) -> int:
    return math.prod(axis.n for axis in axes[1:])


def require_finite(samples: Array, name: str, first_trace: int = 0) -> None:
    finite = np.isfinite(samples)
    if not finite.all():
        trace, sample = divmod(int(finite.argmin()), samples.shape[-1])
        what = "NaN" if np.isnan(samples.reshape(-1, samples.shape[-1])[trace, sample]) else "Inf"
        raise HushError(
            f"{name} has {what} at trace {first_trace + trace + 1}, sample {sample + 1} "
            "(counting from 1)"
        )
