"""Consecutive traces of the input, each with its gather, offset and velocities."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.formats.base import Source, Traces
from sfhush.formats.gathers import SMALLEST_GATHER, Gathers, with_split_notice
from sfhush.pipeline.panels.moveout import GatherVelocities, Moveout


@dataclass(frozen=True)
class Block:
    """Consecutive traces in the file's order, with one row for each in every array.

    `velocity` has no columns without NMO, and `stored` none but for IBM samples. The last `overlap`
    traces are also the first of the next block.
    """

    samples: Array
    headers: Array
    gather: Array
    offset: Array
    velocity: Array
    stored: Array
    _: KW_ONLY
    overlap: int = 0

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, span: slice) -> "Block":
        return Block(*(array[span] for array in self._arrays()))

    def _arrays(self) -> tuple[Array, ...]:
        return self.samples, self.headers, self.gather, self.offset, self.velocity, self.stored

    @classmethod
    def join(cls, parts: Sequence["Block"]) -> "Block":
        arrays = zip(*(part._arrays() for part in parts), strict=True)
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, arrays))

    @property
    def without_overlap(self) -> "Block":
        return self[: len(self) - self.overlap]

    @property
    def traces(self) -> Traces:
        return Traces(self.samples, self.headers, self.stored if self.stored.size else None)


def smallest_gather(moveout: Moveout | None, group: int = 1) -> int:
    """The fewest traces that count as a gather: fewer if grouped or with their own velocities."""
    narrowest = 3
    if moveout and moveout.varies_by_gather:
        return narrowest
    return max(narrowest, -(-SMALLEST_GATHER // group))


def read_blocks(source: Source, key: str | None, moveout: Moveout | None) -> Iterator[Block]:
    """Read the source in blocks, for programs that take every trace as it is. Nulls are NaN."""
    return as_blocks(
        with_split_notice(Gathers(source, key, smallest_gather(moveout)), np.nan), source, moveout
    )


def as_blocks(
    blocks: Iterable[tuple[Traces, Array]], source: Source, moveout: Moveout | None
) -> Iterator[Block]:
    velocities = GatherVelocities(moveout, source) if moveout else None
    first = 0
    for block, gather in blocks:
        count = len(gather)
        offset = moveout.offsets(block, first) if moveout else np.zeros(count)
        velocity = velocities.of(gather) if velocities else np.empty((count, 0))
        stored = np.empty((count, 0), np.uint8) if block.stored is None else block.stored
        yield Block(block.samples, block.headers, gather, offset, velocity, stored)
        first += count
