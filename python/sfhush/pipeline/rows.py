"""Traces on their way through the pipeline, with what each needs to know of its place."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces, trace_count
from sfhush.formats.gathers import numbered_blocks


@dataclass(frozen=True)
class Rows:
    """One row per trace in every array. Without NMO, `velocity` has no columns."""

    samples: Array
    headers: Array
    gather: Array
    offset: Array
    velocity: Array

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, span: slice) -> "Rows":
        return Rows(*(array[span] for array in vars(self).values()))

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, columns))


@dataclass(frozen=True)
class Moveout:
    """`velocity` has one trace for all gathers, or one for each.

    `offsets` gives the true offsets of a block, from it and the number of its first trace.
    """

    velocity: Source
    offsets: Callable[[Traces, int], Array]


def cyclic_offsets(values: Array, source: Source, name: str) -> Callable[[Traces, int], Array]:
    """From one value per trace of a gather, or per trace of the whole input."""
    values = values.ravel().astype(np.float64)
    axes = source.axes()
    fits = (axes[1].n, source.known_count)
    if len(values) not in fits and (source.format == "rsf" or axes[1].n % len(values)):
        raise HushError(
            f"{name} has {len(values)} values; it needs one for each trace of a gather "
            f"({fits[0]}) or of the input ({fits[1]})"
        )
    return lambda block, first: values[(first + np.arange(len(block.samples))) % len(values)]


def read_rows(source: Source, key: str | None, moveout: Moveout | None) -> Iterator[Rows]:
    velocities = _Velocities(moveout.velocity, source.time.n) if moveout else None
    first = 0
    for block, gather in numbered_blocks(source, key):
        count = len(gather)
        offset = moveout.offsets(block, first) if moveout else np.zeros(count)
        velocity = velocities.of(gather) if velocities else np.empty((count, 0))
        yield Rows(block.samples, block.headers, gather, offset, velocity)
        first += count


class _Velocities:
    def __init__(self, source: Source, samples: int) -> None:
        if source.time.n != samples:
            raise HushError(
                f"{source.name} has {source.time.n} velocities a trace, and the data have "
                f"{samples} samples; they must match"
            )
        source.make_rewindable()
        self._source, self._count = source, trace_count(source.axes())
        if source.position:
            source.rewind()
        self._current = np.empty(samples)

    def of(self, gathers: Array) -> Array:
        numbers, rows = np.unique(gathers, return_inverse=True)
        return np.array([self._trace(int(number)) for number in numbers])[rows]

    def _trace(self, gather: int) -> Array:
        source = self._source
        if source.position <= gather and (self._count != 1 or not source.position):
            samples = source.read_stored(1).samples
            if not len(samples):
                raise HushError(
                    f"{source.name} has velocities for {self._count} gathers, and the data have "
                    "more; give one trace for each gather, or one for all"
                )
            if samples.dtype.kind == "c" or not np.all(np.isfinite(samples) & (samples > 0)):
                raise HushError(f"{source.name} has a velocity that is not a positive number")
            self._current = samples[0].astype(np.float32)
        return self._current
