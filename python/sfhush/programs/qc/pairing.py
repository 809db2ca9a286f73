"""The input and the output side by side, cut and arranged as the denoisers do it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.method import Method
from sfhush.pipeline.block import Block
from sfhush.pipeline.controls.gate import Gate
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.arrangement import GAP
from sfhush.pipeline.tiles import streaming
from sfhush.pipeline.tiles.sections import Placement, Sections
from sfhush.pipeline.tiles.tile import Tile
from sfhush.programs.qc.comparing import Pair, count_altered
from sfhush.programs.qc.naming import GatherNames
from sfhush.quality.statistics import Place


@dataclass(frozen=True)
class PairedTile:
    """A gather or a tile of one. Its panels, one for each sensor or cable, stand side by side.

    `numbers` holds each trace's number in the file, from zero, or `GAP`; `headers` omits the gaps.
    """

    place: Place
    pairs: list[Pair]
    numbers: Array
    headers: Array
    gate: Array | None = None

    def gated(self, gate: Gate) -> "PairedTile":
        """Give it and its panels their top and bottom."""
        if not gate or not self.pairs:
            return self
        edges = gate.in_samples(self.headers, self.numbers)
        ends = np.cumsum([len(pair.numbers) for pair in self.pairs])
        parts = zip(self.pairs, np.split(edges, ends[:-1]), strict=True)
        pairs = [replace(pair, tile=replace(pair.tile, gate=part)) for pair, part in parts]
        return replace(self, pairs=pairs, gate=edges)


class Pairing:
    """Cuts the input into tiles, once, and pairs each with the same traces of an output.

    Each trace of data is in one tile, since overlaps would count it twice.
    `altered` counts the dead and auxiliary traces that the output does not hold as they were.
    """

    def __init__(
        self, source: Source, geometry: Geometry, method: Method, width: int | None
    ) -> None:
        self.source = source
        self._width = width or streaming.tile_width(source.time.n)
        self.sections = Sections(source, geometry, method, self._width)
        self.names = GatherNames(self.sections.gathers, geometry.key)
        self.altered = 0
        self._gather, self._gather_start = -1, 0

    def with_output(self, other: Source, gate: Gate) -> Iterator[PairedTile]:
        """Read the output in step with the input."""
        source = self.source
        if source.time.n != other.time.n:
            raise HushError(
                f"{source.name} has {source.time.n} samples a trace and {other.name} has "
                f"{other.time.n}"
            )
        mismatch = HushError(f"{source.name} and {other.name} differ in their number of traces")

        def read(block: Block) -> Array:
            samples = other.read_unchecked(len(block)).samples
            if len(samples) < len(block):
                raise mismatch
            if samples.dtype.kind == "c":
                raise HushError(f"{other.name} holds complex samples")
            return samples

        yield from (tile.gated(gate) for tile in self.tiles(read))
        if len(other.read_unchecked(1).samples):
            raise mismatch

    def tiles(self, output_of: Callable[[Block], Array]) -> Iterator[PairedTile]:
        parts: list[Placement] = []
        start = 0
        for part in self.sections.cut():
            parts.append(part)
            if part.is_last:
                rows = part.block.without_overlap
                yield from self._paired(parts, output_of(rows), start)
                parts, start = [], start + len(rows)

    def _paired(self, parts: list[Placement], denoised: Array, start: int) -> Iterator[PairedTile]:
        block = parts[0].block
        rows = block.without_overlap
        if rows.gather[0] != self._gather:
            self._gather, self._gather_start = int(rows.gather[0]), start
        roles = self.sections.gathers.roles
        if roles and (others := ~roles.is_data(rows.headers)).any():
            self.altered += count_altered(rows.samples[others], denoised[others])
        pairs = [_own_pair(part, denoised, start) for part in parts]
        groups = _within([pair for pair in pairs if len(pair.numbers)], 2 * self._width)
        for group in groups:
            numbers = np.concatenate([pair.numbers for pair in group] or [np.empty(0, int)])
            present = numbers[numbers != GAP]
            ends = (present.min(), present.max()) if groups[1:] else (start, start + len(rows) - 1)
            first, last = (int(end) - self._gather_start + 1 for end in ends)
            span = (first, last) if groups[1:] or first > 1 or block.overlap else None
            headers = rows.headers[present - start]
            value = self.names.value_of(self._gather, headers if group else rows.headers)
            place = Place(self._gather + 1, value, int(ends[0]) + 1, span)
            yield PairedTile(place, group, numbers, headers)


def _own_pair(part: Placement, denoised: Array, start: int) -> Pair:
    """Pair a tile with its output, less the traces that another holds too and gaps at its ends."""
    own = np.flatnonzero(part.tile.own)
    present = np.flatnonzero(part.rows[own] != GAP)
    own = own[present[0] : present[-1] + 1] if len(present) else own[:0]
    rows, weights = part.rows[own], part.tile.weights
    is_gap = rows == GAP
    result = denoised[rows]
    result[is_gap] = 0
    weights = weights and replace(weights, values=weights.values[own])
    tile = Tile(part.tile.samples[own], weights=weights)
    return Pair(tile, result, np.where(is_gap, GAP, start + rows))


def _within(pairs: list[Pair], most_traces: int) -> list[list[Pair]]:
    """Pack panels into as few groups as hold them. A gather may be many tiles wide."""
    groups: list[list[Pair]] = [[]]
    for pair in pairs:
        if groups[-1] and sum(len(held.numbers) for held in [*groups[-1], pair]) > most_traces:
            groups.append([])
        groups[-1].append(pair)
    return groups
