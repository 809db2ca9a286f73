"""Work across the file's order: on cubes, and on the gathers of domain=.

Traces wait in temporary files, so memory holds only a few numbers for each.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.errors import HushError
from sfhush.formats.base import Source, Traces, trace_count
from sfhush.formats.segy.source import SegySource
from sfhush.method import Method
from sfhush.pipeline.data.nulls import difference
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.domains import find_gathers
from sfhush.pipeline.neighbours.grid import find_grid
from sfhush.pipeline.neighbours.prestack import is_prestack
from sfhush.pipeline.panels.moveout import GatherVelocities, Moveout
from sfhush.pipeline.tiles.footprints import Footprint, column_width, columns, parts
from sfhush.pipeline.tiles.shot_terms import ShotTerms
from sfhush.pipeline.tiles.staging import RowFile, Staging
from sfhush.pipeline.tiles.streaming import tile_width
from sfhush.pipeline.tiles.tile import Tile
from sfhush.report import Decision, Report


@dataclass(frozen=True)
class Placement:
    tile: Tile
    footprint: Footprint


class Staged:
    """Cuts a source's cubes or domain into tiles, and joins the results; for one pass."""

    def __init__(
        self, source: Source, geometry: Geometry, method: Method, width: int | None
    ) -> None:
        self._source, self._geometry, self._method = source, geometry, method
        self._velocities: RowFile | None = None
        self.report = Report()
        if method.panel_axes == 3:
            grid = find_grid(source, geometry)
            roles, self._shots = grid.roles, grid.shots
            has_sensors = np.ptp(grid.shots.sensor) if grid.shots else grid.shape[0] > 1
            self._footprints = columns(grid, width or column_width(source.time.n))
            if grid.shots and roles and geometry.cube_keys == Geometry.cube_keys:
                self.report.decisions.add(Decision.SHOTS_BY_CHANNELS)
        else:
            gathers = find_gathers(source, geometry, method)
            roles, self._shots, has_sensors = gathers.roles, gathers.shots, gathers.has_sensors
            self._footprints = parts(gathers.panels, width or tile_width(source.time.n))
            if geometry.moveout:
                self._stage_velocities(geometry.moveout, gathers.values)
        if roles and has_sensors:
            self.report.decisions.add(Decision.SENSORS)
        self._staging = Staging(source, geometry, roles, method.null, self.report)

    def cut(self) -> Iterator[Placement]:
        terms = None
        if self._shots and self._geometry.domain.shots is not False:
            terms = ShotTerms(self._shots, self._staging, self._method, self.report)
        for footprint in self._footprints:
            numbers = terms.without_misfires(footprint.numbers) if terms else footprint.numbers
            tile = replace(self._tile(numbers), own=footprint.own)
            yield Placement(terms.added_to(tile) if terms else tile, footprint)

    def join(self, results: Iterable[tuple[Placement, Array]]) -> Iterator[tuple[Traces, Array]]:
        """Blend what the tiles removed, so that whatever is not data stays exactly as it is."""
        given = 0
        for place, signal in results:
            tile, footprint = place.tile, place.footprint
            present = tile.numbers >= 0
            removed = difference(tile.samples, signal)[present] * footprint.weights[present, None]
            self._staging.remove(tile.numbers[present], removed)
            stop = self.report.traces if footprint.complete is None else footprint.complete
            yield from self._staging.results(given, stop := min(stop, self.report.traces))
            given = max(given, stop)
        self._staging.read_through(math.inf)  # traces that are not data may follow the last tile
        yield from self._staging.results(given, self.report.traces)

    def close(self) -> None:
        self._staging.close()
        if self._velocities:
            self._velocities.close()

    def _tile(self, numbers: Array) -> Tile:
        tile, moveout = self._staging.tile(numbers), self._geometry.moveout
        is_gather = True if self._shots or moveout else is_prestack(self._source, tile.headers)
        tile = replace(tile, is_prestack=bool(is_gather) if numbers.ndim > 1 else is_gather)
        present, key = numbers >= 0, self._geometry.domain.key
        if key and isinstance(self._source, SegySource) and present.any():
            tile = replace(tile, gather=f"{key} {self._source.key(tile.headers, key)[0]}")
        if not (moveout and self._velocities and present.any()):
            return tile
        offsets = self._staging.offsets(numbers[present])
        velocities = self._velocities.read(self._velocity_rows[numbers[present]])
        return tile.with_moveout(present, offsets, velocities, moveout.velocity_times(self._source))

    def _stage_velocities(self, moveout: Moveout, gathers: Array) -> None:
        """Keep the one velocity trace, or that of each CDP, where any tile can read it."""
        velocities = GatherVelocities(moveout, self._source)
        count, name = trace_count(moveout.velocity.axes()), moveout.velocity.name
        if count > 1 and self._geometry.domain.key not in ("cdp", None):
            raise HushError(
                f"{name} has velocities for {count} gathers, which suits domain=cdp alone; give "
                "one trace for all, or tnmo= and vnmo="
            )
        if count > 1 and count != gathers.max(initial=0) + 1:
            raise HushError(
                f"{name} has velocities for {count} gathers, and the domain has "
                f"{gathers.max(initial=0) + 1}; give one trace for each, or one for all"
            )
        self._velocity_rows = gathers * (count > 1)
        for number in np.arange(count)[:, None]:
            trace = velocities.of(number)
            self._velocities = self._velocities or RowFile(self._source, trace)
            self._velocities.write(number, trace)
