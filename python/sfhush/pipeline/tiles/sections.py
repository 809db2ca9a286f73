"""Work in two dimensions: from a stream of traces to pieces, and their results back in order.

The stream is cut into tiles of consecutive traces. Each tile is arranged into panels, which may
take its traces in any order, and a panel that is still too wide is done in overlapping parts.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.formats.base import Source, Traces
from sfhush.formats.gathers import Gathers
from sfhush.method import Method, OffersCubes
from sfhush.pipeline.data.header_values import stated_delays, stated_weights
from sfhush.pipeline.data.nulls import require_finite_data
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.arrangement import GAP, Arrangement, arrange
from sfhush.pipeline.neighbours.cube_advice import CubeAdvice
from sfhush.pipeline.notice import Decision, Notice
from sfhush.pipeline.panels.staging import Piece
from sfhush.pipeline.rows import Rows, as_rows, smallest_gather
from sfhush.pipeline.tiles import lines
from sfhush.report import log

_MOST_SORTED = 2**23  # samples; a larger gather is sorted in parts
_STRAY = 0.05  # a sensor with a smaller share of the traces does not widen the tiles


@dataclass(frozen=True)
class Part:
    """`rows` are the tile's rows that make the piece; the first `shared` ended the part before.

    Traces that are not its `own` are counted with another part. `first` numbers one in the input.
    """

    piece: Piece
    own: Mask
    first: int
    tile: lines.Tile
    rows: Array
    shared: int
    is_last: bool


class Sections:
    """One pass over the source, which fills in the `notice`."""

    def __init__(
        self, source: Source, geometry: Geometry, method: Method, width: int | None
    ) -> None:
        self._source, self._moveout, self._method = source, geometry.moveout, method
        self._width = width or lines.tile_width(source.time.n)
        rules = geometry.rules
        if geometry.key == "none":
            rules = replace(rules, sort=bool(rules.sort), cables=False)
        self._rules = rules
        smallest = smallest_gather(geometry.moveout, method.group)
        self.gathers = Gathers(source, geometry.key, smallest, rules.roles, rules.sensor)
        self._advice = CubeAdvice(source, geometry.cube_keys)
        self._sensors: set[int] = set()
        self.notice = Notice()

    def cut(self) -> Iterator[Part]:
        rows = as_rows(self._blocks(), self._source, self._moveout)
        first = 0
        for tile in lines.cut(rows, self._method.group, self._width, self._extent):
            arrangement = self._arranged(tile.rows)
            self._sensors |= arrangement.sensors
            self.notice.decisions |= arrangement.decisions
            yield from self._parts(tile, arrangement.panels, first)
            first += len(tile.rows) - tile.shared
        self._complete_notice()

    def join(self, results: Iterable[tuple[Part, Array]]) -> Iterator[tuple[Traces, Array]]:
        return lines.join(_by_tile(results))

    def close(self) -> None:
        """Nothing is held open."""

    def _blocks(self) -> Iterator[tuple[Traces, Array]]:
        for block, numbers in self.gathers:
            roles = self.gathers.roles
            require_finite_data(self._source, block, self.notice.traces, roles, self._method.null)
            self.notice.traces += len(numbers)
            if roles:
                is_data = roles.is_data(block.headers)
                self.notice.not_data += int(np.count_nonzero(~is_data))
                self._advice.see(block.headers, is_data)
            self._note_gathers()
            yield block, numbers

    def _parts(self, tile: lines.Tile, panels: list[Array], first: int) -> Iterator[Part]:
        count = len(tile.rows)
        # A tile with no data still takes its turn, so that its traces come out in order.
        parts = [
            (panel[span], shared)
            for panel in panels or [np.full(count, GAP)]
            for span, shared in lines.spans(len(panel), self._width)
        ]
        for number, (used, shared) in enumerate(parts, 1):
            own = (np.arange(len(used)) >= shared) & (used < count - tile.shared)
            start = first + int(used.min(where=used != GAP, initial=count))
            piece = self._piece(tile.rows, used)
            yield Part(piece, own, start, tile, used, shared, number == len(parts))

    def _arranged(self, rows: Rows) -> Arrangement:
        return arrange(rows, self.gathers.roles, self._rules)

    def _extent(self, rows: Rows) -> tuple[int, int]:
        """For the start of a long gather: how many traces make a tile, and how many are shared."""
        arrangement = self._arranged(rows)
        width, overlap = self._width, lines.overlap_of(self._width)
        if Decision.SORTED in arrangement.decisions:
            return max(_MOST_SORTED // self._source.time.n * 2 // 3, width), overlap
        if last := arrangement.last_break():
            self.notice.decisions |= arrangement.decisions
            return last, 0
        interleaved = max(1, sum(len(panel) > _STRAY * len(rows) for panel in arrangement.panels))
        return width * interleaved, overlap * interleaved

    def _piece(self, rows: Rows, used: Array) -> Piece:
        present = used != GAP
        if present.all() and (np.diff(used) == 1).all():
            samples = rows.samples[used[0] : used[-1] + 1]
        else:
            samples = rows.samples[used]
            samples[~present] = 0
        headers, source = rows.headers[used[present]], self._source
        delays = stated_delays(source, headers, present, self._rules)
        piece = Piece(samples, delays, stated_weights(source, headers, present, self._rules))
        if not self._moveout or not present.any():
            return piece
        # A gap lies between its neighbours, and has the velocities of the one before.
        places = np.arange(len(used))
        offset = np.interp(places, places[present], rows.offset[used[present]])
        velocity = rows.velocity[used[np.maximum.accumulate(places * present)]]
        times = self._moveout.velocity_times(source)
        return replace(piece, offset=offset, velocity=velocity, times=times)

    def _note_gathers(self) -> None:
        if key := self.gathers.guessed_key:
            told = f"split into gathers by {key} (key=none keeps the input whole)"
        elif key := self.gathers.guess.too_small:
            told = f"kept the narrow gathers of {key} together (key={key} parts them)"
        else:
            return
        if told != self.notice.gathers:
            log.info("%s", told)
        self.notice.gathers = told

    def _complete_notice(self) -> None:
        if len(self._sensors) > 1:
            self.notice.decisions.add(Decision.SENSORS)
        if not self._moveout and len(self._sensors) <= 1 and (words := self._advice.words()):
            self.notice.cube = words if isinstance(self._method, OffersCubes) else f"sfhush {words}"


def _by_tile(results: Iterable[tuple[Part, Array]]) -> Iterator[tuple[lines.Tile, Array]]:
    whole = None
    for part, signal in results:
        samples = part.tile.rows.samples
        if whole is None and part.is_last and np.array_equal(part.rows, np.arange(len(samples))):
            yield part.tile, signal
            continue
        whole = samples.copy() if whole is None else whole
        signal = lines.faded_in(signal, whole[part.rows[: part.shared]])
        present = part.rows != GAP
        whole[part.rows[present]] = signal[present]
        if part.is_last:
            yield part.tile, whole
            whole = None
