"""Pictures that cut across gathers and tiles: a cube's three slices, and a long line as a whole."""

import re
from dataclasses import replace

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.pooling import means_of
from sfhush.errors import HushError
from sfhush.formats.base import Axis, Source
from sfhush.formats.segy.source import SegySource
from sfhush.pipeline.neighbours.arrangement import GAP
from sfhush.plotting.comparison import Comparison, coarser
from sfhush.programs.denoiser import Binning
from sfhush.programs.qc.comparing import Compared
from sfhush.programs.qc.naming import third_axis
from sfhush.programs.qc.pairing import PairedTile
from sfhush.quality.decimation import DecimatedGrid, Gridded

# What a screen can show; it bounds the memory too.
_LINES_KEPT, _MOST_TRACES, _MOST_SAMPLES, _MAP_SIDE = 3, 1024, 1024, 400
_PRESTACK = re.compile("offset|angle|shot|source|receiver|gather|record|channel", re.IGNORECASE)


class Slices:
    """Collects the traces of those pictures as the gathers pass."""

    def __init__(self, source: Source, binning: Binning, time: float | None) -> None:
        self._source, self._binning = source, binning
        self._sample = _sample_at(source.time, time)
        self._merge = -(-source.time.n // _MOST_SAMPLES)
        self._line: DecimatedGrid | None = DecimatedGrid((1, 2 * _MOST_TRACES))
        # The axes that the two keys index; a header's values stand for themselves.
        self._axes = [Axis(0, 1, 0, "Inline"), Axis(0, 1, 0, "Crossline")]
        is_cube = True
        if not isinstance(source, SegySource):
            axes = third_axis(source), source.axes()[1]
            is_cube = axes[0].n > 1 and not any(_PRESTACK.search(axis.label) for axis in axes)
            pairs = zip(axes, self._axes, strict=True)
            self._axes = [replace(axis, label=axis.label or usual.label) for axis, usual in pairs]
        shapes = (_LINES_KEPT, _MOST_TRACES), (_MOST_TRACES, _LINES_KEPT), (_MAP_SIDE, _MAP_SIDE)
        self._cube = [DecimatedGrid(shape) for shape in shapes if is_cube]

    def add(self, tile: PairedTile, compared: Compared) -> None:
        numbers = tile.numbers[tile.numbers != GAP]
        if tile.place.gather > 1 or not tile.place.span or len(tile.pairs) > 1:
            self._line = None
        if not len(numbers):
            return
        if self._line:
            self._take(self._line, np.stack([0 * numbers, numbers], 1), tile, compared)
        if self._cube and (keys := self._keys(numbers, tile.headers)) is not None:
            for grid in self._cube:
                self._take(grid, keys, tile, compared)
            if any(grid.has_repeats for grid in self._cube):
                self._cube = []

    def _keys(self, numbers: Array, headers: Array) -> Array | None:
        source = self._source
        if isinstance(source, SegySource):
            names = self._binning.iline, self._binning.xline
            return np.stack([source.key(headers, name) for name in names], 1)
        lines, width = (axis.n for axis in self._axes)
        is_first_cube = numbers[0] < lines * width
        return np.stack(np.divmod(numbers, width), 1) if is_first_cube else None

    def _take(self, grid: DecimatedGrid, keys: Array, tile: PairedTile, compared: Compared) -> None:
        if len(wanted := grid.wanted(keys)):
            rows, is_map = np.flatnonzero(tile.numbers != GAP)[wanted], grid in self._cube[2:]
            layers = [
                data[rows, self._sample] if is_map else means_of(data[rows], (1, self._merge))
                for data in (compared.noisy, compared.removed)
            ]
            grid.add(keys[wanted], np.stack(layers, 1))

    def views(self) -> list[Comparison]:
        views = []
        grids = [grid.gridded() for grid in self._cube]
        if grids and (plan := grids[-1]) and min(plan.values.shape[:2]) >= _LINES_KEPT:
            views += [self._vertical(grid, k, plan) for k, grid in enumerate(grids[:2]) if grid]
            views.append(self._time_slice(plan))
        elif self._line and (line := self._line.gridded()):
            source = self._source
            along = Axis(0, 1, 1, "Trace") if isinstance(source, SegySource) else source.axes()[1]
            across = _numbered(along, line.numbers[1])
            views.append(self._section(line.values[0], across, "The whole line"))
        return views

    def _vertical(self, grid: Gridded, fixed: int, plan: Gridded) -> Comparison:
        """The kept line nearest to the middle of the survey."""
        numbers, lines = grid.numbers[fixed], grid.values.swapaxes(0, fixed)
        is_empty = ~lines.any((1, 2, 3))
        nearest = np.lexsort([abs(numbers - plan.numbers[fixed].mean()), is_empty])[0]
        axis = _numbered(self._axes[fixed], numbers)
        kind = ("Inline", "Crossline")[fixed]
        label = "" if axis.label.lower() == kind.lower() else f"at {axis.label}"
        name = " ".join(filter(None, [kind, label, f"{axis.values()[nearest]:.10g}", axis.unit]))
        across = _numbered(self._axes[1 - fixed], grid.numbers[1 - fixed])
        return self._section(lines[nearest], across, name)

    def _section(self, traces: Array, across: Axis, name: str) -> Comparison:
        time = self._source.time
        note = f"Each sample is the mean of {self._merge}." * (self._merge > 1)
        down = coarser(time if time.d else Axis(time.n, unit="sample"), self._merge)
        return Comparison(traces[:, 0], traces[:, 1], down, across, name=name, note=note)

    def _time_slice(self, plan: Gridded) -> Comparison:
        time = self._source.time
        kind = "Depth" if time.is_depth else "Time"
        name = f"{kind} slice at {time.values()[self._sample]:.6g} {time.unit}".strip()
        down, across = map(_numbered, self._axes, plan.numbers)
        noisy, removed = plan.values.transpose(2, 1, 0)
        return Comparison(noisy, removed, down, across, name=name, is_map=True)


def _numbered(axis: Axis, numbers: Array) -> Axis:
    """The part of an axis at these evenly spaced indices."""
    step, stride = axis.d or 1, int(numbers[1] - numbers[0]) if len(numbers) > 1 else 1
    return replace(axis, n=len(numbers), d=step * stride, o=(axis.o or 0) + step * int(numbers[0]))


def _sample_at(axis: Axis, time: float | None) -> int:
    if time is None:
        return axis.n // 2
    place = (time - (axis.o or 0)) / (axis.d or 1)
    if not -0.5 <= place < axis.n - 0.5:
        first, last = axis.values()[[0, -1]]
        raise HushError(f"time={time:g} is outside the record, {first:g} to {last:g} {axis.unit}")
    return round(place)
