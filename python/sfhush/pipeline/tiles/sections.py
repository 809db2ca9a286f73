"""Work in two dimensions: from a stream of traces to tiles, and their results back in order.

The stream is cut into blocks of consecutive traces. Each block is arranged into panels, which may
take its traces in any order, and a panel that is still too wide is done in overlapping tiles.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.runs import is_null
from sfhush.formats.base import Source, Traces
from sfhush.formats.gathers import Gathers
from sfhush.formats.segy.gather_keys import ENSEMBLE
from sfhush.formats.segy.source import SegySource
from sfhush.method import Method, OffersCubes
from sfhush.pipeline.block import Block, as_blocks, smallest_gather
from sfhush.pipeline.data.header_values import header_delays, header_weights
from sfhush.pipeline.data.nulls import require_finite_data
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.arrangement import GAP, Arrangement, arrange
from sfhush.pipeline.neighbours.cube_advice import CubeAdvice
from sfhush.pipeline.neighbours.prestack import is_prestack
from sfhush.pipeline.tiles import streaming
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Decision, Report, log

_MOST_SORTED = 2**23  # samples; a larger gather is sorted in parts
_STRAY = 0.05  # a sensor with a smaller share of the traces does not widen the tiles


@dataclass(frozen=True)
class Placement:
    """Where a tile lies in its block: in these `rows`. The first `shared` ended the tile before."""

    tile: Tile
    block: Block
    rows: Array
    shared: int
    is_last: bool


class Sections:
    """Cuts a source's gathers and lines into tiles, and joins the results; for one pass."""

    def __init__(
        self, source: Source, geometry: Geometry, method: Method, width: int | None
    ) -> None:
        self._source, self._moveout, self._method = source, geometry.moveout, method
        self._width = width or streaming.tile_width(source.time.n)
        rules = geometry.rules
        if geometry.key == "none":
            rules = replace(rules, sort=bool(rules.sort), cables=False)
        self._rules, self._key = rules, geometry.key
        smallest = smallest_gather(geometry.moveout, method.group)
        self.gathers = Gathers(source, geometry.key, smallest, rules.roles, rules.sensor)
        self._advice = CubeAdvice(source, geometry.cube_keys)
        self._sensors: set[int] = set()
        self.report = Report()

    def cut(self) -> Iterator[Placement]:
        blocks = as_blocks(self._numbered(), self._source, self._moveout)
        first = 0
        for block in streaming.cut(blocks, self._method.group, self._width, self._extent):
            arrangement = self._arranged(block)
            self._sensors |= arrangement.sensors
            self.report.decisions |= arrangement.decisions
            yield from self._placements(block, arrangement.panels, first)
            first += len(block) - block.overlap
        self._complete_report()

    def join(self, results: Iterable[tuple[Placement, Array]]) -> Iterator[tuple[Traces, Array]]:
        return streaming.join(_by_block(results))

    def close(self) -> None:
        """Do nothing, since no file is held open."""

    def _numbered(self) -> Iterator[tuple[Traces, Array]]:
        for block, numbers in self.gathers:
            roles = self.gathers.roles
            require_finite_data(self._source, block, self.report.traces, roles, self._method.null)
            self.report.traces += len(numbers)
            if roles:
                is_data = roles.is_data(block.headers)
                self.report.not_data += int(np.count_nonzero(~is_data))
                self._advice.see(block.headers, is_data)
            self._note_gathers()
            yield block, numbers

    def _placements(self, block: Block, panels: list[Array], first: int) -> Iterator[Placement]:
        count = len(block)
        # A block with no data still takes its turn, so that its traces come out in order.
        spans = [
            (panel[span], shared)
            for panel in panels or [np.full(count, GAP)]
            for span, shared in streaming.spans(len(panel), self._width)
        ]
        for number, (rows, shared) in enumerate(spans, 1):
            own = (np.arange(len(rows)) >= shared) & (rows < count - block.overlap)
            start = first + int(rows.min(where=rows != GAP, initial=count))
            last = first + int(rows.max())
            tile = replace(self._tile(block, rows), own=own, first=start, last=last)
            tile = replace(tile, numbers=np.where(rows == GAP, GAP, first + rows))
            yield Placement(tile, block, rows, shared, number == len(spans))

    def _arranged(self, block: Block) -> Arrangement:
        if self._method.null is not None:  # nulls must not pass for events that traces share
            is_missing = is_null(block.samples, self._method.null)
            block = replace(block, samples=np.where(is_missing, 0, block.samples))
        return arrange(block, self.gathers.roles, self._rules)

    def _extent(self, block: Block) -> tuple[int, int]:
        """Choose, from the start of a long gather, the traces in a block and in its overlap."""
        arrangement = self._arranged(block)
        width, overlap = self._width, streaming.overlap_of(self._width)
        if Decision.SORTED in arrangement.decisions:
            return max(_MOST_SORTED // self._source.time.n * 2 // 3, width), overlap
        if last := arrangement.last_break():
            self.report.decisions |= arrangement.decisions
            return last, 0
        interleaved = max(1, sum(len(panel) > _STRAY * len(block) for panel in arrangement.panels))
        return width * interleaved, overlap * interleaved

    def _tile(self, block: Block, rows: Array) -> Tile:
        present = rows != GAP
        if present.all() and (np.diff(rows) == 1).all():
            samples = block.samples[rows[0] : rows[-1] + 1]
        else:
            samples = block.samples[rows]
            samples[~present] = 0
        headers, source = block.headers[rows[present]], self._source
        key = self._key or self.gathers.guess.key
        tile = Tile(
            samples,
            headers=headers,
            gather=self._gather_name(block, headers),
            delays=header_delays(source, headers, present, self._rules),
            weights=header_weights(source, headers, present, self._rules),
            is_prestack=True if self._moveout else is_prestack(source, headers, key),
        )
        if not self._moveout or not present.any():
            return tile
        used, times = rows[present], self._moveout.velocity_times(source)
        return tile.with_moveout(present, block.offset[used], block.velocity[used], times)

    def _gather_name(self, block: Block, headers: Array) -> str:
        """Name a block's gather as sfhushqc's gather= and value= do, unless it is the only one."""
        source, key = self._source, self._key or self.gathers.guessed_key
        first, last = block.gather[[0, -1]] + 1
        name = f"gather {first}" if first == last else f"gathers {first} to {last}"
        if (
            isinstance(source, SegySource)
            and key
            and key not in ("none", ENSEMBLE)
            and len(headers)
        ):
            return f"{name} ({key} {source.key(headers, key)[0]})"
        return "" if last == 1 and len(block) == source.known_count else name

    def _note_gathers(self) -> None:
        if key := self.gathers.guessed_key:
            told = f"split into gathers by {key} (key=none keeps the input whole)"
        elif key := self.gathers.guess.too_small:
            told = f"kept the narrow gathers of {key} together (key={key} parts them)"
        else:
            return
        if told != self.report.gathers:
            log.info("%s", told)
        self.report.gathers = told

    def _complete_report(self) -> None:
        if len(self._sensors) > 1:
            self.report.decisions.add(Decision.SENSORS)
        if not self._moveout and len(self._sensors) <= 1 and (words := self._advice.words()):
            self.report.cube = words if isinstance(self._method, OffersCubes) else f"sfhush {words}"


def _by_block(results: Iterable[tuple[Placement, Array]]) -> Iterator[tuple[Block, Array]]:
    """Put the results of each block's tiles back into the file's order."""
    whole = None
    for place, signal in results:
        block, rows = place.block, place.rows
        if whole is None and place.is_last and np.array_equal(rows, np.arange(len(block))):
            yield block, signal
            continue
        whole = block.samples.copy() if whole is None else whole
        signal = streaming.faded_in(signal, whole[rows[: place.shared]])
        present = rows != GAP
        whole[rows[present]] = signal[present]
        if place.is_last:
            yield block, whole
            whole = None
