"""Each trace's shot and channel on a prestack line, whatever the order of the file."""

import itertools
from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.grouping import bin_numbers, labels, members, ranks, spaced_places, typical_size
from sfhush.formats.segy.gather_keys import is_stacked
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.cables import line_starts
from sfhush.pipeline.neighbours.order import count_turns
from sfhush.pipeline.neighbours.prestack import keys_show_prestack
from sfhush.pipeline.neighbours.trace_table import TraceTable

SHOT_KEYS = ("fldr", "ep", "sx", "sy")
_KEYS = (*SHOT_KEYS, "tracf", "offset", "gx", "gy", "cdp", "iline", "xline")
_FEWEST_CHANNELS = 4  # shorter runs of a shot number are the stale ones of a stack
_STRAIGHT = 0.02  # the most that sources scatter across a straight line, over that along it
_SPLIT = 0.25  # the share of shots with two sides; fewer are faults in end-on shots' headers
_REPEATED = 0.4  # the share of traces that repeat a receiver; a second sensor makes it a half


@dataclass(frozen=True)
class Shots:
    """Where the traces of these `numbers` were recorded. Every array has a value for each.

    A `line` is what one cable of one `sensor` recorded along one line of shots. `shot` counts
    along it, and skips missing shots. `offset` has opposite signs on the sides of a split spread.
    """

    numbers: Array
    sensor: Array
    line: Array
    shot: Array
    channel: Array
    offset: Array

    @property
    def spacing(self) -> float:
        """The usual step in offset between neighbouring channels."""
        return _spacing(self.offset, labels(self.line, self.shot))

    def tables(self, columns: Array) -> list[Array]:
        """Each line's trace numbers as (shots, columns), with -1 where there is none."""
        tables = []
        for rows in members(self.line):
            y, x = (values[rows] - values[rows].min() for values in (self.shot, columns))
            x //= max(np.gcd.reduce(x), 1)
            tables.append(np.full((y.max() + 1, x.max() + 1), -1))
            tables[-1][y, x] = self.numbers[rows]
        return tables

    def offset_tables(self) -> list[Array]:
        """As `tables`, with the traces of one offset in each column."""
        spacing = self.spacing
        if spacing and np.ptp(self.offset) < 4 * spacing * (np.ptp(self.channel) + 1):
            return self.tables(bin_numbers(self.offset, spacing))
        return self.tables(self.channel)


def keys_of_shots(geometry: Geometry) -> tuple[str, ...]:
    """The keys that `find_shots` needs in its table, and that of the domain."""
    named = [key for key in (geometry.key, geometry.domain.key) if key]
    return tuple(dict.fromkeys([*_KEYS, *named]))


def find_shots(table: TraceTable, geometry: Geometry) -> Shots | None:
    """Find the shots, by key= or else by the usual keys; None unless there are several."""
    records = _records(table, geometry)
    if records is None:
        return None
    key, sensor = table.key, table.sensors
    offset = _signed(key("offset"), labels(records, sensor), key("tracf"))
    turn = ranks(labels(records, sensor, offset, key("gx"), key("gy")), key("tracf"))
    if geometry.rules.sensor != "none" and np.ptp(offset) and np.mean(turn > 0) > _REPEATED:
        sensor = labels(sensor, turn)
    spread = labels(records, sensor)
    channel = _channels(spread, key("tracf"), offset)
    sail_line, shot = _along_the_line(table, records)
    cable = _cables(table, spread, channel, offset) if geometry.rules.cables else 0 * channel
    line = labels(sensor, sail_line[records], cable)
    return Shots(table.numbers, sensor, line, shot[records], channel, offset)


def _records(table: TraceTable, geometry: Geometry) -> Array | None:
    """Number each trace's shot. The source's place tells apart lines that reuse record numbers."""
    key, names = table.key, (geometry.key,) if geometry.key else ("fldr", "ep")
    is_told = bool(geometry.key or geometry.domain.shots)
    if not len(table.numbers) or (is_stacked(table.roles.source) and not is_told):
        return None
    for name in names:
        for records in (labels(key(name), key("sx"), key("sy")), labels(key(name))):
            if records.any() and typical_size(records) >= _FEWEST_CHANNELS:
                return records if is_told or _is_a_shot(table, records) else None
    return None


