"""The gathers of domain=: the traces that share a key's value, wherever they lie in the input."""

from dataclasses import dataclass

import numpy as np

from sfhush.arrays import Array
from sfhush.dsp.grouping import bin_numbers, labels, members, spaced_places, typical_size
from sfhush.errors import HushError
from sfhush.formats.base import Source
from sfhush.formats.gathers import SMALLEST_GATHER
from sfhush.formats.segy.roles import Roles
from sfhush.formats.segy.source import SegySource
from sfhush.formats.segy.trace_keys import locate
from sfhush.method import Method
from sfhush.pipeline.geometry import Geometry
from sfhush.pipeline.neighbours.arrangement import GAP
from sfhush.pipeline.neighbours.axes import domain_axis, indices, shots_on_axes
from sfhush.pipeline.neighbours.shots import SHOT_KEYS, Shots, find_shots, keys_of_shots
from sfhush.pipeline.neighbours.trace_table import read_table
from sfhush.report import log

_HALF = 0.4  # a little less, for the ends of the line
_GROUPED = 48  # traces in a panel of gathers that are too narrow by themselves
_BIN_KEYS = ("cdp", "cdpx", "cdpy")  # their gathers draw on every cable and line of shots


@dataclass(frozen=True)
class DomainGathers:
    """The `panels` list trace numbers, with `GAP` for missing traces.

    `values` counts each trace's value of the key, from zero for the lowest. `shots` is None unless
    a gather holds traces of different shots.
    """

    panels: list[Array]
    values: Array
    roles: Roles | None
    shots: Shots | None
    has_sensors: bool = False


def find_gathers(source: Source, geometry: Geometry, method: Method) -> DomainGathers:
    if isinstance(source, SegySource):
        return _by_headers(source, geometry, method)
    return _by_axes(source, geometry, method)


def _by_headers(source: SegySource, geometry: Geometry, method: Method) -> DomainGathers:
    name, width = geometry.domain.key or "", geometry.domain.bin
    locate(name)
    table = read_table(source, geometry.rules, keys_of_shots(geometry))
    if not len(table.numbers):
        return DomainGathers([], table.numbers, table.roles, None)
    shots, values = find_shots(table, geometry), table.key(name)
    if not np.ptp(values):
        raise HushError(f"domain={name} needs a key that varies, and {name} is always {values[0]}")
    if not shots:
        # A stack keeps stale offsets, so those order only the gathers of one midpoint.
        keys = ("offset",) if name in _BIN_KEYS else ("iline", "xline", "cdp")
        part, along = table.sensors, [table.key(key) for key in keys]
    elif name in (*SHOT_KEYS, geometry.key):
        part, along = shots.line, [shots.channel]
    elif name in _BIN_KEYS:
        part, along = shots.sensor, [table.key("offset"), shots.shot]
    else:
        part, along = shots.line, [shots.shot, shots.offset]
        if name == "offset":
            values, width = shots.offset, width or _default_width(shots)
    sensors = shots.sensor if shots else table.sensors
    values = labels(bin_numbers(values, width) if width else values)
    panels = _panels(table.numbers, values, part, along, method, name)
    by_number = np.zeros(table.numbers[-1] + 1, np.int64)
    by_number[table.numbers] = values
    shots = None if name in (*SHOT_KEYS, geometry.key) else shots
    return DomainGathers(panels, by_number, table.roles, shots, bool(np.ptp(sensors)))


def _default_width(shots: Shots) -> float | None:
    """The channels' spacing, if offsets scatter so that few shots share any exactly."""
    spacing, exact = shots.spacing, typical_size(labels(shots.line, shots.offset))
    binned = typical_size(labels(shots.line, bin_numbers(shots.offset, spacing or 1)))
    # Shots at half stations give two sets of exact offsets, which are better left apart.
    has_two_sets = exact >= max(_HALF * binned, SMALLEST_GATHER) and _are_regular(shots)
    if exact >= binned or has_two_sets:
        return None
    log.warning("binned the offsets by %.4g, the spacing of the channels (see bin=)", spacing)
    return spacing


def _are_regular(shots: Shots) -> bool:
    """Whether distinct offsets lie well apart, and do not differ by their rounding alone."""
    return bool(np.diff(np.unique(shots.offset)).min() > shots.spacing / 4)


def _by_axes(source: Source, geometry: Geometry, method: Method) -> DomainGathers:
    domain, shots = geometry.domain, shots_on_axes(source, geometry)
    second, third, higher = indices(source)
    if domain.key is None:
        values, along = _given_values(domain.given, len(second)), [third, second]
    elif domain_axis(source, domain.key) == 2:
        values, along = source.axes()[1].at(second), [third, second]
    else:
        log.warning("domain=%s gives the gathers as they are stored, along axis 2", domain.key)
        values, along, shots = third, [second], None
    values = labels(bin_numbers(values, domain.bin) if domain.bin else values)
    panels = _panels(np.arange(len(values)), values, higher, along, method, domain.key or "")
    return DomainGathers(panels, values, None, shots)


def _given_values(given: object, count: int) -> Array:
    values = np.ravel(given)  # type: ignore[call-overload]
    if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise HushError("domain= takes a name such as offset, or finite numbers")
    if len(values) != count:
        raise HushError(f"domain= has {len(values)} values, and the data have {count} traces")
    return np.asarray(values, np.float64)


def _group(method: Method, size: int) -> int:
    """The gathers in a panel: more than asked for, if the method could do nothing with so few."""
    if size * method.group >= max(SMALLEST_GATHER, method.smallest[0]):
        return method.group
    group = _GROUPED // size if size * method.group < method.smallest[0] else method.group
    log.warning(
        "the gathers of domain= have only about %d traces%s; dim=3 or single shots may do better",
        *(size, f", so {group} are put side by side (group=)" * (group > method.group)),
    )
    return group


def _panels(
    numbers: Array, values: Array, part: Array, along: list[Array], method: Method, name: str
) -> list[Array]:
    """List each gather's traces in the order of `along`, and put some gathers side by side."""
    gathers = labels(part, values)
    if np.bincount(gathers).max() == 1:
        raise HushError(
            f"domain={name} leaves every trace in a gather of its own; it needs several shots or "
            "lines, or wider bins (bin=)"
        )
    group = _group(method, int(typical_size(gathers)))
    along = [key for key in along if np.ptp(key)] or [numbers]
    panels: dict[tuple[int, int], list[Array]] = {}
    for rows in members(gathers, *along):
        steps = next(
            (x for key in along if (x := np.diff(key[rows])).any()), np.ones(len(rows) - 1)
        )
        places = spaced_places(steps)
        spaced = np.full(places[-1] + 1, GAP)
        spaced[places] = numbers[rows]
        panels.setdefault((part[rows[0]], values[rows[0]] // group), []).append(spaced)
    return [np.concatenate(side_by_side) for side_by_side in panels.values()]
