"""Reading two datasets of one shape side by side."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces
from sfhush.pipeline.block import Block, read_blocks
from sfhush.pipeline.tiles import streaming


def paired_blocks(source: Source, other: Source, key: str | None) -> Iterator[Block]:
    """Read the source's gathers, or overlapping parts, each trace followed by the other's.

    A sample that is null in either is NaN in both.
    """
    return streaming.cut(_paired(source, other, key), 1, streaming.tile_width(source.time.n))


def _paired(source: Source, other: Source, key: str | None) -> Iterator[Block]:
    if source.time.n != other.time.n:
        raise HushError(
            f"{source.name} has {source.time.n} samples a trace and {other.name} has {other.time.n}"
        )
    counts = source.known_count, other.known_count
    mismatch = HushError(
        f"{source.name} and {other.name} differ in their number of traces"
        + ("" if None in counts else f": {counts[0]} and {counts[1]}")
    )
    if None not in counts and counts[0] != counts[1]:
        raise mismatch
    for rows, block in itertools.zip_longest(read_blocks(source, key, None), other.blocks(np.nan)):
        if rows is None or block is None or len(rows) != len(block.samples):
            raise mismatch
        samples = np.hstack([rows.samples, block.samples])
        if source.null is not None:
            samples[np.tile(np.isnan(rows.samples) | np.isnan(block.samples), 2)] = np.nan
        yield replace(rows, samples=samples)


def map_pairs(
    source: Source, other: Source, key: str | None, function: Callable[[Array, Array], Array]
) -> Iterator[tuple[Traces, Array, Array]]:
    """Blocks of the source and the other, with `function` of their gathers or tiles."""
    blocks = (
        replace(b, samples=np.nan_to_num(b.samples)) for b in paired_blocks(source, other, key)
    )
    for block, result in streaming.join((b, function(*np.hsplit(b.samples, 2))) for b in blocks):
        own, others = np.hsplit(block.samples, 2)
        yield Traces(own, block.headers), others, result