def _is_a_shot(table: TraceTable, records: Array) -> bool:
    """Whether the fullest record is a gather, and not the line of a cube that fldr may number."""
    rows = np.flatnonzero(records == np.bincount(records).argmax())
    rows = rows[table.sensors[rows] == table.sensors[rows[0]]]
    rows = rows[np.lexsort([table.values[name][rows] for name in ("offset", "tracf")])]
    if not any(np.ptp(table.key(name)[rows]) for name in ("tracf", "offset", "gx", "gy")):
        return False
    return bool(keys_show_prestack(lambda name: table.key(name)[rows], False, "fldr"))


def _signed(offset: Array, spread: Array, tracf: Array) -> Array:
    """Give a split spread's offsets, if they have no sign, a minus before the source."""
    if offset.min() < 0:
        return offset
    shots = members(spread, tracf)
    turns = np.array([count_turns(offset[rows]) for rows in shots])
    if np.mean(turns == 1) < _SPLIT:
        return offset
    signed = offset.copy()
    for rows in itertools.compress(shots, turns <= 1):
        distances = offset[rows]
        nearest = int(distances.argmin())
        is_before = nearest == len(rows) - 1 or (
            nearest > 0 and distances[nearest + 1] < distances[nearest - 1]
        )
        signed[rows[: nearest + is_before]] *= -1
    return signed


def _spacing(offset: Array, spread: Array) -> float:
    order = np.lexsort((offset, spread))
    steps = np.diff(offset[order])[np.diff(spread[order]) == 0]
    if not steps.any():
        return 0.0
    # The mean of the usual steps, since whole numbers make 12.5 m into 12 and 13.
    usual = np.median(steps[steps > 0])
    close = steps[abs(steps - usual) <= usual / 2]
    return float(close.mean() if len(close) else usual)


def _channels(spread: Array, tracf: Array, offset: Array) -> Array:
    """Number the channels by tracf or else by offset, whichever lays the shots side by side."""
    spacing = _spacing(offset, spread)
    for channel in (tracf, bin_numbers(offset, spacing or 1)):
        width = np.ptp(channel) // max(np.gcd.reduce(channel - channel.min()), 1) + 1
        is_distinct = labels(spread, channel).max() + 1 == len(spread)
        # Each of two sensors may have its own range of channel numbers.
        if is_distinct and width <= 2 * np.bincount(spread).max() and width < len(spread):
            return channel
    return ranks(spread, tracf, offset)


def _along_the_line(table: TraceTable, records: Array) -> tuple[Array, Array]:
    """Each shot's sail line, and its place along the lines."""
    first = np.unique(records, return_index=True)[1]
    places = np.stack([table.key(name)[first] for name in ("sx", "sy")], 1).astype(float)
    numbers = table.key("fldr")[first]
    order, sail_line = np.argsort(numbers, kind="stable"), np.zeros(len(first), np.int64)
    steps = np.diff(numbers[order])
    if np.ptp(places, axis=0).any():
        along, scatter, _ = np.linalg.svd(places - places.mean(0), full_matrices=False)
        if scatter[1] <= _STRAIGHT * scatter[0]:  # so the order of shooting does not matter
            onward = along[:, 0] * (1 if along[-1, 0] >= along[0, 0] else -1)
            order = np.argsort(onward.round(9), kind="stable")
        else:
            if np.count_nonzero(np.diff(records)) < 2 * len(first):
                order = np.argsort(first)
            for start in line_starts(places[order], are_offsets=False):
                sail_line[order[start:]] += 1
        steps = np.hypot(*np.diff(places[order], axis=0).T)
    shot = np.empty(len(first), np.int64)
    shot[order] = spaced_places(steps)
    return sail_line, shot


def _cables(table: TraceTable, spread: Array, channel: Array, offset: Array) -> Array:
    """Number each trace's cable, from where the cables end in the fullest shot."""
    rows = np.flatnonzero(spread == np.bincount(spread).argmax())
    rows = rows[np.argsort(channel[rows])]
    places = np.stack([table.key(name)[rows] for name in ("gx", "gy")], 1)
    has_places = bool(np.ptp(places, axis=0).any())
    starts = line_starts(places if has_places else abs(offset[rows, None]), not has_places)
    return np.searchsorted(channel[rows[starts]], channel, "right")
