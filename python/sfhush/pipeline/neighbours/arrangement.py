"""From the traces of some gathers, in the file's order, to the panels that a method is given."""

import functools
import itertools
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from sfhush.arrays import Array, Mask
from sfhush.formats.gathers import SMALLEST_GATHER
from sfhush.formats.segy.roles import STANDARD_SENSORS, Roles
from sfhush.pipeline.block import Block
from sfhush.pipeline.geometry import HeaderRules
from sfhush.pipeline.neighbours.channels import split_channels
from sfhush.pipeline.neighbours.order import Neighbours
from sfhush.report import Decision

GAP = -1
MOST_SENSORS = 12  # nine-component surveys exist; more codes than this are junk
_MINORITY = 4  # a few traces are no sensor if another code has this many times as many


@dataclass
class Arrangement:
    """The panels of a block, each a list of its rows, with `GAP` where a dead trace stands.

    Rows that are in no panel are not data.
    """

    panels: list[Array]
    decisions: set[Decision] = field(default_factory=set)
    sensors: set[int] = field(default_factory=set)

    def last_break(self) -> int:
        """The last row before which all panels have ended or are yet to start; 0 if none."""
        found, end = 0, None
        spans = [(int(panel[0]), int(panel[-1])) for panel in self.panels if len(panel) > 1]
        for first, last in sorted(spans):
            found = first if end is not None and first > end else found
            end = max(last, end or 0)
        return found


def arrange(block: Block, roles: Roles | None, rules: HeaderRules) -> Arrangement:
    """Find a block's panels. Like lines of successive gathers go side by side, as group= asks."""
    edges = [0, *(np.flatnonzero(np.diff(block.gather)) + 1), len(block)]
    if roles is None:
        return _without_headers(block, edges, rules)

    @functools.cache
    def key(name: str) -> Array:
        is_for_nmo = name == "offset" and block.velocity.size
        return block.offset if is_for_nmo else roles.source.key(block.headers, name)

    is_data, is_dead = roles.is_data(block.headers), roles.is_dead(block.headers)
    sensors = plausible_sensors(roles.sensors(block.headers, rules.sensor), is_data, rules)
    neighbours = Neighbours(key, block.samples, rules)
    sides: dict[tuple[int, ...], list[Array]] = defaultdict(list)
    singles: list[Array] = []
    for start, stop in itertools.pairwise(edges):
        data, dead = (start + np.flatnonzero(mask[start:stop]) for mask in (is_data, is_dead))
        codes, counts = np.unique(sensors[data], return_counts=True)
        for sensor, count in zip(codes.tolist(), counts, strict=True):
            is_local = rules.sensor == "trid" and sensor not in STANDARD_SENSORS
            if is_local and count < min(SMALLEST_GATHER, counts.max() / _MINORITY):
                # Likely auxiliary traces under a local code. Alone, each passes through.
                singles += list(data[sensors[data] == sensor, None])
                continue
            components = [data[sensors[data] == sensor]]
            if rules.sensor != "none":
                components = split_channels(block.samples, components[0], key)
            if components[1:]:
                neighbours.decisions.add(Decision.SENSORS)
            for component, traces in enumerate(components):
                for number, line in enumerate(neighbours.lines(traces)):
                    if len(dead) and (np.diff(line) > 0).all():
                        line = _with_gaps_in_place(line, is_data, is_dead)
                    elif len(dead) and neighbours.sort_key:
                        line = _with_gaps_by_key(line, dead, neighbours.values(neighbours.sort_key))
                    sides[sensor, component, number].append(line)
    panels = [np.concatenate(lines) for lines in sides.values()] + singles
    return Arrangement(panels, neighbours.decisions, {sensor for sensor, *_ in sides})


def _without_headers(block: Block, edges: list[int], rules: HeaderRules) -> Arrangement:
    """Arrange gathers whose samples alone may show that channels are interleaved."""
    sides: dict[int, list[Array]] = defaultdict(list)
    for start, stop in itertools.pairwise(edges):
        channels = [np.arange(start, stop)]
        if rules.sensor != "none":
            channels = split_channels(block.samples, channels[0], None)
        for channel, traces in enumerate(channels):
            sides[channel].append(traces)
    panels = [np.concatenate(lines) for lines in sides.values()]
    return Arrangement(panels, {Decision.SENSORS} if panels[1:] else set())


def plausible_sensors(sensors: Array, is_data: Mask, rules: HeaderRules) -> Array:
    is_junk = rules.sensor == "trid" and len(np.unique(sensors[is_data])) > MOST_SENSORS
    return np.ones_like(sensors) if is_junk else sensors


def _with_gaps_in_place(line: Array, is_data: Mask, is_dead: Mask) -> Array:
    """Put gaps into a line that is in the file's order.

    A dead trace has lost its sensor's code, so it is known by the turn that a sensor misses.
    """
    if len(line) < 2:
        return line
    strides = np.diff(np.cumsum(is_data | is_dead)[line])
    missed = np.rint(strides / strides.min()).astype(int) - 1
    return _spaced(line, np.minimum(missed, np.diff(np.cumsum(is_dead)[line])))


def _with_gaps_by_key(line: Array, dead: Array, values: Array) -> Array:
    missing = np.setdiff1d(values[dead], [0, *values[line]])  # zero is a blank header
    places = np.searchsorted(values[line], missing)
    return _spaced(line, np.bincount(places, minlength=len(line) + 1)[1:-1])


def _spaced(line: Array, gaps: Array) -> Array:
    places = np.concatenate([[0], np.cumsum(gaps + 1)])
    spaced = np.full(places[-1] + 1, GAP)
    spaced[places] = line
    return spaced
