"""Where each trace of a cube lies."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.binning import Bins
from sfhush.dsp.grouping import labels
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.formats.segy.roles import Roles
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.axes import shots_on_axes
from sfhush.pipeline.neighbours.shots import Shots, find_shots, keys_of_shots
from sfhush.pipeline.neighbours.trace_table import TraceTable, read_table
from sfhush.report import log

_MOST_LINES = 2**16  # more than any survey has
_LEAST_FILL, _SPARSE_FILL = 0.02, 0.3


@dataclass(frozen=True)
class Grid:
    """The cells of one cube for each sensor; `shape` is (cubes, inlines, crosslines).

    `traces` holds each cell's trace number, or -1. It is None when they fill the grid in order.
    On a prestack line, the lines are its `shots` and channels.
    """

    shape: tuple[int, int, int]
    traces: Array | None = None
    roles: Roles | None = None
    shots: Shots | None = None

    def numbers(self, cube: int, rows: slice, columns: slice) -> Array:
        if self.traces is not None:
            return self.traces[cube, rows, columns]
        y, x = np.ogrid[rows, columns]
        return np.asarray((cube * self.shape[1] + y) * self.shape[2] + x)

    def first_trace_from(self, cube: int, row: int) -> int | None:
        """The lowest trace number in this row or any later one; None if there is none."""
        if self.traces is None:
            return (cube * self.shape[1] + row) * self.shape[2]
        later = self.traces.reshape(-1, self.shape[2])[cube * self.shape[1] + row :]
        return int(later.min(where=later >= 0, initial=later.max())) if (later >= 0).any() else None


def find_grid(source: Source, geometry: Geometry) -> Grid:
    """Lay the traces out by their line numbers or, on a prestack line, by shots and channels."""
    if not isinstance(source, SegySource):
        return _regular(source, geometry)
    keys = geometry.cube_keys
    if keys != Geometry.cube_keys:
        return _by_given_keys(source, geometry)
    fault = f"key={geometry.key} does not mark several shots; leave it out for a stacked cube"
    if not geometry.key:
        try:
            return _binned(read_table(source, geometry.rules, keys), keys)
        except _NoGridError as error:
            fault = str(error)
    table = read_table(source, geometry.rules, keys_of_shots(geometry))
    if shots := find_shots(table, geometry):
        return _of_shots(shots, table.roles)
    raise HushError(fault)


def _by_given_keys(source: SegySource, geometry: Geometry) -> Grid:
    """Bin by the user's keys. Where the traces have offsets, they may be those of shots."""
    keys, rules = geometry.cube_keys, geometry.rules
    if geometry.key:
        raise HushError("with dim=3, give key= for shots or iline= and xline= for a cube, not both")
    grid = _binned(read_table(source, rules, keys), keys)
    if {*keys}.isdisjoint(("offset", "tracf")) and not geometry.domain.shots:
        return grid
    table = read_table(source, rules, keys_of_shots(geometry))
    is_prestack = geometry.domain.shots or table.key("offset").any()
    return replace(grid, shots=find_shots(table, geometry)) if is_prestack else grid


class _NoGridError(HushError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; name the right keys with iline= and xline=, or use dim=2")


def _regular(source: Source, geometry: Geometry) -> Grid:
    if source.gather_numbers is not None:
        if not (shots := shots_on_axes(source, geometry)):
            raise HushError("with dim=3, key= must mark several shots of several traces")
        return _of_shots(shots, None)
    lengths = [axis.n for axis in source.axes()] + [1]
    if max(lengths[1:3]) > _MOST_LINES:  # so a pipe must show that it holds them
        source.make_rewindable()
    shape = math.prod(lengths[3:]), lengths[2], lengths[1]
    return Grid(shape, shots=shots_on_axes(source, geometry))


def _of_shots(shots: Shots, roles: Roles | None) -> Grid:
    tables = shots.tables(shots.channel)
    height, width = np.max([table.shape for table in tables], 0).tolist()
    traces = np.full((len(tables), height, width), -1)
    for cube, table in zip(traces, tables, strict=True):
        cube[: len(table), : table.shape[1]] = table
    log.info("laid the traces out as %d shots by %d channels", height, width)
    return Grid((len(tables), height, width), traces, roles, shots)


def _binned(table: TraceTable, keys: tuple[str, str]) -> Grid:
    numbers, roles = table.numbers, table.roles
    if not len(numbers):
        return Grid((0, 1, 1), None, roles)
    cube, bins = labels(table.sensors), Bins(np.stack([table.values[key] for key in keys], 1))
    (y, x), height, width = bins.cells.T, bins.height, bins.width
    about = f"{keys[0]} and {keys[1]} make a grid of {height} by {width} for {len(y)} traces"
    if bins.fill < _LEAST_FILL:
        raise _NoGridError(f"{about}, which is nearly empty")
    kind = np.int32 if numbers[-1] < 2**31 else np.int64
    traces = np.full((cube.max() + 1, height, width), -1, kind)
    traces[cube, y, x] = numbers
    if np.count_nonzero(traces >= 0) < len(y):
        raise _NoGridError(f"{about}, and some cells hold several traces")
    if bins.fill < _SPARSE_FILL:
        log.warning("%s, which is mostly empty", about)
    log.info("%s", about)
    # Rows follow the slower key, so that a row's traces lie together in the file.
    by_crossline = np.count_nonzero(np.diff(y)) > np.count_nonzero(np.diff(x))
    traces = np.ascontiguousarray(traces.swapaxes(1, 2)) if by_crossline else traces
    return Grid((len(traces), traces.shape[1], traces.shape[2]), traces, roles)
