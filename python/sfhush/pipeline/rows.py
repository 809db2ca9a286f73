"""Traces on their way through the pipeline, with what each needs to know of its place."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source, Traces
from sfhush.formats.gathers import SMALLEST_GATHER, Gathers, announced
from sfhush.pipeline.panels.moveout import GatherVelocities, Moveout


@dataclass(frozen=True)
class Rows:
    """One row per trace in every array. `velocity` has no columns without NMO, and `stored` none
    but for IBM samples."""

    samples: Array
    headers: Array
    gather: Array
    offset: Array
    velocity: Array
    stored: Array

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, span: slice) -> "Rows":
        return Rows(*(array[span] for array in vars(self).values()))

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, columns))

    @property
    def traces(self) -> Traces:
        return Traces(self.samples, self.headers, self.stored if self.stored.size else None)


def smallest_gather(moveout: Moveout | None, group: int = 1) -> int:
    """Gathers that are grouped, or that have velocities of their own, count even if narrow."""
    narrowest = 3
    if moveout and moveout.varies_by_gather:
        return narrowest
    return max(narrowest, -(-SMALLEST_GATHER // group))


def read_rows(source: Source, key: str | None, moveout: Moveout | None) -> Iterator[Rows]:
    """For programs that take every trace as it is."""
    return as_rows(announced(Gathers(source, key, smallest_gather(moveout))), source, moveout)


def as_rows(
    blocks: Iterable[tuple[Traces, Array]], source: Source, moveout: Moveout | None
) -> Iterator[Rows]:
    velocities = GatherVelocities(moveout, source) if moveout else None
    first = 0
    for block, gather in blocks:
        count = len(gather)
        offset = moveout.offsets(block, first) if moveout else np.zeros(count)
        velocity = velocities.of(gather) if velocities else np.empty((count, 0))
        stored = np.empty((count, 0), np.uint8) if block.stored is None else block.stored
        yield Rows(block.samples, block.headers, gather, offset, velocity, stored)
        first += count
