"""Where each trace of a cube lies."""

import math
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.binning import Bins
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.formats.segy.roles import Roles
from sfhush.formats.segy.samples import FORMATS
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.arrangement import plausible_sensors
from sfhush.report import log

_MOST_LINES = 2**16  # more than any survey has
_LEAST_FILL, _SPARSE_FILL = 0.02, 0.3


@dataclass(frozen=True)
class Grid:
    """The cells of one cube for each sensor; `shape` is (cubes, inlines, crosslines).

    `traces` holds each cell's trace number, or -1. It is None when they fill the grid in order.
    """

    shape: tuple[int, int, int]
    traces: Array | None = None
    roles: Roles | None = None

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
    if not isinstance(source, SegySource):
        lengths = [axis.n for axis in source.axes()] + [1]
        if max(lengths[1:3]) > _MOST_LINES:  # so a pipe must show that it holds them
            source.make_rewindable()
        return Grid((math.prod(lengths[3:]), lengths[2], lengths[1]))
    keys = geometry.cube_keys
    roles, numbers, sensors, *lines = _scan(source, geometry)
    if not len(numbers):
        return Grid((0, 1, 1), None, roles)
    cube, bins = np.unique(sensors, return_inverse=True)[1], Bins(np.stack(lines, 1))
    (y, x), height, width = bins.cells.T, bins.height, bins.width
    about = f"{keys[0]} and {keys[1]} make a grid of {height} by {width} for {len(y)} traces"
    advice = "name the right keys with iline= and xline=, or use dim=2"
    if bins.fill < _LEAST_FILL:
        raise HushError(f"{about}, which is nearly empty; {advice}")
    kind = np.int32 if numbers[-1] < 2**31 else np.int64
    traces = np.full((cube.max() + 1, height, width), -1, kind)
    traces[cube, y, x] = numbers
    if np.count_nonzero(traces >= 0) < len(y):
        raise HushError(f"{about}, and some cells hold several traces; {advice}")
    if bins.fill < _SPARSE_FILL:
        log.warning("%s, which is mostly empty", about)
    log.info("%s", about)
    # Rows follow the slower key, so that a row's traces lie together in the file.
    by_crossline = np.count_nonzero(np.diff(y)) > np.count_nonzero(np.diff(x))
    traces = np.ascontiguousarray(traces.swapaxes(1, 2)) if by_crossline else traces
    return Grid((len(traces), traces.shape[1], traces.shape[2]), traces, roles)


def _scan(source: SegySource, geometry: Geometry) -> tuple[Roles, Array, Array, Array, Array]:
    """The roles; and each data trace's number, sensor, inline and crossline."""
    rules, names = geometry.rules, ("trid", *geometry.cube_keys)
    source.make_rewindable()
    size = FORMATS[source.layout.code][1]
    found = [np.empty((5, 0), np.int32)]
    for records in source.records():
        values = [source.key(records, name) for name in names]
        # Padding has no line numbers, and either a blank header or constant samples.
        headers, samples = np.split(records, [source.layout.header_bytes], axis=1)
        is_padding = ~np.any(values[1:], 0)
        if is_padding.any():
            is_padding &= ~headers.any(1) | (samples[:, size:] == samples[:, :-size]).all(1)
        sensors = Roles(source).sensors(records, rules.sensor)
        found.append(np.array([*values, sensors, is_padding], np.int32))
    source.rewind()
    codes, inlines, crosslines, sensors, padding = np.hstack(found)
    roles = Roles.by_codes(source, codes, not padding.all()) if rules.roles else Roles(source)
    is_data = ~np.isin(codes, roles.dead + roles.auxiliary) & ((padding == 0) | padding.all())
    sensors = plausible_sensors(sensors, is_data, rules)
    return roles, np.flatnonzero(is_data), sensors[is_data], inlines[is_data], crosslines[is_data]
